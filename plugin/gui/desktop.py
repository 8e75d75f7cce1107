"""The menu and the toolbar button, which lead to the panel."""

import html
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ...core.errors import FieldDrainError
from ..algorithms.settings import dialog_units, set_dialog_units
from ..resources import ICON, example_models
from ..text import tr
from .project.workspace import has_workspace
from .windows.dialogs import open_model
from .windows.install import install_action

if TYPE_CHECKING:
    from .panel.dock import Panel

_OPEN = "fielddrain/panel_open"


class Desktop(QObject):
    """Everything that the plugin adds to the main window. `remove` takes all of it away again."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project = iface, QgsProject.instance()
        self.panel: Panel | None = None

        self.menu = QMenu(tr("Field Drain"), iface.mainWindow())
        self.menu.setIcon(QIcon(str(ICON)))
        self.switch = self.menu.addAction(self.menu.icon(), tr("Field Drain panel"))
        self.switch.setCheckable(True)
        self.switch.triggered.connect(self.show_panel)
        self.menu.addAction(tr("Open the sample field")).triggered.connect(self._open_sample)
        self.examples = self.menu.addMenu(tr("Example models"))
        self.menu.addSeparator()
        self.us_units = self.menu.addAction(tr("US customary units"))
        self.us_units.setCheckable(True)
        self.us_units.triggered.connect(self._set_units)
        self.menu.addAction(install_action(self.menu))
        self.menu.aboutToShow.connect(self._update_menu)
        self._update_menu()
        iface.pluginMenu().addMenu(self.menu)
        self.toolbar = iface.addToolBar(tr("Field Drain"))  # The shared toolbar of plugins may be hidden.
        self.toolbar.setObjectName("fielddrain_toolbar")
        self.toolbar.addAction(self.switch)

        self.project.readProject.connect(self._open_with_project)
        if QgsSettings().value(_OPEN, False, bool) or has_workspace(self.project):
            self.show_panel(True)

    def show_panel(self, shown: bool) -> None:
        """The panel is built when it is first wanted, so it costs other users of QGIS nothing."""
        if self.panel is None:
            from .panel.dock import Panel

            self.panel = Panel(self.iface, self.project)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.iface.mainWindow().resizeDocks(
                [self.panel], [self.panel.sizeHint().width()], Qt.Orientation.Horizontal
            )
            self.panel.toggleViewAction().toggled.connect(self.switch.setChecked)
        self.panel.setVisible(shown)
        self.panel.raise_()
        self.switch.setChecked(shown)

    def remove(self) -> None:
        self.project.readProject.disconnect(self._open_with_project)
        QgsSettings().setValue(_OPEN, self.panel is not None and not self.panel.isHidden())
        if self.panel is not None:
            self.panel.remove()
        self.iface.mainWindow().removeToolBar(self.toolbar)
        self.toolbar.deleteLater()
        self.iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()

    def _open_with_project(self) -> None:
        if has_workspace(self.project):
            self.show_panel(True)

    def _open_sample(self) -> None:
        self.show_panel(True)
        self.panel.bench.attempt(self.panel.open_sample)

    def _set_units(self, us: bool) -> None:
        (set_dialog_units if self.panel is None else self.panel.set_units)("us" if us else "metric")

    def _update_menu(self) -> None:
        units = dialog_units()
        self.us_units.setChecked(units == "us")
        self.examples.clear()
        for model in example_models(units):
            action = self.examples.addAction(model.stem.replace("_", " ").capitalize())
            action.triggered.connect(lambda _, path=model: self._open_model(path))

    def _open_model(self, path: Path) -> None:
        try:
            open_model(path)
        except FieldDrainError as error:
            text = f"<span>{html.escape(str(error))}</span>"
            self.iface.messageBar().pushMessage(tr("Field Drain"), text, Qgis.MessageLevel.Warning, 15)
