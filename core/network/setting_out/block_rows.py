"""Blocks of laterals as a crew sets them out: a first row tied to the field's edge, and the others offset from it.

Everything is measured on the pipes themselves, in metres, so it holds for a plan that was edited or stores no blocks.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...site.model import Block, Outlet
from ..model import Kind
from .courses import WholeRun
from .patterns import MOST_GUIDES, REGULAR, Guide, Spacing, gaps_between, guides_of, spacing_of
from .ties import ROUGHNESS, FieldEdge, Tie

PARALLEL = np.radians(0.25)  # Between rows that share a bearing.
STRAIGHT_SHARE = 0.7  # Of a row, in its longest straight; and of a block's length, in rows that share a bearing.
FEWEST_ROWS = 3  # That make a bearing a group of its own, among pipes that name no block.


@dataclass(frozen=True, eq=False)
class LaidBlock:
    """A block of the design, or with no `id`, rows that name no block but run side by side."""

    id: str
    rows: tuple[WholeRun, ...]  # From the first row on.
    offsets: Mapping[WholeRun, float]  # Square from the first row, of those that are parallel to it.
    bearing: float  # Degrees from grid north, under 180; NaN where the rows curve or fan out.
    spacing: Spacing
    guides: Sequence[Guide]
    tie: Tie


def laid_blocks(
    runs: Sequence[WholeRun], outlets: Sequence[Outlet], boundary: BaseGeometry, planned: Sequence[Block] = ()
) -> list[LaidBlock]:
    """A lateral that names no block and has no neighbour, such as an inlet's spur, is in none of them."""
    laterals = [run for run in runs if run.kind is Kind.LATERAL]
    groups = [*_named(laterals), *_unnamed(runs, laterals, outlets)]
    if not groups:
        return []
    number = {run: at for at, rows in enumerate(groups) for run in rows}
    owner, gaps = gaps_between(runs, np.array([number.get(run, -1) for run in runs]))
    edge = FieldEdge(boundary)
    stated = {block.id: block.spacing for block in planned}
    return [
        _block(rows, gaps[owner == at], stated.get(rows[0].block), edge)
        for at, rows in enumerate(groups)
        if rows[0].block or at in owner
    ]


def _named(laterals: Sequence[WholeRun]) -> list[list[WholeRun]]:
    groups = defaultdict(list)
    for run in laterals:
        if run.block:
            groups[run.block].append(run)
    return [groups[name] for name in sorted(groups, key=lambda name: (len(name), name))]


def _unnamed(runs: Sequence[WholeRun], laterals: Sequence[WholeRun], outlets: Sequence[Outlet]) -> list[list[WholeRun]]:
    """They are grouped by the main or ditch that takes their water, and then by bearing."""
    receivers: dict[str, object] = {course.pipe.id: run for run in runs for course in run.courses}
    receivers |= {outlet.id: outlet.ditch for outlet in outlets if outlet.ditch}
    by_receiver = defaultdict(list)
    for run in laterals:
        is_spur = any(each.type.brings_water for course in run.courses for each in course.structures)
        if not run.block and not is_spur:
            by_receiver[receivers.get(run.first.pipe.drains_to)].append(run)
    groups = []
    for rest in by_receiver.values():
        while rest:
            parallel, _ = _parallel(rest)
            groups.append(parallel if len(parallel) >= FEWEST_ROWS else rest)
            rest = [row for row in rest if row not in groups[-1]]
    return groups


def _parallel(rows: Sequence[WholeRun]) -> tuple[list[WholeRun], complex]:
    """The straight rows that share the commonest direction, and that direction."""
    steps = np.array([end - start for start, end in (row.longest_straight for row in rows)])
    straight = (np.abs(steps) >= STRAIGHT_SHARE * np.array([row.length for row in rows])) & (steps != 0)
    # Squaring makes opposite directions one.
    alike = (np.abs(np.angle(steps[:, None] ** 2 * steps.conj() ** 2)) < 2 * PARALLEL) & straight & straight[:, None]
    chosen = alike[(alike @ np.abs(steps)).argmax()]
    direction = np.exp(0.5j * np.angle(np.sum(steps[chosen] ** 2)))
    return [row for row, taken in zip(rows, chosen, strict=True) if taken], direction


def _block(rows: list[WholeRun], gaps: Floats, stated: float | None, edge: FieldEdge) -> LaidBlock:
    parallel, direction = _parallel(rows)
    across: dict[WholeRun, float] = {}
    outer = [rows[0], rows[-1]]
    bearing = np.nan
    if sum(row.length for row in parallel) > STRAIGHT_SHARE * sum(row.length for row in rows):
        across = {row: (sum(row.longest_straight) / 2 * direction.conjugate()).imag for row in parallel}
        low, high = min(across.values()), max(across.values())
        outer = [row for row in parallel if min(across[row] - low, high - across[row]) < ROUGHNESS]
        bearing = round(90 - float(np.degrees(np.angle(direction))), 6) % 180
    ties = [(cost, row, tie) for row in outer for cost, tie in edge.ties(row, straight=bool(across))]
    _, first, tie = min(ties, key=lambda item: item[0])
    # Of two staggered outer rows, the first may be the inner one. The other then has an offset below zero.
    offsets = {row: float(place - across[first]) for row, place in across.items()}
    if sum(offsets.values()) < 0:
        offsets = {row: -offset for row, offset in offsets.items()}
    spacing = spacing_of(gaps, stated)
    guides = guides_of(offsets, spacing.step)
    # The gap between the rows of two guides may be anything.
    if len(guides) <= MOST_GUIDES and sum(len(guide.steps) for guide in guides) >= REGULAR * len(rows):
        spacing = replace(spacing, regular=True)
    rows = sorted(rows, key=lambda row: (row is not first, round(offsets.get(row, np.inf), 1)))
    return LaidBlock(first.block, tuple(rows), offsets, bearing, spacing, guides, tie)
