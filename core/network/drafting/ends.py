"""Lengthening and trimming laterals at their upper ends."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats
from ..editing.drawn_line import DrawnLine
from ..limits import JOINT
from ..lines import chainage, part, points_at
from ..model import Pipe
from .board import Board
from .running import CLEAR_OF_PIPES, STEP, Extent, Halt, Ray, extents
from .strokes import SHORTEST_STROKE

Run = Sequence[Pipe]
"""The pieces of one lateral, from its mouth up."""


@dataclass(frozen=True, eq=False)
class NewEnds:
    """`stopped` has the ids of the laterals that fell short of what was asked, by cause."""

    changed: list[DrawnLine]
    deleted: set[str]
    stopped: Mapping[Halt, list[str]]


def run_length(run: Run) -> float:
    return sum(pipe.length for pipe in run)


def carried_up(run: Run, metres: float) -> Floats:
    """Its line from the mouth up, and straight on from its head."""
    xy = np.concatenate([run[0].vertices[-1:, :2], *(pipe.vertices[-2::-1, :2] for pipe in run)])
    if not metres:
        return xy
    before = points_at(xy, chainage(xy)[-1:] - min(STEP, run[-1].length))[0]
    heading = (xy[-1] - before) / np.hypot(*(xy[-1] - before))
    return np.vstack([xy, xy[-1] + metres * heading])


def with_lengths(board: Board, runs: Sequence[Run], lengths: Sequence[float]) -> NewEnds:
    """Each run as long as asked, or as near to that as it can be built. Spurs go with the part that they joined."""
    changed: list[DrawnLine] = []
    deleted: set[str] = set()
    longer = []
    for run, length in zip(runs, lengths, strict=True):
        if length > run_length(run) + JOINT:
            longer.append((run, length))
        elif length < run_length(run) - JOINT:
            _trim(board, run, length, changed, deleted)
    deleted |= {pipe.id for pipe in board.laterals_above(deleted)}

    stopped: defaultdict[Halt, list[str]] = defaultdict(list)
    rays = [_ray(board, run, length) for run, length in longer]
    own = {pipe.id for run, _ in longer for pipe in run}
    found = _clear_of_each_other(rays, extents(board, rays, CLEAR_OF_PIPES, own | deleted))
    for (run, _), ray, extent in zip(longer, rays, found, strict=True):
        line = board.line(run[-1].id)
        if extent.stop is not Halt.END:
            stopped[extent.stop].append(line.id)
        if extent.length > ray.laid + STEP:
            head = points_at(ray.xy, np.array([extent.length]))
            changed.append(replace(line, xy=np.vstack([head, line.xy]), edited=True))
    return NewEnds(changed, deleted, stopped)


def _trim(board: Board, run: Run, length: float, changed: list[DrawnLine], deleted: set[str]) -> None:
    for pipe in run:
        if length < SHORTEST_STROKE:
            deleted.add(pipe.id)
        elif length < pipe.length + SHORTEST_STROKE:
            line = board.line(pipe.id)
            xy = part(line.xy, max(pipe.length - length, 0.0), pipe.length)
            changed.append(
                replace(line, xy=xy, intercepted_lps=line.intercepted_lps * min(length / pipe.length, 1), edited=True)
            )
            left = shapely.linestrings(xy)
            deleted.update(
                feeder.id
                for feeder in board.feeders[pipe.id]
                if feeder.kind is pipe.kind and left.distance(shapely.Point(feeder.vertices[-1, :2])) > JOINT
            )
        length -= pipe.length


def _ray(board: Board, run: Run, length: float) -> Ray:
    laid = run_length(run)
    further = min(length - laid, board.basis.settings.max_lateral_length)
    return Ray(carried_up(run, further), board.mouth_of(run[0]), laid, run[-1].depth, run[-1].fixed)


def _clear_of_each_other(rays: Sequence[Ray], found: list[Extent]) -> list[Extent]:
    """Of two that would meet, the earlier in the list runs on."""
    lines = [shapely.linestrings(part(ray.xy, 0.0, ray.laid)) for ray in rays]
    for at, ray in enumerate(rays):
        if found[at].length <= ray.laid + STEP:
            continue
        further = shapely.linestrings(part(ray.xy, ray.laid, found[at].length))
        near = [
            lines[other] for other in np.flatnonzero(shapely.dwithin(lines, further, CLEAR_OF_PIPES)) if other != at
        ]
        if near:
            met = further.intersection(shapely.union_all(shapely.buffer(near, CLEAR_OF_PIPES)))
            free = shapely.line_locate_point(further, shapely.points(shapely.get_coordinates(met)))
            if len(free):
                found[at] = Extent(ray.laid + float(free.min()), Halt.PIPE)
        lines[at] = shapely.linestrings(part(ray.xy, 0.0, found[at].length))
    return found
