"""How much land lies above a point and sheds its groundwater towards it."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from .terrain import Terrain

STEP = 2.0
LEVEL_GROUND = 0.005  # A slope flatter than this ends the climb: it is a divide or a plateau.


def upslope_length(terrain: Terrain, drained: BaseGeometry, x: Floats, y: Floats) -> Floats:
    """The length in metres of the steepest path up the smoothed ground from each point on the edge of `drained`.

    The path ends at a divide, where the DEM ends, or on `drained`, whose own pipes take the water.
    """
    shapely.prepare(drained)
    rows, columns = terrain.heights.shape
    east_edge, south_edge = terrain.west + columns * terrain.cell, terrain.north - rows * terrain.cell
    length = np.zeros(len(x))
    climbing = np.arange(len(x))
    heading_x, heading_y = np.zeros(len(x)), np.zeros(len(x))
    stride = STEP / 2  # Each step is judged at its middle.
    for _ in range(int((rows + columns) * terrain.cell / STEP)):
        east, north = terrain.gradient(x, y)
        slope = np.hypot(east, north)
        rising = (slope > LEVEL_GROUND) & (east * heading_x + north * heading_y >= 0)
        heading_x, heading_y = east[rising] / slope[rising], north[rising] / slope[rising]
        x, y = x[rising] + stride * heading_x, y[rising] + stride * heading_y
        on_dem = (x > terrain.west) & (x < east_edge) & (y > south_edge) & (y < terrain.north)
        going = on_dem & np.isfinite(terrain.height(x, y)) & ~shapely.contains_xy(drained, x, y)
        climbing = climbing[rising][going]
        x = x[going]
        y = y[going]
        heading_x = heading_x[going]
        heading_y = heading_y[going]
        stride = STEP
        if not climbing.size:
            break
        length[climbing] += STEP
    return length
