"""Patterns of parallel rows, straight or curved, along which laterals may run.

A place in a pattern is `across` metres to the left of its guide line and `along` metres down that line.
"""

from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...network import lines

LEAST_RADIUS = 40.0  # Well within what a plough can turn.
SLANT = 38.0  # Degrees by which the rows of a herringbone lean away from square to their main.
TURN_PER_VERTEX = np.radians(4)


class Pattern(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def with_an_edge(self) -> bool:
        """Its rows run with an edge of the field, or with the contour."""

    def point(self, across: Floats, along: Floats) -> tuple[Floats, Floats]: ...

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Across and along. Across is NaN where no row passes."""

    def heading(self, along: Floats) -> tuple[Floats, Floats]:
        """The east and north parts of the rows' direction."""

    def stretch(self, across: Floats, along: Floats) -> Floats:
        """Metres of row for each metre of guide line; 0 where no row can run."""

    def line(self, across: float, start: float, end: float) -> Floats: ...


class StraightRows:
    def __init__(self, bearing: float, origin: Floats, with_an_edge: bool = True) -> None:
        self.bearing, self.origin, self.with_an_edge = bearing % 180, origin, with_an_edge
        self.east, self.north = np.sin(np.radians(self.bearing)), np.cos(np.radians(self.bearing))

    @property
    def name(self) -> str:
        return f"{round(self.bearing) % 180}°"

    def point(self, across: Floats, along: Floats) -> tuple[Floats, Floats]:
        x, y = self.origin
        return x + along * self.east - across * self.north, y + along * self.north + across * self.east

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        x, y = x - self.origin[0], y - self.origin[1]
        return y * self.east - x * self.north, x * self.east + y * self.north

    def heading(self, along: Floats) -> tuple[Floats, Floats]:
        return np.full(np.shape(along), self.east), np.full(np.shape(along), self.north)

    def stretch(self, across: Floats, along: Floats) -> Floats:
        return np.ones(np.broadcast(across, along).shape)

    def line(self, across: float, start: float, end: float) -> Floats:
        return np.column_stack(self.point(np.array(across), np.array([start, end])))


class CurvedRows:
    """Offsets of one smooth curve, as a guidance system steers them."""

    name, with_an_edge = "the contour", True

    def __init__(self, guide: Floats) -> None:
        self.guide, self.along = guide, lines.chainage(guide)
        east, north = np.gradient(guide, self.along, axis=0).T
        self.angle = np.unwrap(np.arctan2(north, east))
        self.curvature = np.gradient(self.angle, self.along)
        turned = np.cumsum(np.abs(np.diff(self.angle, prepend=self.angle[0]))) // TURN_PER_VERTEX
        self.corners = self.along[1:][np.diff(turned) > 0]
        self.tree = cKDTree(guide)

    def point(self, across: Floats, along: Floats) -> tuple[Floats, Floats]:
        east, north = self.heading(along)
        x, y = (np.interp(along, self.along, axis) for axis in self.guide.T)
        return x - across * north, y + across * east

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        along = self.along[self.tree.query(np.stack([x, y], axis=-1))[1]]
        for _ in range(2):
            east, north = self.heading(along)
            guide_x, guide_y = self.point(np.zeros(1), along)
            across = (y - guide_y) * east - (x - guide_x) * north
            stretch = np.maximum(1 - across * np.interp(along, self.along, self.curvature), 0.3)
            along = along + ((x - guide_x) * east + (y - guide_y) * north) / stretch
        return np.where(np.hypot(*np.subtract(self.point(across, along), (x, y))) < 0.5, across, np.nan), along

    def heading(self, along: Floats) -> tuple[Floats, Floats]:
        angle = np.interp(along, self.along, self.angle)
        return np.cos(angle), np.sin(angle)

    def stretch(self, across: Floats, along: Floats) -> Floats:
        curvature = np.interp(along, self.along, self.curvature)
        stretch = 1 - across * curvature
        gentle = stretch > np.maximum(LEAST_RADIUS * np.abs(curvature), 0.4)
        return np.where(gentle & (along > 0) & (along < self.along[-1]), stretch, 0.0)

    def line(self, across: float, start: float, end: float) -> Floats:
        corners = self.corners[(self.corners > min(start, end) + 3) & (self.corners < max(start, end) - 3)]
        along = np.concatenate(([start], corners if start < end else corners[::-1], [end]))
        return np.column_stack(self.point(np.array(across), along))
