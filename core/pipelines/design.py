"""The pipeline: from a site to a design."""

from collections import Counter
from dataclasses import replace

from ..layout.land.ground import Ground
from ..layout.objective import Objective
from ..layout.outlets.advice import gain_of_a_pump, unusable, with_ditch_depths
from ..layout.outlets.proposals import on_lines, propose_outlets
from ..layout.search import Candidate, Search, Undrawn
from ..layout.standing import Standing, ditches
from ..layout.undrained import NO_PIPE_NEAR, NOT_WORTH_IT
from ..layout.ways.reach import Reach
from ..layout.ways.router import Router
from ..network.catalogue import Catalogue
from ..network.costs.prices import PriceList
from ..network.costs.quantities import total_cost
from ..network.model import Kind, Network
from ..network.setting_out.courses import count_runs
from ..plan.model import Alternative, Design
from ..progress import SILENT, Progress
from ..settings import Settings
from ..site.demand import Demand, hectares
from ..site.model import Site
from ..spacing.field import with_spacings
from ..units import HECTARE
from .assessment import UNSETTLED, Assessment

EARLIER = "From the first layout, so check that it still holds: "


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
    objective = Objective(prices, catalogue, settings)

    progress(0.02, "Finding what gravity can reach")
    outlets = (*site.outlets, *on_lines(site, settings)) or propose_outlets(site, demand, objective)
    reach = Reach(Router(Ground(replace(site, outlets=outlets), demand, objective)), outlets)
    plans = Search(reach, Standing(ditches(reach.ground))).plans(progress.part(0.05, 0.85), runners_up)

    progress(0.85, "Mapping wet and undrained land")
    warnings = (*site.warnings, *unusable(site.outlets, reach))
    bare = Design(site, settings, Network((), ()), (), 0.0, (), warnings, catalogue, prices)
    ranked = _ranked([plan for plan in plans if plan.network.pipes], bare, reach)
    designs, wanted = [], list[Alternative | None](ranked)[: None if runners_up else 1]
    for own in wanted or [None]:
        assessment = ranked[own] if own else Assessment(bare, reach)
        design, pump = assessment.completed(NOT_WORTH_IT), gain_of_a_pump(reach, ~assessment.dry, prices.currency)
        alternatives = sorted(ranked, key=lambda figures: figures is not own)
        if own and plans[0].runner_up:
            alternatives.append(_estimated(plans[0].runner_up, own, site))
        designs.append(replace(design, alternatives=tuple(alternatives), warnings=(*design.warnings, *pump)))
    return designs


def finish(
    site: Site,
    demand: Demand,
    settings: Settings,
    network: Network,
    catalogue: Catalogue,
    prices: PriceList,
    former: Design | None = None,
) -> Design:
    """The design that a network makes which was not laid out here: what it serves and dries, and what it leaves."""
    outlets = (*(site.outlets or network.outlets), *on_lines(site, settings))
    ground = Ground(replace(site, outlets=outlets), demand, Objective(prices, catalogue, settings))
    design = Design(site, settings, network, (), 0.0, (), (*site.warnings, *network.warnings), catalogue, prices)
    return Assessment(design, Reach(Router(ground), outlets), former).completed(NO_PIPE_NEAR)


def with_earlier_warnings(design: Design, former: Design) -> Design:
    """Those that only a layout of the whole field can find."""
    found_again = {*former.site.warnings, *former.network.warnings, UNSETTLED}
    kept = [EARLIER + text.removeprefix(EARLIER) for text in former.warnings if text not in found_again]
    return replace(design, warnings=(*design.warnings, *kept))


def _ranked(plans: list[Candidate], bare: Design, reach: Reach) -> dict[Alternative, Assessment]:
    """By their totals, the least first. Of those with the same bearings and as many mains, only the best."""
    totals, has_k = [], bare.site.soils["k_m_day"].notna().all()
    for plan in plans:
        network = with_ditch_depths(plan.network, bare.settings.units)
        warnings = (*bare.warnings, *plan.warnings, *network.warnings)
        assessment = Assessment(replace(bare, network=network, warnings=warnings, blocks=tuple(plan.blocks)), reach)
        figures, table = _figures(assessment), assessment.table
        total = reach.ground.objective.total(figures.cost, table.wet_ha if table and has_k else plan.wet_ha)
        totals.append((total + plan.untidiness, figures, assessment))
    distinct: dict[str, tuple[Alternative, Assessment]] = {}
    for _, figures, assessment in sorted(totals, key=lambda each: each[0]):
        distinct.setdefault(figures.description, (figures, assessment))
    return dict(distinct.values())


def _estimated(other: Undrawn, chosen: Alternative, site: Site) -> Alternative:
    wetter = 100 * other.more_wet_ha * HECTARE / site.boundary.area
    return Alternative(
        f"Laterals along {other.rows} (estimated)",
        chosen.cost * other.times_the_cost,
        chosen.served_ha - other.more_wet_ha,
        chosen.pipe_m * other.times_the_cost,
        None if chosen.dry_pct is None else round(min(chosen.dry_pct - wetter, 100.0), 2),
    )


def _figures(assessment: Assessment) -> Alternative:
    design, bearings = assessment.design, Counter[str]()
    for block in design.blocks:
        bearings["the contour" if block.bearing is None else f"{round(block.bearing) % 180}°"] += round(block.area.area)
    mains, along = count_runs(design.network)[Kind.MAIN], ", ".join(name for name, _ in bearings.most_common(3))
    on = f"{mains} main{'s' * (mains != 1)}" if mains else "no main"
    return Alternative(
        f"Laterals along {along}, on {on}" if along else f"No laterals, and {on}",
        total_cost(design.network, design.prices),
        hectares(assessment.served),
        sum(pipe.length for pipe in design.network.pipes),
        assessment.table.dry_pct if assessment.table else None,
    )
