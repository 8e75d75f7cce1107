"""The blocks of a drawn plan: land whose rows have one bearing and one spacing."""

from collections import Counter, defaultdict
from itertools import count

import numpy as np
import shapely
from scipy import ndimage, sparse

from ...arrays import Ints
from ...site.cells import outline_of_cells
from ...site.model import Block
from ..land.ground import Raster
from ..laterals.placing import RowSet
from ..rows.patterns import StraightRows
from .lines import PIECE, Drawing

FEWEST_ROWS = 3  # Fewer have no spacing of their own, and count to the block beside them.


def blocks_of(drawing: Drawing, length: Ints) -> tuple[list[Block], dict[RowSet, str]]:
    """The largest first, and the id of the block that each set of rows belongs to."""
    ground, lengths = drawing.ground, defaultdict[RowSet, list[int]](list)
    for row, pieces in zip(drawing.rows, length[drawing.is_row].tolist(), strict=True):
        lengths[row.rows].append(pieces)
    sets = [rows for rows, pieces in lengths.items() if any(pieces)]
    if not sets:
        return [], {}
    raster, place = (
        Raster(ground.extent, max(ground.step / 3, PIECE)),
        {rows: number for number, rows in enumerate(sets)},
    )
    of_line = np.array([*(-1 for _ in drawing.collectors), *(place.get(row.rows, -1) for row in drawing.rows)])
    # Every place for a row claims its mouth, so that a block ends at its main.
    laid = (drawing.laid(length) | (drawing.number < 2)) & (drawing.number > 0) & (of_line[drawing.line] >= 0)
    nearest = np.full(raster.size, -1)
    nearest[raster.index(drawing.x[laid], drawing.y[laid])] = of_line[drawing.line[laid]]
    away, at = ndimage.distance_transform_edt(nearest.reshape(raster.shape) < 0, raster.cell, return_indices=True)
    nearest = nearest.reshape(raster.shape)[tuple(at)]
    spacings = [_spacing_laid(rows, np.array(lengths[rows])) for rows in sets]
    x, y = (axis.reshape(raster.shape) for axis in raster.centres())
    nearest[(away > np.array([rows.gap for rows in sets])[nearest])] = -1
    nearest[~ndimage.binary_dilation(ground.wanted(x, y))] = -1

    group = _grouped(sets, spacings, [np.count_nonzero(lengths[rows]) for rows in sets], nearest)
    cells = np.append(group, -1)[nearest]
    blocks, names = list[Block](), dict[RowSet, str]()
    theirs = list(ground.site.blocks)
    ids = (name for number in count(1) if (name := f"B{number}") not in {block.id for block in ground.site.blocks})
    for number in np.argsort(-np.bincount(cells[cells >= 0], minlength=group.max() + 1), kind="stable").tolist():
        own = np.flatnonzero(group == number).tolist()
        steps = outline_of_cells(*np.nonzero(cells == number)) if (cells == number).any() else shapely.Polygon()
        area = shapely.transform(steps, lambda at: at * raster.cell + (raster.west, raster.south)).simplify(
            1.2 * raster.cell
        )
        parts = shapely.get_parts(shapely.make_valid(area).intersection(ground.extent))
        area = shapely.union_all(parts[shapely.area(parts) > 0.02 * shapely.area(parts).max(initial=0)])
        same = next((block for block in theirs if block.area.intersection(area).area > area.area / 2), None)
        theirs = [block for block in theirs if block is not same]
        largest = max(own, key=lambda each: sum(lengths[sets[each]]))
        pattern, name = sets[largest].pattern, same.id if same else next(ids)
        names |= {sets[each]: name for each in own}
        if not area.is_empty:
            blocks.append(
                Block(name, area, pattern.bearing if isinstance(pattern, StraightRows) else None, spacings[largest])
            )
    return blocks, names


def _spacing_laid(rows: RowSet, lengths: Ints) -> float:
    """The gap that most of the land has. `lengths` are those of the rows and of the places halfway between."""
    land: Counter[int] = Counter({2: 0})
    ends = np.unique(np.r_[0, lengths])
    for start, pieces in zip(ends, np.diff(ends), strict=False):
        for places in np.diff(np.flatnonzero(lengths > start)).tolist():
            land[places] += places * int(pieces)
    return rows.gap * min(land.most_common(1)[0][0], 2) / 2


def _grouped(sets: list[RowSet], spacings: list[float], rows: list[int], nearest: Ints) -> Ints:
    """By set, its block. Sets that touch are one if they are alike."""
    pairs = np.r_[
        np.c_[nearest[1:].ravel(), nearest[:-1].ravel()], np.c_[nearest[:, 1:].ravel(), nearest[:, :-1].ravel()]
    ]
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs >= 0).all(axis=1)]
    pairs, border = np.unique(np.r_[pairs, pairs[:, ::-1]], axis=0, return_counts=True)
    links, adopted = sparse.lil_matrix((len(sets), len(sets))), set()
    for one, other in pairs[np.argsort(-border, kind="stable")].tolist():
        if sets[one].pattern is sets[other].pattern and rows[other] >= FEWEST_ROWS:
            links[one, other] = (
                abs(spacings[one] - spacings[other]) < 0.01 if rows[one] >= FEWEST_ROWS else one not in adopted
            )
            adopted.add(one)
    return sparse.csgraph.connected_components(links, directed=False)[1]
