"""A rough plan: real mains, and the land that the laterals on each side of them are to take."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..arrays import Floats, Ints, Mask
from ..network.model import Kind
from .board import Board
from .lattice import Lattice, View
from .mains import Main
from .router import Seeds, Spread
from .rows import Rows
from .stretches import SIDES, Stretch

FREE = -1
LEAST_USE = 0.25  # Where a main is so shallow that a tap gets less of its gain, there is none.
APART = 35.0  # A main that runs closer than this beside another looks, and is, wasteful.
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
        twin.mains, twin.blocks = [*self.mains], [*self.blocks]
        twin.owner, twin.failed = self.owner.copy(), {**self.failed}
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

    def view(self, lattice: Lattice) -> View:
        owner = self.owner.take(lattice.plot, axis=1)
        sides = [block.side if block.lattice.rows is lattice.rows else FOREIGN for block in self.blocks]
        side = np.array([*sides, 0], dtype=np.int8).take(owner)
        on_mains = np.zeros(lattice.plot.shape, dtype=bool)
        for main in self.mains:
            for stretch in lattice.stretches(main):
                on_mains[stretch.row, stretch.station] = True
        laid = np.stack([side == way for way in SIDES], axis=1)
        walls = laid[:, ::-1] | ((side[0] == FOREIGN) | on_mains)
        return View(self.need.take(lattice.plot, axis=1) * (side == 0), side != 0, laid, walls, on_mains)

    def families(self) -> set[Rows]:
        used = np.flatnonzero(np.bincount(self.owner[0] + 1)[1:])
        return {self.blocks[index].lattice.rows for index in used}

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
