"""The signs that maps, profiles and legends share. Sizes are millimetres on paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...network.structure_kinds import StructureKind
from ..display import symbols
from .sheet import BLACK, WHITE, Sheet

OUTLET_RADIUS = 1.5
OUTFALL_RADIUS = 1.1
FAULT_RADIUS = 2.0
LARGE_STRUCTURE = 2.6
SMALL_STRUCTURE = 0.9
ARROW_PITCH = 28.0
STATION_TICK = 1.3
DIMENSION = "#a3004f"
_CORNERS = {"triangle": (3, 90), "square": (4, 45), "diamond": (4, 0)}  # How many, and the degrees to the first.


def marker(name: str, point: Any, radius: float) -> BaseGeometry:
    """A triangle, square or diamond; any other is a circle."""
    count, first = _CORNERS.get(name, (24, 0))
    angles = np.radians(first + np.arange(count) * 360 / count)
    return shapely.Polygon(np.c_[np.cos(angles), np.sin(angles)] * radius + point)


def _draw(sheet: Sheet, shape: BaseGeometry, colour: str, edge: str = WHITE) -> BaseGeometry:
    sheet.fill(shape, colour)
    sheet.outline(shape, edge, 0.15)
    return shape


def draw_outlet(sheet: Sheet, point: Any, *, small: bool = False) -> BaseGeometry:
    return _draw(sheet, marker("circle", point, OUTFALL_RADIUS if small else OUTLET_RADIUS), symbols.OUTLET)


def draw_fault(sheet: Sheet, point: Any) -> BaseGeometry:
    return _draw(sheet, marker("triangle", point, FAULT_RADIUS), symbols.PROBLEM)


def draw_structure(sheet: Sheet, point: Any, kind: StructureKind, largest: float = LARGE_STRUCTURE) -> BaseGeometry:
    shape = marker(kind.marker, point, largest if kind.labelled else SMALL_STRUCTURE)
    return _draw(sheet, shape, kind.colour, BLACK if kind.labelled else WHITE)


def draw_corner(sheet: Sheet, point: Any) -> BaseGeometry:
    return _draw(sheet, marker("circle", point, 0.9), WHITE, DIMENSION)


def draw_sealed(sheet: Sheet, lines: Any, colour: str, width: float) -> None:
    """Sealed pipe is drawn hollow."""
    sheet.outline(lines, colour, width + 0.75)
    sheet.outline(lines, WHITE, width + 0.2)


def draw_dimension(sheet: Sheet, start: Floats, end: Floats) -> None:
    """A line with a slanting tick at each end."""
    along = complex(*(end - start))
    tick = 0.8 * along / (abs(along) or 1) * np.exp(0.25j * np.pi)
    ticks = [[point - (tick.real, tick.imag), np.add(point, (tick.real, tick.imag))] for point in (start, end)]
    sheet.lines([[start, end], *ticks], DIMENSION, 0.25)


def draw_station(sheet: Sheet, point: Floats, side: Floats) -> None:
    """A tick across a main, whose normal is `side`."""
    sheet.lines([[point - STATION_TICK * side, point + STATION_TICK * side]], BLACK, 0.2)


def flow_arrows(points: Floats, width: float) -> list[BaseGeometry]:
    """All along a main."""
    line = shapely.LineString(points)
    count = round(line.length / ARROW_PITCH + 0.25)
    return arrows_at([line] * count, (np.arange(count) + 0.5) * line.length / max(count, 1), 0.9 + 0.5 * width)


def arrows_at(lines: Sequence[BaseGeometry] | np.ndarray, places: Floats, half_length: float) -> list[BaseGeometry]:
    """One on each line, pointing the way that it is drawn."""
    if not len(lines):
        return []
    tails, tips = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, places + step))
        for step in (-half_length, half_length)
    )
    sides = (tips - tails)[:, ::-1] * (0.42, -0.42)
    return list(shapely.polygons(np.stack([tips, tails + sides, tails - sides], axis=1)))
