"""Ways for a main to reach any part of the field by gravity, over a coarse grid."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..site.model import Outlet
from .ground import Ground, lowest_levels, stations

NEIGHBOURS = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)])
CELLS, CELL_SIZES = 2000, (6.0, 12.0)  # Small fields get finer cells.
DETOUR_PER_DEPTH = 400.0  # Metres of main that are worth laying to arrive one metre deeper.


@dataclass(frozen=True)
class Seeds:
    """Cells that a straight pipe joins to the network: its length, the level on arrival, and where it starts."""

    cell: Ints
    length: Floats
    level: Floats
    origin: Floats

    @staticmethod
    def joined(parts: Sequence["Seeds"]) -> "Seeds":
        return Seeds(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Seeds)))


@dataclass(frozen=True)
class Spread:
    """The best way found to each cell. A way is a chain of steps, so that a later find cannot alter an earlier one."""

    length: Floats  # By cell; infinite where there is no way.
    level: Floats
    last_step: Ints
    step_cell: Ints  # By step. The first steps are the seeds.
    step_level: Floats
    step_before: Ints
    seeds: Seeds
    clearance: float

    def steps_to(self, cell: int) -> Ints:
        steps = [int(self.last_step[cell])]
        while self.step_before[steps[-1]] >= 0:
            steps.append(int(self.step_before[steps[-1]]))
        return np.array(steps[::-1])


class Router:
    """For each cell and each of its eight neighbours, what the ground between them does to a pipe's level."""

    def __init__(self, ground: Ground) -> None:
        size = float(np.clip(np.sqrt(ground.site.boundary.area / CELLS), *CELL_SIZES))
        self.ground, self.size = ground, size
        self.west, self.south = ground.x[0] - size / 2, ground.y[0] - size / 2
        columns = int((ground.x[-1] - self.west) / size) + 3
        self.shape = (int((ground.y[-1] - self.south) / size) + 3, columns)
        row, column = np.divmod(np.arange(self.shape[0] * columns), columns)
        self.x, self.y = self.west + column * size, self.south + row * size
        self.open = ground.open_to_mains.ravel()[ground.cell(self.x, self.y)]
        self.height = np.where(self.open, ground.height(self.x, self.y), np.nan)
        self.offsets = NEIGHBOURS @ (columns, 1)
        self.lengths = size * np.hypot(*NEIGHBOURS.T)
        self.floor = np.full((len(self.x), 8), np.inf)
        """The lowest level on arrival that the greatest depth allows."""
        self.ceiling = np.full((len(self.x), 8), -np.inf)
        """The highest level on leaving that stays below the ground."""
        for direction in range(4):
            self._survey(direction)

    def _survey(self, direction: int) -> None:
        start = np.flatnonzero(self.open)
        start = start[self.open[start + self.offsets[direction]]]
        share = np.linspace(0, 1, int(self.lengths[direction] / 2.5) + 2)
        north, east = NEIGHBOURS[direction] * self.size
        x, y = self.x[start, None] + east * share, self.y[start, None] + north * share
        passable = self.ground.open_to_mains.ravel()[self.ground.cell(x, y)].all(axis=1)
        start, height = start[passable], self.ground.height(x[passable], y[passable])
        chainage = share * self.lengths[direction]
        back = (start + self.offsets[direction], direction + 4, height[:, ::-1])
        for cell, way, profile in ((start, direction, height), back):
            lowest = lowest_levels(-np.inf, profile - self.ground.main_depth, chainage, self.ground.grade)
            self.floor[cell, way] = lowest[:, -1]
            self.ceiling[cell, way] = (profile - self.ground.grade * chainage).min(axis=1)

    def cell(self, x: Floats, y: Floats) -> Ints:
        row = np.clip((y - self.south) / self.size + 0.5, 0, self.shape[0] - 1).astype(np.intp)
        column = np.clip((x - self.west) / self.size + 0.5, 0, self.shape[1] - 1).astype(np.intp)
        return row * self.shape[1] + column

    def with_neighbours(self, cells: Ints) -> Ints:
        return np.unique(np.clip(cells[:, None] + np.r_[0, self.offsets], 0, len(self.x) - 1))

    def lowest(self, seeds: Seeds, clearance: float) -> Spread:
        """The deepest way to each cell, however long."""
        return self.spread(seeds, clearance, np.zeros(len(self.x)), self.open, np.full(len(self.x), 1.0), 1e5)

    def spread(
        self,
        seeds: Seeds,
        clearance: float,
        deepest: Floats,
        passable: Mask,
        toll: Floats,
        detour_per_depth: float = DETOUR_PER_DEPTH,
    ) -> Spread:
        """The shortest way to each cell that gives away little of the depth, `deepest`, that it could have.

        Each metre into a cell counts `toll` times.
        """
        best = np.full(len(passable), np.inf)
        last_step = np.full(len(best), -1)
        rise = self.ground.grade * self.lengths
        cell, length, level, before = seeds.cell, seeds.length, seeds.level, np.full(len(seeds.cell), -1)
        steps, count = [(cell, length, level, before)], len(cell)
        key = length + detour_per_depth * (level - deepest[cell])
        order = np.argsort(-key, kind="stable")
        best[cell[order]], last_step[cell[order]] = key[order], order
        best[~passable] = -np.inf
        step = np.unique(last_step[cell])
        cell, length, level = cell[step], length[step], level[step]
        while cell.size:
            source, way = np.nonzero(level[:, None] + clearance <= self.ceiling[cell])
            level = np.maximum(level[source] + rise[way], self.floor[cell[source], way])
            cell = cell[source] + self.offsets[way]
            length = length[source] + self.lengths[way] * toll[cell]
            key = length + detour_per_depth * (level - deepest[cell])
            better = np.flatnonzero(key < best[cell] - 0.05 * self.size)
            better = better[np.lexsort((key[better], cell[better]))]
            better = better[np.diff(cell[better], prepend=-1) != 0]
            cell, length, level = cell[better], length[better], level[better]
            steps.append((cell, length, level, step[source[better]]))
            step = count + np.arange(len(cell))
            best[cell], last_step[cell], count = key[better], step, count + len(cell)
        step_cell, step_length, step_level, step_before = (
            np.concatenate(column) for column in zip(*steps, strict=True)
        )
        length, level = np.append(step_length, np.inf)[last_step], np.append(step_level, np.inf)[last_step]
        return Spread(length, level, last_step, step_cell, step_level, step_before, seeds, clearance)

    def filled(self, levels: Floats) -> Floats:
        """Levels by cell, carried into the closed cells beside them, since some of their land is open."""
        beside = ndimage.minimum_filter(levels.reshape(self.shape), 3).ravel() + self.ground.grade * self.size
        return np.where(self.open, levels, beside)

    def nearest_reached(self, spread: Spread, point: Floats) -> int:
        """Of the cells round a point, that by which it is soonest reached."""
        middle = self.cell(*point)
        cells = np.clip(middle + np.r_[0, self.offsets, 2 * self.offsets], 0, len(self.x) - 1)
        return int(
            cells[(spread.length[cells] + 1.5 * np.hypot(self.x[cells] - point[0], self.y[cells] - point[1])).argmin()]
        )

    def way_to(self, spread: Spread, cell: int) -> tuple[Floats, Floats]:
        """The points from the network to a cell, and the level at each."""
        steps = spread.steps_to(cell)
        cells = spread.step_cell[steps]
        points = np.vstack([spread.seeds.origin[steps[0]], np.column_stack([self.x[cells], self.y[cells]])])
        return points, np.append(-np.inf, spread.step_level[steps])

    def seeds_around(self, outlets: Sequence[Outlet], clearance: float) -> Seeds:
        """The cells that a straight pipe can reach from each outlet."""
        found = []
        for outlet in outlets:
            x, y, invert = outlet.x, outlet.y, outlet.invert
            distance = np.hypot(self.x - x, self.y - y)
            for cell in np.flatnonzero(self.open & (distance < 3 * self.size + 10) & (distance > 7)):
                line = stations(np.array([(x, y), (self.x[cell], self.y[cell])]))
                lowest, possible = self.ground.main_levels(line, invert, clearance, from_outlet=True)
                if possible.all():
                    found.append((cell, distance[cell], lowest[-1], x, y))
        table = np.array(found).reshape(-1, 5)
        return Seeds(table[:, 0].astype(np.intp), table[:, 1], table[:, 2], table[:, 3:])
