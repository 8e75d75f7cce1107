"""The steady water table under a design: the plan as drawn, turned into a net of nodes and solved."""

import hashlib
from dataclasses import astuple, dataclass, replace

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Floats, Mask
from ...network.model import Kind
from ...plan.model import Design
from ...progress import SILENT, Progress
from ...site.model import Site
from ...spacing.cases import Cases, numbers
from ...units import HECTARE
from .aquifer import Flow, solve
from .drains import draining_lines
from .field_net import MOST_CELLS, FieldNet, field_grid, open_water
from .grid import Grid

_FEWEST_CELLS, _USUAL_CELLS = 1_600, 120_000
_CELLS_TO_A_SPACING = 6
NOTABLE_EXCESS = 0.05  # Metres. A design aims at the criterion exactly, so every slight dip misses it by less.


@dataclass(frozen=True)
class Balance:
    """m3/day."""

    recharge: float
    from_upslope: float
    from_canals: float  # Net, and from ditches too.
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
class WaterMap:
    grid: Grid
    depth: Floats  # By cell, below the ground; NaN outside the field and where its soil or ground is unknown.
    target: Floats  # By cell, the depth that the steady criterion asks for.
    basis: str  # A digest of all that it rests on, but for the pipes.
    converged: bool

    @property
    def too_wet(self) -> Mask:
        return self.depth < self.target

    @property
    def dry(self) -> Mask:
        """The water table is not notably above the criterion."""
        return self.depth >= self.target - NOTABLE_EXCESS

    def is_dry_at(self, x: Floats, y: Floats) -> Mask:
        """Just outside the map, the cells beside the point decide."""
        grid, (rows, columns) = self.grid, self.depth.shape
        row = np.clip((grid.north - y) / grid.cell, 0, rows - 1).astype(np.intp)
        column = np.clip((x - grid.west) / grid.cell, 0, columns - 1).astype(np.intp)
        return np.where(grid.active, self.dry, ndimage.maximum_filter(self.dry, 3))[row, column]

    @property
    def dry_pct(self) -> float:
        """Of the mapped land."""
        return round(100 * float(self.dry[self.grid.active].mean()), 2)

    @property
    def wet_ha(self) -> float:
        """Hectares, each weighted by its wetness."""
        return float(np.nansum(wetness(self.depth, self.target))) * self.grid.cell**2 / HECTARE


@dataclass(frozen=True, eq=False)
class WaterTable(WaterMap):
    """One that was solved as a whole."""

    balance: Balance
    iterations: int


def wetness(depth: Floats, target: Floats) -> Floats:
    """From 0 with the water table at the criterion's depth or below, to 1 with it at the surface."""
    return np.clip(1 - depth / np.maximum(target, NOTABLE_EXCESS), 0, 1)


def water_table(
    design: Design, cell: float | None = None, recharge_mm_day: float | None = None, progress: Progress = SILENT
) -> WaterTable:
    """Without `recharge_mm_day`, each soil gets its own drainage coefficient."""
    progress(0.0, "Laying out the cells")
    site, cases = design.site, Cases.of(design.site.soils, design.settings)
    if recharge_mm_day is not None:
        cases = replace(cases, q_mm_day=np.full(len(cases), recharge_mm_day))
    units = design.settings.units
    grid = field_grid(site, cases, cell, units) if cell else usual_grid(site, cases, units)
    draining = draining_lines(design.network)
    net = FieldNet(site, design.settings, cases, grid, [line for _, line in draining])
    flow = solve(net.aquifer(), net.first_guess, progress.part(0.15, 1.0))
    depth = grid.filled(net.ground - flow.level)
    target = grid.filled(cases.water_table_depth_m[net.unit])
    balance = _balance(net, flow, [kind for kind, _ in draining])
    return WaterTable(grid, depth, target, basis_of(design, cases, grid), flow.converged, balance, flow.iterations)


def basis_of(design: Design, cases: Cases, grid: Grid) -> str:
    """Rounded, so that the noise of converting units in a file does not count."""
    site, digest = design.site, hashlib.sha256(grid.unit.astype("<i4").tobytes())
    ground = site.terrain.height(*(axis[grid.active] for axis in grid.centres()))
    place = [grid.west, grid.north, grid.cell, design.settings.upslope_recharge]
    for values in (place, ground, shapely.get_coordinates(open_water(site), include_z=True), *astuple(cases)):
        digest.update(np.nan_to_num(np.asarray(values, dtype=float), nan=-1, posinf=-2).round(5).tobytes())
    return digest.hexdigest()[:16]


def _balance(net: FieldNet, flow: Flow, kinds: list[Kind]) -> Balance:
    by_pipe = np.bincount(net.crossings.line[net.on_pipe], flow.drained[net.pipe_nodes], len(kinds))
    return Balance(
        float(net.recharge.sum()),
        float(net.inflow.sum()),
        float(flow.from_canal.sum()),
        {kind: float(by_pipe[[own is kind for own in kinds]].sum()) for kind in Kind},
        float(flow.seepage.sum()),
        float(flow.outflow.sum()),
    )


def usual_grid(site: Site, cases: Cases, units: str) -> Grid:
    """Cells of a sixth of the narrowest common spacing, from 1 to 4 m: finer on a plot, coarser on a large field."""
    spacing, area = numbers(site.soils, "spacing_m"), shapely.area(site.soils.geometry.to_numpy())
    common = (spacing > 0) & (numbers(site.soils, "gets_laterals", 1.0) != 0) & (area >= 0.1 * area.mean())
    narrowest = spacing[common].min(initial=100.0)
    affordable = min(np.sqrt(area.sum() / _USUAL_CELLS), max(narrowest / 3, 2 * np.sqrt(area.sum() / MOST_CELLS)))
    wanted = np.clip(min(narrowest / _CELLS_TO_A_SPACING, np.sqrt(area.sum() / _FEWEST_CELLS)), 1, 4)
    return field_grid(site, cases, round(2 * max(wanted, affordable)) / 2, units)
