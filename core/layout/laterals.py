"""Drawing the laterals of a sketch, each as far as it can run and is needed."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..progress import Progress
from .board import Board
from .comb import row_positions
from .costs import P
from .coverage import Coverage, Footprint
from ..network import lines
from .ground import count_leading, lowest_levels, stations
from .mains import Main
from .sketch import FREE, Block, Sketch

SHORTEST = P("SHORT", 25)
ESSENTIAL = 1e9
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
    gain: float = 0.0


class Drawing:
    """Mains and laterals, with the land that they serve."""

    def __init__(self, board: Board) -> None:
        self.board, self.ground = board, board.ground
        self.coverage = Coverage(board.ground, board.need)
        self.narrowest = 1 / max(float(board.density.max()), 1e-9)
        self.zeal = 1.0
        """How many times the usual worth is put on land."""
        self.laterals: list[Lateral] = []
        self.lengths: dict[Main, float] = {}
        """How much of each main is laid."""
        self.footprints: dict[Main, Footprint] = {}

    def _add_main(self, main: Main) -> None:
        depth = self.ground.height(main.line.x, main.line.y) - main.lowest - self.ground.lateral_diameter
        self.footprints[main] = self.coverage.footprint(main.xy, main.line.chainage, depth, 0.0)
        self.lengths[main] = main.length
        self.coverage.add(self.footprints[main], main.length)

    def draw(self, sketch: Sketch, changed: Mask, progress: Progress) -> None:
        """Add the sketch's new mains, and laterals on the land that is `changed`, by layer and plot."""
        new = [main for main in sketch.mains if main not in self.lengths]
        for main in new:
            self._add_main(main)
        if new and self.laterals:
            self._cut_at(new)
        blocks = np.unique(sketch.owner[changed & (sketch.owner != FREE)]).tolist()
        for done, index in enumerate(blocks):
            progress(done / len(blocks))
            owned = sketch.owner == index
            self.draw_block(
                sketch.blocks[index], (owned & changed).any(axis=0), owned.any(axis=0) | (sketch.owner[0] == FREE)
            )

    def _cut_at(self, mains: list[Main]) -> None:
        """Stop each lateral short of the new mains."""
        beside = np.zeros(self.coverage.need.size, dtype=bool)
        for main in mains:
            beside[self.footprints[main].occupies.cell] = True
        for lateral in self.laterals:
            if beside[lateral.cell[: lateral.length + 1]].any():
                self._resize(lateral, int(beside[lateral.cell].argmax()) - 1)
        self.laterals = [lateral for lateral in self.laterals if lateral.length]

    def _resize(self, lateral: Lateral, length: int) -> None:
        """A lateral that would be a stub gets no length at all."""
        if lateral.length:
            self.coverage.add(lateral.footprint, lateral.length, -1)
        lateral.length = length if length >= SHORTEST else 0
        if lateral.length:
            self.coverage.add(lateral.footprint, lateral.length)

    def draw_block(self, block: Block, owned: Mask, mine: Mask) -> None:
        """Lay out rows over the plots that are `owned`, counting as gain only those that are `mine`."""
        lattice, stretch = block.lattice, block.stretch
        row, station = np.unravel_index(lattice.window_cell[owned[lattice.window]], lattice.plot.shape)
        across = lattice.across[row]
        longest = (block.side * (lattice.along[station] - np.interp(across, stretch.across, stretch.along))).max()
        span = (across.min() - 2 * lattice.row_step, across.max() + 2 * lattice.row_step, max(longest, 0) + 40)
        positions = row_positions(self.board, self.coverage, block, mine, span, self.zeal * self.board.costs.row_worth)
        drawn = [place for place in positions.tolist() if self._draw(block, place, mine, span[2] + 60)]
        if self.ground.settings.spacing_by == "soil":
            narrowest = self.narrowest
            gaps = list(zip(drawn, drawn[1:], strict=False))
            while gaps:
                low, high = gaps.pop()
                if 1.1 * narrowest < high - low < 3 * self.ground.demand.spacing.max():
                    middle = (low + high) / 2
                    if self._wanted(block, middle, span[2]) and self._draw(block, middle, mine, span[2] + 60):
                        gaps += [(low, middle), (middle, high)]

    def _wanted(self, block: Block, across: float, longest: float) -> bool:
        """A quick look down a row for land that is not served."""
        start = np.interp(across, block.stretch.across, block.stretch.along)
        along = start + block.side * np.arange(0, longest, 4.0)
        cell = self.ground.cell(*block.lattice.rows.point(across + np.array([[-1.0], [1.0]]), along))
        return np.count_nonzero(self.coverage.unmet(cell)) > 3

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
        if np.interp(across, stretch.across, block.square) < 1:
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
        gain = self.zeal * costs.row_worth * met - lateral.cost[:count] - costs.junction
        length = int(SHORTEST + gain[int(SHORTEST) :].argmax())
        return length, float(gain[length])

    def settle(self) -> None:
        """Fit each lateral to its neighbours, the last drawn first, and drop those that no longer pay."""
        for lateral in self.laterals[::-1]:
            self.coverage.add(lateral.footprint, lateral.length, -1)
            length, gain = self._best_length(lateral)
            lateral.length, lateral.gain = length if gain > 0 else 0, gain
            if lateral.length:
                self.coverage.add(lateral.footprint, lateral.length)
        self.laterals = [lateral for lateral in self.laterals if lateral.length]

    def prune(self) -> None:
        """End each main at the last junction that pays for the pipe to it."""
        costs = self.board.costs
        feeders: dict[Main, list[tuple[float, float]]] = {main: [] for main in self.lengths}
        for lateral in self.laterals:
            feeders[lateral.block.stretch.main].append((lateral.tap, lateral.gain))
        lengths = {}
        for main in reversed([*self.lengths]):
            taps, gains = np.array([(0.0, 0.0), *sorted(feeders[main])]).T
            totals = (
                np.cumsum(gains)
                - costs.main * taps
                - costs.set_up * costs.row_worth * P("PS", 0.7) * (np.arange(len(taps)) > 0)
            )
            last = int(totals.argmax())
            lengths[main] = main.length if main.kept_whole else max(float(taps[last]), 0.5 * bool(last))
            if lengths[main] and isinstance(main.parent, Main):
                feeders[main.parent].append((main.tap, ESSENTIAL if main.kept_whole else float(totals[last])))
        for main in self.lengths:
            if isinstance(main.parent, Main) and not main.tap <= lengths[main.parent] > 0:
                lengths[main] = 0.0
            for length, count in ((self.lengths[main], -1), (lengths[main], 1)):
                if length:
                    self.coverage.add(self.footprints[main], length, count)
            self.lengths[main] = lengths[main]
        for lateral in self.laterals:
            if not lateral.tap <= lengths[lateral.block.stretch.main] > 0:
                self._resize(lateral, 0)
        self.laterals = [lateral for lateral in self.laterals if lateral.length]

    def served_share(self) -> float:
        wanted = self.coverage.need > 0
        return np.count_nonzero(wanted & (self.coverage.servers > 0)) / max(np.count_nonzero(wanted), 1)
