"""From the points that a designer clicked to lines that run down to what they drain into."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...errors import InputError
from ..editing.basis import GradingBasis
from ..editing.drawn_line import too_far
from ..limits import JOINT
from ..lines import chainage, part
from ..model import Kind, Pipe
from .board import Board, Onto, Snap

SHORTEST_STROKE = 1.0  # metres
OVERSHOOT = 5.0  # metres of a line beyond a main that are a slip of the hand, not a pipe


@dataclass(frozen=True, eq=False)
class Stroke:
    """It runs downstream. Without a `mouth` it reaches no outlet."""

    xy: Floats
    mouth: Snap | None
    backwards: bool  # It was drawn from its mouth up.


def clicked(points: ArrayLike) -> Floats:
    """Without the repeats that a double click leaves."""
    xy = np.asarray(points, dtype=float)
    if xy.ndim != 2 or xy.shape[1] < 2 or not len(xy) or not np.isfinite(xy[:, :2]).all():
        raise InputError("The line has a point without coordinates. Draw it again.")
    return xy[np.diff(chainage(xy), prepend=-1.0) > 1e-3, :2]


def drawn_line(points: ArrayLike, basis: GradingBasis) -> Floats:
    """A line that has some length and lies near the field."""
    xy = clicked(points)
    if len(xy) < 2:
        raise InputError("A line needs two points or more. Draw it again.")
    if reason := too_far("The line", xy, basis.site, basis.settings):
        raise InputError(reason)
    return xy


def strokes(board: Board, kind: Kind, xy: Floats, radius: float) -> list[Stroke]:
    """In the order in which they were drawn: one, or two for a line that crosses a main and is joined nowhere else.

    There is none for a line that is too short.
    """
    ends = {end: snap for end in (0, -1) if (snap := _snapped(board, kind, xy[end], radius))}
    live = [end for end, snap in ends.items() if snap.onto is not Onto.PIPE or snap.name in board.reaching]
    ground = np.nan_to_num(board.basis.site.terrain.height(*xy[[0, -1]].T), nan=np.inf)
    mouth = min(live, key=lambda end: (board.precedence(ends[end]), ground[end]), default=None)
    xy = xy.copy()
    for end, snap in ends.items():
        if end == mouth or end not in live:  # An end on a loose pipe picks that up.
            xy[end] = snap.x, snap.y
    xy = clicked(xy)
    if chainage(xy)[-1] < SHORTEST_STROKE:
        return []
    if mouth is None and (halves := _either_side_of_a_main(board, xy)):
        return halves
    backwards = ground[0] <= ground[-1] if mouth is None else mouth == 0
    return [Stroke(xy[::-1] if backwards else xy, None if mouth is None else ends[mouth], bool(backwards))]


def crossings(board: Board, xy: Floats) -> Iterator[tuple[float, Pipe]]:
    """How far along the line it meets each pipe, other than where one of the two ends on the other."""
    line = shapely.linestrings(xy)
    found = board.index.query(line, "intersects")
    points, owners = shapely.get_coordinates(
        shapely.intersection(board.index.geometries[found], line), return_index=True
    )
    along = shapely.line_locate_point(line, shapely.points(points))
    for at in np.argsort(along):
        pipe = board.network.pipes[found[owners[at]]]
        if min(np.hypot(*(points[at] - mouth)) for mouth in (xy[-1], pipe.vertices[-1, :2])) > JOINT:
            yield float(along[at]), pipe


def _snapped(board: Board, kind: Kind, end: Floats, radius: float) -> Snap | None:
    """Grading joins what lies within its own snapping distance, however small the radius is."""
    x, y = end.tolist()
    return board.snap(x, y, radius, kind) or board.snap(x, y, board.basis.snap)


def _either_side_of_a_main(board: Board, xy: Floats) -> list[Stroke]:
    length = float(chainage(xy)[-1])
    for along, pipe in crossings(board, xy):
        if pipe.kind is not Kind.LATERAL and pipe.id in board.reaching:
            first = part(xy, 0.0, along)
            mouth = board.snap_on_pipe(pipe.id, *first[-1])
            halves = [Stroke(first, mouth, False), Stroke(part(xy, along, length)[::-1], mouth, True)]
            return [half for half in halves if chainage(half.xy)[-1] > OVERSHOOT]
    return []
