"""The metres for which legs lie side by side, against the overlay of each leg with a strip along the other."""

import math

import numpy as np
import pytest
import shapely
from fielddrain.core.layout.land.beside import PARALLEL
from fielddrain.core.layout.mains.tidiness import side_by_side
from support.searched import at


def plain_side_by_side(leg, other, distance):
    one, two = (math.atan2(*(each[1] - each[0])) for each in (leg, other))
    if abs(math.sin(one - two)) >= PARALLEL:
        return 0.0
    strip = shapely.LineString(leg).buffer(distance, cap_style="flat")
    return strip.intersection(shapely.LineString(other)).length


@pytest.mark.parametrize("seed", range(4))
def test_legs_at_random(seed):
    """Some run exactly north or east, and so exactly parallel or square to each other."""
    random = np.random.default_rng(seed)
    ends = random.uniform(0, 100, (40, 2, 2))
    ends[::5, 1, 0] = ends[::5, 0, 0]
    ends[1::5, 1, 1] = ends[1::5, 0, 1]
    legs, others = at(*ends[:15]), at(*ends[10:])
    distance = random.uniform(4, 15)
    expected = np.array([[plain_side_by_side(leg, other, distance) for other in others] for leg in legs])
    assert np.count_nonzero(expected) > 5  # Five legs are in both sets, and so beside themselves.
    assert side_by_side(legs, others, distance) == pytest.approx(expected, abs=1e-5)
