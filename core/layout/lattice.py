"""One family of rows, sampled coarsely: how far a lateral could run from each point, and what it would gain."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask
from .costs import Costs
from .ground import Ground
from .mains import Main
from .plots import Plots
from .router import Router
from .rows import Rows
from .stretches import SIDES, Course, Stretch, courses

ROW_STEP, STATION_STEP = 1.15, 0.82  # In cells of the router. Two stations in one row is a junction of 35 degrees.
SHALLOW_ALLOWANCE = 0.12  # A lateral this much above design depth still does nearly all of its work.
WALL = -3e4  # More than any lateral can gain.


@dataclass(frozen=True)
class View:
    """A sketch as one lattice sees it."""

    need: Floats  # By layer, row and station: the need that is left, and the land that blocks have.
    taken: Mask
    laid: Mask  # By layer, side, row and station: where its laterals run already, and where they cannot pass.
    walls: Mask
    on_mains: Mask  # By row and station.


def _mirrored(by_side: np.ndarray) -> np.ndarray:
    """With the second side's stations reversed, so that both sides run the same way."""
    return np.stack([by_side[0], by_side[1, :, ::-1]])


class Lattice:
    def __init__(
        self, ground: Ground, rows: Rows, plots: Plots, window: Ints, router: Router, deepest: Floats, costs: Costs
    ) -> None:
        """Covers the plots in `window`. `deepest` is the lowest level that a main can have in each router cell."""
        self.ground, self.rows, self.costs, self.thickness = ground, rows, costs, plots.thickness
        self.row_step, self.station_step = ROW_STEP * router.size, STATION_STEP * router.size
        across, along = rows.locate(plots.x[window], plots.y[window])
        on_rows = np.isfinite(across)
        across, along, self.window = across[on_rows], along[on_rows], window[on_rows]
        self.across = np.arange(across.min() - 2 * self.row_step, across.max() + 2.5 * self.row_step, self.row_step)
        self.along = np.arange(
            along.min() - 3 * self.station_step, along.max() + 4 * self.station_step, self.station_step
        )
        self.bounds = shapely.box(
            plots.x[window].min(), plots.y[window].min(), plots.x[window].max(), plots.y[window].max()
        ).buffer(plots.size)
        self.x, self.y = rows.point(self.across[:, None], self.along[None, :])
        row, station = (across - self.across[0]) / self.row_step, (along - self.along[0]) / self.station_step
        self.window_cell = (row + 0.5).astype(np.intp) * len(self.along) + (station + 0.5).astype(np.intp)
        self.plot, self.router_cell = plots.at(self.x, self.y), router.cell(self.x, self.y)

        stretch = rows.stretch(self.across[:, None], self.along[None, :])
        valid = np.isin(self.plot, self.window, kind="table") & (stretch > 0)
        valid[[0, -1]] = valid[:, [0, 1, -2, -1]] = False  # A closed rim ends every row and every search.
        valid[stretch > 0] &= np.abs(rows.locate(self.x, self.y)[0] - self.across[:, None])[stretch > 0] < 1
        fine_cell = ground.cell(self.x, self.y)
        self.open = valid & ground.open_to_laterals.ravel()[fine_cell]
        self.open_to_mains = valid & ground.open_to_mains.ravel()[fine_cell]
        self.height = np.full(self.x.shape, np.nan)
        self.height[valid] = ground.height(self.x[valid], self.y[valid])
        self.run = (self.station_step * stretch).astype(np.float32)
        downhill = ground.runs_downhill(fine_cell, *rows.heading(self.along))
        self.cost = self.run * (1 + np.float32(costs.downhill) * downhill)

        lowest = deepest[self.router_cell] + 0.05
        wanted_depth = ground.invert_depth[ground.demand.unit.ravel()[fine_cell]] - SHALLOW_ALLOWANCE
        depth = np.fmin(np.minimum(wanted_depth, ground.lateral_depth - 0.6), self.height - lowest - 0.15)
        self.top = self.height - np.maximum(depth, ground.clearance(ground.lateral_diameter))
        self.tap = np.maximum(self.height - ground.lateral_depth, lowest)
        """The level of a lateral that sets out as deep as it can."""
        self.open &= self.tap <= self.top
        self.extent = np.stack([self._extent(side) for side in SIDES])
        self._plan_queries()
        self._stretches: dict[Main, list[Stretch]] = {}

    def _extent(self, side: int) -> Ints:
        """How many stations a lateral can run from each point before it is too shallow, too long or shut out."""
        top = np.where(self.open, self.top, -np.inf).ravel()
        floor, run = (self.height - self.ground.lateral_depth).ravel(), self.run.ravel()
        extent = np.zeros(top.size, dtype=np.intp)
        start = np.flatnonzero(self.tap <= self.top)  # Also on the very edge, where a main may leave for its outlet.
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
        extent = _mirrored(self.extent).ravel()
        self._taps = np.flatnonzero(extent)
        power = np.log2(extent[self._taps]).astype(np.intp)
        self._powers = int(power.max(initial=0)) + 1
        self._near = power * extent.size + self._taps + 1
        self._far = self._near + extent[self._taps] - 2**power

    def _net(self, view: View, worth: float) -> Floats:
        """By layer, side, row and station: what a lateral gains in passing."""
        net = np.float32(worth) * view.need * self.run - self.cost
        return np.where(view.walls, np.float32(WALL), np.where(view.laid, np.float32(0), net[:, None]))

    def gains(self, view: View, worth: float) -> Floats:
        """By side, row and station: what the best laterals tapped there gain, in metres of lateral.

        A metre of lateral that is needed is worth `worth` metres.
        """
        gain = np.zeros(2 * self.x.size, dtype=np.float32)
        table = np.zeros((self._powers, gain.size), dtype=np.float32)
        for net, laid, thickness in zip(self._net(view, worth), view.laid, self.thickness, strict=True):
            np.cumsum(_mirrored(net), axis=2, out=table[0].reshape(net.shape))
            for power in range(1, self._powers):
                shift = 2 ** (power - 1)
                np.maximum(table[power - 1, :-shift], table[power - 1, shift:], out=table[power, :-shift])
            best = np.maximum(table.take(self._near), table.take(self._far)) - table[0].take(self._taps)
            best -= np.float32(self.costs.junction) * ~_mirrored(laid).take(self._taps + 1)
            gain[self._taps] += np.maximum(best, 0) * np.float32(thickness * self.row_step)
        return _mirrored(gain.reshape(2, *self.x.shape))

    def served(self, row: Ints, station: Ints, side: int, view: View, worth: float) -> Mask:
        """By layer, row and station: the free land of the best laterals tapped at these points."""
        way = SIDES.index(side)
        steps = side * (np.arange(len(self.along)) - station[:, None])
        within = (steps > 0) & (steps <= self.extent[way, row, station][:, None])
        net = np.float32(worth) * view.need[:, row] * self.run[row] - self.cost[row]
        laid = view.laid[:, way, row]
        net = np.where(within & ~laid, net, 0) + WALL * (within & view.walls[:, way, row])
        total = np.cumsum(net[..., ::side], axis=2)
        last = np.take_along_axis(steps[None, :, ::side], total.argmax(axis=2)[..., None], axis=2)
        pays = total.max(axis=2) > self.costs.junction * ~(laid & (steps == 1)).any(axis=2)
        served = np.zeros(view.need.shape, dtype=bool)
        served[:, row] = pays[..., None] & (steps >= 0) & (steps <= last + 1)  # It also serves a little beyond its end.
        return served & (view.need > 0)

    def stretches(self, main: Main) -> list[Stretch]:
        if main not in self._stretches:
            span, herringbone = (self.along[1], self.along[-2]), self.ground.settings.pattern == "herringbone"
            found = courses(main, self.rows, span, herringbone) if self.bounds.intersects(main.shape) else ()
            self._stretches[main] = [stretch for course in found if (stretch := self._placed(course)).row.size]
        return self._stretches[main]

    def _placed(self, course: Course) -> Stretch:
        half = self.row_step / 2
        row = np.arange(*self.across.searchsorted((course.across[0] - half, course.across[-1] + half)))
        index = np.minimum(course.across.searchsorted(self.across[row]), len(course.across) - 1)
        station = ((course.along[index] - self.along[0]) / self.station_step + 0.5).astype(np.intp)
        top, tap = self.top[row, station], self.tap[row, station]
        # Less is gained where the main lies above the level from which a lateral would best set out.
        use = np.minimum(np.fmax((top - course.lowest[index] + 0.05) / np.maximum(top - tap, 0.05), 0), 1)
        return Stretch(**vars(course), row=row, station=station, use=use * course.square[:, index])
