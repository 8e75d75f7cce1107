"""Threading a corridor with few straight runs, none of them short if that can be helped.

From each of a few trial points, the slopes that stay inside the corridor form a cone that narrows with distance. The
run that gets furthest is kept, and the next trial points lie along it: the window method for minimum-link paths of
Imai and Iri, with the window sampled.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..limits import SHORTEST_GRADE

TRIALS = np.linspace(1.0, 0.0, 9)
LIFTS = 2
NOTABLE_LIFT = 0.02  # metres
SLACK = 1e-9  # metres, for rounding where the corridor has no height at all
GRADE_SLACK = 1e-10  # for rounding along a run that is held at exactly the least grade
LONG_ENOUGH = SHORTEST_GRADE + 0.01
_LAST_RESORT = 1e6  # Taken off the merit of a choice that makes a run short.
_EACH = np.arange(len(TRIALS))


@dataclass(frozen=True, eq=False)
class Runs:
    """The stations at which straight runs begin and end, and the level at every station."""

    breaks: list[int]
    invert: Floats


@dataclass(frozen=True, eq=False)
class Lane:
    """Arrays are by station. `grade` is the least that the reach above it may have.

    Both `low` and `high` must rise at least that fast, so that no point between them is a dead end.
    """

    distance: Floats
    low: Floats
    high: Floats
    grade: Floats

    def threaded(self, most: float = np.inf) -> Runs:
        """The fewest runs, and those as high as they go. If they are more than `most`, they are left where they are."""
        breaks, levels = self._fewest_runs()
        if len(breaks) == 2:
            return Runs(breaks, self._pivoted(np.interp(self.distance, self.distance[breaks], levels)))
        for _ in range(LIFTS if len(breaks) - 1 <= most else 0):
            if not self._lift(breaks, levels):
                break
        return Runs(breaks, np.interp(self.distance, self.distance[breaks], levels))

    def _fewest_runs(self) -> tuple[list[int], list[float]]:
        distance, low, high = self.distance, self.low, self.high
        last = len(distance) - 1
        breaks: list[int] = []
        levels: list[float] = []
        at = np.zeros(len(TRIALS), dtype=np.intp)
        level = low[0] + TRIALS * (high[0] - low[0])
        while True:
            reach, flattest, steepest = self._cones(at, level)
            length = distance[reach] - distance[at]
            is_short = length < LONG_ENOUGH
            if reach.max() == last:
                end = level + steepest * length
                area = (level + end) * length
                if breaks:
                    area += (levels[-1] + level) * (distance[at] - distance[breaks[-1]]) - _LAST_RESORT * is_short
                best = int(np.where(reach == last, area, -np.inf).argmax())
                return [*breaks, int(at[best]), last], [*levels, level[best], max(end[best], low[last])]
            best = int((reach - _LAST_RESORT * is_short).argmax())
            start, stop = int(at[best]), int(reach[best])
            breaks.append(start)
            levels.append(level[best])
            # Hug the side towards which the corridor turns.
            rising = low[stop + 1] > levels[-1] + steepest[best] * (distance[stop + 1] - distance[start])
            slope = steepest[best] if rising else flattest[best]
            earliest = max(start + (stop - start) // 10, int(distance.searchsorted(distance[start] + LONG_ENOUGH)))
            at = stop - ((1 - TRIALS) * max(stop - earliest, 0)).astype(np.intp)
            level = np.minimum(np.maximum(levels[-1] + slope * (distance[at] - distance[start]), low[at]), high[at])

    def _cones(self, at: Ints, level: Floats) -> tuple[Ints, Floats, Floats]:
        """For each trial point, the furthest station that one run can reach, and the range of slopes that reach it."""
        first = int(at[-1]) + 1
        run = self.distance[first:] - self.distance[at][:, None]
        passed = int(at[0]) + 1 - first  # Only so many stations lie behind any of the points.
        behind = run[:, :passed] <= 0
        run[:, :passed][behind] = 1.0
        flattest = self.low[first:] - (level + SLACK)[:, None]
        flattest /= run
        np.maximum(flattest, self.grade[first - 1 : -1], out=flattest)
        steepest = self.high[first:] - (level - SLACK)[:, None]
        steepest /= run
        flattest[:, :passed][behind] = -np.inf
        steepest[:, :passed][behind] = np.inf
        np.maximum.accumulate(flattest, axis=1, out=flattest)
        np.minimum.accumulate(steepest, axis=1, out=steepest)
        reach = np.maximum(first - 1 + (flattest <= steepest).sum(axis=1), at + 1)
        flat, steep = flattest[_EACH, reach - first], steepest[_EACH, reach - first]
        return reach, flat, np.maximum(flat, steep)

    def _pivoted(self, line: Floats) -> Floats:
        """A single run, turned about the point at which it touches the ceiling so that its middle comes up."""
        at = int((self.high - line).argmin())
        run = self.distance - self.distance[at]
        run[at] = 1.0
        to_high, to_low = (self.high - line[at]) / run, (self.low - line[at]) / run
        run[at] = 0.0
        slope = (line[-1] - line[0]) / (run[-1] - run[0])
        if run[-1] < -run[0]:
            slope = min(slope, max(to_high[:at].max(), to_low[at + 1 :].max(initial=0.0), self.grade[:-1].max()))
        else:
            slope = max(slope, min(to_high[at + 1 :].min(), to_low[:at].min(initial=np.inf)))
        return line[at] + slope * run

    def _lift(self, breaks: list[int], levels: list[float]) -> bool:
        """The fewest runs tend to lie needlessly deep, so move each break to where it raises its two runs the most.

        The result is whether any moved far enough to give its neighbours more room.
        """
        before = levels.copy()
        levels[-1] = max(levels[-1], self._seen_from(breaks[-2], levels[-2], breaks[-1])[1][-1])
        for index in range(len(breaks) - 2, 0, -1):
            below, above = breaks[index - 1], breaks[index + 1]
            lower_floor, lower_ceiling = self._seen_from(below, levels[index - 1], above - 1)
            upper_floor, upper_ceiling = self._seen_from(above, levels[index + 1], below + 1)
            floor = np.maximum(lower_floor, upper_floor[::-1])
            ceiling = np.minimum(lower_ceiling, upper_ceiling[::-1])
            run = self.distance[below + 1 : above] - self.distance[below]
            both = self.distance[above] - self.distance[below]
            gain = ceiling - run * ((levels[index + 1] - levels[index - 1]) / both)
            gain[: run.searchsorted(LONG_ENOUGH)] -= _LAST_RESORT
            gain[run.searchsorted(both - LONG_ENOUGH) :] -= _LAST_RESORT
            gain[ceiling < floor - GRADE_SLACK * run] = -np.inf
            if gain[best := int(gain.argmax())] > -np.inf:
                breaks[index], levels[index] = below + 1 + best, ceiling[best]
        levels[0] = max(levels[0], self._seen_from(breaks[1], levels[1], 0)[1][-1])
        return max(abs(new - old) for new, old in zip(levels, before, strict=True)) > NOTABLE_LIFT

    def _seen_from(self, at: int, level: float, to: int) -> tuple[Floats, Floats]:
        """The lowest and highest levels that a straight run from a point can have at each station on to another."""
        stations = slice(at + 1, to + 1) if to > at else slice(at - 1, to - 1 if to else None, -1)
        run = np.abs(self.distance[stations] - self.distance[at])
        least = (self.low[stations] - level) / run
        most = (self.high[stations] - level) / run
        if to > at:
            least = np.maximum(least, self.grade[at:to])
        else:
            most = np.minimum(most, -self.grade[stations])
        return level + run * np.maximum.accumulate(least), level + run * np.minimum.accumulate(most)
