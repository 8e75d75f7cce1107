"""Many changed copies of one tree as flat arrays, so that they can be appraised at one stroke."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask, ragged, run_starts
from ..land.beside import as_complex
from ..land.ground import GIVEN_SLACK, SLACK
from ..rows.zones import Tees, Zones
from ..ways.legs import SAMPLE_STEP, LegLevels, survey_legs
from .tree import GONE, OUTLET, Change, MainsTree, Node, Role


@dataclass(frozen=True)
class LegFigures(LegLevels):
    """By leg."""

    with_rows: Floats  # 1 where it lies with the rows, and 0 where it crosses them.
    first_tee: Ints
    tee_count: Ints

    def __getitem__(self, legs: Ints) -> "LegFigures":
        return LegFigures(*(values.take(legs, axis=0) for values in vars(self).values()))


@dataclass(frozen=True)
class LegTable:
    """What does not depend on the rest of a tree, so that only the legs which a change moves need be surveyed."""

    legs: LegFigures
    tees: Tees
    tee_floor: Floats  # The lowest level that the greatest depth allows at each.

    @staticmethod
    def survey(zones: Zones, ends: Floats, outlet: Floats, given: Mask, step: float) -> "LegTable":
        """A line that was `given` has been followed already, and must pass here with less slack than it did there."""
        start, end = ends
        slack = np.where(given, GIVEN_SLACK / 2, SLACK) if given.any() else SLACK
        legs = survey_legs(zones.ground, start, end, outlet, step, slack)
        tees = zones.tees(start, end, given)
        count = np.bincount(tees.leg, minlength=len(start))
        figures = LegFigures(
            **{field.name: getattr(legs, field.name) for field in fields(LegLevels)},
            with_rows=np.maximum(1 - 3 * count * zones.row_step / (legs.length + zones.row_step), 0),
            first_tee=run_starts(count),
            tee_count=count,
        )
        return LegTable(figures, tees, legs.floor_at(tees.leg, tees.along))

    @staticmethod
    def of(zones: Zones, tree: MainsTree) -> "LegTable":
        """Read closely, so that a change which slipped between samples shows. An outlet has a leg of no length."""
        below = np.where(tree.parent == OUTLET, np.arange(len(tree.parent)), tree.parent)
        given = np.asarray(Node(*tree.rows.T).role) != Role.MAIN
        ends = np.array([tree.xy[below], tree.xy])
        return LegTable.survey(zones, ends, tree.xy[tree.outlet_of], given, zones.ground.finest)

    def followed_by(self, more: "LegTable") -> "LegTable":
        second = vars(more.legs) | {"first_tee": more.legs.first_tee + len(self.tee_floor)}
        legs = LegFigures(**{name: np.concatenate([first, second[name]]) for name, first in vars(self.legs).items()})
        return LegTable(legs, Tees.joined([self.tees, more.tees]), np.concatenate([self.tee_floor, more.tee_floor]))


class Variants:
    """Arrays hold the nodes of each variant in turn, `width` apiece. Each node stands for its leg.

    An outlet, or a node that is gone, has no leg and is its own parent.
    """

    def __init__(self, zones: Zones, tree: MainsTree, table: LegTable, changes: Sequence[Change]) -> None:
        known = len(tree.nodes)
        self.count = len(changes)
        self.width = max(tree.next_number(change) for change in changes)
        unused = np.tile(np.array(Node(0, 0, GONE), dtype=float), (self.width - known, 1))
        rows = np.tile(np.concatenate([tree.rows, unused]), (self.count, 1))
        edited = [variant * self.width + number for variant, change in enumerate(changes) for number in change]
        rows[edited] = np.reshape([node for change in changes for node in change.values()], (-1, len(Node._fields)))
        node = Node(*rows.T)
        xy = rows[:, :2]

        own = np.arange(len(rows))
        self.number = own % self.width
        self.role = np.asarray(node.role)
        self.inflow = np.asarray(node.inflow)
        self.pumped = np.asarray(node.pumped) > 0
        self.has_leg = np.asarray(node.parent) >= 0
        self.parent = np.where(self.has_leg, own - self.number + node.parent, own).astype(np.intp)
        self.from_outlet = self.has_leg & ~self.has_leg[self.parent]
        outlet, self.generations = self._by_generation()
        """The legs, from those at the outlets up."""

        leg = np.minimum(self.number, known - 1)
        point = as_complex(xy)
        was = as_complex(tree.xy)
        moved = (point != was[leg]) | (point[self.parent] != was[tree.parent[leg]])
        new = np.flatnonzero(self.has_leg & (moved | (self.number >= known)))
        leg[new] = known + np.arange(len(new))
        leg[~self.has_leg] = 0
        if new.size:
            ends = np.array([xy[self.parent[new]], xy[new]])
            given = self.role[new] != Role.MAIN
            table = table.followed_by(LegTable.survey(zones, ends, xy[outlet[new]], given, SAMPLE_STEP))
        self.table = table
        self.legs = table.legs[leg]
        self.length = self.legs.length * self.has_leg
        self.rise = zones.ground.grade * self.length

    def __len__(self) -> int:
        return len(self.parent)

    def _by_generation(self) -> tuple[Ints, list[Ints]]:
        """Each node's outlet, and the legs by how many lie below them."""
        depth = self.has_leg.astype(np.int16)
        ancestor = self.parent
        for _ in range(self.width.bit_length()):  # Each pass doubles how far down every node has counted.
            depth = depth + depth[ancestor]
            ancestor = ancestor[ancestor]
        order = np.argsort(depth, kind="stable")
        edges = np.cumsum(np.bincount(depth)).tolist()
        return ancestor, [order[first:last] for first, last in pairwise(edges)]

    def tees(self) -> tuple[Ints, Ints]:
        """For each tee of every leg: its node, and its place in the table."""
        node, number = ragged(self.legs.tee_count * self.has_leg)
        return node, self.legs.first_tee[node] + number

    def by_variant(self, values: Floats) -> Floats:
        return values.reshape(self.count, self.width)
