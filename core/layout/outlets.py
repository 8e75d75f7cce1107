"""Outlets that the designer did not place: tie-ins to existing mains, and proposals at low points of the boundary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import cKDTree

from ..network.limits import OUTLET_ZONE
from ..network.model import Network
from ..site.demand import CELL
from ..site.model import Outlet, Site
from ..units import LENGTH
from .ground import Ground, stations
from .reach import Reach
from .router import Router

TIE_IN_STEP = 40.0
BOUNDARY_STEP, LOW_POINT_SPAN, APART = 5.0, 80.0, 100.0
MOST_TRIED = 24
WORTHWHILE_SHARE, WORTHWHILE_AREA = 0.02, 2000.0  # Another outlet, or a deeper ditch, must gain both.
DEEPENING = 0.3
FREEBOARD = 0.3  # From the pipe's invert down to the bed of the ditch.


def tie_ins(site: Site) -> tuple[Outlet, ...]:
    """Points along the existing mains at which a new one may join."""
    found: list[Outlet] = []
    taken = {outlet.id for outlet in site.outlets}
    names = (name for number in range(1, 10**6) if (name := f"T{number}") not in taken)
    for main in site.existing_mains:
        near = shapely.get_parts(main.line.intersection(site.boundary.buffer(OUTLET_ZONE / 2)))
        for part in near[shapely.length(near) > 0]:
            count = int(part.length / TIE_IN_STEP) + 1
            for point in part.interpolate(np.linspace(0, 1, count + 1), normalized=True):
                x, y, invert = main.line.interpolate(main.line.project(point)).coords[0]
                ground = float(np.nan_to_num(site.terrain.height(x, y)[0], nan=invert))
                note = f"Ties into {main.name}. Dig down and check its level and its spare capacity first."
                found.append(Outlet(next(names), x, y, invert, ground, max_diameter_mm=main.diameter_mm, note=note))
    return tuple(found)


def propose_outlets(ground: Ground) -> tuple[Outlet, ...]:
    """The fewest and shallowest outlets at low points that drain what can be drained."""
    router, wanted = Router(ground), int(ground.demand.wanted.sum())
    worthwhile = max(WORTHWHILE_SHARE * wanted, WORTHWHILE_AREA / CELL**2)
    chosen: list[Outlet] = []
    drained = 0

    def adopted(outlets: list[Outlet]) -> bool:
        nonlocal chosen, drained
        count = (
            int(Reach(ground, outlets, router).drainable().sum()) if wanted - drained > worthwhile or not chosen else 0
        )
        if better := count - drained > (worthwhile if chosen else 0):
            chosen, drained = outlets, count
        return better

    candidates = _low_points(ground)
    for candidate in candidates:
        adopted([*chosen, candidate])
    chosen = chosen or candidates[:1]
    for depth in np.arange(ground.settings.outlet_depth + DEEPENING, ground.main_depth, DEEPENING).tolist():
        for index, outlet in enumerate(chosen):
            adopted([*chosen[:index], replace(outlet, invert=outlet.ground - depth), *chosen[index + 1 :]])
    return tuple(replace(outlet, id=f"O{number}") for number, outlet in enumerate(chosen, start=1))


def _low_points(ground: Ground) -> list[Outlet]:
    """Lowest first, except that each separate part of the field gets its turn."""
    found: list[tuple[int, Outlet]] = []
    x, y = np.meshgrid(ground.x, ground.y)
    for part in shapely.get_parts(ground.site.boundary):
        line = stations(shapely.get_coordinates(part.exterior), BOUNDARY_STEP)
        edge = np.column_stack([line.x, line.y])
        height = np.nan_to_num(ground.height(line.x, line.y), nan=np.inf)
        if np.isinf(height).any():  # A DEM that was cut to the field has no level right on the boundary.
            known = ground.open_to_mains & ~ndimage.binary_erosion(ground.open_to_mains)
            edge, height = _moved_onto(edge, height, np.column_stack([x[known], y[known]]), ground)
        height[shapely.intersects_xy(ground.closed, *edge.T)] = np.inf
        lowest_near = ndimage.minimum_filter1d(height, int(LOW_POINT_SPAN / BOUNDARY_STEP) | 1, mode="wrap")
        low = np.flatnonzero((height <= lowest_near) & np.isfinite(height))
        picked: list[int] = []
        for index in low[np.argsort(height[low], kind="stable")].tolist():
            if not picked or np.hypot(*(edge[picked] - edge[index]).T).min() > APART:
                level, depth = float(height[index]), ground.settings.outlet_depth
                found.append((len(picked), Outlet("", *edge[index].tolist(), level - depth, level, proposed=True)))
                picked.append(index)
    found.sort(key=lambda item: (item[0] > 0, item[1].ground))
    return [outlet for _, outlet in found[:MOST_TRIED]]


def _moved_onto(edge: np.ndarray, height: np.ndarray, rim: np.ndarray, ground: Ground) -> tuple[np.ndarray, np.ndarray]:
    if not len(rim):
        return edge, height
    edge = np.where(np.isinf(height)[:, None], rim[cKDTree(rim).query(edge)[1]], edge)
    return edge, np.nan_to_num(ground.height(*edge.T), nan=np.inf)


def with_ditch_depths(network: Network, units: str) -> Network:
    """Each proposed outlet with a note of the ditch that it needs."""

    def noted(outlet: Outlet) -> Outlet:
        depth = outlet.ground - min(pipe.vertices[-1, 2] for pipe in network.pipes if pipe.drains_to == outlet.id)
        pipe, ditch = (LENGTH.show(value, units, 2) for value in (depth, depth + FREEBOARD))
        note = f"Proposed. The pipe comes out {pipe} below the ground, so the receiving ditch must be {ditch} deep."
        return replace(outlet, note=note)

    return replace(network, outlets=tuple(noted(outlet) if outlet.proposed else outlet for outlet in network.outlets))


def unusable(outlets: Sequence[Outlet], reach: Reach) -> list[str]:
    """A warning for each outlet from which no main can set out."""
    site, units = reach.ground.site, reach.ground.settings.units
    warnings = []
    for outlet in outlets:
        if (reach.seeds.origin == (outlet.x, outlet.y)).all(axis=1).any():
            continue
        gap = site.boundary.distance(shapely.Point(outlet.x, outlet.y))
        if gap > OUTLET_ZONE / 2:
            cause = f"it lies {LENGTH.show(gap, units, 0)} outside the field. Extend the boundary to take in a strip for the main"
        else:
            depth = LENGTH.show(outlet.ground - outlet.invert, units, 2)
            cause = f"no main from its invert, {depth} below the ground, has cover and a clear way. Check its level and place"
        warnings.append(f"Outlet {outlet.id} cannot be used: {cause}.")
    return warnings
