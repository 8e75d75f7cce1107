"""The ground surface."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..arrays import Floats

SLOPE_SMOOTHING = 10.0  # metres; furrows and survey noise must not count as steep land
_GRADIENT_CELL = 3.0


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
        return east.height(x, y), north.height(x, y)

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
        away = np.hypot(rows + top - row, columns + left - column)
        unknown = np.isnan(window)
        gap = away[~unknown].min(initial=np.inf)
        if gap <= reach and np.isnan(self.height(x, y)[0]):
            nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
            patch = unknown & (away <= gap + 2)
            window[patch] = window[tuple(nearest)][patch]
        return bool(gap <= reach)

    @cached_property
    def _gradient(self) -> tuple["Terrain", "Terrain"]:
        """Smoothed ground has no fine detail, so a fine DEM is averaged first, which saves most of the memory."""
        step = int(_GRADIENT_CELL / self.cell)
        ground = self
        if step > 1:
            ground = replace(self, heights=block_means(self.heights, (step, step)), cell=self.cell * step)
        heights = ground.smoothed(SLOPE_SMOOTHING)
        south, east = (
            np.gradient(heights, ground.cell, axis=axis) if heights.shape[axis] > 1 else np.zeros_like(heights)
            for axis in (0, 1)
        )
        return replace(ground, heights=east), replace(ground, heights=-south)


def block_means(heights: Floats, block: tuple[int, int]) -> Floats:
    """The mean of each block of rows and columns; NaN where most of it is unknown."""
    whole = np.pad(heights, [(0, -size % step) for size, step in zip(heights.shape, block, strict=True)], "edge")
    whole = whole.reshape(-1, block[0], whole.shape[1] // block[1], block[1])
    known = np.isfinite(whole)
    count = known.sum(axis=(1, 3))
    return whole.sum(axis=(1, 3), where=known) / np.where(2 * count >= block[0] * block[1], count, np.nan)
