"""An estimated setback holds for drains at their design depth. A deeper pipe draws a wetland down from further away."""

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask
from ...settings import Settings
from ...site.model import Site
from ...spacing.setback import setbacks_by_depth
from ..limits import TEES_APART
from ..model import Kind
from ..stations import Stations
from ..tree import RouteTree
from .walls import Wall

DEPTH_STEP = 0.1  # metres
NEAR_ENOUGH = 0.25  # metres of setback


def drawing_wetlands_down(stations: Stations, depth: Floats, walls: Ints, site: Site, settings: Settings) -> Mask:
    """The stations of perforated pipe that lie within the setback for the `depth` of their own centre."""
    found = np.zeros(len(depth), dtype=bool)
    for wetland in site.wetlands:
        if not wetland.estimated:
            continue
        depths = np.arange(
            settings.min_cover, np.fmax.reduce(depth, initial=settings.min_cover) + 2 * DEPTH_STEP, DEPTH_STEP
        )
        setbacks = np.nan_to_num(setbacks_by_depth(site.soils, wetland.area, depths, settings))
        around = wetland.area.buffer(1.01 * setbacks.max())
        shapely.prepare(around)
        near = np.flatnonzero(shapely.intersects_xy(around, stations.x, stations.y) & (walls == Wall.PERFORATED))
        gaps = shapely.distance(wetland.area, shapely.points(stations.x[near], stations.y[near]))
        found[near] |= gaps < np.interp(depth[near], depths, setbacks) - NEAR_ENOUGH
    return found


def without_sealed_heads(tree: RouteTree, stations: Stations, too_deep: Mask, walls: Ints) -> dict[int, float]:
    """How much to keep of each lateral whose upper end would have to be sealed, and would then do nothing."""
    keep = {}
    for index in np.unique(stations.route[too_deep]).tolist():
        if tree.routes[index].kind is not Kind.LATERAL:  # It may be the designer's own.
            continue
        span = stations.spans[index]
        distance = stations.distance[span]
        draining = distance[~too_deep[span] & (walls[span] == Wall.PERFORATED)].max(initial=0.0)
        last_junction = tree.joins_at[tree.feeders[index]].max(initial=0.0)
        useful = max(draining - TEES_APART, last_junction)
        if draining < distance[-1] and useful < distance[-1] - TEES_APART:
            keep[index] = float(useful)
    return keep
