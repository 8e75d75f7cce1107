"""A rough plan: real mains, and the land that the laterals on each side of them are to take."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..network.model import Kind
from .board import Board
from .crossing import Crossing, best_crossing, paths_for, promising_rows
from .joining import Joiner
from .lattice import SIDES, Lattice, Stretch, View
from .mains import Main
from .router import Seeds, Spread
from .rows import Rows

FREE = -1
LEAST_USE = 0.25
LOPSIDED = np.float32(0.5)
APART = 35.0  # A main that runs closer than this beside another looks, and is, wasteful.
KEPT_PROMISE = 0.3  # A main that gains less than this share of what was foreseen is not laid.
FOREIGN = 2  # In place of a side: the laterals there belong to another family.
TOLL_ON_TAKEN_LAND = 1.8  # A main through a block cuts its laterals.


@dataclass(frozen=True)
class Block:
    """The laterals of one family on one side of one stretch of main."""

    lattice: Lattice
    stretch: Stretch
    side: int

    @property
    def square(self) -> Mask:
        return self.stretch.square[SIDES.index(self.side)]

    @property
    def usable(self) -> Mask:
        """By the stretch's rows."""
        return self.stretch.use[SIDES.index(self.side)] > LEAST_USE


@dataclass(frozen=True)
class Move:
    """The best thing to do with a family: tap the mains that there are, or lay one more."""

    gain: float
    hope: float  # What it might gain, where it was not worked out in full.
    lattice: Lattice
    crossing: Crossing | None


class Sketch:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.mains: list[Main] = []
        self.need = board.plots.need
        self.owner = np.full(self.need.shape, FREE, dtype=np.int32)
        """By layer and plot, the index of its block."""
        self.blocks: list[Block] = []
        self.last_spread: tuple[tuple[object, ...], Spread] | None = None
        """With what it was worked out for."""
        self.closed: frozenset[Block] = frozenset()
        """Blocks that have been drawn, and are to take no more land."""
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
        return self.board.clearance(float(self.board.plot_flow @ (self.owner[0] == FREE)))

    def spread(self, within: Mask | None = None) -> Spread:
        """Ways from the network to each router cell, or to those `within` a part of the field."""
        board, costs = self.board, self.board.costs
        on_mains = [board.seeds_on(main) for main in self.mains if main.kind is Kind.MAIN]
        another_outlet = max(costs.outlet / costs.main, APART) if on_mains else 0.0
        at_outlets = replace(board.outlet_seeds, length=board.outlet_seeds.length + another_outlet)
        passable = board.router.open.copy() if within is None else board.router.open & within
        for main in self.mains:
            passable[board.seeds_on(main).cell] = False
        toll = np.where(self.owner[0].take(board.router_plot) == FREE, 1.0, TOLL_ON_TAKEN_LAND)
        return board.router.spread(
            Seeds.joined([at_outlets, *on_mains]), self.clearance(), board.best_level, passable, toll
        )

    def stretches(self, lattice: Lattice) -> list[Stretch]:
        return [stretch for main in self.mains for stretch in lattice.stretches(main)]

    def view(self, lattice: Lattice) -> View:
        owner = self.owner.take(lattice.plot, axis=1)
        sides = [block.side if block.lattice.rows is lattice.rows else FOREIGN for block in self.blocks]
        side = np.array([*sides, 0], dtype=np.int8).take(owner)
        on_mains = np.zeros(lattice.plot.shape, dtype=bool)
        for stretch in self.stretches(lattice):
            on_mains[stretch.row, stretch.station] = True
        laid = np.stack([side == way for way in SIDES], axis=1)
        walls = laid[:, ::-1] | ((side[0] == FOREIGN) | on_mains)
        return View(self.need.take(lattice.plot, axis=1) * (side == 0), side != 0, laid, walls, on_mains)

    def families(self) -> set[Rows]:
        used = np.flatnonzero(np.bincount(self.owner[0] + 1)[1:])
        return {self.blocks[index].lattice.rows for index in used}

    def best_move(self, lattice: Lattice, worth: float, spread: Spread | None, to_beat: float = 0.0) -> Move:
        """Without a `spread`, no new main is considered. Nor is one that cannot gain `to_beat`."""
        costs, view = self.board.costs, self.view(lattice)
        gains = lattice.gains(view, worth)
        tapping = sum(gain for gain, _ in self.taps(lattice, gains, self.mains))
        if spread is None:
            return Move(tapping, tapping, lattice, None)
        gain, to_network = gains[0] + gains[1], spread.length.take(lattice.router_cell)
        if self.board.ground.settings.pattern == "herringbone":  # Its main belongs in the middle.
            gain -= LOPSIDED * np.abs(gains[0] - gains[1])
        for thickness, taken in zip(lattice.thickness, view.taken, strict=True):
            gain -= np.float32(thickness * lattice.row_step * costs.junction) * taken  # It cuts their laterals in two.
        if self.mains:
            gain -= np.float32(worth * lattice.row_step) * (to_network < APART)
        passable = lattice.open_to_mains & ~self.failed.get(lattice, np.False_)
        entry_cost = np.where(passable, to_network * costs.main + costs.set_up(worth), np.inf)
        at_most, rows = promising_rows(lattice, gain, entry_cost, max(tapping, to_beat))
        if rows is None:
            return Move(tapping, max(tapping, at_most), lattice, None)
        crossing = best_crossing(lattice, rows, gain, entry_cost, spread, passable & ~view.on_mains, worth)
        best = max(crossing.gain, tapping)
        return Move(best, best, lattice, crossing if crossing.gain > tapping else None)

    def taps(self, lattice: Lattice, gains: Floats, mains: list[Main]) -> list[tuple[float, Block]]:
        """The sides of mains on which laterals would pay, with their gain, the best first."""
        found = []
        for main in mains:
            for stretch in lattice.stretches(main) if main.kind is Kind.MAIN else ():
                by_side = (gains[:, stretch.row, stretch.station] * stretch.use).sum(axis=1) - self.board.costs.block
                for gain, side in zip(by_side.tolist(), SIDES, strict=True):
                    if gain > 0 and (block := Block(lattice, stretch, side)) not in self.closed:
                        found.append((gain, block))
        return sorted(found, key=lambda tap: -tap[0])

    def make(self, move: Move, worth: float, spread: Spread | None, mates: Sequence[Lattice]) -> bool:
        """Whether the move turned out to be possible. The best of `mates` takes each side of a new main."""
        lattice, crossing, costs = move.lattice, move.crossing, self.board.costs
        if crossing is None or spread is None:
            return self.claim(lattice, self.mains, worth) > 0
        trial, new = self.copy(), []
        for path in paths_for(lattice, crossing, self.board.router, spread, costs.bend(worth)):
            if main := Joiner(self.board.ground, trial.mains, spread.clearance).main_along(path, spare=True):
                trial.add(main)
                new.append(main)
        gain = -costs.main * sum(main.length for main in new)
        for _side in SIDES if mates and new else ():
            gain += trial.claim(max(mates, key=lambda mate: trial.best_move(mate, worth, None).gain), new, worth)
        gain += trial.claim(lattice, new, worth)
        if gain > max(KEPT_PROMISE * crossing.gain, 0):
            self.mains, self.blocks, self.owner = trial.mains, trial.blocks, trial.owner
            return True
        x, y = lattice.x[crossing.row, crossing.station], lattice.y[crossing.row, crossing.station]
        stop = int(np.hypot(x - new[0].xy[-1, 0], y - new[0].xy[-1, 1]).argmin()) if new else 0
        stop = min(stop + 1, len(x) - 1)
        near = np.hypot(lattice.x - x[stop], lattice.y - y[stop]) < 2 * lattice.row_step
        self.failed[lattice] = self.failed.get(lattice, np.False_) | near
        return False

    def claim(self, lattice: Lattice, mains: list[Main], worth: float) -> float:
        """Give these mains the land that their laterals would gain by serving. Returns that gain."""
        total, done, again = 0.0, set(), True
        while again:
            view, again = self.view(lattice), False
            served = np.zeros(view.need.shape, dtype=bool)
            for gain, block in self.taps(lattice, lattice.gains(view, worth), mains):
                if block in done:
                    continue
                stretch, usable = block.stretch, block.usable
                land = lattice.served(stretch.row[usable], stretch.station[usable], block.side, view, worth)
                if np.count_nonzero(land & served) > 0.1 * np.count_nonzero(land):
                    again = True  # Its gain must be worked out anew.
                    continue
                served |= land
                done.add(block)
                total += gain * self._pass_on(lattice, land, FREE, block)
        return total

    def _pass_on(self, lattice: Lattice, land: Mask, owner: int, heir: Block | None) -> bool:
        """Pass what `owner` holds of some land, by layer and lattice cell, to a block, or free it."""
        layer, index = np.nonzero(land.reshape(len(land), -1).take(lattice.window_cell, axis=1))
        held = self.owner[layer, lattice.window[index]] == owner
        if not held.any():
            return False
        if heir and heir not in self.blocks:
            self.blocks.append(heir)
        self.owner[layer[held], lattice.window[index[held]]] = self.blocks.index(heir) if heir else FREE
        return True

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
                successor = Block(lattice, stretch, block.side)
                usable = successor.usable & (main.kind is Kind.MAIN)
                for heir, chosen in ((successor, usable), (None, ~usable)):
                    land = np.zeros((len(self.need), *lattice.plot.shape), dtype=bool)
                    land[:, stretch.row[chosen]] = beyond[chosen]
                    self._pass_on(lattice, land, index, heir)

    def keep_only(self, served: Mask, reopen: bool) -> None:
        """Free the plots that real pipes do not serve. Only with `reopen` may the present blocks try again."""
        self.closed = frozenset(() if reopen else self.blocks)
        self.owner[:, ~served] = FREE
        self.need = self.board.plots.need * ~served

    def upstream_of(self, main: Main) -> set[Main]:
        """The main and all that drain into it."""
        found = {main}
        for other in self.mains:
            if other.parent in found:
                found.add(other)
        return found

    def remove(self, main: Main) -> None:
        """Take out a main with all that drains into it. Their land is freed, and so is that of the blocks beside it."""
        gone = self.upstream_of(main)
        self.mains = [other for other in self.mains if other not in gone]
        lost = np.array([*(block.stretch.main in gone for block in self.blocks), False])
        freed = lost[self.owner].any(axis=0).reshape(self.board.plots.shape)
        beside = self.owner[:, ndimage.maximum_filter(freed, 5).ravel()]
        lost[beside[beside != FREE]] = True
        self.owner[lost[self.owner]] = FREE
