"""Weather, well readings and drain flow, checked once and then trusted. Metres and days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints

Days = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Temperature:
    """Of the air on each day, in degrees Celsius. Where only the mean was recorded, both are that mean."""

    low: Floats
    high: Floats

    @property
    def mean(self) -> Floats:
        return (self.low + self.high) / 2


@dataclass(frozen=True, eq=False)
class Weather:
    """An unbroken run of days. A date's rain fell in the 24 hours before that date's reading."""

    first: np.datetime64
    rain: Floats
    demand: Floats  # Reference evapotranspiration; zero where the weather has none.
    warnings: tuple[str, ...] = ()
    temperature: Temperature | None = None
    day_ends: float | None = None  # The hour of its date at which a day's rain ends, where the source fixes it.

    @property
    def dates(self) -> Days:
        return self.first + np.arange(len(self.rain))


@dataclass(frozen=True, eq=False)
class Readings:
    """Depths to the water table, in no particular order. No well has two at one time."""

    time: Floats  # Days since the weather began: a reading on its first date, at the usual hour, is at 1.
    well: Ints  # Index in `names`.
    depth: Floats
    names: tuple[str, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Flows:
    """Measured drain flow, as a depth of water over the drained land."""

    daily: Floats  # For each day of the weather; NaN where there is no record.
    warnings: tuple[str, ...] = ()
