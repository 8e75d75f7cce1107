"""The levels between which a pipe can lie. Arrays run from a route's mouth up, and levels are inverts."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Floats, Ints
from ...settings import Settings
from ...site.demand import Demand
from ...site.model import ExistingMain
from ..crossings import Band, band_at, tie_in_places, tying_in
from ..gradeline import MARGIN, highest_below, least_grade, lowest_above, rise_along
from ..limits import greatest_depth
from ..model import Kind
from ..stations import Stations
from ..tree import RouteTree
from .trimming import NO_CLEARANCE, NO_COVER, NO_GROUND, Stop

ROOM = 0.15  # metres of corridor that are worth lying a little shallow for: a narrower one takes many grade breaks
A_LITTLE_SHALLOW = 0.06
LEAST_ROOM = 0.01
SHALLOW_TO_CROSS = 0.15  # metres that a pipe may come up to pass over an existing main, rather than go down under it
RAMP = 0.01  # how much steeper than the ground a main may fall towards a deep junction


class Corridors:
    """`lowest` is the deepest that each pipe can lie and still reach its outlet.

    `blocked` gives, for each route that cannot work all the way, the distance from its mouth up to which it can.
    Such a route keeps its grade, and lies too deep under a rise rather than too shallow in the hollow behind it.
    """

    def __init__(
        self,
        tree: RouteTree,
        stations: Stations,
        smallest: Floats,
        settings: Settings,
        mains: Sequence[ExistingMain] = (),
    ) -> None:
        """`smallest` is each route's least diameter in metres, and `mains` are those that lie in the ground already."""
        self.tree, self.stations, self.settings = tree, stations, settings
        self.mains = mains
        self.rise = stations.distance * least_grade(settings)
        self._smallest = smallest[stations.route]
        free = stations.waived | np.isnan(stations.ground)
        self.highest_top = np.where(free, np.inf, stations.ground - settings.min_cover - MARGIN)
        deepest = np.array([greatest_depth(route.kind, settings) for route in tree.routes])[stations.route]
        self._floor = np.where(free, -np.inf, stations.ground - deepest + MARGIN)
        self._band = self._barred(self._smallest)
        self._passages = self._passages_by_route()
        self._find_lowest()

    def _barred(self, diameter: Floats) -> Band:
        """By station, the levels that existing mains bar to a pipe of this size."""
        stations = self.stations
        band = band_at(stations.x, stations.y, diameter, self.mains)
        if self.mains:
            outlets = [
                self.tree.outlets.get(route.drains_to) if isinstance(route.drains_to, str) else None
                for route in self.tree.routes
            ]
            ending = tying_in(stations.x, stations.y, tie_in_places(outlets, self.mains)[stations.route])
            band.under[ending], band.over[ending] = np.inf, -np.inf
        return Band(band.under - MARGIN, band.over + MARGIN)

    def _passages_by_route(self) -> dict[int, list[slice]]:
        """The stretches of stations that lie beside or across an existing main, from the mouth up."""
        near, route = np.flatnonzero(np.isfinite(self._band.under)), self.stations.route
        apart = (np.diff(near) > 1) | (np.diff(route[near]) != 0)
        passages: dict[int, list[slice]] = {}
        for stretch in np.split(near, np.flatnonzero(apart) + 1) if near.size else ():
            passages.setdefault(int(route[stretch[0]]), []).append(slice(stretch[0], stretch[-1] + 1))
        return passages

    def _find_lowest(self) -> None:
        stations = self.stations
        ceiling = self.highest_top - self._smallest
        unknown = np.isnan(stations.ground) & ~stations.waived
        self.lowest = np.empty(len(ceiling))
        self.blocked: dict[int, Stop] = {}
        for index, span in enumerate(stations.spans):
            rise, start = self.rise[span], self.start_level(index, self.lowest)
            lowest = self.lowest[span]
            lowest[:] = np.maximum(lowest_above(self._floor[span], rise), start + rise)
            for passage in self._passages.get(index, ()):
                if (self.lowest[passage] > self._band.under[passage]).any():
                    self._floor[passage] = np.maximum(self._floor[passage], self._band.over[passage])
                    lowest[:] = np.maximum(lowest_above(self._floor[span], rise), start + rise)
            closed = (lowest > ceiling[span]) | unknown[span]
            if closed.any():
                self.blocked[index] = self._stop(index, span.start + int(closed.argmax()))
                lowest[:] = np.maximum(np.minimum(lowest, highest_below(ceiling[span], rise)), start + rise)

    def _stop(self, index: int, closed: int) -> Stop:
        """Short of the first station at which a route's corridor is closed."""
        cause = ("no ground", NO_GROUND) if np.isnan(self.stations.ground[closed]) else ("cover", NO_COVER)
        for passage in self._passages.get(index, ()):
            if passage.start <= closed < passage.stop:
                closed, cause = passage.start, ("existing main", NO_CLEARANCE)
        return Stop(float(self.stations.distance[max(closed - 1, self.stations.spans[index].start)]), *cause)

    def keep_freeboard(self, levels: Mapping[str, float]) -> None:
        """Let pipes arrive no lower than these levels of their outlets, wherever all above them then has its cover."""
        if not (raised := {name for name, level in levels.items() if level > self.tree.outlets[name].invert + 1e-9}):
            return
        possible = self.below(self.highest_top - self._smallest, np.full(len(self.rise), least_grade(self.settings)))
        for route, span in zip(self.tree.routes, self.stations.spans, strict=True):
            if route.drains_to in raised and not route.is_freed:
                level = levels[str(route.drains_to)]
                if level <= possible[span.start]:
                    self._floor[span.start] = max(self._floor[span.start], level)
        self._find_lowest()

    def choose_sides(self, demand: Demand, diameter: Floats) -> None:
        """Narrow the corridors to one side of each existing main: over it where that costs little depth, else under."""
        if not self._passages:
            return
        band = self._barred(diameter)
        wanted = self.highest(demand, diameter)[0]
        possible = np.maximum(self.highest_top - diameter, self.lowest)
        for index, span in reversed(list(enumerate(self.stations.spans))):
            for passage in [*self._passages.get(index, ())[::-1], None]:
                for levels in (wanted, possible):
                    levels[span] = highest_below(levels[span], self.rise[span])
                if passage and self._goes_under(passage, band, wanted, possible):
                    top = band.under[passage] + diameter[passage]
                    self.highest_top[passage] = np.minimum(self.highest_top[passage], top)
                    for levels in (wanted, possible):
                        levels[passage] = np.minimum(levels[passage], band.under[passage])
                elif passage:
                    self._floor[passage] = np.maximum(self._floor[passage], band.over[passage])
            self._pass_down(index, wanted)
            self._pass_down(index, possible)
        self._passages = {}
        self._find_lowest()

    def _goes_under(self, passage: slice, band: Band, wanted: Floats, possible: Floats) -> bool:
        lowest, over = self.lowest[passage], band.over[passage]
        if (lowest > self._band.under[passage]).any():
            return False
        if (over > possible[passage]).any():
            return True
        return bool((over > wanted[passage] + SHALLOW_TO_CROSS).any() and (lowest <= band.under[passage]).all())

    def _pass_down(self, index: int, highest: Floats) -> None:
        """Keep a route's receiver low enough to take it."""
        if self.tree.receiver(index) is not None and not self.tree.routes[index].is_freed:
            join = self.stations.joins[index]
            highest[join] = min(highest[join], highest[self.stations.spans[index].start])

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
            self._pass_down(index, highest)
        return highest, np.maximum(highest, tolerable)

    def below(self, highest: Floats, grade: Floats) -> Floats:
        """`highest`, lowered so that each reach can have its `grade` and each pipe can join its receiver."""
        highest = highest.copy()
        for index, span in reversed(list(enumerate(self.stations.spans))):
            rise = rise_along(self.stations.distance[span], grade[span])
            highest[span] = np.maximum(highest_below(highest[span], rise), self.lowest[span])
            self._pass_down(index, highest)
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
