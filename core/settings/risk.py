"""When a field counts as too wet, and how often that may happen."""

from dataclasses import dataclass
from typing import Any

from ..options import Options, option
from ..units import LENGTH, RATE
from .calendar import MonthDay, month_and_day, written

_USUAL_DAYS = {  # North and south of the equator.
    "season_start": ((4, 1), (10, 1)),
    "season_end": ((9, 30), (3, 31)),
    "fieldwork_start": ((4, 1), (10, 1)),
    "fieldwork_end": ((5, 31), (11, 30)),
}


def _day(label: str, name: str, advanced: bool = True) -> Any:
    north, south = map(written, _USUAL_DAYS[name])
    help = f"Month and day. Leave it empty for {north}, or {south} in the southern hemisphere."
    return option("", label, help, advanced=advanced)


@dataclass(frozen=True, kw_only=True)
class RiskSettings(Options):
    season_start: str = _day("First day of the season", "season_start", advanced=False)
    season_end: str = _day("Last day of the season", "season_end", advanced=False)
    wet_depth: float = option(
        0.3,
        "Too wet above",
        "A day is too wet when the water table midway between drains is shallower than this.",
        quantity=LENGTH,
        low=0.01,
        high=5,
        advanced=False,
    )
    max_wet_days: float = option(
        3.0, "Wet days allowed", "In a season of the return period.", low=0, high=366, advanced=False
    )
    max_sew30: float | None = option(
        None,
        "SEW30 allowed",
        "In cm days, in a season of the return period. Leave it empty to judge by wet days alone.",
        kind=float,
        low=0,
        high=11000,
    )
    return_period: float = option(
        5.0,
        "Return period",
        "The limits may be exceeded in one season out of this many.",
        low=1.1,
        high=1000,
        advanced=False,
    )

    fieldwork_start: str = _day("First day of spring fieldwork", "fieldwork_start")
    fieldwork_end: str = _day("Last day of spring fieldwork", "fieldwork_end")
    fieldwork_depth: float = option(
        0.6,
        "Fit for fieldwork below",
        "The soil bears machines when the water table midway between drains is at least this deep.",
        quantity=LENGTH,
        low=0.01,
        high=5,
    )
    fieldwork_rain: float = option(
        5.0, "Rain that stops fieldwork", "No work is done on a day with this much.", quantity=RATE, low=0.1, high=500
    )

    def _check_together(self) -> None:
        super()._check_together()
        self.period("season", southern=False)
        self.period("fieldwork", southern=False)

    def period(self, name: str, southern: bool) -> tuple[MonthDay, MonthDay]:
        """The first and the last day of "season" or "fieldwork"."""
        first, last = (
            month_and_day(key, getattr(self, key)) or _USUAL_DAYS[key][southern]
            for key in (f"{name}_start", f"{name}_end")
        )
        return first, last
