"""The map of indiana_rolling, and 20 spacings through 65 years of rain, each against the last release.

Target: at most twice as long.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.timing import COMMAND, best_seconds, flags, released, run_process
from support.outside import real_data, site_inputs

SPACINGS = ",".join(str(spacing) for spacing in range(10, 50, 2))
MONTHLY_ET = "0.3,0.6,1.1,2,2.8,3.1,3.1,2.6,1.7,0.9,0.4,0.2"
TARGET = 2


def main():
    site, missed = real_data("sites", "indiana_rolling"), False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        design, soils = folder / "design.gpkg", folder / "soils.csv"
        release = released(folder)
        run_process([*release, "design", *flags(site_inputs(site)), "--out", design])
        soils.write_text("K,barrier_depth,f\n0.5,3,0.05\n")
        weather = ["--weather", real_data("series", "knmi_heibloem_rain.txt"), "--monthly-et", MONTHLY_ET]
        for command in (
            ["watertable", design, "--dem", site / "dem.tif", "--out", folder / "depth.tif"],
            ["simulate", "--soils", soils, *weather, "--spacings", SPACINGS, "--out", folder / "safe.csv"],
        ):
            before, now = best_seconds([*release, *command], [COMMAND, *command])
            print(f"{command[0]}: {now:.2f} s, {now / before:.2f} times the release's {before:.2f} s (target {TARGET})")
            missed |= now > TARGET * before
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
