"""The levels that a pipe can have along its line. The layout and the grading both work by these, and by no others.

Levels are inverts in metres. Arrays run from a pipe's mouth up along their last axis. Where `line` is given, they hold
several pipes end to end, and `line` is each point's pipe: it must not decrease.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..settings.pipes import PipeSettings

MARGIN = 0.003  # metres kept off the limits of cover and depth
_FAR = 2e4  # metres: beyond any level on Earth


def least_grade(settings: PipeSettings) -> float:
    """As a fraction, with enough to spare that rounding cannot take it under the setting."""
    return settings.min_grade / 100 * (1 + 1e-6)


def rise_along(distance: Floats, grade: Floats) -> Floats:
    """From the first station. Each `grade` is that of the reach above its station."""
    return np.r_[0.0, np.cumsum(grade[:-1] * np.diff(distance))]


def lowest_above(floor: Floats, rise: Floats, line: Ints | None = None) -> Floats:
    """The lowest line that stays above `floor` and rises everywhere at least as fast as `rise` does.

    z(s) = max over t <= s of floor(t) + rise(s) - rise(t). A floor of -inf sets no limit.
    """
    return running_maximum(floor - rise, line) + rise


def highest_below(ceiling: Floats, rise: Floats, line: Ints | None = None) -> Floats:
    """The highest line that stays below `ceiling` and rises everywhere at least as fast as `rise` does.

    z(s) = min over t >= s of ceiling(t) - rise(t) + rise(s). A ceiling of inf sets no limit.
    """
    from_the_head = None if line is None else (line[-1:] - line)[::-1]
    return rise - running_maximum((rise - ceiling)[..., ::-1], from_the_head)[..., ::-1]


def running_maximum(levels: Floats, line: Ints | None = None) -> Floats:
    """The highest level so far along each pipe."""
    if line is None:
        return np.maximum.accumulate(levels, axis=-1)
    # Each pipe is lifted clear of the one before it, so that one pass serves them all.
    lift = 4 * _FAR * line
    return np.maximum.accumulate(levels.clip(-_FAR, _FAR) + lift, axis=-1) - lift
