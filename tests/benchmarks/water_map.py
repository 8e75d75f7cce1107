"""The map of each real field's plan, against the second release, in which every pipe took any flow.

Targets: the same dry share to 0.2 points, and at most 1.1 times the processor time.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import COMMAND, flags, run_process
from support.outside import SITES, real_data, site_inputs

RELEASE = "f8941b8"
ROOT = Path(__file__).parents[2]
SAME_SHARE = 0.2
TARGET = 1.1
TIMED = """
import json, sys, time
from fielddrain.core import api

times = []
for _ in range(4):
    start = time.process_time()
    report = api.run("watertable", design=sys.argv[1], dem=sys.argv[2], out=sys.argv[3])
    times.append(time.process_time() - start)
print(json.dumps([min(times), report.summary["dry_pct"]]))
"""


def mapped(code, design, dem, out):
    """The seconds with the libraries loaded, and the dry share, by the package in the folder `code`."""
    command = [sys.executable, "-c", TIMED, design, dem, out]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(code)}))


def main():
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "--prefix=fielddrain/", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        design = folder / "design.gpkg"
        for site in SITES:
            inputs = site_inputs(real_data("sites", site))
            run_process(["env", f"PYTHONPATH={folder}", COMMAND, "design", *flags(inputs), "--out", design])
            (before, was), (now, dry) = (
                mapped(code, design, inputs["dem"], folder / "depth.tif") for code in (folder, ROOT.parent)
            )
            print(f"{site}: {dry} % dry against {was}, in {now:.2f} s: {now / before:.2f} times (target {TARGET})")
            missed |= abs(dry - was) > SAME_SHARE or now > TARGET * before
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
