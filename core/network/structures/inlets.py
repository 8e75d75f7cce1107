"""Inlets in closed hollows: their flow and size, and the pipe that takes each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...settings import Settings
from ...site.demand import Demand
from ...site.model import Site, grown
from ...units import ACRE, AREA, FLOW, FOOT, HECTARE, INCH, LENGTH, SECONDS_PER_DAY
from ..model import Kind, Route
from ..rules.land import Land
from ..stations import Stations
from ..structure_kinds.lift_station import GRAVITY
from ..tree import RouteTree
from .hollows import Hollow, closed_hollows

DAYS_TO_EMPTY = {"open": 1.0, "blind": 2.0}
BED_CONDUCTIVITY = 20 * FOOT  # m/day, of a blind inlet's sand and gravel once some silt has settled in it
LARGEST_BLIND_CATCHMENT = 20 * ACRE  # m2
ORIFICE_COEFFICIENT, INTAKE_HEAD = 0.6, 0.3  # The head is in metres.
SMALLEST_INTAKE = 6 * INCH  # metres; a narrower one is soon blocked by crop residue
NEAR_THE_BOTTOM = 0.05  # metres of water that may be left to soak away
SHORTEST_SPUR, LONGEST_SPUR = 3.0, 40.0


@dataclass(frozen=True)
class Inlet:
    """`flow_lps` is less than `wanted_lps` where no pipe that has its cover can carry that."""

    hollow: Hollow
    station: int
    pond_m3: float
    wanted_lps: float
    flow_lps: float

    def figures(self, variant: str) -> dict[str, float]:
        sizes = {"blind": {"bed_m2": bed_area(self.flow_lps)}, "open": {"intake_mm": intake_mm(self.flow_lps)}}
        return {"catchment_ha": self.hollow.catchment_m2 / HECTARE, "pond_m3": self.pond_m3, **sizes[variant]}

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


def inlet_flow(pond_m3: float, catchment_m2: float, settings: Settings) -> float:
    """In l/s, the greater of the pond emptied in time and the drainage coefficient on the whole catchment."""
    daily_m3 = max(pond_m3 / DAYS_TO_EMPTY[settings.inlets], catchment_m2 * settings.inlet_coefficient / 1000)
    return 1000 * daily_m3 / SECONDS_PER_DAY


def bed_area(flow_lps: float) -> float:
    """The m2 of a blind inlet: Q / K, by Darcy's law with a gradient of one."""
    return flow_lps / 1000 * SECONDS_PER_DAY / BED_CONDUCTIVITY


def orifice_flow(diameter_m: float, head_m: float) -> float:
    """In l/s: 0.6 A sqrt(2 g h)."""
    return 1000 * ORIFICE_COEFFICIENT * math.pi * diameter_m**2 / 4 * math.sqrt(2 * GRAVITY * head_m)


def intake_mm(flow_lps: float) -> float:
    """The diameter of an open inlet."""
    return 1000 * max(math.sqrt(flow_lps / orifice_flow(1.0, INTAKE_HEAD)), SMALLEST_INTAKE)


def hollows_to_drain(site: Site, demand: Demand, settings: Settings) -> list[Hollow]:
    """Not those that the designer left out or protected, nor a stretch of ditch that a culvert seems to close."""
    if settings.inlets == "none":
        return []
    spared = shapely.union_all([Land(site, settings, ()).closed, *(grown(w.area, w.setback) for w in site.wetlands)])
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
    found, fittings = (
        [],
        np.r_[stations.axis[stations.joins], stations.axis[[span.stop - 1 for span in stations.spans]]],
    )
    for hollow in hollows:
        near, away = _stations_near(hollow, stations)
        clear = np.abs(stations.axis[near, None] - fittings).min(axis=1) > 1.0
        if clear.any() and not _at_the_bottom(stations.ground[near] - hollow.bottom, away).any():
            join = near[clear][away[clear].argmin()]
            line = np.array([(hollow.x, hollow.y), (stations.x[join], stations.y[join])])
            found.append(Route(Kind.LATERAL, line, int(stations.route[join])))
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
