"""Grading only what an edit can affect, so that it takes as long on a large field as on a small one.

First the changed laterals are tried on their mains as those lie. If a main must go down or grow, the pipes from there
to the outlet are graded too, and a short stub stands in for each other pipe that joins them. The result counts only if
it has no problem: a problem is always the verdict of a whole grading.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats
from ...site.demand import CELL, Demand
from ...site.model import Outlet
from ..catalogue import full_flow
from ..editing.additions import is_on_a_line
from ..editing.drawn_line import DrawnLine
from ..editing.hand_drawn import with_notes
from ..grading.assembly import FormerPipe
from ..grading.corridor import A_LITTLE_SHALLOW
from ..grading.service import nearest_points
from ..limits import JOINT
from ..lines import Segments, as_shapes, levels_at, part, points_at
from ..model import Fixed, Intake, Kind, Network, Pipe, Route, Structure
from ..rules.inspection import JUNCTION_TOLERANCE
from .board import Board
from .edits import Edit
from .strokes import crossings

STUB = 1.0  # metres
FEW = 4  # More changed lines than this seldom leave their main as it is.
WIDENINGS = 3


def graded_nearby(board: Board, edit: Edit) -> Network | None:
    """None where only a whole grading will do."""
    area = _Affected(board, edit)
    if not area.is_plain():
        return None
    scope = area.laterals_with_changes()
    if area.may_leave_mains(scope) and (network := area.graded(scope)) and area.is_carried(network):
        return network
    scope |= area.way_down
    for _ in range(WIDENINGS):
        if not (network := area.graded(scope)):
            return None
        if not (misfits := _misfits(network, board)):
            return network
        scope |= misfits | {pipe.id for pipe in board.laterals_above(misfits)}
    return None


class _Affected:
    def __init__(self, board: Board, edit: Edit) -> None:
        self.board = board
        self.changed = {line.id: line for line in edit.changed}
        self.deleted = edit.deleted
        self.outlets = board.outlets | {outlet.id: outlet for outlet in edit.outlets}
        self.moved = [line for line in edit.changed if line.edited]
        receivers = [line.drains_to for line in edit.changed] + [board.pipes[name].drains_to for name in edit.deleted]
        self.way_down = {pipe.id for name in set(receivers) for pipe in board.below(name)} - edit.deleted

    def line(self, name: str) -> DrawnLine:
        return self.changed.get(name) or self.board.line(name)

    def staying_feeders(self, name: str) -> list[Pipe]:
        return [pipe for pipe in self.board.feeders.get(name, ()) if pipe.id not in self.deleted]

    def is_plain(self) -> bool:
        """Whether all joints are known, and no problem can come or go elsewhere."""
        board = self.board
        concerned = {*self.changed, *self.deleted, *self.way_down}
        concerned |= {pipe.id for name in self.changed for pipe in board.feeders.get(name, ())}
        if any(
            problem.pipe in concerned or self._may_cross(problem.x, problem.y) for problem in board.network.problems
        ):
            return False
        if any(self.staying_feeders(name) or name not in board.reaching for name in self.deleted):
            return False
        if any(
            line.drains_to not in board.reaching and line.drains_to not in self.outlets
            for line in self.changed.values()
        ):
            return False
        return all(map(self._meets_only_its_own, self.moved))

    def _may_cross(self, x: float, y: float) -> bool:
        return any(
            pipe.id in self.changed or pipe.id in self.deleted for pipe in self.board.near(shapely.Point(x, y), JOINT)
        )

    def _meets_only_its_own(self, line: DrawnLine) -> bool:
        board = self.board
        shape = shapely.linestrings(line.xy)
        if any(pipe.id not in board.reaching for pipe in board.near(shape, board.basis.snap)):
            return False
        if any(shape.distance(shapely.Point(pipe.vertices[-1, :2])) > JOINT for pipe in self.staying_feeders(line.id)):
            return False
        return all(pipe.id in self.changed or pipe.id in self.deleted for _, pipe in crossings(board, line.xy))

    def laterals_with_changes(self) -> set[str]:
        """The changed lines, and all pieces and spurs of the laterals that they belong to."""
        board = self.board
        scope = set(self.changed) | {name for name in self.way_down if board.pipes[name].kind is Kind.LATERAL}
        return (scope | {pipe.id for pipe in board.laterals_above(scope)}) - self.deleted

    def may_leave_mains(self, scope: set[str]) -> bool:
        """Whether the lines are a few laterals, and their mains lie deep enough for them already."""
        board = self.board
        lines = [self.line(name) for name in scope]
        if len(self.changed) > FEW or any(line.kind is not Kind.LATERAL for line in lines):
            return False
        if any(pipe.id not in scope for name in scope for pipe in self.staying_feeders(name)):
            return False
        for line in lines:
            if line.id in self.changed and line.drains_to in board.pipes:
                mouth = board.snap_on_pipe(line.drains_to, *line.xy[-1])
                wanted = board.wanted_level(line.route(Kind.LATERAL, line.xy, "", board.basis.settings))
                if wanted < mouth.level - A_LITTLE_SHALLOW:
                    return False
        return True

    def is_carried(self, network: Network) -> bool:
        """Whether the mains that were left as they lie are large enough."""
        pipes = {pipe.id: pipe for pipe in network.pipes}
        for name in self.way_down & pipes.keys():
            pipe = pipes[name]
            flattest = (-np.diff(pipe.vertices[:, 2]) / np.diff(pipe.chainage)).min()
            if pipe.flow_lps > max(float(full_flow(pipe.size, flattest)), self.board.pipes[name].flow_lps):
                return False
        return not _misfits(network, self.board)

    def graded(self, scope: set[str]) -> Network | None:
        """The network with these pipes graded anew. None if they have a problem."""
        board = self.board
        if any(problem.pipe in scope for problem in board.network.problems):
            return None
        lines = [self.line(name) for name in sorted(scope)]
        stubs = [pipe for line in lines for pipe in self.staying_feeders(line.id) if pipe.id not in scope]
        place = {line.id: at for at, line in enumerate(lines)}
        outlets = {line.drains_to: self.outlets[line.drains_to] for line in lines if line.drains_to in self.outlets}
        stand_ins = {}
        routes = []
        for line in lines:
            target: int | str = place.get(line.drains_to, line.drains_to)
            if target in board.pipes:
                mouth = board.snap_on_pipe(line.drains_to, *line.xy[-1])
                target = f"below {line.id}"
                outlets[target] = board.way_out(mouth, target, mouth.level)
                stand_ins[target] = line.drains_to
            routes.append(line.route(line.kind or Kind.LATERAL, line.xy, target, board.basis.settings))
        routes += [_stub(pipe, place[pipe.drains_to]) for pipe in stubs]
        names = [*place, *(pipe.id for pipe in stubs)]
        former = [FormerPipe(name, route.kind, route.xy) for name, route in zip(names, routes, strict=True)]

        built = Network((), ())
        if routes:
            window, intake = self._water(lines, stubs)
            basis = replace(board.basis.for_a_part, demand=window)
            built = basis.build(routes, list(outlets.values()), [*former, *self._last_numbered], intake=intake)
        kept = {pipe.id for pipe in stubs}
        if any(problem.pipe not in kept and problem.rule != "connection" for problem in built.problems):
            return None
        return self._merged(built, lines, kept, stand_ins) if kept <= {pipe.id for pipe in built.pipes} else None

    @cached_property
    def _last_numbered(self) -> list[FormerPipe]:
        """New pieces are numbered on from these, which lie nowhere."""
        last: dict[str, str] = {}
        for name in (*self.board.pipes, *self.changed):
            if name[1:].isdecimal() and int(name[1:]) >= int(last.get(name[0], name)[1:]):
                last[name[0]] = name
        return [FormerPipe(name, Kind.LATERAL, np.array([[-1e9, 0.0], [-1e9, 1.0]])) for name in last.values()]

    def _water(self, lines: Sequence[DrawnLine], stubs: Sequence[Pipe]) -> tuple[Demand, Intake]:
        """All that enters the lines, and the soils round them without their own recharge.

        Only a line that was moved has its land shared out again. Any other takes what it took before.
        """
        window = _window(self.board.basis.demand, [line.xy for line in self.moved] or [lines[0].xy[-1:]])
        scope = {line.id for line in lines}
        inlets = [(each.x, each.y, each.flow_lps) for each in self._inlets() if each.pipe in scope]
        entering = [
            self._from_land(window),
            np.reshape(inlets, (-1, 3)),
            np.reshape([(*_stub_line(pipe)[0], pipe.flow_lps) for pipe in stubs], (-1, 3)),
            *(_spread(line.xy, line.intercepted_lps if line.edited else self._own_flow(line.id)) for line in lines),
        ]
        x, y, lps = np.concatenate(entering).T
        return replace(window, recharge=np.zeros_like(window.recharge)), Intake(x, y, lps)

    def _own_flow(self, name: str) -> float:
        """What a pipe took from the ground before the edit."""
        board = self.board
        brought = sum(pipe.flow_lps for pipe in board.feeders.get(name, ()))
        brought += sum(each.flow_lps for each in self._all_inlets if each.pipe == name)
        return max(board.pipes[name].flow_lps - brought, 0.0)

    def _from_land(self, window: Demand) -> Floats:
        """Rows of x, y and l/s, for the cells that are nearer to a moved line than to any other."""
        own = [line.xy for line in self.moved if not line.sealed]
        if not own:
            return np.empty((0, 3))
        x, y = window.centres()
        moved = {line.id for line in self.moved} | self.deleted
        near = self.board.near(shapely.box(x[0], y[0], x[-1], y[-1]), 0.0)
        segments = Segments(
            [*own, *(pipe.vertices[:, :2] for pipe in near if pipe.perforated and pipe.id not in moved)]
        )
        nearest = nearest_points(segments, window)
        taken = (segments.line[nearest.segment] < len(own)) & nearest.drained(window)
        return np.column_stack(
            [*segments.at(nearest.segment[taken], nearest.along[taken]), nearest.recharge_lps(window)[taken]]
        )

    @cached_property
    def _all_inlets(self) -> list[Structure]:
        return [each for each in self.board.network.structures if each.type.brings_water]

    def _inlets(self) -> Iterator[Structure]:
        """Those that still stand on their pipes."""
        moved = {line.id: shapely.linestrings(line.xy) for line in self.moved}
        for inlet in self._all_inlets:
            cut_off = inlet.pipe in moved and moved[inlet.pipe].distance(shapely.Point(inlet.x, inlet.y)) > JOINT
            if not (cut_off or inlet.pipe in self.deleted):
                yield inlet

    def _merged(
        self, built: Network, lines: Sequence[DrawnLine], stubs: set[str], stand_ins: dict[str, str]
    ) -> Network:
        board = self.board
        before = board.network
        gone = self.deleted | {line.id for line in lines}
        pipes = {name: pipe for name, pipe in board.pipes.items() if name not in gone}
        fresh = with_notes((pipe for pipe in built.pipes if pipe.id not in stubs), lines)
        for pipe in fresh:
            pipes[pipe.id] = replace(pipe, drains_to=stand_ins.get(pipe.drains_to, pipe.drains_to))
        for stub in (pipe for pipe in built.pipes if pipe.id in stubs):
            if pipes[stub.id].drains_to != stub.drains_to:
                pipes[stub.id] = replace(pipes[stub.id], drains_to=stub.drains_to)

        more: defaultdict[str, float] = defaultdict(float)
        for pipe in fresh:
            more[stand_ins.get(pipe.drains_to, "")] += pipe.flow_lps
        for pipe in (board.pipes[name] for name in gone if name in board.pipes):
            if pipe.drains_to not in gone:
                more[pipe.drains_to] -= pipe.flow_lps
        for name, lps in more.items():
            for pipe in board.below(name):
                pipes[pipe.id] = replace(pipes[pipe.id], flow_lps=max(pipes[pipe.id].flow_lps + lps, 0.0))

        ordered = _from_the_outlets_up(list(pipes.values()))
        structures = [each for each in before.structures if each.pipe not in gone and not each.type.brings_water]
        taken = {each.id for each in structures}
        structures += [each for each in built.structures if each.pipe not in stubs and each.id not in taken]
        structures += [each if each.pipe not in gone else _on_nearest(each, fresh) for each in self._inlets()]
        return replace(
            before,
            pipes=ordered,
            outlets=tuple(_with_flows(self.outlets, ordered)),
            structures=tuple(structures),
            advice=tuple(each for each in before.advice if each.pipe in pipes and each.pipe not in self.changed),
        )


def _stub_line(pipe: Pipe) -> Floats:
    return part(pipe.vertices[:, :2], max(pipe.length - STUB, 0.0), pipe.length)


def _stub(pipe: Pipe, receiver: int) -> Route:
    """The last metre of a pipe, held where it is."""
    depth = float(pipe.ground[-1, 1] - pipe.vertices[-1, 2] - pipe.size.inside_mm / 2000)
    return Route(pipe.kind, _stub_line(pipe), receiver, depth, sealed=True, fixed=Fixed(pipe.size.name, depth))


def _spread(xy: Floats, lps: float) -> Floats:
    """Rows of x, y and l/s, evenly along a line."""
    shares = np.arange(0.05, 1.0, 0.1)
    points = points_at(xy, shares * shapely.linestrings(xy).length)
    return np.column_stack([points, np.full(len(shares), lps / len(shares))])


def _window(demand: Demand, lines: Sequence[Floats]) -> Demand:
    """The cells whose water can reach these lines, within a rim that has no soil."""
    points = np.concatenate(lines)
    margin = demand.spacing.max() + 2 * CELL
    rows, columns = demand.cell_at(*np.array([points.min(axis=0) - margin, points.max(axis=0) + margin]).T)
    cells = slice(rows[0], rows[1] + 1), slice(columns[0], columns[1] + 1)
    return replace(
        demand,
        west=demand.west + (columns[0] - 1) * CELL,
        south=demand.south + (rows[0] - 1) * CELL,
        unit=np.pad(demand.unit[cells], 1, constant_values=-1),
        wanted=np.pad(demand.wanted[cells], 1),
    )


def _misfits(network: Network, board: Board) -> set[str]:
    """The pipes that arrive too low for their receiver, or are larger than it, where either of the two is new."""
    pipes = {pipe.id: pipe for pipe in network.pipes}
    fresh = {
        name
        for name, pipe in pipes.items()
        if name not in board.pipes or pipe.vertices is not board.pipes[name].vertices
    }
    feeders = [
        pipe for pipe in network.pipes if pipe.drains_to in pipes and (pipe.id in fresh) != (pipe.drains_to in fresh)
    ]
    if not feeders:
        return set()
    levels = levels_at([pipes[pipe.drains_to].vertices for pipe in feeders], [pipe.vertices[-1] for pipe in feeders])
    return {
        pipe.id
        for pipe, level in zip(feeders, levels, strict=True)
        if pipe.size.inside_mm > pipes[pipe.drains_to].size.inside_mm
        or (pipe.vertices[-1, 2] < level - JUNCTION_TOLERANCE and pipe.id not in network.freed)
    }


def _from_the_outlets_up(pipes: Sequence[Pipe]) -> tuple[Pipe, ...]:
    names = {pipe.id for pipe in pipes}
    feeders = defaultdict(list)
    for pipe in pipes:
        feeders[pipe.drains_to if pipe.drains_to in names else ""].append(pipe)
    ordered = list(feeders[""])
    for pipe in ordered:
        ordered += feeders.get(pipe.id, ())
    return tuple(ordered)


def _with_flows(outlets: dict[str, Outlet], pipes: Sequence[Pipe]) -> Iterator[Outlet]:
    """An outfall or a tie-in goes with its pipe."""
    flows: defaultdict[str, float] = defaultdict(float)
    for pipe in pipes:
        flows[pipe.drains_to] += pipe.flow_lps
    for name, outlet in outlets.items():
        if name in flows or not is_on_a_line(outlet):
            yield replace(outlet, flow_lps=flows.get(name, 0.0))


def _on_nearest(structure: Structure, pipes: Sequence[Pipe]) -> Structure:
    gaps = shapely.distance(as_shapes([pipe.vertices for pipe in pipes]), shapely.Point(structure.x, structure.y))
    return replace(structure, pipe=pipes[gaps.argmin()].id)
