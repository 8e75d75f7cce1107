"""The flows along the routes, in l/s. Arrays are by station."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ..model import Intake
from ..stations import Stations
from ..structure_kinds import Duty
from ..tree import RouteTree


@dataclass(frozen=True, eq=False)
class StationFlows:
    """What leaves each station; and where structures are planned, the land and the seepage that it is from."""

    lps: Floats
    land_ha: Floats | None = None
    seepage_lps: Floats | None = None

    def duty(self, station: int, invert: float, ground: float, figures: Mapping[str, float]) -> Duty:
        land = None if self.land_ha is None else float(self.land_ha[station])
        seepage = 0.0 if self.seepage_lps is None else float(self.seepage_lps[station])
        return Duty(float(self.lps[station]), invert, ground, figures, land, seepage)


@dataclass(frozen=True, eq=False)
class Gathering:
    """Adds up what enters a tree, down to its outlets."""

    tree: RouteTree
    stations: Stations
    intake: Intake | None

    def summed(self, entering: Floats) -> Floats:
        """All that enters at each station and above it."""
        total = entering.copy()
        for index, span in reversed(list(enumerate(self.stations.spans))):
            total[span] = total[span][::-1].cumsum()[::-1]
            if self.tree.receiver(index) is not None:
                total[self.stations.joins[index]] += total[span.start]
        return total

    def from_ground(self, rain_lps: Floats) -> Floats:
        """The flow of this rain and of what interceptors take; or that of the water balance, where it is more."""
        return np.maximum(self.summed(rain_lps + self._intercepted), self._by_balance)

    def with_sources(self, from_ground: Floats, from_inlets: Floats, rain_lps: Floats, land_ha: Floats) -> StationFlows:
        seepage = np.maximum(from_ground - self.summed(rain_lps), 0.0)
        return StationFlows(from_ground + from_inlets, self.summed(land_ha), seepage)

    @cached_property
    def _intercepted(self) -> Floats:
        """It enters evenly along its route."""
        per_metre = np.array([route.intercepted_lps for route in self.tree.routes]) / self.tree.lengths
        return per_metre[self.stations.route] * np.append(self.stations.run, 0.0)

    @cached_property
    def _by_balance(self) -> Floats | float:
        if self.intake is None or not len(self.intake.lps):
            return 0.0
        places = cKDTree(np.column_stack([self.stations.x, self.stations.y]), balanced_tree=False)
        nearest = places.query(np.column_stack([self.intake.x, self.intake.y]))[1]
        return self.summed(np.bincount(nearest, self.intake.lps, len(self.stations.x)).astype(float))
