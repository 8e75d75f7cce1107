"""The levels between which a pipe can lie. Arrays run from a route's mouth up, and levels are inverts."""

import numpy as np

from ...arrays import Floats, Ints
from ...settings import Settings
from ...site.demand import Demand
from ..gradeline import MARGIN, highest_below, least_grade, lowest_above, rise_along
from ..limits import greatest_depth
from ..model import Kind
from ..stations import Stations
from ..tree import RouteTree

ROOM = 0.15  # metres of corridor that are worth lying a little shallow for: a narrower one takes many grade breaks
A_LITTLE_SHALLOW = 0.06
LEAST_ROOM = 0.01
RAMP = 0.01  # how much steeper than the ground a main may fall towards a deep junction


class Corridors:
    """`lowest` is the deepest that each pipe can lie and still reach its outlet.

    `blocked` gives, for each route that cannot work all the way, the distance from its mouth up to which it can.
    Such a route keeps its grade, and lies too deep under a rise rather than too shallow in the hollow behind it.
    """

    def __init__(self, tree: RouteTree, stations: Stations, smallest: Floats, settings: Settings) -> None:
        """`smallest` is each route's least diameter in metres."""
        self.tree, self.stations, self.settings = tree, stations, settings
        self.rise = stations.distance * least_grade(settings)
        unknown = np.isnan(stations.ground)
        free = stations.waived | unknown
        self.highest_top = np.where(free, np.inf, stations.ground - settings.min_cover - MARGIN)
        deepest = np.array([greatest_depth(route.kind, settings) for route in tree.routes])[stations.route]
        floor = np.where(free, -np.inf, stations.ground - deepest + MARGIN)
        ceiling = self.highest_top - smallest[stations.route]

        self.lowest = np.empty(len(floor))
        self.blocked: dict[int, float] = {}
        unknown &= ~stations.waived
        for index, span in enumerate(stations.spans):
            rise, start = self.rise[span], self.start_level(index, self.lowest)
            lowest = np.maximum(lowest_above(floor[span], rise), start + rise)
            closed = (lowest > ceiling[span]) | unknown[span]
            if closed.any():
                self.blocked[index] = float(stations.distance[span][max(int(closed.argmax()) - 1, 0)])
                lowest = np.maximum(np.minimum(lowest, highest_below(ceiling[span], rise)), start + rise)
            self.lowest[span] = lowest

    def start_level(self, index: int, levels: Floats) -> float:
        """The level of a route's outlet, or that of its receiver among `levels`. A structure may free it of both."""
        route = self.tree.routes[index]
        target = route.drains_to
        level = self.tree.outlets[target].invert if isinstance(target, str) else levels[self.stations.joins[index]]
        ground = self.stations.ground[self.stations.spans[index]]
        return (
            min(level, np.nanmin(ground) - greatest_depth(route.kind, self.settings) + MARGIN)
            if route.is_freed
            else level
        )

    def highest(self, demand: Demand, diameter: Floats) -> tuple[Floats, Floats]:
        """The shallowest that each pipe should lie: at its drain depth, and low enough for all that drains into it.

        The second array is a little higher. It takes no account of feeders, nor of the least grade.
        """
        ground = self._ground()
        aim = ground - self._drain_depth(demand) - diameter / 2
        # A main need not dive with the bank of the ditch.
        is_main = np.array([route.kind is Kind.MAIN for route in self.tree.routes])[self.stations.route]
        aim = np.where(self.stations.waived & is_main, ground - self.settings.min_cover - diameter, aim)
        tolerable = np.minimum(aim + A_LITTLE_SHALLOW, self.highest_top - diameter)
        aim = np.maximum(aim, np.minimum(self.lowest + ROOM, tolerable))
        ceiling = np.minimum(np.maximum(aim, self.lowest + LEAST_ROOM), self.highest_top - diameter)
        highest, climb = np.maximum(ceiling, self.lowest), self._steepest_climb(ground)
        for index, span in reversed(list(enumerate(self.stations.spans))):
            highest[span] = highest_below(highest[span], self.rise[span])
            # Above a deep junction a pipe comes up gradually. Hugging the limit would put a waterfall in it.
            highest[span] = np.minimum(highest[span], np.minimum.accumulate(highest[span] - climb[span]) + climb[span])
            if self.tree.receiver(index) is not None and not self.tree.routes[index].is_freed:
                join = self.stations.joins[index]
                highest[join] = min(highest[join], highest[span.start])
        return highest, np.maximum(highest, tolerable)

    def below(self, highest: Floats, grade: Floats) -> Floats:
        """`highest`, lowered so that each reach can have its `grade` and each pipe can join its receiver."""
        highest = highest.copy()
        for index, span in reversed(list(enumerate(self.stations.spans))):
            rise = rise_along(self.stations.distance[span], grade[span])
            highest[span] = np.maximum(highest_below(highest[span], rise), self.lowest[span])
            if self.tree.receiver(index) is not None and not self.tree.routes[index].is_freed:
                join = self.stations.joins[index]
                highest[join] = min(highest[join], highest[span.start])
        return highest

    def _steepest_climb(self, ground: Floats) -> Floats:
        """A line that rises as fast as a pipe may need to. Only differences along one route have a meaning."""
        run, ground = np.maximum(np.diff(self.stations.distance), 0.0), np.nan_to_num(ground, neginf=0.0)
        needed = np.maximum(np.diff(self.lowest), np.maximum(np.diff(ground), 0.0))
        return np.r_[0.0, np.cumsum((needed + RAMP * run) * (run > 0))]

    def _ground(self) -> Floats:
        """Gaps in the DEM are bridged, so that a pipe across one still gets sensible levels."""
        ground = self.stations.ground.copy()
        for index in np.unique(self.stations.route[np.isnan(ground)]):
            span = self.stations.spans[index]
            distance, known = self.stations.distance[span], np.isfinite(ground[span])
            ground[span] = np.interp(distance, distance[known], ground[span][known]) if known.any() else -np.inf
        return ground

    def _drain_depth(self, demand: Demand) -> Floats:
        """Where a pipe skirts the field or the soil map, the depth is that of the last soil it passed."""
        unit: Ints = demand.unit_at(self.stations.x, self.stations.y)
        known = np.flatnonzero(unit >= 0)
        if known.size:
            unit = unit[np.maximum.accumulate(np.where(unit >= 0, np.arange(len(unit)), known[0]))]
        by_soil = np.where(unit >= 0, demand.drain_depth[unit], np.nan)
        own = np.array([route.depth for route in self.tree.routes], dtype=float)[self.stations.route]
        return np.nan_to_num(np.where(np.isnan(own), by_soil, own), nan=self.settings.drain_depth)
