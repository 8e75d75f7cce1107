"""What a line would become if it were laid, for each move of the mouse. Grading itself works it out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...arrays import Floats
from ...site.model import Outlet
from ...units import SECONDS_PER_DAY
from ..editing.drawn_line import DrawnLine, too_far
from ..editing.hand_drawn import stand_in
from ..editing.snapping import TOUCH
from ..limits import JOINT, MAX_TURN, SHORTEST_GRADE, greatest_depth
from ..lines import chainage, part
from ..model import Kind, Network, Pipe, Route
from ..rules.rulebook import RULES
from .board import Board, Onto, Snap
from .strokes import Stroke, crossings, strokes

SPOT = 2.0  # metres marked on each side of a fault that has no length
_WAY_OUT = "the outlet"


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a line that cannot be built, between two distances along it."""

    start: float
    end: float
    xy: Floats
    rule: str
    reason: str

    @property
    def label(self) -> str:
        return RULES[self.rule]


@dataclass(frozen=True, eq=False)
class Preview:
    """All runs in the order of drawing. `lowest` and `highest` are the limits of depth and cover on the invert.

    The profile is empty for a line that is too short to grade, or too far from the field.
    """

    xy: Floats
    mouth: Snap | None = None
    faults: tuple[Stretch, ...] = ()
    distance: Floats = field(default_factory=lambda: np.empty(0))
    ground: Floats = field(default_factory=lambda: np.empty(0))
    invert: Floats = field(default_factory=lambda: np.empty(0))
    lowest: Floats = field(default_factory=lambda: np.empty(0))
    highest: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def length(self) -> float:
        return float(chainage(self.xy)[-1])

    @property
    def depth(self) -> float | None:
        """To the invert, at the last point."""
        return _last(self.ground - self.invert)

    @property
    def grade(self) -> float | None:
        """In per cent: that of most of the last few metres, since a line may end in a run too short to matter."""
        steps = np.diff(self.distance)
        last = (steps > 0) & (self.distance[1:] > self.length - SHORTEST_GRADE)
        return float(np.median(100 * np.abs(np.diff(self.invert)[last] / steps[last]))) if last.any() else None


def preview(board: Board, kind: Kind, xy: Floats, radius: float) -> Preview:
    if reason := too_far("The line", xy, board.basis.site, board.basis.settings):
        return Preview(xy, faults=(Stretch(0.0, float(chainage(xy)[-1]), xy, "boundary", reason),))
    parts = [_preview_of(board, kind, stroke) for stroke in strokes(board, kind, xy, radius)]
    if len(parts) < 2:
        return parts[0] if parts else Preview(xy)
    first, second = parts
    later = (replace(each, start=each.start + first.length, end=each.end + first.length) for each in second.faults)
    return Preview(
        np.vstack([first.xy, second.xy[1:]]),
        first.mouth,
        (*first.faults, *later),
        np.r_[first.distance, first.length + second.distance],
        *(np.r_[getattr(first, name), getattr(second, name)] for name in ("ground", "invert", "lowest", "highest")),
    )


def _preview_of(board: Board, kind: Kind, stroke: Stroke) -> Preview:
    basis = board.basis.for_a_part
    line, mouth = _with_its_run(board, kind, stroke)
    route = DrawnLine("", line).route(kind, line, _WAY_OUT, basis.settings)
    # Sharing out the land would take longer than all the rest, so the line takes one spacing's width of it.
    route = replace(route, sealed=True, intercepted_lps=_likely_flow(board, line))
    network = basis.build([route], [_outlet(board, route, mouth)])

    length = float(chainage(stroke.xy)[-1])
    pieces = network.pipes[::-1]
    starts = dict(zip((pipe.id for pipe in pieces), np.cumsum([0.0, *(pipe.length for pipe in pieces)]), strict=False))
    profile = np.concatenate([_profile(pipe, starts[pipe.id]) for pipe in pieces])
    distance, ground, invert, diameter = profile[profile[:, 0] <= length + JOINT].T

    order = slice(None, None, -1 if stroke.backwards else 1)
    xy = stroke.xy[order]
    faults = []
    for start, end, rule, reason in _faults(board, stroke, network, starts):
        start, end = min(start, length), min(end, length)
        if stroke.backwards:
            start, end = length - end, length - start
        spare = max(SPOT - (end - start) / 2, 0.0)
        start = max(start - spare, 0.0)
        end = min(end + spare, length)
        faults.append(Stretch(start, end, part(xy, start, end), rule, reason))
    return Preview(
        xy,
        stroke.mouth,
        tuple(sorted(faults, key=lambda fault: fault.start)),
        distance=length - distance[order] if stroke.backwards else distance,
        ground=ground[order],
        invert=invert[order],
        lowest=ground[order] - greatest_depth(kind, basis.settings),
        highest=(ground - basis.settings.min_cover - diameter)[order],
    )


def _with_its_run(board: Board, kind: Kind, stroke: Stroke) -> tuple[Floats, Snap | None]:
    """A line that carries on from the head of a run is laid with it, so the rules of bends and length hold for both."""
    mouth = stroke.mouth
    lower = board.pipes.get(mouth.name) if mouth and mouth.onto is Onto.PIPE else None
    if not lower or lower.kind is not kind or math.dist(lower.vertices[0, :2], stroke.xy[-1]) > JOINT:
        return stroke.xy, mouth
    run = board.run_of(lower.id)
    if run[-1] is not lower:
        return stroke.xy, mouth
    if kind is Kind.LATERAL:
        return np.vstack([stroke.xy, *(pipe.vertices[1:, :2] for pipe in run[::-1])]), board.mouth_of(run[0])
    below = part(lower.vertices[:, :2], 0.0, min(MAX_TURN[kind][1], lower.length))
    return np.vstack([stroke.xy, below[1:]]), board.snap_on_pipe(lower.id, *below[-1])


def _profile(pipe: Pipe, start: float) -> Floats:
    """Rows of distance, ground, invert and diameter."""
    distance, ground = pipe.ground.T
    invert = np.interp(distance, pipe.chainage, pipe.vertices[:, 2])
    return np.column_stack([start + distance, ground, invert, np.full(len(ground), pipe.size.inside_mm / 1000)])


def _outlet(board: Board, route: Route, mouth: Snap | None) -> Outlet:
    """A pipe that receives the line goes down for it as far as it must, and can."""
    if mouth is None:
        # It stands aside, so that it waives no limit along the line.
        x, y = route.xy[-1].tolist()
        outlet = stand_in(_WAY_OUT, x, y, route.kind, board.basis)
        return replace(outlet, x=outlet.x + 1e5)
    if mouth.onto is not Onto.PIPE:
        return board.way_out(mouth, _WAY_OUT)
    level = min(board.wanted_level(route), mouth.level)
    return board.way_out(mouth, _WAY_OUT, max(level, board.lowest_at(mouth)))


def _likely_flow(board: Board, xy: Floats) -> float:
    demand = board.basis.demand
    unit = demand.unit_at(*xy.T)
    daily_m3 = (demand.spacing[unit] * demand.recharge[unit]).max() * chainage(xy)[-1]
    return float(1000 * daily_m3 / SECONDS_PER_DAY)


def _faults(
    board: Board, stroke: Stroke, network: Network, starts: dict[str, float]
) -> Iterator[tuple[float, float, str, str]]:
    """From where to where down the line, the rule and the reason."""
    line = shapely.linestrings(stroke.xy)
    for problem in network.problems:
        if problem.rule != "connection":
            at = line.project(shapely.Point(problem.x, problem.y))
            start, end = starts[problem.pipe] + np.array(problem.stretch) if problem.stretch else (at, at)
            yield float(start), float(end), problem.rule, problem.reason
    for at, pipe in crossings(board, stroke.xy):
        if at > board.basis.snap:  # Nearer to its head, the line is drawn back.
            yield at, at, "crossing", f"The pipe crosses {pipe.id}."
    middle = line.interpolate(0.5, normalized=True)
    for pipe in board.near(middle, TOUCH):
        shared = line.intersection(shapely.linestrings(pipe.vertices[:, :2]).buffer(TOUCH))
        if shared.length > board.basis.snap:
            along = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(shared)))
            yield float(along.min()), float(along.max()), "crossing", f"The pipe lies on {pipe.id}."


def _last(values: Floats) -> float | None:
    return float(values[-1]) if len(values) and np.isfinite(values[-1]) else None
