"""Pipes as they are staked and laid: from the downstream end up. Everything is in metres."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..site.model import Outlet
from .junctions import Junction, junctions
from .model import Kind, Network, Pipe

SAME_PLACE = 0.005
SAME_GRADE = 2e-6  # A change this small moves the end of the longest pipe by a few millimetres.
OUTLET, JUNCTION, GRADE_BREAK, BEND, STATION, END = "outlet", "junction", "grade break", "bend", "station", "end"


@dataclass(frozen=True)
class Stake:
    """`grade` is the rise going upstream from here, in percent; at the upper end, that which led to it."""

    chainage: float
    x: float
    y: float
    invert: float
    ground: float
    grade: float
    marks: tuple[str, ...]
    meets: tuple[str, ...]  # The other pipes, or the outlet, at this place.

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


@dataclass(frozen=True, eq=False)
class Course:
    """`mouth` is where the pipe meets its receiver, if that is a pipe; `feeders` are where others meet it."""

    pipe: Pipe
    to_outlet: bool
    mouth: Junction | None
    feeders: tuple[Junction, ...]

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

    def place_of(self, feeder: Junction) -> float:
        return max(0.0, self.length - feeder.chainage_m)

    def stakes(self, interval: float = np.inf) -> list[Stake]:
        """At both ends, at every junction, grade break and bend, and at stations `interval` apart."""
        vertices, runs = self.pipe.vertices[::-1], np.diff(self.chainage)
        steps = np.diff(vertices, axis=0)[runs > 0]
        starts, grades = self.chainage[:-1][runs > 0], steps[:, 2] / runs[runs > 0]
        bends = np.abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0])))) > 1e-5
        places = [(0.0, OUTLET if self.to_outlet else JUNCTION if self.mouth else END, self.pipe.drains_to)]
        places += [(at, GRADE_BREAK, "") for at in starts[1:][np.abs(np.diff(grades)) > SAME_GRADE].tolist()]
        places += [(at, BEND, "") for at in starts[1:][bends].tolist()]
        places += [(self.place_of(feeder), JUNCTION, feeder.pipe.id) for feeder in self.feeders]
        places += [(at, STATION, "") for at in (interval * np.arange(1, self.length // interval + 1)).tolist()]
        groups: list[list[tuple[float, str, str]]] = []
        for place in sorted([*places, (self.length, END, "")], key=lambda place: place[0]):
            if groups and place[0] - groups[-1][0][0] <= SAME_PLACE:
                groups[-1].append(place)
            else:
                groups.append([place])
        if len(groups) == 1:
            groups.append([(self.length, END, "")])
        at = np.array([0.0, *(group[0][0] for group in groups[1:-1]), self.length])
        columns = [at, *(np.interp(at, self.chainage, axis) for axis in vertices.T), np.interp(at, *self.ground.T)]
        columns.append(100 * grades[np.searchsorted(starts, at + SAME_PLACE, side="right") - 1])
        marks = [tuple(dict.fromkeys(mark for _, mark, _ in group)) for group in groups]
        meets = [tuple(name for *_, name in group if name) for group in groups]
        return list(map(Stake, *(column.tolist() for column in columns), marks, meets))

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


def courses_of(network: Network) -> list[Course]:
    """In the network's order, which is that of installation."""
    mouths, feeders = {}, defaultdict(list)
    for junction in junctions(network):
        mouths[junction.pipe.id] = junction
        feeders[junction.receiver.id].append(junction)
    outlets = {outlet.id for outlet in network.outlets}
    return [
        Course(pipe, pipe.drains_to in outlets, mouths.get(pipe.id), tuple(feeders[pipe.id])) for pipe in network.pipes
    ]


def outfall_level(network: Network, outlet: Outlet) -> float:
    """The invert of the lowest pipe at an outlet. It may lie well above the outlet's own, which is only a limit."""
    return min((float(p.vertices[-1, 2]) for p in network.pipes if p.drains_to == outlet.id), default=np.nan)


def whole_runs(courses: list[Course]) -> list[list[Course]]:
    """Pipes that continue each other, as a main does where its size changes, each run from its downstream end."""
    above = {course.pipe.drains_to: course for course in courses if course.mouth and course.mouth.in_line}
    continuing = set(above.values())
    runs, seen = [], set()
    # A pipe in a closed loop continues another, but must still be shown.
    for course in sorted(courses, key=lambda course: course in continuing):
        run, piece = [], course
        while piece not in seen:
            seen.add(piece)
            run.append(piece)
            piece = above.get(piece.pipe.id, piece)
        if run:
            runs.append(run)
    return runs


def count_runs(network: Network) -> Counter[Kind]:
    """How many mains, laterals and interceptors there are. Each counts once, however often its pipe changes."""
    return Counter(run[0].pipe.kind for run in whole_runs(courses_of(network)))
