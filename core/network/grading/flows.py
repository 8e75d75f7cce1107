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
from .service import FromLand


@dataclass(frozen=True, eq=False)
class StructureLoads:
    """The flow that a structure would be built for at each station, and the land and the seepage that it is from."""

    lps: Floats
    land_ha: Floats
    seepage_lps: Floats

    def duty(self, station: int, invert: float, ground: float, figures: Mapping[str, float]) -> Duty:
        flow = float(self.lps[station])
        return Duty(flow, invert, ground, figures, float(self.land_ha[station]), float(self.seepage_lps[station]))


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

    def at_most(self, rain_lps: Floats) -> Floats:
        """The flow of this rain and of what interceptors take; or that of the water balance, where it is more."""
        return np.maximum(self.summed(rain_lps + self._intercepted), self._by_balance)

    def stated(self, rain_lps: Floats) -> Floats:
        """Whichever of the two brings more to each outlet, all the way down to it, so that the flows add up."""
        by_rain = self.summed(rain_lps + self._intercepted)
        if self.intake is None:
            return by_rain
        last = np.array([span.start for span in self.stations.spans])
        for index in range(len(last)):
            if (receiver := self.tree.receiver(index)) is not None:
                last[index] = last[receiver]
        return np.where((self._by_balance > by_rain)[last][self.stations.route], self._by_balance, by_rain)

    def loads(self, served_lps: Floats, from_inlets: Floats, land: FromLand) -> StructureLoads:
        from_ground = self.at_most(served_lps)
        seepage = np.maximum(from_ground - self.summed(land.drained_lps), 0.0)
        return StructureLoads(from_ground + from_inlets, self.summed(land.drained_ha), seepage)

    @cached_property
    def _intercepted(self) -> Floats:
        """It enters evenly along its route."""
        per_metre = np.array([route.intercepted_lps for route in self.tree.routes]) / self.tree.lengths
        return per_metre[self.stations.route] * np.append(self.stations.run, 0.0)

    @cached_property
    def _by_balance(self) -> Floats:
        if self.intake is None or not len(self.intake.lps):
            return np.zeros(len(self.stations.x))
        places = cKDTree(np.column_stack([self.stations.x, self.stations.y]), balanced_tree=False)
        nearest = places.query(np.column_stack([self.intake.x, self.intake.y]))[1]
        return self.summed(np.bincount(nearest, self.intake.lps, len(self.stations.x)).astype(float))
