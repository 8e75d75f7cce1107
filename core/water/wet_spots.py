"""The parts of a water-table map that miss the criterion."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..arrays import Mask
from ..plan import Design
from ..site.cells import outline_of_cells
from .grid import Grid
from .steady_map import WaterTable

# A design aims at the criterion exactly, so every slight hollow misses it. Those count, but are not drawn.
LEAST_AREA = 25.0  # m2
LEAST_EXCESS = 0.05  # Metres above the criterion, at the spot's wettest.


@dataclass(frozen=True)
class WetSpot:
    area: BaseGeometry
    least_depth: float
    mean_depth: float
    undrained_share: float  # Of the spot, on land that no pipe serves.


def undrained_cells(design: Design, grid: Grid) -> Mask:
    return grid.covered_by(shapely.GeometryCollection([*shapely.get_parts([land.area for land in design.undrained])]))


def wet_spots(table: WaterTable, undrained: Mask) -> list[WetSpot]:
    """The largest first."""
    grid = table.grid
    labels, _ = ndimage.label(table.too_wet)
    spots = []
    for label, window in enumerate(ndimage.find_objects(labels), 1):
        own = labels[window] == label
        depths = table.depth[window][own]
        if depths.size * grid.cell**2 < LEAST_AREA or (table.target[window][own] - depths).max() < LEAST_EXCESS:
            continue
        rows, columns = np.nonzero(own)
        outline = outline_of_cells(rows + window[0].start, columns + window[1].start).simplify(0)
        area = shapely.transform(outline, lambda at: at * (grid.cell, -grid.cell) + (grid.west, grid.north))
        spots.append(WetSpot(area, float(depths.min()), float(depths.mean()), float(undrained[window][own].mean())))
    return sorted(spots, key=lambda spot: -spot.area.area)
