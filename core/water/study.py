"""One soil through the weather: its spacings compared, and the widest that keeps the risk."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask
from ..progress import Progress
from ..settings.risk import RiskSettings
from ..settings.water import BalanceSettings
from .balance import State, stored_water
from .risk import Seasons, return_level, widest_safe_spacing
from .series import Weather
from .simulation import DrainedSoil, Run, simulate

DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True, eq=False)
class Study:
    """The last axis of each array runs over `spacings`."""

    spacings: Floats
    wet_days: Floats  # By season.
    sew30: Floats
    yearly: dict[str, Floats]  # The mean of each kind of loss, m.
    balance_error: float  # The worst, as a share of the rain.
    safe_spacing: float  # NaN where there is none, or the weather is too short to tell.


@dataclass(frozen=True, eq=False)
class Trial:
    """The weather, and what is asked of a soil under it."""

    weather: Weather
    seasons: Seasons
    balance: BalanceSettings
    risk: RiskSettings
    narrowest: float

    @property
    def long_enough(self) -> bool:
        return len(self.seasons) + 1 >= self.risk.return_period

    def run(self, soil: DrainedSoil, spacings: Floats, progress: Progress) -> Run:
        return simulate(soil.column(spacings, self.balance), self.weather, progress.part(0, 0))

    def study(self, soil: DrainedSoil, spacings: Floats, progress: Progress) -> tuple[Study, Run]:
        def is_safe(trials: Floats) -> Mask:
            depth, risk = self.run(soil, trials, progress).depth, self.risk
            safe = return_level(self.seasons.wet_days(depth, risk.wet_depth), risk.return_period) <= risk.max_wet_days
            if risk.max_sew30 is None:
                return safe
            return safe & (return_level(self.seasons.sew30(depth), risk.return_period) <= risk.max_sew30)

        run, rain = self.run(soil, spacings, progress), self.weather.rain.sum()
        totals = {name: daily.sum(axis=0) for name, daily in run.losses._asdict().items()}
        missing = rain - sum(totals.values()) - stored_water(run.column, State(*(daily[-1] for daily in run.state)))
        study = Study(
            spacings,
            self.seasons.wet_days(run.depth, self.risk.wet_depth),
            self.seasons.sew30(run.depth),
            {name: total * DAYS_IN_A_YEAR / len(self.weather.rain) for name, total in totals.items()},
            float(np.abs(missing).max() / max(rain, 1e-3)),
            widest_safe_spacing(is_safe, self.narrowest) if self.long_enough else np.nan,
        )
        return study, run
