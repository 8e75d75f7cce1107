"""Contours at round levels of the unit and datum in which a plan is drawn."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...site.limits import refuse_beyond
from ...site.model import Site
from ...site.terrain import Terrain
from ..display.measures import Measures
from .scales import round_up

MOST_LEVELS = 22
MOST_TYPED_LEVELS = 1000
LEAST_INTERVAL = 0.1  # metres
SMOOTHING = 3.0  # metres; furrows must not make the lines ragged
REACH = 20.0  # metres beyond the boundary
SHORTEST = 25.0  # metres


@dataclass(frozen=True)
class Contours:
    """The lines are in metres; their levels and the interval are as shown."""

    interval: float
    lines: np.ndarray
    levels: np.ndarray


def contours_of(site: Site, measures: Measures) -> Contours:
    return contours_around(site.boundary, site.terrain, measures)


def contours_around(field: BaseGeometry, terrain: Terrain, measures: Measures, step: float | None = None) -> Contours:
    """`step` is the interval in metres. Without it, a round one is chosen."""
    rows, columns = terrain.heights.shape
    x, y = (
        terrain.west + (np.arange(columns) + 0.5) * terrain.cell,
        terrain.north - (np.arange(rows) + 0.5) * terrain.cell,
    )
    shown = shapely.buffer(field, REACH).simplify(1.0)
    heights = np.where(np.isfinite(terrain.heights), measures.level(terrain.smoothed(SMOOTHING)), np.nan)
    shapely.prepare(shown)
    known = heights[shapely.contains_xy(shown, x[None, :], y[:, None]) & np.isfinite(heights)]
    if not known.size or min(rows, columns) < 2:
        return Contours(0.0, np.array([], dtype=object), np.array([]))
    interval = round_up(max(np.ptp(known) / MOST_LEVELS, measures.length(LEAST_INTERVAL)))
    if step:
        interval = round(measures.length(step), 6)
        refuse_beyond(MOST_TYPED_LEVELS, np.ptp(known) / interval, "That interval gives {} levels", "Widen it.")
    tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(heights), line_type="Separate")
    wanted = interval * np.arange(np.ceil(known.min() / interval), known.max() / interval)
    traced = [(level, shapely.linestrings(line)) for level in wanted for line in tracer.lines(level) if len(line) > 1]
    whole = shapely.simplify(np.array([line for _, line in traced], dtype=object), 0.2)
    lines, source = shapely.get_parts(shapely.intersection(whole, shown), return_index=True)
    kept = shapely.length(lines) > SHORTEST
    return Contours(interval, lines[kept], np.array([level for level, _ in traced])[source[kept]])
