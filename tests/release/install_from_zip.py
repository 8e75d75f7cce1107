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
from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QPushButton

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


def design_in_the_panel(panel):
    loop = QEventLoop()
    panel.bench.plans.designed.connect(loop.quit)
    QTimer.singleShot(600_000, loop.quit)
    for name in ("sample", "design"):
        QTest.qWait(200)
        QTest.mouseClick(panel.findChild(QAbstractButton, name), Qt.MouseButton.LeftButton)
    loop.exec()
    QTest.qWait(500)
    panel.screen().grabWindow(0).save("designed.png")
    return panel.bench.workspace.file(panel.bench.workspace.plan)


def install_and_design():
    # With the development environment on the PATH, its editable install would be found in place of the ZIP's.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
    seen["known before"] = "fielddrain" in qgis.utils.available_plugins
    if not seen["known before"]:
        pyplugin_installer.instance().installFromZipFile(str(Path("fielddrain.zip").resolve()))
    seen.update(
        {"active": "fielddrain" in qgis.utils.active_plugins, "loaded from": sys.modules["fielddrain"].__file__}
    )
    desktop = qgis.utils.plugins["fielddrain"].desktop
    desktop.show_panel(True)

    bar, answering = qgis.utils.iface.messageBar(), QTimer()
    QTest.qWait(200)
    answering.setSingleShot(True)
    answering.timeout.connect(answer_the_question)
    answering.start(500)
    seen["pressed"] = press(bar, "Install Python packages")
    answering.stop()

    file = design_in_the_panel(desktop.panel)
    design = import_module("fielddrain.core.readers.plans.design_file").read_design(file)
    seen["summary"] = {"dry_pct": design.dry_pct, "problems": len(design.network.problems)}
    if seen["pressed"]:
        processing.run("fielddrain:export", {"DESIGN": str(file), "OUTPUT": str(Path("package").resolve())})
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
