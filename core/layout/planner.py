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
from ..site.demand import CELL, hectares
from ..site.limits import MAX_PIPES, refuse_beyond
from .appraisal import LATERAL_AIM, PIPE_AIM, Estimate, appraise_network, drawbacks, estimate
from .board import Board
from .costs import Costs
from .districts import District, districts_of
from .drawing import Drawing
from .given import lay_interceptors, lay_own_mains
from .growth import grow
from .reach import Reach
from .routes import routes_of
from .search import Effort, best_sketches
from .seepage import Seep, find_seeps
from .sketch import FREE, Sketch

# While a plan serves too little, land is valued more highly: first for more rows, and then for more mains.
SECOND_LOOKS = ((1.0, True), (1.4, False), (1.4, True), (2.0, False), (2.0, True), (3.0, False))
THRIFT, THRIFT_STEPS = 0.82, 6  # While it lays too much pipe and serves enough, land is valued less.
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
    least_count = float(ground.density.sum()) * CELL**2 / LATERAL_AIM
    refuse_beyond(MAX_PIPES, least_count, "The plan would have about {} pipes", "Design the land as several fields.")
    board = Board(reach, catalogue, Costs.of(ground, catalogue, prices))
    base, effort, districts = Sketch(board), Effort.of(board), districts_of(board)
    warnings, seeps = lay_own_mains(base), find_seeps(ground)
    sketches = best_sketches(base, districts, effort, progress.part(0.05, 0.5)) if districts else [base]

    plans: list[Plan] = []
    for number, sketch in enumerate(sketches[: effort.drawn + 1]):
        if (
            number == effort.drawn
            and max(plan.figures.served_ha for plan in plans) > (board.served_aim - DISAPPOINTING) * board.hectares
        ):
            break
        step = progress.part(*np.minimum(0.5 + 0.5 * np.array([number, number + 1]) / effort.drawn, 1))
        step(0.0, f"Drawing plan {number + 1}")
        plans.append(_plan(sketch, districts, seeps, prices, step))
    plans.sort(key=lambda plan: plan.appraisal)
    best = replace(plans[0], warnings=[*warnings, *plans[0].warnings])
    ranked = {plan.figures.description: plan.figures for plan in plans[::-1] if plan.network.pipes}
    figures = [plan.figures for plan in plans if ranked.get(plan.figures.description) is plan.figures]
    if len(figures) == 1:
        figures += [_scaled(estimate(sketch), best) for sketch in sketches[len(plans) :][:1]]
    return best, figures


def _plan(
    sketch: Sketch, districts: Sequence[District], seeps: list[Seep], prices: PriceList, progress: Progress
) -> Plan:
    board, sketched = sketch.board, estimate(sketch)
    site, demand, settings = board.ground.site, board.ground.demand, board.ground.settings
    warnings = lay_interceptors(sketch, seeps)
    drawing = _drawn(sketch, districts, progress.part(0.1, 0.8))
    network = build_network(
        routes_of(drawing),
        site.outlets,
        site,
        demand,
        settings,
        board.catalogue,
        trim=True,
        progress=progress.part(0.8, 1),
    )
    served = served_cells(network.pipes, site, demand) & demand.wanted
    bearings: Counter[str] = Counter()
    for lateral in drawing.laterals:
        bearings[lateral.block.lattice.rows.name] += lateral.length
    mains = sum(length > 0 and main.kind is Kind.MAIN for main, length in drawing.lengths.items())
    pipe = sum(pipe.length for pipe in network.pipes)
    figures = Alternative(_described(bearings, mains), total_cost(network, prices), hectares(served), pipe)
    appraisal = appraise_network(board, network, served, figures.cost) + drawbacks(drawing)
    return Plan(network, served, warnings, figures, appraisal, sketched)


def _drawn(sketch: Sketch, districts: Sequence[District], progress: Progress) -> Drawing:
    """Draw a sketch, and then go over the land that the real laterals leave."""
    board = sketch.board
    drawing = Drawing(board)
    drawing.draw(sketch, sketch.owner != FREE, progress.part(0, 0.5))
    drawing.settle()
    step = progress.part(0.5, 0.5)
    for zeal, new_mains in SECOND_LOOKS:
        drawing.zeal = zeal
        sketch.keep_only(drawing.coverage.servers[board.plots.fine_cell] > 0, reopen=not new_mains)
        before = sketch.owner.copy()
        for district in districts:
            grow(sketch, district, board.costs.worth * zeal, step, new_mains=new_mains)
        drawing.draw(sketch, sketch.owner != before, step)
        drawing.settle()
        drawing.prune()
        if drawing.served_share() >= board.served_aim:
            break
    for _ in range(THRIFT_STEPS):
        if drawing.pipe_ratio() <= PIPE_AIM or drawing.served_share() < board.served_aim:
            break
        drawing.zeal *= THRIFT
        drawing.settle()
        if drawing.served_share() < board.served_aim - DISAPPOINTING / 2:
            drawing.zeal /= THRIFT
            break
    drawing.settle()
    drawing.prune()
    return drawing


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
