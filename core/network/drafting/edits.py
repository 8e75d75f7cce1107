"""What each action of a designer does to the lines, before they are graded."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats
from ...errors import InputError
from ...site.model import Block, Outlet
from ..editing.additions import outlet_on
from ..editing.drawn_line import DrawnLine, next_ids
from ..limits import JOINT
from ..model import Kind
from ..rules.advice import some_of
from .board import Board
from .ends import Run, carried_up, run_length, with_lengths
from .rows import SHORTEST_ROW
from .running import CLEAR_OF_PIPES
from .strokes import Stroke

SHORT_OF_A_PROBLEM = 1.0  # metres
_OF_THE_JOINT = ("connection", "junction", "size", "capacity")  # Rules that no cut at a row's head can mend.


@dataclass(frozen=True, eq=False)
class Edit:
    """Each changed line has its id and its kind. It runs down to the pipe or outlet that it names, if it names one."""

    changed: Sequence[DrawnLine] = ()
    deleted: frozenset[str] = frozenset()
    outlets: Sequence[Outlet] = ()  # New outfalls and tie-ins.
    remarks: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.changed or self.deleted)


def added(board: Board, kind: Kind, strokes: Sequence[Stroke], block: str = "") -> Edit:
    basis = board.basis
    taken = {*board.pipes, *board.outlets, *(each.id for each in board.network.structures)}
    lines, outlets = [], []
    for stroke, name in zip(strokes, next_ids(kind, taken), strict=False):
        mouth = stroke.mouth
        receiver = mouth.name if mouth else ""
        if mouth and mouth.line:
            outlets.append(outlet_on(mouth.line, mouth.x, mouth.y, taken, basis.site, basis.settings))
            receiver = outlets[-1].id
            taken.add(receiver)
        lines.append(DrawnLine(name, stroke.xy, kind, name, receiver, block=block))
    return Edit(lines, outlets=outlets)


def deleted(board: Board, names: Sequence[str]) -> Edit:
    spurs = [pipe.id for pipe in board.laterals_above(names) if pipe.id not in names]
    remarks = [f"The laterals that drained through them went too: {some_of(spurs)}."] if spurs else []
    gone = frozenset((*names, *spurs))
    planned = [each for each in board.network.structures if each.type.planned and each.pipe in gone]
    remarks += [f"{each.title} {each.id} went with its pipe." for each in planned]
    return Edit(deleted=gone, remarks=remarks)


def lengthened(board: Board, names: Sequence[str], metres: float) -> Edit:
    if math.isnan(metres) or not metres:
        raise InputError("Give the length to add to each lateral, or to take off.")
    runs = _runs(board, names)
    loose = [run[0].id for run in runs if metres > 0 and run[0].id not in board.reaching]
    runs = [run for run in runs if run[0].id not in loose]
    edit = _with_lengths(board, runs, [run_length(run) + metres for run in runs])
    if loose:
        edit = replace(edit, remarks=[*edit.remarks, f"These reach no outlet, so join them first: {some_of(loose)}."])
    return _unless_idle(edit)


def ended_at(board: Board, names: Sequence[str], xy: Floats) -> Edit:
    """Each where it first meets the line, going up from its mouth."""
    line = shapely.linestrings(xy)
    runs, lengths, missed = [], [], []
    for run in _runs(board, names):
        way = shapely.linestrings(carried_up(run, board.basis.settings.max_lateral_length))
        met = shapely.line_locate_point(way, shapely.points(shapely.get_coordinates(way.intersection(line))))
        if (met > JOINT).any() and (run[0].id in board.reaching or met.min() < run_length(run)):
            runs.append(run)
            lengths.append(float(met[met > JOINT].min()))
        else:
            missed.append(run[0].id)
    edit = _with_lengths(board, runs, lengths)
    remarks = [*edit.remarks, f"These do not run towards the line: {some_of(missed)}."] if missed else edit.remarks
    return _unless_idle(replace(edit, remarks=remarks))


def cleared(board: Board, block: Block) -> Edit:
    """Without a block's laterals, and with those of other blocks cut back to its edge."""
    own = [pipe.id for pipe in board.network.pipes if pipe.block == block.id]
    gone = deleted(board, own).deleted
    within = block.area.buffer(-CLEAR_OF_PIPES)
    heads = [
        pipe.id
        for pipe in board.near(within, 0.0)
        if pipe.block and pipe.id not in gone and within.contains(shapely.Point(pipe.vertices[0, :2]))
    ]
    runs = _runs(board, heads) if heads else []
    lengths = []
    for run in runs:
        line = shapely.linestrings(carried_up(run, 0.0))
        outside = shapely.points(shapely.get_coordinates(line.difference(block.area)))
        lengths.append(float(shapely.line_locate_point(line, outside).max(initial=0.0)))
    edit = _with_lengths(board, runs, lengths)
    return replace(edit, deleted=edit.deleted | gone)


def short_of_problems(board: Board, block: str) -> Edit:
    """The laterals of a block, cut back to below their problems."""
    keep: dict[str, float] = {}
    for problem in board.network.problems:
        pipe = board.pipes.get(problem.pipe)
        if pipe and pipe.block == block and problem.rule not in _OF_THE_JOINT:
            run = board.run_of(pipe.id)
            at = shapely.linestrings(pipe.vertices).project(shapely.Point(problem.x, problem.y))
            below = run_length(run[: run.index(pipe) + 1]) - (problem.stretch[1] if problem.stretch else at)
            keep[run[0].id] = min(keep.get(run[0].id, np.inf), below - SHORT_OF_A_PROBLEM)
    lengths = [length if length >= SHORTEST_ROW else 0.0 for length in keep.values()]
    return _with_lengths(board, [board.run_of(name) for name in keep], lengths)


def _with_lengths(board: Board, runs: Sequence[Run], lengths: Sequence[float]) -> Edit:
    ends = with_lengths(board, runs, lengths)
    remarks = [f"Stopped by {stop}: {some_of(names)}." for stop, names in ends.stopped.items()]
    if ends.deleted:
        remarks.append(f"Nothing is left of {some_of(sorted(ends.deleted))}.")
    return Edit(ends.changed, frozenset(ends.deleted), remarks=remarks)


def _unless_idle(edit: Edit) -> Edit:
    if not edit:
        raise InputError(" ".join(["No lateral was changed.", *edit.remarks]))
    return edit


def _runs(board: Board, names: Iterable[str]) -> list[Run]:
    runs = {(run := board.run_of(name))[0].id: run for name in names if board.pipes[name].kind is Kind.LATERAL}
    if not runs:
        raise InputError("Only laterals can be lengthened or trimmed. Choose some, or draw the main anew.")
    return list(runs.values())
