"""The dimension by which a crew finds a block's first row from the field's edge. Points are complex, in metres."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ..lines import nearest_on
from .courses import WholeRun

# What a crew can recognise as a field corner.
CORNER_TURN = np.radians(30.0)
CORNER_SIDE = 15.0
ROUGHNESS = 1.5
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


def as_xy(points: np.ndarray | complex) -> Floats:
    return np.stack([np.real(points), np.imag(points)], axis=-1)


class FieldEdge:
    def __init__(self, boundary: BaseGeometry) -> None:
        self.outline = boundary.boundary
        self.land = boundary.buffer(OVER_THE_EDGE)
        smooth = shapely.get_rings(shapely.get_parts(boundary.simplify(ROUGHNESS)))
        rings = [shapely.get_coordinates(ring)[:-1] @ [1, 1j] for ring in smooth]
        points = np.concatenate(rings)
        after = np.concatenate([np.roll(ring, -1) for ring in rings]) - points
        before = np.concatenate([np.roll(ring, 1) for ring in rings]) - points
        sharp = np.abs(np.angle(-after * before.conj())) > CORNER_TURN
        self.corners = points[sharp & (np.minimum(np.abs(after), np.abs(before)) > CORNER_SIDE)]
        self.sides = np.c_[points, points + after]

    def ties(self, row: WholeRun, straight: bool) -> Iterator[tuple[float, Tie]]:
        """Each way to tie a row, with the metres that the crew must measure, and more for a way that says less."""
        head = complex(*row.xy[-1])

        def to_head(point: complex, from_corner: bool) -> Tie:
            return Tie(as_xy(point), as_xy(head), as_xy(head), from_corner, square=False, at_head=True)

        nearest = self._nearest(head)
        yield 3 * (abs(nearest - head) + VAGUE), to_head(nearest, from_corner=False)
        for corner in self.corners:
            yield 2 * (abs(corner - head) + VAGUE), to_head(corner, from_corner=True)
        if straight:
            for cost, tie in self._square_ties(*row.longest_straight, head):
                if self.land.covers(shapely.LineString([tie.start, tie.foot, tie.row_end])):
                    yield cost, tie

    def _square_ties(self, start: complex, end: complex, head: complex) -> Iterator[tuple[float, Tie]]:
        length = abs(end - start)
        direction = (end - start) / length

        def tie(point: complex, from_corner: bool = False, at_head: bool = False) -> tuple[float, Tie]:
            along = ((point - start) / direction).real
            foot = start + direction * along
            row_end = start + direction * min(max(along, 0), length)
            found = Tie(as_xy(point), as_xy(foot), as_xy(row_end), from_corner, square=True, at_head=at_head)
            return abs(point - foot) + abs(foot - row_end), found

        def on_side(one: complex, other: complex, along: float) -> complex:
            return self._nearest(start + direction * (one + (other - one) * (along - one.real) / (other - one).real))

        # In the row's own frame: real along it from its start, and imaginary across it.
        for one, other in (self.sides - start) / direction:
            side = other - one
            low = max(min(one.real, other.real), 0)
            high = min(max(one.real, other.real), length)
            if high - low > CORNER_SIDE and abs(side.imag / side.real) * (high - low) < EDGE_SLACK:
                # Clear of the row's name, which stands at its middle.
                cost, found = tie(on_side(one, other, low + 0.75 * (high - low)))
                yield cost / 2, found  # An edge that runs with the row can be measured from anywhere along it.
            elif end == head and low < high == length and abs(side.imag) < abs(side.real):
                cost, found = tie(on_side(one, other, length), at_head=True)
                yield cost + VAGUE, found
        yield from (tie(corner, from_corner=True) for corner in self.corners)

    def _nearest(self, point: complex) -> complex:
        return complex(*nearest_on(self.outline, shapely.Point(as_xy(point)))[0, :2])
