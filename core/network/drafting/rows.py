"""Filling an area with laterals at exactly one spacing: straight rows at a bearing, or rows offset from a line."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ..limits import MAX_TURN, SIDE_BY_SIDE, TEES_APART
from ..lines import chainage, part, points_at
from ..model import Kind
from .board import Board, Onto, Snap, snap_on_line
from .running import CLEAR_OF_PIPES, LEAST_ANGLE, STEP, Halt, Ray, extents
from .strokes import Stroke

NARROWEST, WIDEST = 2.0, 300.0  # metres between rows
TO_A_MAIN = 30.0  # metres that a row may run outside its area to get to a main or a ditch
SHORTEST_ROW = 15.0  # metres; less is not worth its junction
STAGGER = 1.1 * TEES_APART
_RADIUS = 1.3 * MAX_TURN[Kind.LATERAL][1] / math.radians(MAX_TURN[Kind.LATERAL][0])  # Of a curve that a plough can lay.


@dataclass(frozen=True, eq=False)
class Filling:
    area: BaseGeometry  # Within the field.
    laterals: list[Stroke]
    too_low: int  # Laterals that gravity stops short.
    unreached: int  # Rows that meet no main and no ditch.
    blocked: int  # Rows that meet one, and have no room or no fall.

    @property
    def remarks(self) -> list[str]:
        counts = (
            (self.too_low, f"Laterals that end short, at {Halt.GRAVITY}"),
            (self.unreached, "Rows left out, because they meet no main and no ditch"),
            (self.blocked, "Rows left out, because the ground is too low or something is in the way"),
        )
        return [f"{text}: {number}." for number, text in counts if number]

    @property
    def why_empty(self) -> str:
        if self.blocked:
            return (
                "No lateral can be laid there: the ground is too low for the main or ditch, or other pipes are in the "
                "way. Delete the laterals that are there, try another bearing, or draw a main from a lower outlet."
            )
        return (
            "No row meets a ditch, or a main that reaches an outlet. Draw a main across the area or along its lower "
            "edge, or turn the rows so that they cross one."
        )


@dataclass(frozen=True, eq=False)
class _Run:
    """A lateral that may be laid along a row, from `start` metres along it, forwards or backwards."""

    row: int
    start: float
    forwards: bool
    ray: Ray
    outside: float  # Metres from its mouth to the area.
    length: float = 0.0
    stop: Halt = Halt.END

    @property
    def is_worth_laying(self) -> bool:
        return self.length - self.outside >= SHORTEST_ROW


def filling(
    board: Board, area: BaseGeometry, spacing: float, bearing: float | None, guide: Floats | None, stagger: bool
) -> Filling:
    """`bearing` is in degrees clockwise from grid north. With `stagger`, no two tees face each other on a main."""
    basis = board.basis
    if not NARROWEST <= spacing <= WIDEST:
        raise InputError(f"The spacing must be from {basis.length_text(NARROWEST)} to {basis.length_text(WIDEST, 0)}.")
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(area).intersection(basis.site.boundary)))
    area = shapely.union_all(parts[shapely.area(parts) > 0])
    if area.is_empty:
        raise InputError("The area holds no land of the field. Draw it within the boundary.")
    if guide is not None and bearing is None:
        return _fill_rows(board, area, _offset_rows(area, spacing, guide), spacing, stagger)
    if guide is None and bearing is not None and math.isfinite(bearing):
        return _fill_rows(board, area, _straight_rows(area, spacing, bearing % 180), spacing, stagger)
    raise InputError("Give either a bearing for the rows, or a line to offset them from.")


def _straight_rows(area: BaseGeometry, spacing: float, bearing: float) -> list[Floats]:
    """As many as fit across the area, with equal margins."""
    along = np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    across = np.array([along[1], -along[0]])
    corners = shapely.get_coordinates(area)
    origin = corners[0]
    lengthwise = (corners - origin) @ along
    crosswise = (corners - origin) @ across
    count = max(round(float(np.ptp(crosswise)) / spacing), 1)
    offsets = (crosswise.min() + crosswise.max()) / 2 + spacing * (np.arange(count) - (count - 1) / 2)
    ends = np.outer([lengthwise.min() - TO_A_MAIN, lengthwise.max() + TO_A_MAIN], along)
    return [origin + ends + offset * across for offset in offsets]


def _offset_rows(area: BaseGeometry, spacing: float, guide: Floats) -> list[Floats]:
    """On the guide and at whole spacings to each side of it. It is carried straight on, and its corners are rounded."""
    furthest = float(shapely.distance(shapely.points(shapely.get_coordinates(area)), shapely.Point(guide[0])).max())
    line = shapely.linestrings(carried_on(guide, furthest + TO_A_MAIN))
    nearby = area.buffer(TO_A_MAIN)
    rows = []
    for number in range(-int(furthest / spacing), int(furthest / spacing) + 1):
        curve = line
        for step in (number * spacing + _RADIUS, -2 * _RADIUS, _RADIUS):
            curve = _offset(curve, step)
        if curve.intersects(area):
            stretches = shapely.get_parts(shapely.line_merge(curve.intersection(nearby), directed=True))
            rows += [shapely.get_coordinates(each.simplify(1e-3)) for each in stretches if each.intersects(area)]
    return rows


def carried_on(xy: Floats, metres: float) -> Floats:
    """Straight on at both ends."""
    first, last = (step / np.hypot(*step) for step in (xy[0] - xy[1], xy[-1] - xy[-2]))
    return np.vstack([xy[0] + metres * first, xy[1:-1], xy[-1] + metres * last])


def _fill_rows(board: Board, area: BaseGeometry, rows: list[Floats], spacing: float, stagger: bool) -> Filling:
    """From each main, ditch or existing main that a row meets, a lateral to either side."""
    clearance = max(CLEAR_OF_PIPES, SIDE_BY_SIDE * spacing)
    runs = [run for number, row in enumerate(rows) for run in _runs_along(board, area, number, row)]
    if stagger and _face_each_other(runs):
        shifted = (shapely.get_coordinates(_offset(shapely.linestrings(row), STAGGER)) for row in rows)
        other_side = [run for number, row in enumerate(shifted) for run in _runs_along(board, area, number, row)]
        runs = [run for run in runs if run.forwards] + [run for run in other_side if not run.forwards]
    reached = {run.row for run in runs}
    found = extents(board, [run.ray for run in runs], clearance)
    runs = [replace(run, length=each.length, stop=each.stop) for run, each in zip(runs, found, strict=True)]
    laid = []
    for number in sorted(reached):
        own = [run for run in runs if run.row == number and run.is_worth_laying]
        laid += _shared_out(board, own, clearance)
    laid = [run for run in (_short_of_sealed_land(board, run) for run in laid) if run.is_worth_laying]
    laid.sort(key=lambda run: (_collector(board, run.ray.mouth), run.forwards, run.row))
    in_area = {
        number for number, row in enumerate(rows) if area.intersection(shapely.linestrings(row)).length > SHORTEST_ROW
    }
    return Filling(
        area,
        [Stroke(run.ray.downstream(run.length), run.ray.mouth, not run.forwards) for run in laid],
        too_low=sum(run.stop is Halt.GRAVITY for run in laid),
        unreached=len(in_area - reached),
        blocked=len(in_area & reached - {run.row for run in laid}),
    )


def _face_each_other(runs: list[_Run]) -> bool:
    mouths = [(run.row, run.start) for run in runs if run.ray.mouth.onto is not Onto.DITCH]
    return len(set(mouths)) < len(mouths)


def _collector(board: Board, mouth: Snap) -> str:
    """The same for all pieces of a main, so that the laterals on one side of it are numbered in a row."""
    return board.run_of(mouth.name)[0].id if mouth.onto is Onto.PIPE else mouth.name


def _offset(line: shapely.LineString, metres: float) -> shapely.LineString:
    """To the left. Of a curve that falls apart, the longest part."""
    parts = shapely.get_parts(shapely.line_merge(shapely.offset_curve(line, metres, quad_segs=16), directed=True))
    return max(parts, key=lambda each: each.length, default=shapely.LineString())


def _runs_along(board: Board, area: BaseGeometry, number: int, row: Floats) -> Iterator[_Run]:
    if len(row) < 2:
        return
    line = shapely.linestrings(row)
    length = float(chainage(row)[-1])
    pieces = [each for each in shapely.get_parts(shapely.intersection(area, line)) if each.length > 0]
    if not pieces:
        return
    ends = shapely.points(np.array([shapely.get_coordinates(each)[[0, -1]] for each in pieces]))
    inside = _merged(np.sort(shapely.line_locate_point(line, ends), axis=1))
    for start, mouth in _mouths(board, line):
        for forwards in (True, False):
            ahead = np.sort((inside - start) * (1 if forwards else -1), axis=1)
            ahead = ahead[ahead[:, 1] > SHORTEST_ROW]
            if len(ahead) and ahead[:, 0].min() <= TO_A_MAIN:
                enters, leaves = ahead[ahead[:, 0].argmin()]
                origin = start if forwards else length - start
                xy = part(row if forwards else row[::-1], origin, origin + leaves)
                yield _Run(number, start, forwards, Ray(xy, mouth), max(float(enters), 0.0))


def _merged(spans: Floats) -> Floats:
    """Those that meet become one."""
    spans = spans[np.argsort(spans[:, 0])]
    apart = spans[1:, 0] > spans[:-1, 1] + STEP
    return np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])


def _mouths(board: Board, row: shapely.LineString) -> list[tuple[float, Snap]]:
    """How far along the row it crosses each thing that can take a lateral."""
    mouths = []
    for pipe in board.near(row, 0.0):
        if pipe.kind is not Kind.LATERAL and pipe.id in board.reaching:
            points = shapely.get_coordinates(row.intersection(shapely.linestrings(pipe.vertices[:, :2])))
            mouths += [board.snap_on_pipe(pipe.id, x, y) for x, y in points]
    for receiver in board.open_lines:
        for x, y in shapely.get_coordinates(row.intersection(receiver.line)):
            if _angle_between(row, receiver.line, shapely.Point(x, y)) >= LEAST_ANGLE:
                mouths.append(snap_on_line(receiver, x, y))
    # Where two pieces of a main meet, one of them will do.
    return list({round(at := row.project(shapely.Point(each.x, each.y)), 1): (at, each) for each in mouths}.values())


def _angle_between(one: shapely.LineString, other: shapely.LineString, point: shapely.Point) -> float:
    headings = []
    for line in (one, other):
        east, north = np.diff(
            points_at(shapely.get_coordinates(line), line.project(point) + np.array([-1, 1])), axis=0
        )[0]
        headings.append(math.atan2(north, east))
    return abs(math.degrees(math.remainder(headings[0] - headings[1], math.pi)))


def _shared_out(board: Board, runs: list[_Run], gap: float) -> list[_Run]:
    """The runs of one row, cut so that none overlaps another. Two that face each other part on the highest ground."""
    # A run may pass an existing main, but not one that takes a lateral of its own there.
    starts = np.array([run.start for run in runs if run.ray.mouth.onto is Onto.EXISTING_MAIN])
    for at, run in enumerate(runs):
        ahead = (starts - run.start) * (1 if run.forwards else -1)
        if (room := ahead[ahead > SHORTEST_ROW / 2].min(initial=np.inf) - gap) < run.length:
            runs[at] = replace(run, length=float(room), stop=Halt.PIPE)
    runs.sort(key=lambda run: run.start + SHORTEST_ROW * (run.forwards - 0.5))
    for first, second in pairwise(range(len(runs))):
        one, other = runs[first], runs[second]
        room = other.start - one.start - gap
        if one.forwards and not other.forwards and one.length + other.length > room:
            length = _divide(board, one, other, room)
            runs[first] = replace(one, length=min(length, one.length), stop=Halt.PIPE)
            runs[second] = replace(other, length=min(room - length, other.length), stop=Halt.PIPE)
    return [run for run in runs if run.is_worth_laying]


def _divide(board: Board, one: _Run, other: _Run, room: float) -> float:
    """The length of the first. Where one could be left out, the other takes all that it can."""
    lengths = np.arange(max(room - other.length, 0.0), min(one.length, room) + STEP, STEP)
    if not len(lengths):
        return 0.0
    ground = np.nan_to_num(board.basis.site.terrain.height(*points_at(one.ray.xy, lengths).T), nan=-np.inf)
    level = np.round(ground, 2) == np.round(ground, 2).max()
    length = float(np.median(lengths[level]))
    if length - one.outside < 2 * SHORTEST_ROW and lengths[0] - one.outside < SHORTEST_ROW:
        return float(lengths[0])
    if room - length - other.outside < 2 * SHORTEST_ROW and room - lengths[-1] - other.outside < SHORTEST_ROW:
        return float(lengths[-1])
    return length


def _short_of_sealed_land(board: Board, run: _Run) -> _Run:
    """Sealed pipe drains nothing, so no row ends in it."""
    sealed = board.basis.site.sealed
    if sealed.is_empty:
        return run
    line = shapely.linestrings(part(run.ray.xy, 0.0, run.length))
    corners = shapely.points(shapely.get_coordinates(line.difference(sealed)))
    length = float(shapely.line_locate_point(line, corners).max(initial=0.0))
    return run if length > run.length - 1e-6 else replace(run, length=length - STEP, stop=Halt.FIELD)
