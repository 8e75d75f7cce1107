"""Where along a main the laterals of one block go.

The block is cut into strips with a lateral down the middle of each. Dynamic programming picks the widths, so that the
spacing follows the soil and the outer rows sit well against the block's edges.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..settings import Settings
from ..site.demand import CELL
from .board import Board
from .coverage import DEPTH_TOLERANCE, Coverage
from .ground import lowest_levels
from .plots import Plots
from .sketch import Block

ROW_STEP, STATION_STEP = 2.0, 5.0
PRECISION = 0.1  # Of the spacing, in metres.
MOST_SPACINGS = 4
SPARE = 25.0
NEARLY = 1.2
CHANGE_OF_SPACING, BREAK_IN_ROWS = 6.0, 25.0  # What irregularity costs, in metres of lateral.


@dataclass(frozen=True)
class Span:
    """A block's two edges across the rows, and its greatest length, all with some room to spare."""

    first: float
    last: float
    length: float

    @staticmethod
    def of(block: Block, plots: Plots, land: Ints) -> "Span":
        across, along = block.lattice.rows.locate(plots.x[land], plots.y[land])
        length = (block.side * (along - np.interp(across, block.stretch.across, block.stretch.along))).max()
        return Span(across.min() - SPARE, across.max() + SPARE, max(length, 0) + SPARE)


def row_positions(
    board: Board, coverage: Coverage, block: Block, mine: Mask, span: Span, worth: float
) -> tuple[Floats, Floats]:
    """Each lateral's place across the rows, and the width of its strip."""
    ground, demand, costs = board.ground, board.ground.demand, board.costs
    rows, stretch, side = block.lattice.rows, block.stretch, block.side
    margin = demand.spacing.max() / 2 + ROW_STEP
    first, last = max(span.first, stretch.across[0]), min(span.last, stretch.across[-1])
    if first > last:
        return np.zeros(0), np.zeros(0)
    across = np.arange(first - margin, last + margin, ROW_STEP)
    start = side * np.interp(across, stretch.across, stretch.along)
    along = np.arange(start.min() + STATION_STEP / 2, start.max() + span.length, STATION_STEP)
    x, y = rows.point(across[:, None], side * along)
    cell = ground.cell(x, y)
    run = STATION_STEP * rows.stretch(across[:, None], side * along) * (along > start[:, None])
    chainage = np.cumsum(run, axis=1)

    tap = np.interp(across, stretch.across, stretch.chainage)
    tappable = (across >= first) & (across <= last) & (np.interp(across, stretch.across, block.square) > 0.5)
    height = np.where(run > 0, ground.height(x, y), -np.inf)
    main_level = np.interp(tap, stretch.main.line.chainage, stretch.main.lowest)[:, None]
    depth = height - lowest_levels(main_level, height - ground.lateral_depth, chainage, ground.grade)
    passable = ground.open_to_laterals.ravel()[cell] | (chainage <= STATION_STEP)
    passable &= coverage.is_clear(cell, chainage - STATION_STEP)
    passable &= (depth >= ground.clearance(ground.lateral_diameter)) & (chainage <= ground.settings.max_lateral_length)
    laid = np.logical_and.accumulate(passable | (along <= start[:, None]), axis=1) & tappable[:, None] & (run > 0)
    downhill = ground.runs_downhill(cell, *rows.heading(side * along))
    cost = run + np.where(downhill, costs.downhill * run, 0.0)

    unit = demand.unit.ravel()[cell]
    unmet = coverage.unmet(cell) * mine[board.plots.of_fine_cell[cell]] * run * (ROW_STEP / CELL**2)
    if not unmet.any():
        return np.zeros(0), np.zeros(0)
    serves = demand.spacing_at_depth(unit, np.maximum(depth, 0) - ground.lateral_diameter / 2 + DEPTH_TOLERANCE)
    widths = _widths(demand.spacing[unit], unmet, ground.settings)
    if ground.settings.spacing_by == "block":
        serves = np.minimum(serves, widths[0])
    strips = _Strips(worth * unmet, serves, cost, laid, costs.junction)
    centres, kinds = _best_tiling(np.array([strips.gain(width) for width in widths]), widths, len(across))
    return across[0] + centres, widths[kinds]


def closed_up(centres: Floats, widths: Floats, neighbours: Floats) -> Floats:
    """The rows moved so that no gap is just a little too wide, between them or towards the rows of other blocks."""
    if not len(centres):
        return centres

    def too_wide(gap: Floats, allowed: Floats) -> Mask:
        return (gap > 0.99 * allowed) & (gap < NEARLY * allowed)

    gaps, allowed = np.diff(centres), (widths[1:] + widths[:-1]) / 2
    closed = np.r_[0, np.cumsum(np.where(too_wide(gaps, allowed), allowed, gaps))]
    closed += np.mean(centres - closed)
    for end, way in ((0, 1), (-1, -1)):
        gap = way * (closed[end] - neighbours)
        if (gap > 0).any() and too_wide(gap[gap > 0].min(), widths[end]):
            return closed - way * (gap[gap > 0].min() - widths[end])
    return closed


def _widths(spacing: Floats, unmet: Floats, settings: Settings) -> Floats:
    """The strip widths worth trying: the soils' spacings, their doubles, and some to make up a remainder."""
    values, index = np.unique(spacing[unmet > 0], return_inverse=True)
    share = np.bincount(index, unmet[unmet > 0]) / unmet.sum()
    if settings.spacing_by != "soil":
        widths = values[np.cumsum(share) > 0.02][:1]
    else:
        at = np.searchsorted(np.cumsum(share), np.linspace(0.04, 0.96, MOST_SPACINGS))
        widths = values[np.union1d(at, share.argmax())]
        widths = np.r_[widths, 2 * widths[2 * widths < widths[-1]], [] if settings.spacing_step else 0.87 * widths[:2]]
    return np.unique(widths if settings.spacing_step else np.floor(widths / PRECISION + 1e-6) * PRECISION)


class _Strips:
    """What a strip gains, for a lateral in each sampled row."""

    def __init__(self, value: Floats, serves: Floats, cost: Floats, laid: Mask, junction: float) -> None:
        self.laid, self.junction = laid, junction
        value, self.serves, self.cost = np.array([value, serves, cost], dtype=np.float32)
        self.below = np.vstack([np.zeros((1, value.shape[1]), np.float32), np.cumsum(value, axis=0)])
        self.within_reach = self._between(serves / 2)

    def _between(self, half: Floats | float) -> Floats:
        """The value that lies within `half` of each row, at each station."""
        count, stations = self.serves.shape
        total = np.zeros_like(self.serves)
        for sign in (1, -1):
            edge = np.clip(np.arange(count, dtype=np.float32)[:, None] + 0.5 + sign * half / ROW_STEP, 0, count - 1e-3)
            index = edge.astype(np.intp) * stations + np.arange(stations)
            total += sign * (
                self.below.take(index) + (edge % 1) * (self.below.take(index + stations) - self.below.take(index))
            )
        return total

    def gain(self, width: float) -> Floats:
        whole = self._between(width / 2)
        own = np.minimum(whole, self.within_reach)
        gain = self._best_length(own)
        # In tighter soil, one more row on the strip's edge takes what this one leaves.
        rest = (whole - own) * np.minimum(self.serves / np.maximum(width - self.serves, 0.1), 1)
        return gain + np.maximum(self._best_length(rest), 0) * (gain > 0)

    def _best_length(self, value: Floats) -> Floats:
        return np.cumsum((value - self.cost) * self.laid, axis=1).max(axis=1) - self.junction


def _best_tiling(gains: Floats, widths: Floats, count: int) -> tuple[Floats, Ints]:
    """The centres of the strips that gain most, in metres from the first sampled row, and which width each has."""
    steps = np.rint(widths / PRECISION).astype(np.intp)
    pad = int(steps.max())
    edge = np.arange(-pad, int(count * ROW_STEP / PRECISION) + 1)
    sampled = np.arange(count) * ROW_STEP
    # A strip next to a row that cannot be laid must not borrow from its neighbour.
    gains = np.where(gains > 0, gains, -1e6)
    gain = np.array(
        [np.interp((edge - step / 2) * PRECISION, sampled, row) for step, row in zip(steps, gains, strict=True)]
    )
    ending = np.full(gain.shape, -np.inf)
    fresh, any_width = np.zeros(len(edge)), np.full(len(edge), -np.inf)
    kinds = np.arange(len(steps))[:, None]
    for first in range(pad, len(edge), int(steps.min())):
        here = np.arange(first, min(first + steps.min(), len(edge)))
        before = here - steps[:, None]
        other = np.maximum(any_width[before] - CHANGE_OF_SPACING, fresh[before])
        ending[:, here] = gain[:, here] + np.maximum(ending[kinds, before], other)
        any_width[here] = ending[:, here].max(axis=0)
        fresh[here] = np.maximum(np.maximum.accumulate(any_width[here]) - BREAK_IN_ROWS, fresh[first - 1])

    centres: list[float] = []
    chosen: list[int] = []
    at = int(any_width.argmax())
    kind = int(ending[:, at].argmax())
    while ending[kind, at] > 0:
        centres.append((edge[at] - steps[kind] / 2) * PRECISION)
        chosen.append(kind)
        at -= steps[kind]
        if ending[kind, at] < max(any_width[at] - CHANGE_OF_SPACING, fresh[at]):
            if fresh[at] > any_width[at] - CHANGE_OF_SPACING:
                if fresh[at] == 0:
                    break
                at = int(any_width[: at + 1].argmax())
            kind = int(ending[:, at].argmax())
    return np.array(centres[::-1]), np.array(chosen[::-1], dtype=np.intp)
