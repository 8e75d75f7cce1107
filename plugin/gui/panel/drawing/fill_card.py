"""Filling an area with parallel laterals."""

from typing import TYPE_CHECKING, Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAbstractButton, QCheckBox

from .....core.errors import InputError
from .....core.units import AREA, HECTARE, LENGTH
from ....text import tr
from ...canvas.map_tools import DrawTool, Highlight
from ...shapes import LINE, POLYGON, bearing_of, refuse_tangles
from ..bench import Bench
from ..fields import NumberField
from ..sketching import pick_edge
from ..widgets import Card, button, label, row

if TYPE_CHECKING:
    from .....core.pipelines.draft import Draft

_ROWS = "#7a3fd1"
_TYPING = 250  # milliseconds that a number must stand before its rows are shown


class FillCard(Card):
    """The rows show on the map before they are laid. The numbers stay for the next area."""

    follows_plan = True

    def __init__(self, bench: Bench, opener: QAbstractButton) -> None:
        super().__init__()
        self._bench = bench
        self._opener = opener
        self._area: Any = None  # This and the guide are in the plan's metres.
        self._guide: Any = None
        self._rows = Highlight(bench.canvas, _ROWS, 2)
        self._guide_mark = Highlight(bench.canvas, "#e0218a", 2)
        self.spacing = NumberField.like("fill_spacing", "fixed_spacing", tr("The distance between the rows"))
        self.bearing = NumberField.like("fill_bearing", "bearing", tr("In degrees clockwise from grid north"))
        self.bearing.unit.hide()
        self.outcome = label()
        self._edge = button("fill_edge", tr("Edge"), tr("Click an edge or a pipe for the rows to run with"), "", True)
        self._line = button("fill_guide", tr("Line"), tr("Draw a line, and offset the rows from it"), "", True)
        whole = button("fill_field", tr("Whole field"), tr("Take the whole field as the area"))
        self._stagger = QCheckBox(tr("Stagger the sides"))
        self._stagger.setObjectName("fill_stagger")
        self._stagger.setToolTip(tr("Shift the rows on one side of a main a little, so that no two tees meet"))
        self._stagger.setChecked(True)
        self._lay = button("fill_lay", tr("Lay the rows"), tr("Lay the rows that the map shows (Enter)"))
        self.rows.add(tr("Spacing"), self.spacing)
        self.rows.add(tr("Bearing (°)"), self.bearing, self._edge, self._line)
        self.rows.add("", self.outcome)
        self.rows.add("", row(whole, self._stagger, None, self._lay))
        self._typing = QTimer(self)
        self._typing.setSingleShot(True)
        self._typing.setInterval(_TYPING)
        self._typing.timeout.connect(self._preview)
        for field in (self.spacing, self.bearing):
            field.changed.connect(self._typing.start)
            field.text.returnPressed.connect(self._lay.click)
        self._stagger.toggled.connect(self._preview)
        self.bearing.text.textEdited.connect(lambda: self._set_guide(None))
        bench.on_click(self._edge, self._pick_edge)
        bench.on_click(self._line, self._draw_guide)
        bench.on_click(whole, lambda: self._set_area(bench.edits.draft().site.boundary), keeps_tool=True)
        bench.on_click(self._lay, self._lay_rows)
        bench.editing.connect(self._note_editor)
        bench.plans.moved_on.connect(self._typing.start)

    def open(self) -> None:
        draft = self._bench.edits.draft()
        units = self._bench.workspace.units
        self.spacing.offer_units(units)
        self._area = None
        self._bench.edit(self)
        self._show_usual(draft)
        self._preview()
        self._draw_area()

    def _note_editor(self, editor: Any) -> None:
        self.setVisible(editor is self)
        if editor is not self:
            self._area = None
            self._set_guide(None)
            self._rows.show(None)

    def _draw_area(self) -> None:
        bench = self._bench
        tool = DrawTool(bench.canvas, POLYGON)
        tool.pointed_out.connect(bench.put_away)
        tool.given_up.connect(bench.put_away)
        hint = tr("Click each corner of the area, and right-click to finish. It may reach beyond the field.")
        bench.take_up(tool, self._opener, hint, self._take_area, once=False, measured=True)

    def _take_area(self, shape: QgsGeometry) -> None:
        refuse_tangles(shape)
        self._set_area(self._bench.frame().shape(shape))

    def _set_area(self, area: Any) -> None:
        bench = self._bench
        self._area = area
        bench.highlight.show(bench.frame().on_map(area))
        self._show_usual(bench.edits.draft())
        self._preview()
        self.spacing.setFocus()
        self.spacing.text.selectAll()
        bench.hinted.emit(tr("Check the rows, and press Enter to lay them. Or draw the area again."))

    def _show_usual(self, draft: "Draft") -> None:
        """The spacing that most of the area's soil has, and the bearing of the area's longest side."""
        import numpy as np
        import shapely

        area = draft.site.boundary if self._area is None else self._area
        soils = draft.site.soils[draft.site.soils["spacing_m"] > 0]
        shares = shapely.area(shapely.intersection(soils.geometry.to_numpy(), area))
        self.spacing.show_fallback(round(float(soils["spacing_m"].iloc[shares.argmax()]), 3) if shares.any() else None)
        corners = shapely.get_coordinates(area.convex_hull.simplify(0.004 * area.length))
        longest = int(np.hypot(*np.diff(corners, axis=0).T).argmax())
        side = shapely.LineString(corners[longest : longest + 2])
        self.bearing.show_fallback(bearing_of(QgsGeometry.fromWkt(side.wkt)))
        if self._guide is not None:
            self.bearing.text.setPlaceholderText(tr("With the line"))

    def _pick_edge(self) -> None:
        bench = self._bench
        draft = bench.edits.draft()
        frame = bench.frame()
        site = draft.site
        edges = [site.boundary, site.keep_out, *(ditch.line for ditch in site.ditches)]
        shapes = [frame.on_map(edge) for edge in edges if not edge.is_empty]
        shapes += [frame.lines_on_map([pipe.vertices]) for pipe in draft.network.pipes]

        def use(bearing: float) -> None:
            self._set_guide(None)
            self.bearing.set_value(bearing)
            self._carry_on()

        pick_edge(bench, self._edge, shapes, lambda _: frame.crs, use)

    def _draw_guide(self) -> None:
        import shapely

        bench = self._bench

        def use(line: QgsGeometry) -> None:
            self.bearing.set_value(None)
            self._set_guide(shapely.get_coordinates(bench.frame().shape(line)))
            self._guide_mark.show(line)
            self._carry_on()

        hint = tr("Click along the line that the rows are to follow, and right-click to finish. It may bend.")
        bench.take_up(DrawTool(bench.canvas, LINE), self._line, hint, use, measured=True)

    def _set_guide(self, guide: Any) -> None:
        self._guide = guide
        self._guide_mark.show(None)

    def _carry_on(self) -> None:
        self._draw_area()
        if self._area is None:
            self._show_usual(self._bench.edits.draft())
        else:
            self._set_area(self._area)

    def _pattern(self) -> dict[str, Any]:
        if (spacing := self.spacing.number()) is None:
            raise InputError(tr("Type the spacing of the rows."))
        course = {"bearing": self.bearing.number()} if self._guide is None else {"guide": self._guide}
        return {"spacing": spacing, "stagger": self._stagger.isChecked(), **course}

    def _preview(self) -> None:
        bench = self._bench
        self._typing.stop()
        self._rows.show(None)
        self._lay.setEnabled(self._area is not None)
        self.outcome.setVisible(self._area is not None)
        if self._area is None or (draft := bench.edits.at_hand()) is None:
            return
        try:
            rows = draft.rows(self._area, **self._pattern())
        except InputError as error:
            self.outcome.setText(bench.in_words(error))
            return
        self._rows.show(bench.frame().lines_on_map(rows))
        units = bench.workspace.units
        text = tr("Laterals: {count}, with {length} of pipe, on {area}.").format(
            count=len(rows),
            length=LENGTH.show(_length(rows), units, 0),
            area=AREA.show(self._area.intersection(draft.site.boundary).area / HECTARE, units),
        )
        self.outcome.setText(text if rows else tr("No row at this bearing can fall to a main or a ditch."))

    def _lay_rows(self) -> None:
        try:
            pattern = self._pattern()
            self._bench.edits.change(tr("Fill an area"), lambda draft: draft.fill(self._area, **pattern))
            self._area = None
            self._bench.highlight.show(None)
            self._preview()
        finally:
            self._draw_area()


def _length(rows: list[Any]) -> float:
    from .....core.network.lines import chainage

    return sum(float(chainage(each)[-1]) for each in rows)
