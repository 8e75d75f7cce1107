"""Pipe by place."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.model import Kind
from fielddrain.core.site.model import Outlet, Wetland, grown
from support.drains import comb, grades, plot, route

MAIN = route("main", [(0, 190), (0, 0)])


def field_with(ground=lambda x, y: 100 + 0.003 * (x + y), settings=None, **more):
    field = plot(ground, **(settings or {}))
    return replace(field, site=replace(field.site, **more))


def walls(network, kind=Kind.LATERAL):
    return [(pipe.sealed_for, round(pipe.length)) for pipe in network.pipes if pipe.kind is kind]


def test_a_lateral_is_sealed_across_a_wetlands_setback_and_drains_nothing_there():
    marsh = Wetland("Marsh", shapely.box(140, 90, 160, 110), 40.0)
    network = field_with(wetlands=(marsh,)).build([MAIN, route("lateral", [(300, 100), (0, 100)], 0)])
    below, sealed, above = network.pipes[1:]
    assert [pipe.perforated for pipe in (below, sealed, above)] == [True, False, True]
    assert (sealed.sealed_for, sealed.length) == ("wetland", pytest.approx(101, abs=1.5))
    assert min(shapely.linestrings(pipe.vertices).distance(marsh.area) for pipe in (below, above)) >= 40
    # 100 m of a 21 m strip at 7 mm/day is 0.17 l/s.
    assert above.flow_lps == pytest.approx(0.17, abs=0.02)
    assert sealed.flow_lps == pytest.approx(above.flow_lps, abs=0.001)
    assert network.problems == ()


def test_a_lateral_that_ends_at_the_setback_is_not_split():
    field = field_with(wetlands=(Wetland("Marsh", shapely.box(240, 0, 300, 200), 40.0),))
    assert walls(field.build([MAIN, route("lateral", [(field.site.sealed.bounds[0], 100), (0, 100)], 0)])) == [
        ("", 200)
    ]


def test_no_scrap_of_perforated_pipe_is_left_between_two_trees():
    trees = shapely.union_all(grown(shapely.points([(100, 100), (165, 100)]), 30.0))
    network = field_with(trees=trees).build([MAIN, route("lateral", [(300, 100), (0, 100)], 0)])
    assert [reason for reason, _ in walls(network)] == ["", "trees", ""]


def test_a_coupling_keeps_clear_of_a_junction():
    network = field_with(trees=shapely.box(-5, 50.5, 5, 89.5)).build(comb())
    (sealed,) = (pipe for pipe in network.pipes if pipe.kind is Kind.MAIN and not pipe.perforated)
    assert sealed.vertices[-1, 1] < 49.4 and sealed.vertices[0, 1] > 90.6


@pytest.mark.parametrize(("easements", "warned"), [(shapely.Polygon(), True), (shapely.box(-20, 95, 1, 105), False)])
def test_a_main_is_sealed_outside_the_field_and_needs_a_right_of_way(easements, warned):
    field = field_with(outlets=(Outlet("O1", -18, 100, 98.4, 100.2),), easements=easements)
    network = field.build([route("main", [(100, 100), (-18, 100)])])
    assert walls(network, Kind.MAIN) == [
        ("outside the field", pytest.approx(18, abs=1)),
        ("", pytest.approx(100, abs=1)),
    ]
    assert any("right of way" in warning for warning in network.warnings) == warned


def test_the_last_metres_to_an_outlet_outside_are_the_rigid_pipe():
    field = field_with(outlets=(Outlet("O1", -8, 100, 98.4, 100.2),))
    network = field.build([route("lateral", [(100, 100), (-8, 100)])])
    assert walls(network) == [("", 108)]
    assert [(each.kind, each.figures["length_m"]) for each in network.structures] == [
        ("outlet_pipe", pytest.approx(8, abs=0.7))
    ]


def test_fast_flow_is_sealed_and_slow_flow_is_not():
    """Half full on 10 %, a 125 mm pipe carries 13 l/s at 2.1 m/s; on 2 %, it runs at 1.2 m/s."""
    field = field_with(lambda x, y: 100 + 0.003 * (x + y) + 0.097 * np.minimum(y, 90))
    routes = [MAIN, route("interceptor", [(100, 190), (0, 190)], 0, intercepted_lps=12.0)]
    steep, flat = (pipe for pipe in field.build(routes).pipes if pipe.kind is Kind.MAIN)
    assert steep.sealed_for == "fast flow" and grades(steep).min() > 0.08
    assert flat.perforated and grades(flat).max() < 0.02


def test_a_pipe_in_soil_that_asks_for_a_sock_has_one_unless_it_is_sealed():
    laterals = [route("lateral", [(300, y), (0, y)], 0, sealed=y == 150) for y in (50, 100, 150)]
    network = field_with(socked=shapely.box(200, 80, 300, 200)).build([MAIN, *laterals])
    assert [pipe.wall for pipe in network.pipes] == ["perforated", "perforated", "with sock", "sealed"]
    assert network.pipes[-1].flow_lps == 0
