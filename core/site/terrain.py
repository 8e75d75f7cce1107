"""The ground surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..arrays import Floats

SLOPE_SMOOTHING = 10.0  # metres; furrows and survey noise must not count as steep land


@dataclass(frozen=True, eq=False)
class Terrain:
    """Heights in metres at the centres of square cells, first row in the north, NaN where unknown."""

    heights: Floats
    west: float
    north: float
    cell: float

    def height(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Ground level, interpolated bilinearly."""
        return self.sample(self.heights, x, y)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The rise of the smoothed ground towards the east and towards the north, as fractions."""
        east, north = self._gradient
        return self.sample(east, x, y), self.sample(north, x, y)

    def sample(self, grid: Floats, x: ArrayLike, y: ArrayLike) -> Floats:
        """Interpolate any grid that has this terrain's cells."""
        column = (np.atleast_1d(x) - self.west) / self.cell - 0.5
        row = (self.north - np.atleast_1d(y)) / self.cell - 0.5
        return ndimage.map_coordinates(grid, [row, column], order=1, mode="nearest", output=np.float64)

    def smoothed(self, metres: float) -> Floats:
        """The heights under a Gaussian filter, which also carries them a little way into unknown ground."""
        known = np.isfinite(self.heights)
        total = ndimage.gaussian_filter(np.where(known, self.heights, 0.0), metres / self.cell)
        weight = ndimage.gaussian_filter(known.astype(float), metres / self.cell)
        return np.divide(total, weight, out=np.full(total.shape, np.nan), where=weight > 1e-6)

    def extend_to(self, x: float, y: float, furthest: float) -> bool:
        """Carry the nearest known heights out to a point, in place. False if none lies within `furthest` metres."""
        row, column = (self.north - y) / self.cell - 0.5, (x - self.west) / self.cell - 0.5
        reach = furthest / self.cell + 1
        top, left = max(0, int(row - reach - 3)), max(0, int(column - reach - 3))
        window = self.heights[top : max(0, int(row + reach + 4)), left : max(0, int(column + reach + 4))]
        rows, columns = np.indices(window.shape)
        away, unknown = np.hypot(rows + top - row, columns + left - column), np.isnan(window)
        gap = away[~unknown].min(initial=np.inf)
        if gap <= reach and np.isnan(self.height(x, y)[0]):
            nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
            patch = unknown & (away <= gap + 2)
            window[patch] = window[tuple(nearest)][patch]
        return bool(gap <= reach)

    @cached_property
    def _gradient(self) -> tuple[Floats, Floats]:
        south, east = np.gradient(self.smoothed(SLOPE_SMOOTHING), self.cell)
        return east, -south
