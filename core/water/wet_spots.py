"""The parts of a water-table map that miss the criterion."""

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Mask
from ..plan.model import Design, WetSpot
from ..site.cells import outline_of_cells
from .grid import Grid
from .steady_map import NOTABLE_EXCESS, WaterMap

LEAST_AREA = 25.0  # m2. Smaller spots count in the figures, but are not drawn.


def undrained_cells(design: Design, grid: Grid) -> Mask:
    return grid.covered_by(shapely.GeometryCollection([*shapely.get_parts([land.area for land in design.undrained])]))


def wet_spots(table: WaterMap, undrained: Mask) -> list[WetSpot]:
    """The largest first."""
    grid = table.grid
    labels, _ = ndimage.label(table.too_wet)
    spots = []
    for label, window in enumerate(ndimage.find_objects(labels), 1):
        own = labels[window] == label
        depths = table.depth[window][own]
        if depths.size * grid.cell**2 < LEAST_AREA or (table.target[window][own] - depths).max() < NOTABLE_EXCESS:
            continue
        rows, columns = np.nonzero(own)
        outline = outline_of_cells(rows + window[0].start, columns + window[1].start)
        area = shapely.transform(outline, lambda at: at * (grid.cell, -grid.cell) + (grid.west, grid.north))
        spots.append(WetSpot(area, float(depths.min()), float(depths.mean()), float(undrained[window][own].mean())))
    return sorted(spots, key=lambda spot: -spot.area.area)
