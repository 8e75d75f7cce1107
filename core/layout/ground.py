"""Where pipes may lie, in plan and in depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Ints, Mask
from ..network import limits, lines
from ..settings import Settings
from ..site.demand import CELL, Demand
from ..site.model import Site

SLACK = 0.03  # Kept from every limit on levels, because grading samples the ground at other points.
OUTLET_ZONE = limits.OUTLET_ZONE - 0.1
ACROSS_SLOPE = np.sin(np.radians(28))  # On steep land laterals keep within 30 degrees of the contour.


@dataclass(frozen=True)
class Stations:
    """Points along a line."""

    x: Floats
    y: Floats
    chainage: Floats

    def __getitem__(self, part: slice) -> "Stations":
        return Stations(self.x[part], self.y[part], self.chainage[part])


def stations(xy: Floats, step: float = 1.0) -> Stations:
    """Evenly spaced points, at most `step` apart, from one end of a line to the other."""
    corners = lines.chainage(xy)
    count = int(corners[-1] / step) + 1
    chainage = np.arange(count + 1) * (corners[-1] / count)
    return Stations(np.interp(chainage, corners, xy[:, 0]), np.interp(chainage, corners, xy[:, 1]), chainage)


def lowest_levels(start: float | Floats, floor: Floats, chainage: Floats, grade: float) -> Floats:
    """The deepest that a pipe can lie, walking upstream along the last axis from an invert of `start`."""
    rise = grade * chainage
    return np.maximum(np.maximum.accumulate(floor - rise, axis=-1), start) + rise


def count_leading(passes: Mask) -> int:
    return len(passes) if passes.all() else int(passes.argmin())


class Ground:
    """The site as the layout sees it, on the demand's grid."""

    def __init__(self, site: Site, demand: Demand, settings: Settings, lateral_diameter: float) -> None:
        self.site, self.demand, self.settings, self.lateral_diameter = site, demand, settings, lateral_diameter
        self.height = site.terrain.height
        self.grade = settings.min_grade / 100
        self.lateral_depth = settings.max_lateral_depth - SLACK
        self.main_depth = settings.max_main_depth - SLACK
        self.x, self.y = demand.centres()
        self.outlets = np.array([(outlet.x, outlet.y) for outlet in site.outlets]).reshape(-1, 2)

        canals = (canal.line.buffer(settings.exclude_setback) for canal in site.canals)
        self.closed = shapely.union_all(
            [site.keep_out, *canals, *(main.line.buffer(1) for main in site.existing_mains)]
        )
        shapely.prepare([site.keep_out, site.boundary, self.closed])
        inner = site.boundary.buffer(-settings.boundary_setback)
        ways_out = shapely.multipoints(self.outlets).buffer(2 * settings.boundary_setback + 2 * OUTLET_ZONE)
        self.levels = self.height(*np.meshgrid(self.x, self.y))
        known = ndimage.minimum_filter(np.isfinite(self.levels), 3)
        self.open_to_mains = self.cells_within(inner.union(ways_out.intersection(site.boundary))) & known
        open_to_laterals = self.cells_within(inner) if settings.boundary_setback else self.open_to_mains
        unwanted = (demand.unit >= 0) & ~demand.wanted
        self.open_to_laterals = open_to_laterals & known & demand.wanted & ~ndimage.maximum_filter(unwanted, 3)

        wanted = demand.wanted
        self.density = np.where(wanted, 1 / np.maximum(demand.spacing, 1e-9)[demand.unit], 0).astype(np.float32)
        """By cell, the metres of lateral that each square metre needs."""
        self.invert_depth = demand.drain_depth + lateral_diameter / 2
        """By unit, the depth of a lateral's invert at design depth."""
        self.invert_depth[-1] = np.max(self.invert_depth[demand.unit[wanted]], initial=0.0)

    def ideal_length(self, cells: Mask | bool = True) -> float:
        """The metres of lateral that these cells need at their soils' spacings."""
        return float(self.density.sum(where=cells, dtype=np.float64)) * CELL**2

    def cells_within(self, area: BaseGeometry) -> Mask:
        """The cells that lie wholly within `area` and off closed land."""
        area = area.difference(self.closed).buffer(-0.75 * CELL, join_style="mitre")
        shapely.prepare(area)
        return shapely.contains_xy(area, self.x[None, :], self.y[:, None])

    def is_inside(self, x: Floats, y: Floats) -> Mask:
        """Exactly, without the boundary's setback."""
        return shapely.intersects_xy(self.site.boundary, x, y) & ~shapely.contains_xy(self.closed, x, y)

    def cell(self, x: Floats, y: Floats) -> Ints:
        """Indices into the flattened grid."""
        row, column = self.demand.cell_at(x, y)
        return row * len(self.x) + column

    def clearance(self, diameter: float) -> float:
        """The least depth to the invert."""
        return self.settings.min_cover + diameter + SLACK

    def main_levels(
        self, line: Stations, start: float, clearance: float | Floats, from_outlet: bool, drawn: bool = False
    ) -> tuple[Floats, Mask]:
        """The lowest inverts of a main, walking upstream from an invert of `start`, and where it could lie so.

        A line that the designer has `drawn` need keep no setback from the boundary.
        """
        ground = self.height(line.x, line.y)
        floor, top = ground - self.main_depth, ground - clearance
        passable = self.open_to_mains.ravel()[self.cell(line.x, line.y)]
        from_start = np.hypot(line.x - line.x[0], line.y - line.y[0])
        if drawn or from_outlet:  # The grid is too cautious for the narrow way to an outlet.
            exact = from_start < (np.inf if drawn else 3 * OUTLET_ZONE)
            x, y = line.x[exact], line.y[exact]
            on_way_out = (
                from_outlet & (from_start[exact] < OUTLET_ZONE) & ~shapely.contains_xy(self.site.keep_out, x, y)
            )
            passable[exact] = self.is_inside(x, y) | on_way_out
        if from_outlet:
            floor[from_start < OUTLET_ZONE], top[from_start < OUTLET_ZONE] = -np.inf, np.inf
        lowest = lowest_levels(start, floor, line.chainage, self.grade)
        return lowest, passable & (lowest <= top)

    @cached_property
    def _steep_rise(self) -> tuple[Floats, Floats]:
        """By cell, the direction straight uphill where the land is steep, and zero where it is not."""
        east, north = self.site.terrain.gradient(*np.meshgrid(self.x, self.y))
        slope = np.hypot(east, north)
        steep = slope > self.settings.steep_slope / 100
        rise = np.divide([east, north], slope, out=np.zeros((2, *slope.shape), np.float32), where=steep)
        return rise[0].ravel(), rise[1].ravel()

    def is_steep(self, cell: Ints) -> Mask:
        return (self._steep_rise[0][cell] != 0) | (self._steep_rise[1][cell] != 0)

    def runs_downhill(self, cell: Ints, east: Floats, north: Floats) -> Mask:
        """Where a lateral with this unit heading would break the rule for steep land."""
        return np.abs(east * self._steep_rise[0].take(cell) + north * self._steep_rise[1].take(cell)) > ACROSS_SLOPE
