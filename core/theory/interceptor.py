"""Drains that intercept water from a hillside (Donnan 1959) or a leaking canal. Source: ILRI 16, 8.5.3.

Heights are in metres above the barrier, K in m/day, slopes are fractions, and flows are m2/day: m3/day for each
metre of drain. The soil is uniform, and on a hillside the barrier is parallel to the ground.
"""

import numpy as np

from ..arrays import Floats
from . import Values
from .roots import bisect


def seepage_height(k: Values, slope: Values, inflow: Values, barrier_depth: Values) -> Floats:
    """H = inflow / (K s), the water table before the drain is laid (equation 8.51).

    `inflow` is the recharge times the length of the slope above. What the soil cannot carry runs off, so H is at
    most `barrier_depth`, the soil's thickness.
    """
    return np.minimum(inflow / np.maximum(np.multiply(k, slope), 1e-30), barrier_depth)


def intercepted_flow(k: Values, slope: Values, height: Values, drain_height: Values) -> Floats:
    """K s (H - h0), or zero for a drain above the water table. The rest passes under the drain."""
    return np.multiply(k, slope) * np.maximum(np.subtract(height, np.maximum(drain_height, 0)), 0)


def distance_uphill(slope: Values, height: Values, drain_height: Values, level: Values) -> Floats:
    """How far uphill of the drain the water table stands at `level`, from h0 up to H (equation 8.54).

    It reaches H only at infinity.
    """
    height, level = np.asarray(height, dtype=float), np.asarray(level, dtype=float)
    with np.errstate(divide="ignore"):
        return (height * np.log((height - drain_height) / np.maximum(height - level, 0)) - level + drain_height) / slope


def uphill_profile(slope: Values, height: Values, drain_height: Values, distance: Values) -> Floats:
    """The water table at `distance` uphill of the drain. A drain above the water table leaves it at H."""
    lowest = np.minimum(drain_height, height)
    with np.errstate(invalid="ignore"):
        return bisect(lambda level: distance_uphill(slope, height, lowest, level) - distance, lowest, height)


def canal_seepage(k: Values, canal_height: Values, drain_height: Values, distance: Values) -> Floats:
    """Dupuit's K (H^2 - h0^2) / 2L from a canal to a drain `distance` away, over a level barrier, without rain.

    It ignores the canal's lining and the radial flow, so it is an upper limit. Zero for a drain above the canal.
    """
    drop = np.maximum(canal_height, 0) ** 2 - np.maximum(drain_height, 0) ** 2
    return np.maximum(drop, 0) * k / (2 * np.asarray(distance))


def canal_profile(canal_height: Values, drain_height: Values, distance: Values, along: Values) -> Floats:
    """Dupuit's parabola: the water table at `along` metres from the drain towards a canal `distance` away."""
    share = np.divide(along, distance)
    return np.sqrt((1 - share) * np.square(drain_height) + share * np.square(canal_height))
