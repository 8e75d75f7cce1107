"""Columns that are named nearly right, and levels that are possible but unlikely. The ground is `plane`."""

import geopandas
import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.layers.joined import JoinedFeatures
from fielddrain.core.readers.site.additions import with_site_inputs
from fielddrain.core.readers.tables.in_memory import RowsInMemory
from fielddrain.core.settings import Settings
from support.files import FIELD, HALVES, UTM, box, line, point, site_from, warned, write_dem, write_layer

CORNER = point(0, 0)  # The ground is at 300 m.
DOWN_THE_WEST = line((-3, 200), (-3, 0))  # From 304.1 m to 300 m.
UPPER, LOWER = line((-3, 200), (-3, 100)), line((-3, 100), (-3, 0))
FALL = {"invert_start": 302.6, "invert_end": 298.5}


def layer(*shapes, crs=UTM, file="layer.gpkg", **columns):
    index = range(1, len(shapes) + 1)
    return RowsInMemory(file, geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs, index=index))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    bare = site_from(tmp_path_factory.mktemp("site"))
    return lambda units="metric", **inputs: with_site_inputs(bare, inputs, Settings(units=units))


def levels(feature):
    return [z for *_, z in feature.line.coords]


@pytest.mark.parametrize(
    "columns",
    [
        {"heading": 30, "spacing_feet": 40},
        {"Azimuth (deg)": 30, "Tile Spacing (ft)": 40},
        {"bearing_de": 30, "spacing_fe": 40},
        {"plan_bearing": 30, "plan_spacing_ft": 40},
        {"Sheet1$.Direction": 30, "Sheet1$.spacing": "40 ft"},
        {"bearing": 30, "spacing_m (m)": 12.192},
        {"Bearing": 30, "LateralSpacingFt": 40},
        {"orientation": "30°", "spacing in feet": 40},
        {"bearing": 30, "spacingft": 40, "row_spacing": 0.76},
    ],
)
def test_a_blocks_columns_are_found_however_named(read, columns):
    site = read(blocks=layer(FIELD, **columns))
    assert (site.blocks[0].bearing, site.blocks[0].spacing) == pytest.approx((30, 12.192))
    assert not warned(site, "passed over")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("invert_level", 298.5),
        ("Invert Elev. (ft)", 298.5 / 0.3048),
        ("IL", 298.5),
        ("invert_m (m)", 298.5),
        ("depth_cm", 150),
        ("flowline_m", 298.5),
        ("invert_lev", 298.5),
        ("Invert (m AOD)", 298.5),
        ("invert_mNAP", 298.5),
    ],
)
def test_an_outlets_invert_is_found_however_named(read, name, value):
    site = read(outlets=layer(CORNER, **{name: value}))
    assert site.outlets[0].invert == pytest.approx(298.5)
    assert not site.warnings


@pytest.mark.parametrize(
    ("kind", "shape", "column"),
    [
        ("outlets", CORNER, "elevation"),
        ("outlets", CORNER, "survey_invert"),
        ("outlets", CORNER, "invret"),
        ("outlets", CORNER, "ditch_depth"),
        ("blocks", FIELD, "row_spacing"),
        ("blocks", FIELD, "spaceing"),
        ("blocks", FIELD, "angle"),
        ("trees", point(50, 50), "distance"),
        ("wetlands", box(10, 10, 30, 30), "nrcs_setback"),
    ],
)
def test_a_column_that_may_be_meant_is_named_where_the_value_is_missing(read, kind, shape, column):
    assert warned(read(**{kind: layer(shape, **{column: 12.0})}), f"the column {column} was passed over")


def test_a_trees_setback_in_feet(read):
    site = read(trees=layer(point(100, 100), setback_feet=164))
    assert site.trees.area == pytest.approx(np.pi * (164 * 0.3048) ** 2, rel=0.01)


@pytest.mark.parametrize(
    ("columns", "units", "mm"),
    [
        ({"diameter_in": 8}, "metric", 203.2),
        ({"Dia (inches)": 8}, "metric", 203.2),
        ({"diameter_i": 8}, "metric", 203.2),
        ({"diameter_m": 0.2}, "metric", 200),
        ({"diameter_c": 20}, "metric", 200),
        ({"pipe_size": '8"'}, "metric", 203.2),
        ({"size": 8}, "us", 203.2),
        ({"DN": 200}, "us", 200),
        ({"size": "8 in", "diam_in": 7.9}, "us", 200.66),
    ],
)
def test_an_old_mains_diameter_in_any_unit(read, columns, units, mm):
    (main,) = read(units, existing_mains=layer(DOWN_THE_WEST, **columns, **FALL)).existing_mains
    assert main.diameter_mm == pytest.approx(mm)


def test_a_bare_small_diameter_is_not_guessed_for_a_metric_designer(read):
    with pytest.raises(InputError, match=r"diameter is 8 mm.*diameter_in"):
        read(existing_mains=layer(DOWN_THE_WEST, diameter=8, **FALL))


@pytest.mark.filterwarnings("ignore:(Column names|Normalized)")
def test_an_old_main_survives_a_shapefile(read, tmp_path):
    columns = {name: [value] for name, value in FALL.items()}
    path = write_layer(tmp_path / "main.shp", [DOWN_THE_WEST], diameter_mm=[200], **columns)
    (main,) = read(existing_mains=open_features(path)).existing_mains
    assert (main.diameter_mm, levels(main)) == (200, [302.6, 298.5])
    twins = {"diameter_mm": [200], "invert_level_start": [302.6], "invert_level_end": [298.5]}
    with pytest.raises(InputError, match="cut to ten letters"):
        read(existing_mains=open_features(write_layer(tmp_path / "twins.shp", [DOWN_THE_WEST], **twins)))


@pytest.mark.parametrize(
    "names", [("US_INV", "DS_INV"), ("Invert (start)", "Invert (end)"), ("FromInvert", "ToInvert")]
)
def test_the_ends_of_a_main_by_other_names(read, names):
    site = read(existing_mains=layer(DOWN_THE_WEST, diameter_mm=200, **dict(zip(names, FALL.values(), strict=True))))
    assert levels(site.existing_mains[0]) == [302.6, 298.5]
    assert not site.warnings


def test_each_file_has_its_own_units(read):
    metres = layer(box(10, 10, 30, 30), file="a.shp", setback=10)
    feet = layer(box(150, 10, 180, 30), file="b.shp", setback_ft=100)
    assert [each.setback for each in read(wetlands=JoinedFeatures((metres, feet))).wetlands] == [10, 30.48]
    upper = layer(line((-3, 200, 302.6), (-3, 100, 300.6)), file="a.shp", diameter_mm=150)
    in_feet = line((-3, 100, 300.6 / 0.3048), (-3, 0, 298.5 / 0.3048))
    lower = layer(in_feet, crs=f"{UTM}+8228", file="b.shp", diameter_in=8)
    mains = read(existing_mains=JoinedFeatures((upper, lower))).existing_mains
    assert [main.diameter_mm for main in mains] == [150, 203.2]
    assert levels(mains[1]) == pytest.approx([300.6, 298.5])


def test_two_columns_that_differ_in_one_row_stop_the_run(read):
    with pytest.raises(InputError, match="invert and invert_ft could both be invert, and differ"):
        read(outlets=layer(CORNER, invert=298.5, invert_ft=975.0))


def test_an_outlets_water_level(read):
    outlets = read(outlets=layer(CORNER, point(200, 0), invert=[298.5, 300.5], water_level=[298.9, None])).outlets
    assert [outlet.water_level for outlet in outlets] == [298.9, None]
    with pytest.raises(InputError, match=r"water_level is 0\.80 m.*not a depth"):
        read(outlets=layer(CORNER, invert=298.5, water_level=0.8))


def mains(*shapes, **columns):
    return {"existing_mains": layer(*shapes, diameter_mm=200, **columns)}


def ditches(*shapes, start, end):
    return {"ditches": layer(*shapes, water_level_start=start, water_level_end=end)}


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (mains(UPPER, LOWER, invert_start=300.8, invert_end=299.4), "climb 1.40 m at 443397 E, 4644600 N. Both have"),
        (ditches(UPPER, LOWER, start=300.8, end=299.0), "climb 1.80 m"),
        (mains(UPPER, LOWER, invert_start=[302.6, 300.9], invert_end=[300.6, 298.5]), "climb 0.30 m"),
        (
            mains(DOWN_THE_WEST, line((80, 100), (-3, 100)), invert_start=[302.6, 301], invert_end=[298.5, 300.2]),
            "feature 2 meets feature 1 in a step",
        ),
        (ditches(line((0, -3), (100, -3)), start=299.4, end=298.9), "falls 0.50 m against the ground"),
        (
            mains(line((-3, 200, 302.6), (-3, 150, 300.1), (-3, 100, 300.5), (-3, 0, 298.5))),
            "0.40 m below that on both",
        ),
        (mains(DOWN_THE_WEST, invert=301.0), "above the ground at"),
        (mains(DOWN_THE_WEST, invert=299.0), "5.11 m below the ground at"),
        (mains(line((-3, 200, 302.6), (-3, 100, 0), (-3, 0, 298.5))), "vertex 2 has no Z"),
        ({"outlets": layer(CORNER, invert=294.0)}, "6.0 m down, which is unusual"),
        ({"outlets": layer(CORNER, invert=300.0)}, "the level of the ground there"),
        ({"outlets": layer(CORNER, point(20, 0), invert=[299.3, 297.3])}, "2.0 m above feature 2 beside it"),
        ({"outlets": layer(CORNER, invert=0)}, "taken as an empty cell"),
        ({"canals": layer(line((0, -10), (200, -10)), water_level=308.0)}, "above the field, which is unusual"),
        ({"wetlands": layer(box(10, 10, 30, 30), setback=0)}, "If 0 stands for an empty cell"),
        ({"blocks": layer(*HALVES, bearing=[0, 45], spacing=[0, 12])}, "bearing is 0, so its laterals run north"),
    ],
)
def test_an_unlikely_value_is_questioned(read, inputs, words):
    assert warned(site := read(**inputs), words), site.warnings


@pytest.mark.parametrize(
    "inputs",
    [
        mains(UPPER, LOWER, invert_start=[302.6, 300.6], invert_end=[300.6, 298.5]),
        mains(UPPER, LOWER.reverse(), invert_start=[302.6, 298.5], invert_end=[300.8, 300.4]),
        mains(LOWER, line((100, -3), (-3, 0)), invert_start=[300.6, 299.6], invert_end=[298.5, 298.8]),
        ditches(DOWN_THE_WEST, start=302.6, end=298.5),
        {"blocks": layer(*HALVES, bearing=[0, 90], spacing=[12, 15])},
    ],
)
def test_sound_values_draw_no_word(read, inputs):
    assert not read(**inputs).warnings


def test_a_zero_near_the_datum_is_a_level_but_is_questioned(tmp_path):
    dem = write_dem(tmp_path / "low.tif", change=lambda heights: heights - 298.5, unit="metre")
    site = site_from(tmp_path, dem=dem, outlets=write_layer(tmp_path / "outlet.gpkg", [CORNER], invert=[0.0]))
    assert site.outlets[0].invert == 0
    assert warned(site, "invert is 0, and was taken as a level")


def test_a_level_that_is_needed_is_not_said_to_be_missing_where_it_is_0(read):
    with pytest.raises(InputError, match="Its water_level_start is 0, which cannot be a level there"):
        read(**ditches(DOWN_THE_WEST, start=0, end=0))


def test_a_missing_z_is_not_blamed_on_the_crs(read):
    points = shapely.get_coordinates(line((-3, 200, 302.6), (-3, 100, 0), (-3, 0, 298.5)), include_z=True)
    points[1] = np.nan
    with (
        np.errstate(invalid="ignore"),
        pytest.raises(InputError, match=r"feature 1: .* vertex 2 .*without a Z") as caught,
    ):
        read(**mains(shapely.LineString(points)))
    assert "CRS" not in str(caught.value)
    with pytest.raises(InputError, match="no Z at one of its ends"):
        read(**mains(line((-3, 200, 302.6), (-3, 0, 0))))
