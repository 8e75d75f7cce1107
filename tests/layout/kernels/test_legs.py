"""The survey of many legs of main at once, against one leg read point by point."""

import math
from statistics import fmean

import numpy as np
import pytest
from fielddrain.core.layout.land.ground import SLACK, WAIVED
from fielddrain.core.layout.ways.legs import survey_legs
from support.searched import at

OUTLET = at((0, 0))[0]


def plain_survey(ground, start, end, step, waived_near=None):
    """Each figure as `LegLevels` defines it, from evenly spaced points that are less than `step` apart."""
    settings, grade = ground.settings, ground.grade
    length = math.dist(start, end)
    reaches = math.floor(length / step) + 1
    along, floor, ceiling, aim, is_open = [], [], [], [], True
    for number in range(reaches + 1):
        point = start + (end - start) * number / reaches
        if waived_near is not None and math.dist(point, waived_near) < WAIVED:
            continue
        x, y = point[:, None]
        height = ground.site.terrain.height(x, y)[0]
        along.append(length * number / reaches)
        floor.append(height - settings.max_main_depth + SLACK)
        ceiling.append(height - settings.min_cover - SLACK)
        aim.append(ground.aim_at(x, y)[0])
        is_open &= bool(ground.for_mains.holds(x, y)[0])

    points = range(len(along))
    on_leaving = [aim[s] - grade * along[s] for s in points]
    # On the bank of the outlet, the main aims at what it does at its far end.
    with_the_bank = [on_leaving[-1]] * (reaches + 1 - len(along)) + on_leaving
    return {
        "length": length,
        "open": is_open,
        "floor": max(floor[t] + grade * (length - along[t]) for t in points),
        "ceiling": min(ceiling[s] - grade * along[s] for s in points),
        "room": min(ceiling[s] - floor[t] - grade * (along[s] - along[t]) for s in points for t in range(s + 1)),
        "ridge": max(on_leaving) + grade * length,
        "mean_aim": fmean(with_the_bank),
        "low_aim": min(on_leaving),
        "excess": fmean(level - min(with_the_bank[s:]) for s, level in enumerate(with_the_bank)),
    }


def assert_alike(legs, expected):
    for name in expected[0]:
        assert getattr(legs, name) == pytest.approx([leg[name] for leg in expected], abs=1e-6), name


@pytest.mark.parametrize(("seed", "step"), [(0, 3.0), (1, 3.0), (2, 7.0)])
def test_legs_anywhere_in_the_field(ground, seed, step):
    random = np.random.default_rng(seed)
    starts, ends = (at(*random.uniform((5, 5), (195, 155), (20, 2))) for _ in range(2))
    ends[0] = starts[0] + 0.4
    legs = survey_legs(ground, starts, ends, step=step)
    assert_alike(legs, [plain_survey(ground, *leg, step) for leg in zip(starts, ends, strict=True)])
    assert legs.open.any() and not legs.open.all()


def test_from_an_outlet_the_ground_is_read_closely_but_for_its_bank(ground):
    ends = at(*np.random.default_rng(3).uniform((15, 15), (195, 155), (20, 2)))
    starts = np.tile(OUTLET, (len(ends), 1))
    legs = survey_legs(ground, starts, ends, outlet=starts, step=3.0)
    assert_alike(legs, [plain_survey(ground, OUTLET, end, ground.finest, waived_near=OUTLET) for end in ends])
