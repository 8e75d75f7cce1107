"""The pipeline: from a site to a design."""

from dataclasses import replace

from .layout.ground import Ground
from .layout.outlets import propose_outlets, tie_ins, unusable, with_ditch_depths
from .layout.planner import plan_drains
from .layout.reach import Reach
from .layout.undrained import NO_PIPE_NEAR, NOT_WORTH_IT, undrained_land
from .network.catalogue import Catalogue
from .network.model import Kind, Network
from .network.prices import PriceList
from .network.service import served_cells
from .plan import Design
from .progress import SILENT, Progress
from .settings import Settings
from .site.demand import Demand, hectares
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

    plan, alternatives = plan_drains(reach, catalogue, prices, progress.part(0.08, 0.95))

    progress(0.95, "Mapping undrained land")
    network, undrained = (
        with_ditch_depths(plan.network, settings.units),
        undrained_land(reach, plan.served, NOT_WORTH_IT),
    )
    warnings = (*site.warnings, *unusable(site.outlets, reach), *plan.warnings, *network.warnings)
    return Design(
        site, settings, network, undrained, hectares(plan.served), tuple(alternatives), warnings, catalogue, prices
    )


def finish(
    site: Site, demand: Demand, settings: Settings, network: Network, catalogue: Catalogue, prices: PriceList
) -> Design:
    """The design that a network makes which was not laid out here: what it serves, and what it leaves."""
    outlets = site.outlets or network.outlets
    reach = Reach(_ground(replace(site, outlets=outlets), demand, settings, catalogue), outlets)
    served = served_cells(network.pipes, site, demand) & demand.wanted
    warnings = (*site.warnings, *network.warnings)
    return Design(
        site,
        settings,
        network,
        undrained_land(reach, served, NO_PIPE_NEAR),
        hectares(served),
        (),
        warnings,
        catalogue,
        prices,
    )


def _ground(site: Site, demand: Demand, settings: Settings, catalogue: Catalogue) -> Ground:
    return Ground(site, demand, settings, float(catalogue.diameters[catalogue.smallest(Kind.LATERAL, settings)]))
