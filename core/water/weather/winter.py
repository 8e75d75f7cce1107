"""Snow and frost, from the day's mean air temperature in degrees Celsius. Water is in metres."""

import numpy as np

from ...arrays import Floats

MELT_RATE = 0.003  # For each degree above freezing, a day.
SNOW_DENSITY = 0.2  # Of settled snow, over that of water.
_INDEX_KEPT = 0.97  # From one day to the next.
_THAWED_INDEX = 56.0  # Degree days.
_FROZEN_INDEX = 83.0  # Degree days.


def snow_cover(precipitation: Floats, temperature: Floats) -> Floats:
    """The water that lies as snow at the end of each day. What falls at or below freezing is snow."""
    change = np.cumsum(np.where(temperature <= 0, precipitation, -MELT_RATE * temperature))
    return change - np.minimum.accumulate(np.minimum(change, 0))


def thawed_share(temperature: Floats, snow: Floats) -> Floats:
    """How much of the surface takes in water, by the frozen-ground index of Molnau and Bissell (1983).

    The index sums degrees of frost and slowly forgets them. Snow shields the soil, from warmth more than from cold.
    """
    centimetres = 100 * snow / SNOW_DENSITY
    felt = temperature * np.exp(-0.4 * np.where(temperature > 0, 0.5, 0.08) * centimetres)
    index = [0.0]
    for degrees in felt.tolist():
        index.append(max(_INDEX_KEPT * index[-1] - degrees, 0.0))
    return np.interp(index[1:], (_THAWED_INDEX, _FROZEN_INDEX), (1.0, 0.0))
