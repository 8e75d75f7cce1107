"""Drawing the laterals of a sketch, each as far as it can run and is needed."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from .board import Board
from .comb import row_positions
from .costs import P
from .coverage import Coverage, Footprint
from ..network import lines
from .ground import count_leading, lowest_levels, stations
from .mains import Main
from .sketch import FREE, Block, Sketch

SHORTEST = P("SHORT", 25)
JUNCTION_ZONE = 8  # Metres in which a lateral is still beside its own main.


@dataclass(eq=False)
class Lateral:
    """Drawn upstream, as far as it could ever run. Only its first `length` metres are laid."""

    block: Block
    across: float
    tap: float  # Chainage on its main.
    xy: Floats
    cell: Ints  # These two are by metre.
    cost: Floats
    footprint: Footprint
    length: int = 0


class Drawing:
    """Mains and laterals, with the land that they serve."""

    def __init__(self, board: Board, mains: list[Main]) -> None:
        self.board, self.ground = board, board.ground
        self.coverage = Coverage(board.ground, board.density)
        self.laterals: list[Lateral] = []
        self.lengths: dict[Main, float] = {}
        """How much of each main is laid."""
        self.footprints: dict[Main, Footprint] = {}
        for main in mains:
            self.add_main(main)

    def add_main(self, main: Main) -> None:
        depth = self.ground.height(main.line.x, main.line.y) - main.lowest - self.ground.lateral_diameter
        self.footprints[main] = self.coverage.footprint(main.xy, main.line.chainage, depth, 0.0)
        self.lengths[main] = main.length
        self.coverage.add(self.footprints[main], main.length)

    def draw_sketch(self, sketch: Sketch) -> None:
        for index, block in enumerate(sketch.blocks):
            owned = (sketch.owner == index).any(axis=0)
            if owned.any():
                self.draw_block(block, owned, owned | (sketch.owner[0] == FREE))

    def draw_block(self, block: Block, owned: Mask, mine: Mask) -> None:
        """Lay out rows over the plots that are `owned`, counting as gain only those that are `mine`."""
        lattice, stretch = block.lattice, block.stretch
        row, station = np.unravel_index(lattice.window_cell[owned[lattice.window]], lattice.plot.shape)
        across = lattice.across[row]
        longest = (block.side * (lattice.along[station] - np.interp(across, stretch.across, stretch.along))).max()
        span = (across.min() - 2 * lattice.row_step, across.max() + 2 * lattice.row_step, max(longest, 0) + 40)
        positions = row_positions(self.board, self.coverage, block, mine, span)
        drawn = [place for place in positions.tolist() if self._draw(block, place, mine, span[2] + 60)]
        if self.ground.settings.spacing_by == "soil":
            narrowest = 1 / float(self.board.density.max())
            gaps = list(zip(drawn, drawn[1:], strict=False))
            while gaps:
                low, high = gaps.pop()
                if 1.1 * narrowest < high - low < 3 * self.ground.demand.spacing.max():
                    middle = (low + high) / 2
                    if self._draw(block, middle, mine, span[2] + 60):
                        gaps += [(low, middle), (middle, high)]

    def _draw(self, block: Block, across: float, mine: Mask, longest: float) -> bool:
        lateral = self._fitted(block, across, longest)
        if lateral is None:
            return False
        lateral.length, gain = self._best_length(lateral, mine)
        if gain > 0:
            self.laterals.append(lateral)
            self.coverage.add(lateral.footprint, lateral.length)
        return gain > 0

    def _fitted(self, block: Block, across: float, longest: float) -> Lateral | None:
        """The row at `across`, as far as a lateral could be laid in it."""
        ground, rows, stretch, main = self.ground, block.lattice.rows, block.stretch, block.stretch.main
        if np.interp(across, stretch.across, stretch.square) < 1:
            return None
        tap = float(np.interp(across, stretch.across, stretch.chainage))
        start = float(np.interp(across, stretch.across, stretch.along))
        along = start + block.side * np.arange(0, min(longest, 2 * ground.settings.max_lateral_length), 2.0)
        along = along[: count_leading(rows.stretch(np.array(across), along) > 0)]
        if len(along) < 2:
            return None
        xy = rows.line(across, start, along[-1])
        xy[0] = lines.points_at(main.xy, np.array([tap]))[0]
        line = stations(xy)
        height, cell = ground.height(line.x, line.y), ground.cell(line.x, line.y)
        level = float(np.interp(tap + 1, main.line.chainage, main.lowest)) + 0.005
        depth = height - lowest_levels(level, height - ground.lateral_depth, line.chainage, ground.grade)
        possible = ground.open_to_laterals.ravel()[cell] & (depth >= ground.clearance(ground.lateral_diameter))
        count = count_leading(possible & (line.chainage < ground.settings.max_lateral_length))
        if count <= SHORTEST or count_leading(self._clear(cell[:count])) <= SHORTEST:
            return None
        line, xy = line[:count], lines.part(xy, 0, line.chainage[count - 1])
        downhill = ground.runs_downhill(line.x, line.y, np.gradient(line.x), np.gradient(line.y))
        cost = np.cumsum(1 + self.board.costs.downhill * downhill)
        footprint = self.coverage.footprint(xy, line.chainage, depth[:count] - ground.lateral_diameter / 2, 5.0)
        return Lateral(block, across, tap, xy, cell[:count], cost, footprint)

    def _clear(self, cell: Ints) -> Mask:
        return self.coverage.occupants[cell] <= (np.arange(len(cell)) < JUNCTION_ZONE)

    def _best_length(self, lateral: Lateral, mine: Mask | None = None) -> tuple[int, float]:
        """The length at which a lateral that is not in the coverage gains most, and that gain."""
        band, costs = lateral.footprint.serves, self.board.costs
        unmet = self.coverage.unmet(band.cell)
        if mine is not None:
            unmet *= mine[self.board.plots.of_fine_cell(band.cell)]
        count = max(count_leading(self._clear(lateral.cell)), lateral.length + 1)
        met = np.cumsum(np.bincount(np.ceil(band.from_length).astype(np.intp), unmet, count)[:count])
        gain = costs.worth * met - lateral.cost[:count] - costs.junction
        length = int(SHORTEST + gain[int(SHORTEST) :].argmax())
        return length, float(gain[length])

    def settle(self) -> None:
        """Fit each lateral to its neighbours, the last drawn first, and drop those that no longer pay."""
        for lateral in self.laterals[::-1]:
            self.coverage.add(lateral.footprint, lateral.length, -1)
            length, gain = self._best_length(lateral)
            lateral.length = length if gain > 0 else 0
            if lateral.length:
                self.coverage.add(lateral.footprint, lateral.length)
        self.laterals = [lateral for lateral in self.laterals if lateral.length]

    def prune(self) -> None:
        """End each main at its last junction."""
        needed = dict.fromkeys(self.lengths, 0.0)
        for lateral in self.laterals:
            main = lateral.block.stretch.main
            needed[main] = max(needed[main], lateral.tap)
        for main in reversed([*self.lengths]):
            length = main.length if main.kept_whole else needed[main]
            if length and isinstance(main.parent, Main):
                needed[main.parent] = max(needed[main.parent], main.tap, 0.01)
            if self.lengths[main]:
                self.coverage.add(self.footprints[main], self.lengths[main], -1)
            if length:
                self.coverage.add(self.footprints[main], length)
            self.lengths[main] = length
