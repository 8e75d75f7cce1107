"""One pattern of rows over its zone, sampled coarsely: what a lateral from any point would gain.

The cells are numbered row by row, and then all again from the last back. So a lateral that runs either way along its
row passes cells of rising number, and the cell with the same place as number `i` is `2 * size - 1 - i`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, Mask
from ..land.ground import OUTLET_ZONE
from ..objective import ABOVE_DRAIN_DEPTH, DOWN_STEEP_LAND, OFF_THE_EDGE
from ..plots import MAIN_STRIP, Plots
from .patterns import Pattern

STATION_STEP = 0.75  # Of the step between rows.
OVERLAP = 20.0  # Metres beyond its zone from which a lateral may set out.
ROUGH_STEP = 2.0
ROUGH_WORTH = (
    5.0  # Times its laterals. At its full worth, the scraps that a rough survey misses would outweigh all else.
)
LEVEL_STEP, LEVELS = 0.1, 12  # The levels of a main that are told apart, from the highest that has cover down.


@dataclass(frozen=True)
class Laterals:
    """By cell of the mouth. The second axis of the first three is the most cells that the lateral may take."""

    gain: Floats  # Of the best lateral: the worth of its land, less all that it costs.
    length: Ints
    level: Floats  # That which it would like at its mouth, less `top`.
    is_mouth: Mask
    top: Floats  # The highest level that a mouth can have.
    reach: Ints  # By the main's level too, from the highest down: the cells that it can run before it loses its cover,
    too_shallow: Floats  # and the money lost over them by lying above the drain depth.
    flow: Floats  # Of the land in all the cells up to this one.


class RowSurvey:
    def __init__(self, plots: Plots, pattern: Pattern, zone: Mask, rough: bool = False) -> None:
        """`zone` marks the plots that the pattern is to serve. A `rough` survey only compares it with others."""
        self.plots, self.pattern, self.zone, self.ground = plots, pattern, zone, plots.ground
        self.row_step = self.ground.step * (ROUGH_STEP if rough else 1)
        self.station_step = STATION_STEP * self.row_step
        own = np.flatnonzero(zone[:-1])
        across, along = pattern.locate(plots.x[own], plots.y[own])
        on_a_row = np.isfinite(across) & (pattern.stretch(np.nan_to_num(across), along) > 0)
        own, across, along = own[on_a_row], across[on_a_row], along[on_a_row]
        self.across, self.along = _axis(across, self.row_step, OUTLET_ZONE), _axis(along, self.station_step, OVERLAP)
        self.x, self.y = pattern.point(self.across[:, None], self.along[None, :])
        self.shape, self.size = self.x.shape, self.x.size
        row = np.rint((across - self.across[0]) / self.row_step).astype(np.intp)
        station = np.rint((along - self.along[0]) / self.station_step).astype(np.intp)
        near = np.zeros(self.shape, dtype=bool)
        near[row, station] = True
        self._read_ground(ndimage.maximum_filter(near, (1, 2 * int(OVERLAP / self.station_step) + 1)))

        away, nearest = ndimage.distance_transform_edt(~self.open, (1.0, STATION_STEP), return_indices=True)
        self.cell = np.full(plots.count + 1, self.size)
        """By plot, the open cell whose lateral serves it, or one past the last."""
        serving = np.where((away < 1.3) & self.open.any(), nearest[0] * self.shape[1] + nearest[1], self.size)
        self.cell[own] = serving[row, station]
        most = ROUGH_WORTH * self.ground.objective.lateral
        self.worth = self._summed(np.minimum(plots.worth, most * plots.load * plots.laterals) if rough else plots.worth)

    def _read_ground(self, near: Mask) -> None:
        """Each cell's ground is read at three points along its row."""
        ground, pattern = self.ground, self.pattern
        self._run = self.station_step * pattern.stretch(self.across[:, None], self.along[None, :])
        row, station = np.nonzero(near & (self._run > 0) & np.pad(np.ones(np.subtract(self.shape, 2), dtype=bool), 1))
        x, y = pattern.point(self.across[row], self.along[station] + np.array([[0], [-1], [1]]) * self.station_step / 3)
        heights, inside = ground.height(x, y), ground.for_laterals.holds(x, y)
        heights = np.where(inside & np.isfinite(heights), heights, heights[0])
        kept = inside[0] & np.isfinite(heights[0]) & (np.abs(pattern.locate(x[0], y[0])[0] - self.across[row]) < 1)
        at, x, y, low, high = (
            (row[kept], station[kept]),
            x[0, kept],
            y[0, kept],
            *np.sort(heights[:, kept], axis=0)[::2],
        )
        self._top, self._aim, self._floor = np.full((3, *self.shape), -1e3)
        self._datum = float(low.min(initial=np.inf)) if low.size else 0.0  # Keeps single precision exact.
        self._top[at] = low - ground.cover - ground.lateral_diameter - self._datum
        self._aim[at], self._floor[at] = ground.aim(x, y, low) - self._datum, high - ground.lateral_depth - self._datum
        self.open = np.zeros(self.shape, dtype=bool)
        self.open[at] = self.plots.deepest_at(x, y) <= self._top[at] + self._datum

    @cached_property
    def spacing(self) -> Floats:
        """By cell."""
        laid, land = self._summed(self.plots.laterals), self._summed(np.full(self.plots.count + 1, self.plots.area))
        return np.where(laid > 0, land / np.maximum(laid, 1e-9), np.median(self.plots.spacing[self.zone]))

    @cached_property
    def strip(self) -> Floats:
        """By cell, the metres of row that a main drains on either side."""
        return MAIN_STRIP * self.spacing

    @cached_property
    def extent(self) -> Floats:
        """By side and cell, the metres from its middle to the end of its land, which for the last is the edge."""
        extent, steps = np.full((2, self.size), self.station_step / 2), np.arange(0.5, 1.8 * self.station_step)
        for side, way in enumerate((1, -1)):
            row, station = np.nonzero(self.open & ~np.roll(self.open, -way, axis=1))
            wanted = self.ground.wanted(
                *self.pattern.point(self.across[row, None], self.along[station, None] + way * steps)
            )
            extent[side, row * self.shape[1] + station] = np.logical_and.accumulate(wanted, axis=1).sum(axis=1) + 0.1
        return extent

    @cached_property
    def worth_a_metre(self) -> Floats:
        return self.worth / self.extent.sum(axis=0)

    def crossings(self, ends: Floats, near: Mask) -> tuple[Ints, Floats, Ints, Floats, Floats]:
        """Where those chords between `ends` that are `near` cross rows.

        By crossing: the chord, the share of the way along it, the cell, the metres past its middle, and the chord's
        heading across the rows and along them.
        """
        place = np.full((2, *ends.shape[:2]), np.nan)
        place[:, :, near] = self.pattern.locate(ends[:, near, 0], ends[:, near, 1])
        row = (place[0] - self.across[0]) / self.row_step
        heading = (place[:, 1] - place[:, 0]) / np.maximum(np.hypot(*(ends[1] - ends[0]).T), 1e-9)
        low, high = np.ceil(np.sort(np.nan_to_num(row), axis=0)).clip(0, self.shape[0]).astype(np.intp)
        count = (high - low) * (np.abs(heading[0]) < 1.01)
        chord = np.repeat(np.arange(len(count)), count)
        crossed = np.arange(len(chord)) + (low - np.cumsum(count) + count)[chord]
        way = (crossed - row[0, chord]) / (row[1, chord] - row[0, chord])
        along = place[1, 0, chord] + way * (place[1, 1, chord] - place[1, 0, chord]) - self.along[0]
        station = np.rint(along / self.station_step).astype(np.intp)
        within = (station >= 0) & (station < self.shape[1])
        cell, offset = crossed * self.shape[1] + station, along - station * self.station_step
        return chord[within], way[within], cell[within], offset[within], heading[:, chord[within]]

    def is_near(self, xy: Floats, metres: float) -> Mask:
        """To the zone, or to the land beyond it from which its laterals may set out."""
        return self._away.take(self.plots.raster.index(xy[:, 0], xy[:, 1])) < OVERLAP + metres

    @cached_property
    def _away(self) -> Floats:
        raster, outside = self.plots.raster, np.ones(self.plots.raster.size, dtype=bool)
        outside[self.plots.cells[self.zone[:-1]]] = False
        return ndimage.distance_transform_edt(outside.reshape(raster.shape), raster.cell).ravel()

    def _summed(self, by_plot: np.ndarray) -> Floats:
        return np.bincount(self.cell, by_plot, self.size + 1)[:-1].astype(float)

    def laterals(self, longest: int) -> Laterals:
        """Of up to `longest` cells.

        Where the ground dips after a rise, the lateral lies that much deeper under the rise. Where the soil gets
        tighter, the extra rows must come all the way from the mouth.
        """
        ground, plots, objective = self.ground, self.plots, self.ground.objective
        is_open, steps = _both_ways(self.open, longest) > 0, np.arange(longest + 1)[:, None]
        mouth = np.flatnonzero(is_open[1 : 2 * self.size + 1])
        cell = mouth + steps

        def ahead(values: np.ndarray) -> Floats:
            """By step and mouth."""
            return _both_ways(values, longest).take(cell)

        laid, spacing = self._summed(plots.laterals), self.spacing
        run, rows, worth = ahead(self._run), ahead(self.row_step / spacing), ahead(self.worth)
        run[0] = rows[0] = 0
        length = np.cumsum(run, axis=0)
        rise = np.float32(ground.grade) * length
        floor, aim, top = (
            ahead(each) - rise for each in (self._floor, self._aim, np.where(self.open, self._top, -2e3))
        )
        for each in (floor, aim, top):
            each[0] = np.where(is_open[mouth], each[0], each[1])
        lowest = np.maximum.accumulate(floor, axis=0)
        barred = np.logical_or.accumulate((lowest > top) | (length > ground.settings.max_lateral_length), axis=0)
        lies = np.maximum(aim, lowest)
        untidy = DOWN_STEEP_LAND * ground.runs_downhill(self.x, self.y, *self.pattern.heading(self.along))
        untidy = ahead(untidy + OFF_THE_EDGE * (not self.pattern.with_an_edge)) + ABOVE_DRAIN_DEPTH * (lies - aim)
        metres = rows * run
        extra = (
            objective.deep_lateral(np.maximum.accumulate(lies, axis=0) - lies) + objective.lateral * untidy
        ) * metres
        net = worth - objective.lateral * np.maximum(ahead(laid), metres * (worth == 0)) - extra
        net[0] = 0
        passing = objective.lateral * (rows * length - np.cumsum(metres, axis=0)) + objective.connection() * rows
        gain = np.cumsum(net, axis=0) - np.maximum.accumulate(passing, axis=0)
        gain[barred] = gain[1 : round(ground.shortest_lateral / self.station_step)] = -1
        gain[0] = 0
        best = np.maximum.accumulate(gain, axis=0)
        taken = np.maximum.accumulate(np.where(gain == best, steps.astype(np.int16), np.int16(0)), axis=0)

        level = np.take_along_axis(np.minimum.accumulate(lies, axis=0), taken, 0) - top[0]
        reach, too_shallow = self._by_level(top, lies, metres * (steps <= taken[-1]))

        def by_cell(values: np.ndarray) -> np.ndarray:
            table = np.zeros((2 * self.size, *values.shape[1:]), dtype=values.dtype)
            table[mouth] = values
            return table

        return Laterals(
            by_cell(best.T),
            by_cell(taken.T),
            by_cell(level.T),
            by_cell(mouth >= 0),
            by_cell(top[0].astype(float) + self._datum),
            by_cell(reach.astype(np.int16)),
            by_cell(too_shallow.astype(np.float32)),
            np.cumsum(_both_ways(self._summed(plots.flow), 0), dtype=float),
        )

    def _by_level(self, top: Floats, lies: Floats, metres: Floats) -> tuple[Ints, Floats]:
        """By mouth and by the level of its main, the cells in reach, and the money that is lost by lying too shallow.

        A cell loses from the level at which it is first reached down to that at which it has its own drain depth.
        """
        count, each = top.shape[1], np.arange(top.shape[1]) * (LEVELS + 1)
        first = np.minimum((top[0] - np.minimum.accumulate(top, axis=0)) / LEVEL_STEP + 0.5, LEVELS).astype(np.intp)
        reach = np.bincount((first + each)[1:].ravel(), minlength=count * (LEVELS + 1)).reshape(count, LEVELS + 1)
        last = np.minimum((top[0] - lies) / LEVEL_STEP + 0.5, LEVELS)
        step, mouth = np.nonzero((last >= first + 1) & (metres > 0))
        first, last = first[step, mouth], last[step, mouth].astype(np.intp)
        price = metres[step, mouth] * (ABOVE_DRAIN_DEPTH * self.ground.objective.lateral * LEVEL_STEP)
        at = np.r_[first + each[mouth], last + each[mouth]]
        whole, falling = (
            np.bincount(at, np.r_[by, -by], reach.size).reshape(reach.shape) for by in (price * last, price)
        )
        lost = np.cumsum(whole, axis=1) - np.cumsum(falling, axis=1) * np.arange(LEVELS + 1)
        return np.cumsum(reach, axis=1)[:, :LEVELS], lost[:, :LEVELS]


def _both_ways(values: np.ndarray, beyond: int) -> Floats:
    flat = values.ravel()
    return np.concatenate([flat, flat[::-1], np.zeros(beyond + (beyond > 0))], dtype=np.float32)


def _axis(places: Floats, step: float, room: float) -> Floats:
    """Evenly over the places, with some room and a closed rim at both ends."""
    first, last = (places.min(), places.max()) if places.size else (0.0, 0.0)
    count = round((last - first + step / 2) / step) + 2 * int(room / step) + 4
    return (first + last) / 2 + (np.arange(count) - (count - 1) / 2) * step
