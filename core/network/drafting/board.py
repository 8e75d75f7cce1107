"""A graded network as a new line meets it: what is where, and how low each pipe could go to take one more."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints
from ...site.model import Ditch, ExistingMain, Outlet
from ..discharge import lowest_discharge
from ..editing.additions import is_on_a_line, outlet_on
from ..editing.basis import GradingBasis
from ..editing.drawn_line import DrawnLine, as_line
from ..editing.loose_pipes import reaching_outlets
from ..gradeline import highest_below, least_grade
from ..grading.corridor import Corridors
from ..limits import JOINT
from ..lines import Segments, as_shapes, nearest_on
from ..model import Kind, Network, Pipe, Route
from ..stations import place_stations
from ..tree import RouteTree, make_tree

ANY_DIAMETER = 3000.0  # mm


class Onto(StrEnum):
    OUTLET = "outlet"
    PIPE = "pipe"
    DITCH = "ditch"
    EXISTING_MAIN = "existing main"


@dataclass(frozen=True)
class Snap:
    """A point on something that a pipe can end on. `level` is its invert, or a ditch's water."""

    x: float
    y: float
    onto: Onto
    name: str
    level: float
    line: Ditch | ExistingMain | None = None


class Board:
    def __init__(self, network: Network, basis: GradingBasis) -> None:
        self.network = network
        self.basis = basis
        self.pipes = {pipe.id: pipe for pipe in network.pipes}
        self.outlets = {outlet.id: outlet for outlet in network.outlets}
        self.reaching = reaching_outlets(network)
        self.feeders: defaultdict[str, list[Pipe]] = defaultdict(list)
        for pipe in network.pipes:
            self.feeders[pipe.drains_to].append(pipe)
        self._lowest: dict[str, Floats] = {}

    @cached_property
    def index(self) -> shapely.STRtree:
        """Of the pipes, in their order."""
        return shapely.STRtree(as_shapes([pipe.vertices for pipe in self.network.pipes], with_z=True))

    @property
    def open_lines(self) -> tuple[Ditch | ExistingMain, ...]:
        """What a pipe may end on anywhere along it, besides other pipes."""
        return (*self.basis.site.ditches, *self.basis.site.existing_mains)

    def line(self, name: str) -> DrawnLine:
        return as_line(self.pipes[name], self.network)

    def near(self, shape: BaseGeometry, distance: float) -> list[Pipe]:
        return [self.network.pipes[at] for at in np.sort(self.index.query(shape, "dwithin", distance))]

    def pipes_at(self, shape: BaseGeometry, radius: float) -> list[str]:
        """For a point, only the nearest."""
        found = np.sort(self.index.query(shape, "dwithin", radius))
        if isinstance(shape, shapely.Point) and len(found):
            found = found[[shapely.distance(self.index.geometries[found], shape).argmin()]]
        return [self.network.pipes[at].id for at in found]

    def below(self, name: str) -> Iterator[Pipe]:
        """The pipe of that id, if it is one, and those through which it drains."""
        while name in self.pipes:
            yield self.pipes[name]
            name = self.pipes[name].drains_to

    def laterals_above(self, names: Iterable[str]) -> list[Pipe]:
        """Those that drain through these laterals: their upper pieces, and spurs."""
        waiting = [name for name in names if name in self.pipes and self.pipes[name].kind is Kind.LATERAL]
        found: list[Pipe] = []
        while waiting:
            feeders = [pipe for pipe in self.feeders[waiting.pop()] if pipe.kind is Kind.LATERAL]
            found += feeders
            waiting += [pipe.id for pipe in feeders]
        return found

    def run_of(self, name: str) -> list[Pipe]:
        """The pieces that are laid in one go with this one, from the mouth up."""
        run = [self.pipes[name]]
        while (lower := self.pipes.get(run[0].drains_to)) and self._continuing(lower) is run[0]:
            run.insert(0, lower)
        while upper := self._continuing(run[-1]):
            run.append(upper)
        return run

    def _continuing(self, lower: Pipe) -> Pipe | None:
        at_head = [
            pipe
            for pipe in self.feeders[lower.id]
            if pipe.kind is lower.kind and np.hypot(*(pipe.vertices[-1, :2] - lower.vertices[0, :2])) <= JOINT
        ]
        return at_head[0] if len(at_head) == 1 else None

    def snap(self, x: float, y: float, radius: float, kind: Kind | None = None) -> Snap | None:
        """An outlet wins over all else, and anything over a lateral, which a main passes by.

        On a pipe, a free end draws the point to it.
        """
        snaps = [
            snap
            for snap in self._snaps(x, y, radius)
            if not (kind is Kind.MAIN and snap.onto is Onto.PIPE and self.pipes[snap.name].kind is Kind.LATERAL)
        ]
        return min(snaps, key=lambda snap: self._order(snap, x, y), default=None)

    def precedence(self, snap: Snap) -> int:
        """The lower, the likelier that a line is meant to drain there."""
        if snap.onto is not Onto.PIPE:
            return 0 if snap.onto is Onto.OUTLET else 1
        if snap.name not in self.reaching:
            return 3
        return 2 if self.pipes[snap.name].kind is Kind.LATERAL else 1

    def _order(self, snap: Snap, x: float, y: float) -> tuple[int, float]:
        return self.precedence(snap), float(np.hypot(snap.x - x, snap.y - y))

    def _snaps(self, x: float, y: float, radius: float) -> Iterator[Snap]:
        point = shapely.Point(x, y)
        for outlet in self.outlets.values():
            if not is_on_a_line(outlet) and np.hypot(outlet.x - x, outlet.y - y) <= radius:
                yield Snap(outlet.x, outlet.y, Onto.OUTLET, outlet.id, outlet.invert)
        for line in self.open_lines:
            if line.line.distance(point) <= radius:
                yield snap_on_line(line, x, y)
        for at in self.index.query(point, "dwithin", radius):
            pipe = self.network.pipes[at]
            place = nearest_on(self.index.geometries[at], point)[0]
            free_ends = [pipe.vertices[0]] * (self._continuing(pipe) is None) + [pipe.vertices[-1]] * (
                not pipe.drains_to
            )
            place = next((end for end in free_ends if np.hypot(end[0] - x, end[1] - y) <= radius), place)
            yield Snap(float(place[0]), float(place[1]), Onto.PIPE, pipe.id, float(place[2]))

    def snap_on_pipe(self, name: str, x: float, y: float) -> Snap:
        place = nearest_on(shapely.linestrings(self.pipes[name].vertices), shapely.Point(x, y))[0].tolist()
        return Snap(place[0], place[1], Onto.PIPE, name, place[2])

    def mouth_of(self, pipe: Pipe) -> Snap:
        """Where a pipe that reaches an outlet ends."""
        if outlet := self.outlets.get(pipe.drains_to):
            return Snap(outlet.x, outlet.y, Onto.OUTLET, outlet.id, outlet.invert)
        return self.snap_on_pipe(pipe.drains_to, *pipe.vertices[-1, :2])

    def way_out(self, mouth: Snap, name: str, level: float | None = None) -> Outlet:
        """An outlet of that name, by which a line can be graded without the pipes below it.

        On a pipe it has `level`, or else the lowest that the pipe can have there. It then stands where that pipe's
        own outlet does, since the limits are waived only round a real one. So it leaves a `connection` problem.
        """
        if mouth.line:
            return replace(outlet_on(mouth.line, mouth.x, mouth.y, (), self.basis.site, self.basis.settings), id=name)
        if mouth.onto is Onto.OUTLET:
            return replace(self.outlets[mouth.name], id=name)
        real = self.outlets[list(self.below(mouth.name))[-1].drains_to]
        invert = self.lowest_at(mouth) if level is None else level
        return Outlet(name, real.x, real.y, invert, real.ground, max_diameter_mm=ANY_DIAMETER)

    def clear_of_water(self, outlet: Outlet) -> Outlet:
        """Raised as far as its freeboard needs."""
        return replace(outlet, invert=lowest_discharge(outlet, self.basis.site, self.basis.settings))

    def lowest_at(self, mouth: Snap) -> float:
        """The deepest that a pipe could lie at this point of it, and still reach its outlet."""
        if mouth.name not in self._lowest:
            self._lowest[mouth.name] = self._lowest_line(mouth.name)
        x, y, lowest = self._lowest[mouth.name]
        return min(float(lowest[np.hypot(x - mouth.x, y - mouth.y).argmin()]), mouth.level)

    def _lowest_line(self, name: str) -> Floats:
        """Rows of x, y and level along the route that holds this pipe."""
        path = list(self.below(name))[::-1]
        routes = [
            self.line(pipe.id).route(
                pipe.kind, pipe.vertices[:, :2], at - 1 if at else pipe.drains_to, self.basis.settings
            )
            for at, pipe in enumerate(path)
        ]
        corridors = self.corridors(make_tree(routes, [self.clear_of_water(self.outlets[path[0].drains_to])]))
        stations = corridors.stations
        return np.array([stations.x, stations.y, corridors.lowest])[:, stations.spans[-1]]

    def corridors(self, tree: RouteTree) -> Corridors:
        basis = self.basis
        smallest: Ints = np.array([basis.catalogue.smallest(route.kind, basis.settings) for route in tree.routes])
        stations = place_stations(tree, basis.site.terrain)
        return Corridors(tree, stations, basis.catalogue.diameters[smallest], basis.settings, basis.site.existing_mains)

    def wanted_level(self, route: Route) -> float:
        """The highest level at its mouth from which a route can keep its depth all the way."""
        basis = self.basis
        segments = Segments([route.xy[::-1]])
        segment, along = segments.samples(1.0)
        x, y = segments.at(segment, along)
        depth = route.fixed.depth or route.depth or basis.demand.drain_depth[basis.demand.unit_at(x, y)]
        radius = basis.catalogue.diameters[basis.catalogue.smallest(route.kind, basis.settings)] / 2
        aim = np.nan_to_num(basis.site.terrain.height(x, y) - depth - radius, nan=np.inf)
        grade = route.fixed.grade or least_grade(basis.settings)
        return float(highest_below(aim, grade * (segments.chainage[segment] + along))[0])


def snap_on_line(line: Ditch | ExistingMain, x: float, y: float) -> Snap:
    place = nearest_on(line.line, shapely.Point(x, y))[0].tolist()
    onto = Onto.DITCH if isinstance(line, Ditch) else Onto.EXISTING_MAIN
    return Snap(place[0], place[1], onto, line.name, place[2], line)
