"""Growing sketches greedily, and choosing among them."""

from collections.abc import Sequence

import numpy as np

from .board import Board
from .costs import P
from .families import contour_families, straight_families
from .lattice import Lattice
from .sketch import Sketch

RISING_WORTH = (P("W1", 1.45), P("W2", 2.0))  # Land that is cheap to serve is taken first.
MOST_FAILURES = 12


def lattices_for(board: Board, window) -> list[Lattice]:
    plots = board.plots
    families = straight_families(board.ground)
    if board.ground.settings.bearing is None:
        families += contour_families(board.ground, plots.x[window], plots.y[window], plots.size**2)
    return [Lattice(board.ground, rows, plots, window, board.router, board.deepest, board.costs) for rows in families]


def grow(sketch: Sketch, lattices: Sequence[Lattice]) -> None:
    """Make the best move until none pays. A family is looked at again only while its last gain could still win."""
    for worth in (*RISING_WORTH, sketch.board.costs.worth):
        gains, failures = dict.fromkeys(lattices, np.inf), 0
        while failures < MOST_FAILURES:
            spread, best = sketch.spread(), None
            for lattice in sorted(lattices, key=lambda lattice: -gains[lattice]):
                if gains[lattice] <= (max(best.gain, 0) if best else 0):
                    break
                move = sketch.best_move(lattice, worth, spread)
                gains[lattice] = move.gain
                if best is None or move.gain > best.gain:
                    best = move
            if best is None or best.gain <= 0:
                break
            ok = sketch.make(best, worth, spread)
            if P("V", 0):
                print(worth, best.lattice.rows.name, round(best.gain), best.crossing is not None, ok)
            if not ok:
                failures += 1
                if best.crossing is None:
                    gains[best.lattice] = 0
