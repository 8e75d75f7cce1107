"""Polylines as arrays of points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Ints, ragged

STRAIGHT = 1e-4  # metres: a vertex this close to the line through its neighbours is no bend


def chainage(points: Floats) -> Floats:
    """Each vertex's distance in plan from the first."""
    steps = points[1:] - points[:-1]
    distance = np.zeros(len(points))
    np.cumsum(np.hypot(steps[:, 0], steps[:, 1]), out=distance[1:])
    return distance


def points_at(points: Floats, distance: Floats) -> Floats:
    along = chainage(points)
    return np.column_stack([np.interp(distance, along, axis) for axis in points.T])


def nearest_on(lines: Any, points: Any) -> Floats:
    """x, y and z of each shapely line where it is nearest to its shapely point. One line may serve all points."""
    nearest = shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, points))
    return shapely.get_coordinates(nearest, include_z=True)


def levels_at(lines: Sequence[Floats], places: Sequence[Floats]) -> Floats:
    """Each line's Z where it is nearest to its place."""
    return nearest_on(as_shapes(lines, with_z=True), shapely.points(np.reshape(places, (-1, 3))))[:, 2]


def part(points: Floats, start: float, end: float) -> Floats:
    """The stretch between two distances from the first vertex."""
    along = chainage(points)
    inner = points[(along > start + 1e-3) & (along < end - 1e-3)]
    ends = points_at(points, np.array([start, end]))
    return np.concatenate([ends[:1], inner, ends[1:]])


def sloping(line: shapely.LineString, start: float, end: float) -> shapely.LineString:
    """The line with a Z that runs evenly from one level to the other."""
    points = shapely.get_coordinates(line)
    along = chainage(points)
    return shapely.linestrings(np.column_stack([points, np.interp(along, along[[0, -1]], [start, end])]))


def as_shapes(lines: Sequence[Floats], with_z: bool = False) -> np.ndarray:
    """Shapely lines, which are flat unless they are asked for `with_z`."""
    if not lines:
        return np.empty(0, dtype=object)
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return shapely.linestrings(np.concatenate(lines)[:, : 2 + with_z], indices=owner)


def bends_only(lines: Sequence[Floats]) -> list[Floats]:
    """The lines in plan, without the vertices at which they run straight on."""
    simple = shapely.simplify(as_shapes(lines), STRAIGHT, preserve_topology=False)
    return np.split(shapely.get_coordinates(simple), np.cumsum(shapely.get_num_coordinates(simple)))[:-1]


def subdivide(lengths: Floats, step: float) -> tuple[Ints, Floats]:
    """Equal parts no longer than `step` of each length: which length each belongs to, and the share before it."""
    counts = np.maximum(np.ceil(lengths / step - 1e-6), 1).astype(np.intp)
    owner, number = ragged(counts)
    return owner, number / counts[owner]


class Segments:
    """The straight pieces of many lines. Each has a start, a unit direction, a length, its line and its chainage."""

    def __init__(self, lines: Sequence[Floats]) -> None:
        points = np.concatenate(lines)
        line = np.repeat(np.arange(len(lines)), [len(points) for points in lines])
        steps = points[1:] - points[:-1]
        lengths = np.hypot(steps[:, 0], steps[:, 1])
        real = (line[1:] == line[:-1]) & (lengths > 1e-9)
        self.start, self.line, self.length = points[:-1][real], line[:-1][real], lengths[real]
        self.direction = steps[real] / self.length[:, None]  # With a third column, that is the rise in each metre.
        before = np.cumsum(self.length) - self.length
        self.chainage = before - before[np.searchsorted(self.line, self.line)]

    def at(self, segment: Ints, distance: Floats) -> list[Floats]:
        """x, y and any z, at a distance along each of these segments."""
        return [
            start[segment] + step[segment] * distance
            for start, step in zip(self.start.T, self.direction.T, strict=True)
        ]

    def samples(self, step: float) -> tuple[Ints, Floats]:
        """Segment and distance along it of points that include both ends of each, in order."""
        counts = np.ceil(self.length / step).astype(np.intp) + 1
        segment, number = ragged(counts)
        return segment, number * (self.length / (counts - 1))[segment]
