"""Straight legs of main, and what laying one does to a route's cost, level and flow.

A route is followed upstream from the network. Its state is an array whose first axis holds:

COST     money so far, for the smallest main and its depth
LEVEL    the lowest invert that it can have here, and still drain
CREST    the level that it would have if it had kept to the drain depth under the highest ground so far. Where this is
         above the drain depth, the main behind had to lie that much deeper, which is how depth is priced in one pass
TOLL     money for each l/s that enters here, for larger pipe all the way to the outlet
SPARE    the l/s that can still enter here; negative where not even the smallest main has its cover
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..land.ground import OUTLET_ZONE, Ground, running_maximum

COST, LEVEL, CREST, TOLL, SPARE = range(5)
SAMPLE_STEP = 2.0
_FAR_BELOW = -2e4


@dataclass(frozen=True)
class Legs:
    """By leg, but for the last six, which are by sample."""

    length: Floats
    heading: Floats  # East and north in the last axis.
    open: Mask  # All of it lies on land that is open to mains.
    floor: Floats  # The lowest level on arrival that the greatest depth allows.
    ceiling: Floats  # The highest level on leaving at which a pipe of no thickness keeps its cover.
    room: Floats  # The thickest pipe that fits between the greatest depth under its rises and the cover in its dips.
    crest: Floats
    mean_aim: Floats  # Of the drain depth, as a level on leaving.
    low_aim: Floats  # The least of that.
    excess: Floats  # The mean depth beyond the drain depth that its own rises and dips force.
    first: Ints  # Its first sample.
    leg: Ints
    x: Floats
    y: Floats
    along: Floats
    floors: Floats

    def floor_at(self, leg: Ints, along: Floats) -> Floats:
        """The lowest level that the greatest depth allows at these points."""
        count = np.diff(self.first, append=len(self.leg))[leg]
        return self.floors[
            self.first[leg] + np.ceil((count - 1) * np.minimum(along / self.length[leg], 1)).astype(np.intp)
        ]

    def any(self, by_sample: Mask) -> Mask:
        return np.logical_or.reduceat(by_sample, self.first) if len(self.first) else by_sample

    def mean(self, by_sample: Floats) -> Floats:
        return np.bincount(self.leg, by_sample, len(self.first)) / np.diff(self.first, append=len(self.leg))


def survey_legs(
    ground: Ground, start: Floats, end: Floats, from_outlet: Mask | bool = False, step: float = SAMPLE_STEP
) -> Legs:
    length = np.maximum(np.hypot(*(end - start).T), 1e-6)
    heading, count = (end - start) / length[:, None], (length / step).astype(np.intp) + 2
    first, leg = np.cumsum(count) - count, np.repeat(np.arange(len(count)), count)
    along = (np.arange(len(leg)) - first[leg]) * (length / (count - 1))[leg]
    x, y = (start[:, axis][leg] + heading[:, axis][leg] * along for axis in (0, 1))
    height, on_its_land = ground.height(x, y), ground.for_mains.holds(x, y)
    on_its_land &= np.isfinite(height)
    waived = np.broadcast_to(from_outlet, len(count))[leg] & (along < OUTLET_ZONE - step)
    if waived.any():
        on_its_land[waived] = ground.open_near_outlet(x[waived], y[waived], along[waived])
    ruled, last = ~waived & np.isfinite(height), first + count - 1
    level = (
        np.where(ruled, height, _FAR_BELOW) - ground.grade * along
    )  # Less the rise, so that the least grade is flat.
    floor = running_maximum(level - ground.main_depth, leg)
    top = np.where(ruled, level - ground.cover, np.inf)
    aim = ground.aim(x, y, level)
    crest = running_maximum(aim, leg)
    on_arrival = ground.aim(x[last], y[last], np.nan_to_num(height[last])) - ground.grade * length
    aim = np.where(ruled, aim, on_arrival[leg])  # A main need not dive with the bank of the ditch.
    below_later_dips = aim + running_maximum(-aim[::-1], len(count) - leg[::-1])[::-1]
    opened, ceiling, room, low_aim = (
        np.minimum.reduceat([on_its_land, top, top - floor, aim], first, axis=1) if len(leg) else np.zeros((4, 0))
    )
    rise, (mean_aim, excess) = (
        ground.grade * length,
        (np.bincount(leg, each) / count for each in (aim, below_later_dips)),
    )
    arrival = floor[last] + rise, ceiling, room, crest[last] + rise, mean_aim, low_aim, excess
    return Legs(length, heading, opened > 0, *arrival, first, leg, x, y, along, floor + ground.grade * along)


def along_legs(ground: Ground, state: Floats, legs: Legs, index: Ints, haulage: float) -> Floats:
    """The state at the far end of each of these legs. `haulage` is the toll of a metre on the least grade."""
    cost, level, crest, toll, spare = state
    objective, length = ground.objective, legs.length[index]
    rise = ground.grade * length
    room = np.minimum(legs.room[index], legs.ceiling[index] - level)
    higher = np.maximum(crest + rise, legs.crest[index])
    return np.array(
        [
            cost + length * objective.main(np.maximum(crest - legs.mean_aim[index], legs.excess[index])),
            np.maximum(level + rise, legs.floor[index]),
            higher,
            toll + haulage * length * np.sqrt(rise / (higher - crest)),
            np.minimum(spare, objective.capacity(room)),
        ]
    )
