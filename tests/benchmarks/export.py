"""Exporting the largest real site, against designing it. Both are timed as whole processes."""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import COMMAND, best_seconds, flags
from support.outside import real_data, site_inputs

SITE, TARGET = "indiana_rolling", 1.0


def main():
    with tempfile.TemporaryDirectory() as folder:
        design, inputs = Path(folder, "design.gpkg"), flags(site_inputs(real_data("sites", SITE)))
        designing, exporting = best_seconds(
            [COMMAND, "design", *inputs, "--out", design], [COMMAND, "export", design, "--out", Path(folder, "package")]
        )
    print(f"{SITE}: export {exporting:.1f} s, design {designing:.1f} s")
    print(f"ratio {exporting / designing:.2f} (target at most {TARGET:g})")
    return int(exporting > TARGET * designing)


if __name__ == "__main__":
    sys.exit(main())
