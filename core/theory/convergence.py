"""The head that flow loses as it converges on a drain, in the forms of Hooghoudt, Kirkham and Ernst.

Lengths are in metres. `barrier` is the impermeable layer's depth below the drains, from 0 to infinity. A ditch
enters as the radius u / pi, u being its wetted perimeter.
"""

import numpy as np

from ..arrays import Floats
from . import Values

_SHALLOW = 0.5  # Below this 2 pi D / L, the closed forms equal the series to nine digits.

NEGLIGIBLE_K_RATIO = 0.1
_K_RATIOS = np.array([NEGLIGIBLE_K_RATIO, 1, 2, 3, 5, 10, 20, 50])
_THICKNESS_RATIOS = np.array([0, 1, 2, 4, 8, 16, 32])
_ERNST_FACTORS = np.array(
    [
        np.ones(7),
        1 + _THICKNESS_RATIOS,  # Exact. The table has 15 and 30 in the last two cells.
        [1, 2.4, 3.2, 4.6, 6.2, 8.0, 10.0],
        [1, 2.6, 3.3, 4.5, 5.5, 6.8, 8.0],
        [1, 2.8, 3.5, 4.4, 4.8, 5.6, 6.2],
        [1, 3.2, 3.6, 4.2, 4.5, 4.8, 5.0],
        [1, 3.6, 3.7, 4.0, 4.2, 4.4, 4.6],
        [1, 3.8, 4.0, 4.0, 4.0, 4.2, 4.6],
    ]
)


def ditch_radius(bottom_width: Values, water_depth: Values) -> Floats:
    """The radius of the pipe that acts like a ditch: u = width + 2 x water depth = pi r (van Beers 1979, 4.1)."""
    return (np.asarray(bottom_width) + 2 * np.asarray(water_depth)) / np.pi


def closest_spacing(radius: Values) -> Floats:
    """e u. The equations treat a drain as small, and below this spacing would have closer drains remove less."""
    return np.e * np.pi * np.asarray(radius)


def equivalent_depth(barrier: Values, spacing: Values, radius: Values) -> Floats:
    """Hooghoudt's d = (pi L / 8) / (ln(L / (pi r)) + F), at most D (van der Molen and Wesseling 1991).

    Their series F, the sum over odd n of 4 / (n (exp(2nx) - 1)) with x = 2 pi D / L, equals -2 ln(theta), where
    theta is Jacobi's fourth theta function of exp(-2x). Five terms of that give ten digits.
    """
    barrier = np.asarray(barrier, dtype=float)
    perimeter = np.pi * np.asarray(radius)
    spacing = np.maximum(spacing, np.e * perimeter)
    with np.errstate(all="ignore"):
        x = 2 * np.pi * barrier / spacing
        nome = np.exp(-2 * np.minimum(x, 20))
        square = nome * nome
        cube = square * nome
        fifth = cube * square
        theta = 1 - 2 * nome * (1 - cube * (1 - fifth * (1 - fifth * square)))
        shallow = x < _SHALLOW
        length = np.where(shallow, barrier, spacing / (theta * theta))
        resistance = np.log(np.maximum(length / perimeter, 1)) + shallow * (np.pi**2 / 4 / x)
        return np.minimum(np.pi / 8 * spacing / resistance, barrier)


def kirkham_factor(barrier: Values, spacing: Values, radius: Values) -> Floats:
    """Kirkham's F in h = q L F / K (Skaggs and Mohanty 1998, equation 2, with cos(2 n pi r / L)). Infinite at D = 0.

    Over a shallow barrier the series needs thousands of terms, so its sum is taken from Jacobi's transformation.
    """
    spacing = np.maximum(spacing, closest_spacing(radius))
    x = 2 * np.pi * np.asarray(barrier) / spacing
    z = np.pi * np.asarray(radius) / spacing
    with np.errstate(all="ignore"):
        closed = (np.pi / 2 - z) ** 2 / x - np.log(-np.expm1(-2 * np.pi * z / x) * z / np.sin(z))
        series = -np.log(z)
        for n in range(1, 21):
            series = series + (np.cos(2 * n * z) - (-1) ** n) * 2 / (n * np.expm1(2 * n * x))
    return np.where(x < _SHALLOW, closed, series) / np.pi


def ernst_factor(k_ratio: Values, thickness_ratio: Values) -> Floats:
    """Ernst's a for drains in the upper of two layers (ILRI 16, table 8.2), interpolated on logarithms.

    The ratios are lower layer over upper layer, the upper one measured from the drain down. Below the table, a
    tends to 1; above a K ratio of 50 it is 4. The logarithm is of 1 + the thickness ratio, which keeps equal layers
    exact.
    """
    row = np.interp(np.log(k_ratio), np.log(_K_RATIOS), np.arange(len(_K_RATIOS)))
    column = np.interp(np.log1p(thickness_ratio), np.log1p(_THICKNESS_RATIOS), np.arange(len(_THICKNESS_RATIOS)))
    top = np.minimum(np.nan_to_num(row).astype(int), len(_K_RATIOS) - 2)
    left = np.minimum(np.nan_to_num(column).astype(int), len(_THICKNESS_RATIOS) - 2)
    logs = np.log(_ERNST_FACTORS)
    down = row - top
    across = column - left
    upper, lower = ((1 - across) * logs[i, left] + across * logs[i, left + 1] for i in (top, top + 1))
    beyond = 4.0 ** np.minimum(column, 1)
    return np.where(np.asarray(k_ratio) > _K_RATIOS[-1], beyond, np.exp((1 - down) * upper + down * lower))


def radial_resistance(k: Values, thickness: Values, radius: Values, factor: Values = 1.0) -> Floats:
    """Ernst's ln(a D / u) / (pi K), days/m: the head lost for each m2/day that a metre of drain takes.

    `thickness` is that of the drain's own layer below it, up to L / 4. Zero where the drain is as large as the
    layer (van Beers 1979, 4.1).
    """
    return np.log(np.maximum(np.multiply(factor, thickness) / (np.pi * np.asarray(radius)), 1)) / np.multiply(np.pi, k)
