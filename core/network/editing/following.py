"""When a main has been moved, the pipes that drained into it follow: each is lengthened or cut to meet it again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats
from ...site.model import Outlet
from ..limits import JOINT
from ..lines import as_shapes, chainage, part
from ..model import Kind
from ..rules.advice import some_of
from .drawn_line import DrawnLine

FURTHEST_MOVE = 150.0  # metres along a follower
PAST_THE_HEAD = 20.0  # metres that a main is carried on to meet a lateral that would just miss it
LONGEST_TAIL = 20.0  # metres that a lateral may lose to a main which is not its own
SHORTEST_FOLLOWER = 5.0  # Less is a stub.


def follow_mains(
    lines: Sequence[DrawnLine], outlets: Sequence[Outlet], snap: float
) -> tuple[list[DrawnLine], list[str]]:
    """The lines as they then lie, and what to tell the designer. A lateral that was itself edited is left alone."""
    if all(line.edited for line in lines) or not any(line.edited and line.kind is not Kind.LATERAL for line in lines):
        return list(lines), []
    plan = _Plan(lines, outlets, snap)
    plan.link_moved_mains()
    for laterals in (False, True):  # A branch that is cut back can leave its own laterals loose.
        loose = plan.loose(laterals)
        for index in loose:
            plan.follow(index, set(loose))
    plan.take_over_crossed()
    texts = (
        (plan.followed, "Pipes were lengthened or shortened to meet a main that was moved"),
        (plan.linked, "Mains were carried on to the pipe or outlet that they drained into"),
        (plan.passed, "Pipes that a moved main has left wholly on its far side were taken out"),
    )
    warnings = [f"{text}: {some_of([lines[at].title for at in sorted(each)])}." for each, text in texts if each]
    return list(plan.lines.values()), warnings


class _Hit(NamedTuple):
    """How far along a line it first meets a main, and which."""

    distance: float
    main: int


class _Plan:
    def __init__(self, lines: Sequence[DrawnLine], outlets: Sequence[Outlet], snap: float) -> None:
        self.lines = dict(enumerate(lines))
        self.snap = snap
        self.shapes = dict(enumerate(as_shapes([line.xy for line in lines])))
        self.outlets = {outlet.id: shapely.Point(outlet.x, outlet.y) for outlet in outlets}
        self.index = {line.id: at for at, line in reversed(self.lines.items()) if line.id}
        self.followed: set[int] = set()
        self.linked: set[int] = set()
        self.passed: set[int] = set()

    def loose(self, laterals: bool) -> list[int]:
        """Unedited pipes whose receiver is no longer at their mouth."""
        return [at for at, line in self.lines.items() if (line.kind is Kind.LATERAL) == laterals and self._is_loose(at)]

    def _is_loose(self, at: int) -> bool:
        line = self.lines[at]
        receiver = self._receiver(at)
        if line.edited or not line.drains_to or line.drains_to in self.outlets:
            return False
        mouth = shapely.Point(line.xy[-1])
        if receiver is not None:
            if self.lines[receiver].kind is Kind.LATERAL or self.shapes[receiver].distance(mouth) <= JOINT:
                return False
            if self.shapes[receiver].crosses(self.shapes[at]):
                return True
        # It may now end on another piece of a main that was split or drawn anew.
        others = [self.shapes[main] for main in self._mains() if self.lines[main].edited and main != at]
        return not shapely.dwithin(others, mouth, JOINT).any()

    def link_moved_mains(self) -> None:
        """A main that was moved as a whole has left its own outlet too. One that was only cut short stays so."""
        for at in dict.fromkeys(map(self._receiver, self.loose(laterals=True))):
            seen = set()
            while at is not None and at not in seen and self.lines[at].edited:
                seen.add(at)
                mouth = shapely.Point(self.lines[at].xy[-1])
                others = [*self.outlets.values(), *(self.shapes[main] for main in self._mains() if main != at)]
                if not shapely.dwithin(others, mouth, self.snap).any():
                    self._rejoin(at)
                at = self._receiver(at)

    def follow(self, at: int, loose: set[int]) -> None:
        if self.lines[at].kind is not Kind.LATERAL:
            self._rejoin(at)
            return
        run = self._run(at)
        xy = np.concatenate([*(self.lines[piece].xy[:-1] for piece in run), self.lines[at].xy[-1:]])
        mains = {main: self._with_reach(main) for main in self._mains() if self.lines[main].edited}
        crossing = _first_hit(xy, {main: self.shapes[main] for main in mains}) or _first_hit(xy, mains)
        ahead = _first_hit(_ray(xy), {main: mains.get(main, self.shapes[main]) for main in self._mains()})
        behind = _first_hit(_ray(xy[::-1]), mains)
        own = self._receiver(at)
        if crossing and crossing.distance >= SHORTEST_FOLLOWER:
            self._cut(run, *crossing)
        elif crossing or (behind and own in (None, behind.main) and not (ahead and ahead.distance < behind.distance)):
            self._take_out(run)
        elif ahead and self._is_clear(part(_ray(xy), JOINT, ahead.distance - JOINT), {*loose, *run}):
            self._lengthen(at, *ahead)

    def take_over_crossed(self) -> None:
        """Another main's lateral ends on a moved one that now crosses it just above its mouth."""
        moved = {at: self.shapes[at] for at in self._mains() if self.lines[at].edited and self.lines[at].drains_to}
        for at, line in list(self.lines.items()):
            if not moved or line.kind is not Kind.LATERAL or line.edited:
                continue
            hit = _first_hit(line.xy, moved)
            if (
                hit
                and hit.distance >= SHORTEST_FOLLOWER
                and JOINT < self.shapes[at].length - hit.distance <= LONGEST_TAIL
            ):
                self._cut([at], *hit)

    def _rejoin(self, at: int) -> None:
        """For a main: to the head of the piece that it ran into, or straight on, or else by the shortest way."""
        line = self.lines[at]
        receiver = self._receiver(at)
        if receiver is not None:
            target = {receiver: self.shapes[receiver]}
        elif line.drains_to in self.outlets:
            target = {}
        else:
            target = {main: self.shapes[main] for main in self._mains() if self.lines[main].edited and main != at}
        if receiver is not None and self._continued(at, receiver):
            self._redraw(at, np.vstack([line.xy[:-1], self.lines[receiver].xy[0]]))
            self.followed.add(at)
        elif (crossing := _first_hit(line.xy, target)) and crossing.distance >= SHORTEST_FOLLOWER:
            self._cut([at], *crossing)
        elif ahead := _first_hit(_ray(line.xy), target):
            self._lengthen(at, *ahead)
        elif (goal := self.outlets.get(line.drains_to) if receiver is None else target[receiver]) is not None:
            link = shapely.shortest_line(shapely.Point(line.xy[-1]), goal)
            if link.length <= FURTHEST_MOVE:
                self._redraw(at, np.vstack([line.xy, link.coords[1]]))
                self.linked.add(at)

    def _continued(self, at: int, receiver: int) -> bool:
        """Whether a main seems to have been the next piece of its receiver: its mouth lies off that one's head."""
        line = self.lines[at]
        mouth = shapely.Point(line.xy[-1])
        if line.kind is not self.lines[receiver].kind or self._continuing(receiver) is not None:
            return False
        to_head = mouth.distance(shapely.Point(self.lines[receiver].xy[0]))
        return bool(to_head <= min(max(2 * self.shapes[receiver].distance(mouth), PAST_THE_HEAD), FURTHEST_MOVE))

    def _cut(self, run: list[int], distance: float, main: int) -> None:
        """`distance` is from the head of the run."""
        for number, at in enumerate(run):
            length = self.shapes[at].length
            if distance <= length + 1.0 or at == run[-1]:
                xy = self.lines[at].xy
                self._end_on(at, part(np.vstack([xy, _ray(xy)[1]]), 0.0, distance), main)
                self._take_out(run[number + 1 :])
                return
            distance -= length

    def _lengthen(self, at: int, distance: float, main: int) -> None:
        xy = self.lines[at].xy
        self._end_on(at, np.vstack([xy[:-1], part(_ray(xy), 0.0, distance)[-1]]), main)

    def _end_on(self, at: int, xy: Floats, main: int) -> None:
        self._redraw(at, xy)
        self.lines[at] = replace(self.lines[at], drains_to=self.lines[main].id)
        if self.shapes[main].distance(shapely.Point(xy[-1])) > 1e-6:
            self._redraw(main, np.vstack([xy[-1], self.lines[main].xy[1:]]))
        self.followed.add(at)

    def _redraw(self, at: int, xy: Floats) -> None:
        self.lines[at] = replace(self.lines[at], xy=xy, edited=True)
        self.shapes[at] = shapely.linestrings(xy)

    def _take_out(self, pieces: list[int]) -> None:
        for at in pieces:
            del self.lines[at], self.shapes[at]
        self.passed.update(pieces)

    def _mains(self) -> list[int]:
        return [at for at, line in self.lines.items() if line.kind is not Kind.LATERAL]

    def _receiver(self, at: int) -> int | None:
        receiver = self.index.get(self.lines[at].drains_to)
        return receiver if receiver in self.lines else None

    def _continuing(self, at: int) -> int | None:
        """The pipe of the same kind that ends at this one's head."""
        line = self.lines[at]
        feeders = (other for other, each in self.lines.items() if line.id and each.drains_to == line.id)
        same = (other for other in feeders if self.lines[other].kind is line.kind)
        return next((other for other in same if np.hypot(*(self.lines[other].xy[-1] - line.xy[0])) <= JOINT), None)

    def _run(self, at: int) -> list[int]:
        """The pieces of a lateral, from its head down."""
        run = [at]
        while (upper := self._continuing(run[0])) is not None and upper not in run:
            run.insert(0, upper)
        return run

    def _with_reach(self, main: int) -> shapely.LineString:
        xy = self.lines[main].xy
        if not self.lines[main].drains_to or self._continuing(main) is not None:
            return self.shapes[main]
        return shapely.linestrings(np.vstack([_ray(xy[::-1], PAST_THE_HEAD)[1], xy[1:]]))

    def _is_clear(self, way: Floats, going: set[int]) -> bool:
        """Of pipes that stay where they are."""
        staying = [shape for at, shape in self.shapes.items() if at not in going]
        return chainage(way)[-1] < self.snap or not shapely.crosses(staying, shapely.linestrings(way)).any()


def _ray(xy: Floats, length: float = FURTHEST_MOVE) -> Floats:
    """Straight on from the last point."""
    step = xy[-1] - xy[-2]
    return np.array([xy[-1], xy[-1] + length * step / np.hypot(*step)])


def _first_hit(xy: Floats, targets: dict[int, shapely.LineString]) -> _Hit | None:
    line = shapely.linestrings(xy)
    points, owner = shapely.get_coordinates(shapely.intersection(line, list(targets.values())), return_index=True)
    if not len(points):
        return None
    along = shapely.line_locate_point(line, shapely.points(points))
    return _Hit(float(along.min()), list(targets)[owner[along.argmin()]])
