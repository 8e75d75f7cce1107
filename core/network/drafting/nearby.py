"""Grading only what an edit can affect, so that it takes as long on a large field as on a small one.

First the changed laterals are tried on their mains as those lie. If one must go down or grow, it is graded too, and
failing that so are the pipes from there to the outlet. A short stub stands in for each other pipe that joins them. The
result counts only if it has no problem: a problem is always the verdict of a whole grading.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from ..catalogue import full_flow
from ..editing.drawn_line import DrawnLine
from ..grading.corridor import A_LITTLE_SHALLOW
from ..limits import JOINT
from ..lines import levels_at
from ..model import Kind, Network
from ..rules.inspection import JUNCTION_TOLERANCE
from .board import Board
from .edits import Edit
from .parts import PlanPart
from .strokes import crossings

FEW = 4  # More changed lines than this seldom leave their main as it is.
WIDENINGS = 3


def graded_nearby(board: Board, edit: Edit) -> Network | None:
    """None where only a whole grading will do."""
    part = PlanPart(board, edit)
    if not _is_plain(part):
        return None
    scope = _laterals_with_changes(part)
    if _may_leave_mains(part, scope) and (network := part.graded(scope)) and _is_carried(part, network):
        return network
    scope |= _next_below(part, scope)
    may_end_sooner = bool(part.way_down - scope) and len(part.changed) <= FEW
    if (
        may_end_sooner
        and (network := part.graded(scope))
        and _is_carried(part, network)
        and _has_its_depth(part, network)
    ):
        return network
    scope |= part.way_down
    for _ in range(WIDENINGS):
        if not (network := part.graded(scope)):
            return None
        if not (misfits := _misfits(network, board)):
            return network
        scope |= misfits | {pipe.id for pipe in board.laterals_above(misfits)}
    return None


def _is_plain(part: PlanPart) -> bool:
    """Whether all joints are known, and no problem can come or go elsewhere."""
    board = part.board
    concerned = {*part.changed, *part.deleted, *part.way_down}
    concerned |= {pipe.id for name in part.changed for pipe in board.feeders.get(name, ())}
    if any(problem.pipe in concerned or _may_cross(part, problem.x, problem.y) for problem in board.network.problems):
        return False
    if any(part.staying_feeders(name) or name not in board.reaching for name in part.deleted):
        return False
    if any(
        line.drains_to not in board.reaching and line.drains_to not in part.outlets for line in part.changed.values()
    ):
        return False
    return all(_meets_only_its_own(part, line) for line in part.moved)


def _may_cross(part: PlanPart, x: float, y: float) -> bool:
    return any(
        pipe.id in part.changed or pipe.id in part.deleted for pipe in part.board.near(shapely.Point(x, y), JOINT)
    )


def _meets_only_its_own(part: PlanPart, line: DrawnLine) -> bool:
    board = part.board
    shape = shapely.linestrings(line.xy)
    if any(pipe.id not in board.reaching for pipe in board.near(shape, board.basis.snap)):
        return False
    if any(shape.distance(shapely.Point(pipe.vertices[-1, :2])) > JOINT for pipe in part.staying_feeders(line.id)):
        return False
    return all(pipe.id in part.changed or pipe.id in part.deleted for _, pipe in crossings(board, line.xy))


def _laterals_with_changes(part: PlanPart) -> set[str]:
    """The changed lines, and all pieces and spurs of the laterals that they belong to."""
    board = part.board
    scope = set(part.changed) | {name for name in part.way_down if board.pipes[name].kind is Kind.LATERAL}
    return (scope | {pipe.id for pipe in board.laterals_above(scope)}) - part.deleted


def _may_leave_mains(part: PlanPart, scope: set[str]) -> bool:
    """Whether the lines are a few laterals, and their mains lie deep enough for them already."""
    board = part.board
    lines = [part.line(name) for name in scope]
    if len(part.changed) > FEW or any(line.kind is not Kind.LATERAL for line in lines):
        return False
    if any(pipe.id not in scope for name in scope for pipe in part.staying_feeders(name)):
        return False
    for line in lines:
        if line.id in part.changed and line.drains_to in board.pipes:
            mouth = board.snap_on_pipe(line.drains_to, *line.xy[-1])
            if _level_needed(board, line) < mouth.level - A_LITTLE_SHALLOW:
                return False
    return True


def _level_needed(board: Board, line: DrawnLine) -> float:
    """At a line's mouth. Infinite if it needs to lie no lower than it did before."""

    def wanted(line: DrawnLine) -> float:
        return board.wanted_level(line.route(line.kind or Kind.LATERAL, line.xy, "", board.basis.settings))

    if line.fixed.depth and (line.edited or line.fixed != replace(board.pipes[line.id].fixed, size=line.fixed.size)):
        return -math.inf  # A fixed depth is not to be nearly met, so all below must make way for it.
    level = wanted(line)
    return math.inf if line.id in board.pipes and level > wanted(board.line(line.id)) - JUNCTION_TOLERANCE else level


def _next_below(part: PlanPart, scope: set[str]) -> set[str]:
    """The mains that take the new or moved lines, and all below that are smaller than a size that was fixed."""
    board = part.board
    catalogue = board.basis.catalogue
    found = set()
    for line in map(part.line, scope):
        size = catalogue.sizes[catalogue.named(line.fixed.size)].inside_mm if line.fixed.size else 0.0
        found |= {pipe.id for pipe in board.below(line.drains_to) if pipe.size.inside_mm < size}
        if line.edited or line.kind is Kind.LATERAL:
            found.add(line.drains_to)
    return found & part.way_down


def _has_its_depth(part: PlanPart, network: Network) -> bool:
    """Whether no changed line is held up by the pipes below it."""
    board = part.board
    pipes = {pipe.id: pipe for pipe in network.pipes}
    for line in part.changed.values():
        if line.id not in pipes:
            return False
        mouth = pipes[line.id]
        while (lower := pipes.get(mouth.drains_to)) and math.dist(mouth.vertices[-1, :2], line.xy[-1]) > JOINT:
            mouth = lower
        if mouth.vertices[-1, 2] > _level_needed(board, line) + 2 * A_LITTLE_SHALLOW:
            return False
    return True


def _is_carried(part: PlanPart, network: Network) -> bool:
    """Whether the mains that were left as they lie are large enough, in each of their reaches."""
    for pipe in network.pipes:
        before = part.board.pipes.get(pipe.id)
        if before and pipe.vertices is before.vertices and pipe.flow_lps > before.flow_lps:
            feeders = [each for each in network.pipes if each.drains_to == pipe.id]
            mouths = shapely.points(np.reshape([each.vertices[-1, :2] for each in feeders], (-1, 2)))
            joins_at = shapely.line_locate_point(shapely.linestrings(pipe.vertices), mouths)
            entering_below = (joins_at > pipe.chainage[1:, None]) @ np.array([each.flow_lps for each in feeders])
            grades = -np.diff(pipe.vertices[:, 2]) / np.diff(pipe.chainage)
            if (pipe.flow_lps - entering_below > full_flow(pipe.size, grades)).any():
                return False
    return not _misfits(network, part.board)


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
