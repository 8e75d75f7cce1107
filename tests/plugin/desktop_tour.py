"""A new user's first design, played inside the QGIS desktop. It leaves pictures and tour.json in the working folder."""

import gc
import json
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsLayoutExporter, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialogButtonBox, QDockWidget, QTextEdit, QToolBar
from qgis.utils import iface

window, project, seen = iface.mainWindow(), QgsProject.instance(), {"errors": []}


def menus():
    return [action.menu() for action in iface.pluginMenu().actions() if action.text() == "Field Drain"]


def choose(text):
    (action,) = (action for action in menus()[0].findChildren(QAction) if action.text().startswith(text))
    action.trigger()


def dialog():
    shown = [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    return next((widget for widget in shown if isinstance(widget, QgsProcessingAlgorithmDialogBase)), None)


def layer(name):
    return next(node.layer() for node in project.layerTreeRoot().findLayers() if node.name() == name)


def shoot(widget, name):
    iface.messageBar().clearWidgets()
    yield lambda: True  # The map starts to draw only after a pause.
    yield lambda: not iface.mapCanvas().isDrawing()
    widget.grab().save(f"{name}.png")


def run_dialog():
    """Returns the dialog's log."""
    finished = []
    dialog().algorithmFinished.connect(lambda *_: finished.append(True))
    dialog().buttonBox().button(QDialogButtonBox.StandardButton.Ok).click()
    yield lambda: finished
    return dialog().findChild(QTextEdit, "txtLog").toPlainText()


def close_dialog():
    dialog().close()
    yield lambda: dialog() is None


def tour():
    """Yields what to wait for."""
    window.setGeometry(0, 0, 1280, 800)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [250], Qt.Orientation.Horizontal)
    yield lambda: True
    choose("Open the sample field")
    yield project.mapLayers

    choose("Design drainage")
    yield dialog
    gc.collect()  # As it would while a user reads the dialog.
    yield from shoot(dialog(), "dialog")
    seen["first"] = yield from run_dialog()
    project.layerTreeRoot().findGroup("Sample field").setExpanded(False)
    yield from shoot(window, "design")
    seen["second"] = yield from run_dialog()
    yield from close_dialog()
    seen["groups"] = {
        group.name(): [len(group.children()), group.isVisible()] for group in project.layerTreeRoot().findGroups()
    }

    choose("Profile of the selected pipe")
    yield lambda: window.findChild(QDockWidget, "fielddrain_profile")
    panel = window.findChild(QDockWidget, "fielddrain_profile")
    seen["no selection"] = panel.picture.text()
    layer("Mains").selectByIds([max(layer("Mains").getFeatures(), key=lambda pipe: pipe["flow_lps"]).id()])
    seen["profile width"] = panel.picture.pixmap().width()
    yield from shoot(window, "profile")
    layer("Mains").removeSelection()
    panel.close()

    choose("Print layout")
    yield iface.openLayoutDesigners
    QgsLayoutExporter(project.layoutManager().printLayouts()[0]).renderPageToImage(0, dpi=80).save("layout.png")
    iface.openLayoutDesigners()[0].close()

    choose("Water-table map")
    yield dialog
    seen["water table"] = yield from run_dialog()
    yield from close_dialog()

    choose("Export for contractor")
    yield dialog
    seen["export"] = yield from run_dialog()
    yield from close_dialog()

    choose("Grade and size")
    yield dialog
    seen["regrade"] = yield from run_dialog()

    seen["lives"] = []
    for step in (qgis.utils.unloadPlugin, lambda name: qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)):
        step("fielddrain")
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        provider = QgsApplication.processingRegistry().providerById("fielddrain")
        buttons = [bar.actions()[0] for bar in window.findChildren(QToolBar, "fielddrain_toolbar")]
        panels = window.findChildren(QDockWidget, "fielddrain_profile")
        seen["lives"].append([provider is not None, len(menus()), len(buttons), len(panels), dialog() is not None])
    choose("US customary units")
    buttons[0].trigger()
    yield dialog
    dialog().mainWidget().wrappers["DRAIN_DEPTH"].field.text.setText("4")
    seen["reloaded"] = yield from run_dialog()
    yield from close_dialog()


def note_error(*error):
    seen["errors"].append("".join(traceback.format_exception(*error)))


def advance(steps, ready=lambda: True, patience=600):
    try:
        if ready():
            ready, patience = next(steps), 600
        elif not patience or seen["errors"]:
            steps.throw(TimeoutError)
    except Exception as error:
        if not isinstance(error, StopIteration):
            note_error(*sys.exc_info())
        Path("tour.json").write_text(json.dumps(seen, indent=1))
        for widget in QApplication.topLevelWidgets():
            if widget.isModal():
                widget.close()
        project.clear()
        QTimer.singleShot(0, iface.actionExit().trigger)
    else:
        QTimer.singleShot(300, lambda: advance(steps, ready, patience - 1))


sys.excepthook = note_error
QTimer.singleShot(0, lambda: advance(tour()))
