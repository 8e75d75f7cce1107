"""Setting the level of every route, from the outlets up."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...progress import Progress
from ...site.demand import Demand
from ..catalogue import Catalogue
from ..costs.prices import Price, PriceList
from ..gradeline import highest_below, least_grade, lowest_above, rise_along
from ..model import Laid
from .corridor import Corridors
from .economy import GRADE_BREAK, GRADE_STEP, cheapest_sizes, grade_needed
from .sizing import never_shrinking
from .straight_grades import thread

SPARE_DEPTH = 0.6  # metres that a pipe may lie deeper than it must, to save a grade break
CLOSELY = 0.22  # likewise, where depth costs more than the breaks do
A_LITTLE_DEEP = 0.1
UNCHANGED = 1e-4  # metres
OFF_THE_LIMIT = 0.02  # metres kept above the greatest depth where there is room


@dataclass(frozen=True, eq=False)
class Levels:
    """By station. `grade` is that of the reach above the station; at a route's head, of the reach below."""

    invert: Floats
    grade: Floats
    breaks: Mask


@dataclass(frozen=True)
class _Stretch:
    """A part of a route that is to have one size. Arrays are by station, and `grade` is the least that it may have."""

    distance: Floats
    ground: Floats
    grade: Floats
    low: Floats
    high: Floats

    def threaded(self, low: Floats, high: Floats, start: float, joined: bool) -> tuple[list[int], Floats]:
        """From `start`: exactly, if it is `joined` to a stretch below, and otherwise from no lower."""
        rise = rise_along(self.distance, self.grade)
        high = np.maximum(highest_below(high, rise), start + rise)
        low = np.maximum(np.minimum(lowest_above(low, rise), high), start + rise)
        if joined:
            low[0] = high[0] = start
        return thread(self.distance, low, high, self.grade)


def grade_routes(
    corridors: Corridors,
    flow: Floats,
    smallest: Ints,
    demand: Demand,
    catalogue: Catalogue,
    progress: Progress,
    prices: PriceList | None = None,
) -> Levels:
    """Each reach gets at least the grade that its cheapest size needs, and the cover for that size.

    Without `prices`, depth is free and each pipe is as small as its fall allows.
    """
    tree, stations, least = corridors.tree, corridors.stations, least_grade(corridors.settings)
    prices = prices or PriceList(tuple(Price("pipe", size.inside_mm, size.inside_mm) for size in catalogue.sizes))
    largest = never_shrinking(tree, stations, catalogue.size_for(flow, least, smallest[stations.route]))
    corridors.choose_sides(demand, catalogue.diameters[largest])
    highest = corridors.highest(demand, catalogue.diameters[smallest[stations.route]])[0]
    sizes = cheapest_sizes(corridors, flow, largest, smallest, highest, catalogue, prices)
    highest, tolerable = corridors.highest(demand, catalogue.diameters[sizes])
    grades, steepened = _within_the_fall(
        corridors, highest, grade_needed(flow, sizes, catalogue, least), sizes >= largest
    )
    tolerable, highest = np.where(steepened < highest - 1e-9, steepened, tolerable), steepened
    floor = corridors.lowest + np.minimum(OFF_THE_LIMIT, (highest - corridors.lowest) / 4)
    break_price = GRADE_BREAK * float(prices.pipe(1000 * catalogue.diameters[smallest.min()]))

    levels = Levels(np.empty(len(flow)), np.empty(len(flow)), np.zeros(len(flow), dtype=bool))
    for index, span in enumerate(stations.spans):
        if index % 200 == 0:
            progress(index / len(stations.spans), "Grading and sizing")
        start = corridors.start_level(index, levels.invert)
        steeper = span.start + 1 + np.flatnonzero(np.diff(grades[span.start : span.stop - 1]) > 1e-12)
        for first, last in pairwise([span.start, *steeper, span.stop - 1]):
            own, joined = slice(first, last + 1), first > span.start
            stretch = _Stretch(
                stations.distance[own], stations.ground[own], grades[own].copy(), floor[own], highest[own]
            )
            stretch.grade[-1] = stretch.grade[-2]
            ceiling, laid = stretch.high, None
            if not (steeper.size or tree.feeders[index]):
                stretch = _for_size(stretch, start, flow[own], range(smallest[index], sizes[first]), catalogue)
                ceiling, laid = tolerable[own], tree.routes[index].laid
            kept = laid and _as_before(laid, stretch, start, ceiling)
            breaks, invert = kept or _best_runs(stretch, start, joined, ceiling, prices, break_price)
            slopes = np.maximum(np.diff(invert[breaks]) / np.diff(stretch.distance[breaks]), least)
            levels.invert[own], levels.breaks[own][breaks], start = invert, True, invert[-1]
            levels.grade[own] = np.r_[np.repeat(slopes, np.diff(breaks)), slopes[-1]]
    return levels


def _within_the_fall(corridors: Corridors, highest: Floats, grades: Floats, largest: Mask) -> tuple[Floats, Floats]:
    """The grades, and the highest levels that they allow. The largest pipe gets only the fall that there is."""
    least, route = least_grade(corridors.settings), corridors.stations.route
    while True:
        steepened, steep = corridors.below(highest, grades), largest & (grades > least * 1.001)
        short = np.diff(steepened) < grades[:-1] * np.diff(corridors.stations.distance) - 1e-6
        steep &= np.isin(route, route[:-1][short & (np.diff(route) == 0)])
        if not steep.any():
            return grades, steepened
        grades = np.where(steep, np.maximum(np.minimum(grades, grades[steep].max() / GRADE_STEP), least), grades)


def _for_size(stretch: _Stretch, start: float, flow: Floats, smaller: range, catalogue: Catalogue) -> _Stretch:
    """A long lateral keeps the smallest size for which its corridor has enough fall."""
    low = np.maximum(stretch.low, stretch.high - SPARE_DEPTH)
    for size in smaller:
        grade = np.maximum(catalogue.grade_for(size, flow), stretch.grade)
        rise = rise_along(stretch.distance, grade)
        if (lowest_above(np.r_[max(low[0], start), low[1:]], rise) <= stretch.high + 1e-9).all():
            return replace(stretch, grade=grade)
    return stretch


def _as_before(laid: Laid, stretch: _Stretch, start: float, tolerable: Floats) -> tuple[list[int], Floats] | None:
    """The runs that a route had, if it starts from the same level and they still keep its corridor and its grade."""
    distance = stretch.distance
    if abs(laid.start - start) > UNCHANGED or abs(laid.distance[-1] - distance[-1]) > UNCHANGED:
        return None
    breaks = np.unique(distance.searchsorted(laid.distance - UNCHANGED).clip(max=len(distance) - 1))
    levels = np.interp(distance[breaks], laid.distance, laid.invert)
    invert = np.interp(distance, distance[breaks], levels) + max(start - levels[0], 0.0)
    steep_enough = np.diff(invert) >= (1 - 5e-7) * stretch.grade[:-1] * np.diff(distance)
    within = (stretch.low - UNCHANGED <= invert) & (invert <= tolerable + UNCHANGED)
    return (breaks.tolist(), invert) if steep_enough.all() and within.all() else None


def _best_runs(
    stretch: _Stretch, start: float, joined: bool, tolerable: Floats, prices: PriceList, break_price: float
) -> tuple[list[int], Floats]:
    """Few straight runs, or more that follow the ground closely, whichever costs less."""
    steps = np.diff(stretch.distance)

    def cost(found: tuple[list[int], Floats]) -> float:
        return float(prices.extra_depth(stretch.ground - found[1])[1:] @ steps) + break_price * len(found[0])

    def within(depth: float, high: Floats) -> tuple[list[int], Floats]:
        return stretch.threaded(np.maximum(stretch.low, stretch.high - depth), high, start, joined)

    best = within(SPARE_DEPTH, stretch.high)
    if cost(best) > cost((best[0], stretch.high - CLOSELY / 2)) + break_price:
        return min(best, within(CLOSELY, tolerable), key=cost)
    # Give up a few centimetres on either side if that saves a break.
    if len(best[0]) > 2 and len((wider := within(SPARE_DEPTH + A_LITTLE_DEEP, tolerable))[0]) < len(best[0]):
        return min(best, wider, key=cost)
    return best
