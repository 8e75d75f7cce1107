"""Step 4: the criteria, and the button that makes a plan."""

from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QPushButton

from ....resources import ICON
from ....text import tr
from ..bench import Bench
from ..fields import SettingField
from ..forms import ToolForm
from ..sketching import take_bearing
from ..widgets import Step, button, row, same_width

_IN_THE_PANEL = ("dem", "boundary", "exclude", "soils", "outlets", "ditches")


class DesignStep(Step):
    """Its buttons stay when it is folded."""

    def __init__(self, bench: Bench) -> None:
        super().__init__("design", tr("4  Design"))
        self._bench = bench
        self._depth, self._rate = (SettingField(bench, "design", name) for name in ("drain_depth", "q"))
        self._bearing = SettingField(bench, "design", "bearing", empty=tr("Best for each block"))
        self._bearing.field.unit.hide()
        edge = button(
            "click_edge",
            tr("Edge"),
            tr("Click a field edge for the rows to run with"),
            "/mActionMeasureBearing.svg",
            True,
        )
        more = button(
            "more_settings",
            tr("All settings…"),
            tr("Every setting and input: pumps, inlets, wetlands, prices and more"),
        )
        self._design = QPushButton(QIcon(str(ICON)), tr("Design"))
        self._design.setObjectName("design")
        self._design.setToolTip(tr("Make a new plan. Those that you have stay."))
        same_width(edge)
        more.setMinimumHeight(self._design.sizeHint().height())
        self.rows.add(tr("Drain depth"), self._depth)
        self.rows.add(tr("Coefficient"), self._rate)
        self.rows.add(tr("Row bearing"), self._bearing, edge)
        buttons = row(self._design, more)
        buttons.layout().setContentsMargins(6, 0, 4, 4)
        self.box.addWidget(buttons)
        bench.on_click(edge, lambda: take_bearing(bench, edge, self._outlines(), self._bearing.set))
        bench.on_click(more, lambda: ToolForm(bench, "design", self, _IN_THE_PANEL).open())
        bench.on_click(self._design, self._start)

    def refresh(self) -> None:
        self._design.setEnabled(not self._bench.runner.busy)
        bearing = self._bearing.text()
        self.summarise(
            tr("{depth} deep").format(depth=self._depth.text()),
            self._rate.text(),
            bearing and tr("rows at {bearing}").format(bearing=bearing),
        )

    def _outlines(self) -> list:
        boundary, soils, *others = map(self._bench.inputs.of_design, ("boundary", "soils", "ditches", "exclude"))
        return [soils if boundary is None else boundary, *others]

    def _start(self) -> None:
        self._bench.edit(None)
        self._bench.plans.design()
