"""A plan in the drawing: real mains and laterals, and the land that they serve."""

from itertools import pairwise

import numpy as np

from ..arrays import Mask
from ..progress import Progress
from .board import Board
from .comb import Span, closed_up, row_positions
from .coverage import Coverage, Footprint
from .laterals import Lateral, best_length, fitted_lateral, row_is_wanted
from .mains import Main
from .sketch import FREE, Block, Sketch

ESSENTIAL = 1e9  # The gain of a pipe that must be kept.
ROOM_TO_GROW = 60.0  # A lateral may run this much further than its block was sketched.
KEPT_SET_UP = 0.7  # The share of its set-up cost that a main must still earn once it is drawn.


class Drawing:
    def __init__(self, board: Board) -> None:
        self.board, self.ground = board, board.ground
        self.coverage = Coverage(board.ground, board.need)
        self.zeal = 1.0
        """How many times the usual worth is put on land."""
        self.lengths: dict[Main, float] = {}
        """How much of each main is laid."""
        self._rows: list[Lateral] = []  # Also those that have no length now, since room may open for them again.
        self._by_main: dict[object, list[Lateral]] = {}
        self._footprints: dict[Main, Footprint] = {}

    @property
    def laterals(self) -> list[Lateral]:
        return [lateral for lateral in self._rows if lateral.length]

    @property
    def worth(self) -> float:
        return self.zeal * self.board.costs.row_worth

    def served_share(self) -> float:
        wanted = self.coverage.need > 0
        return np.count_nonzero(wanted & (self.coverage.servers > 0)) / max(np.count_nonzero(wanted), 1)

    def pipe_ratio(self) -> float:
        """All pipe, over what the served land needs."""
        needed = self.ground.ideal_length(self.coverage.servers.reshape(self.ground.density.shape) > 0)
        return (sum(self.lengths.values()) + sum(lateral.length for lateral in self._rows)) / max(needed, 1)

    def draw(self, sketch: Sketch, changed: Mask, progress: Progress) -> None:
        """Add the sketch's new mains, and laterals on the land that is `changed`, by layer and plot."""
        self._add_mains([main for main in sketch.mains if main not in self.lengths])
        layer, plot = np.nonzero(changed & (sketch.owner != FREE))
        owner, free = sketch.owner[layer, plot], sketch.owner[0] == FREE
        blocks = np.unique(owner).tolist()
        for done, index in enumerate(blocks):
            progress(done / len(blocks))
            mine = free.copy()
            mine[plot[owner == index]] = True
            block = sketch.blocks[index]
            self._draw_block(block, Span.of(block, self.board.plots, plot[owner == index]), mine)

    def _add_mains(self, mains: list[Main]) -> None:
        """Laterals in their way are stopped short."""
        in_the_way = np.zeros(self.coverage.need.size, dtype=bool)
        for main in mains:
            depth = self.ground.height(main.line.x, main.line.y) - main.lowest - self.ground.lateral_diameter
            self._footprints[main] = self.coverage.footprint(main.xy, main.line.chainage, depth, is_lateral=False)
            self.coverage.mains.append(main.shape)
            self._resize_main(main, main.length)
            in_the_way[self._footprints[main].occupies.cell] = True
        for lateral in self.laterals if mains else ():
            if (blocked := in_the_way[lateral.cell[: lateral.length + 1]]).any():
                self._resize(lateral, int(blocked.argmax()) - 1)

    def _draw_block(self, block: Block, span: Span, mine: Mask) -> None:
        """Only the plots that are `mine` count as gain."""
        by_soil, rows = self.ground.settings.spacing_by == "soil", block.lattice.rows
        centres, widths = row_positions(self.board, self.coverage, block, mine, span, self.worth)
        beside = [
            lateral.across
            for lateral in self._by_main.get(block.stretch.main, []) + self._by_main.get(block.stretch.main.parent, [])
            if lateral.length and lateral.block.side == block.side and lateral.block.lattice.rows is rows
        ]
        widest = np.inf if by_soil else widths.min(initial=np.inf)
        places = closed_up(centres, widths, np.array(beside)).tolist()
        drawn = [across for across in places if self._draw_row(block, across, span, mine, widest)]
        gaps = list(pairwise(drawn)) if by_soil else []
        while gaps:
            low, high = gaps.pop()
            middle = (low + high) / 2
            wanted = row_is_wanted(self.coverage, block, low, high, span.length)
            if wanted and self._draw_row(block, middle, span, mine):
                gaps += [(low, middle), (middle, high)]

    def _draw_row(self, block: Block, across: float, span: Span, mine: Mask, widest: float = np.inf) -> bool:
        lateral = fitted_lateral(self.board, self.coverage, block, across, span.length + ROOM_TO_GROW, widest)
        if lateral is None:
            return False
        counted = mine[self.board.plots.of_fine_cell[lateral.footprint.serves.cell]]
        length, lateral.gain = best_length(lateral, self.board, self.coverage, self.worth, counted)
        if length:
            self._rows.append(lateral)
            self._by_main.setdefault(block.stretch.main, []).append(lateral)
            self._resize(lateral, length)
        return length > 0

    def _resize(self, lateral: Lateral, length: int) -> None:
        """A lateral that would be a stub gets no length at all."""
        length = length if length >= self.board.shortest_lateral else 0
        self.coverage.resize(lateral.footprint, lateral.length, length)
        lateral.length = length

    def _resize_main(self, main: Main, length: float) -> None:
        self.coverage.resize(self._footprints[main], self.lengths.get(main, 0.0), length)
        self.lengths[main] = length

    def _is_laid(self, main: Main, chainage: float) -> bool:
        return self.lengths[main] > 0 and chainage <= self.lengths[main] + 1e-6

    def settle(self) -> None:
        """Fit each lateral to its neighbours, the last drawn first. One that no longer pays gets no length."""
        for lateral in self._rows[::-1]:
            if lateral.length or self._is_laid(lateral.block.stretch.main, lateral.tap):
                allowed = lateral.length
                self._resize(lateral, 0)
                length, lateral.gain = best_length(lateral, self.board, self.coverage, self.worth, known_clear=allowed)
                self._resize(lateral, length)

    def prune(self) -> None:
        """End each main at the last junction that pays for the pipe to it."""
        costs = self.board.costs
        feeders: dict[Main, list[tuple[float, float]]] = {main: [] for main in self.lengths}
        for lateral in self.laterals:
            feeders[lateral.block.stretch.main].append((lateral.tap, lateral.gain))
        lengths = {}
        for main in reversed([*self.lengths]):
            taps, gains = np.array([(0.0, 0.0), *sorted(feeders[main])]).T
            totals = np.cumsum(gains) - costs.main * taps
            totals[1:] -= KEPT_SET_UP * costs.set_up(costs.row_worth)
            last = int(totals.argmax())
            lengths[main] = main.length if main.kept_whole else max(float(taps[last]), 0.5 * bool(last))
            if lengths[main] and isinstance(main.parent, Main):
                feeders[main.parent].append((main.tap, ESSENTIAL if main.kept_whole else float(totals[last])))
        for main in self.lengths:
            orphaned = isinstance(main.parent, Main) and not self._is_laid(main.parent, main.tap)
            self._resize_main(main, 0.0 if orphaned else lengths[main])
        for lateral in self.laterals:
            if not self._is_laid(lateral.block.stretch.main, lateral.tap):
                self._resize(lateral, 0)
