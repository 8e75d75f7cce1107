"""Inlets in closed hollows: their flow and size, and the pipe that takes each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...settings import Settings
from ...site.demand import Demand
from ...site.model import Site
from ...units import ACRE, AREA, FLOW, HECTARE, LENGTH
from ..limits import TEES_APART
from ..model import Kind, Route
from ..rules.land import Land
from ..stations import Stations
from ..structure_kinds.inlet import inlet_flow, inlet_size
from ..tree import RouteTree
from .hollows import Hollow, closed_hollows

LARGEST_BLIND_CATCHMENT = 20 * ACRE  # m2
NEAR_THE_BOTTOM = 0.05  # metres of water that may be left to soak away
SHORTEST_SPUR = 3.0
LONGEST_SPUR = 40.0
SPUR = "spur to an inlet"  # Its reason. It belongs to no block.


@dataclass(frozen=True)
class Inlet:
    """`flow_lps` is less than `wanted_lps` where no pipe that has its cover can carry that."""

    hollow: Hollow
    station: int
    pond_m3: float
    wanted_lps: float
    flow_lps: float

    def figures(self, variant: str, depth_m: float) -> dict[str, float]:
        size = inlet_size(variant, self.flow_lps, depth_m)
        return {"catchment_ha": self.hollow.catchment_m2 / HECTARE, "pond_m3": self.pond_m3, **size}

    def note(self, settings: Settings) -> str:
        notes, units = [], settings.units
        if self.flow_lps < self.wanted_lps:
            notes.append(
                f"It should take {FLOW.show(self.wanted_lps, units, 2)}, but the pipes below it have cover for no more "
                f"than {FLOW.show(self.flow_lps, units, 2)}. Hold it to that with an orifice, or lower the outlet."
            )
        if settings.inlets == "blind" and self.hollow.catchment_m2 > LARGEST_BLIND_CATCHMENT:
            most = AREA.show(LARGEST_BLIND_CATCHMENT / HECTARE, units, 0)
            notes.append(f"Its catchment is more than the {most} that one blind inlet serves. Build the bed in parts.")
        return " ".join(notes)


def hollows_to_drain(site: Site, demand: Demand, settings: Settings) -> list[Hollow]:
    """Not those that the designer left out or protected, nor a stretch of ditch that a culvert seems to close."""
    if settings.inlets == "none":
        return []
    spared = Land(site, settings, ()).closed.union(site.protected)
    return [
        hollow
        for hollow in closed_hollows(site)
        if demand.wanted[demand.cell_at(hollow.x, hollow.y)] and not shapely.intersects_xy(spared, hollow.x, hollow.y)
    ]


def place_inlets(hollows: Sequence[Hollow], tree: RouteTree, stations: Stations, settings: Settings) -> list[Inlet]:
    """Each on a pipe at the bottom, a main if there is one; or else where a pipe comes lowest in the hollow."""
    inlets = []
    for hollow in hollows:
        near, away = _stations_near(hollow, stations)
        rise = stations.ground[near] - hollow.bottom
        if (at_bottom := _at_the_bottom(rise, away)).any():
            is_lateral = np.array([tree.routes[route].kind is Kind.LATERAL for route in stations.route[near]])
            station = near[np.lexsort((away, is_lateral, ~at_bottom))[0]]
        elif (rise < (hollow.brim - hollow.bottom) / 2).any():
            station = near[np.nanargmin(rise)]
        else:
            continue
        pond = min(hollow.volume_m3, hollow.catchment_m2 * settings.storm_runoff / 1000)
        flow = inlet_flow(pond, hollow.catchment_m2, settings)
        inlets.append(Inlet(hollow, int(station), pond, flow, flow))
    return inlets


def spurs(hollows: Sequence[Hollow], tree: RouteTree, stations: Stations) -> list[Route]:
    """From the bottom of each hollow that no pipe passes, to the nearest pipe. Whether they work is yet to be tried."""
    found = []
    fittings = np.r_[stations.axis[stations.joins], stations.axis[[span.stop - 1 for span in stations.spans]]]
    for hollow in hollows:
        near, away = _stations_near(hollow, stations)
        clear = np.abs(stations.axis[near, None] - fittings).min(axis=1) > TEES_APART
        if clear.any() and not _at_the_bottom(stations.ground[near] - hollow.bottom, away).any():
            join = near[clear][away[clear].argmin()]
            line = np.array([(hollow.x, hollow.y), (stations.x[join], stations.y[join])])
            found.append(Route(Kind.LATERAL, line, int(stations.route[join]), reason=SPUR))
    return found


def held_back(inlets: Sequence[Inlet], share: Floats) -> list[Inlet]:
    """`share` is, by station, how much of the inlets' flow the pipes below it can take."""
    return [replace(inlet, flow_lps=inlet.flow_lps * float(share[inlet.station])) for inlet in inlets]


def without_inlet(hollows: Sequence[Hollow], inlets: Sequence[Inlet], site: Site, units: str) -> list[str]:
    served, unit = {inlet.hollow for inlet in inlets}, site.frame.metres_per_unit
    return [
        f"The hollow of {AREA.show(hollow.area_m2 / HECTARE, units, 2)} at {hollow.x / unit:.0f}, {hollow.y / unit:.0f}"
        f" gets no inlet: no pipe within {LENGTH.show(LONGEST_SPUR, units, 0)} of its bottom can take its water."
        for hollow in hollows
        if hollow not in served
    ]


def _stations_near(hollow: Hollow, stations: Stations) -> tuple[Ints, Floats]:
    away = np.hypot(stations.x - hollow.x, stations.y - hollow.y)
    near = np.flatnonzero(away <= LONGEST_SPUR)
    return near, away[near]


def _at_the_bottom(rise: Floats, away: Floats) -> np.ndarray:
    return (np.abs(rise) <= NEAR_THE_BOTTOM) | (away <= SHORTEST_SPUR)
