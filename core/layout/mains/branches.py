"""New branches to given points, along the router's ways: round hills, through saddles and through necks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network.limits import MAX_TURN
from ...network.lines import subdivide
from ...network.model import Kind
from ..land.collectors import BEND_MARGIN, turn_between
from ..ways.joints import JOIN_LENGTH, Joints
from ..ways.legs import COST, LEVEL, SPARE, TOLL, Legs, along_legs, survey_legs
from ..ways.router import Router, Ways
from .sketch import Sketch
from .tree import OUTLET, Node, Role

USUAL_CATCHMENT = 12e4  # m2. A way is chosen before its land is known, as if it were to drain this much.
TRIES = np.array([1.0, 0.75, 0.55, 0.4, 0.28, 0.18, 0.1])  # Shares of the rest of a way at which one leg is aimed.
USUAL_DETOUR = 300.0
LEVEL_TOLERANCE = 0.02


@dataclass(frozen=True)
class Branches:
    """`detour` is the metres of main that are worth laying to arrive a metre deeper."""

    sketch: Sketch
    router: Router
    detour: float
    pumped: bool = False

    @cached_property
    def _flow(self) -> float:
        """The l/s that a branch may bring."""
        plots = self.sketch.zones.plots
        area = min(self.sketch.left.sum() / max(plots.worth.sum(), 1e-9) * plots.count * plots.area, USUAL_CATCHMENT)
        return max(float(plots.flow.sum() * area / (plots.count * plots.area)), 0.1)

    def _toll(self, flow: Floats | float, grade: Floats | float) -> Floats:
        """What each l/s of a branch adds to a metre of main."""
        objective, scale = self.router.ground.objective, np.sqrt(self.router.ground.grade / np.asarray(grade))
        return (
            objective.main_carrying((flow + self._flow) * scale) - objective.main_carrying(flow * scale)
        ) / self._flow

    @cached_property
    def _legs(self) -> Legs:
        tree = self.sketch.tree
        below = tree.parent[tree.legs]
        return survey_legs(self.router.ground, tree.xy[below], tree.xy[tree.legs], tree.parent[below] == OUTLET)

    @cached_property
    def _taken(self) -> Mask:
        """The fine cells on and beside the tree."""
        fine = self.router.ground.fine
        taken = np.zeros(fine.size, dtype=bool)
        taken[fine.around(self._legs.x, self._legs.y)] = True
        return taken

    @cached_property
    def joints(self) -> Joints:
        ground, tree, found = self.router.ground, self.sketch.tree, self.sketch.appraisal
        outlets, numbers = len(tree.nodes) - len(tree.legs), np.array(tree.legs, dtype=np.intp)
        legs = self._legs
        toll, spare = np.zeros(len(tree.nodes)), np.full(len(tree.nodes), np.inf)
        tolls = self._toll(found.flow[0, numbers], found.grade[0, numbers]) * legs.length
        for number, own in zip(tree.legs, tolls.tolist(), strict=True):
            parent = tree.nodes[number].parent
            toll[number], spare[number] = toll[parent] + own, min(spare[parent], found.spare[0, number])
        leg, share = subdivide(legs.length, max(JOIN_LENGTH, ground.step / 2))
        receives = np.array([tree.nodes[number].role != Role.INTERCEPTOR for number in tree.legs], dtype=bool)[leg]
        leg, share = leg[receives], 1 - share[receives]
        node, along = numbers[leg], share * legs.length[leg]
        xy = tree.xy[node] - (legs.length[leg] - along)[:, None] * legs.heading[leg]
        level = np.maximum(found.lowest[0, node] + ground.grade * along, legs.floor_at(leg, along))
        crest = np.fmax(ground.aim_at(*xy.T), level)
        state = np.array([0 * level, level, crest, toll[node] - (1 - share) * tolls[leg], spare[node]])
        at_head = (share == 1) & np.array([not above for above in tree.children])[node]
        first = Joints.at_outlets(tree.xy[:outlets], self.sketch.appraiser.outlet_levels)
        first.state[COST] = ground.objective.outlet_carrying(0.0)
        joints = first.followed_by(Joints(node, share, xy, legs.heading[leg], state, at_head, self._taken))
        return joints.with_pumps(ground) if self.pumped else joints

    @cached_property
    def _ways(self) -> Ways:
        router, objective = self.router, self.router.ground.objective
        deepest = np.minimum(self.sketch.zones.plots.deepest_at(*router.xy.T), router.height)
        per_depth = self.detour * float(objective.main_carrying(0.0))

        def rank(state: Floats, node: Ints) -> Floats:
            short = np.maximum(state[LEVEL] - deepest[node], 0) + np.maximum(1 - state[SPARE] / self._flow, 0) / 4
            return state[COST] + self._flow * state[TOLL] + per_depth * short

        extra = np.where(router.clear_of(self._taken), 0.0, np.inf)
        haulage = float(self._toll(0.0, router.ground.grade))
        return router.spread(self.joints, rank, 0.2 * router.size * objective.lateral, haulage, extra)

    def to(self, targets: Floats, levels: Floats) -> list[tuple[int, dict[int, Node]]]:
        """For each target that a way leads to or near, its index and the branch, whose last node is its head.

        A branch gives up depth for straightness only while it still arrives as low as its target's level.
        """
        router, grade, paths = self.router, self.router.ground.grade, []
        nodes = router.reached_near(self._ways, targets)
        for index in np.flatnonzero(nodes >= 0).tolist():
            joint, way, way_levels = self._ways.to(int(nodes[index]))
            points = np.vstack([router.xy[way], targets[index]])
            left = np.r_[np.cumsum(np.hypot(*np.diff(points, axis=0).T)[::-1])[::-1], 0.0]
            allowed = np.maximum(
                np.r_[way_levels, way_levels[-1] + grade * left[-2]] + LEVEL_TOLERANCE, levels[index] - grade * left
            )
            paths.append((index, joint, points, allowed))
        corners = self._straightened(paths) if paths else []
        return [(path[0], self._branch(path[1], line)) for path, line in zip(paths, corners, strict=True) if line]

    def _straightened(self, paths: Sequence[tuple[int, int, Floats, Floats]]) -> list[list[list[float]]]:
        """The corners of each path, found by aiming every leg as far along as it can be laid. All go on together."""
        ground, joints = self.router.ground, self.joints
        count, joint = np.array([len(path[2]) for path in paths]), np.array([path[1] for path in paths])
        points, allowed = (np.concatenate([path[part] for path in paths]) for part in (2, 3))
        last, corners = np.cumsum(count) - 1, [list[list[float]]() for _ in paths]
        at, going, state, heading = last - count, np.arange(len(paths)), joints.state[:, joint], joints.heading[joint]
        turned, (limit, window) = np.zeros(len(paths)), MAX_TURN[Kind.MAIN]
        while going.size:
            rest = (last[going] - at)[:, None]
            goal = (
                at[:, None] + np.minimum(np.c_[np.ceil(TRIES * rest), np.tile([3, 2, 1], (len(at), 1))], rest)
            ).astype(np.intp)
            own, end = np.repeat(np.arange(len(going)), goal.shape[1]), points[goal.ravel()]
            if corners[going[0]]:
                legs = survey_legs(ground, points[at[own]], end)
                after = along_legs(ground, state[:, own], legs, np.arange(len(own)), 0.0)
                turn = turn_between(heading[own], legs.heading) + turned[own]
                fair = legs.open & ~legs.any(self._taken.take(ground.fine.index(legs.x, legs.y)))
                fair &= (turn < np.radians(limit - BEND_MARGIN - 1)) & (legs.length >= min(JOIN_LENGTH, ground.step))
            else:
                after, legs = joints.arrive(ground, joint[own], end, 0.0)
                turn, fair = np.zeros(len(own)), np.isfinite(after[COST])
            fair = (fair & (after[SPARE] > 0)).reshape(goal.shape)
            deep = fair & (after[LEVEL].reshape(goal.shape) <= allowed[goal])
            score = np.where(deep, goal + len(points), np.where(fair, len(points) - goal, -1))
            chosen = np.arange(len(going)) * goal.shape[1] + score.argmax(axis=1)
            laid = fair.ravel()[chosen]
            for path, point in zip(going[laid].tolist(), end[chosen[laid]].tolist(), strict=True):
                corners[path].append(point)
            chosen = chosen[laid & (goal.ravel()[chosen] < last[going])]
            going, at, state, heading = going[own[chosen]], goal.ravel()[chosen], after[:, chosen], legs.heading[chosen]
            turned = turn[chosen] * (legs.length[chosen] < window + 1)
        return corners

    def _branch(self, joint: int, corners: list[list[float]]) -> dict[int, Node]:
        tree, number, share = self.sketch.tree, int(self.joints.node[joint]), float(self.joints.share[joint])
        change, below = tree.split(number, share) if share < 1 else ({}, number)
        for x, y in corners:
            new = max([len(tree.nodes) - 1, *change]) + 1
            change[new], below = Node(x, y, below, pumped=self.pumped and [x, y] == corners[0]), new
        return change
