"""The water table of a plan that differs from an earlier one only in places.

Drains keep the effect of a change near to it. So only the land round the pipes that changed is solved, with its rim
held at the earlier levels. Where the water table still moves near the rim, the whole field is solved after all.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Mask
from ...plan.model import Design
from ...spacing.cases import Cases
from .aquifer import solve
from .drains import draining_lines
from .field_net import FieldNet
from .grid import Grid, find_crossings
from .steady_map import WaterMap, basis_of, usual_grid, water_table

REACH, RIM = 24, 6  # Cells, of which a spacing has about six.
SAME_LEVEL = 0.01  # Metres, between pipes.
STILL = 0.02  # Metres by which the water table may move in the outer quarter of the reach.
_HOLDING = 1e5  # m2/day, against the few that a cell has to its neighbours.


def remapped(design: Design, former: Design) -> WaterMap:
    """All of it is solved if the former map was thinned, or rests on other ground, soils or open water."""
    site, cases = design.site, Cases.of(design.site.soils, design.settings)
    grid, stored = usual_grid(site, cases, design.settings.units), former.water_depth
    basis = basis_of(design, cases, grid)
    if stored is None or stored.heights.shape != grid.unit.shape or former.water_basis != basis:
        return water_table(design)
    lines = [line for _, line in draining_lines(design.network)]
    changed = _where_pipes_differ(grid, [line for _, line in draining_lines(former.network)], lines)
    depth, away = stored.heights, ndimage.distance_transform_edt(~changed)
    if changed.any():
        part = replace(grid, unit=np.where(away <= REACH + RIM, grid.unit, -1))
        if part.active.sum() > grid.active.sum() / 2:
            return water_table(design)
        depth, converged = _solved(FieldNet(site, design.settings, cases, part, lines), depth, held=away > REACH)
        if not converged or (np.abs(depth - stored.heights)[away > 0.75 * REACH] > STILL).any():
            return water_table(design)
    return WaterMap(grid, depth, np.where(grid.active, cases.water_table_depth_m[grid.unit], np.nan), basis, True)


def _where_pipes_differ(grid: Grid, before: list[Floats], after: list[Floats]) -> Mask:
    """The cells beside which a pipe was added, taken away, or laid at another level."""
    differ, found = np.zeros(grid.unit.size, dtype=bool), [find_crossings(grid, lines) for lines in (before, after)]
    count = [np.bincount(each.link, minlength=2 * differ.size) for each in found]
    levels = [np.bincount(each.link, each.xyz[2], 2 * differ.size) for each in found]
    unlike = (count[0] != count[1]) | (np.abs(levels[0] - levels[1]) > SAME_LEVEL)
    for each in found:
        differ[np.flatnonzero(grid.active)[each.nearest_cell[unlike[each.link]]]] = True
    return differ.reshape(grid.unit.shape)


def _solved(net: FieldNet, depth: Floats, held: Mask) -> tuple[Floats, bool]:
    """`depth`, with new values in the net's cells that are not `held`, and whether they converged."""
    aquifer, own = net.aquifer(), net.grid.active
    rim, level = np.flatnonzero(held[own]), net.first_guess.copy()
    level[rim] = np.maximum(net.ground[rim] - depth[own][rim], net.base[rim])
    outside, conductance = aquifer.canal_level.copy(), aquifer.canal_conductance.copy()
    outside[rim], conductance[rim] = level[rim], _HOLDING
    flow = solve(replace(aquifer, canal_level=outside, canal_conductance=conductance), level)
    return np.where(own & ~held, net.grid.filled(net.ground - flow.level), depth), flow.converged
