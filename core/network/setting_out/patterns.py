"""The one spacing of a block, and the guide rows from which a crew steps it off. Lengths are in metres."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ..lines import Segments, subdivide
from .courses import WholeRun
from .ties import as_xy

ALONGSIDE = np.radians(20.0)  # Between rows that are neighbours.
WIDEST_GAP = 150.0
PROBE_STEP = 8.0
MOST_PROBES = 6000
SAME_GAP = 0.015  # The share by which equal gaps may differ.
ON_PATTERN = 0.05  # By which a row may miss its place. The tables give offsets no more finely than twice this.
REGULAR = 0.9  # The share of a block's gaps or rows that must fit its spacing, for it to be stated without "mostly".
MOST_GUIDES = 4  # Rows that need more follow no pattern.


@dataclass(frozen=True)
class Spacing:
    """`step` is NaN where none is known, or where no one spacing gives most gaps. `span` is then their range."""

    step: float = np.nan
    regular: bool = True
    span: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Guide:
    """One guidance line. `steps` says how many spacings each of its rows lies from `row`: a whole number, or a half."""

    row: WholeRun
    steps: Mapping[WholeRun, float]

    @property
    def last(self) -> int:
        return int(max(self.steps.values()))

    @property
    def skipped(self) -> list[int]:
        return sorted(set(range(self.last)) - set(self.steps.values()))

    @property
    def halves(self) -> list[float]:
        return sorted({step for step in self.steps.values() if step % 1})


def gaps_between(runs: Sequence[WholeRun], block_of: Ints) -> tuple[Ints, Floats]:
    """From points along every lateral, square to the next pipe on each side: the block, and the gap.

    Only a gap to a row of the same block counts. `block_of` is by run, and -1 for none.
    """
    segments = Segments([run.xy for run in runs])
    block = block_of[segments.line]
    starts = segments.start @ [1, 1j]
    along = segments.direction @ [1, 1j]
    rows = np.flatnonzero(block >= 0)
    owner, share = subdivide(segments.length[rows], max(PROBE_STEP, segments.length[rows].sum() / MOST_PROBES))
    share += 0.5 / np.bincount(owner)[owner]

    own = np.tile(rows[owner], 2)
    origin = starts[own] + along[own] * segments.length[own] * np.tile(share, 2)
    aside = along[own] * np.repeat([1j, -1j], len(owner))
    tree = shapely.STRtree(_lines(starts, starts + along * segments.length))
    hits = tree.query(_lines(origin, origin + WIDEST_GAP * aside), predicate="intersects")
    slant = (aside[hits[0]] * along[hits[1]].conj()).imag
    crossing = (hits[1] != own[hits[0]]) & (np.abs(slant) > 1e-9)
    probe, other = hits[:, crossing]
    slant = slant[crossing]

    gap = ((starts[other] - origin[probe]) * along[other].conj()).imag / slant
    order = np.lexsort((gap, probe))
    nearest = order[np.unique(probe[order], return_index=True)[1]]
    is_neighbour = (block[other] == block[own[probe]]) & (np.abs(slant) > np.cos(ALONGSIDE))
    counted = nearest[is_neighbour[nearest]]
    return block[other[counted]], gap[counted]


def _lines(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return shapely.linestrings(np.stack([as_xy(starts), as_xy(ends)], axis=1))


def spacing_of(gaps: Floats, stated: float | None) -> Spacing:
    """The spacing that the design states, if the rows as drawn bear it out, or else their commonest gap."""
    if not gaps.size:
        return Spacing(stated or np.nan)
    for step in filter(None, (stated, _commonest(gaps))):
        halves = np.maximum(np.round(2 * gaps / step), 1)
        fitting = np.mean(np.abs(gaps - halves * step / 2) <= SAME_GAP * step)
        if fitting > 0.5:
            return Spacing(step, regular=bool(fitting >= REGULAR))
    return Spacing(regular=False, span=tuple(np.percentile(gaps, (10, 90)).tolist()))


def _commonest(gaps: Floats) -> float:
    gaps = np.sort(gaps)
    ends = np.searchsorted(gaps, gaps * (1 + SAME_GAP), side="right")
    start = int((ends - np.arange(gaps.size)).argmax())
    return float(np.median(gaps[start : ends[start]]))


def guides_of(offsets: Mapping[WholeRun, float], step: float) -> list[Guide]:
    """Rows on the two sides of a main are staggered, so each side has a guide. A row that fits no other has none."""
    rest = sorted(offsets, key=offsets.__getitem__) if step > 0 else []
    guides = []
    while rest:
        steps = {row: (offsets[row] - offsets[rest[0]]) / step for row in rest}
        nearest = {row: round(2 * exact) / 2 for row, exact in steps.items()}
        steps = {row: near for row, near in nearest.items() if abs(steps[row] - near) * step <= ON_PATTERN}
        rest = [row for row in rest if row not in steps]
        halves = [row for row in steps if steps[row] % 1]
        # The rows that split a gap are the fewer.
        first = halves[0] if len(halves) > len(steps) / 2 else next(iter(steps))
        if len(steps) > 1:
            guides.append(Guide(first, {row: count - steps[first] for row, count in steps.items()}))
    return guides
