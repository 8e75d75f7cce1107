"""The levels that a pipe can have, against their equations worked point by point."""

import numpy as np
import pytest
from fielddrain.core.network.gradeline import highest_below, lowest_above, rise_along, running_maximum


def plain_lowest(floor, rise):
    return [max(floor[t] + rise[s] - rise[t] for t in range(s + 1)) for s in range(len(floor))]


def plain_highest(ceiling, rise):
    return [min(ceiling[t] - rise[t] + rise[s] for t in range(s, len(ceiling))) for s in range(len(ceiling))]


def plain_maximum(levels, _):
    return [max(levels[: s + 1]) for s in range(len(levels))]


KERNELS = {
    "lowest": (lowest_above, plain_lowest, -np.inf),
    "highest": (highest_below, plain_highest, np.inf),
    "maximum": (lambda levels, _, line=None: running_maximum(levels, line), plain_maximum, -np.inf),
}
NO_LIMIT = 1e4  # Where pipes are batched, a level beyond this stands for an infinite one.


def random_pipe(random, stations, unlimited):
    """Anywhere from below the sea to the high mountains, with no limit at some stations."""
    limit = random.uniform(-400, 5000) + np.cumsum(random.normal(0, 0.2, stations))
    limit[random.random(stations) < 0.2] = unlimited
    return limit, np.cumsum(random.uniform(0, 0.02, stations))


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("seed", range(5))
def test_pipes_in_the_rows_of_an_array(name, seed):
    kernel, plain, unlimited = KERNELS[name]
    random = np.random.default_rng(seed)
    pipes = [random_pipe(random, 30, unlimited) for _ in range(4)]
    limits, rises = (np.array(each) for each in zip(*pipes, strict=True))
    np.testing.assert_allclose(kernel(limits, rises), [plain(*pipe) for pipe in pipes], rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("seed", range(5))
def test_pipes_end_to_end_do_not_affect_each_other(name, seed):
    """Some are numbered next to each other, and some as high as in the largest plan."""
    kernel, plain, unlimited = KERNELS[name]
    random = np.random.default_rng(seed)
    counts = [1, *random.integers(1, 25, 12)]
    pipes = [random_pipe(random, count, unlimited) for count in counts]
    line = np.repeat(np.cumsum(random.choice([1, 1, 20_000], len(pipes))), counts)
    limits, rises = (np.concatenate(each) for each in zip(*pipes, strict=True))
    expected = np.concatenate([plain(*pipe) for pipe in pipes])
    found = kernel(limits, rises, line)
    np.testing.assert_allclose(found.clip(-NO_LIMIT, NO_LIMIT), expected.clip(-NO_LIMIT, NO_LIMIT), rtol=0, atol=1e-5)


def test_each_grade_is_that_of_the_reach_above_its_station():
    assert rise_along(np.array([0.0, 10, 30]), np.array([0.01, 0.002, 0.5])) == pytest.approx([0, 0.1, 0.14])
