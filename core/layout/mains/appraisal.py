"""The total in money of a tree of mains and of the laterals that it would take, estimated for many changes at once.

Arrays are by plan and by node. Each node stands for its leg, and levels are inverts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network.limits import MAX_TURN
from ...network.lines import chainage
from ...network.model import Kind
from ..ground import SLACK
from ..laterals.zones import Served, Taps, Zones
from ..objective import ANOTHER_MAIN, BEND
from .collector import BEND_MARGIN, Collector, turn_between
from .joints import LEAST_JOIN, SHARPEST_JOIN, SHORTEST_LEG
from .legs import SAMPLE_STEP, survey_legs
from .tree import GONE, OUTLET, Change, Node, Role, Tree

FULL_BEND = np.radians(25)  # A slighter one is charged less.
BORROWED_DEPTH, BORROWED_OVER = 0.35, 250.0  # Metres that a main may be lowered to steepen so many metres of it.
IN_PLACE_OF_A_ROW = 0.7  # The share of a lateral that a main saves by lying with the rows.
_FIGURES = ("length", "floor", "ceiling", "room", "mean_aim", "low_aim", "excess")


@dataclass(frozen=True)
class LegTable:
    """By leg, but for the taps, which come leg by leg."""

    figures: Floats  # By each of _FIGURES, and then whether it is open and how well it lies with the rows.
    heading: Floats
    first_tap: Ints
    tap_count: Ints
    taps: Taps
    tap_floor: Floats  # The lowest level that the greatest depth allows there.

    def __add__(self, more: "LegTable") -> "LegTable":
        return LegTable(
            np.c_[self.figures, more.figures],
            np.r_[self.heading, more.heading],
            np.r_[self.first_tap, more.first_tap + len(self.tap_floor)],
            np.r_[self.tap_count, more.tap_count],
            Taps.joined([self.taps, more.taps]),
            np.r_[self.tap_floor, more.tap_floor],
        )


@dataclass(frozen=True)
class Appraisal:
    """By plan. The cost of mains is infinite where they cannot be built."""

    mains: Floats
    gain: Floats  # Of the laterals: the worth of the land that they dry, less their cost.
    lowest: Floats  # By node too, at the start of its leg,
    arrival: Floats  # and at its end.
    flow: Floats
    spare: Floats
    grade: Floats
    tap_node: Ints  # The rest is by tap. A ditch has no node.
    taps: Taps
    served: Served


class Appraiser:
    def __init__(
        self, zones: Zones, outlet_levels: Floats, standing: Sequence[Collector] = (), reserve: float = 1.05
    ) -> None:
        """`standing` are the ditches, and any mains that are in the ground already.

        A main must have cover for `reserve` times its estimated flow.
        """
        self.reserve = reserve
        self.zones, self.ground, self.objective = zones, zones.ground, zones.ground.objective
        self.outlet_levels, self.standing = outlet_levels, standing
        self.rows_in_a_row = zones.surveys[0].row_step / float(np.median(zones.plots.spacing))
        to_ditch = any(collector.ditch for collector in standing)
        self.saved_by_a_ditch = self.objective.connection() - self.objective.connection(to_ditch)
        parts, levels = [zones.taps(np.zeros((0, 2)), np.zeros((0, 2)))], [np.zeros(0)]
        for number, collector in enumerate(standing):
            taps = zones.taps(collector.xy[:-1], collector.xy[1:], over_a_bank=True)
            parts.append(
                replace(taps, leg=np.full(len(taps.leg), number), along=chainage(collector.xy)[taps.leg] + taps.along)
            )
            levels.append(collector.level_at(parts[-1].along))
        self.standing_taps, self.standing_levels = Taps.joined(parts), np.concatenate(levels)
        """Each one's leg is its collector."""

    def survey(self, start: Floats, end: Floats, from_outlet: Mask, step: float = SAMPLE_STEP) -> LegTable:
        legs, taps = survey_legs(self.ground, start, end, from_outlet, step), self.zones.taps(start, end)
        count = np.bincount(taps.leg, minlength=len(start))
        with_rows = np.maximum(1 - 3 * count * self.zones.surveys[0].row_step / (legs.length + self.ground.step), 0)
        figures = np.array([*(getattr(legs, name) for name in _FIGURES), legs.open, with_rows])
        return LegTable(
            figures, legs.heading, np.cumsum(count) - count, count, taps, legs.floor_at(taps.leg, taps.along)
        )

    def table_of(self, tree: Tree) -> LegTable:
        """Read closely, so that a change which slipped between samples shows. An outlet has a leg of no length."""
        below = np.where(tree.parent == OUTLET, np.arange(len(tree.parent)), tree.parent)
        return self.survey(tree.xy[below], tree.xy, tree.parent[below] == OUTLET, self.ground.finest)

    def appraise(self, tree: Tree, table: LegTable, changes: Sequence[Change]) -> Appraisal:
        """`table` is that of the tree."""
        width = max(len(tree.nodes), *(max(change, default=0) + 1 for change in changes))
        nodes = np.tile(
            np.array([*tree.nodes, *[Node(0, 0, GONE)] * (width - len(tree.nodes))], dtype=float), (len(changes), 1, 1)
        )
        edits = [(plan, number, *node) for plan, change in enumerate(changes) for number, node in change.items()]
        plan, number, *values = np.reshape(edits, (-1, 2 + len(Node._fields))).T
        nodes[plan.astype(np.intp), number.astype(np.intp)] = np.transpose(values)
        nodes = nodes.reshape(-1, len(Node._fields))
        own, parent = np.arange(len(nodes)), nodes[:, 2].astype(np.intp)
        live, number = parent >= 0, own % width
        below = np.where(live, own - number + parent, own)
        leg = np.minimum(number, len(tree.nodes) - 1)
        moved = (nodes[:, :2] != tree.xy[leg]).any(axis=1) | (nodes[below, :2] != tree.xy[tree.parent[leg]]).any(axis=1)
        new = np.flatnonzero(live & (moved | (number != leg)))
        leg[new], leg[~live] = len(tree.nodes) + np.arange(len(new)), 0
        if new.size:
            table += self.survey(nodes[below[new], :2], nodes[new, :2], ~live[below[new]])
        return _Plans(self, table, nodes, below, leg, width).appraisal()


class _Plans:
    """The nodes of all the plans, end to end. An outlet, or a node that is gone, is its own parent."""

    def __init__(
        self, appraiser: Appraiser, table: LegTable, nodes: Floats, below: Ints, leg: Ints, width: int
    ) -> None:
        self.appraiser, self.ground, self.objective = appraiser, appraiser.ground, appraiser.objective
        self.table, self.below, self.leg, self.width, self.count = table, below, leg, width, len(leg) // width
        self.live, self.role, self.pumped, self.inflow = nodes[:, 2] >= 0, nodes[:, 3], nodes[:, 4] > 0, nodes[:, 5]
        (
            self.length,
            self.floor,
            self.ceiling,
            self.room,
            self.mean_aim,
            self.low_aim,
            self.excess,
            self.open,
            self.with_rows,
        ) = table.figures[:, leg]
        self.length *= self.live
        self.kept_whole = np.where(self.role == Role.MAIN, 0.0, 0.75 * SLACK)
        self.rise, self.from_outlet = self.ground.grade * self.length, self.live & ~self.live[below]

    @cached_property
    def generations(self) -> list[Ints]:
        """The legs, from those at the outlets up."""
        depth, ancestor = self.live.astype(np.intp), self.below
        for _ in range(int(np.log2(self.width)) + 1):
            depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
        order = np.argsort(depth, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]

    def appraisal(self) -> Appraisal:
        lowest = self._lowest()
        plan, node, taps, served = self._laterals(lowest)
        mains, flow, spare, grade = self._mains(lowest, node, taps, served)
        objective, standing = self.objective, node == len(self.leg)
        gain = served.gain + standing * self._laterals_at(served) * self.appraiser.saved_by_a_ditch
        mains = (mains + self._bends()).reshape(self.count, -1).sum(axis=1)
        # The first outlet is no choice, so even a plot that is worth less than one gets its pipe.
        if not self.appraiser.standing:
            mains -= (mains > 0) * (objective.outlet_carrying(0.0) + objective.lateral * ANOTHER_MAIN)
        lowest, arrival, flow, spare, grade = np.reshape(
            [lowest, self._arrival, flow, spare, grade], (5, self.count, -1)
        )
        tap_node, gain = np.where(standing, -1, node % self.width), np.bincount(plan, gain, self.count).astype(float)
        return Appraisal(mains, gain, lowest, arrival, flow, spare, grade, tap_node, taps, served)

    def _laterals_at(self, served: Served) -> Floats:
        """By tap, about how many real ones it stands for."""
        return (served.length > 0).sum(axis=0) * self.appraiser.rows_in_a_row

    def _lowest(self) -> Floats:
        """At the start of each leg."""
        levels = self.appraiser.outlet_levels
        start, end = np.zeros(len(self.leg)), np.zeros((self.count, self.width))
        end[:, : len(levels)] = levels
        end, sump = end.ravel(), self.low_aim - (self.ground.main_depth - self.ground.settings.drain_depth)
        for legs in self.generations:
            start[legs] = np.where(
                self.pumped[legs], np.minimum(sump[legs], end[self.below[legs]]), end[self.below[legs]]
            )
            end[legs] = np.maximum(start[legs] + self.rise[legs], self.floor[legs])
        self._arrival = end
        return start

    def _laterals(self, lowest: Floats) -> tuple[Ints, Ints, Taps, Served]:
        """By tap: its plan and its node, which for a ditch is one past the last."""
        table, ditches = self.table, self.appraiser.standing_taps
        count = table.tap_count[self.leg] * self.live
        node = np.repeat(np.arange(len(count)), count)
        tap = np.arange(len(node)) + (table.first_tap[self.leg] - np.cumsum(count) + count)[node]
        level = np.maximum(lowest[node] + self.ground.grade * table.taps.along[tap], table.tap_floor[tap])
        level[self.role[node] == Role.INTERCEPTOR] = np.inf
        plan, taps = node // self.width, table.taps
        if each := len(ditches.leg):
            tap = np.r_[tap, np.tile(len(taps.leg) + np.arange(each), self.count)]
            taps = Taps.joined([taps, ditches])
            plan, node = (
                np.r_[plan, np.repeat(np.arange(self.count), each)],
                np.r_[node, np.full(each * self.count, len(count))],
            )
            level = np.r_[level, np.tile(self.appraiser.standing_levels, self.count)]
        order = np.argsort(plan * self.appraiser.zones.first[-1] + taps.cell[tap], kind="stable")
        plan, taps = plan[order], taps[tap[order]]
        return plan, node[order], taps, self.appraiser.zones.served(plan, taps.cell, taps.mouth, level[order])

    def _mains(self, lowest: Floats, node: Ints, taps: Taps, served: Served) -> tuple[Floats, Floats, Floats, Floats]:
        """By leg: its cost, its flow at the start, its spare capacity and its grade."""
        ground, objective, size = self.ground, self.objective, len(self.leg)
        own = np.bincount(node, served.flow, size + 1)[:-1] + self.inflow * self.length
        liked = np.append(np.where(self.live, self.low_aim, np.inf), np.inf)
        np.minimum.at(liked, node, served.level - ground.grade * taps.along)
        flow, start, end = own.copy(), liked[:-1].copy(), np.full(size, np.inf)
        for legs in self.generations[::-1]:
            start[legs] = np.maximum(np.minimum(start[legs], end[legs] - self.rise[legs]), lowest[legs])
            np.add.at(flow, self.below[legs], flow[legs])
            np.minimum.at(end, self.below[legs], np.where(self.pumped[legs], np.inf, start[legs]))
        start = np.where(self.live, start, 0.0)
        head = np.minimum(end, self.table.figures[4, self.leg] * 2 - self.low_aim + self.rise)
        fall = np.maximum(head - start, self.rise)
        borrowed = np.minimum(start - lowest, BORROWED_DEPTH) / np.maximum(self.length, BORROWED_OVER)
        grade = np.maximum(fall / np.maximum(self.length, 1e-6) + borrowed, ground.grade)

        needs = (flow - own * np.array([[0.2], [0.8]])) / np.sqrt(grade / ground.grade)
        for legs in self.generations[::-1]:  # No pipe drains into a smaller one.
            np.maximum.at(needs[1], self.below[legs], needs[:, legs].max(axis=0))
        needs[0] = needs.max(axis=0)
        pipe = objective.main_carrying(needs).mean(axis=0)
        pipe = np.where(self.role == Role.INTERCEPTOR, pipe - objective.main_carrying(0.0) + objective.lateral, pipe)
        pulled = (self.low_aim - np.minimum(liked[:-1], self.low_aim)) / 2
        excess = np.maximum(
            self.excess + np.nan_to_num(pulled), np.nan_to_num(self.mean_aim - np.minimum(end - self.rise, 1e6))
        )
        excess = np.minimum(excess, self.mean_aim - lowest)
        per_metre = pipe + objective.surcharge(excess) - IN_PLACE_OF_A_ROW * objective.lateral * self.with_rows
        cost = self.length * per_metre + self.from_outlet * objective.outlet_carrying(needs[0])
        junctions = np.bincount(node, self._laterals_at(served), size + 1)[:-1]
        cost += junctions * (objective.junction_carrying(needs.mean(axis=0)) - objective.junction_carrying(0.0))
        if self.pumped.any():
            cost += self.pumped * objective.lift_station(flow, self._arrival[self.below] - start)

        fits = objective.capacity(np.minimum(self.room, self.ceiling - lowest) + self.kept_whole)
        spare = fits * np.sqrt(fall / np.maximum(self.rise, 1e-9)) - flow * self.appraiser.reserve
        cost = cost + objective.overload * np.maximum(-spare, 0)
        buildable = (self.role != Role.MAIN) | ((self.open > 0) & (self.length >= min(SHORTEST_LEG, ground.step)))
        return np.where(self.live, np.where(buildable & (fits > 0), cost, np.inf), 0.0), flow, spare, grade

    def _bends(self) -> Floats:
        """By leg, the price of the bend or the junction at its start. The leg that turns least continues the main."""
        heading, objective, onto_main = self.table.heading[self.leg], self.objective, self.live & ~self.from_outlet
        turn = turn_between(heading[self.below], heading) * onto_main
        least = np.full(len(turn), np.inf)
        np.minimum.at(
            least, self.below[onto_main], turn[onto_main] + 10 * (self.role != self.role[self.below])[onto_main]
        )
        continues = onto_main & (turn == least[self.below]) & ~self.pumped
        limit, window = MAX_TURN[Kind.MAIN]
        before = np.where(continues, turn, 0.0)[self.below] * (self.length[self.below] < window + 1)
        before += before[self.below] * (self.length[self.below] + self.length[self.below[self.below]] < window + 1)
        fair = np.where(
            continues, turn + before < np.radians(limit - BEND_MARGIN - 1), (turn > LEAST_JOIN) & (turn < SHARPEST_JOIN)
        )
        bend = objective.lateral * BEND * np.sqrt(np.minimum(turn / FULL_BEND, 1))
        branch = objective.lateral * ANOTHER_MAIN + objective.junction_carrying(0.0) * onto_main
        square = (turn > LEAST_JOIN) & (turn < np.pi - LEAST_JOIN) | (self.role[self.below] == Role.INTERCEPTOR)
        fair = np.where(self.role == Role.INTERCEPTOR, square, fair | (self.role == Role.DRAWN)) | ~onto_main
        return np.where(fair, np.where(continues, bend, branch) * self.live, np.inf)
