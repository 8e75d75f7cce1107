"""Blocks of laterals as a crew sets them out: a first row tied to the field's edge, and the others offset from it.

Everything is measured on the pipes themselves, in metres, so it holds for a plan that was edited or stores no blocks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints
from ...site.model import Outlet
from ..lines import Segments, subdivide
from ..model import Kind
from .courses import WholeRun

PARALLEL, ALONGSIDE = np.radians(0.25), np.radians(20.0)  # Between rows that share a bearing; between neighbours.
STRAIGHT_SHARE = 0.7  # Of a row, in its longest straight; and of a block's length, in rows that share a bearing.
FEWEST_ROWS = 3  # That make a bearing a block of its own, among pipes that name no block.
WIDEST_GAP, PROBE_STEP, MOST_PROBES = 150.0, 8.0, 6000
SAME_GAP, COMMON_GAP = 0.015, 0.1  # The share by which equal gaps may differ; the share of a block that names a gap.
CORNER_TURN, CORNER_SIDE, ROUGHNESS = np.radians(30.0), 15.0, 1.5  # What a crew can recognise as a field corner.
EDGE_SLACK = 0.2  # By which the distance to an edge may vary along a row that runs with it.
OVER_THE_EDGE = 3.0  # How far a crew can measure outside the field.
VAGUE = 40.0  # How much further it would sooner measure than rely on the place of a row's end.


@dataclass(frozen=True, eq=False)
class Tie:
    """A dimension from `start`, on the field's edge, to `foot`.

    A `square` tie meets the row's line at a right angle, maybe beyond `row_end`.
    """

    start: Floats
    foot: Floats
    row_end: Floats
    from_corner: bool
    square: bool
    at_head: bool  # It holds only at the row's upper end.

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.foot - self.start)))


@dataclass(frozen=True)
class Spacing:
    """The common `gaps` between rows, ascending; none where no row has a neighbour."""

    gaps: tuple[float, ...]
    whole: bool = True  # Hardly any other gap occurs.
    is_range: bool = False  # No few gaps are common, so these are the ends of their usual range.


@dataclass(frozen=True, eq=False)
class LaidBlock:
    """`rows` start with the first row, and `offsets` are square from it: NaN for a row that is not parallel to it."""

    id: str
    rows: tuple[WholeRun, ...]
    offsets: tuple[float, ...]
    bearing: float  # Degrees from grid north, under 180; NaN where the rows curve or fan out.
    spacing: Spacing
    tie: Tie


def laid_blocks(runs: Sequence[WholeRun], outlets: Sequence[Outlet], boundary: BaseGeometry) -> list[LaidBlock]:
    groups = _grouped(runs, outlets)
    if not groups:
        return []
    number = {run: at for at, rows in enumerate(groups.values()) for run in rows}
    block, gap = _gaps(runs, np.array([number.get(run, -1) for run in runs]))
    edge = _FieldEdge(boundary)
    return [_block(name, rows, gap[block == at], edge) for at, (name, rows) in enumerate(groups.items())]


def _straight(run: WholeRun) -> tuple[complex, complex]:
    """The ends of a run's longest straight, going upstream."""
    points = run.xy @ [1, 1j]
    longest = int(np.abs(np.diff(points)).argmax())
    return points[longest], points[longest + 1]


def _parallel(rows: Sequence[WholeRun]) -> tuple[list[WholeRun], complex]:
    """The straight rows that share the commonest direction, and that direction."""
    steps = np.array([end - start for start, end in map(_straight, rows)])
    straight = (np.abs(steps) >= STRAIGHT_SHARE * np.array([row.length for row in rows])) & (steps != 0)
    alike = (np.abs(np.angle(steps[:, None] ** 2 * steps.conj() ** 2)) < 2 * PARALLEL) & straight & straight[:, None]
    chosen = alike[(alike @ np.abs(steps)).argmax()]
    direction = np.exp(0.5j * np.angle(np.sum(steps[chosen] ** 2)))
    return [row for row, taken in zip(rows, chosen, strict=True) if taken], direction


def _grouped(runs: Sequence[WholeRun], outlets: Sequence[Outlet]) -> dict[str, list[WholeRun]]:
    """Laterals that name no block are grouped by the main or ditch that takes their water, and then by bearing."""
    run_of = {course.pipe.id: run for run in runs for course in run.courses}
    ditches = {outlet.id: outlet.ditch for outlet in outlets if outlet.ditch}
    named: dict[str, list[WholeRun]] = defaultdict(list)
    unnamed: dict[object, list[WholeRun]] = defaultdict(list)
    for run in runs:
        if run.kind is Kind.LATERAL:
            pipe = run.first.pipe
            receiver = run_of.get(pipe.drains_to) or ditches.get(pipe.drains_to)
            (named[pipe.block] if pipe.block else unnamed[receiver]).append(run)
    groups = dict(sorted(named.items(), key=lambda item: (len(item[0]), item[0])))
    names = (name for number in count(1) if (name := f"B{number}") not in named)
    for rest in unnamed.values():
        while rest:
            rows = _parallel(rest)[0]
            groups[next(names)] = rows = rows if len(rows) >= FEWEST_ROWS else rest
            rest = [row for row in rest if row not in rows]
    return groups


def _gaps(runs: Sequence[WholeRun], block_of: Ints) -> tuple[Ints, Floats]:
    """From points along every lateral, square to the next pipe on each side: the block, and the gap.

    Only a gap to a row of the same block counts.
    """
    segments = Segments([run.xy for run in runs])
    block, starts, along = block_of[segments.line], segments.start @ [1, 1j], segments.direction @ [1, 1j]
    rows = np.flatnonzero(block >= 0)
    step = max(PROBE_STEP, segments.length[rows].sum() / MOST_PROBES)
    owner, share = subdivide(segments.length[rows], step)
    share += 0.5 / np.bincount(owner)[owner]
    own = np.tile(rows[owner], 2)
    origin = starts[own] + along[own] * segments.length[own] * np.tile(share, 2)
    aside = along[own] * np.repeat([1j, -1j], len(owner))
    tree = shapely.STRtree(_lines(starts, starts + along * segments.length))
    probe, other = tree.query(_lines(origin, origin + WIDEST_GAP * aside), predicate="intersects")
    slant = (aside[probe] * along[other].conj()).imag
    crossing = (other != own[probe]) & (np.abs(slant) > 1e-9)
    probe, other, slant = probe[crossing], other[crossing], slant[crossing]
    gap = ((starts[other] - origin[probe]) * along[other].conj()).imag / slant
    order = np.lexsort((gap, probe))
    nearest = order[np.unique(probe[order], return_index=True)[1]]
    counted = nearest[(block[other] == block[own[probe]])[nearest] & (np.abs(slant[nearest]) > np.cos(ALONGSIDE))]
    return block[other[counted]], gap[counted]


def _lines(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return shapely.linestrings(np.stack([_xy(starts), _xy(ends)], axis=1))


def _xy(points: np.ndarray | complex) -> Floats:
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def _spacing(gaps: Floats) -> Spacing:
    rest, common = np.sort(gaps), []
    while rest.size:
        ends = np.searchsorted(rest, rest * (1 + SAME_GAP), side="right")
        start = int((ends - np.arange(rest.size)).argmax())
        if ends[start] - start < COMMON_GAP * gaps.size:
            break
        common.append(float(np.median(rest[start : ends[start]])))
        rest = np.delete(rest, slice(start, ends[start]))
    if len(common) > 3 or rest.size > gaps.size / 3:
        return Spacing(tuple(np.percentile(gaps, (10, 90)).tolist()), whole=False, is_range=True)
    return Spacing(tuple(sorted(common)), whole=rest.size <= COMMON_GAP * gaps.size)


def _block(name: str, rows: list[WholeRun], gaps: Floats, edge: "_FieldEdge") -> LaidBlock:
    parallel, direction = _parallel(rows)
    if sum(row.length for row in parallel) > STRAIGHT_SHARE * sum(row.length for row in rows):
        across = {row: (sum(_straight(row)) / 2 * direction.conjugate()).imag for row in parallel}
        low, high = min(across.values()), max(across.values())
        outer = [row for row in parallel if min(across[row] - low, high - across[row]) < ROUGHNESS]
        bearing = round(90 - float(np.degrees(np.angle(direction))), 6) % 180
    else:
        across, outer, bearing = {}, [rows[0], rows[-1]], np.nan
    ties = [(cost, row, tie) for row in outer for cost, tie in edge.ties(row, bool(across))]
    _, first, tie = min(ties, key=lambda item: item[0])
    offsets = {row: abs(place - across[first]) for row, place in across.items()}
    rows = sorted(rows, key=lambda row: (row is not first, round(offsets.get(row, np.inf), 1)))
    return LaidBlock(name, tuple(rows), tuple(offsets.get(row, np.nan) for row in rows), bearing, _spacing(gaps), tie)


class _FieldEdge:
    def __init__(self, boundary: BaseGeometry) -> None:
        self.outline, self.land = boundary.boundary, boundary.buffer(OVER_THE_EDGE)
        rings = [shapely.get_coordinates(ring)[:-1] @ [1, 1j] for ring in _rings(boundary.simplify(ROUGHNESS))]
        points = np.concatenate(rings)
        after, before = (np.concatenate([np.roll(ring, shift) for ring in rings]) - points for shift in (-1, 1))
        sharp = np.abs(np.angle(-after * before.conj())) > CORNER_TURN
        self.corners = points[sharp & (np.minimum(np.abs(after), np.abs(before)) > CORNER_SIDE)]
        self.sides = np.c_[points, points + after]

    def ties(self, row: WholeRun, straight: bool) -> Iterator[tuple[float, Tie]]:
        """Each way to tie a row, with the metres that the crew must measure, and more for a way that says less."""
        head = row.xy[-1]
        nearest = self._nearest(complex(*head))
        yield 3 * (abs(nearest - complex(*head)) + VAGUE), Tie(_xy(nearest), head, head, False, False, True)
        for corner in self.corners:
            yield 2 * (abs(corner - complex(*head)) + VAGUE), Tie(_xy(corner), head, head, True, False, True)
        if straight:
            for cost, tie in self._square_ties(*_straight(row), complex(*head)):
                if self.land.covers(shapely.LineString([tie.start, tie.foot, tie.row_end])):
                    yield cost, tie

    def _square_ties(self, start: complex, end: complex, head: complex) -> Iterator[tuple[float, Tie]]:
        length = abs(end - start)
        direction = (end - start) / length

        def tie(point: complex, from_corner: bool, at_head: bool = False) -> tuple[float, Tie]:
            along = ((point - start) / direction).real
            foot, row_end = (start + direction * each for each in (along, min(max(along, 0), length)))
            found = Tie(_xy(point), _xy(foot), _xy(row_end), from_corner, True, at_head)
            return abs(point - foot) + abs(foot - row_end), found

        def on_side(one: complex, other: complex, along: float) -> complex:
            return start + direction * (one + (other - one) * (along - one.real) / (other - one).real)

        for one, other in (self.sides - start) / direction:
            low, high = max(min(one.real, other.real), 0), min(max(one.real, other.real), length)
            if high - low > CORNER_SIDE and abs((other - one).imag / (other - one).real) * (high - low) < EDGE_SLACK:
                # Clear of the row's name, which stands at its middle.
                cost, found = tie(self._nearest(on_side(one, other, low + 0.75 * (high - low))), False)
                yield cost / 2, found  # An edge that runs with the row can be measured from anywhere along it.
            elif end == head and low < high == length and abs((other - one).imag) < abs((other - one).real):
                cost, found = tie(self._nearest(on_side(one, other, length)), False, at_head=True)
                yield cost + VAGUE, found
        yield from (tie(corner, True) for corner in self.corners)

    def _nearest(self, point: complex) -> complex:
        return complex(*shapely.shortest_line(self.outline, shapely.Point(_xy(point))).coords[0])


def _rings(area: BaseGeometry) -> np.ndarray:
    return shapely.get_rings(shapely.get_parts(area))
