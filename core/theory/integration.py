"""A water table's course from any curve of rate against head (Bouwer and van Schilfgaarde 1963, equation 5).

Heads are metres above the drains, midway between them, and rates are m/day.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from . import Values
from .roots import bisect

_STEPS = 2000


def elapsed_days(heads: Values, mean_rates: Values, porosity: Values, c_factor: float = 1.0) -> Floats:
    """The day on which each of `heads` is passed: the sum of C f dh / P, with a net rate P and an f for each step."""
    steps = c_factor * np.abs(np.diff(np.asarray(heads, dtype=float)) / mean_rates) * porosity
    return np.append(0.0, np.cumsum(steps))


def head_history(
    rate_at: Callable[[Floats], Floats],
    porosity_at: Callable[[Floats], Floats],
    start: float,
    highest: float,
    recharge: float = 0.0,
    c_factor: float = 1.0,
) -> tuple[Floats, Floats]:
    """Days and heads, as the water table falls or rises from `start` to where the drains remove just the recharge.

    That level is only approached, so the history ends a millionth of the way short of it, or at `highest`.
    """
    balance = float(bisect(lambda head: rate_at(head) - recharge - 1e-15, 0.0, highest))
    if abs(balance - start) < 1e-6:
        return np.zeros(1), np.array([start])
    heads = balance + (start - balance) * np.geomspace(1, 1e-6, _STEPS) ** np.linspace(0.05, 1, _STEPS)
    middles = (heads[1:] + heads[:-1]) / 2
    return elapsed_days(heads, rate_at(middles) - recharge, porosity_at(middles), c_factor), heads
