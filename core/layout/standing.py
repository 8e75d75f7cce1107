"""What is there before a search begins: ditches, and the pipes of a plan of which only one block is laid again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..network import lines
from ..network.assembly import FormerPipe, as_routes
from ..network.corridor import Corridors
from ..network.model import Kind, Network, Route
from ..network.stations import place_stations
from ..network.tree import make_tree
from ..site.model import Outlet, Site
from .ground import OUTLET_ZONE, Ground
from .mains.collector import Collector, standing
from .objective import Objective

JOINT_STEP = 25.0  # Metres between the points of a standing main at which a new one may join.


@dataclass(frozen=True)
class Standing:
    collectors: Sequence[Collector]
    routes: Sequence[Route] = ()
    former: Sequence[FormerPipe] = ()
    receivers: Mapping[Collector | Outlet, int] = field(default_factory=dict)  # The route that each is a part of.
    outlets: Sequence[Outlet] = ()  # Those of the routes.


def ditches(ground: Ground) -> list[Collector]:
    """The parts of them that are near enough to the land for a lateral to end in."""
    found, near = [], ground.extent.buffer(0.8 * OUTLET_ZONE)
    for ditch in ground.site.ditches:
        for xyz in _parts_within(ditch.line, near):
            found.append(standing(ground, xyz + np.array([0, 0, ground.settings.freeboard]), ditch))
    return found


def _parts_within(line: shapely.LineString, area: BaseGeometry) -> list[Floats]:
    """With their Z."""
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(line.intersection(area)) if part.length > 1]
    return [np.c_[xy, shapely.get_z(line.interpolate(line.project(shapely.points(xy))))] for xy in parts]


def lowest_lines(network: Network, site: Site, objective: Objective) -> list[shapely.LineString | None]:
    """By pipe: a main with the lowest level that it could be given as Z, and nothing for the others."""
    routes = [route if route.kind is Kind.MAIN else None for route in as_routes(network)[0]]
    tree = make_tree([route or Route(Kind.LATERAL, np.zeros((2, 2)), "") for route in routes], network.outlets)
    if not tree.routes:
        return [None] * len(routes)
    stations = place_stations(tree, site.terrain)
    smallest = np.full(len(tree.routes), objective.catalogue.diameters[objective.main_size])
    lowest = Corridors(tree, stations, smallest, objective.settings).lowest
    places = cKDTree(np.c_[stations.x, stations.y])
    found: list[shapely.LineString | None] = []
    for pipe, route in zip(network.pipes, routes, strict=True):
        xy = (
            shapely.get_coordinates(shapely.segmentize(shapely.LineString(pipe.vertices[::-1, :2]), 2.0))
            if route
            else None
        )
        found.append(
            None if xy is None else shapely.LineString(np.c_[xy, np.maximum.accumulate(lowest[places.query(xy)[1]])])
        )
    return found


def joints_on(mains: Sequence[shapely.LineString | None], area: BaseGeometry, site: Site) -> dict[Outlet, int]:
    """Points of the mains in an area, as outlets for new ones, each with the index of its pipe."""
    found: dict[Outlet, int] = {}
    for index, main in enumerate(mains):
        for xyz in _parts_within(main, area) if main else ():
            length = lines.chainage(xyz)[-1]
            for x, y, level in lines.points_at(
                xyz, np.arange(min(JOINT_STEP, length) / 2, length, JOINT_STEP)
            ).tolist():
                found[Outlet(f"joint {len(found)}", x, y, level + 0.005, float(site.terrain.height(x, y)[0]))] = index
    return found


def kept_pipes(
    ground: Ground,
    network: Network,
    mains: Sequence[shapely.LineString | None],
    joints: Mapping[Outlet, int],
    near: BaseGeometry,
) -> Standing:
    """The pipes `near` the land drain it too, and the mains among them take laterals."""
    collectors, receivers = ditches(ground), dict[Collector | Outlet, int](joints.items())
    shapes = lines.as_shapes([pipe.vertices for pipe in network.pipes])
    for index in np.flatnonzero(shapely.intersects(shapes, near)).tolist():
        pipe, main = network.pipes[index], mains[index]
        laid = pipe.vertices[::-1]
        collector = replace(standing(ground, laid), kind=pipe.kind, perforated=pipe.perforated)
        if main:
            lowest = shapely.get_coordinates(main, include_z=True)
            as_laid = collector.lowest
            lowest = np.minimum(np.interp(collector.line.chainage, lines.chainage(lowest), lowest[:, 2]), as_laid)
            collector = replace(collector, lowest=lowest, as_laid=as_laid)
        collectors.append(collector)
        receivers[collector] = index
    return Standing(collectors, *as_routes(network), receivers, network.outlets)
