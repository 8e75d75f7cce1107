"""Placing the structures on graded routes. `structure_kinds` declares each kind."""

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
from ..structure_kinds import INLET, OUTLET_PIPE, RISER, Duty, StructureKind
from ..tree import RouteTree
from .inlets import Inlet


@dataclass(frozen=True)
class Placed:
    """A structure at a station. It has an id only if it had one before."""

    kind: StructureKind
    station: int
    flow_lps: float
    figures: dict[str, float] = field(default_factory=dict)
    variant: str = ""
    note: str = ""
    id: str = ""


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
        below = float(outlet.invert if outlet else invert[stations.joins[index]])
        drop = float(invert[mouth]) - below
        for planned in route.structures:
            duty = Duty(lps, float(invert[mouth]), float(stations.ground[mouth]), planned.figures)
            figures = {**planned.type.sized(duty, below, settings), **planned.figures}
            yield Placed(planned.type, mouth, lps, figures, planned.variant, id=planned.id)
        if route.is_freed:
            continue
        if outlet and outlet.max_diameter_mm is None:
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
    taken, kept = set(taken), {item.id for item in placed}
    for item, pipe in zip(placed, pipes, strict=True):
        prefix = item.kind.prefix
        name = item.id or ("" if item.kind.labelled else f"{prefix}-{pipe}")
        while not name or name in taken or (name in kept and name != item.id):
            counts[prefix] += 1
            name = f"{prefix}{counts[prefix]}"
        taken.add(name)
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
