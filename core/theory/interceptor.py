"""Drains that intercept water from a hillside (Donnan 1959) or a leaking canal. Source: ILRI 16, 8.5.3.

Heights are in metres above the barrier, K in m/day, slopes are fractions, and flows are m2/day: m3/day for each
metre of drain. The soil is uniform, and on a hillside the barrier is parallel to the ground.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from . import Values
from .roots import bisect

_INFLUENCE = 0.1  # A drain's reach ends where this share of its drawdown is left.
_POINTS = 101


@dataclass(frozen=True, eq=False)
class Interception:
    """What one drain does, with the water table from it towards the source."""

    undrained_height: float
    taken: float
    distances: Floats
    heights: Floats
    warnings: list[str]
    carried: float = np.nan  # All that seeps down a hillside.
    reach: float = np.nan  # Uphill.


def on_hillside(
    k: float, slope: float, length: float, recharge: float, soil: float, drain_height: float
) -> Interception:
    """`length` is that of the slope above, which gets `recharge` (m/day), and `soil` is the barrier's depth."""
    inflow = length * recharge
    height = float(seepage_height(k, slope, inflow, soil))
    taken = float(intercepted_flow(k, slope, height, drain_height))
    carried = k * slope * height
    faded = height - _INFLUENCE * (height - drain_height)
    reach = float(distance_uphill(slope, height, drain_height, faded)) if taken > 0 else 0.0
    distances = np.linspace(0, 1.5 * reach or length, _POINTS)
    remarks = [
        (
            inflow > carried * (1 + 1e-9),
            f"The soil carries only {carried / max(inflow, 1e-30):.0%} of the recharge. The rest seeps out and runs "
            "off, and needs a ditch or a diversion.",
        ),
        (reach > length, "The drawdown reaches the divide, so the true profile lies below this one."),
    ]
    heights = uphill_profile(slope, height, drain_height, distances)
    return Interception(
        height, taken, distances, heights, [text for applies, text in remarks if applies], carried, reach
    )


def beside_canal(k: float, canal_height: float, distance: float, drain_height: float) -> Interception:
    height = max(canal_height, 0)
    distances = np.linspace(0, distance, _POINTS)
    heights = canal_profile(height, min(drain_height, height), distance, distances)
    close = "The canal is nearer than twice the saturated depth, so radial flow governs and the true flow is less."
    taken = float(canal_seepage(k, height, drain_height, distance))
    return Interception(height, taken, distances, heights, [close] if distance < height + drain_height else [])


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
    height = np.asarray(height, dtype=float)
    level = np.asarray(level, dtype=float)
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
