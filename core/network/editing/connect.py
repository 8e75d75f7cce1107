"""Joining drawn lines into trees that drain to the outlets.

The trees grow from the outlets. Each step takes the likeliest contact between a loose line and what is already
connected, so the direction of flow follows from the drawing, whichever way each line was digitised.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats
from ...site.model import Outlet
from ...site.terrain import Terrain
from ..limits import JOINT, MAX_TURN
from ..lines import as_shapes, chainage, part
from ..model import Kind, Route
from .basis import SNAP
from .snapping import opened, snapped

OVERSHOOT = 3.0  # times the snapping distance, along a line that crosses at a slant
LIKELY_GAP = 25.0  # metres: a loose end this near to the network was probably meant to join it


@dataclass(frozen=True)
class DeadEnd:
    """Where a tree that reaches no outlet would most likely leave. `gap` is to the nearest outlet or connected pipe."""

    id: str
    line: int
    x: float
    y: float
    gap: float


@dataclass(frozen=True, eq=False)
class Connections:
    """`stranded` routes are numbered on from `routes`, and lead to `dead_ends`. `sources` gives the line of each."""

    routes: list[Route]
    stranded: list[Route]
    sources: list[int]
    dead_ends: list[DeadEnd]
    moved: list[int]  # Lines with an end that was snapped.
    loops: list[int]  # Lines whose upper end was drawn back from another pipe.


class _Contact(NamedTuple):
    """A place at which `line` could drain into `target`, which is a line or an outlet."""

    line: int
    at: float
    target: int | str
    is_end: bool
    target_at: float = 0.0
    gap: float = 0.0


class _Rank(NamedTuple):
    """The least is the likeliest: known joints, then mains before laterals, ends before sides, and the lower end."""

    is_new: bool
    main_into_lateral: bool
    is_lateral: bool
    at_its_mouth: bool
    into_lateral: bool
    is_side: bool
    ground: float
    gap: float


def connect_lines(
    lines: Sequence[Floats],
    kinds: Sequence[Kind | None],
    outlets: Sequence[Outlet],
    terrain: Terrain,
    snap: float = SNAP,
    known: Sequence[tuple[str, str]] = (),
) -> Connections:
    """`lines` are arrays of x and y, each with some length. A kind of None is worked out from what the line receives.

    `known` gives each line's id and that of its former receiver; such a joint holds for as long as the two still meet.
    """
    if not len(lines):
        return Connections([], [], [], [], [], [])
    flat = [np.asarray(line, dtype=float)[:, :2] for line in lines]
    growth = _Growth(flat, kinds, outlets, terrain, snap, known)
    growth.spread([outlet.id for outlet in outlets])
    reaching = len(growth.routes)
    dead_ends = list(growth.strand())
    routes, loops = opened(_with_kinds(growth.routes, [kinds[line] for line in growth.sources]), snap)
    sources = growth.sources
    return Connections(
        routes=routes[:reaching],
        stranded=routes[reaching:],
        sources=sources,
        dead_ends=dead_ends,
        moved=sorted(growth.moved),
        loops=[sources[at] for at in loops],
    )


class _Growth:
    def __init__(
        self,
        lines: list[Floats],
        kinds: Sequence[Kind | None],
        outlets: Sequence[Outlet],
        terrain: Terrain,
        snap: float,
        known: Sequence[tuple[str, str]],
    ) -> None:
        self.lines = lines
        self.kinds = kinds
        self.terrain = terrain
        self.snap = snap
        self.known = known
        self.shapes = as_shapes(lines)
        self.lengths = shapely.length(self.shapes)
        self.points = {outlet.id: shapely.Point(outlet.x, outlet.y) for outlet in outlets}
        self.onto: defaultdict[int | str, list[_Contact]] = defaultdict(list)
        for contact in (*self._line_contacts(), *self._outlet_contacts()):
            self.onto[contact.target].append(contact)
        self.mouth: dict[int, float] = {}
        self.pieces: dict[int, list[int]] = {}  # The routes that each connected line became.
        self.routes: list[Route] = []
        self.sources: list[int] = []
        self.moved: set[int] = set()

    def _line_contacts(self) -> Iterator[_Contact]:
        first, second = shapely.STRtree(self.shapes).query(self.shapes, "dwithin", self.snap)
        for line, other in zip(first.tolist(), second.tolist(), strict=True):
            if line == other:
                continue
            shape = self.shapes[line]
            target = self.shapes[other]
            length = self.lengths[line]
            ends = shapely.points(self.lines[line][[0, -1]])
            gaps = shapely.distance(ends, target)
            crossed = shapely.points(shapely.get_coordinates(shapely.intersection(shape, target)))
            crossings = shapely.line_locate_point(shape, crossed)
            near = np.flatnonzero(gaps <= self.snap) if length > 2 * self.snap else [gaps.argmin()]
            for end in near:
                at = end * length
                point = ends[end]
                if gaps[end] > 1e-3 and (np.abs(crossings - at) <= min(OVERSHOOT * self.snap, length / 2)).any():
                    nearest = np.abs(crossings - at).argmin()
                    at = crossings[nearest]
                    point = crossed[nearest]
                yield _Contact(line, at, other, is_end=True, target_at=target.project(point), gap=gaps[end])
            if not (gaps <= self.snap).any() and self.kinds[other] is not Kind.LATERAL:
                # The line crosses a main, or one ends on its side.
                tips = shapely.points(self.lines[other][[0, -1]])
                for point in crossed if len(crossed) else tips[shapely.dwithin(tips, shape, self.snap)]:
                    yield _Contact(line, shape.project(point), other, is_end=False, target_at=target.project(point))

    def _outlet_contacts(self) -> Iterator[_Contact]:
        for name, point in self.points.items():
            for line in np.flatnonzero(shapely.dwithin(self.shapes, point, self.snap)).tolist():
                gap = shapely.distance(shapely.points(self.lines[line][[0, -1]]), point).min()
                yield _Contact(line, self.shapes[line].project(point), name, is_end=gap <= self.snap, gap=gap)

    def _is_known(self, contact: _Contact) -> bool:
        if not (self.known and contact.is_end and contact.gap <= JOINT):
            return False
        name = contact.target if isinstance(contact.target, str) else self.known[contact.target][0]
        return bool(name) and self.known[contact.line][1] == name

    def _rank(self, contact: _Contact) -> _Rank:
        is_lateral = self.kinds[contact.line] is Kind.LATERAL
        into_lateral = at_its_mouth = False
        if not isinstance(contact.target, str):
            into_lateral = self.kinds[contact.target] is Kind.LATERAL
            # Two laterals that face each other across a main both belong to the main.
            reach = self.snap if contact.gap > JOINT else JOINT
            at_its_mouth = abs(contact.target_at - self.mouth[contact.target]) <= reach
        place = self.shapes[contact.line].interpolate(contact.at)
        ground = np.nan_to_num(self.terrain.height(place.x, place.y)[0], nan=-1e9)
        return _Rank(
            is_new=not self._is_known(contact),
            main_into_lateral=into_lateral and not is_lateral,
            is_lateral=is_lateral,
            at_its_mouth=at_its_mouth,
            into_lateral=into_lateral,
            is_side=not contact.is_end,
            ground=round(float(ground), 2),
            gap=contact.gap,
        )

    def spread(self, roots: Sequence[int | str]) -> None:
        waiting: list[tuple[_Rank, int, _Contact]] = []
        fresh = list(roots)
        order = count()
        while fresh or waiting:
            while fresh:
                for contact in self.onto[fresh.pop()]:
                    if contact.line not in self.mouth:
                        heapq.heappush(waiting, (self._rank(contact), next(order), contact))
            if waiting and (contact := heapq.heappop(waiting)[-1]).line not in self.mouth:
                self._attach(contact)
                fresh.append(contact.line)

    def _attach(self, contact: _Contact) -> None:
        """A line that is met on its side becomes two routes. An overshoot is cut off."""
        line = self.lines[contact.line]
        length = self.lengths[contact.line]
        sides = [(contact.at, line), (length - contact.at, line[::-1])]
        sides.sort(key=lambda side: -side[0])
        target: int | str
        if isinstance(contact.target, str):
            target = contact.target
            receiver = self.points[contact.target]
        else:
            place = self.shapes[contact.target].interpolate(contact.target_at)
            choices = [(shapely.linestrings(self.routes[at].xy), at) for at in self.pieces[contact.target]]
            receiver, target = min(choices, key=lambda choice: choice[0].distance(place))
        self.mouth[contact.line] = contact.at
        self.pieces[contact.line] = []
        if contact.is_end or min(contact.at, length - contact.at) <= self.snap:
            del sides[1]
        for kept, points in sides:
            xy = points if kept > length - 1e-3 else part(points, 0.0, kept)
            if not self._is_known(contact):
                xy = snapped(xy, receiver, OVERSHOOT * self.snap)
            self.pieces[contact.line].append(len(self.routes))
            self.routes.append(Route(self.kinds[contact.line] or Kind.LATERAL, xy, target))
            self.sources.append(contact.line)
        if contact.is_end and contact.gap > JOINT:
            self.moved.add(contact.line)

    def strand(self) -> Iterator[DeadEnd]:
        """Grow a tree from the likeliest mouth of each group of lines that is left."""
        left = [line for line in range(len(self.lines)) if line not in self.mouth]
        if not left:
            return
        tips = np.concatenate([self.lines[line][[0, -1]] for line in left])
        reached = shapely.STRtree([*self.points.values(), *self.shapes[list(self.mouth)]])
        gaps = np.full(len(tips), np.inf)
        (found, _), distances = reached.query_nearest(shapely.points(tips), return_distance=True, all_matches=False)
        gaps[found] = distances
        ground = np.nan_to_num(self.terrain.height(*tips.T), nan=np.inf)
        received = [sum(contact.is_end for contact in self.onto[line]) for line in left]
        minor = [
            self.kinds[line] is Kind.LATERAL or (not self.kinds[line] and n < 2)
            for line, n in zip(left, received, strict=True)
        ]
        for tip in np.lexsort((ground, np.minimum(gaps, LIKELY_GAP), np.repeat(minor, 2))).tolist():
            if (line := left[tip // 2]) not in self.mouth:
                name = f"dead end {line}"
                self.points[name] = shapely.Point(tips[tip])
                self._attach(_Contact(line, tip % 2 * self.lengths[line], name, is_end=True))
                self.spread([line])
                yield DeadEnd(name, line, float(tips[tip, 0]), float(tips[tip, 1]), float(gaps[tip]))


def _with_kinds(routes: list[Route], given: Sequence[Kind | None]) -> list[Route]:
    """A line of no given kind is a main if it receives anything but a lateral that carries straight on."""
    routes = list(routes)
    collects = set()
    for index in reversed(range(len(routes))):
        if given[index] is None and index in collects:
            routes[index] = replace(routes[index], kind=Kind.MAIN)
        route = routes[index]
        if not isinstance(route.drains_to, str) and not _carries_on(route, routes[route.drains_to]):
            collects.add(route.drains_to)
    return routes


def _carries_on(upper: Route, lower: Route) -> bool:
    if upper.kind is not Kind.LATERAL or np.hypot(*(upper.xy[-1] - lower.xy[0])) > JOINT:
        return False
    before = upper.xy[-1] - upper.xy[-2]
    after = lower.xy[1] - lower.xy[0]
    straightest = chainage(upper.xy[-2:])[-1] * chainage(lower.xy[:2])[-1]
    return bool(before @ after >= straightest * np.cos(np.radians(MAX_TURN[Kind.LATERAL][0])))
