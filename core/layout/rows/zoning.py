"""Which pattern of rows goes where."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, Ints, Mask
from ..land.collectors import Collector
from ..objective import ANOTHER_BEARING, DOWN_STEEP_LAND
from ..plots import Plots
from .bearings import contour_patterns, straight_patterns
from .patterns import Pattern, StraightRows
from .row_survey import RowSurvey

Zoning = list[tuple[Pattern, Mask]]
"""Patterns, each with the plots that it is to serve."""

MAINS_IN_A_ROW = 4.0  # With its size, its slant and its way to the outlet, a main costs this many times the least.
HILLSIDE = 0.5  # Where more than this share of a field is steep, curved rows are tried for all of it.
NEARLY_ALL = 0.97  # Of a field: so much must curved rows cover.
SMALLEST_ZONE = 35.0  # Metres over which the steep-land rule is evened out, so that a zone has room for its rows.
SEAM = 1.0  # Metres of lateral that each metre of a seam between zones costs, in mains and in ends that overlap.


def zonings(plots: Plots, standing: Sequence[Collector], count: int) -> list[Zoning]:
    """The most promising first. Each has one main bearing, but for steep land and the designer's blocks."""
    ground, free, given = plots.ground, np.arange(plots.count + 1) < plots.count, list[tuple[Pattern, Mask]]()
    for block in ground.site.blocks:
        if block.bearing is not None:
            own = free & np.append(shapely.intersects_xy(block.area, plots.x, plots.y), False)
            given += [(straight_patterns(ground, block.bearing)[0], own)] if own.any() else []
            free = free & ~own
    if not free.any():
        return [given]
    straight = straight_patterns(ground, ground.settings.bearing)
    if ground.settings.bearing is not None:
        return [[*given, (straight[0], free)]]
    steep = ground.is_steep(plots.x, plots.y)
    curved = contour_patterns(ground, plots.x, plots.y, plots.area) if ground.settings.pattern == "auto" else []
    others, quick = [*straight, *curved], ground.settings.search == "quick" and not ground.site.own_mains
    tried = [each for each in straight if each.with_an_edge or not quick] + curved * bool(steep.mean() > HILLSIDE)
    surveys = [RowSurvey(plots, pattern, free, rough=True) for pattern in _across(tried, ground.site.own_mains)]
    surveys = [
        each for each in surveys if each.pattern in straight or np.mean(each.cell[free] < each.size) > NEARLY_ALL
    ]
    leads = [survey.pattern for survey in sorted(surveys, key=_promise, reverse=True)] or straight
    leads = _varied(leads, [shapely.LineString(each.xy) for each in standing])[:count]
    downhill = _downhill(plots, others) * free[:-1] if steep.any() else np.zeros((len(others), 1))
    return [[*given, *_around_steep_land(plots, others, downhill, others.index(lead), free)] for lead in leads]


def _varied(leads: list[Pattern], standing: Sequence[shapely.LineString]) -> list[Pattern]:
    """Whatever their promise, the best that can end in a ditch comes first, and the best along an edge is tried."""
    to_ditch = sorted(_across(leads, standing), key=lambda lead: not lead.with_an_edge)[:1] if standing else []
    along_an_edge = [lead for lead in leads if lead.with_an_edge][:1]
    straight = [lead for lead in leads if isinstance(lead, StraightRows)]
    return list(dict.fromkeys([*to_ditch, leads[0], *along_an_edge, *straight]))


def _across(patterns: list[Pattern], mains: Sequence[shapely.LineString]) -> list[Pattern]:
    """Those whose rows cross these lines well."""
    if not mains:
        return patterns
    lines = [shapely.get_coordinates(shapely.segmentize(main, 10)) for main in mains]
    crossed = np.array([sum(np.nansum(np.abs(np.diff(each.locate(*xy.T)[0]))) for xy in lines) for each in patterns])
    return [pattern for pattern, width in zip(patterns, crossed, strict=True) if width >= 0.75 * crossed.max()]


def _promise(survey: RowSurvey) -> float:
    """What a pattern would gain if each row could have its mains wherever they suited it best, one after another."""
    objective, (rows, stations), size = survey.ground.objective, survey.shape, survey.size
    longest = int(min(survey.ground.settings.max_lateral_length / survey.station_step, stations))
    laterals, price = survey.laterals(longest), MAINS_IN_A_ROW * survey.row_step * float(objective.main_carrying(0.0))
    served, total, mouth, each = np.zeros(survey.shape, dtype=bool), 0.0, np.arange(2 * size), np.arange(rows)
    worth = survey.worth.reshape(survey.shape) * survey.open
    while True:
        both = np.r_[served.ravel(), served.ravel()[::-1], True]
        room = np.minimum.accumulate(np.where(both, np.arange(len(both)), len(both))[::-1])[::-1][1:] - mouth - 1
        at = mouth, np.clip(room, 0, longest)
        gain, length = (
            np.array([t[at][:size], t[at][: size - 1 : -1]]).reshape(2, rows, -1)
            for t in (laterals.gain, laterals.length)
        )
        gain = (gain.sum(axis=0) + worth) * ~served * survey.open
        best = gain.argmax(axis=1)
        pays, away = gain[each, best] > price, np.arange(stations) - best[:, None]
        if not pays.any():
            return total
        served |= pays[:, None] & (away <= length[0, each, best, None]) & (-away <= length[1, each, best, None])
        total += float((gain[each, best] - price) @ pays)


def _downhill(plots: Plots, patterns: Sequence[Pattern]) -> Floats:
    """By pattern and plot, the metres of lateral that it costs to break the rule for steep land, or to have no rows."""
    found, raster = [], plots.raster
    for pattern in patterns:
        across, along = pattern.locate(plots.x, plots.y)
        no_row = ~np.isfinite(across) | (pattern.stretch(np.nan_to_num(across), along) == 0)
        grid = np.zeros(raster.size, dtype=np.float32)
        grid[plots.cells] = DOWN_STEEP_LAND * plots.ground.runs_downhill(plots.x, plots.y, *pattern.heading(along))
        grid[plots.cells] *= plots.laterals[:-1]
        even = ndimage.gaussian_filter(grid.reshape(raster.shape), SMALLEST_ZONE / 2 / raster.cell, truncate=2.5)
        found.append(np.where(no_row, np.inf, even.ravel()[plots.cells]))
    return np.minimum(found, 1e6)


def _around_steep_land(plots: Plots, patterns: Sequence[Pattern], downhill: Floats, lead: int, free: Mask) -> Zoning:
    """Other patterns take the patches on which they save more than their bearing and their seams cost."""
    chosen, cost = np.full(plots.count, lead), downhill[lead].copy()
    while cost.sum() > ANOTHER_BEARING:
        patches = [_patches(plots, cost - own) for own in downhill]
        best = int(
            np.argmax([saving - ANOTHER_BEARING * (index not in chosen) for index, (saving, _) in enumerate(patches)])
        )
        saving, taken = patches[best]
        if saving <= ANOTHER_BEARING * (best not in chosen):
            break
        chosen[taken], cost[taken] = best, downhill[best, taken]
    return [
        (patterns[index], free & np.append(chosen == index, False))
        for index in dict.fromkeys([lead, *np.unique(chosen)])
        if (free[:-1] & (chosen == index)).any()
    ]


def _patches(plots: Plots, saving: Floats) -> tuple[float, Ints]:
    """The plots of the patches whose saving pays for their seams, and what is left of it."""
    grid = np.zeros(plots.raster.size, dtype=bool)
    grid[plots.cells] = saving > 0.05 * plots.laterals[:-1]
    patch = ndimage.label(grid.reshape(plots.raster.shape))[0].ravel()[plots.cells]
    net = np.bincount(patch, saving) - SEAM * 4 * np.sqrt(np.bincount(patch) * plots.area)
    net[0] = 0
    return float(net[net > 0].sum()), np.flatnonzero(net[patch] > 0)
