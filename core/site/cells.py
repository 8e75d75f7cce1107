"""From polygons to the cells of a grid, and back."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Ints, Mask


def cells_in(shape: BaseGeometry, x: Floats, y: Floats) -> Mask:
    return cell_owners([shape], x, y) >= 0


def cell_owners(shapes: Sequence[BaseGeometry | None], x: Floats, y: Floats) -> Ints:
    """By row and column, the last shape that has a cell's centre in it or on its edge, or -1.

    `x` and `y` rise in equal steps.
    """
    owner = np.full((len(y), len(x)), -1, dtype=np.intp)
    for part, number in zip(*shapely.get_parts(shapes, return_index=True), strict=True):
        if not part.area:
            continue
        west, south, east, north = part.bounds
        columns, rows = (
            slice(axis.searchsorted(low), axis.searchsorted(high, "right"))
            for axis, low, high in ((x, west, east), (y, south, north))
        )
        if (window := owner[rows, columns]).size:
            window[_inside(part, x[columns], y[rows], x[1] - x[0])] = number
    return owner


def _inside(part: BaseGeometry, x: Floats, y: Floats, cell: float) -> Mask:
    """Only the cells just past an edge are tested. Each of the others is like the one before it in its row."""
    edge = shapely.get_coordinates(shapely.segmentize(part.boundary, 0.9 * cell))
    column, row = np.ceil((edge - (x[0], y[0])) / cell - 0.5).astype(np.intp).T
    tested = np.zeros((len(y), len(x)), dtype=bool)
    tested[:, 0] = True
    for past in (0, 1):
        tested[row.clip(0, len(y) - 1), (column + past).clip(0, len(x) - 1)] = True
    row, column = np.nonzero(tested)
    shapely.prepare(part)
    found = shapely.intersects_xy(part, x[column], y[row])
    return np.repeat(found, np.diff(np.flatnonzero(tested), append=tested.size)).reshape(tested.shape)


def outline_of_cells(row: Ints, column: Ints) -> BaseGeometry:
    """As polygons with x in columns and y in rows. In whole cells, edges meet exactly."""
    corner = np.array([column.min(), row.min()]) - 1
    cells = np.zeros((np.ptp(row) + 3, np.ptp(column) + 3), dtype=np.int8)
    cells[row - corner[1], column - corner[0]] = 1
    edges = shapely.linestrings(np.r_[_edges_between_rows(cells), _edges_between_rows(cells.T)[..., ::-1]] + corner)
    faces = shapely.get_parts(shapely.polygonize(edges))
    x, y = (shapely.get_coordinates(shapely.point_on_surface(faces)) - corner).astype(np.intp).T
    faces = faces[cells[y, x] > 0]
    return faces[0] if len(faces) == 1 else shapely.multipolygons(faces)


def _edges_between_rows(cells: np.ndarray) -> Ints:
    """The x and y of both ends of each straight stretch of outline. The grid's rim is empty."""
    side = np.diff(cells, axis=0)
    turns = side[:, 1:] != side[:, :-1]
    return np.stack([np.argwhere(turns & (edge != 0))[:, ::-1] for edge in (side[:, 1:], side[:, :-1])], axis=1) + 1
