"""Outlets on lines: a pipe's end in a ditch, and a tie-in to an existing main."""

import numpy as np
import shapely

from ..settings import Settings
from ..site.model import Ditch, ExistingMain, Outlet
from ..site.terrain import Terrain


def outfall(name: str, ditch: Ditch, x: float, y: float, terrain: Terrain, settings: Settings) -> Outlet:
    """The outlet at the point of a ditch nearest to x, y. It lies the freeboard above the water."""
    x, y, water = _nearest(ditch.line, x, y)
    invert = water + settings.freeboard
    return Outlet(name, x, y, invert, _ground(terrain, x, y, invert), ditch=ditch.name)


def tie_in(name: str, main: ExistingMain, x: float, y: float, terrain: Terrain) -> Outlet:
    """The outlet at the point of an existing main nearest to x, y."""
    x, y, invert = _nearest(main.line, x, y)
    note = f"Ties into {main.name}. Dig down and check its level and its spare capacity first."
    return Outlet(name, x, y, invert, _ground(terrain, x, y, invert), max_diameter_mm=main.diameter_mm, note=note)


def _nearest(line: shapely.LineString, x: float, y: float) -> tuple[float, float, float]:
    return line.interpolate(line.project(shapely.Point(x, y))).coords[0]


def _ground(terrain: Terrain, x: float, y: float, otherwise: float) -> float:
    """A DEM often has no heights on water."""
    return float(np.nan_to_num(terrain.height(x, y)[0], nan=otherwise))
