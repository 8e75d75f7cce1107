"""The cells of the water-table map, and the extra nodes that stand wherever a pipe passes between two of them.

Cutting the links at the pipes keeps each pipe where it is drawn, at any bearing, however coarse the cells are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints, Mask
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

    def owners(self, shapes: Sequence[BaseGeometry | None]) -> Ints:
        """By cell, the last of the shapes that its centre lies in, or -1."""
        rows, columns = (np.arange(count) + 0.5 for count in self.unit.shape)
        return cell_owners(shapes, self.west + columns * self.cell, self.north - rows[::-1] * self.cell)[::-1].copy()

    def edge(self) -> tuple[Ints, Floats, Floats]:
        """For each cell side on the edge: its node, the edge's outward normal (east, north) and the length of edge.

        The normal is that of the smoothed outline, so that a slanting edge counts as straight and not as stairs.
        """
        south, east = np.gradient(ndimage.gaussian_filter(self.active.astype(float), 1.5, mode="constant"))
        nodes, normals, lengths = [], [], []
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
    start = np.concatenate([np.empty((0, 3)), *(line[:-1] for line in lines)])
    change = np.concatenate([np.empty((0, 3)), *(np.diff(line, axis=0) for line in lines)])
    line_of = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines]).astype(np.intp)
    place = np.array([grid.north - start[:, 1], start[:, 0] - grid.west]) / grid.cell - 0.5
    move = np.array([-change[:, 1], change[:, 0]]) / grid.cell
    parts = []
    for axis, nodes in enumerate((grid.node, grid.node.T)):
        first, last = np.sort(np.ceil([place[axis], place[axis] + move[axis]]).clip(0, len(nodes)), axis=0)
        counts = (last - first).astype(np.intp)
        segment = np.repeat(np.arange(len(counts)), counts)
        row = first.astype(np.intp)[segment] + np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        share = (row - place[axis, segment]) / move[axis, segment]
        position = place[1 - axis, segment] + share * move[1 - axis, segment]
        column = np.floor(position).clip(0, nodes.shape[1] - 2).astype(np.intp)
        ends = np.array([nodes[row, column], nodes[row, column + 1]])
        along, link = position - column, axis * nodes.size + row * nodes.shape[1] + column
        squareness = np.abs(move[axis, segment]) / np.hypot(*move[:, segment])
        xyz = (start[segment] + share[:, None] * change[segment]).T
        kept = np.flatnonzero((ends.max(axis=0, initial=-1) >= 0) & (along >= 0) & (along <= 1))
        kept = kept[np.lexsort((along[kept], link[kept]))]
        parts.append([values[..., kept] for values in (xyz, line_of[segment], ends, along, squareness, link)])
    return LinkCrossings(*(np.concatenate(pair, axis=-1) for pair in zip(*parts, strict=True)))


def links_between(grid: Grid, crossings: LinkCrossings) -> tuple[Ints, Floats]:
    """Two rows of nodes, and each link's width over its length. The crossings are the nodes after the cells."""
    links, lengths = [], []
    for axis, nodes in enumerate((grid.node, grid.node.T)):
        number = axis * nodes.size + np.arange(nodes.size).reshape(nodes.shape)[:, :-1]
        whole = ~np.isin(number, crossings.link)
        links.append(np.array([nodes[:, :-1][whole], nodes[:, 1:][whole]]))
        lengths.append(np.ones(np.count_nonzero(whole)))
    own = np.count_nonzero(grid.active) + np.arange(len(crossings.link))
    first, last = np.diff(crossings.link, prepend=-1) != 0, np.diff(crossings.link, append=-1) != 0
    links += [np.array([np.where(first, crossings.ends[0], own - 1), own]), np.array([own, crossings.ends[1]])[:, last]]
    lengths += [crossings.along - np.where(first, 0, np.roll(crossings.along, 1)), 1 - crossings.along[last]]
    every, length = np.concatenate(links, axis=1), np.concatenate(lengths)
    kept = every.min(axis=0) >= 0
    return every[:, kept], 1 / np.maximum(length[kept], _SHORTEST_LINK)


def node_areas(grid: Grid, crossings: LinkCrossings) -> Floats:
    """Each crossing takes the land nearest to it from the two cells, which makes parallel flow exact at the nodes."""
    cells = np.count_nonzero(grid.active)
    asked = np.array([1 - crossings.along, crossings.along]) * crossings.squareness**2 / 2 * (crossings.ends >= 0)
    ends = np.maximum(crossings.ends, 0)
    taken = np.bincount(ends.ravel(), asked.ravel(), cells)
    granted = 0.9 / np.maximum(taken, 0.9)
    return np.r_[1 - taken * granted, (asked * granted[ends]).sum(axis=0)] * grid.cell**2
