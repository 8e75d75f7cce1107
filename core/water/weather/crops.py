"""A crop's demand for water over that of reference grass, through the year (FAO paper 56, chapter 6)."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...settings.calendar import MonthDay
from .series import Days

BARE_SOIL = 0.3  # The initial factor of cereals, which is that of soil that is seldom wetted.
_WET_SOIL = 1.15
_READILY_EVAPORATED = 0.009  # Metres of water in the top 10 cm of a silt loam: table 19.
_EVAPORABLE = 0.025  # Metres of water in the top 10 cm of a silt loam: table 19.


@dataclass(frozen=True)
class Crop:
    title: str
    factors: tuple[float, float, float]  # Kc in the initial stage, in mid-season and at the end: table 12.
    stages: tuple[int, int, int, int] | None = None  # Days of the initial, growing, middle and late stage: table 11.
    planted: MonthDay = (1, 1)  # North of the equator.

    def usual_planting(self, southern: bool) -> MonthDay:
        month, day = self.planted
        return ((month + 5) % 12 + 1 if southern else month), day

    def curve(self, dates: Days, planted: MonthDay) -> Floats:
        """The soil is bare from harvest to planting. A crop without stages is the same all year."""
        initial, middle, end = self.factors
        if self.stages is None:
            return np.full(len(dates), middle)
        years = np.arange(dates[0].astype("datetime64[Y]") - 1, dates[-1].astype("datetime64[Y]") + 1)
        plantings = (years.astype("datetime64[M]") + (planted[0] - 1)).astype("datetime64[D]") + (planted[1] - 1)
        age = (dates - plantings[np.searchsorted(plantings, dates, side="right") - 1]).astype(float)
        return np.interp(age, np.cumsum(self.stages), (initial, middle, middle, end), right=BARE_SOIL)


CROPS = {
    # On no day does it take more water than maize or soybean.
    "row_crop": Crop("a cautious row crop", (BARE_SOIL, 1.15, 0.35), (30, 40, 40, 30), (5, 10)),
    "maize": Crop("maize", (0.3, 1.2, 0.35), (30, 40, 50, 30), (5, 1)),
    "soybean": Crop("soybean", (0.4, 1.15, 0.5), (20, 30, 60, 25), (5, 15)),
    # The table's 335 days are for a long winter. These are cut to a harvest at the end of July.
    "wheat": Crop("winter wheat", (0.4, 1.15, 0.25), (150, 60, 50, 25), (10, 15)),
    "grass": Crop("grass", (1.0, 1.0, 1.0)),
    "bare": Crop("bare soil", (BARE_SOIL, BARE_SOIL, BARE_SOIL)),
}


def bare_soil_evaporation(water: Floats, reference: Floats) -> Floats:
    """By day, m: in full after rain, and ever less as the surface dries (equations 74 and 77)."""
    dried = 0.0
    daily = []
    for wetting, demand in zip(water.tolist(), reference.tolist(), strict=True):
        dried = max(dried - wetting, 0.0)
        left = _EVAPORABLE - dried
        daily.append(min(_WET_SOIL * demand * min(left / (_EVAPORABLE - _READILY_EVAPORATED), 1.0), left))
        dried += daily[-1]
    return np.array(daily)
