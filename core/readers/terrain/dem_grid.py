"""The window of a DEM that a field needs, on square north-up cells in the design's frame."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS
from scipy import ndimage

from ...arrays import Floats
from ...errors import InputError
from ...site.frame import Frame
from ...site.limits import MAX_DEM_CELLS, MAX_TERRAIN_CELLS, refuse_beyond
from ...site.terrain import Terrain, block_means
from ...sources import RasterHeader, RasterSource
from ..layers.crs import transformer
from .no_data import drop_blended, drop_impossible, filler_values

Bounds = tuple[float, float, float, float]

FINEST_CELL = 0.45  # metres; a finer DEM shows clods and furrows, and is averaged to about 1 m
_LEAST_MARGIN = 50.0
_STRIP_CELLS = 2_000_000
_LATTICE = 16  # Cells between the points that are transformed exactly; projections are linear over so short a way.


@dataclass(frozen=True)
class Gridded:
    terrain: Terrain
    whole_numbers: bool  # Every height in the file is a whole number of its unit.
    undeclared: tuple[str, ...]  # What was taken as no-data though the file does not say so.


class _Locator:
    """Turns the frame's metres into the DEM's columns and rows, counted from its corner."""

    def __init__(self, header: RasterHeader, crs: CRS, frame: Frame, layer: str) -> None:
        a, b, c, d, e, f = header.transform
        if not (np.isfinite(header.transform).all() and a * e != b * d):
            raise InputError(f"{layer} has no position or cell size. Georeference it.")
        self.to_dem = transformer(frame.crs, crs, layer)
        self.unit = frame.metres_per_unit
        self.corner = (c, f)
        self.inverse = np.linalg.inv([[a, b], [d, e]])
        self.wraps = crs.is_geographic and c + a * header.columns > 181  # Longitudes from 0 to 360.
        self.aligned = self.to_dem is None and b == d == 0 and a > 0 and math.isclose(a, -e, rel_tol=1e-7)

    def __call__(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        x, y = x / self.unit, y / self.unit
        if self.to_dem:
            x, y = self.to_dem.transform(x, y)
        x, y = (x % 360 if self.wraps else x) - self.corner[0], y - self.corner[1]
        with np.errstate(invalid="ignore"):
            return self.inverse[0, 0] * x + self.inverse[0, 1] * y, self.inverse[1, 0] * x + self.inverse[1, 1] * y

    def cell_sides(self, x: float, y: float) -> tuple[float, float]:
        """Metres from one column to the next, and from one row to the next."""
        places = np.array(self(np.array([x, x + 1, x]), np.array([y, y, y + 1])))
        across, down = np.hypot(*np.linalg.inv(places[:, 1:] - places[:, :1]))
        return float(across), float(down)

    def extent(self, bounds: Bounds) -> Bounds:
        """The least column and row, and the greatest, under a rectangle."""
        x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 5), np.linspace(bounds[1], bounds[3], 5))
        column, row = self(x.ravel(), y.ravel())
        return column.min(), row.min(), column.max(), row.max()


def grid_dem(
    dem: RasterSource, header: RasterHeader, crs: CRS, frame: Frame, bounds: Bounds, margin: float
) -> Gridded | None:
    """The terrain covers `bounds`, and `margin` around it as far as the DEM and memory go. None if they do not meet."""
    locate = _Locator(header, crs, frame, dem.name)
    left, top, right, bottom = locate.extent(bounds)
    if not (np.isfinite([left, top, right, bottom]).all() and right > 0 and bottom > 0):
        return None
    if left >= header.columns or top >= header.rows:
        return None
    under_field = (min(right, header.columns) - max(left, 0)) * (min(bottom, header.rows) - max(top, 0))
    refuse_beyond(MAX_DEM_CELLS, under_field, f"{dem.name} has {{}} cells under the field", "Resample it to 1 m.")
    sides = locate.cell_sides((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)
    cell, margin = _cell_and_margin(min(sides), bounds, margin)
    wide = _grown(bounds, max(margin, 2 * max(sides)))
    left, top, right, bottom = locate.extent(wide)
    columns = range(max(math.floor(left), 0), min(math.ceil(right), header.columns))
    rows = range(max(math.floor(top), 0), min(math.ceil(bottom), header.rows))
    block = max(1, round(cell / sides[1])), max(1, round(cell / sides[0]))
    heights, whole, undeclared = _averaged(dem, rows, columns, block)
    heights *= frame.metres_per_height_unit
    if drop_blended(heights, cell):
        undeclared += ("a rim of heights that were resampled together with no-data",)
    if locate.aligned:
        size, _, x, _, _, y = (value * frame.metres_per_unit for value in header.transform)
        terrain = Terrain(heights, x + columns.start * size, y - rows.start * size, size * block[0])
    else:
        terrain = _resampled(heights, locate, (rows.start, columns.start), block, wide, round(cell, 2))
    return Gridded(_fitted(terrain, bounds), whole, undeclared)


def _grown(bounds: Bounds, margin: float) -> Bounds:
    return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin


def _cell_and_margin(side: float, bounds: Bounds, margin: float) -> tuple[float, float]:
    """The DEM's own cell if memory allows, else a multiple of it; then the widest margin that still fits."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    least = math.sqrt((width + 2 * _LEAST_MARGIN) * (height + 2 * _LEAST_MARGIN) / MAX_TERRAIN_CELLS)
    cell = side * max(math.ceil(least / side), round(1 / side) if side < FINEST_CELL else 1)
    room = (math.sqrt((width - height) ** 2 + 4 * MAX_TERRAIN_CELLS * cell**2) - width - height) / 4
    return cell, min(margin, room)


def _averaged(
    dem: RasterSource, rows: range, columns: range, block: tuple[int, int]
) -> tuple[Floats, bool, tuple[str, ...]]:
    """The window's mean over each block of cells, read in strips so that a fine DEM is never held whole."""
    thin = 1 if block == (1, 1) else math.ceil(math.sqrt(len(rows) * len(columns) / _STRIP_CELLS))
    sample = dem.read(rows[::thin], columns[::thin])
    extremes = [f"{extreme:g}" for extreme in drop_impossible(sample)]
    fillers = filler_values(sample)
    for filler in fillers:
        sample[sample == filler] = np.nan
    undeclared = (*extremes, *(f"{filler:g}" for filler in fillers))
    whole = _whole_numbers(sample)
    if block == (1, 1):
        return sample, whole, undeclared
    strip_rows = block[0] * max(1, _STRIP_CELLS // (block[0] * len(columns)))
    strips = []
    for start in range(0, len(rows), strip_rows):
        strip = dem.read(rows[start : start + strip_rows], columns)
        drop_impossible(strip)
        strip[np.isin(strip, fillers)] = np.nan
        strips.append(block_means(strip, block))
    return np.vstack(strips), whole, undeclared


def _whole_numbers(heights: Floats) -> bool:
    some = heights[:: max(1, len(heights) // 200)]
    some = some[np.isfinite(some)]
    return bool(some.size and (some == np.round(some)).all() and np.ptp(some) > 0)


def _resampled(
    heights: Floats, locate: _Locator, start: tuple[int, int], block: tuple[int, int], bounds: Bounds, cell: float
) -> Terrain:
    """Bilinear. A new cell is known where its centre falls in a known cell, so no-data never leaks into a height."""
    west, north = math.floor(bounds[0] / cell) * cell, math.ceil(bounds[3] / cell) * cell
    result = np.empty((math.ceil((north - bounds[1]) / cell), math.ceil((bounds[2] - west) / cell)))
    knots = [np.arange(0, size + _LATTICE, _LATTICE) + 0.5 for size in result.shape]
    column, row = locate(*np.meshgrid(west + knots[1] * cell, north - knots[0] * cell))
    lattices = (row - start[0]) / block[0] + 0.5, (column - start[1]) / block[1] + 0.5  # In the padded grid.
    known = np.pad(np.isfinite(heights), 1).view(np.uint8)
    heights = np.pad(np.nan_to_num(heights, copy=False), 1)
    strip_rows = max(1, _STRIP_CELLS // result.shape[1])
    for first in range(0, len(result), strip_rows):
        strip = result[first : first + strip_rows]
        at = np.mgrid[first : first + len(strip), : result.shape[1]] / _LATTICE
        places = np.array([ndimage.map_coordinates(lattice, at, order=1, mode="nearest") for lattice in lattices])
        weight = ndimage.map_coordinates(known, places, order=1, output=np.float64)
        strip[:] = ndimage.map_coordinates(heights, places, order=1) / np.where(weight >= 0.5, weight, np.nan)
    return Terrain(result, west, north, cell)


def _fitted(terrain: Terrain, bounds: Bounds) -> Terrain:
    """Cut off unknown land outside `bounds`, and add unknown cells where the grid falls short of them."""
    known = np.isfinite(terrain.heights)
    cell = terrain.cell
    wanted = (
        ((terrain.north - bounds[3]) / cell, (terrain.north - bounds[1]) / cell),
        ((bounds[0] - terrain.west) / cell, (bounds[2] - terrain.west) / cell),
    )
    cuts = []
    pads = []
    for axis, (low, high) in enumerate(wanted):
        size = known.shape[axis]
        used = np.flatnonzero(known.any(axis=1 - axis))
        first = max(0, min(math.floor(low), *used[:1], size) - 1)
        cuts.append(slice(first, min(size, max(math.ceil(high), *(used[-1:] + 1), 0) + 1)))
        # A field that overhangs the DEM by less than half a cell is covered by it.
        pads.append((math.ceil(-low) if low < -0.5 else 0, math.ceil(high - size) if high > size + 0.5 else 0))
    heights = np.pad(terrain.heights[cuts[0], cuts[1]], pads, constant_values=np.nan)
    west, north = (
        terrain.west + (cuts[1].start - pads[1][0]) * cell,
        terrain.north - (cuts[0].start - pads[0][0]) * cell,
    )
    return Terrain(heights, float(west), float(north), cell)
