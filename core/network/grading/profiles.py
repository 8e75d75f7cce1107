"""Choosing the straight runs of one route: cheap, with no short grade and no dive. Arrays run from its mouth up."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..costs.prices import PriceList
from ..gradeline import highest_below, lowest_above
from ..limits import LEAST_DIVE, RISER_DROP, SHORTEST_GRADE, STEEPEST_DIVE
from ..model import Laid
from .straight_grades import Lane, Runs

SPARE_DEPTH = 0.6  # metres that a pipe may lie deeper than it must, to save a grade break
CLOSELY = 0.22  # likewise, where depth costs more than the breaks do
A_LITTLE_DEEP = 0.1
UNCHANGED = 1e-4  # metres
DEEPER_FOR_A_RISER = 0.03  # metres that a lateral may lie deeper on average, to do without one
RISER_TROUBLE = 0.5  # of a grade break: what a riser costs the crew besides its price
DEPTH_PRICE = 0.01  # of a grade break, for each metre of lateral and each metre that it lies below its drain depth


@dataclass(frozen=True)
class _Opening:
    """How far a corridor is opened around a short grade or a dive, in metres."""

    along: float
    down: float
    up: float


SLIGHT_OPENINGS = (_Opening(20, 0.0, 0.03), _Opening(np.inf, 0.0, 0.01), _Opening(20, 0.15, 0.06))
WIDE_OPENINGS = (_Opening(40, 0.6, 0.15), _Opening(np.inf, 1.2, 0.08), _Opening(60, 1.2, 0.3))


@dataclass(frozen=True, eq=False)
class Limits:
    """The levels of a route's corridor, from the lowest up."""

    lowest: Floats
    floor: Floats  # A little off that limit.
    wanted: Floats
    tolerable: Floats  # Worth rising to, to save a grade break.
    possible: Floats  # Worth rising to, to save a short grade.

    def along(self, span: slice) -> "Limits":
        return Limits(self.lowest[span], self.floor[span], self.wanted[span], self.tolerable[span], self.possible[span])


@dataclass(frozen=True, eq=False)
class RouteProfile:
    """`start` is the level of its receiver. `feeder_levels` are those at which pipes would like to join at `joins`."""

    distance: Floats
    ground: Floats
    grade: Floats  # The least that the reach above each station may have.
    rise: Floats  # At that grade, from the mouth.
    start: float
    limits: Limits
    prices: PriceList
    break_price: float
    joins: Ints
    feeder_levels: Floats

    def as_before(self, laid: Laid) -> Runs | None:
        """The runs that it had, if it starts from the same level and they still keep its corridor and its grade."""
        distance = self.distance
        if abs(laid.start - self.start) > UNCHANGED or abs(laid.distance[-1] - distance[-1]) > UNCHANGED:
            return None
        breaks = np.unique(distance.searchsorted(laid.distance - UNCHANGED).clip(max=len(distance) - 1))
        levels = np.interp(distance[breaks], laid.distance, laid.invert)
        invert = np.interp(distance, distance[breaks], levels) + max(self.start - levels[0], 0.0)
        steep_enough = np.diff(invert) >= (1 - 5e-7) * np.diff(self.rise)
        within = (self.limits.floor - UNCHANGED <= invert) & (invert <= self.limits.tolerable + UNCHANGED)
        return Runs(breaks.tolist(), invert) if steep_enough.all() and within.all() else None

    def straight(self) -> Runs:
        """At exactly its grade."""
        return Runs([0, len(self.distance) - 1], max(self.start, self.limits.wanted[0]) + self.rise)

    def best_runs(self, needs_riser_above: float = np.inf) -> Runs:
        """Few straight runs, or more that follow the ground closely, whichever costs less."""
        wanted, tolerable = self.limits.wanted, self.limits.tolerable
        low, high = self._under(SPARE_DEPTH), wanted
        best = self._threaded(low, high)
        count, cost = len(best.breaks) - 1, self._cost(best)
        lies_deep = (wanted - best.invert).max() > CLOSELY / 2
        if lies_deep and cost > self._cost(Runs(best.breaks, wanted - CLOSELY / 2)) + self.break_price:
            other_low, most = self._under(CLOSELY), np.inf
        else:  # Give up a few centimetres on either side if that saves a break.
            other_low, most = self._under(SPARE_DEPTH + A_LITTLE_DEEP), count - 1
        if most:
            other = self._threaded(other_low, tolerable, most)
            if len(other.breaks) - 1 <= most and self._cost(other) < cost:
                best, low, high = other, other_low, tolerable
        if self._flaws(best).any():
            return self._mended(best, low, high)
        return self._without_riser(best, low, high, needs_riser_above)

    def _under(self, depth: float) -> Floats:
        return np.maximum(self.limits.floor, self.limits.wanted - depth)

    def _threaded(self, low: Floats, high: Floats, most: float = np.inf) -> Runs:
        from_start = self.start + self.rise
        high = np.maximum(highest_below(high, self.rise), from_start)
        low = np.maximum(np.minimum(lowest_above(low, self.rise), high), from_start)
        return Lane(self.distance, low, high, self.grade).threaded(most)

    def _cost(self, runs: Runs) -> float:
        by_metre = self.prices.extra_depth(self.ground - runs.invert)
        cost = self.break_price * len(runs.breaks)
        if len(self.joins):
            cost += self._risers(self.feeder_levels - runs.invert[self.joins])
        else:
            by_metre += DEPTH_PRICE * self.break_price * (self.limits.wanted - runs.invert)
        return float(cost + by_metre[1:] @ (self.distance[1:] - self.distance[:-1]))

    def _risers(self, drops: Floats) -> float:
        return float(self.prices.riser(drops).sum() + RISER_TROUBLE * self.break_price * (drops > RISER_DROP).sum())

    def _flaws(self, runs: Runs, ends: bool = True) -> Mask:
        """By run, whether it is a dive, or short. One at the `ends` may be let be short."""
        distance, invert = self.distance[runs.breaks], runs.invert[runs.breaks]
        is_short = distance[1:] - distance[:-1] < SHORTEST_GRADE
        if not ends or len(is_short) == 1:
            is_short[0] = is_short[-1] = False
        return is_short | dives(distance, invert, self.ground[runs.breaks])

    def _mended(self, runs: Runs, low: Floats, high: Floats) -> Runs:
        """With the corridor opened around the flaws no further than it takes, or else with the fewest of them.

        A short grade at an end, where the machine stands anyway, is not worth much depth.
        """
        limits, best = self.limits, runs
        for opening in (*SLIGHT_OPENINGS, *WIDE_OPENINGS):
            if opening in WIDE_OPENINGS and not self._flaws(best, ends=False).any():
                break
            near = np.zeros(len(low), dtype=bool)
            for run in np.flatnonzero(self._flaws(runs)).tolist():
                first, last = self.distance[runs.breaks[run : run + 2]]
                near |= (self.distance >= first - opening.along) & (self.distance <= last + opening.along)
            opened_low = np.maximum(limits.lowest, self._under(SPARE_DEPTH) - opening.down)
            opened_high = np.minimum(limits.possible, limits.wanted + opening.up)
            low = np.where(near, np.minimum(low, opened_low), low)
            high = np.where(near, np.maximum(high, opened_high), high)
            runs = self._threaded(low, high)
            if not self._flaws(runs).any():
                return runs
            best = min(best, runs, key=lambda each: (self._flaws(each, ends=False).sum(), self._flaws(each).sum()))
        return best

    def _without_riser(self, runs: Runs, low: Floats, high: Floats, highest_mouth: float) -> Runs:
        """A pipe that arrives a little too high for a plain junction comes down to it, if that takes little depth."""
        if not (low[0] <= highest_mouth < runs.invert[0]):
            return runs
        lower = self._threaded(low, np.concatenate([[highest_mouth], high[1:]]))
        deeper = float(np.mean(runs.invert - lower.invert))
        saved = self._risers(runs.invert[:1] - highest_mouth + RISER_DROP)
        is_cheap = deeper <= DEEPER_FOR_A_RISER and self._cost(lower) <= self._cost(runs) + saved
        return lower if is_cheap and not self._flaws(lower).any() else runs


def dives(distance: Floats, invert: Floats, ground: Floats) -> Mask:
    """By run between these points, whether it falls so much more steeply than the ground that it needs a drop."""
    fall = invert[1:] - invert[:-1]
    depth_gained = fall - np.maximum(ground[1:] - ground[:-1], 0.0)
    return depth_gained > np.maximum(LEAST_DIVE, STEEPEST_DIVE * (distance[1:] - distance[:-1]))
