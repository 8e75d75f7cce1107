"""Setting the level of every route, from the outlets up."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...progress import Progress
from ...site.demand import Demand
from ..catalogue import Catalogue
from ..costs.prices import Price, PriceList
from ..gradeline import MARGIN, least_grade, lowest_above, rise_along
from ..limits import RISER_DROP
from .corridor import Corridors
from .economy import GRADE_BREAK, GRADE_STEP, cheapest_sizes, grade_needed
from .profiles import SPARE_DEPTH, Limits, RouteProfile
from .sizing import SizeRange
from .straight_grades import Runs

OFF_THE_LIMIT = 0.02  # metres kept above the greatest depth where there is room


@dataclass(frozen=True, eq=False)
class Levels:
    """By station. `grade` is that of the reach above the station; at a route's head, of the reach below."""

    invert: Floats
    grade: Floats
    breaks: Mask
    limits: Limits


def grade_routes(
    corridors: Corridors,
    flow: Floats,
    allowed: SizeRange,
    demand: Demand,
    catalogue: Catalogue,
    progress: Progress,
    prices: PriceList | None = None,
) -> Levels:
    """Each reach gets at least the grade that its cheapest size needs, and the cover for that size.

    Without `prices`, depth is free and each pipe is as small as its fall allows.
    """
    tree, stations = corridors.tree, corridors.stations
    prices = prices or PriceList(tuple(Price("pipe", size.inside_mm, size.inside_mm) for size in catalogue.sizes))
    sizes, grades, limits = _sizes_and_limits(corridors, flow, allowed, demand, catalogue, prices)
    break_price = GRADE_BREAK * float(prices.pipe(1000 * catalogue.diameters[allowed.smallest.min()]))
    mouths = np.array([span.start for span in stations.spans])
    rise = stations.rise(grades)

    invert, breaks = np.empty(len(flow)), np.zeros(len(flow), dtype=bool)
    for index, (route, span) in enumerate(zip(tree.routes, stations.spans, strict=True)):
        if index % 200 == 0:
            progress(index / len(stations.spans), "Grading and sizing")
        start, feeders = corridors.start_level(index, invert), tree.feeders[index]
        profile = RouteProfile(
            stations.distance[span],
            stations.ground[span],
            grades[span],
            rise[span] - rise[span.start],
            start,
            limits.along(span),
            prices,
            break_price,
            stations.joins[feeders] - span.start,
            limits.wanted[mouths[feeders]],
        )
        runs: Runs | None = profile.straight() if route.fixed.grade else None
        if not (runs or feeders):
            profile = _for_size(profile, flow[span], range(allowed.smallest[index], sizes[span.start]), catalogue)
            runs = profile.as_before(route.laid) if route.laid else None
        runs = runs or profile.best_runs(start + RISER_DROP - MARGIN if _may_need_riser(corridors, index) else np.inf)
        invert[span] = runs.invert
        breaks[span][runs.breaks] = True
    return Levels(invert, _grades(corridors, invert, breaks), breaks, limits)


def _sizes_and_limits(
    corridors: Corridors, flow: Floats, allowed: SizeRange, demand: Demand, catalogue: Catalogue, prices: PriceList
) -> tuple[Ints, Floats, Limits]:
    """By station: the cheapest size, the grade that it needs, and the corridor that is left to it."""
    tree, stations = corridors.tree, corridors.stations
    largest = allowed.carrying(tree, stations, flow, corridors.grade, catalogue)
    corridors.narrow_for(demand, catalogue.diameters[largest])
    smallest = allowed.smallest[stations.route]
    highest, tolerable = corridors.highest(demand, catalogue.diameters[smallest])
    sizes = cheapest_sizes(corridors, flow, largest, allowed.smallest, highest, catalogue, prices)
    if (sizes != smallest).any():
        highest, tolerable = corridors.highest(demand, catalogue.diameters[sizes])
    needed = grade_needed(flow, sizes, catalogue, least_grade(corridors.settings))
    is_straight = np.array([bool(route.fixed.grade) for route in tree.routes])[stations.route]
    needed = np.where(is_straight, corridors.grade, needed)
    grades, wanted = _within_the_fall(corridors, highest, needed, (sizes >= largest) & ~is_straight)
    has_feeders = np.array([bool(feeders) for feeders in tree.feeders])[stations.route]
    limits = Limits(
        corridors.lowest,
        corridors.lowest + np.minimum(OFF_THE_LIMIT, (wanted - corridors.lowest) / 4),
        wanted,
        np.where(has_feeders | (wanted < highest - 1e-9), wanted, tolerable),
        np.maximum(corridors.possible(catalogue.diameters[sizes], grades), wanted),
    )
    return sizes, grades, limits


def _within_the_fall(corridors: Corridors, highest: Floats, grades: Floats, largest: Mask) -> tuple[Floats, Floats]:
    """The grades, and the highest levels that they allow. The largest pipe gets only the fall that there is."""
    least, stations = least_grade(corridors.settings), corridors.stations
    while True:
        steepened = corridors.below(highest, grades)
        short = (np.diff(steepened) < grades[:-1] * stations.run - 1e-6) & (stations.run > 0)
        steep = largest & (grades > least * 1.001) & np.isin(stations.route, stations.route[:-1][short])
        if not steep.any():
            return grades, steepened
        grades = np.where(steep, np.maximum(np.minimum(grades, grades[steep].max() / GRADE_STEP), least), grades)


def _may_need_riser(corridors: Corridors, index: int) -> bool:
    route, outlet = corridors.tree.routes[index], corridors.tree.outlet(index)
    return not route.structures and (outlet is None or outlet.max_diameter_mm is not None)


def _for_size(profile: RouteProfile, flow: Floats, smaller: range, catalogue: Catalogue) -> RouteProfile:
    """A long lateral keeps the smallest size for which its corridor has enough fall."""
    for size in smaller:
        grade = np.maximum(catalogue.grade_for(size, flow), profile.grade)
        rise = rise_along(profile.distance, grade)
        low = np.maximum(profile.limits.floor, profile.limits.wanted - SPARE_DEPTH)
        if (np.maximum(lowest_above(low, rise), profile.start + rise) <= profile.limits.wanted + 1e-9).all():
            return replace(profile, grade=grade, rise=rise)
    return profile


def _grades(corridors: Corridors, invert: Floats, breaks: Mask) -> Floats:
    stations, at = corridors.stations, np.flatnonzero(breaks)
    slopes = np.diff(invert[at]) / np.diff(stations.axis[at])
    run = np.cumsum(breaks) - 1
    run[[span.stop - 1 for span in stations.spans]] -= 1
    return np.maximum(slopes[run], corridors.grade)
