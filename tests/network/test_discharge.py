"""Outlets keep their freeboard. The ground is level at 100 m, and the outlet's invert is 2.2 m down."""

from dataclasses import replace

import pytest
import shapely
from fielddrain.core.network.discharge import water_at, with_freeboard
from fielddrain.core.network.model import PlannedStructure
from fielddrain.core.site.model import Ditch
from support.drains import comb, plot


def beside_water(level, away=4.0, own=None):
    field = plot(lambda x, y: 100.0, outlet_depth=2.2)
    ditch = Ditch("Dyke", shapely.LineString([(-away, -10, level), (-away, 210, level)]))
    outlets = (replace(field.site.outlets[0], water_level=own),)
    return replace(field, site=replace(field.site, ditches=(ditch,), outlets=outlets))


@pytest.mark.parametrize(("away", "own", "level"), [(4, None, 99), (15, None, None), (4, 98.5, 98.5), (15, 0.0, 0.0)])
def test_an_outlet_stands_in_its_own_water_or_in_that_of_a_ditch_near_it(away, own, level):
    site = beside_water(99, away, own).site
    assert water_at(site.outlets[0], site.ditches) == level


def test_a_design_raises_the_outlet_and_says_so():
    field = beside_water(98.4)
    site = with_freeboard(field.site, field.settings)
    assert site.outlets[0].invert == pytest.approx(98.7) and "O1 was RAISED by 0.90 m" in site.warnings[0]
    assert with_freeboard(site, field.settings).warnings == site.warnings


def test_a_drawn_plan_comes_up_to_keep_the_freeboard_while_it_has_its_cover():
    network = beside_water(98.4).build(comb(), trim=False)
    assert network.problems == () and network.pipes[0].vertices[-1, 2] >= 98.7


def test_it_is_a_problem_where_it_cannot():
    (problem,) = beside_water(99.2).build(comb(), trim=False).problems
    assert (problem.rule, problem.pipe) == ("freeboard", "M1") and "UNDER the water at O1" in problem.reason


def test_a_pump_lifts_clear_of_the_water():
    main, *laterals = comb()
    network = beside_water(99.2).build([replace(main, structures=(PlannedStructure("lift_station"),)), *laterals])
    figures = network.structures[0].figures
    assert network.cuts == () and figures["stop_level_m"] + figures["lift_m"] == pytest.approx(99.5)
