"""Interceptors below a hillside or beside a canal. The hillside is example 8.8 of ILRI 16."""

import numpy as np
import pytest
import shapely
from support.drains import depths
from support.files import write_layer
from support.generated import LOAM, designed, pipes, placed, shapes, write_field

ILRI_SOIL = {"K": 2.5, "barrier_depth": 6.0}
TWO_METRES = {"interceptor_depth": 2.0, "interceptor_water_table_depth": 2.0}


def hillside(folder, slope_above, width=1000, slope=0.04):
    field = shapely.box(0, 0, width, 100)
    soils, outlets = [(field, ILRI_SOIL)], [(width / 2, 0, 2.0)]
    return write_field(folder, lambda x, y: slope * y, field, soils, outlets, 5.0, (20, 20, 20, slope_above))


def intercepted(design):
    return sum(pipe.intercepted_lps for pipe in pipes(design, "interceptor"))


def test_ilri_example(tmp_path):
    design = designed(hillside(tmp_path, 500), **TWO_METRES)
    assert intercepted(design) == pytest.approx(1.16, rel=0.01)
    lines = shapes(design, "interceptor")
    assert shapely.length(lines).sum() > 950
    assert shapely.bounds(lines)[:, 1].min() > 85
    for pipe in pipes(design, "interceptor"):
        assert depths(pipe).min() > 1.95
        assert "DEM suggests" in pipe.reason
    # The outlet takes the seepage, and the rain on at least the served land and at most the whole field.
    least, most = (1.16 + hectares * 1e4 * 7 / 86400 for hectares in (design.served_ha, 10))
    assert 0.98 * least <= design.network.outlets[0].flow_lps <= most


@pytest.mark.parametrize(
    ("slope_above", "more"),
    [
        (100, {}),  # H is 1 m, and 4 m would be allowed.
        (390, {}),
        (500, {"upslope_recharge": 0}),
        (500, {"interceptor_min_slope": 5}),
        (500, {"interceptor_min_length": 300}),
        (500, {"interceptor_min_upslope": 600}),
    ],
)
def test_no_interceptor_unless_every_condition_holds(tmp_path, slope_above, more):
    design = designed(hillside(tmp_path, slope_above, width=200), **TWO_METRES, **more)
    assert not pipes(design, "interceptor")
    assert pipes(design, "lateral")


def test_the_foot_of_undrained_land_inside_the_field(tmp_path):
    field, lower = shapely.box(0, 0, 200, 600), shapely.box(0, 0, 200, 100)
    soils = [(lower, ILRI_SOIL | {"drain": 1}), (field.difference(lower), ILRI_SOIL | {"drain": 0})]
    folder = write_field(tmp_path, lambda x, y: 0.04 * y, field, soils, [(100, 0, 2.0)], 5.0, (20, 20, 20, 0))
    design = designed(folder, **TWO_METRES)
    assert intercepted(design) == pytest.approx(1.16 / 5, rel=0.02)
    assert shapely.bounds(shapes(design))[:, 3].max() < 100


def test_the_designers_line_takes_the_water_in_place_of_a_proposed_one(tmp_path):
    line = shapely.LineString([(5, 70), (195, 74)])
    layers = {"own_interceptors": write_layer(tmp_path / "own.gpkg", [placed(line)])}
    design = designed(hillside(tmp_path, 500, width=200), layers, **TWO_METRES)
    assert shapely.hausdorff_distance(shapely.union_all(shapes(design, "interceptor")), line) < 6
    assert intercepted(design) == pytest.approx(1.16 / 5, rel=0.02)


def test_an_interceptor_that_cannot_drain_is_named(tmp_path):
    field = shapely.box(0, 0, 200, 30)
    ground = lambda x, y: 0.04 * np.maximum(y - 20, 0)  # noqa: E731
    folder = write_field(tmp_path, ground, field, [(field, ILRI_SOIL)], [(100, 0, 1.3)], 5.0, (20, 20, 20, 600))
    design = designed(folder, **TWO_METRES)
    assert not pipes(design, "interceptor")
    assert any("of interceptor is left out" in warning for warning in design.warnings)


def test_a_leaking_canal_gets_dupuits_flow(tmp_path):
    field = shapely.box(0, 0, 200, 120)
    folder = write_field(tmp_path, lambda x, y: 0.003 * y, field, outlets=[(100, 0, 2.2)])
    canal = placed(shapely.LineString([(-50, 130), (250, 130)]))
    design = designed(
        folder, {"canals": write_layer(tmp_path / "canal.gpkg", [canal], water_level=[101.0], name=["North"])}
    )
    along = shapely.get_coordinates(shapes(design, "interceptor"))[:, 1]
    assert np.ptp(along) < 6
    barrier = 100.0137 + 0.003 * np.median(along) - LOAM["barrier_depth"]
    per_metre = LOAM["K"] * ((101.0 - barrier) ** 2 - 1.8**2) / (2 * (130 - np.median(along)))
    assert intercepted(design) == pytest.approx(200 * per_metre / 86.4, rel=0.06)
    assert all("North" in pipe.reason for pipe in pipes(design, "interceptor"))


def test_an_interceptor_goes_on_round_a_sharp_corner(tmp_path):
    wedge = shapely.Polygon([(0, 0), (160, 0), (80, 220)])
    ground = lambda x, y: 0.02 * y + 0.05 * np.abs(x - 80)  # noqa: E731
    folder = write_field(tmp_path, ground, wedge, outlets=[(80, 0, 1.8)], cell=5.0, margins=(300, 20, 300, 300))
    design = designed(folder, interceptor_depth=1.1)  # With its depth set, it need not pay.
    assert shapely.length(shapes(design, "interceptor")).sum() > 0.7 * 2 * np.hypot(80, 220)
    assert not [warning for warning in design.warnings if "left out" in warning]
