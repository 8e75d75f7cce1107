"""Pipes as they are staked and laid: from the downstream end up. Everything is in metres.

Chainage is measured along one pipe. A station is measured along a whole run, so it carries on where a main changes
size or a lateral is sealed.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from ...arrays import Floats
from ...site.model import Outlet
from ..junctions import Junction, junctions
from ..model import Kind, Network, Pipe, Structure

SAME_PLACE = 0.005
SAME_GRADE = 2e-6  # A change this small moves the end of the longest pipe by a few millimetres.
OUTLET, JUNCTION, GRADE_BREAK, BEND, STATION, END = "outlet", "junction", "grade break", "bend", "station", "end"


@dataclass(frozen=True)
class Stake:
    """`grade` is the rise going upstream from here, in percent; at the upper end, that which led to it."""

    chainage: float
    station: float
    x: float
    y: float
    invert: float
    ground: float
    grade: float
    marks: tuple[str, ...]
    meets: tuple[str, ...]  # The other pipes, or the outlet, at this place.
    structures: tuple[Structure, ...]

    @property
    def cut(self) -> float:
        return self.ground - self.invert


@dataclass(frozen=True)
class GradeLine:
    """A stretch at one grade."""

    start: Stake
    end: Stake
    least_cut: float
    greatest_cut: float

    @property
    def grade(self) -> float:
        """The rise going upstream, in percent."""
        return 100 * (self.end.invert - self.start.invert) / (self.end.chainage - self.start.chainage)


@dataclass(frozen=True, eq=False)
class Course:
    """`mouth` is where the pipe meets its receiver, if that is a pipe; `feeders` are where others meet it."""

    pipe: Pipe
    to_outlet: bool
    mouth: Junction | None
    feeders: tuple[Junction, ...]
    structures: tuple[Structure, ...]
    run: str  # The id of the lowest pipe of its run.
    start: float  # The station of its downstream end.
    receiver_start: float

    @cached_property
    def chainage(self) -> Floats:
        """Of each vertex, from the downstream end."""
        return (self.pipe.length - self.pipe.chainage)[::-1]

    @property
    def length(self) -> float:
        return float(self.chainage[-1])

    @cached_property
    def ground(self) -> Floats:
        """Chainage and ground level."""
        return np.c_[self.length - self.pipe.ground[::-1, 0], self.pipe.ground[::-1, 1]]

    def invert_at(self, chainage: Floats) -> Floats:
        return np.interp(chainage, self.chainage, self.pipe.vertices[::-1, 2])

    @property
    def joins_at(self) -> float:
        """The chainage on its receiver; NaN if that is no pipe."""
        return max(0.0, self.mouth.receiver.length - self.mouth.chainage_m) if self.mouth else np.nan

    @property
    def joins_at_station(self) -> float:
        return self.receiver_start + self.joins_at

    def chainage_of(self, x: float, y: float) -> float:
        return float(shapely.LineString(self.pipe.vertices[::-1]).project(shapely.Point(x, y)))

    def place_of(self, feeder: Junction) -> float:
        return max(0.0, self.length - feeder.chainage_m)

    def stakes(self, interval: float = np.inf) -> list[Stake]:
        """At both ends, at every junction, structure, grade break and bend, and at stations `interval` apart."""
        vertices, runs = self.pipe.vertices[::-1], np.diff(self.chainage)
        steps = np.diff(vertices, axis=0)[runs > 0]
        starts, grades = self.chainage[:-1][runs > 0], steps[:, 2] / runs[runs > 0]
        bends = np.abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0])))) > 1e-5
        places = [(0.0, OUTLET if self.to_outlet else JUNCTION if self.mouth else END, self.pipe.drains_to)]
        places += [(at, GRADE_BREAK, "") for at in starts[1:][np.abs(np.diff(grades)) > SAME_GRADE].tolist()]
        places += [(at, BEND, "") for at in starts[1:][bends].tolist()]
        places += [(self.place_of(feeder), JUNCTION, feeder.pipe.id) for feeder in self.feeders]
        built = [(self.chainage_of(each.x, each.y), each) for each in self.structures]
        places += [(at, each.title.lower(), "") for at, each in built]
        stations = interval * np.arange(self.start // interval + 1, (self.start + self.length) // interval + 1)
        places += [(at, STATION, "") for at in (stations - self.start).tolist()]
        groups: list[list[tuple[float, str, str]]] = []
        for place in sorted([*places, (self.length, END, "")], key=lambda place: place[0]):
            if groups and place[0] - groups[-1][0][0] <= SAME_PLACE:
                groups[-1].append(place)
            else:
                groups.append([place])
        if len(groups) == 1:
            groups.append([(self.length, END, "")])
        at = np.array([0.0, *(group[0][0] for group in groups[1:-1]), self.length])
        columns = [at, self.start + at, *(np.interp(at, self.chainage, axis) for axis in vertices.T)]
        columns.append(np.interp(at, *self.ground.T))
        columns.append(100 * grades[np.searchsorted(starts, at + SAME_PLACE, side="right") - 1])
        marks = [tuple(dict.fromkeys(mark for _, mark, _ in group)) for group in groups]
        meets = [tuple(name for *_, name in group if name) for group in groups]
        structures: list[tuple[Structure, ...]] = [()] * len(at)
        for place_at, structure in built:
            structures[int(np.abs(at - place_at).argmin())] += (structure,)
        return list(map(Stake, *(column.tolist() for column in columns), marks, meets, structures))

    @cached_property
    def key_stakes(self) -> list[Stake]:
        """All but the stations."""
        return self.stakes()

    @cached_property
    def grade_lines(self) -> list[GradeLine]:
        first, *between, last = self.key_stakes
        chainage, cuts = self.ground[:, 0], self.ground[:, 1] - self.invert_at(self.ground[:, 0])
        lines = []
        for start, end in pairwise([first, *(stake for stake in between if GRADE_BREAK in stake.marks), last]):
            along = np.r_[start.cut, cuts[(chainage > start.chainage) & (chainage < end.chainage)], end.cut]
            lines.append(GradeLine(start, end, float(np.fmin.reduce(along)), float(np.fmax.reduce(along))))
        return lines


@dataclass(frozen=True, eq=False)
class WholeRun:
    """A whole main, lateral or interceptor: pipes that continue each other, from the downstream end."""

    courses: tuple[Course, ...]

    @property
    def first(self) -> Course:
        return self.courses[0]

    @property
    def kind(self) -> Kind:
        return self.first.pipe.kind

    @property
    def name(self) -> str:
        return self.first.pipe.id + (f" to {self.courses[-1].pipe.id}" if self.courses[1:] else "")

    @property
    def length(self) -> float:
        return self.courses[-1].start + self.courses[-1].length

    @cached_property
    def xy(self) -> Floats:
        """Its ends and bends, going upstream."""
        line = shapely.linestrings(np.concatenate([course.pipe.vertices[::-1, :2] for course in self.courses]))
        return shapely.get_coordinates(shapely.simplify(line, SAME_PLACE, preserve_topology=False))


def courses_of(network: Network) -> list[Course]:
    """In the network's order, which is that of installation."""
    mouths, feeders, structures = {}, defaultdict(list), defaultdict(list)
    for junction in junctions(network):
        mouths[junction.pipe.id] = junction
        feeders[junction.receiver.id].append(junction)
    for structure in network.structures:
        structures[structure.pipe].append(structure)
    outlets, places = {outlet.id for outlet in network.outlets}, _places_in_runs(network, mouths)
    return [
        Course(
            pipe,
            pipe.drains_to in outlets,
            mouths.get(pipe.id),
            tuple(feeders[pipe.id]),
            tuple(structures[pipe.id]),
            *places[pipe.id],
            places[pipe.drains_to][1] if pipe.id in mouths else np.nan,
        )
        for pipe in network.pipes
    ]


def _places_in_runs(network: Network, mouths: dict[str, Junction]) -> dict[str, tuple[str, float]]:
    """By pipe: the lowest pipe of its run, and the station at which it starts."""
    above = {mouth.receiver.id: mouth.pipe for mouth in mouths.values() if mouth.in_line}
    continuing, places = set(above.values()), dict[str, tuple[str, float]]()
    # A pipe in a closed loop continues another, but must still be shown.
    for lowest in sorted(network.pipes, key=lambda pipe: pipe in continuing):
        pipe, station = lowest, 0.0
        while pipe.id not in places:
            places[pipe.id] = lowest.id, station
            pipe, station = above.get(pipe.id, pipe), station + pipe.length
    return places


def whole_runs(courses: list[Course]) -> list[WholeRun]:
    members = defaultdict(list)
    for course in courses:
        members[course.run].append(course)
    return [WholeRun(tuple(sorted(each, key=lambda course: course.start))) for each in members.values()]


def count_runs(network: Network) -> Counter[Kind]:
    """How many mains, laterals and interceptors there are. Each counts once, however often its pipe changes."""
    return Counter(run.kind for run in whole_runs(courses_of(network)))


def outfall_level(network: Network, outlet: Outlet) -> float:
    """The invert of the lowest pipe at an outlet. It may lie well above the outlet's own, which is only a limit.

    A structure that frees its pipe's level discharges at that limit.
    """
    arriving = [pipe for pipe in network.pipes if pipe.drains_to == outlet.id]
    levels = (outlet.invert if pipe.id in network.freed else float(pipe.vertices[-1, 2]) for pipe in arriving)
    return min(levels, default=np.nan)


def discharging_structure(network: Network, outlet: Outlet) -> Structure | None:
    """That whose discharge reaches the outlet in place of a pipe's own end."""
    arriving = {pipe.id for pipe in network.pipes if pipe.drains_to == outlet.id}
    return next((each for each in network.structures if each.type.frees_level and each.pipe in arriving), None)
