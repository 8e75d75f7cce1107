"""What the designer typed for a pipe is kept."""

from dataclasses import replace

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.network.grading.assembly import as_routes
from fielddrain.core.network.model import Fixed
from support.drains import comb, grades, plot


def built(main=None, lateral=None, ground=lambda x, y: 100 + 0.004 * x + 0.002 * y, outlet_depth=2.0):
    """The comb with its main or its fifth lateral fixed. The result is the network, and that pipe's pieces."""
    field, routes = plot(ground, outlet_depth=outlet_depth), comb()
    routes[0 if main else 5] = replace(routes[0 if main else 5], fixed=main or lateral)
    network = field.build(routes, trim=False)
    again = field.build(as_routes(network), trim=False)
    for old, new in zip(network.pipes, again.pipes, strict=True):
        assert (new.fixed, new.size) == (old.fixed, old.size) and new.vertices == pytest.approx(old.vertices, abs=1e-6)
    return network, [pipe for pipe in network.pipes if pipe.fixed]


def rules(problems):
    return {each.rule for each in problems}


@pytest.mark.parametrize("typed", ["100 mm", "100MM", " 100"])
def test_a_size_that_is_too_small_is_kept_as_a_problem(typed):
    network, (main,) = built(Fixed(typed))
    (problem,) = network.problems
    # 4.86 l/s in 91 mm with n = 0.015 need 1.95 %.
    assert (main.size.name, problem.rule) == ("100 mm", "capacity") and "fixed its size at 100 mm" in problem.reason
    assert 1.0 < float(problem.reason.split("grade of ")[1].split()[0]) <= 2.0


def test_a_large_size_has_its_cover_and_enlarges_what_it_drains_into():
    network, (lateral,) = built(lateral=Fixed("300 mm"))
    assert (lateral.size.name, network.pipes[0].size.name, network.problems) == ("300 mm", "300 mm", ())


def test_a_size_that_is_not_in_the_catalogue_is_refused_with_those_that_are():
    with pytest.raises(InputError, match=r"'110 mm'.*100 mm, 125 mm"):
        built(Fixed("110 mm"))


@pytest.mark.parametrize(("grade", "found"), [(0.003, set()), (0.0005, {"grade"})])
def test_a_fixed_grade_runs_from_end_to_end(grade, found):
    network, pieces = built(lateral=Fixed(grade=grade), outlet_depth=2.5)
    assert np.concatenate([grades(pipe) for pipe in pieces]) == pytest.approx(grade)
    assert rules(network.problems) == found


def test_a_main_on_a_fixed_grade_is_low_enough_for_its_laterals_and_sized_for_that_grade():
    network, pieces = built(Fixed(grade=0.001), ground=lambda x, y: 100.0, outlet_depth=2.5)
    assert np.concatenate([grades(pipe) for pipe in pieces]) == pytest.approx(0.001)
    assert len(pieces) > 1 and network.problems == ()


@pytest.mark.parametrize(("depth", "found"), [(0.9, set()), (1.6, set()), (0.5, {"cover"}), (1.85, {"depth"})])
def test_a_fixed_depth_is_kept_even_against_the_limits(depth, found):
    network, (lateral,) = built(lateral=Fixed(depth=depth), outlet_depth=2.5)
    assert lateral.centre_depths == pytest.approx(depth, abs=1e-6) and rules(network.problems) == found


def test_depth_and_grade_together_fix_the_whole_line():
    network, (lateral,) = built(lateral=Fixed(depth=1.0, grade=0.005))
    assert lateral.centre_depths[[0, -1]] == pytest.approx([1.0, 1.3]) and network.problems == ()


def test_a_depth_that_the_outlet_does_not_allow_is_a_problem():
    network, _ = built(lateral=Fixed(depth=1.7), outlet_depth=1.3)
    assert rules(network.problems) == {"fixed"}


def test_a_rise_that_a_fixed_depth_cannot_follow_is_pointed_out():
    network, _ = built(lateral=Fixed(depth=1.0), ground=lambda x, y: 100 + 0.002 * x + 0.4 * (abs(x - 100) < 20))
    (found,) = (each for each in network.advice if each.rule == "below fixed depth")
    assert abs(found.x - 100) < 22 and network.problems == ()
