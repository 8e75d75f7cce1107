"""Greedy growth of a sketch."""

import numpy as np

from ..progress import Progress
from .districts import District
from .lattice import Lattice
from .router import Spread
from .sketch import Move, Sketch

MOST_FAILURES = 10
MOSTLY = 0.9


def grow(
    sketch: Sketch,
    district: District,
    worth: float,
    progress: Progress,
    only: Lattice | None = None,
    new_mains: bool = True,
) -> None:
    """Make the best move until none pays. A family is looked at again only while its last gain could still win."""
    settings = sketch.board.ground.settings
    herringbone = settings.pattern == "herringbone"
    gains, failures = dict.fromkeys([only] if only else district.lattices, np.inf), 0
    while failures < MOST_FAILURES:
        progress(0.0)
        spread, used = _spread(sketch, district) if new_mains else None, sketch.families()
        best, best_gain = None, 0.0
        for lattice in sorted(gains, key=lambda lattice: -gains[lattice]):
            if gains[lattice] <= best_gain:
                break
            move: Move = sketch.best_move(lattice, worth, spread)
            is_new = bool(used) and lattice.rows not in used and not herringbone
            gains[lattice] = move.gain - sketch.board.costs.bearing * worth * is_new
            if gains[lattice] > best_gain:
                best, best_gain = move, gains[lattice]
        if best is None:
            return
        if not sketch.make(best, worth, spread, district.lattices if herringbone else ()):
            failures += 1
            if best.crossing is None:
                gains[best.lattice] = 0


def _spread(sketch: Sketch, district: District) -> Spread:
    """Ways within the district, unless much of it can be reached only from further off."""
    spread = sketch.spread(district.router_cells)
    if district.router_cells is not None:
        reachable = district.router_cells & sketch.board.router.open & np.isfinite(sketch.board.deepest)
        if np.isfinite(spread.length[reachable]).sum() < MOSTLY * reachable.sum():
            return sketch.spread()
    return spread
