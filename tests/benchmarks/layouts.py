"""The inspector's figures for each real site, as it is and seen other ways, as the tables of the layout page."""

import tempfile
from pathlib import Path

from support.outside import SITES, figures_for, real_data
from support.variants import CHANGES, write_variant

FIGURES = (
    "field_ha",
    "faults",
    "served_pct",
    "pipe_ratio",
    "mean_lateral_m",
    "grade_breaks_per_km",
    "stretched_pct",
    "misreported_pct",
    "across_slope_pct",
)


def print_row(*cells):
    print("|", " | ".join("" if cell is None else str(cell) for cell in cells), "|", flush=True)


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        print_row("Site", *FIGURES)
        for site in SITES:
            figures = figures_for(real_data("sites", site), scratch)
            print_row(site, *(figures[name] for name in FIGURES))
        print()
        print_row("Site", *CHANGES, "faults")
        for site in SITES:
            folders = [write_variant(real_data("sites", site), change, scratch / site / change) for change in CHANGES]
            found = [figures_for(folder, scratch) for folder in folders]
            print_row(site, *(figures["served_pct"] for figures in found), sum(figures["faults"] for figures in found))


if __name__ == "__main__":
    main()
