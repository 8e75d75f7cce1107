"""The continuous-discrete Kalman filter of Skaggs and Mohanty (1998), equations 3 to 10. Metres and days.

The state is the departure of the true water table from the deterministic model's. While the drains run, that model is
linear, and this is their filter exactly. Below the drains nothing pulls the water table back in the same way, so there
the departure has a noise and a memory of its own.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from ...arrays import Floats, Mask

_FEWEST_DRY_READINGS = 20  # With fewer, the noise below the drains is taken to be that above them.
_LEAST_VARIANCE = 1e-10


@dataclass(frozen=True)
class Noise:
    density: float  # q, m2/day, while the drains run.
    memory: float  # B, days.
    dry_density: float
    dry_memory: float
    start_variance: float  # P0, m2.
    reading_variance: float  # Of one reading in one well, m2.


@dataclass(frozen=True, eq=False)
class Record:
    """What happens in each step of a run. The first step has no length: it is the start."""

    days: Floats
    draining: Mask
    departure: Floats  # Reading less model at the step's end; NaN where there is none.
    wells: Floats  # How many wells the reading is the mean of.

    def until(self, end: int) -> "Record":
        return Record(self.days[:end], self.draining[:end], self.departure[:end], self.wells[:end])


@dataclass(frozen=True, eq=False)
class Estimate:
    """The departure at the end of each step, given the readings up to then."""

    mean: Floats
    variance: Floats
    log_likelihood: float


def projection(record: Record, noise: Noise) -> tuple[Floats, Floats]:
    """For each step, the factor by which the mean decays (equation 4) and the variance that it gains (5)."""
    memory = np.where(record.draining, noise.memory, noise.dry_memory)
    density = np.where(record.draining, noise.density, noise.dry_density)
    return np.exp(-record.days / memory), -np.expm1(-2 * record.days / memory) * density * memory / 2


def run_filter(record: Record, noise: Noise) -> Estimate:
    """Project, and update at each reading (equations 7 to 9). The likelihood is half of equation 10's objective."""
    decays, gains = projection(record, noise)
    errors = noise.reading_variance / record.wells + _LEAST_VARIANCE
    mean = 0.0
    variance = noise.start_variance
    deviance = 0.0
    means = []
    variances = []
    for decay, gain, departure, error in zip(
        decays.tolist(), gains.tolist(), record.departure.tolist(), errors.tolist(), strict=True
    ):
        mean = mean * decay
        variance = variance * decay * decay + gain
        if not math.isnan(departure):
            surprise = departure - mean
            spread = variance + error
            deviance += math.log(math.tau * spread) + surprise * surprise / spread
            mean = mean + surprise * variance / spread
            variance = variance * error / spread
        means.append(mean)
        variances.append(variance)
    return Estimate(np.array(means), np.array(variances), -deviance / 2)


def likeliest_noise(record: Record, memory: float, reading_variance: float | None) -> Noise:
    """Maximise the likelihood over q and P0, and over the variance of a reading where that is not known.

    The run starts at a reading, so the start is at least as uncertain as that reading. Few or sparse readings cannot
    tell model noise from reading error, and the bare maximum then puts one of them at zero, and the band with it.
    So the likelihood is multiplied by each one's standard deviation, which hardly moves a well-founded estimate.
    """
    read = np.isfinite(record.departure)
    scatter = float(np.mean(record.departure[read] ** 2)) + _LEAST_VARIANCE
    guess = {"density": 2 * scatter / memory, "start_variance": scatter / 10}
    if reading_variance is None:
        guess["reading_variance"] = scatter / 10
    if np.count_nonzero(read & ~record.draining) >= _FEWEST_DRY_READINGS:
        guess |= {"dry_density": scatter / 10, "dry_memory": 10.0}

    def noise_at(logs: Floats) -> Noise:
        values = dict(zip(guess, np.exp(logs).tolist(), strict=True))
        defaults = {"dry_density": values["density"], "dry_memory": memory, "reading_variance": reading_variance or 0.0}
        noise = Noise(memory=memory, **(defaults | values))
        return replace(noise, start_variance=noise.start_variance + noise.reading_variance / float(record.wells[0]))

    kept_off_zero = np.array([name in ("density", "reading_variance") for name in guess])

    def cost(logs: Floats) -> float:
        merit = run_filter(record, noise_at(logs)).log_likelihood + logs[kept_off_zero].sum() / 2
        return -merit / np.count_nonzero(read)

    start = np.log(list(guess.values()))
    best = minimize(cost, start, method="L-BFGS-B", bounds=[(value - 12, value + 4) for value in start])
    return noise_at(best.x)


def covariance_of_sums(record: Record, noise: Noise, weights: Floats) -> Floats:
    """The covariance of `weights.T @ departures` that the noise causes, with one row of weights for each reading.

    Departures are correlated in time. Each step's noise is carried forward to all later readings by one backward pass.
    """
    decays, gains = projection(record, noise)
    gains[0] = noise.start_variance
    read = np.isfinite(record.departure)
    reach = np.zeros((len(read), weights.shape[1]))
    reach[read] = weights
    for index in range(len(read) - 2, -1, -1):
        reach[index] += decays[index + 1] * reach[index + 1]
    return (reach.T * gains) @ reach + (weights.T * noise.reading_variance / record.wells[read]) @ weights
