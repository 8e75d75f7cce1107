"""From cells of a grid to polygons."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Ints


def outline_of_cells(row: Ints, column: Ints) -> BaseGeometry:
    """Cells given row by row, as polygons with x in columns and y in rows. In whole cells, edges meet exactly."""
    first = np.flatnonzero((np.diff(row, prepend=-1) != 0) | (np.diff(column, prepend=-2) != 1))
    last = np.append(first[1:], len(row)) - 1
    return shapely.union_all(shapely.box(column[first], row[first], column[last] + 1, row[first] + 1))
