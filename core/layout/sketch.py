"""A rough plan: real mains, and the land that the laterals on each side of them are to take."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..network.model import Kind
from .board import Board
from .crossing import Crossing, best_crossing
from .lattice import SIDES, Lattice, Stretch
from .mains import Joiner, Main
from .router import Seeds, Spread

FREE = -1
TOLL_ON_TAKEN_LAND = 1.6  # A main through a block cuts its laterals.


@dataclass(frozen=True, eq=False)
class Block:
    """The laterals of one family on one side of one stretch of main."""

    lattice: Lattice
    stretch: Stretch
    side: int


@dataclass(frozen=True)
class Move:
    """The best thing to do with a family: tap the mains that there are, or lay one more."""

    gain: float
    lattice: Lattice
    crossing: Crossing | None


class Sketch:
    def __init__(self, board: Board, mains: list[Main], density: Floats) -> None:
        self.board, self.mains = board, list(mains)
        self.need = board.plots.layers(density)
        self.owner = np.full(self.need.shape, FREE, dtype=np.int32)
        """By layer and plot, the index of its block."""
        self.blocks: list[Block] = []
        self.failed: dict[Lattice, Mask] = {}
        """Cells through which a promising main could not be laid after all."""

    def copy(self) -> "Sketch":
        twin = copy(self)
        twin.mains, twin.blocks, twin.owner, twin.failed = (
            [*self.mains],
            [*self.blocks],
            self.owner.copy(),
            {**self.failed},
        )
        return twin

    def clearance(self) -> float:
        """For a new main, which at the very most will carry the water of all the land that is still free."""
        return self.board.clearance(float(self.board.plot_flow @ ((self.owner[0] == FREE) & (self.need[0] > 0))))

    def spread(self, within: Mask | None = None) -> Spread:
        """Ways from the network to each router cell, or to those `within` a window."""
        board = self.board
        on_mains = [board.seeds_on(main) for main in self.mains if main.kind is Kind.MAIN]
        at_outlets = replace(
            board.outlet_seeds, length=board.outlet_seeds.length + board.costs.outlet / board.costs.main
        )
        passable = board.router.open.copy() if within is None else board.router.open & within
        for main in self.mains:
            passable[board.seeds_on(main).cell] = False
        toll = np.where(self.owner[0, board.router_plot] == FREE, 1.0, TOLL_ON_TAKEN_LAND)
        deepest = np.where(np.isfinite(board.deepest), board.deepest, np.nan_to_num(board.router.height))
        return board.router.spread(Seeds.joined([at_outlets, *on_mains]), self.clearance(), deepest, passable, toll)

    def stretches(self, lattice: Lattice) -> list[Stretch]:
        return [stretch for main in self.mains for stretch in lattice.stretches(main)]

    def view(self, lattice: Lattice) -> tuple[Floats, Mask, Mask]:
        """On a lattice: the need that is left, where its laterals cannot pass, and where mains lie."""
        owner = self.owner[:, lattice.plot]
        foreign = np.array([*(block.lattice.rows is not lattice.rows for block in self.blocks), False])
        on_mains = np.zeros(lattice.plot.shape, dtype=bool)
        for stretch in self.stretches(lattice):
            on_mains[stretch.row, stretch.station] = True
        return self.need[:, lattice.plot] * (owner == FREE), foreign[owner[0]] | on_mains, on_mains

    def best_move(self, lattice: Lattice, worth: float, spread: Spread | None) -> Move:
        """Without a `spread`, no new main is considered."""
        costs = self.board.costs
        need, walls, on_mains = self.view(lattice)
        gains = lattice.gains(need, walls, worth)
        move = Move(sum(tap[0] for tap in self.taps(lattice, gains, self.mains)), lattice, None)
        if spread is not None:
            passable = lattice.open_to_mains & ~self.failed.get(lattice, np.False_)
            entry_cost = np.where(passable, spread.length[lattice.router_cell] * costs.main + costs.block, np.inf)
            entry_level, passable = spread.level[lattice.router_cell], passable & ~on_mains
            crossing = best_crossing(lattice, gains.sum(axis=0), entry_cost, entry_level, passable, self.clearance())
            if crossing.gain > move.gain:
                move = Move(crossing.gain, lattice, crossing)
        if not any(block.lattice.rows is lattice.rows for block in self.blocks):
            return replace(move, gain=move.gain - costs.bearing * bool(self.blocks))
        return move

    def taps(self, lattice: Lattice, gains: Floats, mains: list[Main]) -> list[tuple[float, Stretch, int]]:
        """The sides of mains on which laterals would pay, with their gain, the best first."""
        found = []
        for main in mains:
            for stretch in lattice.stretches(main) if main.kind is Kind.MAIN else ():
                by_side = gains[:, stretch.row, stretch.station] @ stretch.use - self.board.costs.block / 2
                found += [(float(gain), stretch, side) for gain, side in zip(by_side, SIDES, strict=True) if gain > 0]
        return sorted(found, key=lambda tap: -tap[0])

    def make(self, move: Move, worth: float, spread: Spread | None) -> bool:
        """Whether the move turned out to be possible."""
        lattice = move.lattice
        if move.crossing is None or spread is None:
            return self._claim(lattice, self.mains, worth) > 0
        trial, new = self.copy(), []
        for points, levels, held in self._branches(lattice, move.crossing, spread):
            joiner = Joiner(self.board.ground, trial.mains, self.clearance())
            if main := joiner.main_through(points, levels, held, 1.3 * lattice.station_step):
                trial.add(main)
                new.append(main)
        gain = trial._claim(lattice, new, worth) - self.board.costs.main * sum(main.length for main in new)
        if gain > max(0.3 * move.crossing.gain, 0):
            self.mains, self.blocks, self.owner = trial.mains, trial.blocks, trial.owner
            return True
        failed = self.failed.get(lattice, np.zeros(lattice.plot.shape, dtype=bool)).copy()
        reached = int(
            sum(main.length for main in new)
            - spread.length[lattice.router_cell[move.crossing.row[0], move.crossing.station[0]]]
        )
        stop = int(np.clip(reached / lattice.row_step, 0, len(move.crossing.row) - 1))
        for row, station in list(zip(move.crossing.row, move.crossing.station, strict=True))[
            max(stop - 1, 0) : stop + 3
        ]:
            failed[row, max(station - 2, 0) : station + 3] = True
        self.failed[lattice] = failed
        return False

    def _branches(self, lattice: Lattice, crossing: Crossing, spread: Spread) -> list[tuple[Floats, Floats, Mask]]:
        """Rough paths for the crossing. It is joined where that is cheapest, which may leave a branch each way."""
        at = (crossing.row, crossing.station)
        path, cells = np.column_stack([lattice.x[at], lattice.y[at]]), lattice.router_cell[at]
        deep_enough = spread.level[cells] <= np.maximum(crossing.level, lattice.tap[at] - 0.2) + 0.03
        back = crossing.level[:, None] + 2 * self.board.ground.grade * lattice.row_step * np.arange(len(cells))[:, None]
        deep_enough &= np.tril(back > np.maximum(lattice.tap[at], crossing.level) + 0.25).sum(axis=1) == 0
        saving = np.where(deep_enough, spread.length[cells[0]] - spread.length[cells], 0)
        joint = int(saving.argmax()) if saving.max() > 2 * lattice.row_step else 0
        way, way_levels = self.board.router.way_to(spread, int(cells[joint]))
        ends = [slice(joint, None), slice(joint, None, -1)]
        longer, shorter = sorted(ends, key=lambda end: -len(path[end]))
        levels = crossing.level.copy()
        levels[:joint] = np.maximum(levels[:joint], levels[joint] + 0.1)
        points = np.vstack([way[:-1], path[longer]])
        branches = [(points, np.r_[way_levels[:-1], levels[longer]], np.arange(len(points)) >= len(way) - 1)]
        if len(path[shorter]) > 2:
            branches.append((path[shorter], levels[shorter], np.ones(len(path[shorter]), dtype=bool)))
        return branches

    def _claim(self, lattice: Lattice, mains: list[Main], worth: float) -> float:
        """Give these mains the land that their laterals would gain by serving. Returns that gain."""
        total, done = 0.0, set()
        while True:
            need, walls, _ = self.view(lattice)
            taps = [tap for tap in self.taps(lattice, lattice.gains(need, walls, worth), mains) if tap[1:] not in done]
            if not taps:
                return total
            served = np.zeros(need.shape, dtype=bool)
            for gain, stretch, side in taps:
                usable = stretch.use > 0.25
                land = lattice.served(stretch.row[usable], stretch.station[usable], side, need, walls, worth) & (
                    need > 0
                )
                if (land & served).sum() > 0.1 * land.sum():
                    continue  # Its gain must be worked out again.
                served |= land
                done.add((stretch, side))
                total += gain * self._give(Block(lattice, stretch, side), land, FREE)

    def _give(self, block: Block | None, land: Mask, owner: int, lattice: Lattice | None = None) -> bool:
        """Pass land, by layer and lattice cell, from `owner` to a block, or free it."""
        lattice = block.lattice if block else lattice
        layer, index = np.nonzero(land.reshape(len(land), -1)[:, lattice.window_cell])
        plot = lattice.window[index]
        held = self.owner[layer, plot] == owner
        if block and held.any():
            same = [(old.stretch, old.side) == (block.stretch, block.side) for old in self.blocks]
            self.owner[layer[held], plot[held]] = same.index(True) if any(same) else len(self.blocks)
            self.blocks += [] if any(same) else [block]
        elif not block:
            self.owner[layer[held], plot[held]] = FREE
        return bool(held.any())

    def add(self, main: Main) -> None:
        """Add a main. Laterals that it cuts drain into it from there on, where they can."""
        self.mains.append(main)
        cut: Ints = np.unique(self.owner[:, self.board.plots.at(main.line.x, main.line.y)])
        for index in cut[cut != FREE].tolist():
            block = self.blocks[index]
            lattice = block.lattice
            for stretch in lattice.stretches(main):
                source = np.interp(stretch.row, block.stretch.row, block.stretch.station)
                beyond = block.side * (np.arange(len(lattice.along)) - stretch.station[:, None]) >= 0
                beyond &= (block.side * (stretch.station - source) > 0)[:, None]
                usable = (stretch.use > 0.25) & (main.kind is Kind.MAIN)
                for heir, chosen in ((Block(lattice, stretch, block.side), usable), (None, ~usable)):
                    land = np.zeros((len(self.need), *lattice.plot.shape), dtype=bool)
                    land[:, stretch.row[chosen]] = beyond[chosen]
                    self._give(heir, land, index, lattice)
