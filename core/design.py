"""The pipeline: from a site to a design."""

from dataclasses import replace

import numpy as np

from .layout.ground import Ground
from .layout.outlets import propose_outlets, tie_ins, unusable, with_ditch_depths
from .layout.planner import lay_out
from .layout.reach import Reach
from .layout.undrained import undrained_land
from .network.build import build_network
from .network.catalogue import Catalogue
from .network.model import Kind, Network
from .network.prices import PriceList
from .network.service import served_cells
from .plan import Design
from .progress import SILENT, Progress
from .settings import Settings
from .site.demand import CELL, Demand
from .site.model import Site
from .spacing.field import with_spacings


def design_site(
    site: Site, settings: Settings, progress: Progress = SILENT, *, catalogue: Catalogue, prices: PriceList
) -> Design:
    progress(0.0, "Calculating spacings")
    site, demand = with_spacings(site, settings)

    progress(0.03, "Finding what gravity can reach")
    outlets = (*site.outlets, *tie_ins(site))
    if not outlets:
        outlets = propose_outlets(_ground(site, demand, replace(settings, boundary_setback=0), catalogue))
    reach = Reach(_ground(replace(site, outlets=outlets), demand, settings, catalogue), outlets)
    layout = lay_out(reach, catalogue, prices, progress.part(0.08, 0.85))

    network = build_network(
        layout.routes, outlets, site, demand, settings, catalogue, trim=True, progress=progress.part(0.85, 0.95)
    )
    progress(0.95, "Mapping undrained land")
    site = replace(site, warnings=(*site.warnings, *unusable(site.outlets, reach), *layout.warnings))
    design = finish(site, demand, settings, with_ditch_depths(network, settings.units), catalogue, prices, reach)
    return replace(design, alternatives=layout.alternatives)


def finish(
    site: Site,
    demand: Demand,
    settings: Settings,
    network: Network,
    catalogue: Catalogue,
    prices: PriceList,
    reach: Reach | None = None,
) -> Design:
    """The design that a graded network makes: what it serves, and what it leaves."""
    outlets = site.outlets or network.outlets
    reach = reach or Reach(_ground(replace(site, outlets=outlets), demand, settings, catalogue), outlets)
    served = served_cells(network.pipes, site, demand) & demand.wanted
    return Design(
        site=site,
        settings=settings,
        network=network,
        undrained=undrained_land(reach, served),
        served_ha=float(np.count_nonzero(served)) * CELL**2 / 1e4,
        warnings=(*site.warnings, *network.warnings),
        catalogue=catalogue,
        prices=prices,
    )


def _ground(site: Site, demand: Demand, settings: Settings, catalogue: Catalogue) -> Ground:
    return Ground(site, demand, settings, float(catalogue.diameters[catalogue.smallest(Kind.LATERAL, settings)]))
