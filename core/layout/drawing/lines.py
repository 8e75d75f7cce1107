"""Every line on which pipe may be laid, cut into short pieces. A plan is then just how many pieces of each are laid."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, Mask
from ...network import lines
from ...network.model import Kind
from ..land.collectors import Collector
from ..land.ground import MARGIN, OUTLET_ZONE, Ground, running_maximum
from ..laterals.placing import Row
from ..objective import ANOTHER_BEARING, DOWN_STEEP_LAND, OFF_THE_EDGE

PIECE = 2.0  # Metres. It is also the least that two pipes keep apart.
AT_THE_MOUTH = 3  # Pieces, in which a lateral is still beside its main and its neighbours.


class Drawing:
    """The lines are the collectors and then the rows. A `length` is by line, in pieces.

    Arrays by piece hold the lines one after another, each from its mouth. A piece's levels are those at its far end.
    """

    def __init__(self, ground: Ground, collectors: Sequence[Collector], rows: Sequence[Row]) -> None:
        self.ground, self.collectors, self.rows = ground, collectors, rows
        self.lines = [*(each.xy for each in collectors), *(row.xy for row in rows)]
        self.is_row = np.arange(len(self.lines)) >= len(collectors)
        index: dict[object, int] = {collector: number for number, collector in enumerate(collectors)}
        self.parent = np.array(
            [*(index.get(each.parent, -1) for each in collectors), *(index[r.collector] for r in rows)]
        )
        self.joins_at = np.array([*(c.joins_at for c in collectors), *(r.chainage for r in rows)])
        self.to_ditch = np.array([*(False for _ in collectors), *(row.collector.ditch is not None for row in rows)])
        self._over_a_bank = np.array([*(False for _ in collectors), *(row.collector.parent is None for row in rows)])

        self._cut(np.full(len(self.lines), np.iinfo(np.intp).max))
        self._cut(self._possible())
        self.tap = np.minimum(np.ceil(self.joins_at / PIECE).astype(np.intp), self.count[self.parent])
        """By line, the pieces of its parent that it needs."""
        self.fixed = np.array([*(each.fixed for each in collectors), *(False for _ in rows)])
        self.shortest = np.where(self.is_row, np.ceil(ground.shortest_lateral / PIECE), 1).astype(np.intp)
        self._conflicts = self._find_conflicts()

    def _cut(self, most: Ints) -> None:
        segments = lines.Segments(self.lines)
        self.metres = np.bincount(segments.line, segments.length, len(self.lines))
        whole = np.where(self.is_row, np.floor(self.metres / PIECE), np.ceil(self.metres / PIECE)).astype(np.intp)
        self.count = np.minimum(whole, most)
        self.first, self.line = np.cumsum(self.count) - self.count, np.repeat(np.arange(len(self.lines)), self.count)
        self.number = np.arange(len(self.line)) - self.first[self.line]
        self.chainage = np.minimum(PIECE * (self.number + 1), self.metres[self.line])
        origin = np.cumsum(self.metres + 1) - self.metres - 1
        segment = np.searchsorted(origin[segments.line] + segments.chainage, origin[self.line] + self.chainage) - 1
        self.x, self.y = segments.at(segment, self.chainage - segments.chainage[segment])
        self.east, self.north = segments.direction[segment].T
        ground, self.rise = self.ground, self.ground.grade * self.chainage
        self.height = ground.height(self.x, self.y)
        bank = np.where(self.to_ditch, OUTLET_ZONE, PIECE * AT_THE_MOUTH) * self._over_a_bank
        self.waived = self.chainage < bank[self.line]
        level = np.where(self.waived | np.isnan(self.height), -1e4, self.height) - self.rise
        start = np.r_[np.zeros(len(self.collectors)), [row.collector.level_at(row.chainage) for row in self.rows]]
        self.lowest = np.maximum(running_maximum(level - ground.lateral_depth, self.line), start[self.line]) + self.rise
        self.aim = np.where(self.waived, 1e4, ground.aim(self.x, self.y, np.nan_to_num(self.height)))
        for number, collector in enumerate(self.collectors):
            own = slice(self.first[number], self.first[number] + self.count[number])
            self.lowest[own] = np.interp(self.chainage[own], collector.line.chainage, collector.lowest)
            height = np.nan_to_num(np.interp(self.chainage[own], collector.line.chainage, collector.line.ground))
            self.aim[own] = ground.aim(self.x[own], self.y[own], height)
            if collector.depth is not None:
                self.aim[own] = height - collector.depth - ground.lateral_diameter / 2
            elif collector.parent is None:
                self.aim[own] = np.interp(
                    self.chainage[own],
                    collector.line.chainage,
                    collector.lowest if collector.as_laid is None else collector.as_laid,
                )

    def _possible(self) -> Ints:
        """By line, the pieces up to which it keeps its land, its cover and its length."""
        ground = self.ground
        passes = ground.for_laterals.holds(self.x, self.y)
        passes &= self.lowest <= self.height - ground.cover - ground.lateral_diameter
        mouths = np.array([line[0] for line in self.lines])[self.count > 0]
        passes[self.first[self.count > 0]] &= shapely.dwithin(ground.for_laterals.area, shapely.points(mouths), MARGIN)
        passes[self.waived] = ground.open_near_outlet(self.x[self.waived], self.y[self.waived])
        failing = self.is_row[self.line] & ~(passes & (self.chainage <= ground.settings.max_lateral_length))
        count = self.count.copy()
        np.minimum.at(count, self.line[failing], self.number[failing])
        return count

    def _find_conflicts(self) -> Ints:
        """Pairs of pieces that cannot both be laid, the first of them on a row."""
        one, other = cKDTree(np.c_[self.x, self.y]).query_pairs(0.99 * PIECE, output_type="ndarray").T
        at_mouth = self.is_row[self.line] & (self.number < AT_THE_MOUTH)
        apart = (self.line[one] != self.line[other]) & ~at_mouth[one] & ~at_mouth[other]
        pairs = np.c_[np.sort([one[apart], other[apart]], axis=0)[::-1], self._crossings_at_mouths()]
        return pairs[:, self.is_row[self.line[pairs[0]]]]

    def _crossings_at_mouths(self) -> Ints:
        rows, shapes = np.flatnonzero(self.is_row & (self.count > AT_THE_MOUTH)), lines.as_shapes(self.lines)
        mouths, ends = shapely.line_interpolate_point(shapes[rows], [[0.3], [PIECE * (AT_THE_MOUTH + 1)]])
        starts = shapely.shortest_line(mouths, ends)
        start, other = shapely.STRtree(shapes).query(starts, "intersects")
        start, other = start[rows[start] != other], other[rows[start] != other]
        met = shapely.get_point(shapely.shortest_line(starts[start], shapes[other]), 0)
        number = (shapely.line_locate_point(shapes[other], met) / PIECE).astype(np.intp)
        real = (number < self.count[other]) & (
            (other != self.parent[rows[start]]) | (shapely.distance(met, mouths[start]) > 0)
        )
        return np.sort([self.first[rows[start[real]]], self.first[other[real]] + number[real]], axis=0)[::-1]

    def starting_lengths(self) -> Ints:
        """The rows as they were placed, and the collectors that are wanted for their own sake."""
        length = np.r_[self.count[: len(self.collectors)], [round(row.length / PIECE) for row in self.rows]].astype(
            np.intp
        )
        length = self.allowed(length, np.zeros_like(length))
        feeds = np.bincount(self.parent[(length > 0) & (self.parent >= 0)], minlength=len(length)) > 0
        length[feeds & ~self.fixed & ~self.is_interceptor] = 0
        return length

    @cached_property
    def is_interceptor(self) -> Mask:
        return np.array([*(each.kind is Kind.INTERCEPTOR for each in self.collectors), *(False for _ in self.rows)])

    def allowed(self, wanted: Ints, now: Ints) -> Ints:
        """As much of `wanted` as can be laid. Pieces that are laid `now` keep their place, and so does every main."""
        length = np.where(self.fixed, self.count, np.minimum(wanted, self.count))
        line, number = self.line[self._conflicts], self.number[self._conflicts]
        solid = ~self.is_row & ~self.is_interceptor
        clash = ((number < length[line]) | solid[line]).all(axis=0)
        line, number = line[:, clash], number[:, clash]
        second_yields = (number[0] < now[line[0]]) & self.is_row[line[1]]
        np.minimum.at(length, np.where(second_yields, line[1], line[0]), np.where(second_yields, number[1], number[0]))
        return np.where(length < self.shortest, 0, length)

    def with_mains(self, length: Ints) -> Ints:
        """Each collector is also laid up to the last pipe that drains into it."""
        length, rows = length.copy(), self.is_row & (length > 0)
        np.maximum.at(length, self.parent[rows], self.tap[rows])
        for number in reversed(range(len(self.collectors))):
            if length[number] and (parent := self.parent[number]) >= 0:
                length[parent] = max(length[parent], self.tap[number], 1)
        return length

    def laid(self, length: Ints) -> Mask:
        """By piece, given lengths `with_mains`."""
        return self.number < length[self.line]

    def levels(self, laid: Mask) -> Floats:
        """By piece: as near to the drain depth as the dips further up, and the laterals that join, allow."""
        wanted = np.where(laid, self.aim, 1e4) - self.rise
        for _ in range(2):
            level = -running_maximum(-wanted[::-1], len(self.lines) - self.line[::-1])[::-1]
            joining = np.flatnonzero((self.parent >= 0) & (self.count > 0))
            at = self.first[self.parent[joining]] + np.maximum(self.tap[joining] - 1, 0)
            np.minimum.at(wanted, at, level[self.first[joining]] - self.rise[at])
        return np.maximum(level + self.rise, self.lowest)

    @cached_property
    def price(self) -> Floats:
        """By piece, what it adds to its line, with the depth that it forces on those before it."""
        objective = self.ground.objective
        lies = np.where(self.waived, self.lowest, np.maximum(self.aim, self.lowest)) - self.rise
        excess = running_maximum(lies, self.line) - lies
        downhill = self.ground.runs_downhill(self.x, self.y, self.east, self.north)
        lateral = objective.lateral * (1 + DOWN_STEEP_LAND * downhill) + objective.deep_lateral(excess)
        other = np.where(
            self.is_interceptor[self.line], objective.lateral + objective.surcharge(excess), objective.main(excess)
        )
        return PIECE * np.where(self.is_row[self.line], lateral, other)

    @cached_property
    def _running_price(self) -> Floats:
        return np.r_[0.0, np.cumsum(self.price)]

    def untidiness(self, length: Ints) -> float:
        """The charge for rows that run with no edge of the field, and for each further bearing."""
        laid = [
            (row.rows.pattern, PIECE * pieces)
            for row, pieces in zip(self.rows, length[self.is_row], strict=True)
            if pieces
        ]
        askew = sum(metres for pattern, metres in laid if not pattern.with_an_edge)
        return self.ground.objective.lateral * (
            OFF_THE_EDGE * askew + ANOTHER_BEARING * len({each for each, _ in laid})
        )

    def price_between(self, line: Ints, start: Ints, end: Ints) -> Floats:
        return self._running_price[self.first[line] + end] - self._running_price[self.first[line] + start]

    def price_to_begin(self, length: Ints) -> Floats:
        """By line: its junction and its run, and as much of its main as would be laid for it alone."""
        objective, joined = self.ground.objective, np.flatnonzero(self.parent >= 0)
        price = np.where(self.to_ditch, objective.connection(to_ditch=True), objective.connection())
        laid = joined[self.with_mains(length)[joined] > 0]
        laid = laid[np.argsort(self.tap[laid], kind="stable")]
        furthest, next_furthest, last = length.copy(), length.copy(), np.full(len(length), -1)
        last[self.parent[laid]] = laid
        np.maximum.at(furthest, self.parent[laid], self.tap[laid])
        others = laid[last[self.parent[laid]] != laid]
        np.maximum.at(next_furthest, self.parent[others], self.tap[others])
        parent = self.parent[joined]
        without = np.where(last[parent] == joined, next_furthest[parent], furthest[parent])
        price[joined] += self.price_between(parent, np.minimum(without, self.tap[joined]), self.tap[joined])
        return price
