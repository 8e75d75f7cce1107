"""Parts of a field that are laid out one after another, so that the work grows only as the area does."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Ints, Mask
from .board import Board
from .families import contour_families, straight_families
from .lattice import Lattice

LARGEST = 125e4  # Square metres.
OVERLAP = 60.0  # Laterals may run this far into the next district.
WAYS_AROUND = 100.0  # And mains this much further.


@dataclass(frozen=True, eq=False)
class District:
    lattices: list[Lattice]  # The straight ones first, in the same order in every district.
    router_cells: Mask | None  # None where it is the whole field.


def districts_of(board: Board) -> list[District]:
    """Those nearest to the outlets first."""
    ground, plots, router, settings = board.ground, board.plots, board.router, board.ground.settings
    in_field = np.flatnonzero(ground.demand.unit.ravel()[plots.fine_cell] >= 0)
    wanted = in_field[board.density.ravel()[plots.fine_cell[in_field]] > 0]
    parts = _divided(board, wanted, int(np.ceil(len(wanted) * plots.size**2 / LARGEST))) if wanted.size else []
    parts.sort(key=lambda part: np.hypot(*(ground.outlets - (plots.x[part].mean(), plots.y[part].mean())).T).min())
    straight, found = straight_families(ground), []
    for part in parts:
        x, y = plots.x[part], plots.y[part]
        beyond_plots, beyond_cells = (
            np.maximum(
                np.abs(grid.x - (x.min() + x.max()) / 2) - np.ptp(x) / 2,
                np.abs(grid.y - (y.min() + y.max()) / 2) - np.ptp(y) / 2,
            )
            for grid in (plots, router)
        )
        window = in_field[beyond_plots[in_field] <= OVERLAP]
        may_curve = settings.bearing is None and settings.pattern == "auto"
        families = [*straight, *(contour_families(ground, x, y, plots.size**2) if may_curve else ())]
        lattices = [Lattice(ground, rows, plots, window, router, board.deepest, board.costs) for rows in families]
        found.append(District(lattices, beyond_cells <= OVERLAP + WAYS_AROUND if len(parts) > 1 else None))
    return found


def _divided(board: Board, plots: Ints, count: int) -> list[Ints]:
    """Parts of equal area, cut across the longer side."""
    if count <= 1:
        return [plots]
    place = max(board.plots.x[plots], board.plots.y[plots], key=np.ptp)
    order, first = plots[np.argsort(place, kind="stable")], count // 2
    cut = len(plots) * first // count
    return [*_divided(board, order[:cut], first), *_divided(board, order[cut:], count - first)]
