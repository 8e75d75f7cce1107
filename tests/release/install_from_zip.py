"""Run by the QGIS desktop, in a folder with fielddrain.zip: install it, design a field, and note how that went."""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis.PyQt.QtCore import QTimer


def install_and_design():
    # With the development environment on the PATH, its editable install would be found in place of the ZIP's.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
    known_before = "fielddrain" in qgis.utils.available_plugins
    pyplugin_installer.instance().installFromZipFile(str(Path("fielddrain.zip").resolve()))
    inputs = {
        name.upper(): str(next(Path("field").resolve().glob(f"{name}.*"))) for name in ("soils", "dem", "outlets")
    }
    processing.run("fielddrain:design", inputs | {"OUTPUT": str(Path("design.gpkg").resolve())})
    return {
        "known before": known_before,
        "active": "fielddrain" in qgis.utils.active_plugins,
        "loaded from": sys.modules["fielddrain"].__file__,
    }


def main():
    try:
        seen = install_and_design()
    except Exception:
        seen = {"error": traceback.format_exc()}
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(0, main)
