"""The sizes that carry the flows along the routes. Flows are in l/s; sizes are indices into the catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...settings import Settings
from ..catalogue import Catalogue
from ..model import Kind, Route
from ..stations import Stations
from ..tree import RouteTree

SHORTEST_PIECE = 40.0  # metres of one size that are worth a coupling
SHED_MARGIN = 0.05  # of the flow, shed besides the excess: the pipes that stay take up some of the land that is let go
CLEAR_OF_JUNCTIONS = 0.7  # metres between a change of size and a junction


@dataclass(frozen=True, eq=False)
class SizeRange:
    """By route, the sizes that it may have. Both are the same where the designer fixed one."""

    smallest: Ints
    largest: Ints

    @classmethod
    def of(cls, routes: Sequence[Route], catalogue: Catalogue, settings: Settings) -> "SizeRange":
        by_kind = {kind: (catalogue.smallest(kind, settings), len(catalogue.sizes) - 1) for kind in Kind}
        typed = {route.fixed.size: (catalogue.named(route.fixed.size),) * 2 for route in routes if route.fixed.size}
        return cls(*np.array([typed.get(route.fixed.size, by_kind[route.kind]) for route in routes]).T)

    def carrying(self, tree: RouteTree, stations: Stations, flow: Floats, grade: Floats, catalogue: Catalogue) -> Ints:
        """By station, the smallest allowed size that carries its flow and that no larger one drains into."""
        size = catalogue.size_for(flow, grade, self.smallest[stations.route])
        for index, span in reversed(list(enumerate(stations.spans))):
            size[span] = np.minimum(np.maximum.accumulate(size[span][::-1])[::-1], self.largest[index])
            if tree.receiver(index) is not None:
                size[stations.joins[index]] = max(size[stations.joins[index]], size[span.start])
        return size


def piece_starts(distance: Floats, size: Ints, largest_fitting: Ints, junctions: Floats) -> list[int]:
    """The stations of one route at which a piece of a smaller size begins, the mouth first.

    A larger size is carried on upstream rather than leave a short piece, as far as its cover allows.
    """
    starts = [0]
    while size[starts[-1]] > size[-1]:
        start = starts[-1]
        earliest = int(np.argmax(size < size[start]))
        too_shallow = largest_fitting[earliest:] < size[start]
        latest = earliest + int(too_shallow.argmax()) - 1 if too_shallow.any() else len(distance)
        change = max(earliest, min(int(np.searchsorted(distance, distance[start] + SHORTEST_PIECE)), latest))
        while change < len(distance) and (np.abs(junctions - distance[change]) < CLEAR_OF_JUNCTIONS).any():
            change += 1
        shortest = CLEAR_OF_JUNCTIONS if too_shallow.any() else SHORTEST_PIECE
        if change >= len(distance) or distance[-1] - distance[change] < shortest:
            break
        starts.append(change)
    return starts


def least_below(tree: RouteTree, stations: Stations, values: NDArray[Any]) -> NDArray[Any]:
    """By station, the least of the values from there down to the outlet."""
    least = values.copy()
    for index, span in enumerate(stations.spans):
        if tree.receiver(index) is not None:
            least[span.start] = min(least[span.start], least[stations.joins[index]])
        least[span] = np.minimum.accumulate(least[span])
    return least


def excess_flow(
    tree: RouteTree, stations: Stations, flow: Floats, grade: Floats, largest_fitting: Ints, catalogue: Catalogue
) -> Floats:
    """The flow beyond what the largest size that has its cover can carry; negative where there is room.

    A pipe may not drain into a smaller one, so the limit at a shallow place holds for all that lies above it.
    """
    limit = least_below(tree, stations, largest_fitting)
    return flow - catalogue.capacity(np.maximum(limit, 0), grade) * (1 + 1e-5)


def relief(
    tree: RouteTree, stations: Stations, flow: Floats, grade: Floats, largest_fitting: Ints, catalogue: Catalogue
) -> dict[int, float]:
    """How much of which routes to keep, so that every flow fits a size that has its cover."""
    excess = excess_flow(tree, stations, flow, grade, largest_fitting, catalogue)
    keep: dict[int, float] = {}
    relieved: set[int | None] = set()
    # Upper routes go first, since relieving one may be enough for those below it.
    for index in np.unique(stations.route[excess > 0])[::-1].tolist():
        if index not in relieved:
            span = stations.spans[index]
            highest = span.start + np.flatnonzero(excess[span] > 0)[-1]
            # All of the excess below can be shed here too, but no more than passes here.
            _shed(
                tree, stations, flow, index, min(excess[span].max() + SHED_MARGIN * flow[highest], flow[highest]), keep
            )
            route: int | None = index
            while route is not None:
                relieved.add(route := tree.receiver(route))
    return keep


def _shed(tree: RouteTree, stations: Stations, flow: Floats, index: int, excess: float, keep: dict[int, float]) -> None:
    """Give up the furthest pipes that bring this much flow to a route."""
    span = stations.spans[index]
    station = span.start + np.flatnonzero(flow[span] >= excess)[-1]
    for feeder in tree.feeders[index]:
        if stations.joins[feeder] == station and flow[stations.spans[feeder].start] >= excess:
            _shed(tree, stations, flow, feeder, excess, keep)
            return
    keep[index] = min(keep.get(index, np.inf), stations.distance[station] - 1.0)
