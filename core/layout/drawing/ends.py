"""Letting the water table say where each row ends, where one is added, and which is not needed.

Many changes are tried in one solve. Each cell's gain or loss goes to the nearest piece of pipe that changed, and each
line keeps as much of its change as pays.
"""

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, Ints, Mask
from ...progress import SILENT, Progress
from ...units import HECTARE
from ...water.steady.trials import Drains, TrialTable
from .lines import PIECE, Drawing

END_STEPS = (0.6, 0.3, 0.15)  # Of the spacing.
TURNS = 3  # Of whole rows, every third is tried at once, so that its neighbours stand still.


class Ends:
    """A drawing's lengths, with the water table that they give."""

    def __init__(self, drawing: Drawing, table: TrialTable) -> None:
        self.drawing, self.table = drawing, table
        ground, half = drawing.ground, PIECE / 2
        self._area = table.area * ground.wanted(table.x, table.y)
        if ground.settings.boundary_setback:  # Or rows would be doubled right across the field, to dry its rim.
            self._area *= shapely.intersects_xy(ground.land.inner, table.x, table.y)
        x, y = drawing.x - half * drawing.east, drawing.y - half * drawing.north
        perforated = np.array([*(each.perforated for each in drawing.collectors), *(True for _ in drawing.rows)])
        drains = perforated[drawing.line] & ground.demand.wanted[ground.demand.cell_at(x, y)] & table.holds(x, y)
        drains &= ~shapely.intersects_xy(ground.site.sealed, x, y)
        self._points = table.pipe_points(x, y, drawing.east, drawing.north, PIECE * drains)
        self._cell = table.cell_at(x, y)
        middle = np.minimum(drawing.first + drawing.count // 2, len(x) - 1)
        unit = ground.unit_at(drawing.x[middle], drawing.y[middle])
        self._spacing, self._expected = ground.demand.spacing[unit], ground.set_by_designer[unit]
        self.length = drawing.starting_lengths()
        self.level = table.settled(table.first_guess(), self._drains(self.length), 5)

    def _drains(self, length: Ints) -> Drains:
        laid = self.drawing.laid(self.drawing.with_mains(length))
        return self.table.drains(
            self._points, laid, self.drawing.levels(laid) + self.drawing.ground.lateral_diameter / 2
        )

    @property
    def wet_ha(self) -> float:
        return float(self._area @ self.table.wetness(self.level)) / HECTARE

    def wet(self, level: Floats) -> Floats:
        """By node, the money that is lost."""
        return self.drawing.ground.objective.wet * self._area * self.table.wetness(level)

    def improve(self, rounds: int, progress: Progress = SILENT) -> None:
        drawing = self.drawing
        between = np.array([*(False for _ in drawing.collectors), *(row.between for row in drawing.rows)])
        self._move_ends(END_STEPS[:2])
        for done in range(rounds):
            progress(done / rounds)
            for turn in range(TURNS):
                laid = drawing.is_row & (self.length > 0)
                self._try(np.where(_every(laid & ~self._expected, turn), 0, self.length), in_part=True)
                self._try(
                    np.where(
                        _every(drawing.is_row & ~(self._expected & between & (self.length == 0)), turn),
                        drawing.count,
                        self.length,
                    ),
                    in_part=True,
                )
            self._move_ends(END_STEPS)
            if not done:
                self._try_without_interceptors()

    def _move_ends(self, steps: tuple[float, ...]) -> None:
        drawing = self.drawing
        for step in steps:
            pieces = np.ceil(step * self._spacing / PIECE).astype(np.intp)
            for way in (1, -1):
                now = drawing.with_mains(self.length)
                moving = (now > 0) & ~drawing.is_interceptor & ((self.length > 0) | (way > 0))
                wanted = np.maximum(now + way * pieces, np.where(drawing.is_row, drawing.shortest, 0))
                self._try(np.where(moving, wanted, self.length), in_part=False)

    def _solved(self, wanted: Ints, changed: Ints) -> tuple[Floats, Floats, Ints]:
        """The water table as it is and as it would be, and by node the nearest of the `changed` pieces."""
        table, piece = self.table, np.full(self.table.grid.unit.shape, -1)
        piece[self._cell[0][changed], self._cell[1][changed]] = np.arange(len(changed))
        rows, columns = ndimage.distance_transform_edt(piece < 0, return_distances=False, return_indices=True)
        at = table.rows, table.columns
        before, after = (table.settled(self.level, self._drains(length)) for length in (self.length, wanted))
        return before, after, piece[rows[at], columns[at]]

    def _try(self, wanted: Ints, in_part: bool) -> None:
        """Keep each line's change if it pays, or `in_part` the length between the two that pays best."""
        drawing = self.drawing
        wanted = drawing.allowed(wanted, self.length)
        now, then = drawing.with_mains(self.length), drawing.with_mains(wanted)
        line = np.flatnonzero((wanted != self.length) & (now != then))
        if not line.size:
            return
        short, long = np.minimum(now, then)[line], np.maximum(now, then)[line]
        grows, step = (then > now)[line], np.arange((long - short).max())
        within = step < (long - short)[:, None]
        changed = (drawing.first[line, None] + short[:, None] + step)[within]
        before, after, nearest = self._solved(wanted, changed)

        net = np.zeros((len(line), len(step) + 1))
        drier = np.bincount(nearest, self.wet(before) - self.wet(after), len(changed))
        net[:, 1:][within] = np.repeat(np.where(grows, 1, -1), long - short) * drier - drawing.price[changed]
        net[:, 1] -= drawing.price_to_begin(self.length)[line] * ((short == 0) & (drawing.parent[line] >= 0))
        net, length = np.cumsum(net, axis=1), short[:, None] + np.arange(len(step) + 1)
        choices = (length <= long[:, None]) & (length >= drawing.shortest[line, None]) & in_part
        choices |= (length == short[:, None]) | (length == long[:, None])
        best = short + np.where(choices, net, -np.inf).argmax(axis=1)

        self.length = self.length.copy()
        self.length[line] = np.where(
            best == now[line], self.length[line], np.where(best == then[line], wanted[line], best)
        )
        as_tried = (drawing.number[changed] < np.repeat(best, long - short)) == np.repeat(grows, long - short)
        self.level = np.where(as_tried[nearest], after, before)

    def _try_without_interceptors(self) -> None:
        """One that the rule proposed must do better than the laterals that would run on in its place."""
        drawing = self.drawing
        for line in np.flatnonzero(drawing.is_interceptor & ~drawing.fixed & (self.length > 0)):
            without = self.length.copy()
            without[line] = 0
            stopped, freed = (
                drawing.allowed(np.where(drawing.is_row & (each > 0), drawing.count, each), each)
                for each in (self.length, without)
            )
            near = drawing.is_row & (freed > stopped) & (stopped - self.length < self._spacing / PIECE)
            without[near] = np.minimum(freed, stopped + (self._spacing / PIECE).astype(np.intp))[near]
            now, then = (drawing.laid(drawing.with_mains(each)) for each in (self.length, without))
            before, after = (self.table.settled(self.level, self._drains(each), 3) for each in (self.length, without))
            saved = drawing.price @ now - drawing.price @ then + drawing.ground.objective.connection()
            self.level = before
            if saved > (self.wet(after) - self.wet(before)).sum():
                self.length, self.level = without, after


def _every(among: Mask, turn: int) -> Mask:
    return among & (np.cumsum(among) % TURNS == turn)
