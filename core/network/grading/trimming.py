"""Cutting back the routes that cannot work, and saying where and why."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..lines import as_shapes, points_at
from ..model import Cut, Route
from ..tree import RouteTree

JUST_ABOVE = 0.3  # metres beyond a cut, where its route can be told from a receiver or a feeder

NO_COVER = "the ground beyond is too low for it to have its cover and still fall to the outlet"
NO_GROUND = "the DEM has no heights beyond"
NO_CLEARANCE = "it can pass neither over nor under the existing main there, and still have its cover"
NO_SIZE = "no pipe that is large enough for the flow from beyond has its cover"


@dataclass(frozen=True)
class Stop:
    """How much of a route can work, in metres from its mouth, and the rule that it breaks beyond."""

    kept_m: float
    rule: str
    reason: str


def as_cuts(stops: Mapping[int, Stop], tree: RouteTree, given: Sequence[Route]) -> Iterator[Cut]:
    """The tree has joined and renumbered the routes that were given, so each is found again by its place."""
    shapes = as_shapes([route.xy[::-1] for route in given])
    search = shapely.STRtree(shapes)
    for index, stop in stops.items():
        if _is_lost_anyway(index, stops, tree):
            continue
        kept = max(stop.kept_m, 0.0)
        at, beyond = points_at(tree.routes[index].xy[::-1], np.array([kept, kept + JUST_ABOVE]))
        route = int(search.nearest(shapely.Point(beyond)))
        kept = shapes[route].project(shapely.Point(at))
        yield Cut(route, given[route].kind, kept, float(at[0]), float(at[1]), stop.rule, stop.reason)


def _is_lost_anyway(index: int, stops: Mapping[int, Stop], tree: RouteTree) -> bool:
    while (receiver := tree.receiver(index)) is not None:
        if receiver in stops and stops[receiver].kept_m < tree.joins_at[index]:
            return True
        index = receiver
    return False
