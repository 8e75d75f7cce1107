"""Each real field's plan beside its floor: the price of area / spacing of lateral, with nothing else."""

import tempfile
from pathlib import Path

from fielddrain.core import api
from fielddrain.core.network.model import Kind
from fielddrain.core.readers.plans.design_file import read_design
from support.outside import SITES, real_data, site_inputs


def row(name, plan):
    summary = api.design(**site_inputs(real_data("sites", name)), out=plan).summary
    design = read_design(plan)
    soils = design.site.soils
    smallest = design.catalogue.sizes[design.catalogue.smallest(Kind.LATERAL, design.settings)]
    floor = float((soils.area / soils["spacing_m"]).sum() * design.prices.pipe(smallest.inside_mm))
    cost = summary["cost"]
    cells = f"{summary['field_ha']:.0f} | {summary['dry_pct']:.1f} | {cost:,.0f} | {floor:,.0f} | {cost / floor:.2f}"
    return f"| `{name}` | {cells} | {len(design.blocks)} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("| Field | ha | Dry, % | Cost | Floor | Cost / floor | Blocks |")
        for site in SITES:
            print(row(site, Path(scratch, "plan.gpkg")), flush=True)
