"""How well a calibrated model, on weather alone, matches the wells and the drain flow."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from ..simulation.risk import SEW_DEPTH
from ..weather.series import Days
from .estimate import Calibration
from .uncertainty import BAND

_FEWEST_MONTHS = 6


@dataclass(frozen=True)
class Skill:
    """Over one part of the record, in metres. A figure is NaN where nothing was measured to give it."""

    readings: int
    mean_error: float
    rms_error: float
    constant_error: float  # The mean error of the fitted readings' mean.
    in_band: float  # The share of the readings.
    wet_readings: int  # With the water table within SEW_DEPTH of the surface.
    modelled_wet_readings: int
    flow_days: int
    flow: float  # The total over those days.
    modelled_flow: float
    flow_efficiency: float  # Nash and Sutcliffe's, of monthly totals: 1 is perfect, and 0 no better than their mean.

    @classmethod
    def before_and_after(
        cls, until: float, result: Calibration, well_depth: float, dates: Days, flow: Floats | None
    ) -> tuple["Skill", "Skill"]:
        """Over what was fitted, and over what came later. `flow` is by day, like `dates`."""
        measured = np.full(len(dates), np.nan) if flow is None else flow
        modelled = np.clip(result.modelled, 0, well_depth)
        reading = result.reading
        reach = BAND * np.sqrt(result.deviation**2 + result.noise.reading_variance / result.wells)
        low, high = (np.clip(result.estimate + side * reach, 0, well_depth) for side in (-1, 1))

        def over(read: Mask, gauged: Mask) -> Skill:
            misfit = (modelled - reading)[read & (result.time > result.time[0])]
            month = np.unique(dates[gauged].astype("datetime64[M]"), return_inverse=True)[1]
            totals, modelled_totals = (np.bincount(month, daily[gauged]) for daily in (measured, result.flow))
            varies = len(totals) >= _FEWEST_MONTHS and totals.var() > 0
            return cls(
                int(read.sum()),
                _mean(np.abs(misfit)),
                _mean(misfit**2) ** 0.5,
                _mean(np.abs(reading[result.used].mean() - reading[read])),
                _mean(((low <= reading) & (reading <= high))[read]),
                int((reading[read] < SEW_DEPTH).sum()),
                int((modelled[read] < SEW_DEPTH).sum()),
                int(gauged.sum()),
                float(totals.sum()),
                float(modelled_totals.sum()),
                1 - _mean((modelled_totals - totals) ** 2) / float(totals.var()) if varies else np.nan,
            )

        gauged = np.isfinite(measured)
        early = np.arange(1, len(dates) + 1) <= until
        return over(result.used, gauged & early), over(np.isfinite(reading) & ~result.used, gauged & ~early)


def _mean(values: Floats | Mask) -> float:
    return float(values.mean()) if values.size else np.nan
