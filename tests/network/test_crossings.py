"""New pipe over and under existing mains, on level ground at 100 m."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.costs.quantities import total_cost
from fielddrain.core.network.crossings import barred_band, find_crossings
from fielddrain.core.network.discharge import tie_in
from fielddrain.core.network.rules.existing_mains import ExistingReaches
from fielddrain.core.settings import Settings
from fielddrain.core.site.model import ExistingMain
from support.drains import comb, inspect_network, plot, route


def old_main(x, invert, diameter=150):
    return ExistingMain("the old main", shapely.LineString([(x, 200, invert), (x, 0, invert)]), diameter)


def field_with(*mains, outlet_depth=2.6, **settings):
    field = plot(lambda x, y: 100.0, outlet_depth=outlet_depth, **settings)
    return replace(field, site=replace(field.site, existing_mains=mains))


def crossings(network):
    return [each for each in network.structures if each.kind == "crossing"]


def test_the_band_keeps_the_clearance_between_the_walls():
    band = barred_band(98.0, 0.2, 0.1)
    assert (band.under, band.over) == pytest.approx((98 - 0.016 - 0.15 - 0.008 - 0.1, 98.2 + 0.016 + 0.15 + 0.008))


def test_a_line_that_ends_on_a_main_does_not_cross_it():
    lines = [np.array([(0.0, 10), (50, 10)]), np.array([(0.0, 20), (70, 20), (70, 30), (0, 30)])]
    found = find_crossings(lines, [old_main(50, 98)])
    assert (found.line.tolist(), found.distance.tolist(), found.y.tolist()) == ([1, 1], [50, 100], [20, 30])


@pytest.mark.parametrize(("invert", "side"), [(97.8, "over"), (98.35, "over"), (98.75, "under"), (99.2, "under")])
def test_laterals_pass_over_where_that_is_cheap_and_else_under(invert, side):
    network = field_with(old_main(150, invert)).build(comb())
    assert network.cuts == () and len(crossings(network)) == 10
    for each in crossings(network):
        gap = each.invert - invert - 0.15 if side == "over" else invert - each.invert - 0.091
        assert gap >= 0.15 and each.figures["clearance_m"] == pytest.approx(gap - 0.08 * 0.241)
        assert (each.x, each.figures["old_invert_m"], each.note) == (150, invert, f"Passes {side} the old main.")
    pipe, priced = Price("pipe", 1, 100), Price("crossing", 70)
    assert total_cost(network, PriceList((pipe, priced))) - total_cost(network, PriceList((pipe,))) == 700


def test_a_pipe_that_can_pass_on_neither_side_is_cut_there_or_is_a_problem():
    field = field_with(old_main(150, 98.8, 400), outlet_depth=1.6)
    trimmed, drawn = field.build(comb()), field.build(comb(), trim=False)
    assert [(cut.route, cut.rule) for cut in trimmed.cuts] == [(at, "existing main") for at in range(1, 11)]
    assert all(147 < cut.kept_m < 149 and cut.x == pytest.approx(cut.kept_m) for cut in trimmed.cuts)
    assert [problem.rule for problem in drawn.problems] == ["existing main"] * 10


def test_the_inspection_finds_a_main_that_grading_did_not_know():
    field = field_with(old_main(150, 98.6))
    problems = inspect_network(field_with().build(comb()), field.site, field.settings)
    assert [(each.rule, round(each.x)) for each in problems] == [("existing main", 150)] * 10


def test_a_lateral_ties_in_anywhere_along_a_main():
    field = field_with(main := old_main(150, 98.3))
    outlet = tie_in("T1", main, 150, 77, field.site.terrain)
    network = replace(field, site=replace(field.site, outlets=(outlet,))).build(
        [route("lateral", [(290, 77), (150, 77)], "T1")], trim=False
    )
    assert (network.problems, crossings(network)) == ((), [])


@pytest.mark.parametrize("seed", range(12))
def test_whatever_is_not_cut_keeps_its_clearance(seed):
    random = np.random.default_rng(seed)
    ends = random.uniform((0, 0, 97.9), (300, 200, 99.3), (3, 2, 3))
    mains = [ExistingMain(f"Old {at}", shapely.LineString(line), 150) for at, line in enumerate(ends)]
    field = field_with(*mains, outlet_depth=random.uniform(1.5, 2.8))
    network = field.build(comb())
    # Only the corridors cut: the inspection finds nothing that they let through.
    assert not [cut for cut in network.cuts if "between their walls" in cut.reason]
    assert all(each.figures["clearance_m"] > 0.14 for each in crossings(network))


def test_a_main_carries_what_each_reach_has_the_fall_for():
    line = shapely.LineString([(0, 0, 98.0), (0, 90, 98.09), (0, 180, 98.99)])
    reaches = ExistingReaches([ExistingMain("Old", line, 200)], Settings())
    on_one_in_a_thousand = 1000 * np.pi * 0.01 * 0.05 ** (2 / 3) * 0.001**0.5 / 0.015
    assert reaches.capacity[[0, -1]] == pytest.approx(on_one_in_a_thousand * np.array([10**0.5, 1]))
    assert reaches.loaded_by([0, 0, 9], [170, 40, 40]).sum(axis=1).tolist() == [6, 2, 0]
