"""Small fields of one soil, with ground given by a formula, for tests of grading, sizing and inspection."""

from dataclasses import dataclass

import numpy as np
import shapely
from fielddrain.core.network.build import build_network
from fielddrain.core.network.model import Kind, Route
from fielddrain.core.network.rules.inspection import find_faults
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.settings import Settings
from fielddrain.core.site.demand import DEPTH_STEP, Demand, unit_grid
from fielddrain.core.site.frame import Frame
from fielddrain.core.site.model import Outlet, Site
from fielddrain.core.site.terrain import Terrain
from geopandas import GeoDataFrame
from pyproj import CRS


@dataclass
class Plot:
    site: Site
    demand: Demand
    settings: Settings

    def build(self, routes, trim=True, catalogue=None, **more):
        catalogue = catalogue or read_catalogue(None, self.settings)
        outlets = self.site.outlets
        return build_network(routes, outlets, self.site, self.demand, self.settings, catalogue, trim=trim, **more)


def plot(ground, size=(300, 200), spacing=20.0, outlet=(0, 0), outlet_depth=1.6, cell=2.0, keep_out=None, **settings):
    """A rectangle from the origin. Its soil's spacing falls in a straight line from 1.2 m deep to none at 0.5 m."""
    settings = Settings(**settings)
    x, y = np.meshgrid(np.arange(-20, size[0] + 20, cell), np.arange(size[1] + 20, -20, -cell))
    terrain = Terrain(ground(x, y) + 0.0 * x, -20 - cell / 2, size[1] + 20 + cell / 2, cell)
    field, level = shapely.box(0, 0, *size), float(terrain.height(*outlet)[0])
    site = Site(
        Frame(CRS(32616)),
        terrain,
        field,
        GeoDataFrame({"spacing_m": [spacing]}, geometry=[field]),
        (Outlet("O1", *outlet, level - outlet_depth, level),),
        keep_out or shapely.Polygon(),
    )
    west, south, unit, kept_out = unit_grid(site)
    by_depth = np.interp(np.arange(0, 1.21, DEPTH_STEP), [0.5, 1.2], [0, spacing])
    by_unit = [np.array([value, 0.0]) for value in (spacing, settings.drain_depth, settings.q / 1000)]
    demand = Demand(west, south, unit, (unit >= 0) & ~kept_out, *by_unit, np.array([by_depth, 0 * by_depth]))
    return Plot(site, demand, settings)


def route(kind, points, drains_to="O1", **more):
    return Route(Kind(kind), np.array(points, dtype=float), drains_to, **more)


def comb(size=(300, 200), spacing=20.0):
    """A main down the west edge to the origin, and laterals from the east edge."""
    rows = np.arange(spacing / 2, size[1], spacing)
    return [route("main", [(0, rows[-1]), (0, 0)]), *(route("lateral", [(size[0], y), (0, y)], 0) for y in rows)]


def inspect_network(network, site, settings):
    return tuple(fault.problem for fault in find_faults(network, site, settings))


def depths(pipe):
    """From the ground to the invert, along the pipe."""
    distance, ground = pipe.ground.T
    return ground - np.interp(distance, pipe.chainage, pipe.vertices[:, 2])


def grades(pipe):
    return -np.diff(pipe.vertices[:, 2]) / np.diff(pipe.chainage)


def grade_breaks(network):
    return sum(int((np.abs(np.diff(grades(pipe))) > 1e-4).sum()) for pipe in network.pipes)
