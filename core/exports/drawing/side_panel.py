"""The north arrow, scale bar, legend and totals beside a map."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely
from pyproj import Geod

from ...network.model import Kind
from ...network.quantities import pipe_lengths
from ...readers.crs import longitude_latitude
from .. import symbols
from .lettering import shortened, text_width, wrapped
from .notes import REMINDER, fault_notice
from .plan_map import BOUNDARY_DASHES, EXISTING_DASHES, PlanMap, View, fault_shape, flow_arrows, outlet_shape
from .scales import round_down, scale_name
from .sheet import BLACK, CENTRE, RIGHT, SMALL, WHITE, Box, Sheet, line_height

PANEL_WIDTH = 62.0  # mm
_SIZE = 6.5  # points
_Entry = tuple[Callable[[Box], object], str, str]  # How to draw the sample, its name, and a figure.


def draw_side_panel(sheet: Sheet, box: Box, plan: PlanMap, view: View, *, printed: bool) -> None:
    """A picture that is not `printed` has no fixed size, so it states no scale."""
    design, measures = plan.design, plan.measures
    _north_arrow(sheet, box.left + 5, box.top - 10, _true_north(plan, view))
    _scale_bar(sheet, Box(box.left + 15, box.top - 18, box.right - 4, box.top), plan, view, printed)
    top = box.top - 21
    if notice := fault_notice(design):
        top = sheet.paragraph(wrapped(notice, box.width, 8, True), box.left, top, 8, symbols.PROBLEM, True) - 2
    bottom = box.bottom
    if printed:
        lines = wrapped(REMINDER, box.width - 3, _SIZE, True)
        reminder = Box(box.left, bottom, box.right, bottom + len(lines) * line_height(_SIZE) + 3)
        sheet.outline(reminder.shape, BLACK, 0.3)
        sheet.paragraph(lines, box.left + 1.5, reminder.top - 1.5, _SIZE, bold=True)
        bottom = reminder.top + 2
    totals = [
        ("All pipe", measures.show_length(sum(pipe.length for pipe in plan.pipes), 0)),
        ("Field", measures.show_area(design.site.boundary.area / 1e4)),
        ("Served", measures.show_area(design.served_ha)),
    ]
    entries = list(_legend(sheet, plan, printed))
    pitch = float(np.clip((top - bottom) / (len(entries) + len(totals) + 2), 2.6, 4.6))
    sheet.text("Legend", box.left, top - pitch / 2, 8, bold=True)
    for draw_sample, name, amount in entries:
        top -= pitch
        draw_sample(Box(box.left, top - 0.85 * pitch, box.left + 8, top - 0.15 * pitch))
        room = box.width - 11 - text_width(amount, _SIZE)
        sheet.text(shortened(name, room, _SIZE), box.left + 10, top - pitch / 2, _SIZE)
        sheet.text(amount, box.right, top - pitch / 2, _SIZE, align=RIGHT)
    top -= pitch / 2
    for name, amount in totals:
        top -= pitch
        sheet.text(name, box.left, top - pitch / 2, _SIZE, bold=True)
        sheet.text(amount, box.right, top - pitch / 2, _SIZE, bold=True, align=RIGHT)


def _legend(sheet: Sheet, plan: PlanMap, printed: bool) -> Iterator[_Entry]:
    def line(colour: str, width: float, dashes: tuple[float, ...] = (), arrow: bool = False) -> Callable[[Box], None]:
        def draw(box: Box) -> None:
            points = np.array([(box.left, box.bottom + box.height / 2), (box.right, box.bottom + box.height / 2)])
            sheet.lines([points], colour, width, dashes)
            sheet.fill(flow_arrows(points, width) if arrow else [], colour)

        return draw

    def patch(colour: str, *hatching: bool) -> Callable[[Box], None]:
        def draw(box: Box) -> None:
            sheet.fill(box.shape, WHITE if hatching else colour)
            for rising in hatching:
                sheet.hatch(box.shape, colour, rising=rising)
            sheet.outline(box.shape, colour if hatching else symbols.SOIL_EDGE, 0.12)

        return draw

    def marker(shape_at: Callable[[float, float], object], colour: str) -> Callable[[Box], None]:
        return lambda box: sheet.fill(shape_at(box.left + box.width / 2, box.bottom + box.height / 2), colour)

    design, measures, site = plan.design, plan.measures, plan.design.site
    lengths = {(row.kind, row.size): row.length_m for row in pipe_lengths(design.network)}
    for (kind, size), symbol in plan.symbols.items():
        sample = line(symbol.colour, symbol.width, arrow=kind is not Kind.LATERAL)
        yield sample, symbol.label, measures.show_length(lengths[kind, size], 0)
    yield marker(outlet_shape, symbols.OUTLET), "Outlet", ""
    if design.network.problems:
        yield marker(fault_shape, symbols.PROBLEM), "Fault (F)", ""
    if site.existing_mains:
        yield line(symbols.EXISTING_MAIN, 0.7, EXISTING_DASHES), "Existing main", ""
    if site.canals:
        yield line(symbols.CANAL, 1.0), "Canal", ""
    yield line(symbols.BOUNDARY, 0.35, BOUNDARY_DASHES), "Field boundary", ""
    if len(plan.contours.lines):
        yield line(symbols.CONTOUR, 0.1), f"Contours every {plan.contours.interval:g} {measures.unit}", ""
    if plan.soils:
        yield line(symbols.SOIL_EDGE, 0.15, (0.9, 0.5)), "Soil unit (S) and its spacing" if printed else "Soil unit", ""
    for each in plan.classes:
        yield patch(each.colour), each.label, ""
    if not all(group.drained for group in plan.soils):
        yield patch(symbols.NO_LATERALS), "Soil that gets no laterals", ""
    if plan.undrained:
        area = measures.show_area(sum(land.area for *_, land in plan.undrained) / 1e4)
        yield patch(symbols.UNDRAINED, True), "Undrained (U)" if printed else "Undrained", area
    if not site.keep_out.is_empty:
        yield patch(symbols.KEPT_OUT, True, False), "Kept out", ""


def _true_north(plan: PlanMap, view: View) -> float:
    """Anticlockwise from the top of the sheet, in radians."""
    frame = plan.design.site.frame
    x, y = (np.array([view.centre, np.add(view.centre, (0, 100))]) / frame.metres_per_unit).T
    longitude, latitude = longitude_latitude(frame.crs, x, y)
    bearing = Geod(ellps="WGS84").inv(longitude[0], latitude[0], longitude[1], latitude[1])[0]
    return math.radians(bearing)


def _north_arrow(sheet: Sheet, x: float, y: float, turn: float) -> None:
    def at(*points: complex) -> np.ndarray:
        turned = np.array(points) * np.exp(1j * turn)
        return np.c_[x + turned.real, y + turned.imag]

    sheet.fill(shapely.Polygon(at(5j, -2.2 - 6j, -3.5j)), BLACK)
    sheet.outline(shapely.Polygon(at(5j, -2.2 - 6j, -3.5j, 2.2 - 6j)), BLACK, 0.2)
    letter_x, letter_y = at(7.5j)[0]
    sheet.text("N", letter_x, letter_y, 9, bold=True, align=CENTRE)


def _scale_bar(sheet: Sheet, box: Box, plan: PlanMap, view: View, printed: bool) -> None:
    measures = plan.measures
    per_millimetre = measures.length(view.ratio / 1000)
    length = round_down(box.width * per_millimetre, (1, 2, 3, 4, 5))
    edges, level = box.left + np.linspace(0, length / per_millimetre, 5), box.bottom + 7
    sheet.fill([shapely.box(edges[n], level, edges[n + 1], level + 1.4) for n in (0, 2)], BLACK)
    sheet.outline(shapely.box(edges[0], level, edges[-1], level + 1.4), BLACK, 0.15)
    for x, text in zip(edges[::2], ("0", f"{length / 2:g}", f"{length:g} {measures.unit}"), strict=True):
        sheet.text(text, x, level - 2, SMALL, align=CENTRE)
    if printed:
        sheet.text(scale_name(view.ratio, measures.system), box.left, box.top - 2.5, 9, bold=True)
        sheet.text("when printed at full size", box.left, box.top - 6.3, SMALL)
