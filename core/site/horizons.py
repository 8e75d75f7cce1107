"""What drainage design needs from a described soil profile: K above and below the drains, the barrier, and f."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..theory.clay import CONTRAST, HEAVY_CLAY_K
from ..theory.reservoir import porosity_from_k

SHALLOWEST_DRAIN = 0.8  # metres. A pipe cannot lie above a shallower fall in K, so it lies in the tight soil.
_PARTICLE_DENSITY = 2.65  # g/cm3
_LEAST_POROSITY = 0.01


@dataclass(frozen=True, order=True)
class Restriction:
    """A layer that the survey says holds back roots or water. `bottom` is infinite where it is not seen to end."""

    top: float
    bottom: float
    kind: str


@dataclass(frozen=True, eq=False)
class SoilProfile:
    """Horizons from the top down. Depths in m, K in m/day, water as a share of the volume; NaN where not recorded."""

    top: Floats
    bottom: Floats
    k: Floats
    saturated_water: Floats
    third_bar_water: Floats
    bulk_density: Floats
    restrictions: tuple[Restriction, ...] = ()

    def mean(self, values: Floats, upper: float, lower: float) -> float:
        """Weighted by thickness, as for flow along layers. Horizons without a value are left out; NaN if all are."""
        thickness = np.clip(np.minimum(self.bottom, lower) - np.maximum(self.top, upper), 0, None)
        thickness[np.isnan(values)] = 0
        return float(np.nansum(values * thickness) / thickness.sum()) if thickness.any() else np.nan


@dataclass(frozen=True)
class DrainageValues:
    k: float
    k_above: float
    barrier_depth: float
    porosity: float
    barrier_basis: str
    perched: bool
    assumed: tuple[str, ...]  # Each begins with the name of the column that it concerns.


def drainage_values(
    profile: SoilProfile, drain_depth: float, water_table_depth: float, k_ratio: float, assumed_barrier: float
) -> DrainageValues | None:
    """None where no soil with a K lies above the barrier."""
    assumed = []
    barrier, basis = _barrier(profile, k_ratio, drain_depth)
    described = float(profile.bottom.max(initial=0))
    if not basis:
        barrier = max(assumed_barrier, described)
        basis = "assumed"
        assumed.append(f"barrier_depth: none lies within the {described:g} m that are described")
    drain = min(drain_depth, barrier)
    k_above = profile.mean(profile.k, 0, drain)
    if not k_above > 0:
        return None
    if (profile.top[np.isnan(profile.k)] < barrier).any():
        assumed.append("K: horizons without a K are taken to be like the rest")
    flow_zone = profile.mean(profile.k, water_table_depth, drain)
    if 0 < flow_zone < k_above / 2:
        k_above = flow_zone
        assumed.append("K_above: the looser topsoil lies above the water table, and is left out")
    if barrier <= drain_depth:
        k = k_above
        assumed.append("K: the drains rest on the barrier, so it repeats K_above")
    else:
        k, carried_down = _k_below(profile, drain, barrier)
        if carried_down:
            assumed.append("K: the deepest horizon is taken to go on down to the barrier")
    if not k > 0:
        return None
    porosity, how = _porosity(profile, drain, k_above)
    return DrainageValues(k, k_above, barrier, porosity, basis, _perches(profile, drain), (*assumed, *how))


def _barrier(profile: SoilProfile, k_ratio: float, drain_depth: float) -> tuple[float, str]:
    """A recorded restriction, or the first horizon with at most `k_ratio` times the mean K of the soil above it.

    A restriction that ends above the drains is cut through by them, and counts only by its K.
    """
    deep = (each for each in profile.restrictions if each.bottom >= drain_depth)
    restriction = min(deep, default=Restriction(np.inf, np.inf, ""))
    for top, k in zip(profile.top, profile.k, strict=True):
        if top >= restriction.top:
            break
        # Tight soil that began above SHALLOWEST_DRAIN is not a fall at a deeper boundary within it.
        above = np.fmin(profile.mean(profile.k, 0, top), profile.mean(profile.k, SHALLOWEST_DRAIN - 0.01, top))
        if k == 0 or (top >= SHALLOWEST_DRAIN and k <= k_ratio * above * 1.01):  # Class values are rounded.
            return float(top), "fall in K"
    return restriction.top, restriction.kind


def _perches(profile: SoilProfile, drain: float) -> bool:
    """Whether heavy clay begins above the drains, under soil that is much more permeable."""
    return any(
        0 < top < drain and k < HEAVY_CLAY_K and profile.mean(profile.k, 0, top) >= CONTRAST * k
        for top, k in zip(profile.top, profile.k, strict=True)
    )


def _k_below(profile: SoilProfile, drain: float, barrier: float) -> tuple[float, bool]:
    """The mean from the drains to the barrier, and whether the deepest K had to be carried down to reach it."""
    last = np.flatnonzero(np.isfinite(profile.k) & (profile.top < barrier))[-1]
    described = float(np.clip(profile.bottom[last], drain, barrier))
    known = np.nan_to_num(profile.mean(profile.k, drain, described)) * (described - drain)
    return float(known + profile.k[last] * (barrier - described)) / (barrier - drain), described < barrier - 0.005


def _porosity(profile: SoilProfile, drain: float, k: float) -> tuple[float, tuple[str, ...]]:
    """The water that the soil above the drains gives up between saturation and a suction of one third of a bar."""
    from_density = 1 - profile.bulk_density / _PARTICLE_DENSITY
    for saturated, how in (
        (profile.saturated_water, ()),
        (from_density, ("f: the water at saturation is worked out from the bulk density",)),
    ):
        porosity = profile.mean(np.maximum(saturated - profile.third_bar_water, 0), 0, drain)
        if porosity >= _LEAST_POROSITY:
            return min(porosity, 0.5), how
    return float(porosity_from_k(k)), ("f: estimated from K, for want of usable water contents",)
