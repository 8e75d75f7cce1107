"""Each rule fires on a network that breaks that rule alone."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.model import Kind, Network, Pipe, PipeSize
from support.drains import inspect_network, plot

SMALL, LARGE = PipeSize("100 mm", "", 100, 0.015), PipeSize("150 mm", "", 150, 0.015)


def ground(x, y):
    return 100 + 0.002 * x + 0.002 * y


def pipe(name, drains_to, points, size=SMALL, flow=0.3):
    """`points` are x, y and the depth to the invert."""
    x, y, depth = np.array(points, dtype=float).T
    kind = Kind.MAIN if name[0] == "M" else Kind.LATERAL
    return Pipe(name, kind, drains_to, np.c_[x, y, ground(x, y) - depth], np.zeros((2, 2)), size, flow)


MAIN = pipe("M1", "O1", [(0, 180, 1.5), (0, 0, 1.5)], LARGE, 1.0)
MOUTH = (0, 100, 1.3)


def lateral(*points, **more):
    return pipe("L1", "M1", points or [(200, 100, 1.3), MOUTH], **more)


def problems(*pipes, **settings):
    def holed(x, y):
        return np.where(np.hypot(x - 100, y - 170) < 6, np.nan, ground(x, y))

    field = plot(holed, (700, 200), keep_out=shapely.box(90, 20, 110, 40), **settings)
    return inspect_network(Network(pipes, field.site.outlets), field.site, field.settings)


def test_a_sound_network_has_no_problems():
    assert problems(MAIN, lateral()) == ()


CASES = {
    "flat": ("grade", [MAIN, lateral((200, 100, 1.55), MOUTH)]),
    "shallow": ("cover", [MAIN, lateral((200, 100, 0.65), MOUTH)]),
    "deep": ("depth", [MAIN, lateral((600, 100, 1.85), MOUTH)]),
    "over a hole": ("no ground", [MAIN, lateral((200, 170, 1.3), (0, 170, 1.3))]),
    "outside": ("boundary", [MAIN, lateral((200, 204, 1.3), MOUTH)]),
    "kept out": ("kept out", [MAIN, lateral((200, 30, 1.3), (0, 30, 1.3))]),
    "corner": ("bend", [MAIN, lateral((150, 135, 1.3), (100, 100, 1.3), MOUTH)]),
    "two corners": ("bend", [MAIN, lateral((156, 142, 1.3), (106, 102, 1.3), (100, 100, 1.3), MOUTH)]),
    "corner between pieces": (
        "bend",
        [MAIN, lateral(), pipe("L2", "L1", [(200, 150, 1.3), (200, 100, 1.3)], flow=0.1)],
    ),
    "long": ("length", [MAIN, lateral((610, 100, 1.3), MOUTH)]),
    "long in two pieces": ("length", [MAIN, lateral(), pipe("L2", "L1", [(610, 100, 1.3), (200, 100, 1.3)])]),
    "crossed": ("crossing", [MAIN, lateral(), pipe("L2", "M1", [(200, 120, 1.3), (0, 80, 1.3)], flow=0.1)]),
    "looped": (
        "crossing",
        [pipe("M1", "O1", [(40, 60, 0.8), (40, 120, 1.05), (80, 120, 1.2), (80, 80, 1.2), (0, 80, 1.2), (0, 0, 1.2)])],
    ),
    "gap": ("connection", [MAIN, lateral((200, 100, 1.3), (0.5, 100, 1.3))]),
    "short of the outlet": ("connection", [pipe("M1", "O1", [(0, 180, 1.5), (0, 1, 1.5)])]),
    "no receiver": ("connection", [MAIN, replace(lateral(), drains_to="M9")]),
    "circle": ("connection", [replace(MAIN, drains_to="L1"), lateral()]),
    "under the main": ("junction", [MAIN, lateral((200, 100, 1.3), (0, 100, 1.52))]),
    "under the outlet": ("junction", [pipe("M1", "O1", [(0, 180, 1.5), (0, 0, 1.65)])]),
    "into a smaller": ("size", [replace(MAIN, size=SMALL), lateral(size=LARGE)]),
    # At 0.2 %, 100 mm pipe carries 2.0 l/s and 150 mm pipe 5.9.
    "overloaded": ("capacity", [replace(MAIN, flow_lps=3), lateral(flow=2.1)]),
    "overloaded by a feeder": ("capacity", [MAIN, lateral((100, 100, 0.8), (0, 100, 1.5), size=LARGE, flow=6.2)]),
    "overloaded above a steep mouth": (
        "capacity",
        [replace(MAIN, flow_lps=3), lateral((200, 100, 1.3), (5, 100, 1.3), (0, 100, 1.5), flow=2.5)],
    ),
}


@pytest.mark.parametrize(("rule", "pipes"), CASES.values(), ids=CASES)
def test_each_rule_can_fire(rule, pipes):
    assert {problem.rule for problem in problems(*pipes)} == {rule}


def test_a_problem_marks_the_worst_place_in_the_users_units():
    (problem,) = problems(MAIN, lateral((400, 100, 0.9), (200, 100, 0.7 - 0.1524), MOUTH), units="us", min_grade=0.01)
    assert (problem.pipe, problem.x, problem.y) == ("L1", 200, 100)
    assert "0.50 ft too low" in problem.reason


def test_the_limits_are_waived_beside_an_outlet():
    assert problems(pipe("M1", "O1", [(0, 180, 1.5), (0, 5, 1.5), (-4, 2, 1.55), (0, 0, 1.58)]))[0].rule == "bend"
    assert problems(pipe("M1", "O1", [(0, 180, 1.5), (0, 30, 1.5), (-3, 4, 1.55), (0, 0, 1.58)]))[0].rule == "boundary"
    assert problems(pipe("M1", "O1", [(0, 180, 1.5), (0, 9, 1.5), (-2, 4, 1.55), (0, 0, 1.58)])) == ()
