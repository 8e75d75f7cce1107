"""Every line on which pipe may be laid, cut into short pieces. A plan is then just how many pieces of each are laid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask
from ...network.gradeline import highest_below, lowest_above
from ...network.lines import Segments
from ...network.model import Kind
from ..land.collectors import Collector
from ..land.ground import OUTLET_ZONE, Ground
from ..land.rasters import MARGIN
from ..laterals.placed import kept_apart
from ..laterals.placing import Row
from ..objective import Into
from .conflicts import AT_THE_MOUTH, Neighbourliness, find_conflicts
from .pieces import PIECE, Pieces


class _RowLevels(NamedTuple):
    """By piece, as if it were on a row."""

    height: Floats
    lowest: Floats
    highest: Floats
    waived: Mask  # It is still in the bank of a ditch, or beside the standing main that it joins.


class Drawing:
    """The lines are the collectors and then the rows. A `length` is by line, in pieces."""

    def __init__(self, ground: Ground, collectors: Sequence[Collector], rows: Sequence[Row]) -> None:
        self.ground = ground
        self.collectors = collectors
        self.rows = rows
        self.lines = [*(each.xy for each in collectors), *(row.xy for row in rows)]
        index: dict[object, int] = {collector: number for number, collector in enumerate(collectors)}
        self.is_row = np.arange(len(self.lines)) >= len(collectors)
        self.is_interceptor = self.by_line([each.kind is Kind.INTERCEPTOR for each in collectors], False)
        self.fixed = self.by_line([each.fixed for each in collectors], False)
        self.splits = self.by_line(False, [row.splits for row in rows])
        self.parent = self.by_line([index.get(c.parent, -1) for c in collectors], [index[r.collector] for r in rows])
        self.joins_at = self.by_line([each.joins_at for each in collectors], [row.chainage for row in rows])
        self.into = self.by_line(Into.MAIN, [row.collector.into for row in rows])

        segments = Segments(self.lines)
        self.metres = np.bincount(segments.line, segments.length, len(self.lines)).astype(float)
        whole = np.where(self.is_row, np.floor(self.metres / PIECE), np.ceil(self.metres / PIECE)).astype(np.intp)
        pieces = Pieces(segments, self.metres, whole)
        levels = self._row_levels(pieces)
        self.pieces = Pieces(segments, *self._possible(pieces, levels))
        self.metres = self.pieces.metres
        kept = pieces.number < self.pieces.count[pieces.line]
        self._set_levels(_RowLevels._make(values[kept] for values in levels))

        self.most = self.pieces.count.copy()
        """By line, the pieces that may be laid."""
        self.needs = np.minimum(np.ceil(self.joins_at / PIECE).astype(np.intp).clip(1), self.most[self.parent])
        """By line, the pieces of its parent that it needs."""
        self.shortest = np.where(self.is_row, np.ceil(ground.shortest_lateral / PIECE), 1).astype(np.intp)
        self._run_on = int(min(ground.usual_spacing, ground.step * 2) / PIECE)
        conflicts = find_conflicts(self.pieces, self._neighbourliness())
        self._conflict_line = self.pieces.line[conflicts].astype(np.int32)
        self._conflict_number = self.pieces.number[conflicts].astype(np.int32)

    def by_line(self, collectors: ArrayLike, rows: ArrayLike) -> np.ndarray:
        """From one value for all the collectors or one for each, and likewise for the rows."""
        parts = [np.broadcast_to(collectors, len(self.collectors)), np.broadcast_to(rows, len(self.rows))]
        return np.concatenate([part for part in parts if part.size] or parts[:1])

    def _row_levels(self, pieces: Pieces) -> _RowLevels:
        """The ground is read at the end of each piece and in its middle."""
        ground = self.ground
        x, y = np.stack([(pieces.x, pieces.y), pieces.middles()], axis=1)
        height = ground.height(x, y)
        floor, ceiling = ground.headroom(Kind.LATERAL, x, y, height)
        stands = self.by_line(False, [row.collector.stands for row in self.rows])
        bank = np.where(self.into == Into.MAIN, PIECE * AT_THE_MOUTH, OUTLET_ZONE) * stands
        waived = pieces.chainage < bank[pieces.line]
        floor = np.where(waived | np.isnan(height).any(axis=0), -np.inf, floor.max(axis=0))
        start = np.zeros(len(self.lines))
        for number in np.unique(self.parent[self.is_row]).tolist():
            own = self.is_row & (self.parent == number)
            start[own] = self.collectors[number].level_at(self.joins_at[own])
        rise = ground.grade * pieces.chainage
        lowest = np.maximum(lowest_above(floor, rise, pieces.line), start[pieces.line] + rise)
        return _RowLevels(height[0], lowest, ceiling.min(axis=0) - ground.lateral_diameter, waived)

    def _possible(self, pieces: Pieces, levels: _RowLevels) -> tuple[Floats, Ints]:
        """By line, the metres and the pieces up to which it keeps its land, its cover and its length."""
        ground, line = self.ground, pieces.line
        on_land = ground.for_laterals.holds(pieces.x, pieces.y)
        to_a_given_line = self.is_row & self.fixed[self.parent]
        if (crossing := to_a_given_line[line] & (pieces.chainage < ground.across_the_setback)).any():
            on_land[crossing] |= ground.for_mouths.holds(pieces.x[crossing], pieces.y[crossing])
        passes = on_land & (levels.lowest <= levels.highest)
        passes[levels.waived] = ground.open_near_outlet(pieces.x[levels.waived], pieces.y[levels.waived])
        failing = self.is_row[line] & ~(passes & (pieces.chainage <= ground.settings.max_lateral_length))
        count = pieces.count.copy()
        np.minimum.at(count, line[failing], pieces.number[failing])

        # A row that meets the edge of its land has a last, shorter piece right up to it.
        ended = np.flatnonzero((count > 0) & (count < pieces.count))
        last = pieces.first[ended] + count[ended]
        back = np.linspace(PIECE, 0, 9)[1:-1, None]
        x, y = pieces.x[last] - back * pieces.east[last], pieces.y[last] - back * pieces.north[last]
        more = np.logical_and.accumulate(ground.for_laterals.holds(x, y)).sum(axis=0) * PIECE / 8
        more *= (levels.lowest <= levels.highest)[last] & (pieces.chainage[last] <= ground.settings.max_lateral_length)
        metres = self.metres.copy()
        metres[ended] = PIECE * count[ended] + more
        count[ended] += more > 0

        mouths = np.array([xy[0] for xy in self.lines])
        doubtful = np.flatnonzero(self.is_row & ~to_a_given_line & ~ground.for_laterals.holds(*mouths.T))
        count[doubtful[~shapely.dwithin(ground.for_laterals.area, shapely.points(mouths[doubtful]), MARGIN)]] = 0

        # A row that splits a typed spacing ends with the last soil that may have it.
        unit = ground.unit_at(pieces.x, pieces.y)
        width = self.by_line(0.0, [row.block.spacing for row in self.rows])[line]
        wanted = ground.may_split(ground.typed[unit], ground.demand.spacing[unit], width) & (
            pieces.number < count[line]
        )
        last_wanted = np.zeros_like(count)
        last_wanted[line[wanted]] = pieces.number[wanted] + 1
        return metres, np.where(self.splits, last_wanted, count)

    def _set_levels(self, levels: _RowLevels) -> None:
        """By piece: the lowest level that it can have, and that at which it would like to lie."""
        ground, pieces = self.ground, self.pieces
        self.waived = levels.waived
        self.rise = ground.grade * pieces.chainage
        self.height = levels.height
        self.lowest = levels.lowest
        at_drain_depth = ground.aim(pieces.x, pieces.y, np.nan_to_num(levels.height))
        self.aim = np.where(levels.waived, np.inf, np.fmin(at_drain_depth, levels.highest))
        for number, collector in enumerate(self.collectors):
            own = pieces.of(number)
            self.lowest[own] = np.interp(pieces.chainage[own], collector.line.chainage, collector.lowest)
            height = np.nan_to_num(np.interp(pieces.chainage[own], collector.line.chainage, collector.line.ground))
            if collector.depth is not None:
                self.aim[own] = height - collector.depth - ground.lateral_diameter / 2
            elif collector.as_laid is not None:
                self.aim[own] = np.interp(pieces.chainage[own], collector.line.chainage, collector.as_laid)
            else:
                self.aim[own] = (
                    self.lowest[own] if collector.stands else ground.aim(pieces.x[own], pieces.y[own], height)
                )

    def _neighbourliness(self) -> Neighbourliness:
        blocks = {block: number for number, block in enumerate(row.block for row in self.rows)}
        own = [-1 if each.ditch else len(self.rows) + number for number, each in enumerate(self.collectors)]
        return Neighbourliness(
            is_row=self.is_row,
            block=self.by_line(own, [blocks[row.block] for row in self.rows]),
            may_be_crossed=self.by_line([each.old_main is not None for each in self.collectors], False),
            from_a_main=kept_apart(self.ground, self.pieces.x, self.pieces.y, rows=False),
            from_a_row=kept_apart(self.ground, self.pieces.x, self.pieces.y, rows=True),
        )

    def starting_lengths(self) -> Ints:
        """The rows as they were placed, the interceptors, and the mains as far as those need them."""
        rows = [round(row.length / PIECE) for row in self.rows]
        wanted = np.where(self.is_interceptor, self.most, self.by_line(0, rows))
        return self.allowed(wanted, np.zeros_like(wanted))

    def allowed(self, wanted: Ints, now: Ints) -> Ints:
        """As much of `wanted` as can be laid. What is laid `now` keeps its place, and else a row yields to a main."""
        length = np.minimum(wanted, self.most)
        length[length < self.shortest] = 0
        line, number = self._conflict_line, self._conflict_number
        standing = np.where(self.is_row, now, self.with_mains(length))
        # Rows first give way to what stands, so that none gives way to a row that cannot be laid itself.
        for among_new_rows in (False, True):
            laid = self.with_mains(length)
            clash = np.flatnonzero((number[0] < laid.take(line[0])) & (number[1] < laid.take(line[1])))
            if not among_new_rows:
                clash = clash[(number[:, clash] < standing[line[:, clash]]).any(axis=0)]
            second_yields = (number[0, clash] < now[line[0, clash]]) & ~self.fixed[line[1, clash]]
            yields = second_yields.astype(np.intp), clash
            most = self.most.copy()
            np.minimum.at(most, line[yields], number[yields])
            for parent in np.flatnonzero(most[: len(self.collectors)] < laid[: len(self.collectors)]).tolist():
                self._cut_off(most, parent)
            length = np.minimum(length, most)
            length[length < self.shortest] = 0
        return length

    def _cut_off(self, most: Ints, collector: int) -> None:
        """Nothing can be laid that joins a collector beyond the most of it that can."""
        beyond = np.flatnonzero((self.parent == collector) & (self.needs > most[collector]))
        most[beyond] = 0
        for line in beyond[~self.is_row[beyond]].tolist():
            self._cut_off(most, line)

    def bar(self, line: int, metres: float) -> None:
        """No more than this of a line is to be laid."""
        self.most[line] = min(self.most[line], int(metres / PIECE))
        self._cut_off(self.most, line)

    def with_mains(self, length: Ints) -> Ints:
        """Each main is laid up to the last pipe that drains into it, and at most a little further."""
        length = np.where(self.fixed, self.most, length)
        needed = np.zeros_like(length)
        rows = self.is_row & (length > 0)
        np.maximum.at(needed, self.parent[rows], self.needs[rows])
        for number in reversed(range(len(self.collectors))):
            if not (self.fixed[number] or self.is_interceptor[number]):
                length[number] = needed[number] and min(length[number], needed[number] + self._run_on)
            length[number] = max(length[number], needed[number])
            if length[number] and (parent := self.parent[number]) >= 0:
                needed[parent] = max(needed[parent], self.needs[number])
        return length

    def laid(self, length: Ints) -> Mask:
        """By piece, given lengths `with_mains`."""
        return self.pieces.number < length.take(self.pieces.line)

    def levels(self, laid: Mask) -> Floats:
        """By piece: as near to the drain depth as the dips further up, and the laterals that join, allow."""
        pieces = self.pieces
        wanted = np.where(laid, self.aim, np.inf)
        level = highest_below(wanted, self.rise, pieces.line)
        joining = np.flatnonzero((self.parent >= 0) & (pieces.count > 0))
        junction = pieces.first[self.parent[joining]] + self.needs[joining] - 1
        np.minimum.at(wanted, junction, level[pieces.first[joining]])
        mains = slice(int(pieces.count[: len(self.collectors)].sum()))
        level[mains] = highest_below(wanted[mains], self.rise[mains], pieces.line[mains])
        return np.maximum(level, self.lowest)
