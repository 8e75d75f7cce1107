"""Drained land as a linear reservoir, and the link between steady and unsteady criteria (ILRI 16, 8.3 and 8.4)."""

import numpy as np

from ..arrays import Floats
from . import Values

FIRST_TERM = 1.16  # Of the Glover-Dumm series. It is really 1.173, but every design manual uses this.
MEAN_OVER_MIDWAY = 0.8  # The water table's mean height over its height midway, in De Zeeuw and Hellinga's equation.


def reservoir_coefficient(transmissivity: Values, spacing: Values, porosity: Values) -> Floats:
    """j = f L^2 / (pi^2 KD), days, with KD in m2/day (van Beers 1979, 7). The reaction factor is 1 / j."""
    return np.square(spacing) * porosity / (np.pi**2 * np.asarray(transmissivity))


def reaction_from_fall(start: Values, end: Values, days: Values) -> Floats:
    """The reaction factor (1/day) of a fall in head from `start` to `end`, below 0.8 of it (equation 8.32)."""
    return np.log(FIRST_TERM * np.asarray(start) / end) / days


def head_over_rate(reaction: Values, porosity: Values) -> Floats:
    """The steady criterion h / q, days, that asks for the same drains as a reaction factor (equation 8.40).

    For flow below the drains only. The equation is its own inverse: given h / q, it returns the reaction factor.
    """
    return np.pi**2 / (8 * np.asarray(porosity) * reaction)


def porosity_from_k(k: Values) -> Floats:
    """A rough drainable porosity: in per cent, the root of K in cm/day (van Beers 1979, 7). K is in m/day.

    The rule has no upper end, so it is held to 0.35, about what coarse sand releases.
    """
    return np.minimum(np.sqrt(k) / 10, 0.35)
