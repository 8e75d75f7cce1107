"""Well readings drawn from the stochastic model of Skaggs and Mohanty (1998), without the product's code."""

from dataclasses import dataclass

import numpy as np
from fielddrain.core.settings.water import BalanceSettings
from fielddrain.core.water.calibration.fitting import Plot
from fielddrain.core.water.simulation.balance import Exposure
from fielddrain.core.water.weather.series import Readings, Weather

FIRST_DAY = np.datetime64("2020-01-01")
# Their field, with drains so deep that the water table never reaches the surface. Equation 2 gives F = 1.737.
SPACING, DRAIN_DEPTH, BARRIER_DEPTH, RADIUS, KIRKHAM_F = 8.0, 1.8, 2.66, 0.045, 1.737
K, POROSITY = 0.1, 0.02
PLOT = Plot(SPACING, DRAIN_DEPTH, BARRIER_DEPTH, RADIUS, "van_schilfgaarde", 1.0, BalanceSettings())
STEPS_IN_A_DAY = 4


@dataclass(frozen=True)
class Generated:
    weather: Weather
    readings: Readings
    truth: np.ndarray  # The depth after each quarter of a day, from time 0.

    @property
    def exposure(self):
        return Exposure(self.weather.rain, self.weather.demand)

    def true_depth(self, time):
        return self.truth[np.round(time * STEPS_IN_A_DAY).astype(int)]


def showers(days, seed):
    random = np.random.default_rng(seed)
    return np.minimum(random.exponential(0.005, days), 0.015) * (random.random(days) < 0.6)


def generated(seed, days=300, noise=0.002, error=0.03, wells=1, times=None, rain=None, start=0.5):
    """`noise` is q in m2/day, `error` a reading's standard deviation, and `times` are multiples of a quarter day."""
    random = np.random.default_rng([seed, 1])
    rain = showers(days, seed) if rain is None else np.asarray(rain, dtype=float)
    reaction = POROSITY * SPACING * KIRKHAM_F / K
    decay = np.exp(-1 / STEPS_IN_A_DAY / reaction)
    heads = [start]
    for rate in np.repeat(rain, STEPS_IN_A_DAY):
        kick = random.normal(0, np.sqrt(noise * reaction / 2 * (1 - decay**2)))
        heads.append(heads[-1] * decay + rate / POROSITY * reaction * (1 - decay) + kick)
    truth = DRAIN_DEPTH - np.array(heads)
    times = np.arange(len(rain) + 1.0) if times is None else np.asarray(times, dtype=float)
    time, well = np.repeat(times, wells), np.tile(np.arange(wells), len(times))
    depth = truth[np.round(time * STEPS_IN_A_DAY).astype(int)] + random.normal(0, error, len(time))
    readings = Readings(time, well, depth, tuple(f"W{number}" for number in range(wells)))
    return Generated(Weather(FIRST_DAY, rain, np.zeros(len(rain))), readings, truth)
