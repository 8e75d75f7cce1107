"""Outlets that the designer did not place: tie-ins to existing mains, and proposals at low points of the boundary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import cKDTree

from ..arrays import Floats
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
WORTH_ANOTHER = (0.02, 2000.0)  # A share of the field, and square metres.
WORTH_DEEPENING = (0.003, 200.0)  # Less, because the bottom of a hollow is the wettest land.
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
    chosen: list[Outlet] = []
    drained = 0

    def weigh(outlets: list[Outlet], share: float, area: float) -> None:
        """Adopt these outlets if they gain both that share of the field and that area."""
        nonlocal chosen, drained
        worthwhile = max(share * wanted, area / CELL**2) if chosen else 0
        if wanted - drained > worthwhile:
            count = int(Reach(ground, outlets, router).drainable().sum())
            if count - drained > worthwhile:
                chosen, drained = outlets, count

    candidates = _low_points(ground)
    for candidate in candidates:
        weigh([*chosen, candidate], *WORTH_ANOTHER)
    chosen = chosen or candidates[:1]
    for depth in np.arange(ground.settings.outlet_depth + DEEPENING, ground.main_depth, DEEPENING).tolist():
        for index, outlet in enumerate(chosen):
            weigh(
                [*chosen[:index], replace(outlet, invert=outlet.ground - depth), *chosen[index + 1 :]], *WORTH_DEEPENING
            )
    return tuple(replace(outlet, id=f"O{number}") for number, outlet in enumerate(chosen, start=1))


def _low_points(ground: Ground) -> list[Outlet]:
    """Lowest first, except that each separate part of the field gets its turn."""
    found: list[tuple[int, Outlet]] = []
    for part in shapely.get_parts(ground.site.boundary):
        edge, height = _edge_with_levels(ground, part)
        lowest_near = ndimage.minimum_filter1d(height, int(LOW_POINT_SPAN / BOUNDARY_STEP) | 1, mode="wrap")
        low = np.flatnonzero((height <= lowest_near) & np.isfinite(height))
        picked: list[int] = []
        for index in low[np.argsort(height[low], kind="stable")].tolist():
            if not picked or np.hypot(*(edge[picked] - edge[index]).T).min() > APART:
                (x, y), level = edge[index].tolist(), float(height[index])
                found.append(
                    (len(picked), Outlet("", x, y, level - ground.settings.outlet_depth, level, proposed=True))
                )
                picked.append(index)
    found.sort(key=lambda item: (item[0] > 0, item[1].ground))
    return [outlet for _, outlet in found[:MOST_TRIED]]


def _edge_with_levels(ground: Ground, part: shapely.Polygon) -> tuple[Floats, Floats]:
    """Points round a part of the field, and their levels, which are infinite where no outlet can be."""
    line = stations(shapely.get_coordinates(part.exterior), BOUNDARY_STEP)
    edge = np.column_stack([line.x, line.y])
    unknown = np.isnan(ground.height(line.x, line.y))
    if unknown.any() and ground.open_to_mains.any():  # A DEM that was cut to the field has no level right on its edge.
        row, column = np.nonzero(ground.open_to_mains & ~ndimage.binary_erosion(ground.open_to_mains))
        rim = np.column_stack([ground.x[column], ground.y[row]])
        edge[unknown] = rim[cKDTree(rim).query(edge[unknown])[1]]
    height = np.nan_to_num(ground.height(*edge.T), nan=np.inf)
    return edge, np.where(shapely.intersects_xy(ground.closed, *edge.T), np.inf, height)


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
        outside, deep = LENGTH.show(gap, units, 0), LENGTH.show(outlet.ground - outlet.invert, units, 2)
        cause = (
            f"it lies {outside} outside the field. Extend the boundary to take in a strip for the main."
            if gap > OUTLET_ZONE / 2
            else f"no main from its invert, {deep} below the ground, has cover and a clear way. Lower it or move it."
        )
        warnings.append(f"Outlet {outlet.id} cannot be used: {cause}")
    return warnings
