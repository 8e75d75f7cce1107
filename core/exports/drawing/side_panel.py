"""The north arrow, scale bar, legend and totals beside a map."""

import math

import numpy as np
import shapely
from pyproj import Geod

from ...readers.layers.crs import longitude_latitude
from .legend import Legend
from .lettering import shortened, text_width, wrapped
from .plan_map import PlanMap
from .scales import round_down, scale_name
from .sheet import BLACK, CENTRE, RIGHT, SMALL, Box, Sheet, line_height
from .view import View

PANEL_WIDTH = 62.0  # mm
_SIZE = 6.5  # points


def draw_side_panel(sheet: Sheet, box: Box, plan: PlanMap, view: View, legend: Legend, *, printed: bool) -> None:
    """A picture that is not `printed` has no fixed size, so it states no scale."""
    _north_arrow(sheet, box.left + 8.5, box.top - 10, _true_north(plan, view) + view.turn)
    _scale_bar(sheet, Box(box.left + 20, box.top - 18, box.right - 4, box.top), plan, view, printed)
    top = box.top - 21
    bottom = box.bottom
    if legend.notice:
        lines = wrapped(legend.notice, box.width - 3, _SIZE, True)
        boxed = Box(box.left, bottom, box.right, bottom + len(lines) * line_height(_SIZE) + 3)
        sheet.outline(boxed.shape, BLACK, 0.3)
        sheet.paragraph(lines, box.left + 1.5, boxed.top - 1.5, _SIZE, bold=True)
        bottom = boxed.top + 2
    pitch = float(np.clip((top - bottom) / (len(legend.entries) + len(legend.totals) + 2), 2.6, 4.6))
    sheet.text(legend.title, box.left, top - pitch / 2, 8, bold=True)
    for draw_sample, name, amount in legend.entries:
        top -= pitch
        draw_sample(sheet, Box(box.left, top - 0.85 * pitch, box.left + 8, top - 0.15 * pitch))
        room = box.width - 11 - text_width(amount, _SIZE)
        sheet.text(shortened(name, room, _SIZE), box.left + 10, top - pitch / 2, _SIZE)
        sheet.text(amount, box.right, top - pitch / 2, _SIZE, align=RIGHT)
    top -= pitch / 2
    for name, amount in legend.totals:
        top -= pitch
        sheet.text(name, box.left, top - pitch / 2, _SIZE, bold=True)
        sheet.text(amount, box.right, top - pitch / 2, _SIZE, bold=True, align=RIGHT)


def _true_north(plan: PlanMap, view: View) -> float:
    """Anticlockwise from grid north, in radians."""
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
    edges = box.left + np.linspace(0, length / per_millimetre, 5)
    level = box.bottom + 7
    sheet.fill([shapely.box(edges[n], level, edges[n + 1], level + 1.4) for n in (0, 2)], BLACK)
    sheet.outline(shapely.box(edges[0], level, edges[-1], level + 1.4), BLACK, 0.15)
    for x, text in zip(edges[::2], ("0", f"{length / 2:g}", f"{length:g} {measures.unit}"), strict=True):
        sheet.text(text, x, level - 2, SMALL, align=CENTRE)
    if printed:
        sheet.text(scale_name(view.ratio, measures.system), box.left, box.top - 2.5, 9, bold=True)
        sheet.text("when printed at full size", box.left, box.top - 6.3, SMALL)
