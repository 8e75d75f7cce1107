"""Improving a tree of mains: many changes are appraised at once, and those that pay are kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import tau
from random import Random

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask
from ..rows.zones import Zones
from ..ways.joints import LEAST_JOIN
from .appraisal import Appraisal, Appraiser
from .runs import CLEARANCE
from .tree import GONE, OUTLET, Change, MainsTree, Role
from .variants import LegTable

LEFT_FOR_GOOD = 0.2  # Of the land that a young sketch has left, about this share stays wet,
LEFT_FOR_LATER = 0.15  # and the rest takes this share of its worth to drain.
JOINED = (1, 2, 3, 5, 8, 12, 18, 27)  # How many of the best changes are tried together.


@dataclass(frozen=True, eq=False)
class Sketch:
    """A tree of mains, with an estimate of the laterals that it would take."""

    appraiser: Appraiser
    tree: MainsTree

    @property
    def zones(self) -> Zones:
        return self.appraiser.zones

    @cached_property
    def table(self) -> LegTable:
        return LegTable.of(self.zones, self.tree)

    @cached_property
    def appraisal(self) -> Appraisal:
        return self.appraise([{}])

    def appraise(self, changes: Sequence[Change]) -> Appraisal:
        return self.appraiser.appraise(self.tree, self.table, changes)

    def total_at(self, thrift: float = 1.0) -> float:
        return float(self.zones.plots.worth.sum() + thrift * self.appraisal.mains[0] - self.appraisal.gain[0])

    @cached_property
    def owner(self) -> Ints:
        """By cell, the lateral that serves it."""
        return self.zones.covered(self.appraisal.taps.cell, self.appraisal.served.length)

    @cached_property
    def left(self) -> Floats:
        """By cell, the worth that is still to be had."""
        left = self.zones.worth * (self.owner < 0)
        left[self.appraisal.taps.cell] = 0
        return left

    @property
    def promise(self) -> float:
        """The total that it may come to, when most of the land that is left has been drained."""
        return self.total_at() - (1 - LEFT_FOR_GOOD - LEFT_FOR_LATER) * float(self.left.sum())

    def with_reserve(self, reserve: float) -> "Sketch":
        return Sketch(replace(self.appraiser, reserve=reserve), self.tree)

    def changed(self, change: Change) -> "Sketch":
        return Sketch(self.appraiser, self.tree.changed(change))

    def wanting(self, random: Random, count: int, among: Mask | bool = True) -> Floats:
        """Points of the land that is left, drawn by its worth."""
        zones, running = self.zones, np.cumsum(self.left * among)
        cells = running.searchsorted([running[-1] * random.random() for _ in range(count if running[-1] > 0 else 0)])
        return np.c_[zones.x[cells], zones.y[cells]]

    def best_of(
        self, changes: Sequence[Change], thrift: float = 1.0, prizes: Floats | float = 0.0, of_land: bool = True
    ) -> "Sketch":
        """With the best change, and as many of the next best as still pay. `thrift` multiplies the cost of mains."""
        if not changes:
            return self
        found = self.appraise([{}, *changes])
        totals = thrift * found.mains - found.gain * of_land
        totals[1:] -= prizes
        limit = totals[0] - 1e-3 * self.zones.ground.objective.lateral
        joined: list[Change] = []
        for index in np.argsort(totals[1:], kind="stable").tolist():
            if totals[1 + index] >= limit or len(joined) == (1 if np.any(prizes) else JOINED[-1]):
                break
            change = _joined(self.tree, joined[-1], changes[index]) if joined else changes[index]
            if change and keeps_clear(self.tree, change):
                joined.append(change)
        if len(joined) > 1:
            joined = [joined[count - 1] for count in sorted({len(joined), *JOINED}) if count <= len(joined)]
            found = self.appraise(joined)
            joined = [joined[index] for index in np.argsort(thrift * found.mains - found.gain, kind="stable")]
        changed = (self.changed(change) for change in joined[:: max(len(joined) - 1, 1)])
        return next((sketch for sketch in changed if np.isfinite(sketch.appraisal.mains[0])), self)


def _joined(tree: MainsTree, first: Change, second: Change) -> Change:
    """Both changes as one; nothing if they touch the same nodes, or together cut a leg off from the outlets."""
    old = len(tree.nodes)
    if any(number < old and number in first for number in second):
        return {}
    shift = max(max(first) + 1 - old, 0)
    both = dict(first) | {
        number + shift * (number >= old): node._replace(parent=node.parent + shift * (node.parent >= old))
        for number, node in second.items()
    }
    parents = np.r_[tree.parent, np.full(max(both) + 1, GONE)]
    parents[list(both)] = [node.parent for node in both.values()]
    ancestor = np.where(parents < 0, np.arange(len(parents)), parents)
    for _ in range(len(parents).bit_length()):
        ancestor = ancestor[ancestor]
    return both if (parents[ancestor[parents >= 0]] == OUTLET).all() else {}


def keeps_clear(tree: MainsTree, change: Change) -> bool:
    """Whether the legs that a change touches keep their distance from all others, and their angle where they join."""
    if not change:
        return True
    more, edited = max(max(change) + 1 - len(tree.nodes), 0), list(change)
    xy, parent, moved = (
        np.r_[tree.xy, np.zeros((more, 2))],
        np.r_[tree.parent, np.full(more, GONE)],
        np.zeros(len(tree.nodes) + more, dtype=bool),
    )
    xy[edited], parent[edited] = [node[:2] for node in change.values()], [node.parent for node in change.values()]
    moved[edited] = [node.role == Role.MAIN for node in change.values()]
    number = np.flatnonzero(parent >= 0)
    legs = np.c_[number, parent[number]]
    points, touched = xy[legs[:, ::-1]], np.flatnonzero(moved[legs].any(axis=1))
    low, high = points.min(axis=1), points.max(axis=1) + CLEARANCE
    one, other = np.nonzero(((low[touched, None] < high) & (low < high[touched, None])).all(axis=2))
    one = touched[one]
    apart = ~(legs[one, :, None] == legs[other, None]).any(axis=(1, 2))
    if (
        apart.any()
        and shapely.distance(*(shapely.linestrings(points[each[apart]]) for each in (one, other))).min() < CLEARANCE
    ):
        return False
    siblings = (legs[one, 1] == legs[other, 1]) & (one != other)
    heading = np.arctan2(*(points[:, 1] - points[:, 0]).T)
    return bool((np.abs((heading[one] - heading[other] + np.pi) % tau - np.pi)[siblings] > LEAST_JOIN).all())
