"""The steady water table under a design: the plan as drawn, turned into a net of nodes and solved."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Mask
from ..errors import InputError
from ..network.model import Kind
from ..plan import Design
from ..progress import SILENT, Progress
from ..site.model import Site
from ..site.upslope import upslope_length
from ..spacing.cases import Cases, numbers
from ..theory.convergence import radial_resistance
from .aquifer import FILM, Aquifer, Flow, Layers, solve
from .drains import LEAST_RESISTANCE, entry_resistance, soil_layers, soil_thickness, water_lines
from .grid import Crossings, Grid, find_crossings, links_between, node_areas

MOST_CELLS = 2_000_000
_USUAL_CELLS = 120_000
_CELLS_TO_A_SPACING = 6
_CANAL_REACH = 300.0  # Metres. A canal further from the field's edge is ignored.
_CANAL_RADIUS = 1.0  # A wetted perimeter of about 3 m.


@dataclass(frozen=True)
class Balance:
    """m3/day."""

    recharge: float
    from_upslope: float
    from_canals: float  # Net.
    to_pipes: dict[Kind, float]
    seepage: float
    outflow: float

    @property
    def error(self) -> float:
        """What is unaccounted for, as a share of what comes in."""
        incoming = self.recharge + self.from_upslope + max(self.from_canals, 0)
        outgoing = sum(self.to_pipes.values()) + self.seepage + self.outflow - min(self.from_canals, 0)
        return (incoming - outgoing) / incoming


@dataclass(frozen=True, eq=False)
class WaterTable:
    grid: Grid
    depth: Floats  # By cell, below the ground; NaN outside the field and where its soil or ground is unknown.
    target: Floats  # By cell, the depth that the steady criterion asks for.
    balance: Balance
    converged: bool
    iterations: int

    @property
    def too_wet(self) -> Mask:
        return self.depth < self.target


def water_table(
    design: Design, cell: float | None = None, recharge_mm_day: float | None = None, progress: Progress = SILENT
) -> WaterTable:
    """Without `recharge_mm_day`, each soil gets its own drainage coefficient."""
    progress(0.0, "Laying out the cells")
    site, cases = design.site, Cases.of(design.site.soils, design.settings)
    if recharge_mm_day is not None:
        cases = replace(cases, q_mm_day=np.full(len(cases), recharge_mm_day))
    grid = _grid(site, cases, cell or _usual_cell(site))
    canals = [
        np.c_[xy, np.full(len(xy), c.water_level)] for c in site.canals for xy in [np.array(c.line.coords)[:, :2]]
    ]
    crossings = find_crossings(grid, [*water_lines(design.network), *canals])
    builder = _Builder(design, cases, grid, crossings)
    flow = solve(builder.aquifer(), builder.first_guess, progress.part(0.15, 1.0))
    depth = grid.filled(builder.ground - flow.level)
    target = grid.filled(cases.water_table_depth_m[builder.unit])
    return WaterTable(grid, depth, target, builder.balance(flow), flow.converged, flow.iterations)


def _usual_cell(site: Site) -> float:
    """A sixth of the narrowest common spacing, from 1 to 4 m in half metres, and coarser on a large field."""
    spacing, area = numbers(site.soils, "spacing_m"), shapely.area(site.soils.geometry.to_numpy())
    common = (spacing > 0) & (numbers(site.soils, "gets_laterals", 1.0) != 0) & (area >= 0.1 * area.mean())
    narrowest = spacing[common].min(initial=100.0)
    affordable = min(np.sqrt(area.sum() / _USUAL_CELLS), max(narrowest / 3, 2 * np.sqrt(area.sum() / MOST_CELLS)))
    return round(2 * max(np.clip(narrowest / _CELLS_TO_A_SPACING, 1, 4), affordable)) / 2


def _grid(site: Site, cases: Cases, cell: float) -> Grid:
    west, south, east, north = np.array(site.boundary.bounds) / cell
    west, north = np.floor(west) - 1, np.ceil(north) + 1
    shape = int(np.ceil(north - south)) + 1, int(np.ceil(east - west)) + 1
    count = max(site.boundary.area / cell**2, shape[0] * shape[1] / 10)
    if count > MOST_CELLS:
        least = np.ceil(10 * cell * np.sqrt(count / MOST_CELLS)) / 10
        raise InputError(f"Cells of {cell:g} m are too many for this field. Set map_cell to {least:g} m or more.")
    unit = np.full(shape, -1, dtype=np.intp)
    empty = Grid(float(west * cell), float(north * cell), cell, unit)
    for row in np.flatnonzero((cases.k_m_day > 0) & (cases.barrier_depth_m > 0)):
        unit[empty.covered_by(site.soils.geometry.iloc[row])] = row
    unit[np.isnan(site.terrain.height(*empty.centres()))] = -1
    if (unit < 0).all():
        raise InputError(
            f"No cell of {cell:g} m has a ground level, a K and a barrier. Check the DEM, or set a smaller map_cell."
        )
    return replace(empty, unit=unit)


class _Builder:
    """The nodes are the cells and then the crossings, which are on the pipes and on any canal within the field."""

    def __init__(self, design: Design, cases: Cases, grid: Grid, crossings: Crossings) -> None:
        self.design, self.cases, self.grid, self.crossings = design, cases, grid, crossings
        self.cells = int(np.count_nonzero(grid.active))
        self.x, self.y = (
            np.r_[all_[grid.active], own] for all_, own in zip(grid.centres(), crossings.xyz, strict=False)
        )
        cell_of = np.r_[: self.cells, crossings.nearest_cell]
        self.unit = grid.unit[grid.active][cell_of]
        ground = design.site.terrain.height(self.x, self.y)
        self.ground = np.where(np.isnan(ground), ground[cell_of], ground)
        self.base = self.ground - soil_thickness(cases)[self.unit]
        self.layers: Layers = soil_layers(cases).at(self.unit)
        self.recharge = node_areas(grid, crossings) * cases.q_mm_day[self.unit] / 1000
        self.on_pipe = crossings.line < len(design.network.pipes)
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
            *self._canals(),
        )

    def balance(self, flow: Flow) -> Balance:
        pipes = self.design.network.pipes
        by_pipe = np.bincount(self.crossings.line[self.on_pipe], flow.drained[self.pipe_nodes], len(pipes))
        return Balance(
            float(self.recharge.sum()),
            float(self.inflow.sum()),
            float(flow.from_canal.sum()),
            {kind: float(by_pipe[[pipe.kind is kind for pipe in pipes]].sum()) for kind in Kind},
            float(flow.seepage.sum()),
            float(flow.outflow.sum()),
        )

    def _by_node(self, nodes: Ints, values: Floats) -> Floats:
        return np.bincount(nodes, values, len(self.ground)).astype(float)

    def _edge_flow(self) -> tuple[Floats, Floats]:
        """Rising land sends its recharge, up to what the soil can carry. Falling land takes what flows to it.

        Nothing crosses a level edge, as if the neighbour's land were drained alike.
        """
        site, nodes, normal = self.design.site, self.edge_nodes, self.edge_normals
        gradient = np.nan_to_num(site.terrain.gradient(self.x[nodes], self.y[nodes]))
        rise, slope = (gradient * normal).sum(axis=0), np.hypot(*gradient) + 1e-12
        points = shapely.points(self.x[nodes], self.y[nodes])
        on_edge = shapely.get_coordinates(shapely.shortest_line(site.boundary.boundary, points))[::2]
        # The rim of a patch without soil is an edge too, but no slope lies above it.
        outer = np.hypot(on_edge[:, 0] - self.x[nodes], on_edge[:, 1] - self.y[nodes]) < 2 * self.grid.cell
        sent = upslope_length(site.terrain, site.boundary, *on_edge.T) * self.design.settings.upslope_recharge / 1000
        full = self.layers.at(nodes).transmissivity((self.ground - self.base)[nodes])[0]
        inflow = np.minimum(sent / slope, full) * np.maximum(rise, 0) * self.edge_lengths * outer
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

    def _canals(self) -> tuple[Floats, Floats]:
        """Each node's canal level and conductance: radial flow within the field, Dupuit flow from beyond its edge."""
        nodes, thickness = self.cells + np.flatnonzero(~self.on_pipe), self.ground - self.base
        level, k = self.base.copy(), self.cases.k_m_day[self.unit]
        level[nodes] = np.clip(self.crossings.xyz[2, ~self.on_pipe], self.base[nodes], self.ground[nodes])
        resistance = radial_resistance(k[nodes], thickness[nodes], _CANAL_RADIUS) + LEAST_RESISTANCE / k[nodes]
        conductance = self._by_node(nodes, self.crossings.squareness[~self.on_pipe] * self.grid.cell / resistance)
        if not (canals := self.design.site.canals):
            return level, conductance
        nodes, lines = self.edge_nodes, np.array([canal.line for canal in canals])
        points = shapely.points(self.x[nodes], self.y[nodes])
        nearest = shapely.distance(lines[:, None], points).argmin(axis=0)
        start, end = (
            shapely.get_coordinates(shapely.shortest_line(points, lines[nearest])).reshape(-1, 2, 2).T.swapaxes(0, 1)
        )
        distance = np.maximum(np.hypot(*(end - start)), self.grid.cell / 2)
        facing = np.maximum(((end - start) * self.edge_normals).sum(axis=0), 0) / distance
        facing *= (distance < _CANAL_REACH) & ~shapely.contains_xy(self.design.site.boundary, *end)
        level[nodes] = np.maximum(np.array([canal.water_level for canal in canals])[nearest], self.base[nodes])
        at_edge = (thickness - self.cases.water_table_depth_m[self.unit])[nodes].clip(0)
        mean = (np.minimum(level - self.base, thickness)[nodes] + at_edge) / 2
        carried = self.layers.at(nodes).transmissivity(mean)[0] * self.edge_lengths * facing / distance
        return level, conductance + self._by_node(nodes, carried)
