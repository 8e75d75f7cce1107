"""The site as the layout sees it: where pipes may lie, in plan and in depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints, Mask
from ...network import limits, lines
from ...network.model import Kind
from ...network.rules.land import Land
from ...site.cells import cells_in
from ...site.demand import CELL, Demand
from ...site.model import Site
from ..effort import step_for
from ..objective import Objective

SLACK = 0.035  # Kept from every limit on levels, because grading reads the ground at other points.
MARGIN = 0.5  # Likewise in plan.
OUTLET_ZONE = limits.OUTLET_ZONE - 0.1
BRANCHING_OFF = 3.0  # Metres.
STUB = 25.0  # Metres. No lateral is shorter, unless the spacing or the whole plot is small.
ACROSS_SLOPE = np.sin(np.radians(28))  # On steep land laterals keep within 30 degrees of the contour.


@dataclass(frozen=True)
class GroundLine:
    """Points along a line, with the ground level at each."""

    x: Floats
    y: Floats
    chainage: Floats
    ground: Floats

    def __getitem__(self, part: slice | Ints) -> "GroundLine":
        return GroundLine(self.x[part], self.y[part], self.chainage[part], self.ground[part])


class Raster:
    """Square cells over an area, counted row by row from the south-west. A rim of them stands for all beyond it."""

    def __init__(self, area: BaseGeometry, cell: float, rim: float = 0.0) -> None:
        west, south, east, north = np.nan_to_num(area.bounds)
        self.cell, self.west, self.south = cell, west - rim - 2 * cell, south - rim - 2 * cell
        self.shape = int((north + rim - self.south) / cell) + 3, int((east + rim - self.west) / cell) + 3
        self.size = self.shape[0] * self.shape[1]

    def index(self, x: Floats, y: Floats) -> Ints:
        row = np.minimum(np.maximum((y - self.south) / self.cell, 0), self.shape[0] - 1).astype(np.intp)
        column = np.minimum(np.maximum((x - self.west) / self.cell, 0), self.shape[1] - 1).astype(np.intp)
        return row * self.shape[1] + column

    def centres(self) -> tuple[Floats, Floats]:
        row, column = np.divmod(np.arange(self.size), self.shape[1])
        return self.west + (column + 0.5) * self.cell, self.south + (row + 0.5) * self.cell

    def around(self, x: Floats, y: Floats) -> Ints:
        """The cells of these points, and the eight round each."""
        offsets = (np.arange(-1, 2)[:, None] * self.shape[1] + np.arange(-1, 2)).ravel()
        return np.unique(np.clip(np.unique(self.index(x, y))[:, None] + offsets, 0, self.size - 1))


class Zone:
    """Land on which a kind of pipe may lie. A raster answers for all points but those near its edge."""

    def __init__(self, area: BaseGeometry, cell: float) -> None:
        self.area, self._raster = area.buffer(-MARGIN, join_style="mitre"), Raster(area, cell)
        shapely.prepare(self.area)
        self._inside = shapely.contains_xy(self.area, *self._raster.centres())
        self._doubtful = np.zeros(self._raster.size, dtype=bool)
        edge = shapely.get_coordinates(shapely.segmentize(self.area, cell))
        self._doubtful[self._raster.around(*edge.T)] = True

    def holds(self, x: Floats, y: Floats) -> Mask:
        cell = self._raster.index(x, y)
        inside, doubtful = self._inside.take(cell), self._doubtful.take(cell)
        inside[doubtful] = shapely.contains_xy(self.area, x[doubtful], y[doubtful])
        return inside


class Ground:
    """Levels are inverts. `step` is the length in metres at which the search looks at the field before it draws."""

    def __init__(
        self,
        site: Site,
        demand: Demand,
        objective: Objective,
        within: BaseGeometry | None = None,
        taken: BaseGeometry | None = None,
    ) -> None:
        """With `within`, new pipes keep to that part of the field, and new mains off the land `taken` by old."""
        self._taken = taken
        shapely.prepare(taken)
        self.site, self.demand, self.objective, self.settings = site, demand, objective, objective.settings
        self.land, self.within = Land(site, self.settings, site.outlets), within
        self.extent = site.boundary if within is None else within
        self.step = step_for(self.settings.search, self.extent.area)
        self.finest = float(np.clip(site.terrain.cell / 3, 0.5, 1.0))
        self.grade = self.settings.min_grade / 100
        self.cover = self.settings.min_cover + SLACK
        self.lateral_depth = self.settings.max_lateral_depth - SLACK
        self.main_depth = self.settings.max_main_depth - SLACK
        self.lateral_diameter = float(objective.catalogue.diameters[objective.lateral_size])
        self.usual_spacing = (
            float(np.median(demand.spacing[demand.unit[demand.wanted]])) if demand.wanted.any() else np.inf
        )
        self.shortest_lateral = min(STUB, 2.5 * self.usual_spacing, 0.4 * np.sqrt(site.boundary.area))
        self.invert_depth = demand.drain_depth + self.lateral_diameter / 2
        """By unit, of a lateral at the drain depth."""

    def height(self, x: Floats, y: Floats) -> Floats:
        return self.site.terrain.height(x, y)

    def profile(self, xy: Floats, step: float = 1.0) -> GroundLine:
        """Evenly spaced points, at most `step` apart, from one end of a line to the other."""
        corners = lines.chainage(xy)
        chainage = np.linspace(0, corners[-1], int(corners[-1] / step) + 2)
        x, y = np.interp(chainage, corners, xy[:, 0]), np.interp(chainage, corners, xy[:, 1])
        return GroundLine(x, y, chainage, self.height(x, y))

    @cached_property
    def for_mains(self) -> Zone:
        land = self.land.open_to(Kind.MAIN)
        return self._zone(land if self._taken is None else land.difference(self._taken))

    @cached_property
    def for_laterals(self) -> Zone:
        soils = self.site.soils
        unwanted = soils.geometry.values[~soils["gets_laterals"].to_numpy(bool)]
        if shapely.area(soils.geometry.values).sum() < self.site.boundary.area - CELL**2:
            unmapped = self.site.boundary.difference(shapely.union_all(soils.geometry.values))
            unwanted = [*unwanted, unmapped.buffer(-MARGIN).buffer(MARGIN)]
        land = self.land.open_to(Kind.LATERAL)
        if self.site.ditches and self.settings.boundary_setback:  # A lateral crosses the setback to end in a ditch.
            banks = shapely.buffer(
                [ditch.line for ditch in self.site.ditches], self.settings.boundary_setback + OUTLET_ZONE
            )
            land = land.union(self.site.boundary.intersection(shapely.union_all(banks)).difference(self.land.closed))
        return self._zone(land.difference(shapely.union_all([self.site.sealed, *unwanted])))

    def _zone(self, area: BaseGeometry) -> Zone:
        return Zone(area if self.within is None else area.intersection(self.within), self.step / 3)

    @cached_property
    def along_the_edge(self) -> Floats:
        """Points from which a main would drain the land right up to its edge."""
        inset = self.for_mains.area.buffer(-min(self.usual_spacing / 3, self.step), join_style="mitre")
        return shapely.get_coordinates(shapely.segmentize(inset.simplify(1.0), self.step))

    @cached_property
    def _barred(self) -> BaseGeometry:
        barred = shapely.union_all([shapely.Polygon(), *(o.area for o in self.land.obstacles if not o.receives)])
        shapely.prepare(barred)
        return barred

    def open_near_outlet(self, x: Floats, y: Floats, along: Floats | float = 0.0) -> Mask:
        """Within OUTLET_ZONE of its outlet a pipe may leave the field, and enter what it drains into.

        A branch must be clear of the mains that are there already by the time it is a little way `along`.
        """
        beside_a_main = np.greater(along, BRANCHING_OFF) & shapely.intersects_xy(self._taken, x, y)
        return ~(shapely.intersects_xy(self._barred, x, y) | beside_a_main)

    @cached_property
    def fine(self) -> Raster:
        """For telling where pipes lie already."""
        return Raster(self.for_mains.area.envelope.union(self.extent.envelope), CELL, OUTLET_ZONE)

    def unit_at(self, x: Floats, y: Floats) -> Ints:
        """The nearest unit that is to get laterals."""
        return self.demand.nearest_wanted[self.demand.cell_at(x, y)]

    def aim(self, x: Floats, y: Floats, ground: Floats) -> Floats:
        """The level of a lateral at the drain depth."""
        return ground - self.invert_depth[self.unit_at(x, y)]

    def aim_at(self, x: Floats, y: Floats) -> Floats:
        return self.aim(x, y, self.height(x, y))

    def wanted(self, x: Floats, y: Floats) -> Mask:
        """Whether the land there is to be dry."""
        return self._wanted[self.demand.cell_at(x, y)]

    @cached_property
    def _wanted(self) -> Mask:
        (x, y), wanted = self.demand.centres(), self.demand.wanted
        for area, inside in ((self.site.sealed, False), (self.within, True)):
            if area is not None and not area.is_empty:
                wanted = wanted & (cells_in(area, x, y) == inside)
        return wanted

    @cached_property
    def set_by_designer(self) -> Mask:
        """By unit: the designer chose the spacing, and so expects every row."""
        typed = np.append(self.site.soils["given_spacing_m"].notna().to_numpy(), False)[self.demand.soil]
        of_a_block = np.arange(len(typed)) >= len(self.site.soils)
        return typed | of_a_block | (self.settings.spacing_by != "soil")

    @cached_property
    def _steep_rise(self) -> tuple[Raster, Floats]:
        """By cell, the direction straight uphill where the land is steep, and zero where it is not."""
        raster = Raster(self.extent, max(self.step / 3, CELL))
        rise = np.nan_to_num(self.site.terrain.gradient(*raster.centres()))
        slope = np.hypot(*rise)
        return raster, np.where(slope > self.settings.steep_slope / 100, rise / np.maximum(slope, 1e-9), 0.0)

    def is_steep(self, x: Floats, y: Floats) -> Mask:
        raster, rise = self._steep_rise
        return rise[:, raster.index(x, y)].any(axis=0)

    def runs_downhill(self, x: Floats, y: Floats, east: Floats, north: Floats) -> Mask:
        """Where a lateral with this unit heading would break the rule for steep land."""
        raster, rise = self._steep_rise
        cell = raster.index(x, y)
        return np.abs(east * rise[0].take(cell) + north * rise[1].take(cell)) > ACROSS_SLOPE


def running_maximum(values: Floats, group: Ints) -> Floats:
    """Within each run of equal `group`, which must not decrease. The values are finite levels."""
    apart = 1e5 * group
    return np.maximum.accumulate(values + apart) - apart


def count_leading(passes: Mask) -> int:
    return len(passes) if passes.all() else int(passes.argmin())
