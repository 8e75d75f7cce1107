"""Plane fields with straight pipes, on which the water table has a closed form."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from fielddrain.core.network.model import Kind, Network, Pipe, PipeSize
from fielddrain.core.plan import Design
from fielddrain.core.settings import Settings
from fielddrain.core.site.frame import Frame
from fielddrain.core.site.model import Outlet, Site
from fielddrain.core.site.terrain import Terrain
from fielddrain.core.spacing.units import unit_spacings

WEST, SOUTH, GROUND = 500_000.0, 4_500_000.0, 100.0
SIZE = PipeSize("100 mm", "corrugated", 100.0, 0.015)


def plane_field(width, length, lines, soil, slope=0.0, above=0.0, depth=1.2, **settings):
    """A field that rises by `slope` to the east, with `above` metres of that slope beyond its east edge.

    Each line is two points, in metres from the south-west corner, with its pipe's centre `depth` below the ground.
    """
    cell, margin = 2.0, 60.0
    x = np.arange(-margin + cell / 2, width + above + margin, cell)
    crest = width + above
    heights = np.tile(GROUND + slope * (crest - np.abs(crest - x) if above else x), (int(length / cell + margin), 1))
    terrain = Terrain(heights, WEST - margin, SOUTH + length + margin, cell)
    boundary = shapely.box(WEST, SOUTH, WEST + width, SOUTH + length)
    options = Settings(**settings)
    soils = unit_spacings(GeoDataFrame({"unit_name": "Loam", **soil}, index=[0], geometry=[boundary]), options)
    outlet = Outlet("O1", WEST, SOUTH, GROUND - 2, GROUND)
    pipes = []
    for number, line in enumerate(lines, 1):
        east, north = np.array(line, dtype=float).T
        ground = GROUND + slope * east
        vertices = np.c_[WEST + east, SOUTH + north, ground - depth - 0.05]
        profile = np.c_[[0, np.hypot(*np.diff(line, axis=0)[0])], ground]
        pipes.append(Pipe(f"L{number}", Kind.LATERAL, "O1", vertices, profile, SIZE, 1.0))
    site = Site(Frame(CRS("EPSG:32616")), terrain, boundary, soils.assign(slope=slope), (outlet,))
    return Design(site, options, Network(tuple(pipes), (outlet,)), (), boundary.area / 1e4)


def parallel_drains(spacing, soil, bearing=0.0, count=6, **more):
    """A level square, `count` spacings wide, with a drain through its middle and others on both sides."""
    side, angle = count * spacing, np.radians(bearing)
    along, across = np.array([np.sin(angle), np.cos(angle)]), np.array([np.cos(angle), -np.sin(angle)])
    middles = [side / 2 + across * (number + 0.5) * spacing for number in range(-count, count)]
    return plane_field(side, side, [(middle - along * side, middle + along * side) for middle in middles], soil, **more)


def offsets(table):
    """Each cell's distance east and north of the field's corner."""
    x, y = table.grid.centres()
    return x - WEST, y - SOUTH


def midway_head(table, side, depth=1.2):
    """The highest water table in the middle third of a square field, above the drains."""
    east, north = offsets(table)
    return depth - table.depth[(np.abs(east - side / 2) < side / 6) & (np.abs(north - side / 2) < side / 6)].min()
