"""Ditches, easements, wetlands, trees, blocks and socks, on a plane that is at 300 m in the south-west corner."""

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from support.files import FIELD, box, line, point, site_from, warned, write_dem, write_layer, write_soils

SOUTH_DITCH = line((0, -3), (200, -3))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    given = {
        "soils": write_soils(folder / "soils.gpkg", f=0.05),
        "dem": write_dem(folder / "dem.tif", area=box(-300, -100, 300, 300), unit="metre"),
    }

    def site(settings=None, **layers):
        """Each layer is a path, or its shapes and its columns."""
        place = tmp_path_factory.mktemp("layers")
        paths = {
            name: write_layer(place / f"{name}.gpkg", layer[0], **layer[1]) if isinstance(layer, tuple) else layer
            for name, layer in layers.items()
        }
        return site_from(place, settings, **(given | paths))

    return site


def test_ditches_have_one_level_or_one_for_each_end(read):
    columns = {"water_level": [298.0, None], "water_level_start": [None, 299.0], "water_level_end": [None, 301.0]}
    lines = [SOUTH_DITCH, line((-3, 0), (-3, 50), (-3, 200))]
    south, west = read(ditches=(lines, {"name": ["Road ditch", None], **columns})).ditches
    assert (south.name, west.name) == ("Road ditch", "Ditch 2")
    assert [[z for *_, z in ditch.line.coords] for ditch in (south, west)] == [[298, 298], [299, 299.5, 301]]


def test_water_above_the_field_is_taken_only_where_pumps_are_allowed(read):
    high = ([SOUTH_DITCH], {"water_level": [303.0]})
    with pytest.raises(InputError, match=r"feature 1: its water, at 303.00 m, stands above the field.*where_needed"):
        read(ditches=high)
    assert read({"pumps": "where_needed"}, ditches=high).ditches


def test_a_far_outlet_needs_an_easement_that_reaches_the_field(read):
    outlet, way = ([point(-200, 100)], {"invert": [298.0]}), line((-200, 100), (0, 100))
    site = read(outlets=outlet, easements=([way], {"width_ft": [20.0]}))
    assert site.outlets and site.easements.area == pytest.approx(200 * 6.096 + np.pi * 3.048**2, rel=1e-3)
    for easements in ({}, {"easements": ([box(-205, 95, -20, 105)], {})}):
        with pytest.raises(InputError, match=r"lies 200 m from the field.*easement that reaches the field"):
            read(outlets=outlet, **easements)
    assert warned(read(easements=([box(-205, 95, -20, 105)], {})), "stops 20 m short of the field")


def test_a_wetlands_own_setback_counts_and_a_missing_one_is_estimated(read):
    shapes = [box(10, 10, 30, 30), box(0, 170, 20, 190).boundary, box(170, 170, 190, 190), box(500, 0, 520, 20)]
    site = read(wetlands=(shapes, {"setback": ["50 ft", None, None, "40"]}))
    given, in_loam, in_sand = site.wetlands
    assert (given.setback, given.estimated, in_loam.estimated) == (pytest.approx(15.24), False, True)
    # The spacing goes nearly with the root of K, which is twice as high in the east.
    assert in_sand.setback / in_loam.setback == pytest.approx(2**0.5, abs=0.03)
    assert warned(site, "Wetland 2 has no setback, so 48 m was ESTIMATED")
    assert site.sealed.contains(point(45.2, 20)) and not site.sealed.contains(point(45.5, 20))


def test_trees_and_hedges_have_their_own_reach(read):
    shapes = [point(50, 50), line((150, 0), (150, 100)), point(50, 150)]
    trees = read(trees=(shapes, {"kind": ["willow", "Hedge", None], "setback": [None, None, 10.0]})).trees
    assert shapely.distance(trees.boundary, shapes) == pytest.approx([30, 1.5, 10], rel=0.002)


def test_blocks_are_clipped_and_named(read):
    shapes = [box(-50, 0, 100.2, 200), box(100, 0, 200, 200), box(400, 0, 500, 9)]
    west, east = read(
        blocks=(shapes, {"id": [None, "B1", "x"], "bearing": [90, None, 0], "spacing_ft": [None, 40, 9]})
    ).blocks
    assert (west.id, west.bearing, west.spacing) == ("B2", 90, None)
    assert (east.id, east.bearing, east.spacing) == ("B1", None, pytest.approx(12.192))
    assert west.area.area + east.area.area == pytest.approx(FIELD.area)


def test_a_bare_length_is_metres_with_a_warning_in_us_units(read):
    site = read({"units": "us"}, wetlands=([box(10, 10, 30, 30)], {"setback": [100.0]}))
    assert site.wetlands[0].setback == 100 and warned(site, "name it setback_ft")


def test_a_closed_line_keeps_pipe_out_of_a_yard_but_not_out_of_the_fenced_field(read):
    keep_out = read(exclude=([box(80, 80, 130, 130).boundary, FIELD.boundary], {})).keep_out
    assert keep_out.contains(point(100, 100)) and not keep_out.contains(point(40, 40))


def test_a_soil_may_ask_for_a_sock(read, tmp_path):
    assert read(soils=write_soils(tmp_path / "a.gpkg", sock=["yes", None])).socked.equals(box(0, 0, 100, 200))
    with pytest.raises(InputError, match="sock is 'maybe'"):
        read(soils=write_soils(tmp_path / "b.gpkg", sock=["maybe", "0"]))


def test_outlets_keep_their_ids_beside_one_that_has_none(read):
    site = read(outlets=([point(0, 0), point(0, 50), point(0, 99), point(9, 0)], {"id": [None, "O1", "Creek", "O1"]}))
    assert [outlet.id for outlet in site.outlets] == ["O2", "O1", "Creek", "O3"]


def test_a_level_that_was_passed_over_is_named(read):
    assert warned(read(outlets=([shapely.force_3d(point(0, 0), 298.0)], {})), "has a Z of 298.00 m")
    main = [line((0, 0, 297), (200, 0, 299))], {"diameter_mm": [200], "invert": [298.0]}
    assert warned(read(existing_mains=main), "its Z gives another level. invert was used")


BAD = [
    ("ditches", [SOUTH_DITCH], {"name": ["Cut"]}, r"feature 1 \(Cut\) has no water level"),
    ("ditches", [SOUTH_DITCH] * 2, {"water_level": [298, None]}, "feature 2 has no water level"),
    ("ditches", [SOUTH_DITCH], {"water_level_end": [298.0]}, "only one of water_level_start and water_level_end"),
    ("ditches", [SOUTH_DITCH], {"water_level": [1.2]}, "1.20 m, but the ground.*not a depth"),
    ("ditches", [SOUTH_DITCH], {"water_level": [980.0]}, "DEM's height unit"),
    ("ditches", [SOUTH_DITCH], {"water_leve": [298.0], "water_le_1": [299.0]}, "cut to ten letters"),
    ("ditches", [line((0, -150), (200, -150))], {"water_level": [295]}, "lies 150 m from the field"),
    ("ditches", [FIELD], {"water_level": [298]}, "holds polygons, but lines are needed"),
    ("easements", [line((-50, 0), (0, 0))], {}, "feature 1 is a line with no width"),
    ("easements", [point(0, 0)], {}, "holds points"),
    ("wetlands", [box(0, 0, 9, 9)], {"setback": [-5]}, "feature 1: setback is -5.0 m"),
    ("wetlands", [point(9, 9)], {}, "holds points"),
    ("trees", [point(9, 9)], {"setback": ["far"]}, "not a number"),
    ("blocks", [box(0, 0, 120, 200), box(100, 0, 200, 200)], {}, "feature 2 overlaps feature 1"),
    ("blocks", [FIELD], {"bearing": [400]}, "bearing is 400"),
    ("blocks", [FIELD], {"spacing": [1]}, "spacing is 1.0 m"),
]


@pytest.mark.parametrize(("name", "shapes", "columns", "message"), BAD)
def test_a_bad_feature_is_named_with_its_cure(read, name, shapes, columns, message):
    with pytest.raises(InputError, match=message):
        read(**{name: (shapes, columns)})


def test_a_setback_cannot_be_estimated_without_k(read, tmp_path):
    soils = write_soils(tmp_path / "s.gpkg", K=[None, None], spacing=[20.0, 20.0])
    with pytest.raises(InputError, match="has no setback, and the soil beside it has no K"):
        read(soils=soils, wetlands=([box(0, 0, 9, 9)], {}))
