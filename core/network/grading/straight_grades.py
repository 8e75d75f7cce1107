"""Threading a corridor with few straight runs.

From each of a few trial points, the slopes that stay inside the corridor form a cone that narrows with distance. The
run that gets furthest is kept, and the next trial points lie along it: the window method for minimum-link paths of
Imai and Iri, with the window sampled.
"""

import numpy as np

from ...arrays import Floats, Ints

TRIALS = np.linspace(1.0, 0.0, 9)
LIFTS = 2
SLACK = 1e-9  # metres, for rounding where the corridor has no height at all
GRADE_SLACK = 1e-10  # for rounding along a run that is held at exactly the least grade


def thread(distance: Floats, low: Floats, high: Floats, grade: Floats) -> tuple[list[int], Floats]:
    """The stations at which the runs begin and end, and the level at every station.

    `grade` is the least rise at each station, and must not grow with distance. Both `low` and `high` must rise at
    least that fast, so that no point of the corridor is a dead end.
    """
    last = len(distance) - 1
    breaks: list[int] = []
    levels: list[float] = []
    at, level = np.zeros(len(TRIALS), dtype=np.intp), low[0] + TRIALS * (high[0] - low[0])
    while True:
        reach, flattest, steepest = _cones(distance, low, high, grade, at, level)
        if reach.max() == last:
            end = level + steepest * (distance[last] - distance[at])
            area = (level + end) * (distance[last] - distance[at])
            if breaks:
                area += (levels[-1] + level) * (distance[at] - distance[breaks[-1]])
            best = int(np.where(reach == last, area, -np.inf).argmax())
            breaks += [int(at[best]), last]
            levels += [level[best], max(end[best], low[last])]
            break
        best = int(reach.argmax())
        start, stop = int(at[best]), int(reach[best])
        breaks.append(start)
        levels.append(level[best])
        # Hug the side towards which the corridor turns.
        rising = low[stop + 1] > levels[-1] + steepest[best] * (distance[stop + 1] - distance[start])
        slope = steepest[best] if rising else flattest[best]
        at = start + np.ceil((0.1 + 0.9 * TRIALS) * (stop - start) - 1e-9).astype(np.intp)
        level = np.clip(levels[-1] + slope * (distance[at] - distance[start]), low[at], high[at])
    for _ in range(LIFTS if len(breaks) > 2 else 0):
        _lift(distance, low, high, grade, breaks, levels)
    return breaks, np.interp(distance, distance[breaks], levels)


def _cones(
    distance: Floats, low: Floats, high: Floats, grade: Floats, at: Ints, level: Floats
) -> tuple[Ints, Floats, Floats]:
    """For each trial point, the furthest station that one run can reach, and the range of slopes that reach it."""
    first = int(at[-1]) + 1
    run = distance[first:] - distance[at][:, None]
    ahead = run > 0
    flattest, steepest = np.full(run.shape, -np.inf), np.full(run.shape, np.inf)
    np.divide(low[first:] - (level + SLACK)[:, None], run, out=flattest, where=ahead)
    np.divide(high[first:] - (level - SLACK)[:, None], run, out=steepest, where=ahead)
    flattest[:, 0] = np.maximum(flattest[:, 0], grade[at])
    np.maximum.accumulate(flattest, axis=1, out=flattest)
    np.minimum.accumulate(steepest, axis=1, out=steepest)
    reach = np.maximum(first - 1 + np.count_nonzero(flattest <= steepest, axis=1), at + 1)
    trial = np.arange(len(at))
    flat, steep = flattest[trial, reach - first], steepest[trial, reach - first]
    return reach, flat, np.maximum(flat, steep)


def _lift(distance: Floats, low: Floats, high: Floats, grade: Floats, breaks: list[int], levels: list[float]) -> None:
    """The fewest runs tend to lie needlessly deep, so move each break to where it raises its two runs the most."""
    for index in reversed(range(len(breaks))):
        below, above = breaks[max(index - 1, 0)], breaks[min(index + 1, len(breaks) - 1)]
        if index == len(breaks) - 1:
            levels[index] = max(levels[index], _seen_from(distance, low, high, below, levels[-2], above)[1][-1])
            continue
        # From the next break down to each station; the last of these is the break below, or the mouth.
        floor, ceiling = _seen_from(distance, low, high, above, levels[index + 1], below)
        places = np.arange(above - 1, below - 1, -1)
        ceiling = np.minimum(ceiling, levels[index + 1] - grade[places] * (distance[above] - distance[places]))
        if index == 0:
            levels[0] = max(levels[0], ceiling[-1])
            continue
        places, floor, ceiling = places[-2::-1], floor[-2::-1], ceiling[-2::-1]
        run = distance[places] - distance[below]
        lower_floor, lower_ceiling = _seen_from(distance, low, high, below, levels[index - 1], above)
        floor = np.maximum(np.maximum(floor, lower_floor[:-1]), levels[index - 1] + grade[below] * run)
        ceiling = np.minimum(ceiling, lower_ceiling[:-1])
        chord = run * (levels[index + 1] - levels[index - 1]) / (distance[above] - distance[below])
        gain = np.where(ceiling >= floor - GRADE_SLACK * run, ceiling - chord, -np.inf)
        if np.isfinite(gain[best := int(gain.argmax())]):
            breaks[index], levels[index] = int(places[best]), ceiling[best]


def _seen_from(distance: Floats, low: Floats, high: Floats, at: int, level: float, to: int) -> tuple[Floats, Floats]:
    """The lowest and highest levels that a straight run from a point can have at each station on the way to another."""
    stations = np.arange(at + 1, to + 1) if to > at else np.arange(at - 1, to - 1, -1)
    run = np.abs(distance[stations] - distance[at])
    return (
        level + run * np.maximum.accumulate((low[stations] - level) / run),
        level + run * np.minimum.accumulate((high[stations] - level) / run),
    )
