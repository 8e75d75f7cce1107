"""What a network does for its field: the land that it serves, the water table that it gives, and what it leaves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Mask
from ..layout.undrained import NO_PIPE_NEAR, undrained_land
from ..layout.ways.reach import Reach
from ..network.grading.service import served_cells
from ..plan.model import Design
from ..plan.verdict import UNSETTLED
from ..site.demand import hectares
from ..site.model import Outlet
from ..site.terrain import Terrain
from ..water.steady.remapping import remapped
from ..water.steady.steady_map import WaterMap, water_table
from ..water.steady.wet_spots import LEAST_AREA, undrained_cells, wet_spots


@dataclass(frozen=True, eq=False)
class Assessment:
    """Masks are by cell of the demand."""

    design: Design
    reach: Reach
    former: Design | None = None  # One that differs only in places.

    @cached_property
    def served(self) -> Mask:
        demand = self.reach.ground.demand
        return served_cells(self.design.network.pipes, self.design.site, demand) & demand.wanted

    @cached_property
    def table(self) -> WaterMap | None:
        """None where there is no K."""
        soils = self.design.site.soils
        known = soils.geometry.area[(soils["k_m_day"] > 0) & (soils["barrier_depth_m"] > 0)]
        if known.sum() <= LEAST_AREA:
            return None
        return remapped(self.design, self.former) if self.former else water_table(self.design)

    @cached_property
    def dry(self) -> Mask:
        """Without a water table, the land that is served."""
        x, y = np.meshgrid(*self.reach.ground.demand.centres())
        return self.served if self.table is None else self.table.is_dry_at(x, y)

    def sized(self) -> "Assessment":
        """With pipes and pumps that carry all that the ground gives them."""
        return self

    def completed(self, left_wet: str) -> Design:
        """`left_wet` is the reason for wet land that nothing stops a pipe from reaching."""
        table, reach = self.table, self._with_stations()
        undrained = undrained_land(reach, self.served, self.dry, left_wet if table else NO_PIPE_NEAR)
        design = replace(self.design, undrained=undrained, served_ha=hectares(self.served))
        if table is None:
            return design
        spots = tuple(wet_spots(table, undrained_cells(design, table.grid)))
        depth = Terrain(table.depth, table.grid.west, table.grid.north, table.grid.cell)
        # An unsettled map has no basis, so that no later design starts from it.
        basis, doubts = (table.basis, ()) if table.converged else ("", (UNSETTLED,))
        design = replace(design, water_depth=depth, water_basis=basis, warnings=(*design.warnings, *doubts))
        return replace(design, dry_pct=table.dry_pct, wet_ha=table.wet_ha, wet_spots=spots)

    def _with_stations(self) -> Reach:
        """Gravity also reaches what lies above a lift station."""
        reach, stations = self.reach, [each for each in self.design.network.structures if each.type.frees_level]
        sumps = [
            Outlet(each.id, each.x, each.y, each.ground - reach.ground.main_depth, each.ground) for each in stations
        ]
        return Reach(reach.router, [*reach.outlets, *sumps]) if sumps else reach
