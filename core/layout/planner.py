"""The layout from start to end: sketch, draw, grade, and rank what comes out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Mask
from ..network.build import build_network
from ..network.catalogue import Catalogue
from ..network.model import Kind, Network
from ..network.prices import PriceList
from ..network.quantities import total_cost
from ..network.service import served_cells
from ..plan import Alternative
from ..progress import Progress
from ..site.demand import hectares
from ..site.limits import MAX_PIPES, refuse_beyond
from .appraisal import LATERAL_AIM, Estimate, appraise_network, drawbacks, estimate
from .board import Board
from .costs import Costs
from .districts import District, districts_of
from .finishing import finished_drawing
from .interceptors import lay_interceptors
from .own_mains import lay_own_mains
from .reach import Reach
from .routes import routes_of
from .search import Effort, best_sketches
from .seepage import Seep, find_seeps
from .sketch import Sketch

DISAPPOINTING = 0.005  # If every plan falls this far short of the share to be served, one more is drawn.


@dataclass(frozen=True)
class Plan:
    network: Network
    served: Mask
    warnings: list[str]
    figures: Alternative
    appraisal: float
    sketched: Estimate


def plan_drains(
    reach: Reach, catalogue: Catalogue, prices: PriceList, progress: Progress
) -> tuple[Plan, list[Alternative]]:
    """The best plan, and the figures of it and of its runners-up."""
    ground = reach.ground
    progress(0.0, "Searching for a layout")
    least_count = ground.ideal_length() / LATERAL_AIM
    refuse_beyond(MAX_PIPES, least_count, "The plan would have about {} pipes", "Design the land as several fields.")
    board = Board(reach, catalogue, Costs.of(ground, catalogue, prices))
    base, effort, districts = Sketch(board), Effort.of(board), districts_of(board)
    warnings, seeps = lay_own_mains(base), find_seeps(ground)
    sketches = best_sketches(base, districts, effort, progress.part(0.05, 0.5)) if districts else [base]

    plans: list[Plan] = []
    enough = (board.served_aim - DISAPPOINTING) * board.hectares
    for number, sketch in enumerate(sketches[: effort.drawn + 1]):
        if number == effort.drawn and any(plan.figures.served_ha > enough for plan in plans):
            break
        step = progress.part(*np.minimum(0.5 + 0.5 * np.array([number, number + 1]) / effort.drawn, 1))
        step(0.0, f"Drawing plan {number + 1}")
        plans.append(_plan(sketch, districts, seeps, prices, step))
    plans.sort(key=lambda plan: plan.appraisal)
    return replace(plans[0], warnings=[*warnings, *plans[0].warnings]), _ranking(plans, sketches[len(plans) :])


def _ranking(plans: list[Plan], undrawn: list[Sketch]) -> list[Alternative]:
    """The plans that differ. If there is only one, the next sketch stands in as its runner-up."""
    distinct: dict[str, Alternative] = {}
    for plan in plans:
        if plan.network.pipes:
            distinct.setdefault(plan.figures.description, plan.figures)
    estimated = [_scaled(estimate(undrawn[0]), plans[0])] if len(distinct) == 1 and undrawn else []
    return [*distinct.values(), *estimated]


def _plan(
    sketch: Sketch, districts: Sequence[District], seeps: list[Seep], prices: PriceList, progress: Progress
) -> Plan:
    board, sketched = sketch.board, estimate(sketch)
    site, demand, settings = board.ground.site, board.ground.demand, board.ground.settings
    warnings = lay_interceptors(sketch, seeps)
    drawing = finished_drawing(sketch, districts, progress.part(0.1, 0.8))
    routes, step = routes_of(drawing), progress.part(0.8, 1)
    network = build_network(routes, site.outlets, site, demand, settings, board.catalogue, trim=True, progress=step)
    served = served_cells(network.pipes, site, demand) & demand.wanted
    bearings: Counter[str] = Counter()
    for lateral in drawing.laterals:
        bearings[lateral.block.lattice.rows.name] += lateral.length
    mains = sum(length > 0 and main.kind is Kind.MAIN for main, length in drawing.lengths.items())
    pipe = sum(pipe.length for pipe in network.pipes)
    figures = Alternative(_described(bearings, mains), total_cost(network, prices), hectares(served), pipe)
    appraisal = appraise_network(board, network, served, figures.cost) + drawbacks(drawing)
    return Plan(network, served, warnings, figures, appraisal, sketched)


def _scaled(other: Estimate, best: Plan) -> Alternative:
    """The figures of a sketch that was not drawn, from how it compares with the sketch of the best plan."""
    own, real = best.sketched, best.figures
    return Alternative(
        f"{_described(other.bearings, other.mains)} (estimated)",
        real.cost * other.cost / max(own.cost, 1),
        real.served_ha * other.plots_served / max(own.plots_served, 1),
        real.pipe_m * other.pipe / max(own.pipe, 1),
    )


def _described(bearings: Mapping[str, float], mains: int) -> str:
    names = sorted(bearings, key=lambda name: -bearings[name])[:3]
    return f"Laterals along {', '.join(names)}, on {mains} main{'s' * (mains != 1)}" if names else "No laterals"
