"""Several wells as one measurement of the water table (Skaggs and Mohanty 1998, equation 6)."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from ..weather.series import Readings

_FEWEST_DEGREES = 5  # Of freedom, for the spread between wells to stand for the error of a reading.


@dataclass(frozen=True, eq=False)
class Measurements:
    """The mean of the wells at each time, in order."""

    time: Floats
    depth: Floats
    wells: Floats
    variance: float | None  # Of one well's reading, where the wells show it.


def combined(readings: Readings, trusted_until: float) -> Measurements:
    """A well that always reads deeper than the others must not move the mean on the days when it is missed.

    So each well's own offset is removed first. Offsets and spread come only from the readings up to `trusted_until`.
    """
    time, moment, wells = np.unique(readings.time.round(6), return_inverse=True, return_counts=True)
    shared: Mask = (wells[moment] > 1) & (time[moment] <= trusted_until)
    offsets = np.zeros(len(readings.names))
    variance = None
    if shared.any():
        present = np.zeros((len(time), len(offsets)))
        present[moment[shared], readings.well[shared]] = 1
        departure = (readings.depth - (np.bincount(moment, readings.depth) / wells)[moment])[shared]
        normal = np.diag(present.sum(axis=0)) - (present.T / wells) @ present
        totals = np.bincount(readings.well[shared], departure, len(offsets))
        offsets, _, rank, _ = np.linalg.lstsq(normal, totals, rcond=1e-9)
        degrees = np.count_nonzero(shared) - np.count_nonzero(present.any(axis=1)) - rank
        if degrees >= _FEWEST_DEGREES:
            variance = max(float(departure @ departure - offsets @ totals), 0.0) / degrees
    depth = np.bincount(moment, readings.depth - offsets[readings.well]) / wells
    return Measurements(time, depth, wells.astype(float), variance)
