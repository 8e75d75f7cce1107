"""Whether a DEM shows the ground, or the tops of crops, trees and buildings as a drone's surface model does."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Mask
from ...site.cells import cells_in
from ...site.frame import Frame
from ...site.terrain import Terrain, block_means
from ...units import AREA, HECTARE, LENGTH
from ..layers.places import place_in_words

_FINEST_CELL, _COARSEST_CELL = 2.0, 12.0  # metres; a coarser DEM shows no walls, and has a warning of its own
_MOST_CELLS = 1_000_000
_WIDEST_DITCH = 24.0  # metres; what is narrower and lower than the land on both sides is dug, not grown
_WALL_WIDTH = 6.0  # Photogrammetry spreads the edge of a crop over a few metres.
_LEAST_WALL, _LEAST_OBJECT, _TALL_WALL = 0.6, 1.0, 3.0  # metres above the lie of the land
_LONG_WALL = 100.0  # metres, or most of the way across a small field
_WALL_SLOPE = 0.2  # In a coarse DEM, a wall must rise by at least this much of a cell.
_EDGE = 6.0  # Fence rows and road banks stand this near the boundary, where few pipes lie.
_ROUGH = 0.1  # metres from the mean of the cells around; ploughed land has less than half of that
_ROUGH_PATCH, _ROUGH_CELL = 20.0, 3.0  # metres
_DEEP_GAP, _MOST_GAPS, _FEWEST_GAPS = 0.8, 0.04, 4  # Metres, a share of the field, and a number.
_CURE = "Pipes graded from it there would lie too high. Use a bare-earth DEM, or a survey of the bare field."


def surface_doubts(terrain: Terrain, land: BaseGeometry, frame: Frame, layer: str, units: str) -> list[str]:
    """One warning, with the place, if the heights on `land` seem not to be those of the ground."""
    if land.is_empty or terrain.cell > _COARSEST_CELL:
        return []
    grid = _window(terrain, land)
    known = np.isfinite(grid.heights)
    if min(known.shape) < 5 or not known.any() or _is_terraced(grid.heights):
        return []
    x = grid.west + (np.arange(known.shape[1]) + 0.5) * grid.cell
    y = grid.north - (np.arange(known.shape[0]) + 0.5) * grid.cell
    inner = cells_in(land.buffer(-max(_EDGE, 1.5 * grid.cell)), x, y[::-1])[::-1]
    inner &= ndimage.minimum_filter(known, 5, mode="constant")
    heights = grid.heights[tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))]
    without_ditches = ndimage.grey_closing(heights, _cells(_WIDEST_DITCH, grid.cell), mode="nearest")
    least = max(_LEAST_WALL, _WALL_SLOPE * grid.cell)
    start = f"{layer} looks like a surface model, with crops, trees or buildings in it:"

    if walls := _walls(without_ditches, inner, grid.cell, least):
        tallest = max(walls, key=lambda wall: wall.height)
        place = place_in_words(frame, x[tallest.column], y[tallest.row])
        others = f", and {len(walls) - 1} more elsewhere" if len(walls) > 1 else ""
        fact = f"it has a step of {LENGTH.show(tallest.height, units)} {place}{others}."
        return [f"{start} {fact} {_CURE} If that is a real bank, or a yard, keep pipes out of it."]
    roughness = np.where(inner & (grid.cell <= _ROUGH_CELL), _roughness(heights, grid.cell), 0.0)
    if (rough_area := (roughness > _ROUGH).sum() * grid.cell**2) > 2 * _ROUGH_PATCH**2:
        row, column = np.unravel_index(roughness.argmax(), roughness.shape)
        place = place_in_words(frame, x[column], y[row])
        return [f"{start} {AREA.show(rough_area / HECTARE, units)} is as rough as a canopy, as {place}. {_CURE}"]
    gaps = inner & (ndimage.grey_closing(heights, _cells(_WALL_WIDTH, grid.cell), mode="nearest") - heights > _DEEP_GAP)
    if gaps.sum() > _MOST_GAPS * inner.sum() and ndimage.label(gaps, np.ones((3, 3)))[1] >= _FEWEST_GAPS:
        row, column = np.argwhere(gaps)[gaps.sum() // 2]
        place = place_in_words(frame, x[column], y[row])
        return [f"{start} it is full of deep, narrow gaps like the wheel tracks in a crop, as {place}. {_CURE}"]
    if (rise := _rise_at_edge(replace(grid, heights=np.where(known, without_ditches, np.nan)), land)) > least:
        place = place_in_words(frame, *land.representative_point().coords[0])
        return [f"{start} the whole field, {place}, stands {LENGTH.show(rise, units)} above the land around. {_CURE}"]
    return []


class _Wall(NamedTuple):
    height: float
    row: int
    column: int


def _walls(heights: Floats, inner: Mask, cell: float, least: float) -> list[_Wall]:
    """Steps that bare land seldom has: a tall one, a long one, or one that stands round something.

    Fields do have short banks, which face one way.
    """
    steps = np.stack([_steps(heights.T, cell).T, _steps(heights, cell)], axis=-1)
    sizes = np.where(inner, np.linalg.norm(steps, axis=-1), 0.0)
    patches, _ = ndimage.label(sizes > least, np.ones((3, 3)))
    narrowest_span = min(inner.any(axis=0).sum(), inner.any(axis=1).sum()) * cell
    walls = []
    for number, window in enumerate(ndimage.find_objects(patches), 1):
        cells = np.argwhere(patches[window] == number) + np.array([side.start for side in window])
        size = sizes[tuple(cells.T)]
        step = steps[tuple(cells.T)]
        from_middle = cells - cells.mean(axis=0)
        is_long = np.hypot(*np.ptp(cells, axis=0)) * cell >= min(_LONG_WALL, 0.6 * narrowest_span)
        faces_all_ways = np.linalg.norm(step.sum(axis=0)) < 0.5 * size.sum()
        is_raised = (step * from_middle).sum() <= 0 and size.max() >= _LEAST_OBJECT
        if is_long or size.max() >= max(_TALL_WALL, 2 * least) or (faces_all_ways and is_raised):
            row, column = cells[np.where(size >= 0.8 * size.max(), np.hypot(*from_middle.T), np.inf).argmin()]
            walls.append(_Wall(float(size.max()), int(row), int(column)))
    return walls


def _window(terrain: Terrain, land: BaseGeometry) -> Terrain:
    west, south, east, north = land.bounds
    margin = 2 * _WIDEST_DITCH
    top = max(0, int((terrain.north - north - margin) / terrain.cell))
    left = max(0, int((west - margin - terrain.west) / terrain.cell))
    bottom = max(0, int((terrain.north - south + margin) / terrain.cell))
    right = max(0, int((east + margin - terrain.west) / terrain.cell))
    heights = terrain.heights[top:bottom, left:right]
    step = max(1, round(_FINEST_CELL / terrain.cell), math.ceil(math.sqrt(heights.size / _MOST_CELLS)))
    heights = block_means(heights, (step, step)) if step > 1 and heights.size else heights
    return Terrain(heights, terrain.west + left * terrain.cell, terrain.north - top * terrain.cell, terrain.cell * step)


def _is_terraced(heights: Floats) -> bool:
    """Whole metres or feet make steps all over, and have a warning of their own."""
    levels = np.unique(heights[np.isfinite(heights)])
    return len(levels) > 2 and np.median(np.diff(levels)) > 0.2


def _cells(metres: float, cell: float) -> int:
    """An odd number, and at least three."""
    return 2 * max(1, round(metres / cell / 2)) + 1


def _steps(heights: Floats, cell: float) -> Floats:
    """The largest rise or fall along each row, within the width of a wall, beyond the slope of the land around."""
    rises = np.diff(heights, axis=1, append=heights[:, -1:])
    width = math.ceil(_WALL_WIDTH / cell)
    beyond = rises - ndimage.median_filter(rises, (1, 4 * width + 3), mode="reflect")
    sums = np.array([ndimage.uniform_filter1d(beyond, cells, axis=1) * cells for cells in range(1, width + 1)])
    return np.take_along_axis(sums, np.abs(sums).argmax(axis=0)[None], axis=0)[0]


def _roughness(heights: Floats, cell: float) -> Floats:
    """The least within any patch, so that a ditch through smooth land does not count."""
    off = np.abs(heights - ndimage.uniform_filter(heights, 3, mode="nearest"))
    size = _cells(_ROUGH_PATCH / 2, cell)
    return ndimage.grey_opening(ndimage.uniform_filter(off, size), 2 * size + 1)


def _rise_at_edge(grid: Terrain, land: BaseGeometry) -> float:
    """The step up into the field that most of its edge has, beyond the slope on both sides. 0 where that is unknown."""
    reach = max(2 * _WALL_WIDTH, 2 * grid.cell)
    parts = [shapely.geometry.polygon.orient(part).exterior for part in shapely.get_parts(land) if part.area]
    ring = max(parts, key=lambda part: part.length)
    along = np.linspace(0, ring.length, 200, endpoint=False)
    points, ahead = (shapely.get_coordinates(ring.interpolate(along + shift)) for shift in (0, 0.1))
    inward = (ahead - points)[:, ::-1] * (-10, 10)
    far_out, out, within, far_in = (grid.height(*(points + side * reach * inward).T) for side in (-2, -1, 1, 2))
    rise = (within - out) - (out - far_out) - (far_in - within)
    return float(np.quantile(np.nan_to_num(rise), 0.3))
