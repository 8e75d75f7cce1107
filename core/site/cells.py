"""From polygons to the cells of a grid, and back."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Ints, Mask


def cells_in(shape: BaseGeometry, x: Floats, y: Floats) -> Mask:
    """By row and column, whether a cell's centre lies in the shape or on its edge. `x` and `y` rise in equal steps.

    Only the cells just past an edge are tested. Each of the others is like the one before it in its row.
    """
    inside, cell = np.zeros((len(y), len(x)), dtype=bool), x[1] - x[0]
    for part in shapely.get_parts(shape):
        if not part.area:
            continue
        west, south, east, north = part.bounds
        columns, rows = (
            slice(axis.searchsorted(low), axis.searchsorted(high, "right"))
            for axis, low, high in ((x, west, east), (y, south, north))
        )
        if not (window := inside[rows, columns]).size:
            continue
        edge = shapely.get_coordinates(shapely.segmentize(part.boundary, 0.9 * cell))
        column, row = np.ceil((edge - (x[columns.start], y[rows.start])) / cell - 0.5).astype(np.intp).T
        tested = np.zeros(window.shape, dtype=bool)
        tested[:, 0] = True
        for past in (0, 1):
            tested[row.clip(0, len(window) - 1), (column + past).clip(0, window.shape[1] - 1)] = True
        row, column = np.nonzero(tested)
        shapely.prepare(part)
        found = shapely.intersects_xy(part, x[columns][column], y[rows][row])
        window |= np.repeat(found, np.diff(np.flatnonzero(tested), append=tested.size)).reshape(window.shape)
    return inside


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
