"""When a field counts as too wet, and how often that may happen."""

import re
from dataclasses import dataclass
from datetime import date

from ..errors import InputError
from ..options import Options, option
from ..units import LENGTH


@dataclass(frozen=True, kw_only=True)
class RiskSettings(Options):
    season_start: str = option("04-01", "First day of the season", "Month and day.", advanced=False)
    season_end: str = option(
        "09-30", "Last day of the season", "Month and day. The season may run through New Year.", advanced=False
    )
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

    def _check_together(self) -> None:
        super()._check_together()
        self.season()

    def season(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The month and day of the first and of the last day."""
        return _month_and_day("season_start", self.season_start), _month_and_day("season_end", self.season_end)


def _month_and_day(name: str, text: str) -> tuple[int, int]:
    try:
        month, day = map(int, re.findall(r"\d+", text) if re.fullmatch(r"\s*\d\d?-\d\d?\s*", text) else ())
        date(2000, month, day)
    except ValueError:
        raise InputError(
            f"Setting {name} is {text!r}, but must be a month and day, such as 04-15 for 15 April."
        ) from None
    return month, day
