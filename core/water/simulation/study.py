"""One soil through the weather: its spacings compared, and the widest that keeps the risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Mask
from ...progress import Progress
from ...settings.risk import RiskSettings
from ...settings.water import BalanceSettings
from .daily import DrainedSoil, Fix, Run, simulate
from .risk import Seasons, return_level, widest_safe_spacing
from .surface import Surface

DAYS_IN_A_YEAR = 365.25
_PUDDLE = 0.0005  # Metres of ponded water or of snow that do not count.


@dataclass(frozen=True, eq=False)
class Study:
    """The last axis of each array runs over `spacings`."""

    spacings: Floats
    wet_days: Floats  # By season.
    sew30: Floats
    ponded_days: Floats  # On which water stands over a water table that is not too high.
    fieldwork_days: Floats  # By spring.
    yearly: dict[str, Floats]  # The mean of each kind of loss, m.
    balance_error: float  # The worst, as a share of the rain.
    safe_spacing: float  # NaN where there is none, or the weather is too short to tell.


@dataclass(frozen=True, eq=False)
class Trial:
    """The weather, and what is asked of a soil under it."""

    surface: Surface
    balance: BalanceSettings
    risk: RiskSettings
    narrowest: float
    fix: Fix | None = None

    @cached_property
    def seasons(self) -> Seasons:
        return Seasons.of(self.surface.weather.dates, *self.risk.period("season", self.surface.southern))

    @cached_property
    def springs(self) -> Seasons:
        return Seasons.of(self.surface.weather.dates, *self.risk.period("fieldwork", self.surface.southern))

    @property
    def long_enough(self) -> bool:
        return len(self.seasons) + 1 >= self.risk.return_period

    def study(self, soil: DrainedSoil, spacings: Floats, progress: Progress) -> tuple[Study, Run]:
        def is_safe(trials: Floats) -> Mask:
            depth, risk = self._run(soil, trials, progress).depth, self.risk
            safe = self._wet_days_at_risk(depth) <= risk.max_wet_days
            if risk.max_sew30 is None:
                return safe
            return safe & (return_level(self.seasons.sew30(depth), risk.return_period) <= risk.max_sew30)

        run, rain = self._run(soil, spacings, progress), self.surface.weather.rain
        depth, ponded = run.depth, run.state.pond > _PUDDLE
        thawed = run.exposure.thawed[:, None] == 1
        fair = (rain < self.risk.fieldwork_rain / 1000) & (self.surface.snow <= _PUDDLE)
        study = Study(
            spacings,
            self.seasons.wet_days(depth, self.risk.wet_depth),
            self.seasons.sew30(depth),
            self.seasons.totals(ponded & (depth >= self.risk.wet_depth)),
            self.springs.totals(fair[:, None] & thawed & ~ponded & (depth >= self.risk.fieldwork_depth)),
            {name: daily.mean(axis=0) * DAYS_IN_A_YEAR for name, daily in run.losses._asdict().items()},
            float(np.abs(run.unaccounted()).max() / max(rain.sum(), 1e-3)),
            widest_safe_spacing(is_safe, self.narrowest) if self.long_enough else np.nan,
        )
        return study, run

    def wet_days_with_capacity(self, soil: DrainedSoil, spacing: float, capacity: float, progress: Progress) -> float:
        """In a season of the return period, with pipes that carry at most `capacity` mm/day."""
        return self._wet_days_at_risk(
            self._run(soil, np.array([spacing]), progress, pipe_capacity=capacity).depth
        ).item()

    def _run(self, soil: DrainedSoil, spacings: Floats, progress: Progress, **trial: float) -> Run:
        return simulate(
            soil.column(spacings, self.balance, trial), self.surface.exposure, self.fix, progress.part(0, 0)
        )

    def _wet_days_at_risk(self, depth: Floats) -> Floats:
        return return_level(self.seasons.wet_days(depth, self.risk.wet_depth), self.risk.return_period)
