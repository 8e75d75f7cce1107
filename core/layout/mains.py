"""Mains in plan, and how a rough path becomes one with few bends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Mask
from ..network.model import Kind
from ..site.model import Outlet
from .ground import Ground, Stations, stations

SHARPEST_BEND = np.radians(92)
BEND_WINDOW = 21.0
SHARPEST_JOIN = np.radians(105)  # Beyond this a branch would discharge against the flow.
CLEARANCE = 3.3  # From other mains; JOIN_LENGTH from a junction it also makes the angle over 30 degrees.
JOIN_LENGTH = 6.0
SHORTEST_LEG = 2.0
TRIES = 12


@dataclass(frozen=True, eq=False)
class Main:
    """A main or interceptor, drawn upstream from where it ends on `parent`, with the lowest invert at each station."""

    xy: Floats
    parent: "Main | Outlet"
    line: Stations
    lowest: Floats
    kind: Kind = Kind.MAIN
    kept_whole: bool = False  # The designer drew it, or it is an interceptor.
    depth: float | None = None
    intercepted_lps: float = 0.0
    reason: str = ""

    @cached_property
    def shape(self) -> shapely.LineString:
        return shapely.LineString(self.xy)

    @property
    def tap(self) -> float:
        """Where it ends on its parent, as a chainage there."""
        return self.parent.shape.project(shapely.Point(self.xy[0])) if isinstance(self.parent, Main) else 0.0

    @property
    def length(self) -> float:
        return float(self.line.chainage[-1])

    def heading(self, chainage: float) -> Floats:
        """The direction upstream, just below a chainage."""
        index = int(np.clip(np.searchsorted(self.line.chainage, chainage) - 1, 1, len(self.line.x) - 1))
        return np.array([axis[index] - axis[index - 1] for axis in (self.line.x, self.line.y)])


@dataclass(frozen=True)
class Start:
    """A point on the network from which a new main can set out."""

    parent: Main | Outlet
    xy: Floats
    level: float
    heading: Floats | None


def turn_between(first: Floats, second: Floats) -> float:
    return abs(float(np.arctan2(first[0] * second[1] - first[1] * second[0], first @ second)))


class Joiner:
    """Draws new mains onto a network, checking every metre of them."""

    def __init__(
        self, ground: Ground, mains: Sequence[Main], clearance: float, obstacle: BaseGeometry | None = None
    ) -> None:
        self.ground, self.clearance = ground, clearance
        self.receivers = [main for main in mains if main.kind is Kind.MAIN]
        self.network = shapely.STRtree([main.shape for main in self.receivers])
        self.taken = shapely.STRtree([obstacle, *(main.shape for main in mains)])

    def start_near(self, xy: Floats) -> Start:
        """The nearest outlet or point on a main."""
        outlet = self.ground.site.outlets[int(np.hypot(*(self.ground.outlets - xy).T).argmin())]
        start = Start(outlet, np.array([outlet.x, outlet.y]), outlet.invert, None)
        if self.receivers:
            point = shapely.Point(xy)
            main = self.receivers[self.network.nearest(point)]
            if main.shape.distance(point) < np.hypot(*(start.xy - xy)) - 0.01:
                chainage = main.shape.project(point)
                level = float(np.interp(chainage + 1, main.line.chainage, main.lowest)) + 0.002
                return Start(main, np.array(main.shape.interpolate(chainage).coords[0]), level, main.heading(chainage))
        return start

    def main_through(self, points: Floats, levels: Floats, held: Mask, tolerance: float) -> Main | None:
        """A main from the network at the first point, along as many of the others as it can be laid.

        It strays at most `tolerance` from the points that are `held`, and arrives about as deep as `levels`.
        """
        legs = shapely.linestrings(np.stack([points[1:-1], points[2:]], axis=1))
        if len(legs) and (crossed := self.network.query(legs, predicate="intersects")[0]).size:
            points, levels, held = (column[crossed.max() + 1 :] for column in (points, levels, held))
        heights = self.ground.height(*points.T)
        targets = np.maximum(levels + 0.04, heights - self.ground.lateral_depth - 0.4)
        given = self.start_near(points[0])
        for goal in self._goals(points, held, 0, tolerance):
            for start in (self.start_near(points[goal]), given):
                if _strays(start.xy, points[goal], points[1:goal][held[1:goal]]) <= tolerance:
                    level = self._first_leg(start, points[goal])
                    if level <= (targets[goal] if goal > 2 else 1e9):
                        return self._continued(start, goal, level, points, targets, held, tolerance)
        return None

    def _continued(
        self, start: Start, at: int, level: float, points: Floats, targets: Floats, held: Mask, tolerance: float
    ) -> Main | None:
        corners = [start.xy, points[at]]
        while at < len(points) - 1:
            for goal in self._goals(points, held, at, tolerance):
                arrival = self._next_leg(corners, level, points[goal])
                if arrival <= (targets[goal] if goal > at + 2 else 1e9):
                    corners.append(points[goal])
                    at, level = goal, arrival
                    break
            else:
                break
        return self.laid(np.array(corners), start)

    def laid(self, xy: Floats, start: Start) -> Main:
        line = stations(xy)
        lowest, _ = self.ground.main_levels(line, start.level, self.clearance, start.heading is None)
        return Main(xy, start.parent, line, lowest)

    def _goals(self, points: Floats, held: Mask, at: int, tolerance: float) -> Iterator[int]:
        """Points worth aiming a straight leg at, the furthest first."""
        ahead = points[at + 1 :] - points[at]
        distance = np.maximum(np.hypot(*ahead.T), 1e-9)
        aside = np.abs(np.outer(ahead[:, 0], ahead[:, 1]) - np.outer(ahead[:, 1], ahead[:, 0])) / distance[:, None]
        near_line = np.tril(aside * held[at + 1 :]).max(axis=1, initial=0) <= tolerance * (1 if at else 2)
        goals = at + 1 + np.flatnonzero(near_line)
        thinned = np.r_[goals[:3], goals[np.linspace(0, len(goals) - 1, TRIES).astype(int)]] if goals.size else goals
        return iter(np.unique(thinned)[::-1].tolist())

    def _first_leg(self, start: Start, goal: Floats) -> float:
        """The level at which a straight pipe from `start` arrives; infinite if there can be none."""
        leg = goal - start.xy
        length = float(np.hypot(*leg))
        if length <= JOIN_LENGTH or (start.heading is not None and turn_between(start.heading, leg) > SHARPEST_JOIN):
            return np.inf
        if self._touches(start.xy + leg * 0.3 / length, goal, 0.0):
            return np.inf
        if self._touches(start.xy + leg * JOIN_LENGTH / length, goal, CLEARANCE):
            return np.inf
        return self._arrival(start.xy, goal, start.level, start.heading is None)

    def _next_leg(self, corners: list[Floats], level: float, goal: Floats) -> float:
        legs = np.diff([*corners, goal], axis=0)
        turned, back = 0.0, 0.0
        for index in range(len(legs) - 1, 0, -1):
            turned += turn_between(legs[index - 1], legs[index])
            back += float(np.hypot(*legs[index - 1]))
            if back > BEND_WINDOW:
                break
        if turned > SHARPEST_BEND or np.hypot(*legs[-1]) < SHORTEST_LEG or self._touches(corners[-1], goal, CLEARANCE):
            return np.inf
        if len(corners) > 2 and not shapely.LineString([*corners, goal]).is_simple:
            return np.inf
        return self._arrival(corners[-1], goal, level, from_outlet=False)

    def _touches(self, start: Floats, end: Floats, distance: float) -> bool:
        return bool(self.taken.query(shapely.linestrings([start, end]), "dwithin", distance).size)

    def _arrival(self, start: Floats, end: Floats, level: float, from_outlet: bool) -> float:
        lowest, possible = self.ground.main_levels(stations(np.array([start, end])), level, self.clearance, from_outlet)
        return float(lowest[-1]) if possible.all() else np.inf


def _strays(start: Floats, end: Floats, points: Floats) -> float:
    """How far the furthest of `points` lies from a straight leg."""
    if not len(points):
        return 0.0
    leg = end - start
    share = np.clip((points - start) @ leg / max(leg @ leg, 1e-9), 0, 1)
    return float(np.hypot(*(points - start - share[:, None] * leg).T).max())
