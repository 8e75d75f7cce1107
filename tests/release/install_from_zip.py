"""Run by the QGIS desktop, in a folder with fielddrain.zip: do what a new user does, and note how that went.

It installs the ZIP unless it is installed, presses the button if packages are missing, and designs the sample field.
"""

import json
import os
import sys
import traceback
from importlib import import_module
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QPushButton

seen = {}


def press(parent, text):
    buttons = [button for button in parent.findChildren(QPushButton) if button.isVisible() and text in button.text()]
    if buttons:
        QTest.mouseClick(buttons[0], Qt.MouseButton.LeftButton)
    return bool(buttons)


def answer_the_question():
    dialog = QApplication.activeModalWidget()
    dialog.screen().grabWindow(0).save("asked.png")
    shares = []
    dialog.bar.valueChanged.connect(shares.append)
    press(dialog, "Install")
    QTest.qWait(200)
    dialog.screen().grabWindow(0).save("answered.png")
    seen.update({"progress": shares, "said": dialog.steps.toPlainText() or dialog.text.text()})
    dialog.reject()


def install_and_design():
    # With the development environment on the PATH, its editable install would be found in place of the ZIP's.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
    seen["known before"] = "fielddrain" in qgis.utils.available_plugins
    if not seen["known before"]:
        pyplugin_installer.instance().installFromZipFile(str(Path("fielddrain.zip").resolve()))
    seen.update(
        {"active": "fielddrain" in qgis.utils.active_plugins, "loaded from": sys.modules["fielddrain"].__file__}
    )
    seen["desktop"] = qgis.utils.plugins["fielddrain"].desktop is not None

    bar, answering = qgis.utils.iface.messageBar(), QTimer()
    QTest.qWait(200)
    answering.setSingleShot(True)
    answering.timeout.connect(answer_the_question)
    answering.start(500)
    seen["pressed"] = press(bar, "Install Python packages")
    answering.stop()

    import_module("fielddrain.plugin.gui.sample").open_sample(QgsProject.instance())
    names = {"SOILS": "Sample soils", "DEM": "Sample DEM", "OUTLETS": "Sample outlet"}
    inputs = {key: QgsProject.instance().mapLayersByName(name)[0] for key, name in names.items()}
    plan = processing.run("fielddrain:design", inputs | {"OUTPUT": str(Path("design.gpkg").resolve())})
    seen["summary"] = json.loads(plan["JSON"])
    if seen["pressed"]:
        processing.run("fielddrain:export", {"DESIGN": plan["OUTPUT"], "OUTPUT": str(Path("package").resolve())})
    seen["libraries"] = {name: sys.modules[name].__file__ for name in ("numpy", "pyproj", "shapely", "pyogrio")}


def main():
    try:
        install_and_design()
    except Exception:
        seen["error"] = traceback.format_exc()
    Path("seen.json").write_text(json.dumps(seen))
    QgsSettings().sync()
    os._exit(0)


QTimer.singleShot(0, main)
