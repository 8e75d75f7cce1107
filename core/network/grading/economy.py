"""The cheapest sizes for a tree of mains. A smaller pipe needs a steeper grade, and so costs depth further down.

Dynamic programming from the heads down. At each point it keeps every way of laying all that lies upstream which is not
both dearer and deeper than another of the same size.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints
from ...settings import Settings
from ..catalogue import Catalogue
from ..costs.prices import PriceList
from ..gradeline import least_grade
from ..model import Kind, Route
from ..structure_kinds import Duty
from .corridor import Corridors

STEP = 30.0  # Metres between the points at which the size may change.
ALIKE = 0.02  # Metres. Of two ways whose levels differ by less, the dearer is dropped.
GRADE_BREAK = 12.0  # Metres of the smallest pipe that it is worth to save a contractor one.
GRADE_STEP = 1.3
ROOM = 0.06  # Metres kept above the lowest level, since a corridor of no height takes many grade breaks.


@dataclass(frozen=True)
class _Ways:
    """By way: the size here, the highest level that it allows here, its cost so far, and the ways that it came from."""

    size: Ints
    level: Floats
    cost: Floats
    sources: tuple[tuple["_Ways", Ints], ...] = ()
    stations: slice | None = None  # Those that its last step laid.

    def pruned(self) -> "_Ways":
        order = np.lexsort((self.cost, -np.floor(np.minimum(self.level, 1e6) / ALIKE), self.size))
        cost = self.cost[order] - self.size[order] * (np.ptp(self.cost) + 1)
        kept = order[cost < np.r_[np.inf, np.minimum.accumulate(cost)[:-1]]]
        sources = tuple((ways, index[kept]) for ways, index in self.sources)
        return _Ways(self.size[kept], self.level[kept], self.cost[kept], sources, self.stations)


def grade_needed(flow: Floats, size: Ints, catalogue: Catalogue, least: float) -> Floats:
    """Rounded up to a few steps, since a grade that followed the flow would break at every junction."""
    steps = np.log(np.maximum((flow / catalogue.capacity(size, least)) ** 2, 1.0)) / np.log(GRADE_STEP)
    return least * GRADE_STEP ** np.ceil(steps)


def cheapest_sizes(
    corridors: Corridors,
    flow: Floats,
    largest: Ints,
    smallest: Ints,
    highest: Floats,
    catalogue: Catalogue,
    prices: PriceList,
) -> Ints:
    """By station, for the reach above it. `largest` is the size on the least grade, which laterals keep."""
    tree, spans, sizes = corridors.tree, corridors.stations.spans, largest.copy()
    search = _Search(corridors, flow, largest, highest, catalogue, prices)
    mouths: dict[int, _Ways] = {}
    for index, route in reversed(list(enumerate(tree.routes))):
        is_free = route.kind is not Kind.LATERAL and not route.fixed.grade
        if is_free and largest[spans[index].start] > smallest[index]:
            joining = [each for each in tree.feeders[index] if each in mouths and not tree.routes[each].is_freed]
            others = [each for each in tree.feeders[index] if each not in joining]
            mouths[index] = search.down(
                index, int(smallest[index]), [(each, mouths.pop(each)) for each in joining], others
            )
    waiting = []
    for index, ways in mouths.items():
        deeper = _price_of_a_metre_deeper(tree.routes[index], flow[spans[index].start], prices, corridors.settings)
        waiting.append((ways, int((ways.cost - deeper * ways.level).argmin())))
    while waiting:
        ways, way = waiting.pop()
        if ways.stations:
            sizes[ways.stations] = ways.size[way]
        waiting += [(source, int(index[way])) for source, index in ways.sources]
    return sizes


def _price_of_a_metre_deeper(route: Route, flow_lps: float, prices: PriceList, settings: Settings) -> float:
    """What the structures at a route's mouth cost more for each metre that it arrives below its receiver."""

    def price(invert: float) -> float:
        return sum(
            prices.structure(each.type, Duty(flow_lps, invert, 0.0, each.figures), 0.0, settings)
            for each in route.structures
        )

    return price(-1.0) - price(0.0) if route.is_freed else 0.0


class _Search:
    def __init__(
        self,
        corridors: Corridors,
        flow: Floats,
        largest: Ints,
        highest: Floats,
        catalogue: Catalogue,
        prices: PriceList,
    ) -> None:
        self.stations, self.flow, self.largest, self.highest = corridors.stations, flow, largest, highest
        self.lowest, self.catalogue, self.prices = corridors.lowest, catalogue, prices
        self.change = prices.junction(1000 * catalogue.diameters) + GRADE_BREAK * prices.pipe(
            1000 * catalogue.diameters[0]
        )
        self.top = corridors.highest_top
        self.least, self.per_metre = least_grade(corridors.settings), prices.pipe(1000 * catalogue.diameters)

    def down(self, route: int, smallest: int, joining: list[tuple[int, _Ways]], others: list[int]) -> _Ways:
        """The ways at a route's mouth, given those of its branches. `others` feed it at their largest size."""
        stations, span = self.stations, self.stations.spans[route]
        least_size = np.full(span.stop - span.start, smallest)
        np.maximum.at(
            least_size,
            stations.joins[others] - span.start,
            [self.largest[stations.spans[each].start] for each in others],
        )
        distance = stations.distance[span]
        marks = span.start + distance.searchsorted(np.arange(0, distance[-1], STEP))
        marks = np.unique([*marks, span.stop - 1, *(stations.joins[each] for each, _ in joining)])
        ways = _Ways(np.array([smallest]), self.highest[marks[-1:]], np.zeros(1))
        for high, low in pairwise([marks[-1], *marks[::-1]]):
            ways = self._laid(ways, low, high, int(least_size[low - span.start : high - span.start + 1].max()))
            for branch in (ways_up for each, ways_up in joining if stations.joins[each] == low):
                ways = _joined(ways, branch)
        return ways

    def _laid(self, ways: _Ways, low: int, high: int, least_size: int) -> _Ways:
        """From station `high` down to `low`, in each size that may follow each way."""
        sizes, along = np.arange(least_size, max(self.largest[low], least_size) + 1), slice(low, high + 1)
        distance = self.stations.distance[along] - self.stations.distance[low]
        grade = grade_needed(self.flow[low], sizes, self.catalogue, self.least)
        rise = grade[:, None] * distance
        highest = np.minimum(self.highest[along], self.top[along] - self.catalogue.diameters[sizes, None])
        way, each = np.nonzero(np.minimum(ways.size, sizes[-1])[:, None] <= sizes)
        level = np.minimum(ways.level[way] - rise[each, -1], (highest - rise).min(axis=1)[each])
        lowest = (self.lowest[along] - rise).max(axis=1)[each]
        # Where none fits, as under a pipe that cannot work, the highest is kept.
        fits = (level >= lowest + ROOM) | (level - lowest >= (level - lowest).max() - 1e-9)
        depth = np.nan_to_num(self.stations.ground[low] - level)
        cost = ways.cost[way] + distance[-1] * (self.per_metre[sizes[each]] + self.prices.extra_depth(depth))
        cost += self.change[sizes[each]] * (sizes[each] != ways.size[way])
        found = _Ways(sizes[each[fits]], level[fits], cost[fits], ((ways, way[fits]),), slice(low, max(high, low + 1)))
        return found.pruned()


def _joined(one: _Ways, other: _Ways) -> _Ways:
    first, second = np.indices((len(one.size), len(other.size))).reshape(2, -1)
    size, level = np.maximum(one.size[first], other.size[second]), np.minimum(one.level[first], other.level[second])
    return _Ways(size, level, one.cost[first] + other.cost[second], ((one, first), (other, second))).pruned()
