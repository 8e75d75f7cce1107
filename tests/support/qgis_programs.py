"""The real QGIS programs, on an empty profile. In them, wheels bind to the GEOS, GDAL and PROJ of QGIS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
_PROFILE = r"""
[PythonPlugins]
fielddrain=true
processing=true
[plugin-manager]
automatically-check-for-updates=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
"""


def environment(folder, without=()):
    """A profile in `folder` with the checkout as its only plugin. The packages in `without` cannot be imported."""
    plugins, hidden = folder / "plugins", folder / "hidden"
    if not plugins.exists():
        for place in (plugins, hidden, folder / "profiles/default/QGIS"):
            place.mkdir(parents=True)
        (plugins / "fielddrain").symlink_to(CHECKOUT)
        (folder / "profiles/default/QGIS/QGIS3.ini").write_text(_PROFILE)
    (hidden / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({list(without)}))\n")
    packages = [path for path in sys.path if path.startswith(sys.prefix) and path.endswith("site-packages")]
    return os.environ | {
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_PLUGINPATH": str(plugins),
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "HOME": os.environ["HOME"] if os.access(os.environ.get("HOME", ""), os.W_OK) else str(folder),
        "PYTHONPATH": os.pathsep.join([str(hidden), *packages]),
    }


def qgis_process(folder, *arguments, without=()):
    # Debian 12's launcher fails on an option that it adds itself.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    command = [program, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(folder, without), capture_output=True, text=True, timeout=600, check=False
    )


def desktop(folder, script, without=(), seconds=300):
    """Run a script in the QGIS desktop on a virtual screen. The script must end the program."""
    command = [
        "xvfb-run",
        "--auto-servernum",
        "--server-args=-screen 0 1440x900x24",
        *("timeout", str(seconds)),  # Inside xvfb-run, which then takes its screen away too.
        "qgis",
        "--nologo",
        "--noversioncheck",
    ]
    command += ["--profiles-path", str(folder), "--code", str(script)]
    variables = environment(folder, without) | {"QT_QPA_PLATFORM": "xcb"}
    return subprocess.run(command, env=variables, cwd=folder, capture_output=True, text=True, check=False)
