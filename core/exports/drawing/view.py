"""Which land a map shows, at what scale and which way up."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from .scales import round_scale
from .sheet import Box

WORTH_TURNING = 1.15  # North stays up unless turning the map enlarges it by this much.


@dataclass(frozen=True)
class View:
    """The ground around `centre`, in metres, shown in `frame` at a scale of 1:`ratio`, turned `turn` radians left."""

    frame: Box
    centre: tuple[float, float]
    ratio: float
    turn: float = 0.0

    def on_paper(self, points: Any) -> Floats:
        middle = (self.frame.left + self.frame.right) / 2, (self.frame.bottom + self.frame.top) / 2
        return turned(np.asarray(points) - self.centre, self.turn) * 1000 / self.ratio + middle

    def shapes(self, shapes: Any) -> np.ndarray:
        """The part of each shape that is in view, on paper."""
        moved = shapely.transform(np.array(shapes, dtype=object, ndmin=1), self.on_paper)
        broken = ~shapely.is_valid(moved)
        moved[broken] = shapely.make_valid(moved[broken])
        cut = ~shapely.contains(self.frame.shape, moved)
        moved[cut] = shapely.intersection(moved[cut], self.frame.shape)
        return moved

    def shows(self, point: Floats) -> bool:
        """Whether a point on paper is within the frame."""
        return self.frame.left < point[0] < self.frame.right and self.frame.bottom < point[1] < self.frame.top


def turned(points: Any, turn: float) -> Floats:
    cosine, sine = np.cos(turn), np.sin(turn)
    return np.asarray(points) @ np.array([[cosine, sine], [-sine, cosine]])


def filling_view(hull: BaseGeometry, frame: Box, padding: float, system: str) -> View:
    """The largest round scale at which a convex `hull` fits, with north up or one of its sides along the sheet's.

    Of the turns that give that scale, the one that squares the longest side is taken, since rows mostly run with it.
    """
    sides = np.diff(shapely.get_coordinates(hull) @ [1, 1j])
    squaring = -np.angle(sides[np.argsort(-np.abs(sides), kind="stable")]) % (np.pi / 2)
    turns = [turn for each in squaring.tolist() for turn in sorted((each, each - np.pi / 2), key=abs)]
    north_up, *others = (turned_view(hull, frame, padding, system, turn) for turn in (0.0, *turns))
    best = min(others, key=lambda each: each.ratio)
    return best if best.ratio * WORTH_TURNING <= north_up.ratio else north_up


def turned_view(hull: BaseGeometry, frame: Box, padding: float, system: str, turn: float) -> View:
    """The largest round scale at which it fits with that turn."""
    upright = turned(shapely.get_coordinates(hull), turn)
    low, high = upright.min(axis=0), upright.max(axis=0)
    room = np.subtract((frame.width, frame.height), 2 * padding)
    ratio = round_scale(float(np.max(1000 * (high - low) / room)), system)
    return View(frame, tuple(turned((low + high) / 2, -turn)), ratio, turn)
