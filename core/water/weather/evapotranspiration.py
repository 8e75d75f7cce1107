"""Reference evapotranspiration from air temperature alone."""

import numpy as np

from ...arrays import Floats
from .series import Days, Temperature

_SOLAR_CONSTANT = 0.0820 * 1440  # MJ/m2/day.
_LATENT_HEAT = 2450.0  # MJ to evaporate a cubic metre.


def day_of_year(dates: Days) -> Floats:
    return (dates - dates.astype("datetime64[Y]")).astype(float) + 1


def extraterrestrial_radiation(dates: Days, latitude: float) -> Floats:
    """MJ/m2/day at a latitude in degrees, polar day and night included (FAO paper 56, equations 21 to 25)."""
    angle = 2 * np.pi * day_of_year(dates) / 365
    north = np.radians(latitude)
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    height = sunset * np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.sin(sunset)
    return _SOLAR_CONSTANT / np.pi * (1 + 0.033 * np.cos(angle)) * height


def from_temperature(dates: Days, temperature: Temperature, latitude: float) -> tuple[Floats, str]:
    """m/day, and the name of the equation.

    It is that of Hargreaves (FAO paper 56, equation 52), which takes the day's range as a measure of cloud, or that
    of Oudin and others (2005) where only the mean is known. Both are good for weekly totals, not for single days.
    """
    sunlight = extraterrestrial_radiation(dates, latitude) / _LATENT_HEAT
    spread = temperature.high - temperature.low
    if spread.any():
        return 0.0023 * np.maximum(temperature.mean + 17.8, 0) * np.sqrt(np.abs(spread)) * sunlight, "Hargreaves"
    return np.maximum(temperature.mean + 5, 0) / 100 * sunlight, "Oudin"
