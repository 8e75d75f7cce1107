"""The layout from start to end: sketch, draw, grade, and rank what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Mask
from ..network.build import build_network
from ..network.catalogue import Catalogue
from ..network.model import Kind, Network
from ..network.prices import PriceList
from ..network.service import served_cells
from ..progress import Progress
from ..site.demand import CELL
from ..site.limits import MAX_PIPES, refuse_beyond
from .appraisal import LATERAL_AIM, SERVED_AIM, appraise_network, drawbacks
from .board import Board
from .costs import Costs, P
from .districts import District, districts_of
from .given import lay_interceptors, lay_own_mains
from .growth import grow
from .drawing import Drawing
from .reach import Reach
from .routes import routes_of
from .search import best_sketches
from .seepage import find_seeps
from .sketch import FREE, Sketch

HECTARES_DRAWN, PLANS = 120.0, (2, 4)  # A small field has more of its sketches drawn in full.
ZEAL = (1.0, 1.4, 2.0)  # While a plan serves too little, land is valued more highly.


@dataclass(frozen=True)
class Plan:
    description: str
    network: Network
    served: Mask
    warnings: list[str]
    appraisal: float


def plan_drains(reach: Reach, catalogue: Catalogue, prices: PriceList, progress: Progress) -> list[Plan]:
    """At least one plan, the best first."""
    ground = reach.ground
    site, demand = ground.site, ground.demand
    progress(0.0, "Searching for a layout")
    least_count = float(ground.density.sum()) * CELL**2 / LATERAL_AIM
    refuse_beyond(MAX_PIPES, least_count, "The plan would have about {} pipes", "Design the land as several fields.")
    board = Board(reach, catalogue, Costs.of(ground, catalogue, prices))
    base = Sketch(board)
    warnings, seeps, districts = lay_own_mains(base), find_seeps(ground), districts_of(board)
    count = int(np.clip(HECTARES_DRAWN / board.hectares, *PLANS))
    sketches = best_sketches(base, districts, count, progress.part(0.05, 0.5)) if districts else [base]

    plans = []
    for number, sketch in enumerate(sketches):
        step = progress.part(0.5 + 0.5 * number / len(sketches), 0.5 + 0.5 * (number + 1) / len(sketches))
        step(0.0, f"Drawing plan {number + 1} of {len(sketches)}")
        left_out = lay_interceptors(sketch, seeps)
        drawing = _drawn(sketch, districts, step.part(0.1, 0.8))
        routes = routes_of(drawing)
        network = build_network(
            routes, reach.outlets, site, demand, ground.settings, catalogue, trim=True, progress=step.part(0.8, 1)
        )
        served = served_cells(network.pipes, site, demand) & demand.wanted
        appraisal = appraise_network(board, network, served, prices) + drawbacks(drawing)
        if P("X", 0):
            print(
                "   ",
                _described(drawing),
                round(appraisal),
                round(drawing.served_share(), 3),
                drawing.zeal,
                len(drawing.laterals),
                round(sum(p.length for p in network.pipes)),
            )
        plans.append(Plan(_described(drawing), network, served, [*warnings, *left_out], appraisal))
    distinct = {plan.description: plan for plan in sorted(plans, key=lambda plan: -plan.appraisal)}
    return sorted(distinct.values(), key=lambda plan: plan.appraisal)


def _drawn(sketch: Sketch, districts: Sequence[District], progress: Progress) -> Drawing:
    """Draw a sketch, and then go over the land that the real laterals leave."""
    board = sketch.board
    drawing = Drawing(board)
    drawing.draw(sketch, sketch.owner != FREE, progress.part(0, 0.5))
    step = progress.part(0.5, 0.5)
    for drawing.zeal in ZEAL:
        drawing.settle()
        for new_mains in (False, True) if drawing.zeal > 1 else (True,):
            sketch.keep_only(drawing.coverage.servers[board.plots.fine_cell] > 0, reopen=not new_mains)
            before = sketch.owner.copy()
            for district in districts:
                grow(sketch, district, board.costs.worth * drawing.zeal, step, new_mains=new_mains)
            drawing.draw(sketch, sketch.owner != before, step)
        drawing.settle()
        drawing.prune()
        if drawing.served_share() >= SERVED_AIM:
            break
    drawing.settle()
    drawing.prune()
    return drawing


def _described(drawing: Drawing) -> str:
    lengths: dict[str, int] = {}
    for lateral in drawing.laterals:
        name = lateral.block.lattice.rows.name
        lengths[name] = lengths.get(name, 0) + lateral.length
    names = sorted(lengths, key=lambda name: -lengths[name])
    count = sum(length > 0 and main.kind is Kind.MAIN for main, length in drawing.lengths.items())
    mains = f"{count} main{'s' * (count != 1)}"
    return f"{len(drawing.laterals)} laterals along {', '.join(names[:3])}, on {mains}" if names else "No laterals"
