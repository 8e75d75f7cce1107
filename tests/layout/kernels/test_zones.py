"""The laterals of all the tees of many plans at once, against one tee and one side at a time."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from fielddrain.core.layout.rows.gains import LEVEL_STEP, LEVELS, RowsAhead
from fielddrain.core.layout.rows.zones import BACK, ONWARD, SPLITS
from support.searched import at, sketch_of


@dataclass
class Lateral:
    mouth: int
    levels_down: int = 0  # From the highest that has cover, to that of the main.
    reach: int = 0  # The cells that it could run from there,
    most: int = 0  # and those that it may take.


def lateral_from(tables, mouth, level, free_cells):
    if mouth < 0 or level > tables.top[mouth]:
        return Lateral(mouth)
    levels_down = min(math.floor((tables.top[mouth] - level) / LEVEL_STEP), LEVELS - 1)
    reach = int(tables.reach[mouth, levels_down])
    return Lateral(mouth, levels_down, reach, max(min(reach, free_cells), 0))


def cells_of(tables, lateral):
    return int(tables.length[lateral.mouth, lateral.most])


def divide(tables, onward, back, gap):
    """Two laterals that face each other over `gap` cells take the best of a few splits of those that both want."""
    most, least = cells_of(tables, onward), gap - cells_of(tables, back)
    if most <= least or gap < 0:
        return False
    splits = [math.floor(least + share * (most - least) + 0.5) for share in SPLITS.ravel()]
    onward.most = max(splits, key=lambda n: tables.gain[onward.mouth, n] + tables.gain[back.mouth, gap - n])
    back.most = gap - onward.most
    return True


def plain_served(tables, tees, level):
    """For one plan: by tee its figures, and how many pairs of laterals met."""
    count = len(tees.cell)
    gaps = [math.inf, *(tees.cell[n + 1] - tees.cell[n] - 1 for n in range(count - 1)), math.inf]
    laterals = [
        {
            ONWARD: lateral_from(tables, tees.mouth[ONWARD, tee], level[tee], gaps[tee + 1]),
            BACK: lateral_from(tables, tees.mouth[BACK, tee], level[tee], gaps[tee]),
        }
        for tee in range(count)
    ]
    met = sum(divide(tables, laterals[n][ONWARD], laterals[n + 1][BACK], gaps[n + 1]) for n in range(count - 1))

    figures = []
    for tee, both in enumerate(laterals):
        gain = strip = flow = 0.0
        liked = math.inf
        for side, facing, neighbour, gap in (
            (ONWARD, BACK, tee + 1, gaps[tee + 1]),
            (BACK, ONWARD, tee - 1, gaps[tee]),
        ):
            lateral = both[side]
            mouth, cells = lateral.mouth, cells_of(tables, lateral)
            if lateral.reach:  # The main's own cell is counted once, on the onward side.
                first = mouth if side == ONWARD else mouth + 1
                flow += np.diff(tables.flow[first - 1 : mouth + cells + 1]).sum()
            if cells:
                too_shallow = tables.too_shallow[mouth, lateral.levels_down] * cells / lateral.reach
                gain += max(tables.gain[mouth, lateral.most] - too_shallow, 0) + tees.with_lateral[side, tee]
                liked = min(liked, tables.top[mouth] + tables.level[mouth, lateral.most])
            elif both[ONWARD].reach or both[BACK].reach:
                free = gap - cells_of(tables, laterals[neighbour][facing]) if math.isfinite(gap) else gap
                strip += tees.own_strip[side, tee] * (free >= 0)
                strip += tees.next_strip[side, tee] * min(max(free / 2, 0), 1)
        figures.append((gain, strip, flow, liked, cells_of(tables, both[ONWARD]), cells_of(tables, both[BACK])))
    return figures, met


@pytest.mark.parametrize(("seed", "bearing"), [(0, 90), (1, 90), (2, 20), (3, 135)])
def test_mains_anywhere_and_at_any_level(ground, seed, bearing):
    random = np.random.default_rng(seed)
    zones = sketch_of(ground, bearing, (30, 25)).zones
    tables = RowsAhead(zones.surveys[0], zones.longest).tables()
    plans, legs_of_a_plan = 8, 3
    starts, ends = (at(*random.uniform((5, 5), (195, 155), (plans * legs_of_a_plan, 2))) for _ in range(2))
    tees = zones.tees(starts, ends, np.zeros(len(starts), dtype=bool))
    tees = tees[np.lexsort((tees.cell, tees.leg // legs_of_a_plan))]
    plan = tees.leg // legs_of_a_plan
    level = ground.height(zones.x[tees.cell], zones.y[tees.cell]) - random.uniform(0.5, 2.5, len(plan))

    served = zones.served(plan, tees, level)
    found = np.column_stack([served.gain, served.strip, served.flow, served.level, *served.length])
    meetings = 0
    for number in np.unique(plan):
        own = np.flatnonzero(plan == number)
        expected, met = plain_served(tables, tees[own], level[own])
        np.testing.assert_allclose(found[own], expected, rtol=1e-5, atol=1e-4)
        meetings += met
    assert meetings > 5 and (served.strip > 0).any()
