"""Parallel ditches, for the calculator of the flow between them."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..options import option
from ..units import FOOT, LENGTH, Quantity
from .profile import ProfileSettings
from .spacing import DitchSettings, SpacingSettings

SEEPAGE = Quantity("m2/day", "ft2/day", {"m2/day": 1.0, "ft2/day": FOOT**2})
_MOST_DITCHES = 200


def _lengths(default: tuple[float, ...], label: str, help: str, low: float, high: float) -> Any:
    return option(default, label, help, quantity=LENGTH, low=low, high=high, advanced=False, required=not default)


def _inflow(end: str) -> Any:
    help = "Groundwater from outside, for each metre of ditch; negative if it leaves."
    return option(0.0, f"Inflow beyond the {end} ditch", help, quantity=SEEPAGE, low=-1000, high=1000)


def _head(end: str) -> Any:
    help = "A piezometer's reading as a depth, in place of the inflow there."
    return option(None, f"Groundwater under the {end} ditch", help, kind=float, quantity=LENGTH, low=-50, high=500)


@dataclass(frozen=True, kw_only=True)
class ParallelDitches(ProfileSettings):
    water_levels: tuple[float, ...] = _lengths(
        (),
        "Water levels",
        "For each ditch in turn, the depth of its water, such as 0.8, 1.2, 2. All depths count from one level: the "
        "ground, or on sloping land its highest point.",
        -50,
        500,
    )
    distances: tuple[float, ...] = _lengths((), "Distances", "From each ditch to the next, or one for all.", 1, 1e5)
    widths: tuple[float, ...] = _lengths((0.5,), "Bottom widths", "For each ditch, or one for all.", 0.05, 500)
    water_depths: tuple[float, ...] = _lengths(
        (DitchSettings.ditch_water_depth,), "Depths of water", "In each ditch, or one for all.", 0, 50
    )
    recharge: float = SpacingSettings.shared(
        "q", default=0.0, label="Recharge", help="Steady rain between the ditches.", low=0
    )
    length: float = option(100.0, "Length of the ditches", "For their discharge.", quantity=LENGTH, low=1, high=1e5)
    first_inflow: float = _inflow("first")
    last_inflow: float = _inflow("last")
    first_head: float | None = _head("first")
    last_head: float | None = _head("last")

    def _check_together(self) -> None:
        super()._check_together()
        count = len(self.water_levels)
        if not 2 <= count <= _MOST_DITCHES:
            raise InputError(f"Setting water_levels needs 2 to {_MOST_DITCHES} depths, with commas, but has {count}.")
        for name, needed in (("distances", count - 1), ("widths", count), ("water_depths", count)):
            if (given := len(getattr(self, name))) not in (1, needed):
                raise InputError(
                    f"Setting {name} has {given} values, but {count} ditches need {needed}, or one for all."
                )
        if (deepest := max(self.water_levels)) >= self.barrier_depth:
            level, barrier = (LENGTH.show(depth, self.units, 2) for depth in (deepest, self.barrier_depth))
            raise InputError(f"Setting water_levels has {level}, but each must lie above barrier_depth, {barrier}.")
        for end in ("first", "last"):
            if getattr(self, f"{end}_inflow") and getattr(self, f"{end}_head") is not None:
                raise InputError(f"Both {end}_inflow and {end}_head are given. Leave one of them empty.")
