"""Kirkham's flow to drains under a ponded surface (Grover and Kirkham 1964, equations 65 to 69). Metres and days."""

import numpy as np

from ..arrays import Floats
from . import Values


def ponded_factor(depth: Values, barrier_depth: Values, spacing: Values, radius: Values) -> Floats:
    """Kirkham's D, for uniform soil. Both depths count from the surface, and the drain lies clear of the barrier."""
    depth = np.asarray(depth, dtype=float)
    radius = np.asarray(radius, dtype=float)
    # A barrier further down than this changes nothing, but slows the series.
    angle = np.pi / (2 * np.minimum(barrier_depth, depth + np.multiply(2, spacing)))
    near, far = angle * radius, angle * (2 * depth - radius)
    factor = np.log(np.tan(far / 2) / np.tan(near / 2))
    for neighbour in range(1, 60):
        reach = np.cosh(np.minimum(neighbour * angle * spacing, 50))
        if np.all(reach > 1e12):
            break
        # The drains on both sides are counted: each adds half of this logarithm.
        factor = factor + 2 * (np.arctanh(np.cos(near) / reach) - np.arctanh(np.cos(far) / reach))
    return factor


def ponded_flow(k: Values, depth: Values, barrier_depth: Values, spacing: Values, radius: Values) -> Floats:
    """2 pi K (depth - r) / D, m2/day: the most that a metre of drain, running just full, can draw in."""
    head = np.subtract(depth, radius)
    return 2 * np.pi * head * k / ponded_factor(depth, barrier_depth, spacing, radius)
