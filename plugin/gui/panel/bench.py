"""What the steps of the panel work with."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsMapLayer, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractButton

from ....core.errors import FieldDrainError
from ....core.plan.layers import PIPES
from ....core.tools import load_tool
from ...algorithms.settings import note_project_units
from ...algorithms.wording import in_dialog_words
from ...layers.designs import stored_name
from ..canvas.map_tools import REACH, Highlight, PanelTool
from ..plans.actions import Plans
from ..plans.runner import Runner
from ..project.chosen_inputs import Inputs
from ..project.plan_layers import belongs_to_a_plan
from ..project.workspace import Plan, Workspace
from ..shapes import nearest_feature, transformed
from ..windows.install import ensure_packages


class Bench(QObject):
    changed = pyqtSignal()  # Time for the steps to show the state again.
    layers_changed = pyqtSignal()  # Those of the project, or which are chosen.
    said = pyqtSignal(str)
    refused = pyqtSignal(str)
    hinted = pyqtSignal(str)  # How to use the map tool at hand. Empty when it is put down.
    editing = pyqtSignal(object)  # The editor that is open now, or None. The others close.

    def __init__(self, iface: Any, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.iface, self.project, self.canvas = iface, project, iface.mapCanvas()
        self.workspace = Workspace(project, self)
        self.inputs, self.runner = Inputs(self.workspace), Runner(project, self)
        self.plans = Plans(self.workspace, self.inputs, self.runner, self)
        self.highlight = Highlight(self.canvas)
        self._tool: PanelTool | None = None
        self._button: QAbstractButton | None = None
        for signal in (self.plans.changed, self.runner.started, self.runner.stopped):
            signal.connect(self.changed)
        self._layers_timer = QTimer(self)  # Many layers come and go at once.
        self._layers_timer.setSingleShot(True)
        self._layers_timer.timeout.connect(self.layers_changed)
        self._layers_timer.timeout.connect(self.changed)
        self._chosen: Any = None
        for signal in (project.layersAdded, project.layersRemoved):
            signal.connect(self._note_layers)
        self.workspace.changed.connect(self._note_choices)
        self.plans.said.connect(self.said)
        self.runner.failed.connect(lambda text: self.refused.emit(self.plans.by_their_names(text)))
        self.workspace.stayed.connect(self.refused)
        self.workspace.opened.connect(self.put_away)
        self.plans.moved_on.connect(self._leave_plan)
        self._activation = QTimer(self)  # After QGIS has chosen the top layer of a project that it opens.
        self._activation.setSingleShot(True)
        self._activation.timeout.connect(self._activate_plan)
        self._activation.start()
        self.canvas.mapToolSet.connect(self._note_tool)

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """The map's."""
        return self.canvas.mapSettings().destinationCrs()

    @property
    def reach(self) -> float:
        """Of a click, in the map's unit."""
        return REACH * self.canvas.mapUnitsPerPixel()

    def attempt(self, act: Callable[..., Any], *arguments: Any) -> bool:
        """Do what the user asked for, or say why not."""
        try:
            if ensure_packages(self.iface.mainWindow()):
                act(*arguments)
                return True
        except (FieldDrainError, OSError) as error:
            self.refused.emit(in_dialog_words(str(error), load_tool("design")))
        return False

    def on_click(self, button: QAbstractButton, act: Callable[[], Any]) -> None:
        """A button with a map tool stays down while the tool is at hand, and a second click puts that down."""

        def clicked() -> None:
            button.setFocus()  # A tool button takes none by itself. So typed text is entered, and Ctrl+Z comes here.
            again = button is self._button
            self.put_down()
            self.said.emit("")
            if not again:
                self.attempt(act)
            button.setChecked(button is self._button)

        button.clicked.connect(clicked)

    def take_up(
        self, tool: PanelTool, button: QAbstractButton, hint: str, act: Callable[[QgsGeometry], Any], once: bool = True
    ) -> None:
        """The tool stays at hand after a shape that `act` refuses, and unless `once`, after any."""

        def chosen(shape: QgsGeometry) -> None:
            self.said.emit("")
            if self.attempt(act, QgsGeometry(shape)) and once and tool is self._tool:
                self.put_down()

        tool.chosen.connect(chosen)
        tool.given_up.connect(self.put_down)
        self.canvas.setMapTool(tool)
        self._tool, self._button = tool, button
        self.canvas.setFocus()
        self.hinted.emit(hint)

    def put_down(self) -> None:
        if (tool := self._tool) is not None:
            self.canvas.unsetMapTool(tool)
            self._note_tool()
            self.iface.actionPan().trigger()

    def put_away(self) -> None:
        self.put_down()
        self.edit(None)
        self.said.emit("")

    def edit(self, editor: QObject | None, shape: QgsGeometry | None = None) -> None:
        """`shape` is what the editor is about, in the map's CRS."""
        self.highlight.show(shape)
        self.editing.emit(editor)

    def feature_at(self, plan: Plan, names: list[str], point: QgsGeometry) -> tuple[QgsFeature, QgsGeometry] | None:
        """The nearest to a click in these layers of a plan, with its shape in the map's CRS."""
        layers = [layer for name, layer in self.plans.layers.of(plan).items() if name in names]
        found = nearest_feature(layers, point, self.crs, self.reach)
        return found and (found[1], transformed(found[1].geometry(), found[0].crs(), self.crs))

    def zoom_to(self, box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> None:
        self.canvas.setExtent(transformed(QgsGeometry.fromRect(box), crs, self.crs).boundingBox().scaled(1.15))
        self.canvas.refresh()

    def bring_into_view(self, layer: QgsMapLayer) -> None:
        """Unless a good part of the map shows it already."""
        box, view = self.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()), self.canvas.extent()
        if box.intersect(view).area() < 0.05 * view.area():
            self.zoom_to(layer.extent(), layer.crs())

    def close(self) -> None:
        self.put_away()
        self.runner.abandon()
        self.runner.wait()
        self.plans.reader.clear()
        self.workspace.tidy()
        note_project_units("")

    def _leave_plan(self) -> None:
        """A tool or a card that was meant for one version of a plan must not act on another."""
        self.put_down()
        self.edit(None)
        self._activation.start()

    def _activate_plan(self) -> None:
        """QGIS's editing tools take the active layer, even that of a plan which is hidden now."""
        plan, active = self.workspace.plan, self.iface.activeLayer()
        if plan is None or active is None or not belongs_to_a_plan(active) or active.isEditable():
            return
        layers = self.plans.layers.of(plan)
        layer = layers.get(stored_name(active), layers.get(PIPES["main"].name))
        if layer is not None and active not in layers.values():
            self.iface.setActiveLayer(layer)

    def _note_layers(self) -> None:
        self._layers_timer.start()

    def _note_choices(self) -> None:
        if self.canvas.isDrawing():  # QGIS 3.22 would keep the picture that it began before the change.
            self.canvas.stopRendering()
            self.canvas.refresh()
        if self._chosen != self.workspace.state.inputs:
            self._chosen = self.workspace.state.inputs
            self.layers_changed.emit()

    def _note_tool(self) -> None:
        if self._tool is not None and self.canvas.mapTool() is not self._tool:
            self._tool.deleteLater()
            self._button.setChecked(False)
            self._tool = self._button = None
            self.hinted.emit("")
