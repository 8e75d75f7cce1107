"""The pipeline: from a site to a design."""

from collections import Counter
from dataclasses import replace

import numpy as np

from .arrays import Mask
from .layout.ground import Ground
from .layout.mains.router import Router
from .layout.objective import Objective
from .layout.outlets.advice import gain_of_a_pump, unusable, with_ditch_depths
from .layout.outlets.proposals import on_lines, propose_outlets
from .layout.outlets.reach import Reach
from .layout.search import Plan, Search
from .layout.standing import Standing, ditches
from .layout.undrained import NO_PIPE_NEAR, NOT_WORTH_IT, undrained_land
from .network.catalogue import Catalogue
from .network.courses import count_runs
from .network.model import Kind, Network
from .network.prices import PriceList
from .network.quantities import total_cost
from .network.service import served_cells
from .network.structure_kinds import LIFT_STATION
from .plan import Alternative, Design
from .progress import SILENT, Progress
from .settings import Settings
from .site.demand import Demand, hectares
from .site.model import Outlet, Site
from .site.terrain import Terrain
from .spacing.field import with_spacings
from .water.steady_map import NOTABLE_EXCESS, WaterTable, water_table
from .water.wet_spots import undrained_cells, wet_spots


def design_site(
    site: Site, settings: Settings, progress: Progress = SILENT, *, catalogue: Catalogue, prices: PriceList
) -> Design:
    return designs_for(site, settings, progress, catalogue=catalogue, prices=prices, runners_up=False)[0]


def designs_for(
    site: Site, settings: Settings, progress: Progress, *, catalogue: Catalogue, prices: PriceList, runners_up: bool
) -> list[Design]:
    """The design with the least total, and then perhaps its runners-up."""
    progress(0.0, "Calculating spacings")
    site, demand = with_spacings(site, settings)
    demand, objective = demand.with_blocks(site.blocks), Objective(prices, catalogue, settings)

    progress(0.02, "Finding what gravity can reach")
    outlets = (*site.outlets, *on_lines(site, settings))
    outlets = outlets or propose_outlets(
        Ground(site, demand, replace(objective, settings=replace(settings, boundary_setback=0)))
    )
    reach = Reach(Router(Ground(replace(site, outlets=outlets), demand, objective)), outlets)
    plans = Search(reach, Standing(ditches(reach.ground))).plans(progress.part(0.05, 0.85)) or [
        Plan(Network((), ()), [], [], 0.0, 0.0)
    ]

    progress(0.85, "Mapping wet and undrained land")
    ranked = []
    for plan in plans:
        network = with_ditch_depths(plan.network, settings.units)
        warnings = (*site.warnings, *unusable(site.outlets, reach), *plan.warnings, *network.warnings)
        design = Design(site, settings, network, (), 0.0, (), warnings, catalogue, prices, tuple(plan.blocks))
        table, served = _water_table(design), served_cells(network.pipes, site, demand) & demand.wanted
        total = objective.total(network, table.wet_ha if table and site.soils["k_m_day"].notna().all() else plan.wet_ha)
        ranked.append((total + plan.untidiness, _figures(design, table, served), design, table, served))
    ranked = list({each[1].description: each for each in sorted(ranked, key=lambda each: -each[0])}.values())
    ranked.sort(key=lambda each: each[0])
    alternatives = [each[1] for each in ranked if each[2].network.pipes]
    designs = []
    for rank, (_, _, design, table, served) in enumerate(ranked[: len(ranked) if runners_up else 1]):
        design = _mapped(design, table, served, _with_stations(reach, design.network), NOT_WORTH_IT)
        pump = gain_of_a_pump(reach, ~_dry(table, demand) & ~(served & (table is None)), prices.currency)
        own_first = [*alternatives[rank : rank + 1], *alternatives[:rank], *alternatives[rank + 1 :]]
        designs.append(replace(design, alternatives=tuple(own_first), warnings=(*design.warnings, *pump)))
    return designs


def finish(
    site: Site, demand: Demand, settings: Settings, network: Network, catalogue: Catalogue, prices: PriceList
) -> Design:
    """The design that a network makes which was not laid out here: what it serves and dries, and what it leaves."""
    outlets = (*(site.outlets or network.outlets), *on_lines(site, settings))
    ground = Ground(replace(site, outlets=outlets), demand, Objective(prices, catalogue, settings))
    design = Design(site, settings, network, (), 0.0, (), (*site.warnings, *network.warnings), catalogue, prices)
    served = served_cells(network.pipes, site, demand) & demand.wanted
    reach = _with_stations(Reach(Router(ground), outlets), network)
    return _mapped(design, _water_table(design), served, reach, NO_PIPE_NEAR)


def _with_stations(reach: Reach, network: Network) -> Reach:
    """Gravity also reaches what lies above a lift station."""
    sumps = [
        Outlet(each.id, each.x, each.y, each.ground - reach.ground.main_depth, each.ground)
        for each in network.structures
        if each.type is LIFT_STATION
    ]
    return Reach(reach.router, [*reach.outlets, *sumps]) if sumps else reach


def _water_table(design: Design) -> WaterTable | None:
    soils = design.site.soils
    known = soils.geometry.area[(soils["k_m_day"] > 0) & (soils["barrier_depth_m"] > 0)]
    return water_table(design) if known.sum() > 25 else None


def _dry(table: WaterTable | None, demand: Demand) -> Mask:
    """By cell of the demand."""
    if table is None:
        return np.zeros(demand.unit.shape, dtype=bool)
    return table.at(table.depth >= table.target - NOTABLE_EXCESS, *np.meshgrid(*demand.centres()))


def _mapped(design: Design, table: WaterTable | None, served: Mask, reach: Reach, otherwise: str) -> Design:
    undrained = undrained_land(reach, served, _dry(table, reach.ground.demand), otherwise if table else NO_PIPE_NEAR)
    design = replace(design, undrained=undrained, served_ha=hectares(served))
    if table is None:
        return design
    spots = tuple(wet_spots(table, undrained_cells(design, table.grid)))
    depth = Terrain(table.depth, table.grid.west, table.grid.north, table.grid.cell)
    return replace(design, dry_pct=table.dry_pct, wet_ha=table.wet_ha, wet_spots=spots, water_depth=depth)


def _figures(design: Design, table: WaterTable | None, served: Mask) -> Alternative:
    network, bearings = design.network, Counter[str]()
    for block in design.blocks:
        bearings["the contour" if block.bearing is None else f"{round(block.bearing) % 180}°"] += round(block.area.area)
    mains, along = count_runs(network)[Kind.MAIN], ", ".join(name for name, _ in bearings.most_common(3))
    on = f"{mains} main{'s' * (mains != 1)}" if mains else "no main"
    pipe = sum(pipe.length for pipe in network.pipes)
    description = f"Laterals along {along}, on {on}" if along else f"No laterals, and {on}"
    return Alternative(
        description, total_cost(network, design.prices), hectares(served), pipe, table.dry_pct if table else None
    )
