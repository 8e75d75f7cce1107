"""One lateral: how far it can run, and how far it should."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..network import lines
from .board import Board
from .coverage import Coverage, Footprint
from .ground import count_leading, lowest_levels, stations
from .sketch import Block

EDGE = 4  # Metres from its main in which the grid's caution would shut out a lateral from a main along the boundary.
LEAST_GAP = 8.0  # No row is put between two that are closer.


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


def row_is_wanted(coverage: Coverage, block: Block, low: float, high: float, length: float) -> bool:
    """A quick look between two rows for land that is not served."""
    if not LEAST_GAP < high - low < 3 * coverage.ground.demand.spacing.max():
        return False
    middle = (low + high) / 2
    along = np.interp(middle, block.stretch.across, block.stretch.along) + block.side * np.arange(0, length, 4.0)
    cell = coverage.ground.cell(*block.lattice.rows.point(middle + np.array([[-1.0], [1.0]]), along))
    return np.count_nonzero(coverage.unmet(cell)) > 3


def fitted_lateral(
    board: Board, coverage: Coverage, block: Block, across: float, longest: float, widest: float
) -> Lateral | None:
    """The row at `across`, as far as a lateral could be laid in it. It serves a strip of at most `widest`."""
    ground, lattice, stretch = board.ground, block.lattice, block.stretch
    if np.interp(across, stretch.across, block.square) < 1:
        return None
    tap = float(np.interp(across, stretch.across, stretch.chainage))
    first = float(np.interp(across, stretch.across, stretch.along))
    along = first + block.side * np.arange(0, min(longest, 2 * ground.settings.max_lateral_length), 2.0)
    along = along[: count_leading(lattice.rows.stretch(np.array(across), along) > 0)]
    if len(along) < 2:
        return None
    start, xy = stretch.main.start_at(tap), lattice.rows.line(across, first, along[-1])
    xy[0] = start.xy
    line = stations(xy)
    height, cell = ground.height(line.x, line.y), ground.cell(line.x, line.y)
    depth = height - lowest_levels(start.level, height - ground.lateral_depth, line.chainage, ground.grade)
    possible = ground.open_to_laterals.ravel()[cell]
    if not (possible[:EDGE].all() or ground.settings.boundary_setback):
        possible[:EDGE] = ground.is_inside(line.x[:EDGE], line.y[:EDGE])
    possible &= depth >= ground.clearance(ground.lateral_diameter)
    count = count_leading(possible & (line.chainage < ground.settings.max_lateral_length))
    if _clear_count(coverage, cell[:count]) <= board.shortest_lateral or coverage.meets_a_main(xy, cell):
        return None
    line, xy = line[:count], lines.part(xy, 0, line.chainage[count - 1])
    cost = np.cumsum(
        1 + board.costs.downhill * ground.runs_downhill(cell[:count], *np.gradient([line.x, line.y], axis=1))
    )
    footprint = coverage.footprint(xy, line.chainage, depth[:count] - ground.lateral_diameter / 2, True, widest)
    return Lateral(block, across, tap, xy, cell[:count], cost, footprint)


def best_length(
    lateral: Lateral,
    board: Board,
    coverage: Coverage,
    worth: float,
    counted: Mask | bool = True,
    known_clear: int = 0,
) -> tuple[int, float]:
    """The length at which a lateral that is not in the coverage gains most, and that gain; zeros if it never pays."""
    band, shortest = lateral.footprint.serves, board.shortest_lateral
    count = max(_clear_count(coverage, lateral.cell), known_clear + 1)
    if count <= shortest:
        return 0, 0.0
    met = np.cumsum(np.bincount(band.from_metre, coverage.unmet(band.cell) * counted, count)[:count])
    gain = worth * met - lateral.cost[:count] - board.costs.junction
    length = shortest + int(gain[shortest:].argmax())
    return (length, float(gain[length])) if gain[length] > 0 else (0, 0.0)


def _clear_count(coverage: Coverage, cell: Ints) -> int:
    return count_leading(coverage.is_clear(cell, np.arange(len(cell), dtype=float)))
