"""Pipes as they are staked and laid: from the downstream end up. Everything is in metres.

Chainage is measured along one pipe. A station is measured along a whole run, so it carries on where a main changes
size or a lateral is sealed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats
from ...site.model import Outlet
from ..junctions import Junction, junctions
from ..junctions import whole_runs as pieces_of_runs
from ..model import Kind, Network, Pipe, Structure

SAME_PLACE = 0.005
SAME_GRADE = 2e-6  # A change this small moves the end of the longest pipe by a few millimetres.
OUTLET = "outlet"
JUNCTION = "junction"
GRADE_BREAK = "grade break"
BEND = "bend"
STATION = "station"
END = "end"


class _Place(NamedTuple):
    """A reason for a stake."""

    chainage: float
    mark: str
    meets: str = ""
    structure: Structure | None = None


class _InRun(NamedTuple):
    run: str  # The id of its lowest pipe.
    station: float  # At which the pipe starts.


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
        groups: list[list[_Place]] = []
        for place in sorted(self._places(interval), key=lambda place: place.chainage):
            if groups and place.chainage - groups[-1][0].chainage <= SAME_PLACE:
                groups[-1].append(place)
            else:
                groups.append([place])
        if len(groups) == 1:
            groups.append([_Place(self.length, END)])
        at = np.array([0.0, *(group[0].chainage for group in groups[1:-1]), self.length])
        x, y, invert = (np.interp(at, self.chainage, axis).tolist() for axis in self.pipe.vertices[::-1].T)
        ground = np.interp(at, *self.ground.T).tolist()
        starts, _, grades = self._reaches
        grade = (100 * grades[np.searchsorted(starts, at + SAME_PLACE, side="right") - 1]).tolist()
        return [
            Stake(
                chainage=chainage,
                station=self.start + chainage,
                x=x[n],
                y=y[n],
                invert=invert[n],
                ground=ground[n],
                grade=grade[n],
                marks=tuple(dict.fromkeys(place.mark for place in group)),
                meets=tuple(place.meets for place in group if place.meets),
                structures=tuple(place.structure for place in group if place.structure),
            )
            for n, (chainage, group) in enumerate(zip(at.tolist(), groups, strict=True))
        ]

    @cached_property
    def _reaches(self) -> tuple[Floats, Floats, Floats]:
        """Where each straight between two vertices starts, its direction in radians, and its grade."""
        runs = np.diff(self.chainage)
        real = runs > 0
        east, north, rise = np.diff(self.pipe.vertices[::-1], axis=0)[real].T
        return self.chainage[:-1][real], np.unwrap(np.arctan2(north, east)), rise / runs[real]

    def _places(self, interval: float) -> Iterator[_Place]:
        starts, directions, grades = self._reaches
        yield _Place(0.0, OUTLET if self.to_outlet else JUNCTION if self.mouth else END, self.pipe.drains_to)
        yield from (_Place(at, GRADE_BREAK) for at in starts[1:][np.abs(np.diff(grades)) > SAME_GRADE].tolist())
        yield from (_Place(at, BEND) for at in starts[1:][np.abs(np.diff(directions)) > 1e-5].tolist())
        yield from (_Place(self.place_of(feeder), JUNCTION, feeder.pipe.id) for feeder in self.feeders)
        for each in self.structures:
            yield _Place(self.chainage_of(each.x, each.y), each.title.lower(), structure=each)
        stations = interval * np.arange(self.start // interval + 1, (self.start + self.length) // interval + 1)
        yield from (_Place(at, STATION) for at in (stations - self.start).tolist())
        yield _Place(self.length, END)

    @cached_property
    def key_stakes(self) -> list[Stake]:
        """All but the stations."""
        return self.stakes()

    @cached_property
    def grade_lines(self) -> list[GradeLine]:
        first, *between, last = self.key_stakes
        chainage, ground = self.ground.T
        cuts = ground - self.invert_at(chainage)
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
    def block(self) -> str:
        return self.first.pipe.block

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

    @cached_property
    def longest_straight(self) -> tuple[complex, complex]:
        """Its ends, going upstream."""
        points = self.xy @ [1, 1j]
        longest = int(np.abs(np.diff(points)).argmax())
        return points[longest], points[longest + 1]


def courses_of(network: Network) -> list[Course]:
    """In the network's order, which is that of installation."""
    mouths = {}
    feeders = defaultdict(list)
    structures = defaultdict(list)
    for junction in junctions(network):
        mouths[junction.pipe.id] = junction
        feeders[junction.receiver.id].append(junction)
    for structure in network.structures:
        structures[structure.pipe].append(structure)
    outlets = {outlet.id for outlet in network.outlets}
    places = _places_in_runs(network, list(mouths.values()))
    return [
        Course(
            pipe=pipe,
            to_outlet=pipe.drains_to in outlets,
            mouth=mouths.get(pipe.id),
            feeders=tuple(feeders[pipe.id]),
            structures=tuple(structures[pipe.id]),
            run=places[pipe.id].run,
            start=places[pipe.id].station,
            receiver_start=places[pipe.drains_to].station if pipe.id in mouths else np.nan,
        )
        for pipe in network.pipes
    ]


def _places_in_runs(network: Network, joints: list[Junction]) -> dict[str, _InRun]:
    # A pipe in a closed loop is in no run, but must still be shown.
    places = {pipe.id: _InRun(pipe.id, 0.0) for pipe in network.pipes}
    for pieces in pieces_of_runs(network, joints):
        station = 0.0
        for pipe in reversed(pieces):
            places[pipe.id] = _InRun(pieces[-1].id, station)
            station += pipe.length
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
