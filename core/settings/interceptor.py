"""A hillside or a leaking canal, for the calculator of the drain that intercepts its seepage."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..options import option
from ..units import LENGTH, PERCENT
from .display import DisplaySettings
from .layout import LayoutSettings
from .profile import ProfileSettings
from .spacing import SpacingSettings

_NEEDED = {"hillside": ("hillside_slope", "upslope_length"), "canal": ("canal_distance", "canal_level")}


def _length(label: str, help: str, low: float, high: float) -> Any:
    return option(None, label, help, kind=float, quantity=LENGTH, low=low, high=high, advanced=False)


@dataclass(frozen=True, kw_only=True)
class InterceptorSettings(DisplaySettings):
    k: float = ProfileSettings.shared("k")
    barrier_depth: float = ProfileSettings.shared("barrier_depth")
    water_table_depth: float = SpacingSettings.shared(
        "water_table_depth", help="The least depth that is wanted in the land to be protected."
    )
    interceptor_depth: float | None = LayoutSettings.shared(
        "interceptor_depth",
        help="To the pipe's centre. Leave it empty for the least depth that holds the water table there.",
        advanced=False,
    )
    length: float = option(
        100.0, "Length of the drain", "For its discharge.", quantity=LENGTH, low=1, high=1e5, advanced=False
    )
    hillside_slope: float | None = option(
        None,
        "Hillside: slope",
        "Of the ground and of the barrier under it.",
        kind=float,
        quantity=PERCENT,
        low=0.1,
        high=100,
        advanced=False,
    )
    upslope_length: float | None = _length("Hillside: length of the slope above", "Up to the divide.", 1, 1e5)
    upslope_recharge: float = LayoutSettings.shared(
        "upslope_recharge",
        label="Hillside: recharge",
        help="Deep percolation on that slope.",
        advanced=False,
    )
    canal_distance: float | None = _length("Canal: distance", "From the drain to the water's edge.", 1, 1e4)
    canal_level: float | None = _length(
        "Canal: water level", "Its height above the ground at the drain; negative if it is lower.", -20, 50
    )

    @property
    def source(self) -> str:
        return "hillside" if self.canal_distance is None and self.canal_level is None else "canal"

    def _check_together(self) -> None:
        super()._check_together()
        given = {name for names in _NEEDED.values() for name in names if getattr(self, name) is not None}
        if given != set(_NEEDED[self.source]):
            raise InputError(
                "Give either hillside_slope and upslope_length, or canal_distance and canal_level. "
                f"Given now: {', '.join(sorted(given)) or 'none of them'}."
            )
