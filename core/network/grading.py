"""Setting the level of every route, from the outlets up."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..progress import Progress
from ..site.demand import Demand
from .catalogue import Catalogue
from .corridor import Corridors, highest_below, least_grade, lowest_above
from .runs import thread
from .sizing import never_shrinking

SPARE_DEPTH = 0.6  # metres that a pipe may lie deeper than it must, to save a grade break
A_LITTLE_DEEP = 0.1
OFF_THE_LIMIT = 0.02  # metres kept above the greatest depth where there is room


@dataclass(frozen=True, eq=False)
class Levels:
    """By station. `grade` is that of the reach above the station; at a route's head, of the reach below."""

    invert: Floats
    grade: Floats
    breaks: Mask


def grade_routes(
    corridors: Corridors, flow: Floats, smallest: Ints, demand: Demand, catalogue: Catalogue, progress: Progress
) -> Levels:
    """Cover is allowed for the size that the least grade would need, so no size chosen later can undo the levels."""
    tree, stations, least = corridors.tree, corridors.stations, least_grade(corridors.settings)
    largest = never_shrinking(tree, stations, catalogue.size_for(flow, least, smallest[stations.route]))
    highest, tolerable = corridors.highest(demand, catalogue.diameters[largest])
    floor = corridors.lowest + np.minimum(OFF_THE_LIMIT, (highest - corridors.lowest) / 4)
    floor = np.maximum(floor, highest - SPARE_DEPTH)
    wider_floor = np.maximum(corridors.lowest, highest - SPARE_DEPTH - A_LITTLE_DEEP)

    levels = Levels(np.empty(len(flow)), np.empty(len(flow)), np.zeros(len(flow), dtype=bool))
    for index, span in enumerate(stations.spans):
        if index % 200 == 0:
            progress(index / len(stations.spans), "Grading and sizing")
        distance, low, high = stations.distance[span], floor[span], highest[span]
        start = corridors.start_level(index, levels.invert)
        low[0] = max(low[0], start)
        # The smallest size for which the corridor has enough fall, or else the least grade.
        for size in range(smallest[index], largest[span.start]):
            grade = np.maximum(catalogue.grade_for(size, flow[span]), least)
            rise = np.r_[0.0, np.cumsum(grade[:-1] * np.diff(distance))]
            steep_low = lowest_above(low, rise)
            if (steep_low <= high + 1e-9).all():
                low, high = steep_low, highest_below(high, rise)
                break
        else:
            grade, rise = np.full(len(distance), least), corridors.rise[span]
            low = lowest_above(low, rise)
        breaks, invert = thread(distance, np.minimum(low, high), high, grade)
        if len(breaks) > 2:
            # Give up a few centimetres on either side if that saves a break.
            low = lowest_above(np.r_[max(wider_floor[span.start], start), wider_floor[span][1:]], rise)
            high = high if tree.feeders[index] else highest_below(tolerable[span], rise)
            if len((wider := thread(distance, np.minimum(low, high), high, grade))[0]) < len(breaks):
                breaks, invert = wider
        slopes = np.maximum(np.diff(invert[breaks]) / np.diff(distance[breaks]), least)
        levels.invert[span], levels.breaks[span][breaks] = invert, True
        levels.grade[span][:-1], levels.grade[span.stop - 1] = np.repeat(slopes, np.diff(breaks)), slopes[-1]
    return levels
