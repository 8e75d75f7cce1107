"""What a sketch can do next with a family of rows: tap the mains that there are, or lay one more."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .crossing import Crossing, best_crossing, promising_rows
from .joining import Joiner
from .lattice import Lattice
from .mains import Main
from .paths import paths_for
from .router import Spread
from .sketch import APART, Sketch
from .stretches import SIDES

LOPSIDED = np.float32(0.5)  # A herringbone's main belongs in the middle, so its longer side counts for less.
KEPT_PROMISE = 0.3  # A main that gains less than this share of what was foreseen is not laid.


@dataclass(frozen=True)
class Move:
    gain: float
    hope: float  # What it might gain, where it was not worked out in full.
    lattice: Lattice
    crossing: Crossing | None  # The new main, if there is one.


def best_move(sketch: Sketch, lattice: Lattice, worth: float, spread: Spread | None, to_beat: float = 0.0) -> Move:
    """Without a `spread`, no new main is considered. Nor is one that cannot gain `to_beat`."""
    costs, view = sketch.board.costs, sketch.view(lattice)
    gains = lattice.gains(view, worth)
    tapping = sum(gain for gain, _ in sketch.taps(lattice, gains, sketch.mains))
    if spread is None:
        return Move(tapping, tapping, lattice, None)

    gain, to_network = gains[0] + gains[1], spread.length.take(lattice.router_cell)
    if lattice.ground.settings.pattern == "herringbone":
        gain -= LOPSIDED * np.abs(gains[0] - gains[1])
    for thickness, taken in zip(lattice.thickness, view.taken, strict=True):
        gain -= np.float32(thickness * lattice.row_step * costs.junction) * taken  # It cuts their laterals in two.
    if sketch.mains:
        gain -= np.float32(worth * lattice.row_step) * (to_network < APART)
    passable = lattice.open_to_mains & ~sketch.failed.get(lattice, np.False_)
    entry_cost = np.where(passable, to_network * costs.main + costs.set_up(worth), np.inf)
    hope, rows = promising_rows(lattice, gain, entry_cost, max(tapping, to_beat))
    if rows is None:
        return Move(tapping, max(tapping, hope), lattice, None)
    crossing = best_crossing(lattice, rows, gain, entry_cost, spread, passable & ~view.on_mains, worth)
    best = max(crossing.gain, tapping)
    return Move(best, best, lattice, crossing if crossing.gain > tapping else None)


def make(sketch: Sketch, move: Move, worth: float, spread: Spread | None, mates: Sequence[Lattice]) -> bool:
    """Whether the move turned out to be possible. The best of `mates` takes each side of a new main."""
    lattice, crossing, board = move.lattice, move.crossing, sketch.board
    if crossing is None or spread is None:
        return sketch.claim(lattice, sketch.mains, worth) > 0
    trial, new = sketch.copy(), []
    for path in paths_for(lattice, crossing, board.router, spread, board.costs.bend(worth)):
        if main := Joiner(board.ground, trial.mains, spread.clearance).main_along(path, spare=True):
            trial.add(main)
            new.append(main)
    gain = -board.costs.main * sum(main.length for main in new)
    for _side in SIDES if mates and new else ():
        gain += trial.claim(max(mates, key=lambda mate: best_move(trial, mate, worth, None).gain), new, worth)
    gain += trial.claim(lattice, new, worth)
    if gain <= KEPT_PROMISE * crossing.gain:
        _rule_out(sketch, lattice, crossing, new[0] if new else None)
        return False
    sketch.mains, sketch.blocks, sketch.owner = trial.mains, trial.blocks, trial.owner
    return True


def _rule_out(sketch: Sketch, lattice: Lattice, crossing: Crossing, laid: Main | None) -> None:
    """Close the place where the main came to a stop, so that the next try differs."""
    x, y = lattice.x[crossing.row, crossing.station], lattice.y[crossing.row, crossing.station]
    reached = int(np.hypot(x - laid.xy[-1, 0], y - laid.xy[-1, 1]).argmin()) if laid else 0
    stop = min(reached + 1, len(x) - 1)
    near = np.hypot(lattice.x - x[stop], lattice.y - y[stop]) < 2 * lattice.row_step
    sketch.failed[lattice] = sketch.failed.get(lattice, np.False_) | near
