"""Shapes as plain lines, for the formats that draw them."""

from typing import Any

import numpy as np
import shapely

from ...readers.layers.shapes import LINES, POLYGONS, parts_of


def lines_of(shapes: Any) -> list[np.ndarray]:
    """The coordinates of every line and ring in a shape or an array of them."""
    shapes = np.array(shapes, dtype=object)
    lines = np.concatenate([parts_of(shapes, LINES), shapely.get_rings(parts_of(shapes, POLYGONS))])
    points, owner = shapely.get_coordinates(lines, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []
