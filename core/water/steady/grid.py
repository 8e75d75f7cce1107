"""The cells of the water-table map, and the extra nodes that stand wherever a pipe passes between two of them.

Cutting the links at the pipes keeps each pipe where it is drawn, at any bearing, however coarse the cells are.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints, Mask, ragged
from ...network.lines import Segments
from ...site.cells import cell_owners

_SHORTEST_LINK = 0.01  # In cells.


@dataclass(frozen=True, eq=False)
class Grid:
    """Square cells, first row in the north, with a rim of empty cells. The others are the first nodes, row by row."""

    west: float
    north: float
    cell: float
    unit: Ints  # Each cell's soil row; -1 where it takes no part.

    @cached_property
    def active(self) -> Mask:
        return self.unit >= 0

    @cached_property
    def node(self) -> Ints:
        """Each cell's node, or -1."""
        return np.where(self.active, np.cumsum(self.active).reshape(self.unit.shape) - 1, -1)

    def centres(self) -> tuple[Floats, Floats]:
        """The x and y of every cell."""
        rows, columns = np.indices(self.unit.shape)
        return self.west + (columns + 0.5) * self.cell, self.north - (rows + 0.5) * self.cell

    def filled(self, values: Floats) -> Floats:
        """The cells' values among those of the nodes as a raster, with NaN where there is no node."""
        return np.where(self.active, values[self.node], np.nan)

    def cell_at(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """Row and column. The rim stands for all that is beyond it."""
        rows, columns = self.unit.shape
        row = np.clip((self.north - y) / self.cell, 0, rows - 1).astype(np.intp)
        column = np.clip((x - self.west) / self.cell, 0, columns - 1).astype(np.intp)
        return row, column

    def owners(self, shapes: Sequence[BaseGeometry | None]) -> Ints:
        """By cell, the last of the shapes that its centre lies in, or -1."""
        rows, columns = (np.arange(count) + 0.5 for count in self.unit.shape)
        return cell_owners(shapes, self.west + columns * self.cell, self.north - rows[::-1] * self.cell)[::-1].copy()

    def edge(self) -> tuple[Ints, Floats, Floats]:
        """For each cell side on the edge: its node, the edge's outward normal (east, north) and the length of edge.

        The normal is that of the smoothed outline, so that a slanting edge counts as straight and not as stairs.
        """
        south, east = np.gradient(ndimage.gaussian_filter(self.active.astype(float), 1.5, mode="constant"))
        nodes = []
        normals = []
        lengths = []
        for down, right in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            side = self.active & ~np.roll(self.active, (-down, -right), axis=(0, 1))
            normal = np.array([-east[side], south[side]])
            normal /= np.hypot(*normal) + 1e-12
            nodes.append(self.node[side])
            normals.append(normal)
            lengths.append(self.cell / np.maximum(np.abs(normal).sum(axis=0), 1))
        return np.concatenate(nodes), np.concatenate(normals, axis=1), np.concatenate(lengths)


@dataclass(frozen=True, eq=False)
class LinkCrossings:
    """The points where lines cut the links between cells, sorted along each link."""

    xyz: Floats
    line: Ints
    distance: Floats  # From the start of its line.
    ends: Ints  # Two rows: the nodes of the link's cells, of which one may be -1.
    along: Floats  # From the first end, as a share of the link.
    squareness: Floats  # The cosine of the angle between link and the line's normal.
    link: Ints  # The link's number among all that the grid could have.

    @property
    def nearest_cell(self) -> Ints:
        first, second = self.ends
        return np.where((second < 0) | ((first >= 0) & (self.along < 0.5)), first, second)


def find_crossings(grid: Grid, lines: Sequence[Floats]) -> LinkCrossings:
    """Each line is rows of x, y and level. A crossing stands for `squareness` times a cell's width of its line."""
    segments = Segments(lines or [np.empty((0, 3))])
    in_rows, in_columns = (_crossings_of(grid, segments, axis) for axis in (0, 1))
    joined = (
        np.concatenate([getattr(in_rows, each.name), getattr(in_columns, each.name)], axis=-1)
        for each in fields(LinkCrossings)
    )
    return LinkCrossings(*joined)


def _crossings_of(grid: Grid, segments: Segments, axis: int) -> LinkCrossings:
    """With the links along the rows; or for axis 1, where rows and columns change places, along the columns."""
    nodes = grid.node.T if axis else grid.node
    x, y, _ = segments.start.T
    east, north, _ = segments.direction.T
    place = np.array([grid.north - y, x - grid.west]) / grid.cell - 0.5
    heading = np.array([-north, east])
    end = place[axis] + heading[axis] * segments.length / grid.cell
    # Rounded, so that two segments agree on which side of a row their common vertex lies.
    first, last = np.sort(np.ceil(np.round([place[axis], end], 6)).clip(0, len(nodes)), axis=0).astype(np.intp)
    segment, number = ragged(last - first)
    row = first[segment] + number
    cells_on = (row - place[axis, segment]) / heading[axis, segment]
    position = place[1 - axis, segment] + cells_on * heading[1 - axis, segment]
    column = np.floor(position).clip(0, nodes.shape[1] - 2).astype(np.intp)
    ends = np.array([nodes[row, column], nodes[row, column + 1]])
    along = position - column
    link = axis * nodes.size + row * nodes.shape[1] + column

    kept = np.flatnonzero((ends.max(axis=0, initial=-1) >= 0) & (along >= 0) & (along <= 1))
    kept = kept[np.lexsort((along[kept], link[kept]))]
    segment = segment[kept]
    distance = cells_on[kept] * grid.cell
    return LinkCrossings(
        xyz=np.array(segments.at(segment, distance)),
        line=segments.line[segment],
        distance=segments.chainage[segment] + distance,
        ends=ends[:, kept],
        along=along[kept],
        squareness=np.abs(heading[axis, segment]),
        link=link[kept],
    )


def links_between(grid: Grid, crossings: LinkCrossings) -> tuple[Ints, Floats]:
    """Two rows of nodes, and each link's width over its length. The crossings are the nodes after the cells."""
    uncut = np.ones(2 * grid.node.size, dtype=bool)
    uncut[crossings.link] = False
    links = []
    for nodes, whole in zip((grid.node, grid.node.T), np.split(uncut, 2), strict=True):
        whole = whole.reshape(nodes.shape)[:, :-1] & (nodes[:, :-1] >= 0) & (nodes[:, 1:] >= 0)
        links.append(np.array([nodes[:, :-1][whole], nodes[:, 1:][whole]]))

    own = np.count_nonzero(grid.active) + np.arange(len(crossings.link))
    first = np.diff(crossings.link, prepend=-1) != 0
    last = np.diff(crossings.link, append=-1) != 0
    lengths = np.r_[
        np.ones(sum(each.shape[1] for each in links)),
        crossings.along - np.where(first, 0, np.roll(crossings.along, 1)),
        1 - crossings.along[last],
    ]
    links.append(np.array([np.where(first, crossings.ends[0], own - 1), own]))
    links.append(np.array([own, crossings.ends[1]])[:, last])
    every = np.concatenate(links, axis=1)
    kept = every.min(axis=0) >= 0
    return every[:, kept], 1 / np.maximum(lengths[kept], _SHORTEST_LINK)


def node_areas(grid: Grid, crossings: LinkCrossings) -> Floats:
    """Each crossing takes the land nearest to it from the two cells, which makes parallel flow exact at the nodes."""
    cells = np.count_nonzero(grid.active)
    asked = np.array([1 - crossings.along, crossings.along]) * crossings.squareness**2 / 2 * (crossings.ends >= 0)
    ends = np.maximum(crossings.ends, 0)
    taken = np.bincount(ends.ravel(), asked.ravel(), cells)
    granted = 0.9 / np.maximum(taken, 0.9)
    return np.r_[1 - taken * granted, (asked * granted[ends]).sum(axis=0)] * grid.cell**2
