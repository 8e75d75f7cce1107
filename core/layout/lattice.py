"""One family of rows, sampled coarsely: how far a lateral could run from each point, and what it would gain."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats, Ints, Mask
from .costs import Costs
from .ground import Ground
from .mains import Main
from .plots import Plots
from .router import Router
from .rows import Rows

SIDES = (1, -1)
ROW_STEP, STATION_STEP = 1.15, 0.82  # In cells of the router. Two stations in one row is a junction of 35 degrees.
LEAST_JUNCTION = np.sin(np.radians(31))
SHALLOW_ALLOWANCE = 0.12  # A lateral this much above design depth still does nearly all of its work.
WALL = -1e4


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a main that crosses a family's rows once each. The arrays follow the main's stations, by `across`."""

    main: Main
    across: Floats
    along: Floats
    chainage: Floats
    square: Mask  # The rows meet the main at a workable angle.
    row: Ints  # These three are by row of the lattice.
    station: Ints
    use: Floats  # The share of the full gain that a tap there gets.


class Lattice:
    def __init__(
        self, ground: Ground, rows: Rows, plots: Plots, window: Ints, router: Router, deepest: Floats, costs: Costs
    ) -> None:
        """Covers the plots in `window`. `deepest` is the lowest level that a main can have in each router cell."""
        self.ground, self.rows, self.costs, self.thickness = ground, rows, costs, plots.thickness
        self.row_step, self.station_step = ROW_STEP * router.size, STATION_STEP * router.size
        across, along = rows.locate(plots.x[window], plots.y[window])
        on_rows = np.hypot(*np.subtract(rows.point(across, along), (plots.x[window], plots.y[window]))) < 1
        on_rows[on_rows.argmax()] = True
        across, along, self.window = across[on_rows], along[on_rows], window[on_rows]
        self.across = np.arange(across.min() - self.row_step, across.max() + 1.5 * self.row_step, self.row_step)
        self.along = np.arange(
            along.min() - 2 * self.station_step, along.max() + 3 * self.station_step, self.station_step
        )
        self.x, self.y = rows.point(self.across[:, None], self.along[None, :])
        self.window_cell = np.ravel_multi_index(self.nearest(across, along), self.x.shape)
        self.plot, self.router_cell = plots.at(self.x, self.y), router.cell(self.x, self.y)

        stretch = rows.stretch(self.across[:, None], self.along[None, :])
        valid = np.zeros(self.x.shape, dtype=bool)
        valid.ravel()[self.window_cell] = True
        valid &= stretch > 0
        valid[stretch > 0] &= np.abs(rows.locate(self.x, self.y)[0] - self.across[:, None])[stretch > 0] < 1
        fine_cell = ground.cell(self.x, self.y)
        self.open = valid & ground.open_to_laterals.ravel()[fine_cell]
        self.open_to_mains = valid & ground.open_to_mains.ravel()[fine_cell]
        self.height = np.full(self.x.shape, np.nan)
        self.height[valid] = ground.height(self.x[valid], self.y[valid])
        self.run = (self.station_step * stretch).astype(np.float32)
        east, north = (np.broadcast_to(part, valid.shape)[valid] for part in rows.heading(self.along))
        self.downhill = np.zeros(self.x.shape, dtype=bool)
        self.downhill[valid] = ground.runs_downhill(self.x[valid], self.y[valid], east, north)
        self.cost = self.run * (1 + np.float32(costs.downhill) * self.downhill)

        lowest = deepest[self.router_cell] + 0.05
        wanted_depth = ground.invert_depth[ground.demand.unit.ravel()[fine_cell]] - SHALLOW_ALLOWANCE
        depth = np.fmin(np.minimum(wanted_depth, ground.lateral_depth - 0.6), self.height - lowest - 0.15)
        self.top = self.height - np.maximum(depth, ground.clearance(ground.lateral_diameter))
        self.tap = np.maximum(self.height - ground.lateral_depth, lowest)
        """The level of a lateral that sets out as deep as it can."""
        self.open &= self.tap <= self.top
        self.extent = np.stack([self._extent(side) for side in SIDES])
        self._plan_queries()
        self._stretches: WeakKeyDictionary[Main, list[Stretch]] = WeakKeyDictionary()

    def nearest(self, across: Floats, along: Floats) -> tuple[Ints, Ints]:
        row = np.clip((across - self.across[0]) / self.row_step + 0.5, 0, len(self.across) - 1)
        station = np.clip((along - self.along[0]) / self.station_step + 0.5, 0, len(self.along) - 1)
        return row.astype(np.intp), station.astype(np.intp)

    def _extent(self, side: int) -> Ints:
        """How many stations a lateral can run from each point before it is too shallow, too long or shut out."""
        top = np.where(self.open, self.top, -np.inf).ravel()
        floor, run = (self.height - self.ground.lateral_depth).ravel(), self.run.ravel()
        extent = np.zeros(top.size, dtype=np.intp)
        start = np.flatnonzero(self.open)
        level, left, count = self.tap.ravel()[start], np.full(len(start), self.ground.settings.max_lateral_length), 0
        while start.size:
            count += 1
            at = start + side * count
            level, left = np.maximum(level + self.ground.grade * run[at], floor[at]), left - run[at]
            going = (level <= top[at]) & (left >= 0)
            start, level, left = start[going], level[going], left[going]
            extent[start] = count
        return extent.reshape(self.x.shape)

    def _plan_queries(self) -> None:
        """Where a table of running maxima holds the best end for each tap, with the second side mirrored."""
        extent = np.stack([self.extent[0], self.extent[1, :, ::-1]]).ravel()
        self._taps = np.flatnonzero(extent)
        power = np.log2(extent[self._taps]).astype(np.intp)
        self._powers = int(power.max(initial=0)) + 1
        self._near = power * extent.size + self._taps + 1
        self._far = self._near + extent[self._taps] - 2**power

    def _net(self, need: Floats, walls: Mask, worth: float) -> Floats:
        """By layer, row and station: what a lateral gains in passing."""
        return np.where(walls, np.float32(WALL), np.float32(worth) * need * self.run - self.cost)

    def gains(self, need: Floats, walls: Mask, worth: float) -> Floats:
        """By side, row and station: what the best laterals tapped there gain, in metres of lateral.

        `need` is by layer, row and station. A metre of lateral that is needed is worth `worth` metres.
        """
        gain = np.zeros(2 * self.x.size, dtype=np.float32)
        table = np.empty((self._powers, gain.size), dtype=np.float32)
        for net, thickness in zip(self._net(need, walls, worth), self.thickness, strict=True):
            table[0] = np.cumsum(np.stack([net, net[:, ::-1]]), axis=2).ravel()
            for power in range(1, self._powers):
                shift = 2 ** (power - 1)
                np.maximum(table[power - 1, :-shift], table[power - 1, shift:], out=table[power, :-shift])
                table[power, -shift:] = WALL
            best = np.maximum(table.ravel()[self._near], table.ravel()[self._far]) - table[0, self._taps]
            gain[self._taps] += np.maximum(best - self.costs.junction, 0) * (thickness * self.row_step)
        gain = gain.reshape(2, *self.x.shape)
        gain[1] = gain[1, :, ::-1].copy()
        return gain

    def served(self, row: Ints, station: Ints, side: int, need: Floats, walls: Mask, worth: float) -> Mask:
        """By layer, row and station: the land of the best laterals tapped at these points."""
        steps = side * (np.arange(len(self.along)) - station[:, None])
        within = (steps > 0) & (steps <= self.extent[SIDES.index(side), row, station][:, None])
        total = np.cumsum(np.where(within, self._net(need, walls, worth)[:, row], 0)[..., ::side], axis=2)
        last = np.take_along_axis(steps[None, :, ::side], total.argmax(axis=2)[..., None], axis=2)
        pays = total.max(axis=2, keepdims=True) > self.costs.junction
        served = np.zeros(need.shape, dtype=bool)
        served[:, row] = pays & (steps >= 0) & (steps <= last + 1)  # A lateral also serves a little beyond its end.
        return served

    def use_of(self, row: Ints, station: Ints, level: Floats) -> Floats:
        """The share of the gain that is left when the main lies at `level` and not as deep as it might."""
        top, tap = self.top[row, station], self.tap[row, station]
        return np.nan_to_num(np.clip((top - level + 0.05) / np.maximum(top - tap, 0.05), 0, 1))

    def stretches(self, main: Main) -> list[Stretch]:
        if main not in self._stretches:
            self._stretches[main] = self._split(main)
        return self._stretches[main]

    def _split(self, main: Main) -> list[Stretch]:
        line = main.line
        across, along = self.rows.locate(line.x, line.y)
        on_rows = np.hypot(*np.subtract(self.rows.point(across, along), (line.x, line.y))) < 0.5
        sine = np.gradient(across, line.chainage)
        way = np.where(on_rows, np.sign(np.round(sine, 2)), 0)
        found = []
        for part in np.split(np.arange(len(way)), np.flatnonzero(np.diff(way)) + 1):
            if len(part) < 3 or not way[part[0]]:
                continue
            part = part[:: int(way[part[0]])]
            half = self.row_step / 2
            row = np.flatnonzero((self.across >= across[part[0]] - half) & (self.across < across[part[-1]] + half))
            if row.size:
                index = part[np.minimum(np.searchsorted(across[part], self.across[row]), len(part) - 1)]
                station = self.nearest(across[index], along[index])[1]
                square = np.abs(sine) >= LEAST_JUNCTION
                use = self.use_of(row, station, main.lowest[index]) * square[index]
                found.append(
                    Stretch(main, across[part], along[part], line.chainage[part], square[part], row, station, use)
                )
        return found
