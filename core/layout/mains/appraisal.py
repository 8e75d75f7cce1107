"""The total in money of a tree of mains and of the laterals that it would take, estimated for many changes at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ...network.lines import chainage
from ..land.collectors import Collector
from ..objective import ANOTHER_MAIN
from ..rows.zones import Served, Taps, Zones
from .loads import Inflow, load_legs, lowest_levels
from .tree import Change, MainsTree, Role
from .variants import LegTable, Variants

STANDING = -1  # In place of a tap's node.


@dataclass(frozen=True)
class Appraisal:
    """By variant."""

    mains: Floats  # Their cost; infinite where they cannot be built.
    gain: Floats  # Of the laterals: the worth of the land that they dry, less their cost.
    lowest: Floats  # By node too: the lowest invert at the start of its leg,
    arrival: Floats  # and at its end.
    flow: Floats
    spare: Floats
    grade: Floats
    tap_node: Ints  # The rest is by tap.
    taps: Taps
    served: Served


@dataclass(frozen=True, eq=False)
class Appraiser:
    zones: Zones
    standing: Sequence[Collector] = ()  # The ditches, and any mains that are in the ground already.
    reserve: float = 1.05  # A main must have cover for this many times its estimated flow.

    @cached_property
    def outlet_levels(self) -> Floats:
        return np.array([outlet.invert for outlet in self.zones.ground.site.outlets])

    @cached_property
    def _standing_taps(self) -> tuple[Taps, Floats]:
        """With the lowest level at each. Each one's leg is its collector."""
        parts, levels = [self.zones.taps(np.zeros((0, 2)), np.zeros((0, 2)))], [np.zeros(0)]
        for number, collector in enumerate(self.standing):
            taps = self.zones.taps(collector.xy[:-1], collector.xy[1:], over_a_bank=True)
            along = chainage(collector.xy)[taps.leg] + taps.along
            parts.append(replace(taps, leg=np.full(len(along), number), along=along))
            levels.append(collector.level_at(along))
        return Taps.joined(parts), np.concatenate(levels)

    def appraise(self, tree: MainsTree, table: LegTable, changes: Sequence[Change]) -> Appraisal:
        """`table` is that of the tree."""
        ground, objective = self.zones.ground, self.zones.ground.objective
        trees = Variants(self.zones, tree, table, changes)
        lowest, arrival = lowest_levels(ground, trees, self.outlet_levels)
        variant, node, taps, level = self._taps(trees, lowest)
        served = self.zones.served(variant, taps, level)
        laterals, on_legs = (served.length > 0).sum(axis=0) * self.zones.laterals_a_row, node != STANDING

        liked = np.full(len(trees) + 1, np.inf)
        np.minimum.at(liked, node, served.level - ground.grade * taps.along)
        flow, count = (
            np.bincount(node + 1, each, len(trees) + 1)[1:].astype(float) for each in (served.flow, laterals)
        )
        loads = load_legs(ground, trees, lowest, arrival, Inflow(flow, liked[:-1], count), self.reserve)

        mains, to_ditch = trees.by_variant(loads.cost).sum(axis=1), any(each.ditch for each in self.standing)
        if not self.standing:  # The first outlet is no choice, so a plot that is worth less than one still gets a pipe.
            mains -= (mains > 0) * (objective.outlet_carrying(0.0) + objective.lateral * ANOTHER_MAIN)
        gain = served.gain + ~on_legs * laterals * (objective.connection() - objective.connection(to_ditch))
        return Appraisal(
            mains=mains,
            gain=np.bincount(variant, gain, trees.count).astype(float),
            lowest=trees.by_variant(lowest),
            arrival=trees.by_variant(arrival),
            flow=trees.by_variant(loads.flow),
            spare=trees.by_variant(loads.spare),
            grade=trees.by_variant(loads.grade),
            tap_node=np.where(on_legs, node % trees.width, STANDING),
            taps=taps,
            served=served,
        )

    def _taps(self, trees: Variants, lowest: Floats) -> tuple[Ints, Ints, Taps, Floats]:
        """All of them, by variant and then along the rows: each one's variant, node, self and lowest level."""
        (node, tap), taps, (standing, standing_levels) = trees.taps(), trees.table.taps, self._standing_taps
        level = np.maximum(lowest[node] + self.zones.ground.grade * taps.along[tap], trees.table.tap_floor[tap])
        level[trees.role[node] == Role.INTERCEPTOR] = np.inf
        variant = node // trees.width
        if count := len(standing_levels):
            tap, taps = (
                np.r_[tap, np.tile(len(taps.leg) + np.arange(count), trees.count)],
                Taps.joined([taps, standing]),
            )
            variant = np.r_[variant, np.repeat(np.arange(trees.count), count)]
            node = np.r_[node, np.full(count * trees.count, STANDING)]
            level = np.r_[level, np.tile(standing_levels, trees.count)]
        # Within a cell the order counts only beside a standing main, whose far side no new one can reach. Among new
        # mains it would leave the wedge at each junction unrewarded.
        place = taps.cell + 0.99 * taps.past * any(each.ditch is None for each in self.standing)
        order = np.argsort(variant * self.zones.first[-1] + place[tap], kind="stable")
        return variant[order], node[order], taps[tap[order]], level[order]
