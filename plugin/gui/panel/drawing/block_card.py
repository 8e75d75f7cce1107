"""Laying one block of the current plan again."""

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QAbstractButton

from .....core.errors import InputError
from .....core.plan.layers import BLOCKS, BOUNDARY
from ....layers.features import plain_value
from ....text import tr
from ...canvas.map_tools import ClickTool
from ..bench import Bench
from ..fields import NumberField
from ..sketching import take_bearing
from ..widgets import Card, button, row, same_width


class BlockCard(Card):
    """An empty field keeps what the block has, which it shows in grey."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._block = bench, ""
        self.bearing = NumberField.like("block_bearing", "bearing", tr("In degrees clockwise from grid north"))
        self.spacing = NumberField.like("block_spacing", "fixed_spacing", tr("The distance between this block's rows"))
        self.bearing.unit.hide()
        edge = button(
            "block_edge", tr("Edge"), tr("Click an edge for the rows to run with"), "/mActionMeasureBearing.svg", True
        )
        lay = button("lay_block", tr("Lay it again"), tr("Search for the best rows, and add mains where they pay"))
        fill = button("refill_block", tr("Fill it exactly"), tr("Lay every row, from the mains that are there"))
        close = button("close_block", tr("Cancel"), tr("Leave the block as it is"))
        same_width(edge)
        self.rows.add("", self.title)
        self.rows.add(tr("Bearing (°)"), self.bearing, edge)
        self.rows.add(tr("Spacing"), self.spacing)
        self.rows.add("", row(None, lay, fill, close))
        bench.on_click(edge, lambda: self._pick_edge(edge))
        bench.on_click(lay, self._lay)
        bench.on_click(fill, self._fill)
        bench.on_click(close, lambda: bench.edit(None))
        for field in (self.bearing, self.spacing):
            field.text.returnPressed.connect(lay.click)
        bench.editing.connect(lambda editor: self.setVisible(editor is self))

    def pick(self, picker: QAbstractButton) -> None:
        bench, plan = self._bench, self._bench.plans.current()
        bench.plans.refuse_ungraded(plan)
        if BLOCKS.name not in bench.plans.shown_layers(plan):
            text = tr("{plan} has no blocks. Fill an area, or design it again.")
            raise InputError(text.format(plan=plan.name))
        tool = ClickTool(bench.canvas, lambda point: (bench.feature_at(plan, [BLOCKS.name], point) or (None, None))[1])
        bench.take_up(
            tool, picker, tr("Click a block of {plan}.").format(plan=plan.name), self._open, follows_plan=False
        )

    def _open(self, point: QgsGeometry) -> None:
        bench, plan = self._bench, self._bench.plans.current()
        if (found := bench.feature_at(plan, [BLOCKS.name], point)) is None:
            raise InputError(tr("There is no block of {plan} there. Click among its laterals.").format(plan=plan.name))
        block, shape = found
        self._block = str(block["id"])
        self.title.setText(tr("Block {block} of {plan}").format(block=self._block, plan=plan.name))
        for field, column in ((self.bearing, "bearing"), (self.spacing, "spacing_m")):
            field.show_value(None, bench.workspace.units)
            value = plain_value(block[column])
            field.show_fallback(value and round(value, 1 if field is self.bearing else 3))
        bench.edit(self, shape)
        self.bearing.setFocus()

    def _pick_edge(self, picker: QAbstractButton) -> None:
        layers = self._bench.plans.shown_layers(self._bench.plans.current())
        take_bearing(self._bench, picker, [layers.get(BOUNDARY.name)], self.bearing.set_value)

    def _lay(self) -> None:
        settings = {"bearing": self.bearing.value(), "fixed_spacing": self.spacing.value()}
        if all(value is None for value in settings.values()):
            raise InputError(tr("Type another bearing or spacing for the block, or click an edge."))
        self._bench.plans.lay_block(self._bench.plans.current(), self._block, settings)

    def _fill(self) -> None:
        spacing = self.spacing.number()
        bearing = self.bearing.number()
        if spacing is None or bearing is None:
            raise InputError(tr("Type a bearing and a spacing for the block."))
        step = tr("Fill block {block} again").format(block=self._block)
        self._bench.edits.change(step, lambda draft: draft.refill(self._block, spacing, bearing, stagger=True))
