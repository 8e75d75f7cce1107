"""Threading a corridor with few straight runs.

From each of a few trial points, the slopes that stay inside the corridor form a cone that narrows with distance. The
run that gets furthest is kept, and the next trial points lie along it: the window method for minimum-link paths of
Imai and Iri, with the window sampled.
"""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints

TRIALS = np.linspace(1.0, 0.0, 9)
SLACK = 1e-9  # metres, for rounding where the corridor has no height at all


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
    profile = np.interp(distance, distance[breaks], levels)
    if len(breaks) > 2:
        _lift(distance, high, grade, breaks, profile)
    return breaks, profile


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


def _lift(distance: Floats, high: Floats, grade: Floats, breaks: list[int], profile: Floats) -> None:
    """Raise each break as far as it can go, from the top down, since the fewest runs tend to lie needlessly deep."""
    for below, (at, above) in reversed(list(zip([0, *breaks], pairwise([*breaks, breaks[-1]]), strict=False))):
        moved = slice(below + (below < at), above + (above == at))
        corners = sorted({below, at, above})
        share = np.interp(distance[moved], distance[corners], [corner == at for corner in corners])
        room = ((high[moved] - profile[moved]) / share).min()
        if above > at:
            room = min(room, profile[above] - profile[at] - grade[at] * (distance[above] - distance[at]))
        if room > 1e-4:
            profile[moved] += room * share
