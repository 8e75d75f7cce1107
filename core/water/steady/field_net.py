"""A field as a net of nodes: its soils, its pipes, its open water and what crosses its edge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...errors import InputError
from ...settings import Settings
from ...site.model import Site
from ...site.upslope import upslope_length
from ...spacing.cases import Cases
from ...theory.convergence import radial_resistance
from ...units import LENGTH
from .aquifer import FILM, Aquifer, Layers
from .drains import LEAST_RESISTANCE, entry_resistance, soil_layers, soil_thickness
from .grid import Grid, find_crossings, links_between, node_areas

MOST_CELLS = 2_000_000
_CANAL_REACH = 300.0  # Metres. A canal or ditch further from the field's edge is ignored.
_CANAL_RADIUS = 1.0  # A wetted perimeter of about 3 m.


def field_grid(site: Site, cases: Cases, cell: float, units: str) -> Grid:
    """The cells that have a ground level, a K and a barrier."""
    west, south, east, north = np.array(site.boundary.bounds) / cell
    west, north = np.floor(west) - 1, np.ceil(north) + 1
    shape = int(np.ceil(north - south)) + 1, int(np.ceil(east - west)) + 1
    count = max(site.boundary.area / cell**2, shape[0] * shape[1] / 10)
    size = LENGTH.show(cell, units, 2)
    if count > MOST_CELLS:
        least = f"{np.ceil(10 * LENGTH.convert(cell, units) * np.sqrt(count / MOST_CELLS)) / 10:g} {LENGTH.unit(units)}"
        raise InputError(f"Cells of {size} are too many for this field. Set map_cell to {least} or more.")
    empty = Grid(float(west * cell), float(north * cell), cell, np.full(shape, -1, dtype=np.intp))
    known = (cases.k_m_day > 0) & (cases.barrier_depth_m > 0)
    unit = empty.owners([area if has_k else None for area, has_k in zip(site.soils.geometry, known, strict=True)])
    unit[np.isnan(site.terrain.height(*empty.centres()))] = -1
    if (unit < 0).all():
        raise InputError(
            f"No cell of {size} has a ground level, a K and a barrier. Check the DEM, or set a smaller map_cell."
        )
    return replace(empty, unit=unit)


def open_water(site: Site) -> list[shapely.LineString]:
    """Canals and ditches, with the water level as Z. Either gives or takes water, by where the water table stands."""
    canals = [shapely.force_3d(canal.line, canal.water_level) for canal in site.canals]
    return [*canals, *(ditch.line for ditch in site.ditches)]


class FieldNet:
    """The nodes are the cells and then the crossings, which are on the pipes and on any open water within the field."""

    def __init__(self, site: Site, settings: Settings, cases: Cases, grid: Grid, pipes: Sequence[Floats]) -> None:
        """Each of `pipes` is rows of x, y and the level to which it drains."""
        self.site, self.settings, self.cases, self.grid = site, settings, cases, grid
        self.open_water = open_water(site)
        lines = [shapely.get_coordinates(line, include_z=True) for line in self.open_water]
        self.crossings = crossings = find_crossings(grid, [*pipes, *lines])
        self.cells = int(np.count_nonzero(grid.active))
        self.x, self.y = (
            np.r_[all_[grid.active], own] for all_, own in zip(grid.centres(), crossings.xyz, strict=False)
        )
        cell_of = np.r_[: self.cells, crossings.nearest_cell]
        self.unit = grid.unit[grid.active][cell_of]
        ground = site.terrain.height(self.x, self.y)
        self.ground = np.where(np.isnan(ground), ground[cell_of], ground)
        self.base = self.ground - soil_thickness(cases)[self.unit]
        self.layers: Layers = soil_layers(cases).at(self.unit)
        self.recharge = node_areas(grid, crossings) * cases.q_mm_day[self.unit] / 1000
        self.on_pipe = crossings.line < len(pipes)
        self.pipe_nodes = self.cells + np.flatnonzero(self.on_pipe)
        self.edge_nodes, self.edge_normals, self.edge_lengths = grid.edge()
        self.inflow, self.outflow_shape = self._edge_flow()
        self.drain_level, self.drain_conductance, self.first_guess = self._drains()

    def aquifer(self) -> Aquifer:
        return Aquifer(
            self.ground,
            self.base,
            self.layers,
            self.recharge + self.inflow,
            *links_between(self.grid, self.crossings),
            self.drain_level,
            self.drain_conductance,
            self.outflow_shape,
            *self.open_water_terms(),
        )

    def _by_node(self, nodes: Ints, values: Floats) -> Floats:
        return np.bincount(nodes, values, len(self.ground)).astype(float)

    def _edge_flow(self) -> tuple[Floats, Floats]:
        """Rising land sends its recharge, up to what the soil can carry. Falling land takes what flows to it.

        Nothing crosses a level edge, as if the neighbour's land were drained alike.
        """
        site, nodes, normal = self.site, self.edge_nodes, self.edge_normals
        gradient = np.nan_to_num(site.terrain.gradient(self.x[nodes], self.y[nodes]))
        rise, slope = (gradient * normal).sum(axis=0), np.hypot(*gradient) + 1e-12
        points = shapely.points(self.x[nodes], self.y[nodes])
        on_edge = shapely.get_coordinates(shapely.shortest_line(site.boundary.boundary, points))[::2]
        # The rim of a patch without soil is an edge too, but no slope lies above it.
        fed = (np.hypot(on_edge[:, 0] - self.x[nodes], on_edge[:, 1] - self.y[nodes]) < 2 * self.grid.cell) & (rise > 0)
        sent = np.zeros(len(nodes))
        sent[fed] = upslope_length(site.terrain, site.boundary, *on_edge[fed].T) * self.settings.upslope_recharge / 1000
        full = self.layers.at(nodes).transmissivity((self.ground - self.base)[nodes])[0]
        inflow = np.minimum(sent / slope, full) * np.maximum(rise, 0) * self.edge_lengths
        return self._by_node(nodes, inflow), self._by_node(nodes, np.maximum(-rise, 0) * self.edge_lengths)

    def _drains(self) -> tuple[Floats, Floats, Floats]:
        """Each node's drain level and conductance, and a water table that arches between the pipes."""
        nodes, level = self.pipe_nodes, self.base.copy()
        if not nodes.size:
            return level, np.zeros(len(level)), self.ground
        level[nodes] = np.maximum(self.crossings.xyz[2, self.on_pipe], self.base[nodes] + FILM)
        length = self.crossings.squareness[self.on_pipe] * self.grid.cell
        places = np.c_[self.x, self.y]
        distance, nearest = cKDTree(places[nodes]).query(places)
        # A pipe's spacing in one soil is the width of the land that is nearer to it than to any other.
        stretch = np.unique(
            self.crossings.line[self.on_pipe] * len(self.cases) + self.unit[nodes], return_inverse=True
        )[1]
        land = np.bincount(stretch[nearest[: self.cells]], minlength=stretch.max() + 1) * self.grid.cell**2
        spacing = np.maximum(land / np.bincount(stretch, length), 2.0)[stretch]
        depth = (self.ground - level)[nodes]
        resistance, head = entry_resistance(self.cases[self.unit[nodes]], depth, spacing)
        across = 2 * distance / spacing[nearest]
        arch = np.where(across < 1, 0.3 + 0.7 * across * (2 - across), across)
        return level, self._by_node(nodes, length / resistance), self.ground - depth[nearest] + head[nearest] * arch

    def open_water_terms(self) -> tuple[Floats, Floats]:
        """Each node's level of open water, and its conductance: radial flow in the field, Dupuit flow from outside."""
        nodes, thickness = self.cells + np.flatnonzero(~self.on_pipe), self.ground - self.base
        level, k = self.base.copy(), self.cases.k_m_day[self.unit]
        level[nodes] = np.clip(self.crossings.xyz[2, ~self.on_pipe], self.base[nodes], self.ground[nodes])
        resistance = radial_resistance(k[nodes], thickness[nodes], _CANAL_RADIUS) + LEAST_RESISTANCE / k[nodes]
        conductance = self._by_node(nodes, self.crossings.squareness[~self.on_pipe] * self.grid.cell / resistance)
        if not self.open_water:
            return level, conductance
        nodes, lines = self.edge_nodes, np.array(self.open_water)
        points = shapely.points(self.x[nodes], self.y[nodes])
        nearest = shapely.distance(lines[:, None], points).argmin(axis=0)
        start, end = (
            shapely.get_coordinates(shapely.shortest_line(points, lines[nearest])).reshape(-1, 2, 2).T.swapaxes(0, 1)
        )
        distance = np.maximum(np.hypot(*(end - start)), self.grid.cell / 2)
        facing = np.maximum(((end - start) * self.edge_normals).sum(axis=0), 0) / distance
        facing *= (distance < _CANAL_REACH) & ~shapely.contains_xy(self.site.boundary, *end)
        water = shapely.line_interpolate_point(lines[nearest], shapely.line_locate_point(lines[nearest], points))
        level[nodes] = np.maximum(shapely.get_z(water), self.base[nodes])
        at_edge = (thickness - self.cases.water_table_depth_m[self.unit])[nodes].clip(0)
        mean = (np.minimum(level - self.base, thickness)[nodes] + at_edge) / 2
        carried = self.layers.at(nodes).transmissivity(mean)[0] * self.edge_lengths * facing / distance
        return level, conductance + self._by_node(nodes, carried)
