"""What a plan would cost, counting the land that it leaves and its untidiness too, in metres of lateral."""

import numpy as np

from ..arrays import Mask
from ..network.model import Kind, Network
from ..network.prices import PriceList
from ..network.quantities import total_cost
from ..site.demand import CELL
from .board import Board
from .costs import RESTART
from .drawing import Drawing
from .mains import Main
from .sketch import FREE, Sketch

SERVED_AIM = 0.973  # Of the land that gravity can drain.
PIPE_AIM = 1.18  # All pipe, over what the served land needs at its soils' spacings.
LATERAL_AIM = 105.0  # The mean length.
MISSED_AIM = 4.0


def appraise_sketch(sketch: Sketch) -> float:
    costs, plots = sketch.board.costs, sketch.board.plots
    free = sketch.owner == FREE
    total = costs.worth * plots.size**2 * float(plots.thickness @ (sketch.need * free).sum(axis=1))
    needed = {main: main.length * main.kept_whole for main in sketch.mains}
    for index in np.unique(sketch.owner[~free]).tolist():
        block = sketch.blocks[index]
        lattice, stretch = block.lattice, block.stretch
        steps = block.side * (np.arange(len(lattice.along)) - stretch.station[:, None])
        last = (steps * (sketch.owner.take(lattice.plot[stretch.row], axis=1) == index)).max(axis=2)
        length = (lattice.cost[stretch.row] * ((steps > 0) & (steps < last[..., None]))).sum(axis=2)
        total += lattice.row_step * float(plots.thickness @ (length + costs.junction * (last > 0)).sum(axis=1))
        taps = np.interp(lattice.across[stretch.row[(last > 0).any(axis=0)]], stretch.across, stretch.chainage)
        needed[stretch.main] = max(needed[stretch.main], taps.max(initial=0))
    for main in reversed(sketch.mains):
        if needed[main]:
            total += costs.main * needed[main] + costs.outlet * (not isinstance(main.parent, Main))
            if isinstance(main.parent, Main):
                needed[main.parent] = max(needed[main.parent], main.tap)
    return total + _untidiness(sketch.board, [main for main in sketch.mains if needed[main]], len(sketch.families()))


def drawbacks(drawing: Drawing) -> float:
    """What is wrong with a drawing that neither its price nor its area shows."""
    laterals, mains = drawing.laterals, [main for main, length in drawing.lengths.items() if length]
    downhill = sum(lateral.cost[lateral.length] - lateral.length for lateral in laterals)
    families = {lateral.block.lattice.rows for lateral in laterals}
    intercepting = sum(main.length for main in mains if main.kind is Kind.INTERCEPTOR)
    costs = drawing.board.costs
    return (
        downhill
        + RESTART * len(laterals)
        + _untidiness(drawing.board, mains, len(families))
        - costs.worth * intercepting
    )


def appraise_network(board: Board, network: Network, served: Mask, prices: PriceList) -> float:
    """Falling short of an aim counts on top of what it costs."""
    costs, wanted = board.costs, board.need.sum()
    left = float(board.need[~served.ravel()].sum())
    short = max(np.mean(~served.ravel()[board.need > 0]) - (1 - SERVED_AIM), 0) * wanted if wanted else 0.0
    ideal = float(board.ground.density[served].sum()) * CELL**2
    excess = max(sum(pipe.length for pipe in network.pipes) - PIPE_AIM * ideal, 0)
    laterals = [pipe.length for pipe in network.pipes if pipe.kind is Kind.LATERAL]
    too_many = max(len(laterals) - sum(laterals) / LATERAL_AIM, 0)
    missed = MISSED_AIM * (costs.worth * short + excess + costs.junction * too_many)
    return total_cost(network, prices) / costs.lateral_price + costs.worth * left + missed


def _untidiness(board: Board, mains: list[Main], families: int) -> float:
    costs = board.costs
    bends = sum(len(main.xy) - 2 for main in mains)
    return (
        costs.set_up(costs.worth) * len(mains)
        + costs.bearing(costs.worth) * families
        + costs.bend(costs.worth) * bends / 2
    ) / 2
