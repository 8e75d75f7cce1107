"""How far gravity reaches from the outlets, and what holds it back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Mask
from ...network.gradeline import lowest_above
from ...network.grading.service import DEPTH_TOLERANCE
from ...site.model import Outlet
from ..land.ground import OUTLET_ZONE
from .joints import Joints
from .legs import COST, LEVEL, SPARE
from .router import Router, Ways

_FINEST_LEVEL = 0.002


@dataclass(frozen=True)
class Shortfall:
    """What a drain at design depth would take, by the best way to a point. Zero or less is no obstacle."""

    outlet: Outlet
    deeper_outlet: float
    deeper_main: float


class Reach:
    def __init__(self, router: Router, outlets: Sequence[Outlet]) -> None:
        self.ground = router.ground
        self.router = router
        self.outlets = outlets
        table = np.reshape([(outlet.x, outlet.y, outlet.invert) for outlet in outlets], (-1, 3))
        self.joints = Joints.at_outlets(table[:, :2], table[:, 2])
        self.ways = self._deepest_ways(needs_cover=True)

    def _deepest_ways(self, needs_cover: bool) -> Ways:
        return self.router.spread(self.joints, lambda state, _: state[LEVEL], _FINEST_LEVEL, needs_cover=needs_cover)

    @cached_property
    def deepest(self) -> Floats:
        """By node, the lowest level that a main can have. A node in a pit takes that of the nodes round it."""
        router = self.router
        level = self.ways.state[LEVEL]
        beside = np.full(len(level), np.inf)
        usable = router.legs.open
        arriving = level[router.source] + self.ground.grade * router.legs.length
        np.minimum.at(beside, router.target[usable], arriving[usable])
        return np.where(np.isfinite(level), level, beside)

    def deepest_at(self, x: Floats, y: Floats) -> Floats:
        """Infinite where no main can go."""
        return self.deepest[self.router.node_at(x, y)] if len(self.deepest) else np.full(np.shape(x), np.inf)

    @cached_property
    def shortage(self) -> Floats:
        """By cell of the demand, how much too shallow a lateral would have to lie."""
        ground = self.ground
        x, y = np.meshgrid(*ground.demand.centres())
        return self.deepest_at(x, y) - (ground.height(x, y) - ground.invert_depth[ground.demand.unit])

    def too_low(self) -> Mask:
        """The cells of the demand in which a lateral could not lie at design depth."""
        return self.shortage > DEPTH_TOLERANCE

    def drainable(self) -> Mask:
        return self.ground.demand.wanted & ~self.too_low()

    def usable(self) -> Mask:
        """By outlet: a main can set out from it."""
        joint, node = self.router.first_legs(self.joints)
        state = self.joints.arrive(self.ground, joint, self.router.xy[node], 0.0)[0]
        beyond_the_bank = np.hypot(*(self.router.xy[node] - self.joints.xy[joint]).T) > OUTLET_ZONE
        beyond_the_bank |= ~np.isin(joint, joint[beyond_the_bank])  # A tiny plot lies wholly within it.
        sets_out = np.isfinite(state[COST]) & (state[SPARE] > 0) & beyond_the_bank
        return np.bincount(joint, sets_out, len(self.outlets)) > 0

    @cached_property
    def _regardless_of_cover(self) -> Ways:
        return self._deepest_ways(needs_cover=False)

    def connected(self, x: Floats, y: Floats) -> Mask:
        """Whether any way leads there from an outlet, at whatever depth."""
        if not len(self.deepest):
            return np.zeros(np.shape(x), dtype=bool)
        return np.isfinite(self._regardless_of_cover.state[COST, self.router.node_at(x, y)])

    def worst_shortfall(self, x: Floats, y: Floats) -> Shortfall:
        """Among connected points, for the one that lies furthest below the best way to it."""
        ground, router, ways = self.ground, self.router, self._regardless_of_cover
        nodes = router.node_at(x, y)
        worst = int((ways.state[LEVEL, nodes] - ground.height(x, y)).argmax())
        joint, nodes, _ = ways.to(int(nodes[worst]))
        outlet = self.outlets[joint]
        line = ground.profile(np.r_[self.joints.xy[[joint]], router.xy[nodes], [[x[worst], y[worst]]]])
        line = line[np.flatnonzero(np.isfinite(line.ground) & (line.chainage >= min(OUTLET_ZONE, line.chainage[-1])))]
        top = line.ground - ground.cover - ground.lateral_diameter
        top[-1] = ground.aim(line.x, line.y, line.ground)[-1]
        rise = ground.grade * line.chainage
        by_depth = lowest_above(line.ground - ground.main_depth, rise)
        return Shortfall(outlet, float((outlet.invert + rise - top).max()), float((by_depth - top).max()))
