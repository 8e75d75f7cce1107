"""Root finding for whole arrays at once."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from . import Values

_LAST_STEP = 1e-6  # The secant method converges so fast that the error after such a step is about 1e-10.
_MOST_STEPS = 200


def solve_power_law(function: Callable[[Floats], Floats], target: Values, guess: Values, power: float) -> Floats:
    """The positive x at which `function` reaches `target`, for a function that behaves roughly like x ** power.

    It is the secant method on logarithms, where such a function is nearly straight. Each item stops by itself, so
    its root does not depend on the others. NaN where there is no root.
    """
    with np.errstate(all="ignore"):
        x = np.asarray(guess, dtype=float)
        miss = np.log(function(x) / target) / power
        step = -miss
        moving = np.ones(np.shape(step), dtype=bool)
        for _ in range(_MOST_STEPS):
            x = x * np.exp(step)
            moving &= np.abs(step) > _LAST_STEP
            if not moving.any():
                break
            previous = miss
            miss = np.log(function(x) / target) / power
            slope = np.clip((miss - previous) / step, 0.1, 4.0)
            step = np.where(moving, -miss / slope, 0.0)
        return np.where(moving | (x == 0) | np.isinf(x), np.nan, x)


def bisect(function: Callable[[Floats], Floats], negative: Values, positive: Values) -> Floats:
    """The root between a point where `function` is negative and one where it is positive."""
    low, high = np.asarray(negative, dtype=float), np.asarray(positive, dtype=float)
    for _ in range(56):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
