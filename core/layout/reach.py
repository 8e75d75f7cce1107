"""How far gravity reaches from the outlets, and what holds it back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..network import lines
from ..network.service import DEPTH_TOLERANCE
from ..site.model import Outlet
from .ground import Ground, lowest_levels
from .router import Router, Spread

IGNORING_COVER = -1e6


@dataclass(frozen=True)
class Shortfall:
    """What a drain at design depth would take, by the best way to a point. Zero or less is no obstacle."""

    outlet: Outlet
    deeper_outlet: float
    deeper_main: float


class Reach:
    def __init__(self, ground: Ground, outlets: Sequence[Outlet], router: Router | None = None) -> None:
        self.ground, self.outlets, self.router = ground, outlets, router or Router(ground)
        self.clearance = ground.clearance(ground.lateral_diameter)
        self.seeds = self.router.seeds_around(outlets, self.clearance)
        self.deepest = self.router.filled(self.router.lowest(self.seeds, self.clearance).level)
        """By router cell, the lowest level that a main from any outlet can have."""

    def greatest_depths(self) -> Floats:
        """By cell of the fine grid, the depth of that level; minus infinity where no main can go."""
        return self.ground.levels - self.deepest[self.router.cell(self.ground.x[None, :], self.ground.y[:, None])]

    def too_low(self) -> Mask:
        """The cells of the fine grid in which a lateral could not lie at design depth."""
        return self.ground.invert_depth[self.ground.demand.unit] - self.greatest_depths() > DEPTH_TOLERANCE

    def drainable(self) -> Mask:
        return self.ground.demand.wanted & ~self.too_low()

    @cached_property
    def _regardless_of_cover(self) -> Spread:
        return self.router.lowest(self.router.seeds_around(self.outlets, IGNORING_COVER), IGNORING_COVER)

    def worst_shortfall(self, x: Floats, y: Floats) -> Shortfall | None:
        """For the point that lies furthest below the best way to it. None if no way within the field leads there."""
        ground, router, spread = self.ground, self.router, self._regardless_of_cover
        cells = np.unique(router.cell(x, y))
        if not np.isfinite(spread.level[cells]).any():  # A sliver along the edge has only closed cells.
            cells = router.with_neighbours(cells)
        cells = cells[np.isfinite(spread.level[cells])]
        if not cells.size:
            return None
        way, _ = router.way_to(spread, int(cells[(spread.level[cells] - router.height[cells]).argmax()]))
        outlet = min(self.outlets, key=lambda outlet: np.hypot(*(way[0] - (outlet.x, outlet.y))))
        chainage, height = lines.chainage(way)[1:], ground.height(*way[1:].T)
        top = height - self.clearance
        top[-1] = height[-1] - ground.invert_depth[ground.demand.unit_at(*way[-1])]
        by_outlet = outlet.invert + ground.grade * chainage
        by_depth = lowest_levels(-np.inf, height - ground.main_depth, chainage, ground.grade)
        return Shortfall(outlet, float((by_outlet - top).max()), float((by_depth - top).max()))
