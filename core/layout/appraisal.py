"""What a plan would cost, counting the land that it leaves and its untidiness too, in metres of lateral."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Mask
from ..network.model import Kind, Network
from .board import Board
from .costs import RESTART
from .drawing import Drawing
from .mains import Main
from .sketch import FREE, Sketch

PIPE_AIM = 1.18  # All pipe, over what the served land needs at its soils' spacings.
LATERAL_AIM = 105.0  # The mean length.
DOWNHILL_AIM = 0.15  # The share of the laterals on steep land that may run down it.
MISSED_AIM = 4.0
SLIVER_CELLS, SLIVER_WEIGHT = 4, 2.0  # A thin strip between two rows means that the whole bay drains too slowly.


@dataclass(frozen=True)
class Estimate:
    """Of a sketch. It is rough, but good for comparing one with another."""

    pipe: float  # Metres.
    cost: float
    plots_served: int
    appraisal: float
    bearings: dict[str, float]  # Metres of lateral by the name of their rows.
    mains: int


def estimate(sketch: Sketch) -> Estimate:
    costs, plots = sketch.board.costs, sketch.board.plots
    free = sketch.owner == FREE
    needed = {main: main.length * main.kept_whole for main in sketch.mains}
    bearings: defaultdict[str, float] = defaultdict(float)
    junctions = downhill = 0.0
    for index in np.unique(sketch.owner[~free]).tolist():
        block = sketch.blocks[index]
        lattice, stretch = block.lattice, block.stretch
        steps = block.side * (np.arange(len(lattice.along)) - stretch.station[:, None])
        last = (steps * (sketch.owner.take(lattice.plot[stretch.row], axis=1) == index)).max(axis=2)
        rows_in_layer = plots.thickness * lattice.row_step
        laid = np.tensordot(rows_in_layer, (steps > 0) & (steps < last[..., None]), 1)
        bearings[lattice.rows.name] += float((laid * lattice.run[stretch.row]).sum())
        downhill += float((laid * (lattice.cost - lattice.run)[stretch.row]).sum())
        junctions += float(rows_in_layer @ (last > 0).sum(axis=1))
        taps = np.interp(lattice.across[stretch.row[(last > 0).any(axis=0)]], stretch.across, stretch.chainage)
        needed[stretch.main] = max(needed[stretch.main], taps.max(initial=0))
    for main in reversed(sketch.mains):
        if needed[main] and isinstance(main.parent, Main):
            needed[main.parent] = max(needed[main.parent], main.tap)
    mains = [main for main in needed if needed[main]]
    main_length, lateral_length = sum(needed.values()), sum(bearings.values())
    outlets = sum(not isinstance(main.parent, Main) for main in mains)
    cost = lateral_length + costs.junction * junctions + costs.main * main_length + costs.outlet * outlets
    left = plots.size**2 * float(plots.thickness @ (sketch.need * free).sum(axis=1))
    appraisal = cost + downhill + costs.worth * left + _untidiness(sketch.board, mains, len(sketch.families()))
    return Estimate(
        lateral_length + main_length, cost, int(np.count_nonzero(~free[0])), appraisal, bearings, len(mains)
    )


def drawbacks(drawing: Drawing) -> float:
    """What is wrong with a drawing that neither its price nor its area shows."""
    laterals, mains = drawing.laterals, [main for main, length in drawing.lengths.items() if length]
    costs = drawing.board.costs
    downhill = sum(lateral.cost[lateral.length] - lateral.length for lateral in laterals)
    on_steep_land = sum(
        np.count_nonzero(drawing.ground.is_steep(lateral.cell[: lateral.length])) for lateral in laterals
    )
    downhill += MISSED_AIM * max(downhill - DOWNHILL_AIM * on_steep_land * costs.downhill, 0)
    families = {lateral.block.lattice.rows for lateral in laterals}
    intercepting = sum(main.length for main in mains if main.kind is Kind.INTERCEPTOR)
    return (
        downhill
        + RESTART * len(laterals)
        + _untidiness(drawing.board, mains, len(families))
        - costs.worth * intercepting
    )


def appraise_network(board: Board, network: Network, served: Mask, cost: float) -> float:
    """Falling short of an aim counts on top of what it costs."""
    costs, wanted = board.costs, board.need.sum()
    slivers = ~served & ~ndimage.binary_opening(~served, np.ones((SLIVER_CELLS, SLIVER_CELLS)))
    left = float(board.need[~served.ravel()].sum() + SLIVER_WEIGHT * board.need[slivers.ravel()].sum())
    short = max(np.mean(~served.ravel()[board.need > 0]) - (1 - board.served_aim), 0) * wanted if wanted else 0.0
    ideal = board.ground.ideal_length(served)
    excess = max(sum(pipe.length for pipe in network.pipes) - PIPE_AIM * ideal, 0)
    laterals = [pipe.length for pipe in network.pipes if pipe.kind is Kind.LATERAL]
    too_many = max(len(laterals) - sum(laterals) / LATERAL_AIM, 0)
    missed = MISSED_AIM * (costs.worth * short + excess + costs.junction * too_many)
    return cost / costs.lateral_price + costs.worth * left + missed


def _untidiness(board: Board, mains: list[Main], families: int) -> float:
    costs = board.costs
    bends = sum(len(main.xy) - 2 for main in mains)
    return (
        costs.set_up(costs.worth) * len(mains)
        + costs.bearing(costs.worth) * families
        + costs.bend(costs.worth) * bends / 2
    ) / 2
