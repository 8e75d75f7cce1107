"""The land that no pipe serves, and why."""

from collections import defaultdict
from math import ceil

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..arrays import Ints, Mask
from ..plan import Undrained
from ..site.cells import outline_of_cells
from ..site.demand import CELL, Demand
from ..units import LENGTH
from .reach import Reach, Shortfall

LEAST_PATCH = 25  # Cells. A smaller patch out of reach is a pit in the DEM, and gets no reason of its own.
SPECK, LARGE_PATCH = 0.5, 1000.0  # Square metres.
NEIGHBOURHOOD = 250.0
NO_PIPE_NEAR = "No pipe is near enough, though gravity would allow one."
NOT_WORTH_IT = "Too small or awkward a piece to be worth another pipe, though gravity would allow one."
SET_BACK = "Within the setback from the boundary."
CUT_OFF = "No way within the field leads to an outlet. This part needs an outlet of its own."


def undrained_land(reach: Reach, served: Mask, otherwise: str) -> tuple[Undrained, ...]:
    """The largest first. Land that nothing stops from being drained gets the reason `otherwise`."""
    ground = reach.ground
    site, demand = ground.site, ground.demand
    areas: defaultdict[str, list[BaseGeometry]] = defaultdict(list)
    soils = site.soils.geometry.values
    areas["There is no soil unit here."].append(site.boundary.difference(shapely.union_all(soils)))
    areas["Kept out."].append(site.boundary.intersection(site.keep_out))

    unserved = ~served & (demand.unit >= 0)
    left = {"The DEM has no ground level here.": np.isnan(ground.levels)}
    for index in np.flatnonzero(~site.soils["gets_laterals"].to_numpy(bool)).tolist():
        note = site.soils["note"].iloc[index]
        left[note] = left.get(note, np.False_) | (unserved & (demand.unit == index))
    unserved &= demand.wanted
    if ground.settings.boundary_setback:
        left[SET_BACK] = unserved & ~ground.cells_within(site.boundary.buffer(-ground.settings.boundary_setback))
        unserved &= ~left[SET_BACK]
    patches, _ = ndimage.label(unserved & reach.too_low(), np.ones((3, 3)))
    for number, window in enumerate(ndimage.find_objects(patches), start=1):
        row, column = np.nonzero(patches[window] == number)
        if len(row) >= LEAST_PATCH:
            row, column = row + window[0].start, column + window[1].start
            reason = _out_of_reach(reach.worst_shortfall(ground.x[column], ground.y[row]), ground.settings.units)
            areas[reason].append(_outline(demand, row, column).intersection(site.boundary))
            unserved[row, column] = False
    left[otherwise] = unserved
    for reason, cells in left.items():
        if cells.any():
            areas[reason].append(
                _outline(demand, *np.nonzero(cells)).intersection(site.boundary).difference(site.keep_out)
            )

    found = [Undrained(area, reason) for reason, shapes in areas.items() for area in _patches(shapes)]
    return tuple(sorted(found, key=lambda land: -land.area.area))


def _patches(shapes: list[BaseGeometry]) -> list[BaseGeometry]:
    """Each large patch by itself, and the small ones gathered by neighbourhood, so that the layer stays short."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = parts[shapely.area(parts) > SPECK]
    small = shapely.area(parts) < LARGE_PATCH
    if not small.any():
        return list(parts)
    _, group = np.unique(shapely.bounds(parts[small])[:, :2] // NEIGHBOURHOOD @ (1e6, 1), return_inverse=True)
    order = np.argsort(group, kind="stable")
    return [*parts[~small], *shapely.make_valid(shapely.multipolygons(parts[small][order], indices=group[order]))]


def _out_of_reach(shortfall: Shortfall | None, units: str) -> str:
    if shortfall is None:
        return CUT_OFF
    outlet, main = (
        LENGTH.show(max(ceil(10 * lack) / 10, 0.1), units) for lack in (shortfall.deeper_outlet, shortfall.deeper_main)
    )
    name = shortfall.outlet.id
    if shortfall.deeper_main <= max(shortfall.deeper_outlet, 0):
        return f"Up to {outlet} too low for outlet {name}, which would have to be that much deeper."
    also = f", and the outlet {outlet} deeper" if shortfall.deeper_outlet > 0 else ""
    return f"Behind higher ground: a main to outlet {name} would have to lie {main} deeper than is allowed{also}."


def _outline(demand: Demand, row: Ints, column: Ints) -> BaseGeometry:
    steps = shapely.transform(outline_of_cells(row, column), lambda at: at * CELL + (demand.west, demand.south))
    return shapely.simplify(steps, 0.72 * CELL)  # Just enough to turn a staircase into a slope.
