"""Cells without a height: finding those that a DEM does not declare, and closing small holes."""

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask

LARGEST_HOLE_M2 = 400.0
_POSSIBLE_HEIGHTS = (-1500.0, 30000.0)  # In metres or feet. Beyond lie -9999, -32768, 32767, 65535 and 3.4e38.
_WIDEST_SEAM_M = (3.0, 15.0)  # In any number of cells, and in up to three.
CODES = (-9999, -32767, -32768, -99999, -999999)
_CLIFF = 20.0  # No field has a level floor or roof behind a step of this height.
_STEP_FROM_ZERO = 0.5
_WIDEST_RIM = 4  # cells; as far as cubic resampling to half the cell size reaches


def drop_impossible(heights: Floats) -> list[float]:
    """Blank, in place, what cannot be a height. Returns the extremes of what was blanked."""
    impossible = (heights < _POSSIBLE_HEIGHTS[0]) | (heights > _POSSIBLE_HEIGHTS[1])
    found = heights[impossible]
    heights[impossible] = np.nan
    return sorted({float(found.min()), float(found.max())}) if found.size else []


def may_be_filler(heights: Floats) -> Mask:
    """Cells that give way to another tile's: no-data, and what is often written in its place."""
    return ~(np.abs(heights) < 1e6) | np.isin(heights, (0, 32767, 65535, *CODES))


def filler_values(heights: Floats) -> list[float]:
    """Values that stand for no-data: zero, the lowest or the highest, where the ground jumps to them."""
    if np.isnan(heights).all():
        return []
    fillers = []
    for value in dict.fromkeys((0.0, float(np.nanmin(heights)), float(np.nanmax(heights)))):
        same = heights == value
        if not same.any():
            continue
        across, down = same[:, 1:] != same[:, :-1], same[1:] != same[:-1]
        steps = np.abs(np.r_[heights[:, 1:][across] - heights[:, :-1][across], heights[1:][down] - heights[:-1][down]])
        steps = steps[np.isfinite(steps)]
        if steps.size and (step := np.median(steps)) > (_CLIFF if value else _STEP_FROM_ZERO):
            others = np.where(same, np.nan, heights)[:: max(1, len(heights) // 200)]
            usual = np.abs(np.diff(others))
            usual = usual[usual > 0]
            # Level ground beside a filler is no filler itself, though the same step parts them.
            is_ground = not usual.size and value != 0 and 0 in fillers
            if step > 4 * (np.median(usual) if usual.size else 0) and not is_ground:
                fillers.append(value)
    return fillers


def drop_blended(heights: Floats, cell: float) -> bool:
    """Blank, in place, the rim in which an earlier resampling mixed no-data with the ground. True if there was one.

    Heights are in metres. Such a rim runs far beyond the range of the ground behind it.
    """
    unknown = np.isnan(heights)
    if not unknown.any():
        return False
    behind = ~ndimage.maximum_filter(unknown, 2 * _WIDEST_RIM + 1)
    if not behind.any():
        return False
    slack = _CLIFF + _WIDEST_RIM * cell
    lowest, highest = heights.min(where=behind, initial=np.inf), heights.max(where=behind, initial=-np.inf)
    blended = (heights < lowest - slack) | (heights > highest + slack)
    if not blended.any():
        return False
    while (blended & ~unknown).any():  # Whole rings go, because a cell with a little no-data in it looks like ground.
        unknown = ndimage.maximum_filter(unknown, 3)
    heights[unknown] = np.nan
    return True


def close_holes(heights: Floats, cell: float) -> Mask:
    """Fill, in place, small holes and the thin seams that tiles leave between them. Returns the cells filled."""
    filled = _close_surrounded(heights, cell)
    widest = max(1, int(_WIDEST_SEAM_M[0] / cell), min(3, int(_WIDEST_SEAM_M[1] / cell)))
    return filled | _bridge_rows(heights, widest) | _bridge_rows(heights.T, widest).T


def _bridge_rows(heights: Floats, widest: int) -> Mask:
    """A straight line across each run of at most `widest` unknown cells that has ground at both ends."""
    filled = np.zeros(heights.shape, dtype=bool)
    unknown = np.isnan(heights)
    row, before = np.nonzero(unknown[:, 1:] & ~unknown[:, :-1])
    for width in range(1, widest + 1):
        room = before + width + 1 < heights.shape[1]
        row = row[room]
        before = before[room]
        ends = ~unknown[row, before + width + 1]
        at = row[ends]
        start = before[ends]
        for step in range(1, width + 1):
            share = step / (width + 1)
            heights[at, start + step] = (1 - share) * heights[at, start] + share * heights[at, start + width + 1]
            filled[at, start + step] = True
        row = row[~ends]
        before = before[~ends]
    return filled


def _close_surrounded(heights: Floats, cell: float) -> Mask:
    unknown = np.isnan(heights)
    if not unknown.any():
        return unknown
    labels, _ = ndimage.label(unknown)
    small = np.bincount(labels[unknown], minlength=1) <= max(4, LARGEST_HOLE_M2 / cell**2)
    small[np.r_[0, labels[0], labels[-1], labels[:, 0], labels[:, -1]]] = False
    holes = small[labels]
    if holes.any():
        heights[holes] = _membrane(heights, holes)
    return holes


def _membrane(heights: Floats, holes: Mask) -> Floats:
    """Each cell the mean of its four neighbours (Laplace's equation), which continues a plane exactly."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    cells = np.flatnonzero(holes)
    width = heights.shape[1]
    neighbours = cells[:, None] + np.array([-1, 1, -width, width])
    in_hole = holes.ravel()[neighbours]
    links = sparse.csc_matrix(
        (np.ones(in_hole.sum()), (np.nonzero(in_hole)[0], np.searchsorted(cells, neighbours[in_hole]))),
        shape=(len(cells), len(cells)),
    )
    rim = np.where(in_hole, 0.0, heights.ravel()[neighbours]).sum(axis=1)
    return spsolve(4 * sparse.identity(len(cells), format="csc") - links, rim)
