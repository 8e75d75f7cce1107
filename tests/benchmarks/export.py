"""Exporting the largest real site, against inspecting its design. Both are timed as whole processes."""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import COMMAND, best_seconds, flags, run_process
from support.outside import inspector_command, real_data, site_inputs

SITE, TARGET = "indiana_rolling", 4.0


def main():
    site = real_data("sites", SITE)
    with tempfile.TemporaryDirectory() as folder:
        design = Path(folder, "design.gpkg")
        run_process([COMMAND, "design", *flags(site_inputs(site)), "--out", design])
        inspecting = best_seconds(inspector_command(site, design))
        exporting = best_seconds([COMMAND, "export", design, "--out", Path(folder, "package")])
    print(f"{SITE}: export {exporting:.1f} s, inspection {inspecting:.1f} s")
    print(f"ratio {exporting / inspecting:.2f} (target at most {TARGET:g})")
    return int(exporting > TARGET * inspecting)


if __name__ == "__main__":
    sys.exit(main())
