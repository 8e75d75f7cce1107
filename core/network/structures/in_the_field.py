"""Moving a structure that lifts the water from an outlet beyond the field to where the owner can build it."""

from dataclasses import replace

import numpy as np
import shapely

from ...settings import Settings
from ...site.model import Outlet, Site
from ..discharge import lowest_discharge
from ..gradeline import least_grade
from ..limits import JOINT, OUTLET_ZONE, TEES_APART
from ..lines import part, points_at
from ..model import Route
from ..tree import RouteTree, make_tree

FROM_THE_EDGE = 1.5  # metres from the boundary to the middle of a sump
ROOM_FOR_THE_PIPE = 0.4  # metres besides the cover, since its size is not yet known
STEP = 0.25  # metres


def with_lifts_in_the_field(tree: RouteTree, site: Site, settings: Settings) -> RouteTree:
    """Each such route is split. Its last metres become a sealed pipe that falls from the structure to the outlet."""
    routes = list(tree.routes)
    for index, route in enumerate(tree.routes):
        if not (route.is_freed and isinstance(route.drains_to, str)):
            continue
        length = float(tree.lengths[index])
        free = float(tree.joins_at[tree.feeders[index]].min(initial=length)) - TEES_APART
        if stands_at := _place_in_the_field(route, free, tree.outlets[route.drains_to], site, settings):
            routes[index] = replace(route, xy=part(route.xy, 0.0, length - stands_at), drains_to=len(routes), laid=None)
            routes.append(Route(route.kind, part(route.xy, length - stands_at, length), route.drains_to, sealed=True))
    return make_tree(routes, list(tree.outlets.values())) if len(routes) > len(tree.routes) else tree


def _place_in_the_field(route: Route, free: float, outlet: Outlet, site: Site, settings: Settings) -> float:
    """The distance from the mouth, within the `free` metres below the first junction; 0 where it must or may stay."""
    if not outlet.ditch and site.boundary.distance(shapely.Point(outlet.x, outlet.y)) <= JOINT:
        return 0.0
    distance = np.arange(0.0, free, STEP)
    x, y = points_at(route.xy[::-1], distance).T
    top = lowest_discharge(outlet, site, settings) + least_grade(settings) * distance + ROOM_FOR_THE_PIPE
    covered = (distance < OUTLET_ZONE - STEP) | (top + settings.min_cover <= site.terrain.height(x, y))
    possible = np.logical_and.accumulate(covered) & shapely.intersects_xy(site.boundary, x, y)
    if not possible.any():
        return 0.0
    room = np.minimum(shapely.distance(site.boundary.boundary, shapely.points(x, y)[possible]), FROM_THE_EDGE)
    return float(distance[possible][room.argmax()])
