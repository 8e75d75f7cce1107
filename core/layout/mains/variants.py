"""Many changed copies of one tree as flat arrays, so that they can be appraised at one stroke."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..rows.zones import Taps, Zones
from ..ways.legs import SAMPLE_STEP, survey_legs
from .tree import GONE, OUTLET, Change, MainsTree, Node


@dataclass(frozen=True)
class LegFigures:
    """By leg. All but the last three are as in `Legs`."""

    length: Floats
    heading: Floats
    open: Mask
    floor: Floats
    ceiling: Floats
    room: Floats
    mean_aim: Floats
    low_aim: Floats
    excess: Floats
    with_rows: Floats  # 1 where it lies with the rows, and 0 where it crosses them.
    first_tap: Ints
    tap_count: Ints

    def __getitem__(self, legs: Ints) -> "LegFigures":
        return LegFigures(*(getattr(self, field.name)[legs] for field in fields(self)))


@dataclass(frozen=True)
class LegTable:
    """What does not depend on the rest of a tree, so that only the legs which a change moves need be surveyed."""

    legs: LegFigures
    taps: Taps
    tap_floor: Floats  # The lowest level that the greatest depth allows at each.

    @staticmethod
    def survey(zones: Zones, start: Floats, end: Floats, from_outlet: Mask, step: float = SAMPLE_STEP) -> "LegTable":
        legs, taps = survey_legs(zones.ground, start, end, from_outlet, step), zones.taps(start, end)
        count = np.bincount(taps.leg, minlength=len(start))
        with_rows = np.maximum(1 - 3 * count * zones.row_step / (legs.length + zones.row_step), 0)
        own = {"with_rows": with_rows, "first_tap": np.cumsum(count) - count, "tap_count": count}
        figures = LegFigures(**{field.name: (vars(legs) | own)[field.name] for field in fields(LegFigures)})
        return LegTable(figures, taps, legs.floor_at(taps.leg, taps.along))

    @staticmethod
    def of(zones: Zones, tree: MainsTree) -> "LegTable":
        """Read closely, so that a change which slipped between samples shows. An outlet has a leg of no length."""
        below = np.where(tree.parent == OUTLET, np.arange(len(tree.parent)), tree.parent)
        return LegTable.survey(zones, tree.xy[below], tree.xy, tree.parent[below] == OUTLET, zones.ground.finest)

    def followed_by(self, more: "LegTable") -> "LegTable":
        second = vars(more.legs) | {"first_tap": more.legs.first_tap + len(self.tap_floor)}
        legs = LegFigures(**{name: np.concatenate([first, second[name]]) for name, first in vars(self.legs).items()})
        return LegTable(legs, Taps.joined([self.taps, more.taps]), np.concatenate([self.tap_floor, more.tap_floor]))


class Variants:
    """Arrays hold the nodes of each variant in turn, `width` apiece. Each node stands for its leg.

    An outlet, or a node that is gone, has no leg and is its own parent.
    """

    def __init__(self, zones: Zones, tree: MainsTree, table: LegTable, changes: Sequence[Change]) -> None:
        known, self.count = len(tree.nodes), len(changes)
        self.width = max(known, *(max(change, default=0) + 1 for change in changes))
        nodes = np.tile(
            np.array([*tree.nodes, *[Node(0, 0, GONE)] * (self.width - known)], dtype=float), (self.count, 1)
        )
        edited = [plan * self.width + number for plan, change in enumerate(changes) for number in change]
        nodes[edited] = np.reshape([node for change in changes for node in change.values()], (-1, len(Node._fields)))
        node = Node(*nodes.T)
        xy, own, self.role, self.inflow = nodes[:, :2], np.arange(len(nodes)), np.asarray(node.role), node.inflow
        self.number, self.pumped, self.has_leg = (
            own % self.width,
            np.asarray(node.pumped) > 0,
            np.asarray(node.parent) >= 0,
        )
        self.parent = np.where(self.has_leg, own - self.number + node.parent, own).astype(np.intp)
        self.from_outlet = self.has_leg & ~self.has_leg[self.parent]

        leg = np.minimum(self.number, known - 1)
        moved = ((xy != tree.xy[leg]) | (xy[self.parent] != tree.xy[tree.parent[leg]])).any(axis=1)
        new = np.flatnonzero(self.has_leg & (moved | (self.number >= known)))
        leg[new], leg[~self.has_leg] = known + np.arange(len(new)), 0
        if new.size:
            table = table.followed_by(LegTable.survey(zones, xy[self.parent[new]], xy[new], self.from_outlet[new]))
        self.table, self.legs = table, table.legs[leg]
        self.length = self.legs.length * self.has_leg
        self.rise = zones.ground.grade * self.length

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def generations(self) -> list[Ints]:
        """The legs, from those at the outlets up."""
        depth, ancestor = self.has_leg.astype(np.intp), self.parent
        for _ in range(self.width.bit_length()):
            depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
        order = np.argsort(depth, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]

    def taps(self) -> tuple[Ints, Ints]:
        """For each tap of every leg: its node, and its place in the table."""
        count = self.legs.tap_count * self.has_leg
        node = np.repeat(np.arange(len(count)), count)
        return node, np.arange(len(node)) + (self.legs.first_tap - np.cumsum(count) + count)[node]

    def by_variant(self, values: Floats) -> Floats:
        return values.reshape(self.count, self.width)
