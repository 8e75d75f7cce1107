"""Greedy growth of a sketch."""

import numpy as np

from ..progress import Progress
from .districts import District
from .lattice import Lattice
from .moves import best_move, make
from .router import Spread
from .sketch import Sketch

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
    hopes, failures = dict.fromkeys([only] if only else district.lattices, np.inf), 0
    while failures < MOST_FAILURES:
        progress(0.0)
        spread, used = _spread(sketch, district) if new_mains else None, sketch.families()
        best, best_gain = None, 0.0
        for lattice in sorted(hopes, key=lambda lattice: (-hopes[lattice], lattice.rows not in used)):
            if hopes[lattice] <= best_gain:
                break
            charge = sketch.board.costs.bearing(worth) if used and lattice.rows not in used and not herringbone else 0
            move = best_move(sketch, lattice, worth, spread, best_gain + charge)
            hopes[lattice] = move.hope - charge
            if move.gain - charge > best_gain:
                best, best_gain = move, move.gain - charge
        if best is None:
            return
        if not make(sketch, best, worth, spread, district.lattices if herringbone else ()):
            failures += 1
            if best.crossing is None:
                hopes[best.lattice] = 0


def _spread(sketch: Sketch, district: District) -> Spread:
    state = (district, *sketch.mains)
    if sketch.last_spread is None or sketch.last_spread[0] != state:
        sketch.last_spread = state, _fresh_spread(sketch, district)
    return sketch.last_spread[1]


def _fresh_spread(sketch: Sketch, district: District) -> Spread:
    """Ways within the district, unless much of it can be reached only from further off."""
    spread = sketch.spread(district.router_cells)
    if district.router_cells is not None:
        reachable = district.router_cells & sketch.board.router.open & np.isfinite(sketch.board.deepest)
        if np.isfinite(spread.length[reachable]).sum() < MOSTLY * reachable.sum():
            return sketch.spread()
    return spread
