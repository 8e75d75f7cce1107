"""The Field Drain panel: the steps from a DEM to a plan that is handed over."""

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QDockWidget, QFrame, QScrollArea, QVBoxLayout, QWidget

from ...algorithms.settings import set_dialog_units
from ...text import tr
from ..plans.figures import Figures
from ..project.sample import open_sample
from ..windows.install import InstallNotice
from .bench import Bench
from .status import Status
from .steps.design_step import DesignStep
from .steps.field_step import FieldStep
from .steps.handover_step import HandoverStep
from .steps.outlet_step import OutletStep
from .steps.plans_step import PlansStep
from .steps.soil_step import SoilStep
from .undo_keys import UndoKeys
from .widgets import button, plain_tip, row

_WIDTH = 58  # characters


class Panel(QDockWidget):
    def __init__(self, iface: Any, project: QgsProject) -> None:
        super().__init__(tr("Field Drain"), iface.mainWindow())
        self.setObjectName("fielddrain_panel")
        self.bench = bench = Bench(iface, project, self)
        self._inputs = [FieldStep(bench), SoilStep(bench), OutletStep(bench), DesignStep(bench)]
        self.outlets, self.plans, self.status = self._inputs[2], PlansStep(bench), Status(bench)
        handover = HandoverStep(bench)
        self._steps = [*self._inputs, self.plans, handover]
        self._had_plans: bool | None = None

        self._units = QComboBox()
        self._units.setObjectName("units")
        self._units.addItem(tr("Metres"), "metric")
        self._units.addItem(tr("Feet"), "us")
        self._units.setToolTip(tr("The units of the panel and of new plans. Your layers keep their meaning."))
        self._sample = button("sample", tr("Try the sample field"), tr("A made-up field with soils and an outlet"))
        self._undo, self._redo = button("undo", "", "", "/mActionUndo.svg"), button("redo", "", "", "/mActionRedo.svg")
        top = row(self._units, self._sample, None, self._undo, self._redo)
        top.layout().setContentsMargins(6, 2, 4, 0)

        steps = QWidget()
        self._column = QVBoxLayout(steps)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)
        for step in self._steps:
            self._column.addWidget(step)
        self._column.addStretch(1)
        self._area = QScrollArea()
        self._area.setWidgetResizable(True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setWidget(steps)
        whole = QWidget()
        box = QVBoxLayout(whole)
        box.setContentsMargins(0, 0, 0, 0)
        box.setSpacing(3)
        install = InstallNotice(self)
        install.installed.connect(bench.plans.read_again)
        for part in (install, top, self._area, self.status):
            box.addWidget(part, int(part is self._area))
        self.setWidget(whole)

        self._units.activated.connect(lambda: self.set_units(self._units.currentData()))
        bench.on_click(self._sample, self.open_sample)
        bench.on_click(self._undo, lambda: self._replay(forwards=False))
        bench.on_click(self._redo, lambda: self._replay(forwards=True))
        UndoKeys(bench, self, self._undo, self._redo)
        self.plans.heading.toggled.connect(self._share_room)
        bench.changed.connect(self._refresh)
        bench.editing.connect(self._reveal)
        handover.exported.connect(lambda: self._reveal(handover))
        bench.plans.designed.connect(lambda: self._fold(True))
        self.visibilityChanged.connect(lambda visible: None if visible else bench.put_down())
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH * self.fontMetrics().averageCharWidth(), 600)

    def set_units(self, system: str) -> None:
        """New projects and the Toolbox's dialogs follow."""
        set_dialog_units(system)
        bench, plan = self.bench, self.bench.workspace.plan
        bench.workspace.set_units(system)
        text = ""
        if plan and isinstance(figures := bench.plans.figures(plan), Figures) and figures.units != system:
            text = tr("{plan} keeps its pipe sizes, and its units on the map. Design again for a plan in these.")
        bench.said.emit(text and text.format(plan=plan.name))

    def open_sample(self) -> None:
        bench = self.bench
        layers = open_sample(bench.project)
        chosen = {name: layer.id() for name, layer in layers.items()}
        bench.workspace.change(tr("Choose the sample field"), inputs=chosen)
        field = layers["boundary"]
        box, crs = field.extent(), field.crs()
        QTimer.singleShot(0, lambda: bench.zoom_to(box, crs))  # After QGIS's own zoom to a first layer.
        bench.said.emit(tr("The sample field is open. Press Design."))

    def remove(self) -> None:
        self.bench.close()
        for dock in (self.plans.profile, self):
            if dock is not None:
                self.bench.iface.removeDockWidget(dock)
                sip.delete(dock)

    def _replay(self, forwards: bool) -> None:
        bench, workspace = self.bench, self.bench.workspace
        step = (workspace.undone if forwards else workspace.done)[-1]
        kept = {
            (plan.id, plan.file)
            for plan in (step.after if forwards else step.before).get("plans", workspace.state.plans)
        }
        bench.plans.refuse_edits(*(plan for plan in workspace.state.plans if (plan.id, plan.file) not in kept))
        (workspace.redo if forwards else workspace.undo)()
        bench.said.emit((tr("Done again: {step}") if forwards else tr("Undone: {step}")).format(step=step.text))

    def _refresh(self) -> None:
        bench, workspace = self.bench, self.bench.workspace
        self._units.setCurrentIndex(self._units.findData(workspace.units))
        self._sample.setVisible(not bench.project.mapLayers())
        for control, steps, text, idle in (
            (self._undo, workspace.done, tr("Undo: {step}"), tr("Nothing to undo")),
            (self._redo, workspace.undone, tr("Redo: {step}"), tr("Nothing to redo")),
        ):
            control.setEnabled(bool(steps) and not bench.runner.busy)
            control.setToolTip(plain_tip(text.format(step=steps[-1].text) if steps else idle))
        for step in self._steps:
            step.refresh()
        if self._had_plans != bool(workspace.plan):
            self._had_plans = bool(workspace.plan)
            self._fold(self._had_plans)
            self._share_room()

    def _fold(self, folded: bool) -> None:
        """Once there is a plan, it gets the room."""
        for step in self._inputs:
            step.heading.setChecked(not folded)
        self.plans.heading.setChecked(True)

    def _share_room(self) -> None:
        open_list = bool(self.bench.workspace.plan) and self.plans.heading.isChecked()
        self._column.setStretchFactor(self.plans, 100 if open_list else 0)

    def _reveal(self, editor: QWidget | None) -> None:
        if editor is not None:
            QTimer.singleShot(50, lambda: sip.isdeleted(editor) or self._area.ensureWidgetVisible(editor, 0, 0))
