"""Names for the array types, and runs of unequal length in one flat array."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]


def ragged(counts: ArrayLike) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each item's run, and its number within that run.

    >>> ragged([2, 0, 3])
    (array([0, 0, 2, 2, 2]), array([0, 1, 0, 1, 2]))
    """
    counts = np.asarray(counts, dtype=np.intp)
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - run_starts(counts)[run]


def run_starts(counts: Ints) -> Ints:
    """Where each run begins in the flat array."""
    return np.cumsum(counts) - counts
