"""Placing labels so that none touches another, and each hides as little pipe as it can."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from .lettering import POINT, shortened, text_width
from .sheet import BLACK, CENTRE, SMALL, WHITE, Box, Sheet

LONGEST_LABEL = 70.0  # mm
_PIGEONHOLE = 15.0  # mm; what is on the sheet is filed by squares of this side
_ELBOW_ROOM = 2.0  # mm
_SHARES = np.array([0.5, 0.62, 0.38, 0.74, 0.26, 0.86, 0.14])
_AROUND = np.radians([45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112])
_STRAIGHT = 0.985  # The least ratio of chord to line, under a label that follows the line.
_LEADERS = (3.0, 5.0, 8.0, 12.0, 17.0, 23.0)


@dataclass(frozen=True)
class Label:
    text: str
    size: float = SMALL
    colour: str = BLACK
    bold: bool = False
    framed: bool = False

    @property
    def shown(self) -> str:
        return shortened(self.text, LONGEST_LABEL, self.size, self.bold)

    @property
    def half_size(self) -> Floats:
        margin = 0.5 if self.framed else 0.1
        return np.array([text_width(self.shown, self.size, self.bold) + 0.5, self.size * POINT]) / 2 + margin


class Labeller:
    """Labels are placed in the order in which they are asked for. Each method says whether it found room."""

    def __init__(self, frame: Box, pipes: Sequence[BaseGeometry], weights: Sequence[float]) -> None:
        """`weights` say how bad it is to cover each pipe."""
        self.frame = frame.inset(0.5)
        self.pipes = shapely.STRtree(pipes)
        self.weights = np.asarray(weights, dtype=float)
        self.taken: defaultdict[tuple[int, int], list[BaseGeometry]] = defaultdict(list)
        self.placed: list[tuple[Label, Floats, float, BaseGeometry]] = []
        self.leaders: list[tuple[Floats, str]] = []

    def reserve(self, shape: BaseGeometry) -> None:
        for square in _squares(shape):
            self.taken[square].append(shape)

    def along(
        self, label: Label, line: BaseGeometry, aside: float = 0.0, own: int = -1, most_hidden: float = np.inf
    ) -> bool:
        """On the line, or `aside` millimetres clear of it. `own` is the number of a pipe that it may cover."""
        half_width, half_height = label.half_size
        slack = line.length - 2 * half_width
        if slack < (0.0 if aside else 2.0):
            return False
        ends = (half_width + slack * _SHARES)[:, None] + [-half_width, half_width]
        start, end = shapely.get_coordinates(shapely.line_interpolate_point(line, ends.T)).reshape(2, -1, 2)
        centres = (start + end) / 2
        angles = np.arctan2(*(end - start).T[::-1])
        straight = np.hypot(*(end - start).T) > _STRAIGHT * 2 * half_width
        centres = centres[straight]
        angles = angles[straight]
        angles = (angles + np.radians(80)) % np.pi - np.radians(80)  # Read from below or from the right.
        if aside:
            shift = np.c_[-np.sin(angles), np.cos(angles)] * (aside + half_height)
            centres = np.stack([centres + shift, centres - shift], 1).reshape(-1, 2)
            angles = np.repeat(angles, 2)
        return self._place(label, centres, angles, own=own, most_hidden=most_hidden)

    def within(self, label: Label, points: Floats, most_hidden: float = np.inf) -> bool:
        """Level, and centred on one of the points."""
        return self._place(label, points, np.zeros(len(points)), most_hidden=most_hidden)

    def first_free(self, label: Label, points: Floats) -> bool:
        """Level, on the first of the points where it hides nothing, or else nothing worse than laterals."""
        lightest = self.weights.min(initial=np.inf)
        hides = shapely.box(*(points - label.half_size).T, *(points + label.half_size).T)
        box, pipe = self.pipes.query(hides, predicate="intersects")
        clear = np.r_[np.delete(points, box, axis=0), np.delete(points, box[self.weights[pipe] > lightest], axis=0)]
        return any(self.within(label, point[None]) for point in clear)

    def pointing(self, label: Label, points: Floats, clear: float = 0.0) -> bool:
        """Level, with a line that leads to within `clear` of one of the points."""
        reach, angle, target = (
            grid.ravel() for grid in np.meshgrid(_LEADERS, _AROUND, np.arange(len(points)), indexing="ij")
        )
        direction = np.c_[np.cos(angle), np.sin(angle)]
        tails = points[target] + direction * (clear + reach)[:, None]
        centres = tails + np.sign(direction.round(6)) * label.half_size
        leaders = np.stack([points[target] + direction * clear, tails], axis=1)
        return self._place(label, centres, np.zeros(len(centres)), leaders, reach / 3)

    def _place(
        self,
        label: Label,
        centres: Floats,
        angles: Floats,
        leaders: Floats | None = None,
        costs: Floats | float = 0.0,
        own: int = -1,
        most_hidden: float = np.inf,
    ) -> bool:
        corners = label.half_size * [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        turned = (corners @ [1, 1j]) * np.exp(1j * angles)[:, None] + (centres @ [1, 1j])[:, None]
        x = turned.real
        y = turned.imag
        frame = self.frame
        inside = ((x > frame.left) & (x < frame.right) & (y > frame.bottom) & (y < frame.top)).all(axis=1)
        boxes = shapely.polygons(np.stack([x, y], axis=-1))
        box, pipe = self.pipes.query(boxes, predicate="intersects")
        hidden = np.bincount(box, self.weights[pipe] * (pipe != own), len(boxes))
        if leaders is not None:  # Right beside a main, it would seem to be that main's label.
            box, pipe = self.pipes.query(boxes, predicate="dwithin", distance=_ELBOW_ROOM)
            costs = costs + np.bincount(box, self.weights[pipe] / 5, len(boxes))
        for choice in np.argsort(hidden + costs, kind="stable"):
            if not inside[choice] or hidden[choice] > most_hidden or not self._free(boxes[choice]):
                continue
            if leaders is not None:
                leader = shapely.LineString(leaders[choice])
                if not self._free(leader):
                    continue
                self.reserve(leader)
                self.leaders.append((leaders[choice], label.colour))
            self.reserve(boxes[choice])
            self.placed.append((label, centres[choice], float(np.degrees(angles[choice])), boxes[choice]))
            return True
        return False

    def _free(self, shape: BaseGeometry) -> bool:
        near = [other for square in _squares(shape) for other in self.taken.get(square, ())]
        return not near or not shapely.intersects(shape, near).any()

    def draw(self, sheet: Sheet) -> None:
        for leader, colour in self.leaders:
            sheet.lines([leader], colour, 0.15)
            sheet.fill(shapely.Point(leader[0]).buffer(0.3, quad_segs=3), colour)
        sheet.fill([box for *_, box in self.placed], WHITE)
        for label, (x, y), degrees, box in self.placed:
            if label.framed:
                sheet.outline(box, label.colour, 0.15)
            sheet.text(label.shown, x, y, label.size, label.colour, bold=label.bold, align=CENTRE, degrees=degrees)


def _squares(shape: BaseGeometry) -> "product[tuple[int, int]]":
    left, bottom, right, top = (int(edge // _PIGEONHOLE) for edge in shape.bounds)
    return product(range(left, right + 1), range(bottom, top + 1))


def spread(wanted: Floats, pitch: float, low: float, high: float) -> Floats:
    """Places in a row, at least `pitch` apart and from `low` to `high`, near to the ascending `wanted` places."""
    steps = pitch * np.arange(len(wanted))
    slack = wanted - steps
    middle = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.clip(middle, low, high - steps[-1:]) + steps if len(wanted) else wanted
