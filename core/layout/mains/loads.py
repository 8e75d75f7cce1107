"""An estimate of the flow, depth, size and price of every leg of many trees. Arrays are by node of the variants."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...network.limits import MAX_TURN
from ...network.model import Kind
from ..land.collectors import BEND_MARGIN, turn_between
from ..land.ground import SLACK, Ground
from ..objective import ANOTHER_MAIN, BEND, IN_PLACE_OF_A_ROW
from ..ways.joints import LEAST_JOIN, SHARPEST_JOIN, SHORTEST_LEG
from .tree import Role
from .variants import Variants

FULL_BEND = np.radians(25)  # A slighter one is charged less.
BORROWED_DEPTH, BORROWED_OVER = 0.35, 250.0  # Metres that a main may be lowered to steepen so many metres of it.
ALONG_A_LEG = np.array([[0.2], [0.8]])  # The points at which its size is priced.


@dataclass(frozen=True)
class Inflow:
    """What the laterals of each leg bring."""

    flow: Floats
    level: Floats  # That which they would like the leg to start at; infinite where there are none.
    count: Floats


@dataclass(frozen=True)
class Loads:
    cost: Floats  # Infinite where the leg cannot be built.
    flow: Floats  # In l/s, at its start.
    spare: Floats  # The l/s that it has cover for besides.
    grade: Floats


def lowest_levels(ground: Ground, trees: Variants, outlet_levels: Floats) -> tuple[Floats, Floats]:
    """The deepest that each leg can start and end. Above a lift station, only the greatest depth limits it."""
    start, end = np.zeros(len(trees)), np.zeros(len(trees))
    trees.by_variant(end)[:, : len(outlet_levels)] = outlet_levels
    sump = np.where(trees.pumped, trees.legs.low_aim + ground.settings.drain_depth - ground.main_depth, np.inf)
    for legs in trees.generations:
        start[legs] = np.minimum(end[trees.parent[legs]], sump[legs])
        end[legs] = np.maximum(start[legs] + trees.rise[legs], trees.legs.floor[legs])
    return start, end


def load_legs(
    ground: Ground, trees: Variants, lowest: Floats, arrival: Floats, inflow: Inflow, reserve: float
) -> Loads:
    """Each leg lies as high as the dips and the laterals upstream allow, and must have cover for `reserve` flows."""
    objective, legs = ground.objective, trees.legs
    own, liked = inflow.flow + trees.inflow * trees.length, np.minimum(legs.low_aim, inflow.level)
    flow, start, end = own.copy(), liked.copy(), np.full(len(trees), np.inf)
    for each in trees.generations[::-1]:
        start[each] = np.maximum(np.minimum(start[each], end[each] - trees.rise[each]), lowest[each])
        np.add.at(flow, trees.parent[each], flow[each])
        np.minimum.at(end, trees.parent[each], np.where(trees.pumped[each], np.inf, start[each]))
    head = np.minimum(end, 2 * legs.mean_aim - legs.low_aim + trees.rise)
    borrowed = np.clip(start - lowest, 0, BORROWED_DEPTH) / np.maximum(trees.length, BORROWED_OVER)
    grade = np.maximum((head - start) / legs.length, ground.grade) + borrowed
    steeper = np.sqrt(grade / ground.grade)  # So many times the flow of the least grade does a pipe carry.

    needs = (flow - own * ALONG_A_LEG) / steeper
    for each in trees.generations[::-1]:  # No pipe drains into a smaller one.
        np.maximum.at(needs[1], trees.parent[each], needs[:, each].max(axis=0))
    needs[0] = needs.max(axis=0)
    smaller = (trees.role == Role.INTERCEPTOR) * (objective.main_carrying(0.0) - objective.lateral)
    pipe = (
        objective.main_carrying(needs).mean(axis=0) - smaller - IN_PLACE_OF_A_ROW * objective.lateral * legs.with_rows
    )
    excess = np.maximum(legs.excess + (legs.low_aim - liked) / 2, legs.mean_aim - end + trees.rise)
    cost = trees.length * (pipe + objective.surcharge(np.minimum(excess, legs.mean_aim - lowest)))
    cost += trees.from_outlet * objective.outlet_carrying(needs[0]) + _bends(ground, trees)
    cost += inflow.count * (objective.junction_carrying(needs.mean(axis=0)) - objective.junction_carrying(0.0))
    if trees.pumped.any():
        cost += trees.pumped * objective.lift_station(flow, arrival[trees.parent] - start)

    # A line that was given has been checked as closely as it will be graded, so it needs less slack.
    is_given = trees.role != Role.MAIN
    fits = objective.capacity(np.minimum(legs.room, legs.ceiling - lowest) + is_given * 0.75 * SLACK)
    # The grade that a leg needs goes with the square of its flow, so most of the borrowed depth is used at its start.
    passing = 1 - own / np.maximum(flow, 1e-9)
    at_the_start = grade + borrowed * (3 / (1 + passing + passing**2) - 1)
    spare = fits * np.sqrt(at_the_start / ground.grade) - flow * reserve
    buildable = (fits > 0) & (is_given | (legs.open & (legs.length >= min(SHORTEST_LEG, ground.step))))
    cost = np.where(buildable, cost + objective.overload * np.maximum(-spare, 0), np.inf)
    return Loads(np.where(trees.has_leg, cost, 0.0), flow, spare, grade)


def _bends(ground: Ground, trees: Variants) -> Floats:
    """The price of the bend or the junction at the start of each leg. The leg that turns least continues the main."""
    objective, parent, onto_main = ground.objective, trees.parent, trees.has_leg & ~trees.from_outlet
    turn = turn_between(trees.legs.heading[parent], trees.legs.heading) * onto_main
    least, alike = np.full(len(turn), np.inf), onto_main & (trees.role == trees.role[parent])
    np.minimum.at(least, parent[alike], turn[alike])
    continues = alike & (turn == least[parent]) & ~trees.pumped
    limit, window = MAX_TURN[Kind.MAIN]
    just_before = (turn * continues)[parent] * (trees.length[parent] < window + 1)
    just_before += just_before[parent] * (trees.length[parent] + trees.length[parent[parent]] < window + 1)
    gentle = turn + just_before < np.radians(limit - BEND_MARGIN - 1)
    sharpest = np.where(trees.role == Role.INTERCEPTOR, np.pi - LEAST_JOIN, SHARPEST_JOIN)
    fair = np.where(continues, gentle, (turn > LEAST_JOIN) & (turn < sharpest))
    fair |= ~onto_main | (trees.role == Role.DRAWN) | (alike & (trees.role == Role.INTERCEPTOR))
    bend = objective.lateral * BEND * np.sqrt(np.minimum(turn / FULL_BEND, 1))
    branch = objective.lateral * ANOTHER_MAIN + objective.junction_carrying(0.0) * onto_main
    return np.where(fair, np.where(continues, bend, branch), np.inf)
