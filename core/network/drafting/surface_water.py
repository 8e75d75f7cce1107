"""Where water stands on the ground and where it runs: the places for inlets and mains."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints
from ...site.cells import outline_of_cells
from ...site.terrain import Terrain
from ..structures.hollows import Basins, Hollow, around

LEAST_CATCHMENT = 2_500.0  # m2 from which a path is shown


@dataclass(frozen=True, eq=False)
class Pond:
    """A hollow, and the land that it floods when it is full."""

    hollow: Hollow
    area: BaseGeometry


@dataclass(frozen=True, eq=False)
class FlowPath:
    """From a source or a confluence down to the next. `catchment_m2` is that of its lower end."""

    line: shapely.LineString
    catchment_m2: float


def surface_water(terrain: Terrain, field: BaseGeometry) -> tuple[list[Pond], list[FlowPath]]:
    """The hollows are those that a design gives inlets. A path runs through them, and on where they spill."""
    basins = Basins(around(terrain, field))
    ponds = [
        Pond(hollow, _flooded(basins, pit))
        for pit, hollow in basins.hollows().items()
        if shapely.contains_xy(field, hollow.x, hollow.y)
    ]
    return ponds, _paths(basins, field)


def _flooded(basins: Basins, pit: int) -> BaseGeometry:
    row, column = np.divmod(np.flatnonzero((basins.owner == pit) & (basins.depth > 0)), basins.ground.shape[1])
    outline = shapely.transform(outline_of_cells(row, column), lambda at: basins.place(at[:, 1] - 0.5, at[:, 0] - 0.5))
    return shapely.simplify(outline, 0.72 * basins.terrain.cell)  # Just enough to turn a staircase into a slope.


def _paths(basins: Basins, field: BaseGeometry) -> list[FlowPath]:
    receiver, catchment = _routed(basins)
    width = basins.ground.shape[1]
    on_ground = np.isfinite(basins.ground.ravel())
    cells = np.flatnonzero((catchment >= LEAST_CATCHMENT) & on_ground & on_ground[receiver])
    steps = np.stack([np.column_stack(np.divmod(each, width)) for each in (cells, receiver[cells])], axis=1)
    paths = []
    for chain in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(steps), directed=True)):
        row, column = shapely.get_coordinates(chain).astype(np.intp).T
        centres = basins.place(row, column)
        line = shapely.linestrings(centres).simplify(basins.terrain.cell)
        for part in shapely.get_parts(line.intersection(field)):
            if part.length > 0:
                last = np.hypot(*(centres[:-1] - part.coords[-1]).T).argmin()
                paths.append(FlowPath(part, float(catchment[row[last] * width + column[last]])))
    return paths


def _routed(basins: Basins) -> tuple[Ints, Floats]:
    """By cell, the next cell down and the m2 that pass it.

    Water takes the steepest descent, and leaves each pit over its lowest saddle: the minimum spanning tree of the
    basins, with the way from a pit up to its saddle reversed.
    """
    cells = np.arange(basins.ground.size)
    falls = basins.below != cells
    one, other, saddle = basins.saddles()
    rank = 2.0 + np.argsort(np.argsort(saddle, kind="stable"))  # Every descent comes before any saddle.
    edges = (np.r_[cells[falls], one], np.r_[basins.below[falls], other])
    graph = sparse.coo_matrix((np.r_[np.ones(falls.sum()), rank], edges), (len(cells), len(cells)))
    order, receiver = breadth_first_order(minimum_spanning_tree(graph), 0, directed=False)
    receiver = np.maximum(receiver, 0).astype(np.intp)
    passing = [basins.terrain.cell**2] * len(cells)
    for cell, below in zip(order[:0:-1].tolist(), receiver[order[:0:-1]].tolist(), strict=True):
        passing[below] += passing[cell]
    return receiver, np.array(passing)
