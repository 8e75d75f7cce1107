"""What every sketch of a site shares."""

import numpy as np
from scipy.spatial import cKDTree

from ..network.catalogue import Catalogue
from ..network.model import Kind
from ..site.demand import CELL, hectares
from ..units import SECONDS_PER_DAY
from .costs import Costs
from .mains import Main
from .plots import Plots
from .reach import Reach
from .router import Seeds

WIDEST_ALLOWED_FOR = 0.5  # A wider main needs so much fall that its cover is rarely what limits it.
SHORTEST_LATERAL = (10, 25)  # The least is for a plot the size of a garden.
SERVED_AIM = 0.973  # Of the land that gravity can drain.
LESS_ON_STEEP_LAND = 0.05  # There the last corners could only be had by running downhill.
LEAST_USEFUL = 0.55  # Land that allows only drains so shallow that they serve less of the spacing is left alone.


class Board:
    def __init__(self, reach: Reach, catalogue: Catalogue, costs: Costs) -> None:
        self.ground, self.router, self.catalogue, self.costs = reach.ground, reach.router, catalogue, costs
        self.outlet_seeds, self.deepest = reach.seeds, reach.deepest
        ground, router = self.ground, self.router
        self.least_main = catalogue.smallest(Kind.MAIN, ground.settings)
        demand = ground.demand
        depth = reach.greatest_depths() - ground.lateral_diameter / 2
        width = demand.spacing_at_depth(demand.unit, np.clip(depth, 0, 10))
        self.density = np.where(width >= LEAST_USEFUL * demand.spacing[demand.unit], ground.density, np.float32(0))
        """The ground's density, less the land that gravity cannot drain."""
        wanted = self.density > 0
        self.hectares = max(hectares(wanted), 1e-4)
        self.shortest_lateral = int(np.clip(0.4 * np.sqrt(self.hectares * 1e4), *SHORTEST_LATERAL))
        steep = np.count_nonzero(ground.is_steep(np.flatnonzero(wanted))) / max(np.count_nonzero(wanted), 1)
        self.served_aim = SERVED_AIM - LESS_ON_STEEP_LAND * steep
        usual = self.density.sum() / max(np.count_nonzero(wanted), 1)
        self.need = (wanted * (self.density + usual) * (CELL**2 / 2)).astype(np.float32).ravel()
        """By cell, in metres of lateral. Half goes by its soil and half by its area, since crops gain by the area."""
        self.plots = Plots(ground, self.density)
        self.best_level = np.where(np.isfinite(self.deepest), self.deepest, np.nan_to_num(router.height))
        self.router_plot = self.plots.at(router.x, router.y)
        self.plot_flow = demand.recharge[demand.unit.ravel()[self.plots.fine_cell]] * self.plots.size**2
        self.plot_flow *= (self.density.ravel()[self.plots.fine_cell] > 0) * 1000 / SECONDS_PER_DAY
        self._seeds: dict[Main, Seeds] = {}

    def clearance(self, flow_lps: float) -> float:
        """The least depth of a main that may have to carry this flow on the least grade."""
        size = self.catalogue.size_for(flow_lps, self.ground.grade, self.least_main)
        return self.ground.clearance(min(float(self.catalogue.diameters[size]), WIDEST_ALLOWED_FOR))

    def seeds_on(self, main: Main) -> Seeds:
        """The router's cells beside a main. A way may start in them, but not pass through."""
        if main not in self._seeds:
            router, line = self.router, main.line
            cell = router.with_neighbours(np.unique(router.cell(line.x, line.y)))
            points = np.column_stack([line.x, line.y])
            distance, nearest = cKDTree(points).query(np.column_stack([router.x[cell], router.y[cell]]))
            near = router.open[cell] & (distance < 1.05 * router.size)
            cell, distance, nearest = cell[near], distance[near], nearest[near]
            level = np.maximum(
                main.lowest[nearest] + self.ground.grade * distance, router.height[cell] - self.ground.main_depth
            )
            self._seeds[main] = Seeds(cell, distance, level, points[nearest])
        return self._seeds[main]
