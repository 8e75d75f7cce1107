"""Putting a drop structure where a pipe could come down only in a dive."""

from dataclasses import replace

import numpy as np

from ..limits import SHORTEST_GRADE, TEES_APART
from ..lines import part
from ..model import PlannedStructure, Route
from ..stations import Stations
from ..structure_kinds import DROP_STRUCTURE
from ..tree import RouteTree, make_tree
from .levels import Levels
from .profiles import dives

NEARLY = 0.1  # metres
DROP = PlannedStructure(DROP_STRUCTURE.name)


def with_drops(tree: RouteTree, stations: Stations, levels: Levels) -> RouteTree | None:
    """The tree with each route that dives split in two there, so that the upper part may end above the lower."""
    at = np.flatnonzero(levels.breaks)
    diving = dives(stations.axis[at], levels.invert[at], stations.ground[at]) & (np.diff(stations.route[at]) == 0)
    places: dict[int, float] = {}
    for run in np.flatnonzero(diving).tolist():
        index = int(stations.route[at[run]])
        fixed = tree.routes[index].fixed
        place = _place_in(slice(at[run], at[run + 1] + 1), index, tree, stations, levels)
        if place and not (fixed.grade or fixed.depth):
            places.setdefault(index, place)
    if not places:
        return None
    routes = list(tree.routes)
    for index, place in places.items():
        lower, upper = _split(routes[index], float(tree.lengths[index]), place)
        routes[index] = lower
        for feeder in tree.feeders[index]:
            if tree.joins_at[feeder] > place:
                routes[feeder] = replace(routes[feeder], drains_to=len(routes))
        routes.append(replace(upper, drains_to=index))
    return make_tree(routes, list(tree.outlets.values()))


def _place_in(dive: slice, index: int, tree: RouteTree, stations: Stations, levels: Levels) -> float | None:
    """The distance from the mouth at which the pipe has room both at the level of the dive's top and at its foot."""
    distance, invert = stations.distance[dive], levels.invert[dive]
    too_high = np.maximum(invert[-1] - levels.limits.possible[dive], 0.0)
    too_low = np.maximum(levels.limits.lowest[dive] - invert[0], 0.0)
    fittings = np.r_[0.0, tree.joins_at[tree.feeders[index]], tree.lengths[index]]
    clear = np.abs(distance[:, None] - fittings).min(axis=1) >= TEES_APART / 2
    if DROP in tree.routes[index].structures:
        clear &= distance >= SHORTEST_GRADE
    lost = np.where(clear, too_high + too_low, np.inf)
    return float(distance[lost.argmin()]) if lost.min() < invert[-1] - invert[0] - NEARLY else None


def _split(route: Route, length: float, place: float) -> tuple[Route, Route]:
    below = route.intercepted_lps * place / length
    lower = replace(route, xy=part(route.xy, length - place, length), intercepted_lps=below, laid=None)
    upper = replace(lower, xy=part(route.xy, 0.0, length - place), intercepted_lps=route.intercepted_lps - below)
    return lower, replace(upper, structures=(DROP,))
