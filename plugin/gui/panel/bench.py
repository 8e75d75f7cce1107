"""What the steps of the panel work with."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsMapLayer, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractButton

from ....core.errors import FieldDrainError, InputError
from ....core.plan.layers import PIPES
from ....core.tools import load_tool
from ...algorithms.settings import note_project_units
from ...algorithms.wording import in_dialog_words
from ...layers.designs import stored_name
from ..canvas.ground_spot import metres_per_height_unit
from ..canvas.map_tools import REACH, Describer, Highlight, PanelTool
from ..canvas.overlay import Overlay
from ..canvas.plan_frame import PlanFrame
from ..canvas.pointer_note import measurer
from ..plans.actions import Plans
from ..plans.hand_edits import HandEdits
from ..plans.runner import Runner
from ..project.chosen_inputs import Inputs
from ..project.plan_layers import belongs_to_a_plan
from ..project.workspace import Plan, Workspace
from ..shapes import nearest_feature, transformed
from ..windows.install import ensure_packages

if TYPE_CHECKING:
    from ....core.pipelines.draft import Draft


class Bench(QObject):
    changed = pyqtSignal()  # Time for the steps to show the state again.
    layers_changed = pyqtSignal()  # Those of the project, or which are chosen.
    said = pyqtSignal(str)
    refused = pyqtSignal(str)
    hinted = pyqtSignal(str)  # How to use the map tool at hand. Empty when it is put down.
    editing = pyqtSignal(object)  # The editor that is open now, or None. The others close.
    handled = pyqtSignal()  # A tool was taken up or put down, or an editor opened or closed.

    def __init__(self, iface: Any, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.iface, self.project, self.canvas = iface, project, iface.mapCanvas()
        self.workspace = Workspace(project, self)
        self.inputs, self.runner = Inputs(self.workspace), Runner(project, self)
        self.plans = Plans(self.workspace, self.inputs, self.runner, self)
        self.edits = HandEdits(self.plans, self)
        self.highlight = Highlight(self.canvas)
        self.overlay = Overlay(self.canvas)
        self.button: QAbstractButton | None = None  # That of the tool at hand.
        self.editor: Any = None
        self._tool: PanelTool | None = None
        self._tool_follows_plan = False
        self._plan_id = self.workspace.state.current
        self.changed.connect(self._show_newest)
        for signal in (self.plans.changed, self.runner.started, self.runner.stopped):
            signal.connect(self.changed)
        self._layers_timer = QTimer(self)  # Many layers come and go at once.
        self._layers_timer.setSingleShot(True)
        self._layers_timer.timeout.connect(self.layers_changed)
        self._layers_timer.timeout.connect(self.changed)
        self._chosen: Any = None
        for signal in (project.layersAdded, project.layersRemoved):
            signal.connect(self._note_layers)
        project.layersRemoved.connect(self._repaint)
        self.workspace.changed.connect(self._note_choices)
        self.plans.said.connect(self.said)
        self.edits.said.connect(self.said)
        self.edits.refused.connect(lambda text: self.refused.emit(self.in_words(text)))
        for runner in (self.runner, self.plans.water.runner):
            runner.failed.connect(lambda text: self.refused.emit(self.plans.by_their_names(text)))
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

    @property
    def busy(self) -> bool:
        """With anything, in the background too."""
        plans = self.plans
        return self.runner.busy or plans.reader.busy or plans.drafts.busy or plans.water.busy

    def frame(self, draft: "Draft | None" = None) -> PlanFrame:
        """Of the current plan, unless another is given."""
        return PlanFrame((draft or self.edits.draft()).site.frame, self.canvas)

    def in_words(self, message: object) -> str:
        """A message of the core, with settings and plans called as the panel calls them."""
        return self.plans.by_their_names(in_dialog_words(str(message), load_tool("design")))

    def attempt(self, act: Callable[..., Any], *arguments: Any) -> bool:
        """Do what the user asked for, or say why not."""
        try:
            if ensure_packages(self.iface.mainWindow()):
                act(*arguments)
                return True
        except (FieldDrainError, OSError) as error:
            self.refused.emit(self.in_words(error))
        return False

    def on_click(self, button: QAbstractButton, act: Callable[[], Any], keeps_tool: bool = False) -> None:
        """A button with a map tool stays down while the tool is at hand, and a second click puts that down."""

        def clicked() -> None:
            button.setFocus()  # A tool button takes none by itself. So typed text is entered, and Ctrl+Z comes here.
            again = button is self.button
            if not keeps_tool:
                self.put_down()
            self.said.emit("")
            if not again:
                self.attempt(act)
            button.setChecked(button is self.button)

        button.clicked.connect(clicked)

    def take_up(
        self,
        tool: PanelTool,
        button: QAbstractButton,
        hint: str,
        act: Callable[[QgsGeometry], Any],
        *,
        once: bool = True,
        measured: bool = False,
        follows_plan: bool = True,
    ) -> None:
        """The tool stays at hand after a shape that `act` refuses, and unless `once`, after any.

        If `measured`, heights, lengths and areas show beside the pointer. Unless it `follows_plan`, it is put down
        when the current plan gets a new version.
        """

        def chosen(shape: QgsGeometry) -> None:
            self.said.emit("")
            if self.attempt(act, QgsGeometry(shape)) and once and tool is self._tool:
                self.put_down()

        tool.chosen.connect(chosen)
        tool.given_up.connect(self.put_down)
        if measured:
            tool.describe = self._measurer()
        self.canvas.setMapTool(tool)
        self._tool = tool
        self._tool_follows_plan = follows_plan
        self.button = button
        button.setChecked(True)
        self.canvas.setFocus()
        self.hinted.emit(hint)
        self.handled.emit()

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
        self.editor = editor
        self.editing.emit(editor)
        self.handled.emit()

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
        self.plans.close()
        self.changed.disconnect(self._show_newest)
        self.overlay.remove()
        self.workspace.tidy()
        note_project_units("")

    def _measurer(self) -> Describer:
        dem = self.inputs.of_design("dem")
        height_unit = None
        with suppress(InputError):  # A design says what is wrong with the DEM.
            height_unit = dem and metres_per_height_unit(dem, self.inputs.value("z_unit"))
        return measurer(self.canvas, self.workspace.units, dem, height_unit)

    def _show_newest(self) -> None:
        plans = self.plans
        plan = self.workspace.plan
        if plan is None or (draft := plans.drafts.newer_than_file(plan)) is None:
            self.overlay.show(None)
        elif (file := plans.layers.file_on_map(plan)) is None:
            self.overlay.show(draft)
        else:
            self.overlay.show(draft, plans.drafts.version(file.name) or plans.drafts.version(file))

    def _leave_plan(self) -> None:
        """A tool or a card that was meant for one plan, or one version of it, must not act on another."""
        is_same_plan = self._plan_id == self.workspace.state.current
        self._plan_id = self.workspace.state.current
        if not (is_same_plan and self._tool_follows_plan):
            self.put_down()
        if not (is_same_plan and (self.editor is None or self.editor.follows_plan)):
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

    def _repaint(self) -> None:
        """QGIS 3.22 leaves a layer painted that was removed by a program."""
        self.canvas.refresh()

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
            self.button.setChecked(False)
            self._tool = self.button = None
            self.hinted.emit("")
            self.handled.emit()
