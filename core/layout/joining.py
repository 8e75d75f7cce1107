"""How a rough path becomes a main with few bends, checked at every metre."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Mask
from ..network.model import Kind
from .ground import Ground, stations
from .mains import Main, Start, first_sharp_bend, turn_between

LEAST_JOIN = np.radians(31)
SHARPEST_JOIN = np.radians(105)  # Beyond this a branch would discharge against the flow.
CLEARANCE = 3.3  # From other mains. At JOIN_LENGTH from a junction, it also keeps the angle over 30 degrees.
JOIN_LENGTH = 6.0
SHORTEST_LEG = 2.0
TRIES = 10
SPARE_LENGTHS = (24.0, 14.0, 8.0, 3.0)
LEVEL_TOLERANCE = 0.04


@dataclass(frozen=True)
class Path:
    """Points from the network on, the level that a main should have at each, and which legs are as good as the path."""

    points: Floats
    levels: Floats
    shortcuts: Mask  # By the point that a leg leaves and the point that it reaches.
    approach: int  # Up to this point the path only has to arrive.

    @staticmethod
    def free(points: Floats, levels: Floats) -> "Path":
        """A path that only has to arrive."""
        return Path(points, levels, np.ones((len(points), len(points)), dtype=bool), len(points))

    def after(self, first: int) -> "Path":
        return Path(self.points[first:], self.levels[first:], self.shortcuts[first:, first:], self.approach - first)

    def goals(self, at: int) -> list[int]:
        """Points worth aiming a straight leg at, the furthest first."""
        goals = at + 1 + np.flatnonzero(self.shortcuts[at, at + 1 :])
        spread = goals[np.linspace(0, len(goals) - 1, TRIES).astype(int)] if goals.size else goals
        return np.union1d(spread, np.arange(at + 1, min(at + 4, len(self.points))))[::-1].tolist()


class Joiner:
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
                return main.start_at(main.shape.project(point))
        return start

    def main_along(self, path: Path, spare: bool) -> Main | None:
        """A main from the network along as much of the path as it can be laid.

        With `spare` it runs a little further, since rows are placed more finely than the path's points.
        """
        legs = shapely.linestrings(np.stack([path.points[1:-1], path.points[2:]], axis=1))
        if len(legs) and (crossed := self.network.query(legs, predicate="intersects")[0]).size:
            path = path.after(crossed.max() + 1)
        deep_enough = self.ground.height(*path.points.T) - self.ground.lateral_depth - 0.4
        targets = np.maximum(path.levels + LEVEL_TOLERANCE, deep_enough)
        given = self.start_near(path.points[0])
        for goal in path.goals(0):
            nearest = [self.start_near(path.points[goal])] if goal <= max(path.approach, 2) else []
            for start in (*nearest, given):
                level = self._first_leg(start, path.points[goal])
                if level <= targets[goal] or (goal <= 3 and np.isfinite(level)):
                    return self._continued(start, goal, level, path, targets, spare)
        return None

    def _continued(self, start: Start, at: int, level: float, path: Path, targets: Floats, spare: bool) -> Main:
        corners = [start.xy, path.points[at]]
        while at < len(targets) - 1:
            for goal in path.goals(at):
                arrival = self._next_leg(corners, level, path.points[goal])
                if arrival <= targets[goal] or (goal <= at + 3 and np.isfinite(arrival)):
                    corners.append(path.points[goal])
                    at, level = goal, arrival
                    break
            else:
                break
        heading = (corners[-1] - corners[-2]) / np.hypot(*(corners[-1] - corners[-2]))
        for extra in SPARE_LENGTHS if spare else ():
            if np.isfinite(self._next_leg(corners, level, corners[-1] + extra * heading)):
                corners[-1] = corners[-1] + extra * heading
                break
        line = stations(np.array(corners))
        lowest, _ = self.ground.main_levels(line, start.level, self.clearance, start.heading is None)
        return Main(np.array(corners), start.parent, line, lowest)

    def _first_leg(self, start: Start, goal: Floats) -> float:
        """The level at which a straight pipe from `start` arrives; infinite if there can be none."""
        leg = goal - start.xy
        length = float(np.hypot(*leg))
        if length <= JOIN_LENGTH:
            return np.inf
        if isinstance(start.parent, Main) and start.heading is not None:
            turn, continues = turn_between(start.heading, leg), np.hypot(*(start.xy - start.parent.xy[-1])) < 0.01
            if turn > SHARPEST_JOIN or (turn < LEAST_JOIN and not continues):
                return np.inf
        if self._touches(start.xy + leg * 0.3 / length, goal, 0.0):
            return np.inf
        if self._touches(start.xy + leg * JOIN_LENGTH / length, goal, CLEARANCE):
            return np.inf
        return self._arrival(start.xy, goal, start.level, start.heading is None)

    def _next_leg(self, corners: list[Floats], level: float, goal: Floats) -> float:
        if np.hypot(*(goal - corners[-1])) < SHORTEST_LEG or np.isfinite(first_sharp_bend(np.array([*corners, goal]))):
            return np.inf
        if self._touches(corners[-1], goal, CLEARANCE):
            return np.inf
        if len(corners) > 2 and not shapely.LineString([*corners, goal]).is_simple:
            return np.inf
        return self._arrival(corners[-1], goal, level, from_outlet=False)

    def _touches(self, start: Floats, end: Floats, distance: float) -> bool:
        return bool(self.taken.query(shapely.linestrings([start, end]), "dwithin", distance).size)

    def _arrival(self, start: Floats, end: Floats, level: float, from_outlet: bool) -> float:
        lowest, possible = self.ground.main_levels(stations(np.array([start, end])), level, self.clearance, from_outlet)
        return float(lowest[-1]) if possible.all() else np.inf
