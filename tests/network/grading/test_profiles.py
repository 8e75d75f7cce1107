"""Workmanship in the levels: grades that a machine can lay, drops in place of dives, and few risers."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.costs.quantities import total_cost
from fielddrain.core.network.grading.assembly import as_routes
from fielddrain.core.network.model import Fixed
from fielddrain.core.site.model import ExistingMain
from support.drains import comb, depths, grades, plot, route


def of_kind(network, kind):
    return [each for each in network.structures if each.kind == kind]


def steepest_gain_of_depth(pipe):
    """Over any grade that gains more than 0.2 m."""
    depth = np.interp(pipe.chainage, pipe.ground[:, 0], depths(pipe))
    gained = np.minimum(np.diff(depth), -np.diff(pipe.vertices[:, 2]))
    return (gained / np.diff(pipe.chainage))[gained > 0.2].max(initial=0.0)


@pytest.mark.parametrize("seed", range(15))
def test_rough_ground_gets_no_short_grade_and_no_dive(seed):
    random = np.random.default_rng(seed)
    height, phase = random.uniform(0.3, 0.7, 3), random.uniform(0, 7, 3)

    def ground(x, y):
        waves = np.sin(x / 30 + phase[0]), np.sin(y / 25 + phase[1]), np.sin((x + y) / 7 + phase[2]) / 3
        return 100 + 0.02 * (x + y) + sum(each * wave for each, wave in zip(height, waves, strict=True))

    network = plot(ground, outlet_depth=random.uniform(1.3, 2.5)).build(comb())
    assert sum(len(pipe.vertices) > 3 for pipe in network.pipes) > 0
    for pipe in network.pipes:
        breaks = pipe.chainage[1:-1][np.abs(np.diff(grades(pipe))) > 1e-6]
        assert np.diff(breaks).min(initial=10) >= 10 and steepest_gain_of_depth(pipe) <= 0.05


def test_a_main_that_passes_over_an_old_one_just_above_a_deep_junction_has_a_drop_structure():
    field = plot(lambda x, y: 100 + 0.002 * y, outlet_depth=2.7)
    old = ExistingMain("Old", shapely.LineString([(-10, 104, 97.4), (10, 104, 97.4)]), 1000)
    field = replace(field, site=replace(field.site, existing_mains=(old,)))
    deep = route("interceptor", [(100, 100), (0, 100)], 0, fixed=Fixed(depth=2.3))
    network = field.build([route("main", [(0, 190), (0, 0)]), deep, route("lateral", [(100, 150), (0, 150)], 0)])
    (drop,) = of_kind(network, "drop")
    pipes = {pipe.id: pipe for pipe in network.pipes}
    upper = pipes[drop.pipe]
    assert 100 < drop.y < 103.1 and network.cuts == () and of_kind(network, "riser") == []
    assert drop.figures["drop_m"] == pytest.approx(upper.vertices[-1, 2] - pipes[upper.drains_to].vertices[0, 2])
    assert drop.figures["drop_m"] > 0.8 and max(map(steepest_gain_of_depth, network.pipes)) <= 0.05

    pipe = Price("pipe", 1, 100)
    priced = PriceList((pipe, Price("drop_structure", 200), Price("riser", 10)))
    more = total_cost(network, priced) - total_cost(network, PriceList((pipe,)))
    assert more == pytest.approx(200 + 10 * drop.figures["drop_m"])
    assert of_kind(field.build(as_routes(network), trim=False), "drop")[0].figures == pytest.approx(drop.figures)


@pytest.mark.parametrize(("main_depth", "risers"), [(1.72, 0), (2.0, 1)])
def test_a_lateral_comes_down_a_little_to_do_without_a_riser(main_depth, risers):
    main = route("main", [(0, 190), (0, 0)], fixed=Fixed(depth=main_depth))
    field = plot(lambda x, y: 100 + 0.003 * (x + y), outlet_depth=2.5)
    network = field.build([main, route("lateral", [(200, 100), (0, 100)], 0)])
    assert len(of_kind(network, "riser")) == risers and network.pipes[-1].centre_depths.mean() < 1.23
