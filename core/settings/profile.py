"""A single soil profile, for the calculators that take no layer."""

from dataclasses import dataclass

from ..errors import InputError
from ..options import option
from ..units import CONDUCTIVITY, LENGTH
from .display import DisplaySettings


@dataclass(frozen=True, kw_only=True)
class ProfileSettings(DisplaySettings):
    k: float = option(
        None,
        "K",
        "The soil's hydraulic conductivity.",
        kind=float,
        quantity=CONDUCTIVITY,
        low=1e-5,
        high=1000,
        required=True,
        advanced=False,
    )
    barrier_depth: float = option(
        None,
        "Barrier depth",
        "The depth of the impermeable layer below the surface.",
        kind=float,
        quantity=LENGTH,
        low=0.1,
        high=500,
        required=True,
        advanced=False,
    )
    k_lower: float | None = option(
        None,
        "K of a second layer",
        "A lower layer, from the interface down to the barrier.",
        kind=float,
        quantity=CONDUCTIVITY,
        low=1e-5,
        high=1000,
    )
    interface_depth: float | None = option(
        None,
        "Interface depth",
        "The depth of the second layer's top below the surface.",
        kind=float,
        quantity=LENGTH,
        low=0,
        high=500,
    )

    def _check_together(self) -> None:
        super()._check_together()
        if (self.k_lower is None) != (self.interface_depth is None):
            raise InputError("A second layer needs both k_lower and interface_depth. Give both, or neither.")
        if self.interface_depth is not None:
            require_deeper(self, "barrier_depth", "interface_depth")


def require_deeper(settings: DisplaySettings, deeper: str, shallower: str) -> None:
    if getattr(settings, deeper) <= getattr(settings, shallower):
        first, second = (LENGTH.show(getattr(settings, name), settings.units, 2) for name in (deeper, shallower))
        raise InputError(f"Setting {deeper} is {first}, but must be deeper than {shallower}, {second}.")
