"""Where one straight piece of pipe lies beside another. Points are complex numbers: x + iy."""

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...network.limits import SIDE_BY_SIDE_ANGLE

PARALLEL = np.sin(np.radians(SIDE_BY_SIDE_ANGLE + 1))


def as_complex(xy: Floats) -> np.ndarray:
    return xy[..., 0] + 1j * xy[..., 1]


def stretch_within(
    first: np.ndarray, run: np.ndarray, length: ArrayLike, aside: ArrayLike, beyond: float = 0.0
) -> tuple[Floats, Floats]:
    """The shares of a piece at which it enters and leaves the band along another. The first is greater if it misses.

    The piece runs from `first` by `run`, in the frame of the other, which lies on the real axis from 0 to `length`. The
    band reaches `aside` on either side of that, and `beyond` its ends.
    """
    enters, leaves = np.zeros(run.shape), np.ones(run.shape)
    along = first.real, run.real, -beyond, np.add(length, beyond)
    across = first.imag, run.imag, np.negative(aside), aside
    for at, change, least, most in (along, across):
        change = np.where(np.abs(change) < 1e-9, 1e-9, change)
        one, other = (least - at) / change, (most - at) / change
        enters = np.maximum(enters, np.minimum(one, other))
        leaves = np.minimum(leaves, np.maximum(one, other))
    return enters, leaves


def is_parallel(run: np.ndarray) -> np.ndarray:
    return np.abs(run.imag) < PARALLEL * np.abs(run)
