"""The parts of a water-table map that miss the criterion."""

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Mask
from ...plan.model import Design, WetSpot
from ...site.cells import outline_of_cells
from .grid import Grid
from .steady_map import NOTABLE_EXCESS, WaterMap

LEAST_AREA = 25.0  # m2. Smaller spots count in the figures, but are not drawn.


def undrained_cells(design: Design, grid: Grid) -> Mask:
    return grid.owners([land.area for land in design.undrained]) >= 0


def wet_spots(table: WaterMap, undrained: Mask) -> list[WetSpot]:
    """The largest first."""
    grid = table.grid
    too_wet = table.too_wet
    labels, count = ndimage.label(too_wet)
    label = labels[too_wet]
    depth = table.depth[too_wet]
    cells = np.bincount(label, minlength=count + 1)
    least = np.full(count + 1, np.inf)
    np.minimum.at(least, label, depth)
    excess = np.zeros(count + 1)
    np.maximum.at(excess, label, table.target[too_wet] - depth)
    drawn = (cells * grid.cell**2 >= LEAST_AREA) & (excess >= NOTABLE_EXCESS)
    if not drawn.any():
        return []
    outlines = shapely.get_parts(outline_of_cells(*np.nonzero(drawn[labels])))
    column, row = shapely.get_coordinates(shapely.point_on_surface(outlines)).astype(np.intp).T
    areas = shapely.transform(outlines, lambda at: at * (grid.cell, -grid.cell) + (grid.west, grid.north))
    mean, bare = (np.bincount(label, each) / np.maximum(cells, 1) for each in (depth, undrained[too_wet]))
    spots = [
        WetSpot(area, float(least[at]), float(mean[at]), float(bare[at]))
        for area, at in zip(areas, labels[row, column], strict=True)
    ]
    return sorted(spots, key=lambda spot: -spot.area.area)
