"""One soil profile with its drains, and the fall of the water table that is asked about."""

from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError
from ..options import option
from ..units import CONDUCTIVITY, LENGTH, RATE
from .profile import ProfileSettings, require_deeper
from .spacing import FALLING_METHODS, DitchSettings, SpacingSettings


@dataclass(frozen=True, kw_only=True)
class DrawdownSettings(DitchSettings, ProfileSettings):
    spacing: float = option(
        None,
        "Drain spacing",
        "The distance between the drains.",
        kind=float,
        quantity=LENGTH,
        low=1,
        high=2000,
        required=True,
        advanced=False,
    )
    f: float | None = option(
        None,
        "Drainable porosity",
        "As a fraction. With neither this nor f by depth, it is estimated from K.",
        kind=float,
        low=0.001,
        high=0.6,
        advanced=False,
    )
    drain_depth: float = SpacingSettings.shared("drain_depth")
    start_depth: float = SpacingSettings.shared("start_depth", advanced=False)
    end_depth: float = SpacingSettings.shared("end_depth", advanced=False)
    days: float = SpacingSettings.shared("days", advanced=False)
    drawdown_method: str = option(
        "auto",
        "Method for the answer",
        "With auto, bouwer; or numerical where there is f by depth, a measured curve, recharge or a second layer "
        "below the drains. The others are shown beside it.",
        choices=("auto", "numerical", *FALLING_METHODS),
    )
    radius: float = SpacingSettings.shared("radius")
    c_factor: float = SpacingSettings.shared("c_factor")
    capillary_fringe: float = option(
        0.0,
        "Capillary fringe",
        "The height of saturated soil above the water table. All depths are then to its top, which the roots feel.",
        quantity=LENGTH,
        low=0,
        high=2,
    )
    f_by_depth: tuple[float, ...] = option(
        (), "f by depth", "The drainable porosity of each layer from the top, such as 0.1, 0.04.", low=0.001, high=0.6
    )
    f_depths: tuple[float, ...] = option(
        (), "f by depth: boundaries", "The depths at which f changes: one fewer.", quantity=LENGTH, low=0.01, high=10
    )
    recharge: float = option(
        0.0,
        "Recharge",
        "Rain or seepage that goes on meanwhile. If the drains remove less, the water table rises.",
        quantity=RATE,
        low=0,
        high=200,
    )
    k_above: float | None = option(
        None, "K above the drains", "Leave it empty for K.", kind=float, quantity=CONDUCTIVITY, low=1e-5, high=1000
    )

    def _check_together(self) -> None:
        super()._check_together()
        require_deeper(self, "end_depth", "start_depth")
        reach = min(self.drain_depth, self.barrier_depth) - self.capillary_fringe
        if self.end_depth >= reach - 1e-9:
            end, limit = (LENGTH.show(depth, self.units, 2) for depth in (self.end_depth, reach))
            raise InputError(
                f"Setting end_depth is {end}, but must be less than {limit}: the depth of the drains (or of the "
                "barrier, if that is shallower) less the capillary fringe."
            )
        if len(self.f_depths) != max(len(self.f_by_depth) - 1, 0):
            raise InputError(
                f"f_by_depth has {len(self.f_by_depth)} values and f_depths has {len(self.f_depths)}. "
                "Give one f for each layer, and the depth of each boundary between two layers."
            )
        if any(upper >= lower for upper, lower in pairwise(self.f_depths)):
            raise InputError(f"Setting f_depths is {self.f_depths}, but must run from shallow to deep.")
        if self.f is not None and self.f_by_depth:
            raise InputError("Both f and f_by_depth are given. Leave one of them empty.")
        if self.recharge and self.drawdown_method in FALLING_METHODS:
            raise InputError(
                f"The method {self.drawdown_method} knows no recharge. Choose numerical, or set recharge to 0."
            )
