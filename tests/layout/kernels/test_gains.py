"""What laterals would gain from every cell at once, against one lateral followed cell by cell."""

import numpy as np
import pytest
from fielddrain.core.layout.objective import ABOVE_DRAIN_DEPTH
from fielddrain.core.layout.rows.gains import RowsAhead
from support.searched import sketch_of


def plain_gains(survey, cell, way, longest):
    """By the number of cells, the gain of a lateral from a main in `cell`, up to the last that can be laid."""
    ground, objective = survey.ground, survey.ground.objective
    pattern = survey.pattern
    price = ground.lateral_metre(survey.x, survey.y, *pattern.heading(survey.along), not pattern.with_an_edge).ravel()
    wanted_metres = survey.summed(survey.plots.laterals)

    lowest = held_up_to = -np.inf  # A main just off the land sets no limit.
    if survey.open.flat[cell]:
        lowest = survey.floor.flat[cell]
        held_up_to = max(survey.aim.flat[cell], lowest)
        if lowest > survey.highest.flat[cell]:
            return {}
    length = laid = net = starts = 0.0
    gains = {}
    for count in range(1, longest + 1):
        here = cell + way * count
        run = survey.run.flat[here]
        length += run
        lowest = max(lowest + ground.grade * run, survey.floor.flat[here])
        if not survey.open.flat[here] or lowest > survey.highest.flat[here]:
            break
        if length > ground.settings.max_lateral_length:
            break
        lies = max(survey.aim.flat[here], lowest)
        held_up_to = max(held_up_to + ground.grade * run, lies)

        rows = survey.row_step / survey.spacing[here]
        metres = rows * run
        laid += metres
        worth = survey.worth[here]
        pipe = objective.lateral * (wanted_metres[here] if worth else max(wanted_metres[here], metres))
        charges = metres * (price[here] - objective.lateral)
        depth = metres * objective.deep_lateral(np.array(held_up_to - lies))
        shallowness = metres * ABOVE_DRAIN_DEPTH * objective.lateral * (lies - survey.aim.flat[here])
        setback = survey.left_in_the_setback[int(way < 0)].flat[here]
        net += worth - pipe - charges - depth - shallowness - setback

        from_the_main = objective.lateral * (rows * length - laid)
        starts = max(starts, from_the_main + rows * objective.lateral_start())
        if count >= round(ground.shortest_lateral / survey.station_step):
            gains[count] = net - starts - rows * objective.stub(count * survey.station_step)
    return gains


@pytest.mark.parametrize("bearing", [90, 20])
def test_the_gain_of_every_length(ground, bearing):
    zones = sketch_of(ground, bearing, (30, 25)).zones
    (survey,) = zones.surveys
    ahead = RowsAhead(survey, zones.longest)
    gains = ahead.gains()
    best_gain, best_cells = ahead.best()
    # Mouths that run onward are numbered as their cells, and those that run back from the last cell down.
    mouths = [(cell, cell, 1) for cell in range(survey.size - 1) if survey.open.flat[cell + 1]]
    mouths += [(2 * survey.size - 1 - cell, cell, -1) for cell in range(1, survey.size) if survey.open.flat[cell - 1]]
    mouths.sort()
    assert len(gains) == len(mouths)

    lengths = set()
    for row in np.random.default_rng(bearing).choice(len(mouths), 80, replace=False):
        mouth, cell, way = mouths[row]
        expected = plain_gains(survey, cell, way, zones.longest)
        lengths.add(len(expected))
        for count in range(1, zones.longest + 1):
            if count in expected:
                assert gains[row, count] == pytest.approx(expected[count], abs=0.01)
            else:
                assert gains[row, count] < 0
            best = max([0.0, *(gain for cells, gain in expected.items() if cells <= count)])
            assert best_gain[mouth, count] == pytest.approx(best, abs=0.01)
            assert expected.get(best_cells[mouth, count], 0.0) == pytest.approx(best, abs=0.01)
    assert len(lengths) > 5
