"""Placing the structures on graded routes. `structure_kinds.py` describes each kind."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from ...arrays import Floats
from ...settings import Settings
from ...site.model import Site
from ..limits import RIGID_LENGTH, RISER_DROP
from ..model import Structure
from ..stations import Stations
from ..structure_kinds import INLET, LIFT_STATION, OUTLET_PIPE, RISER, StructureKind
from ..tree import RouteTree
from .inlets import Inlet
from .pumps import SUMP_DRAWDOWN, station_figures


@dataclass(frozen=True)
class Placed:
    """A structure that has no id yet."""

    kind: StructureKind
    station: int
    flow_lps: float
    figures: dict[str, float] = field(default_factory=dict)
    variant: str = ""
    note: str = ""


def place_structures(
    tree: RouteTree,
    stations: Stations,
    invert: Floats,
    flow: Floats,
    inlets: Sequence[Inlet],
    site: Site,
    settings: Settings,
) -> Iterator[Placed]:
    for index, (route, span) in enumerate(zip(tree.routes, stations.spans, strict=True)):
        outlet = tree.outlets[route.drains_to] if isinstance(route.drains_to, str) else None
        mouth, lps = span.start, float(flow[span.start])
        drop = float(invert[mouth] - (outlet.invert if outlet else invert[stations.joins[index]]))
        if route.pumped:
            lift = max(-drop, 0.0) + SUMP_DRAWDOWN
            yield Placed(LIFT_STATION, mouth, lps, station_figures(lps, lift, settings.q, settings))
        elif outlet and outlet.max_diameter_mm is None:
            yield Placed(OUTLET_PIPE, mouth, lps, {"length_m": _rigid_length(stations, span, site)})
        elif drop > RISER_DROP:
            yield Placed(RISER, mouth, lps, {"drop_m": drop})
    for inlet in inlets:
        variant = settings.inlets
        yield Placed(INLET, inlet.station, inlet.flow_lps, inlet.figures(variant), variant, inlet.note(settings))


def named(
    placed: Sequence[Placed], pipes: Sequence[str], stations: Stations, invert: Floats, taken: set[str]
) -> tuple[Structure, ...]:
    """`pipes` has the id of each one's pipe. The minor kinds are named after it, and so keep their ids with it."""
    structures, counts = [], Counter[str]()
    for item, pipe in zip(placed, pipes, strict=True):
        prefix, name = item.kind.prefix, "" if item.kind.labelled else f"{item.kind.prefix}-{pipe}"
        while not name or name in taken:
            counts[prefix] += 1
            name = f"{prefix}{counts[prefix]}"
        x, y, level, ground = (float(each[item.station]) for each in (stations.x, stations.y, invert, stations.ground))
        facts = item.flow_lps, item.figures, item.variant, item.note
        structures.append(Structure(name, item.kind.name, pipe, x, y, level, ground, *facts))
    return tuple(structures)


def _rigid_length(stations: Stations, span: slice, site: Site) -> float:
    """It reaches back into the field, if that is near."""
    near = span.start + np.flatnonzero(stations.waived[span] & (stations.distance[span] <= 2 * RIGID_LENGTH))
    inside = near[shapely.intersects_xy(site.boundary, stations.x[near], stations.y[near])]
    to_the_field = stations.distance[inside[0]] if inside.size else 0.0
    return float(min(max(RIGID_LENGTH, to_the_field), stations.distance[span.stop - 1]))
