"""How wet the seasons of a run are, how often, and the widest spacing that keeps a risk."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...settings.calendar import MonthDay
from ..weather.series import Days

SEW_DEPTH = 0.3  # Metres.
WIDEST_SPACING = 200.0
_TRIALS = 9


@dataclass(frozen=True, eq=False)
class Seasons:
    """The seasons that the weather covers in full, each named after the year in which it starts."""

    years: Ints
    starts: Ints  # Indices of days; an end is the day after the last.
    ends: Ints

    @classmethod
    def of(cls, dates: Days, first: MonthDay, last: MonthDay) -> "Seasons":
        """A season may run through New Year."""
        years = np.arange(dates[0].astype("datetime64[Y]"), dates[-1].astype("datetime64[Y]") + 1)

        def index(year: Days, month: int, day: int) -> Ints:
            month_start = year.astype("datetime64[M]") + (month - 1)
            next_month = (month_start + 1).astype("datetime64[D]")
            return (np.minimum(month_start.astype("datetime64[D]") + (day - 1), next_month) - dates[0]).astype(np.intp)

        starts, ends = index(years, *first), index(years + int(last < first), last[0], last[1] + 1)
        whole = (starts >= 0) & (ends <= len(dates))
        return cls(years[whole].astype(np.intp) + 1970, starts[whole], ends[whole])

    def __len__(self) -> int:
        return len(self.years)

    def totals(self, daily: Floats | Mask) -> Floats:
        """By season and spacing, from values by day and spacing."""
        sums = [daily[start:end].sum(axis=0) for start, end in zip(self.starts, self.ends, strict=True)]
        return np.array(sums, dtype=float).reshape(len(self), daily.shape[1])

    def wet_days(self, depth: Floats, wet_depth: float) -> Floats:
        return self.totals(depth < wet_depth)

    def sew30(self, depth: Floats) -> Floats:
        """Sieben's sum of excess water, cm days: each day's height of the water table above a depth of 30 cm."""
        return self.totals(np.maximum(SEW_DEPTH - depth, 0) * 100)


def return_level(by_season: Floats, years: float) -> Floats:
    """What is exceeded once in `years`, by Weibull's plotting position. NaN where the record is too short to tell."""
    if len(by_season) + 1 < years:
        return np.full(by_season.shape[1], np.nan)
    return np.quantile(by_season, 1 - 1 / years, axis=0, method="weibull")


def return_periods(by_season: Floats) -> Floats:
    """For each season, the years between seasons that are at least as wet."""
    return (len(by_season) + 1) / (by_season[None] >= by_season[:, None]).sum(axis=1)


def widest_safe_spacing(is_safe: Callable[[Floats], Mask], narrowest: float) -> float:
    """To a tenth of a metre, up to WIDEST_SPACING; NaN if not even `narrowest` is safe. Wider is never drier."""
    trials = np.geomspace(narrowest, WIDEST_SPACING, 2 * _TRIALS)
    safe = np.nan
    unsafe = np.nan
    while (trials := np.unique(np.ceil(np.round(trials * 10, 6)) / 10)).size:
        passed = int(np.argmin(np.r_[is_safe(trials), False]))
        safe = trials[passed - 1] if passed else safe
        unsafe = trials[passed] if passed < len(trials) else unsafe
        if not unsafe - safe > 0.15:
            break
        trials = np.linspace(safe + 0.1, unsafe - 0.1, _TRIALS)
    return float(safe)
