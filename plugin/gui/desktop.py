"""The menu, the toolbar button and the dialog widgets."""

import html
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ...core.errors import FieldDrainError
from ...core.tools import load_tool
from ..algorithm import ToolAlgorithm
from ..libraries import missing_packages
from ..resources import ICON, MODELS
from ..settings import dialog_units, set_dialog_units
from .current import current_design, suggested_inputs
from .print_layout import add_plan_layout
from .profile_panel import ProfilePanel
from .sample import open_sample
from .setting_widget import SettingWidgetFactory

_TITLE = "Field Drain"
_DIALOG_SIZE = QSize(900, 760)  # Enough for the main settings.
_MENU_TOOLS = ("design", "regrade", "watertable", "export")


class Desktop:
    """Everything that the plugin adds to the main window. `remove` takes all of it away again."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.profile: ProfilePanel | None = None
        self.dialogs: list[Any] = []
        self.widgets = SettingWidgetFactory()
        QgsGui.processingGuiRegistry().addParameterWidgetFactory(self.widgets)

        self.menu = QMenu(_TITLE, iface.mainWindow())
        self.menu.setIcon(QIcon(str(ICON)))
        tools = [self._add(f"{load_tool(n).title}…", partial(self._open_dialog, n)) for n in _MENU_TOOLS]
        tools[0].setIcon(self.menu.icon())
        self.menu.addSeparator()
        self._add("Profile of the selected pipe", self._show_profile)
        self._add("Print layout of the plan", self._open_layout)
        self.menu.addSeparator()
        self._add("Open the sample field", self._open_sample)
        examples = self.menu.addMenu("Example models")
        for model in sorted(MODELS.glob("*.model3")):
            action = examples.addAction(model.stem.replace("_", " ").capitalize())
            action.triggered.connect(lambda _, path=model: self._open_model(str(path)))
        self.menu.addSeparator()
        us_units = self.menu.addAction("US customary units in dialogs")
        us_units.setCheckable(True)
        us_units.setChecked(dialog_units() == "us")
        us_units.toggled.connect(lambda on: set_dialog_units("us" if on else "metric"))
        iface.pluginMenu().addMenu(self.menu)
        self.toolbar = iface.addToolBar(_TITLE)  # The shared toolbar of plugins may be hidden.
        self.toolbar.setObjectName("fielddrain_toolbar")
        self.toolbar.addAction(tools[0])

    def remove(self) -> None:
        for widget in self.iface.mainWindow().findChildren(QWidget):
            # The class of Processing's dialogs differs between versions of QGIS, so they are known by what they hold.
            if hasattr(widget, "runButton") and isinstance(widget.algorithm(), ToolAlgorithm):
                widget.close()  # Its Run button would reach for a provider that is gone.
        self.iface.mainWindow().removeToolBar(self.toolbar)
        self.toolbar.deleteLater()
        self.iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()
        if self.profile is not None:
            self.iface.removeDockWidget(self.profile)
            self.profile.deleteLater()
        QgsGui.processingGuiRegistry().removeParameterWidgetFactory(self.widgets)

    def _add(self, text: str, act: Callable[[], None]) -> Any:
        action = self.menu.addAction(text)
        action.triggered.connect(lambda: self._attempt(act))
        return action

    def _attempt(self, act: Callable[[], None]) -> None:
        try:
            if advice := missing_packages():
                raise FieldDrainError(advice)
            act()
        except (FieldDrainError, OSError) as error:
            self._say(str(error), Qgis.MessageLevel.Warning)

    def _say(self, text: str, level: Any) -> None:
        self.iface.messageBar().pushMessage(_TITLE, f"<span>{html.escape(text)}</span>", level, 15)

    def _open_dialog(self, name: str) -> None:
        if QgsApplication.processingRegistry().providerById("model") is None:
            raise FieldDrainError("Processing is switched off. Tick it under Plugins, Manage and Install Plugins.")
        import processing

        suggested = suggested_inputs(load_tool(name), QgsProject.instance(), self.iface.activeLayer())
        dialog = processing.createAlgorithmDialog(f"fielddrain:{name}", suggested)
        # QGIS does not keep the dialog's Python half alive.
        self.dialogs = [*(other for other in self.dialogs if not sip.isdeleted(other)), dialog]
        dialog.resize(dialog.size().expandedTo(_DIALOG_SIZE.boundedTo(self.iface.mainWindow().size())))
        dialog.show()

    def _open_model(self, path: str) -> None:
        from processing.modeler.ModelerDialog import ModelerDialog

        dialog = ModelerDialog.create()
        dialog.loadModel(path)
        dialog.model().setSourceFilePath("")  # Save must not change the example, nor be lost with the next update.
        dialog.show()

    def _open_sample(self) -> None:
        soils = open_sample(QgsProject.instance())
        self.iface.setActiveLayer(soils)
        canvas = self.iface.mapCanvas()
        box = canvas.mapSettings().layerExtentToOutputExtent(soils, soils.extent()).scaled(1.2)
        QTimer.singleShot(0, lambda: canvas.zoomToFeatureExtent(box))  # After QGIS's own zoom to a first layer.
        self._say("The sample field is open. Press the Design drainage button, then Run.", Qgis.MessageLevel.Info)

    def _show_profile(self) -> None:
        if self.profile is None:
            self.profile = ProfilePanel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.profile)
        self.profile.show()
        self.profile.show_selected(self.iface.activeLayer())

    def _open_layout(self) -> None:
        project = QgsProject.instance()
        self.iface.openLayoutDesigner(add_plan_layout(current_design(project, self.iface.activeLayer()), project))
