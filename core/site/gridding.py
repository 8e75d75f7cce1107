"""From surveyed points to a grid of heights. Points are rows of x, y and z in metres."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, KDTree, QhullError

from ..arrays import Floats, Ints, Mask
from ..errors import InputError
from ..progress import SILENT, Progress
from .limits import MAX_TERRAIN_CELLS, refuse_beyond
from .terrain import Terrain

_NEIGHBOURS = 12
_RUN_CELL = 10.0  # metres; coarse enough that a cell's neighbours include the passes on either side
_RUN_NEIGHBOURS = 30
_RUN_FACTOR = 5.0  # A run of points must stand out by this many spike heights, because a waterway stands out a little.
_SIGMAS = 6.0
_MAD_TO_SIGMA = 1.4826
_LEAST_GAP = 60.0  # metres; wider than any sprayer's passes
_CHUNK = 50_000
_LAGS = np.arange(-20, 20.1, 0.25)  # metres
_LAG_POINTS = 20_000


def find_spikes(points: Floats, spike_height: float, progress: Progress = SILENT) -> tuple[Mask, float]:
    """The points that stand out from the ground around them, and the scatter of the rest in metres.

    Each point is held against a robust plane through its neighbours. A receiver that loses its fix spoils a run of
    points, which vouch for each other, so the test is repeated against a coarse grid that spans several passes.
    """
    if len(points) <= _NEIGHBOURS:
        return np.zeros(len(points), dtype=bool), 0.0
    spikes, scatter = _outliers(points, points, _NEIGHBOURS, spike_height, progress.part(0, 0.4))
    coarse = _cell_medians(points[~spikes], _RUN_CELL)
    if len(coarse) > _RUN_NEIGHBOURS:
        spikes |= _outliers(points, coarse, _RUN_NEIGHBOURS, _RUN_FACTOR * spike_height, progress.part(0.4, 1))[0]
    return spikes, scatter


def without_lag(points: Floats) -> tuple[Floats, float]:
    """Points in the order logged, each moved along its track to where its height was measured, and how far that was.

    A planter logs its own position with the height of an antenna on the tractor, some metres ahead. On a slope, passes
    in one direction then lie too high and the others too low. The lag is the shift that makes the two sets agree.
    """
    steps = np.diff(points[:, :2], axis=0)
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    steps = np.where((lengths > 0) & (lengths < 3 * np.median(lengths)), steps, 0)  # Not the jumps between passes.
    heading = np.pad(steps, ((1, 0), (0, 0))) + np.pad(steps, ((0, 1), (0, 0)))
    heading /= np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-9)
    axis = np.linalg.eigh(heading.T @ heading)[1][:, -1]
    local = points - points.mean(axis=0)
    along = heading @ axis
    out = local[along > 0.95]
    back = local[along < -0.95]
    if min(len(out), len(back)) < max(100, 0.2 * len(points)):
        return points, 0.0
    out = out[:: 1 + 10 * len(out) // _LAG_POINTS]
    back = back[:: 1 + len(back) // _LAG_POINTS]
    try:
        surface = LinearNDInterpolator(back[:, :2], back[:, 2])
    except QhullError:
        return points, 0.0
    differences = np.array([out[:, 2] - surface(out[:, :2] + 2 * lag * axis) for lag in _LAGS])
    differences = differences[:, np.isfinite(differences).all(axis=0)]
    if differences.shape[1] < 50:
        return points, 0.0
    misfit = np.abs(differences - np.median(differences, axis=1, keepdims=True)).mean(axis=1)
    best = int(misfit.argmin())
    unshifted = misfit[len(_LAGS) // 2]
    if best in (0, len(_LAGS) - 1) or misfit[best] > min(0.75 * unshifted, unshifted - 0.005):
        return points, 0.0
    return points + _LAGS[best] * np.pad(heading, ((0, 0), (0, 1))), float(_LAGS[best])


def grid_points(
    points: Floats, cell: float, widest_gap: float | None, reach: float, progress: Progress = SILENT
) -> Terrain:
    """Linear on triangles between the points, and on a fitted plane for `reach` metres beyond them.

    A triangle with a side over `widest_gap` spans land that was not surveyed. None sets it from the points' spacing.
    """
    reach += 2 * cell  # Interpolating at a point takes the cells on all sides of it.
    west, south = np.floor((points[:, :2].min(axis=0) - reach) / cell) * cell
    east, north = np.ceil((points[:, :2].max(axis=0) + reach) / cell) * cell
    shape = round((north - south) / cell), round((east - west) / cell)
    cure = "Take larger cells (cell_size), or give a boundary round one field."
    refuse_beyond(MAX_TERRAIN_CELLS, math.prod(shape), "The DEM would have {} cells", cure)
    knots = cell_means(points - (west, north, 0), cell)  # Near the origin, where triangulation is exact.
    try:
        triangles = Delaunay(knots[:, :2])
    except (QhullError, ValueError):
        raise InputError("The points lie on one line or at one spot. Survey the whole field, in passes.") from None
    corners = knots[triangles.simplices]
    longest = np.linalg.norm(corners[..., :2] - np.roll(corners[..., :2], 1, axis=1), axis=2).max(axis=1)
    spans_gap = np.r_[longest > (widest_gap or max(_LEAST_GAP, 2 * float(np.median(longest)))), True]
    heights = np.full(math.prod(shape), np.nan)

    def centres(cells: Ints) -> Floats:
        return np.column_stack([cells % shape[1] + 0.5, -(cells // shape[1]) - 0.5]) * cell

    for chunk in _chunks(len(heights), progress.part(0, 0.7)):
        within = triangles.find_simplex(centres(chunk))
        chunk = chunk[~spans_gap[within]]
        within = within[~spans_gap[within]]
        affine = triangles.transform[within]
        shares = np.einsum("nij,nj->ni", affine[:, :2], centres(chunk) - affine[:, 2])
        heights[chunk] = (np.column_stack([shares, 1 - shares.sum(axis=1)]) * corners[within, :, 2]).sum(axis=1)
    unsurveyed = np.isnan(heights).reshape(shape)
    unsurveyed[(-knots[:, 1] // cell).astype(int), (knots[:, 0] // cell).astype(int)] = False
    fringe = np.flatnonzero(np.isnan(heights) & (ndimage.distance_transform_edt(unsurveyed).ravel() * cell <= reach))
    tree = KDTree(knots[:, :2])
    for chunk in _chunks(len(fringe), progress.part(0.7, 1)):
        heights[fringe[chunk]] = _carried_out(centres(fringe[chunk]), knots, tree)
    return Terrain(heights.reshape(shape), float(west), float(north), cell)


def _chunks(count: int, progress: Progress) -> Iterator[Ints]:
    for start in range(0, count, _CHUNK):
        progress(start / count)
        yield np.arange(start, min(start + _CHUNK, count))


def _outliers(points: Floats, ground: Floats, count: int, least: float, progress: Progress) -> tuple[Mask, float]:
    """The nearest point of `ground` is the point itself or its own cell, and is left out."""
    tree = KDTree(ground[:, :2])
    misfit = np.empty(len(points))
    roughness = np.empty(len(points))
    for chunk in _chunks(len(points), progress):
        around = ground[tree.query(points[chunk, :2], count + 1)[1][:, 1:]] - points[chunk, None]
        residuals = around[..., 2] - np.median(around[..., 2], axis=1, keepdims=True)
        for _ in range(4):  # Tukey's biweight, so that other spikes among the neighbours count for nothing.
            sigma = _MAD_TO_SIGMA * np.median(np.abs(residuals), axis=1, keepdims=True) + 1e-3
            plane = _planes(around, np.clip(1 - (residuals / (4.685 * sigma)) ** 2, 0, None) ** 2)
            residuals = around[..., 2] - plane[:, :1] - np.einsum("nki,ni->nk", around[..., :2], plane[:, 1:])
        misfit[chunk] = np.abs(plane[:, 0])
        roughness[chunk] = _MAD_TO_SIGMA * np.median(np.abs(residuals), axis=1)
    scatter = float(_MAD_TO_SIGMA * np.median(misfit))
    return misfit > np.maximum(least, _SIGMAS * np.maximum(roughness, scatter)), scatter


def _planes(around: Floats, weights: Floats, stiffness: float = 0.1) -> Floats:
    """For each set of points, the height at x = y = 0 and the two slopes of its least-squares plane.

    `stiffness`, in m2, holds the plane level in a direction in which the points have less spread, as across one pass.
    """
    terms = np.concatenate([np.ones_like(around[..., :1]), around[..., :2]], axis=2)
    weighted = (terms * (weights / weights.sum(axis=1, keepdims=True))[..., None]).transpose(0, 2, 1)
    return np.linalg.solve(weighted @ terms + np.diag([0, stiffness, stiffness]), weighted @ around[..., 2:])[..., 0]


def _carried_out(places: Floats, knots: Floats, tree: KDTree) -> Floats:
    """The height of the nearest points, continued with the slope of the wider ground, which they alone do not show."""
    distance, nearest = tree.query(places, min(5 * _NEIGHBOURS, len(knots)))
    around = knots[nearest] - np.column_stack([places, np.zeros(len(places))])[:, None]
    slopes = _planes(around, np.ones_like(distance), stiffness=1.0)[:, 1:]
    weights = (distance + 0.1) ** -6.0
    return np.average(around[..., 2] - np.einsum("nki,ni->nk", around[..., :2], slopes), axis=1, weights=weights)


def _cells(points: Floats, cell: float) -> Ints:
    """For each point, the number of its cell among those that hold any."""
    column, row = ((points[:, :2] - points[:, :2].min(axis=0)) // cell).astype(np.int64).T
    return np.unique(row * (column.max() + 1) + column, return_inverse=True)[1]


def cell_means(points: Floats, cell: float) -> Floats:
    cells = _cells(points, cell)
    return np.column_stack([np.bincount(cells, values) for values in points.T]) / np.bincount(cells)[:, None]


def _cell_medians(points: Floats, cell: float) -> Floats:
    """The point of median height in each cell."""
    cells = _cells(points, cell)
    counts = np.bincount(cells)
    return points[np.lexsort((points[:, 2], cells))[counts.cumsum() - counts + counts // 2]]
