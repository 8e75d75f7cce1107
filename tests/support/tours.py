"""Starting the QGIS desktop with a script that uses `desktop_user`."""

import json

from .qgis_programs import CHECKOUT, desktop

# After an error, QGIS would show it and wait.
_START = """
import faulthandler, os, sys, traceback
faulthandler.enable(2)
sys.path.insert(0, {tests!r})
os.mkdir("temporary")
os.environ["TMPDIR"] = os.path.abspath("temporary")  # QGIS takes every layer in the usual one for a scratch layer.
try:
    import {module}
except Exception:
    traceback.print_exc(file=sys.__stderr__)
    os._exit(1)
"""


def run_tour(folder, module, without=(), seconds=300):
    """`module` is named from tests/. Returns what it has seen. Its pictures are left in `folder`."""
    start = folder / "start.py"
    start.write_text(_START.format(tests=str(CHECKOUT / "tests"), module=module))
    process = desktop(folder, start, without, seconds)
    assert (folder / "seen.json").exists(), process.stdout + process.stderr
    seen = json.loads((folder / "seen.json").read_text())
    assert not seen["errors"], "\n".join(seen["errors"])
    assert process.returncode == 0, process.stderr
    return seen
