"""The default `auto` spacing for one soil, straight from the published equations, with scipy's brentq."""

from math import expm1, log, pi

import numpy as np
import pandas as pd
from scipy.optimize import brentq

DEPTH, RADIUS, RATE, WATER_TABLE, FALL, DAYS = 1.2, 0.05, 0.007, 0.5, 0.3, 2.0


def equivalent_depth(barrier, spacing, radius=RADIUS):
    """Van der Molen and Wesseling (1991)."""
    if barrier == 0:
        return 0.0
    x = 2 * pi * barrier / spacing
    if x < 0.5:
        series = pi**2 / (4 * x) + log(x / (2 * pi))
    else:
        series = sum(4 / (n * expm1(2 * n * x)) for n in range(1, int(11 / x) + 1, 2))
    return min(pi * spacing / 8 / (log(spacing / (pi * radius)) + series), barrier)


def auto_spacing(k, barrier_depth, porosity):
    depth = min(DEPTH, barrier_depth)
    barrier, head, start, end = barrier_depth - depth, depth - WATER_TABLE, depth, depth - FALL

    def steady(spacing):
        return spacing**2 - (8 * k * equivalent_depth(barrier, spacing) * head + 4 * k * head**2) / RATE

    def falling(spacing):
        d = equivalent_depth(barrier, spacing)
        shape = log(start * (end + 2 * d) / (end * (start + 2 * d))) / (8 * d) if d else (1 / end - 1 / start) / 4
        return porosity * spacing**2 * shape / k - DAYS

    return min(brentq(equation, 0.5, 1000, rtol=1e-9) for equation in (steady, falling))


def random_soils(count, seed):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "k_m_day": 10 ** random.uniform(-1.5, 0.7, count),
            "barrier_depth_m": 10 ** random.uniform(0, 1, count),
            "porosity": random.uniform(0.02, 0.15, count),
        }
    )
