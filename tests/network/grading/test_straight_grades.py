import numpy as np
import pytest
from fielddrain.core.network.gradeline import highest_below, lowest_above
from fielddrain.core.network.grading.straight_grades import Lane
from scipy.optimize import linprog

DISTANCE, GRADE = np.arange(301.0), np.full(301, 0.001)


def thread(*lane):
    runs = Lane(*lane).threaded()
    return runs.breaks, runs.invert


def corridor(seed, height):
    random = np.random.default_rng(seed)
    ground = 0.004 * DISTANCE + sum(
        random.uniform(0, 0.12) * np.sin(DISTANCE / scale + random.uniform(0, 7)) for scale in (15, 35, 80)
    )
    low = lowest_above(ground - height, DISTANCE * GRADE)
    return low, np.maximum(low, highest_below(ground, DISTANCE * GRADE))


def one_run_fits(low, high):
    """By linear programming, with 3 cm to spare."""
    line = np.c_[np.ones(301), DISTANCE]
    bounds = [(None, None), (0.001, None)]
    return linprog([0, 0], np.r_[line, -line], np.r_[high - 0.015, -low - 0.015], bounds=bounds).success


@pytest.mark.parametrize("height", [0.0, 0.05, 0.3, 0.55])
def test_runs_keep_to_the_corridor_and_the_grade(height):
    for seed in range(30):
        low, high = corridor(seed, height)
        breaks, profile = thread(DISTANCE, low, high, GRADE)
        assert np.all((profile >= low - 1e-6) & (profile <= high + 1e-6))
        assert np.diff(profile).min() >= 0.001 - 1e-8
        assert profile == pytest.approx(np.interp(DISTANCE, DISTANCE[breaks], profile[breaks]), abs=1e-9)


def test_there_is_no_break_where_one_run_fits():
    corridors = [bounds for seed in range(60) if one_run_fits(*(bounds := corridor(seed, 0.35)))]
    assert 10 < len(corridors) < 60
    assert all(thread(DISTANCE, *bounds, GRADE)[0] == [0, 300] for bounds in corridors)


def test_two_slopes_take_one_break():
    high = np.interp(DISTANCE, [0, 150, 300], [0, 0.3, 6.3])
    breaks, profile = thread(DISTANCE, high - 0.5, high, GRADE)
    assert breaks == [0, 150, 300]
    assert profile == pytest.approx(high, abs=1e-6)


def test_a_run_at_the_least_grade_ends_at_the_same_place_on_any_datum():
    """Rounding must not pin the break, which would leave a step up to the next run."""
    distance, rise = np.arange(701.0), 0.001 * np.arange(701.0)
    bank = np.interp(distance, [445, 500, 527, 536, 547, 564, 576, 588], [0, 0.14, 0.49, 0.67, 1.22, 2.87, 3.18, 3.77])
    found = set()
    for datum in np.linspace(0, 900, 50):
        high = highest_below(datum + rise + bank, rise)
        low = lowest_above(np.maximum(datum - 0.004, high - 0.7), rise)
        found.add(tuple(thread(distance, low, high, np.full(701, 0.001))[0]))
    assert len(found) == 1
