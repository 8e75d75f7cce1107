"""The map of indiana_rolling and 65 years of simulation, against the inspector's time on that site.

Targets: the map at most 4 times as long, and 20 spacings through the Heibloem rain at most twice as long.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import COMMAND, best_seconds, flags, run_process
from support.outside import inspector_command, real_data, site_inputs

SPACINGS = ",".join(str(spacing) for spacing in range(10, 50, 2))
MONTHLY_ET = "0.3,0.6,1.1,2,2.8,3.1,3.1,2.6,1.7,0.9,0.4,0.2"


def main():
    site, missed = real_data("sites", "indiana_rolling"), False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        design, soils = folder / "design.gpkg", folder / "soils.csv"
        run_process([COMMAND, "design", *flags(site_inputs(site)), "--out", design])
        soils.write_text("K,barrier_depth,f\n0.5,3,0.05\n")
        inspector = best_seconds(inspector_command(site, design))
        print(f"inspector: {inspector:.2f} s")
        weather = ["--weather", real_data("series", "knmi_heibloem_rain.txt"), "--monthly-et", MONTHLY_ET]
        for target, command in (
            (4, ["watertable", design, "--dem", site / "dem.tif", "--out", folder / "depth.tif"]),
            (2, ["simulate", "--soils", soils, *weather, "--spacings", SPACINGS, "--out", folder / "safe.csv"]),
        ):
            seconds = best_seconds([COMMAND, *command])
            print(f"{command[0]}: {seconds:.2f} s, {seconds / inspector:.2f} times the inspector (target {target})")
            missed |= seconds > target * inspector
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
