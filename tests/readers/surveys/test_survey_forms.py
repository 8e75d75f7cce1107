"""Surveys against their formats' specifications, in the wrong place, and with points that they call unreliable."""

import ctypes

import geopandas
import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.remarks import gathered_remarks
from fielddrain.core.readers.surveys.gathering import read_survey
from fielddrain.core.settings.reading import SurveyReading
from pyproj import CRS, Transformer
from support.files import SOUTH, STATE_PLANE_FEET, US_FOOT, UTM, WEST, plane

X, Y = (axis.ravel() for axis in np.meshgrid(WEST + np.arange(0, 100, 20), SOUTH + np.arange(0, 80, 20)))
Z = plane(X, Y)
LONGITUDE, LATITUDE = Transformer.from_crs(UTM, 4326, always_xy=True).transform(X, Y)
EAST_FT, NORTH_FT = Transformer.from_crs(UTM, STATE_PLANE_FEET, always_xy=True).transform(X, Y)
LOST = np.isin(np.arange(len(X)), [6, 7, 8])


def read(path, **settings):
    """The survey, and all that was said of it."""
    with gathered_remarks() as said:
        survey = read_survey(open_features(path, "Rows"), None, SurveyReading(**settings), 2.0)
    return survey, " ".join([*said, *survey.warnings])


def table(path, heading, *columns):
    rows = [",".join(map(str, row)) for row in zip(*np.broadcast_arrays(*map(np.array, columns)), strict=True)]
    path.write_text("\n".join([heading, *rows] if heading else rows))
    return path


def is_the_field(survey):
    in_place = survey.place == pytest.approx((np.median(LONGITUDE), np.median(LATITUDE)), abs=3e-4)
    return in_place and np.sort(survey.points[:, 2]) == pytest.approx(np.sort(Z), abs=0.01)


@pytest.mark.parametrize(
    ("crs", "columns"),
    [
        (STATE_PLANE_FEET, (NORTH_FT, EAST_FT)),
        (STATE_PLANE_FEET, (EAST_FT, NORTH_FT)),
        (STATE_PLANE_FEET, ([f"P{n}" for n in range(len(X))], NORTH_FT, EAST_FT)),
        (UTM, (Y, X)),
        ("EPSG:4326", (LATITUDE, LONGITUDE)),
    ],
)
def test_without_a_heading_the_order_is_the_one_that_the_crs_is_made_for(tmp_path, crs, columns):
    assert is_the_field(read(table(tmp_path / "points.csv", "", *columns, Z), points_crs=crs, z_unit="m")[0])


def test_named_axes_that_seem_swapped_stop_the_run_until_they_are_chosen(tmp_path):
    path = table(tmp_path / "points.csv", "x,y,z", NORTH_FT, EAST_FT, Z)
    settings = {"points_crs": STATE_PLANE_FEET, "z_unit": "m"}
    with pytest.raises(InputError, match=r"east and north swapped it lies within it, at -93\.68, 41\.95"):
        read(path, **settings)
    assert is_the_field(read(path, x_column="y", y_column="x", **settings)[0])
    assert "outside the area where NAD83 / Iowa North" in read(path, x_column="x", y_column="y", **settings)[1]


def test_an_order_that_nothing_settles_is_said(tmp_path):
    path = table(tmp_path / "points.csv", "", LATITUDE + 10, LONGITUDE + 99, Z - 295)
    assert "the order is north, east" in read(path, points_crs="EPSG:4326", z_unit="m")[1]


def test_coordinates_that_name_their_unit_are_brought_to_that_of_the_crs(tmp_path):
    path = table(tmp_path / "points.csv", "easting_m,northing_m,ground_m", EAST_FT * US_FOOT, NORTH_FT * US_FOOT, Z)
    assert is_the_field(read(path, points_crs=STATE_PLANE_FEET)[0])


def test_the_users_crs_overrules_a_layers_unless_it_cannot_hold(tmp_path):
    points = shapely.points(X, Y, Z)
    geopandas.GeoDataFrame(geometry=points, crs=26914).to_file(tmp_path / "wrong.gpkg")
    survey, said = read(tmp_path / "wrong.gpkg", points_crs=UTM, z_unit="m")
    assert is_the_field(survey) and "declares NAD83 / UTM zone 14N, but is read in" in said
    geopandas.GeoDataFrame(geometry=points, crs=UTM).to_crs(4326).to_file(tmp_path / "degrees.gpkg")
    survey, said = read(tmp_path / "degrees.gpkg", points_crs=UTM, z_unit="m")
    assert is_the_field(survey) and "is read in its own CRS" in said


@pytest.mark.parametrize("heading", [True, False])
@pytest.mark.parametrize("suffix", ["ags", "agd"])
def test_optisurface_gives_the_existing_ground_without_benchmarks(tmp_path, suffix, heading):
    names = "Latitude (deg), Longitude (deg), Elevation Existing(m)"
    names += ", Elevation Proposed(m), CutFill(m), Code, Comments" if suffix == "agd" else ", Code"
    columns = [np.r_[column[:2], column] for column in (LATITUDE, LONGITUDE)] + [np.r_[301.9, 302.9, Z]]
    codes = ["MB", "0BM1", "2PER", *["3GRD"] * (len(Z) - 1)]
    columns += [305.0, 0.3, codes, ""] if suffix == "agd" else [codes]
    survey, said = read(table(tmp_path / f"field.{suffix}", names * heading, *columns))
    assert is_the_field(survey) and (survey.passed_over, said) == (2, "")


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Quality", 4, 5),
        ("GPS Fix Type", "RTK Fixed", "RTK Float"),
        ("Solution status", "FIX", "SINGLE"),
        ("Elevation RMS", 0.015, 0.6),
        ("v_accuracy_cm", 2, 45),
        ("PDOP", 1.4, 9.5),
        ("Description", "STATUS:FIXED", "STATUS:FLOAT"),
        ("fixed", 1, 0),
    ],
)
def test_points_that_the_file_calls_unreliable_are_named_and_passed_over(tmp_path, name, good, bad):
    columns = LONGITUDE, LATITUDE, Z + 0.4 * LOST, np.where(LOST, bad, good)
    survey, said = read(table(tmp_path / "rtk.csv", f"lon,lat,elevation_m,{name}", *columns))
    assert survey.points[:, 2] == pytest.approx(Z[~LOST])
    assert f"3 of its 20 points as unreliable ({name} is {bad}), from row 8" in said
    assert f"longitude {LONGITUDE[7]:.5f}, latitude {LATITUDE[7]:.5f}" in said


def test_a_survey_with_no_rtk_at_all_is_used_with_a_warning(tmp_path):
    survey, said = read(table(tmp_path / "waas.csv", "lon,lat,elevation_m,GPS quality", LONGITUDE, LATITUDE, Z, 2))
    assert is_the_field(survey) and "DO NOT GRADE" in said


@pytest.mark.parametrize(("name", "values"), [("fix", 3), ("status", 1), ("vrms", 14 + LOST), ("quality", 95 - LOST)])
def test_a_code_whose_scheme_is_not_known_draws_no_word(tmp_path, name, values):
    assert not read(table(tmp_path / "rtk.csv", f"lon,lat,elevation_m,{name}", LONGITUDE, LATITUDE, Z, values))[1]


def write_cloud(path, x, y, z, keys):
    """Whole numbers stand in the key itself, and fractions in the record of doubles."""
    laspy = pytest.importorskip("laspy")
    known = laspy.vlrs.known
    directory, doubles = known.GeoKeyDirectoryVlr(), known.GeoDoubleParamsVlr()
    directory.geo_keys = []
    for key, value in keys.items():
        in_doubles = isinstance(value, float)
        directory.geo_keys.append(
            known.GeoKeyEntryStruct(key, 34736 * in_doubles, 1, len(doubles.doubles) if in_doubles else value)
        )
        doubles.doubles += [ctypes.c_double(value)] if in_doubles else []
    directory.geo_keys_header.number_of_keys = len(keys)
    header = laspy.LasHeader(version="1.2", point_format=1)
    header.vlrs += [directory, doubles]
    header.offsets = [min(x), min(y), 0]
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = x, y, z
    cloud.classification = np.full(len(x), 2)
    cloud.write(path)
    return path


IOWA_NORTH_METRES = 26975
OWN_LAMBERT = {3072: 32767, 2048: 4269, 3075: 8, 3076: 9003, 3078: 43 + 16 / 60, 3079: 42 + 4 / 60, 3084: -93.5}
OWN_LAMBERT |= {3085: 41.5, 3086: 4_921_250.0, 3087: 3_280_833.3333}


@pytest.mark.parametrize(
    ("x", "y", "z", "keys"),
    [
        (EAST_FT, NORTH_FT, Z / US_FOOT, {3072: IOWA_NORTH_METRES, 3076: 9003, 4096: 5703, 4099: 9003}),
        (X, Y, Z / US_FOOT, {3072: 26915, 4096: 6360}),
        (EAST_FT, NORTH_FT, Z, {3072: 3417, 4096: 5703}),
        (EAST_FT, NORTH_FT, Z, {3072: 3417, 3076: 9001, 4096: 5103, 4099: 9001}),
        (X, Y, Z, {3072: 32767, 2048: 4269, 3074: 16015, 3076: 9001, 4099: 9001}),
        (EAST_FT, NORTH_FT, Z / US_FOOT, OWN_LAMBERT | {4099: 9003}),
    ],
)
def test_a_clouds_geokeys_give_its_place_and_its_units(tmp_path, x, y, z, keys):
    survey, _ = read(write_cloud(tmp_path / "cloud.las", x, y, z, keys))
    assert is_the_field(survey) and not survey.unit_is_assumed


def test_the_user_overrules_a_clouds_keys_and_a_prj_serves_where_it_has_none(tmp_path):
    wrong = write_cloud(tmp_path / "wrong.las", EAST_FT, NORTH_FT, Z, {3072: IOWA_NORTH_METRES, 4099: 9003})
    survey, said = read(wrong, points_crs=STATE_PLANE_FEET, z_unit="m")
    assert is_the_field(survey) and "as points_crs says" in said and "as z_unit says" in said
    (tmp_path / "bare.prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI"))
    assert is_the_field(read(write_cloud(tmp_path / "bare.las", X, Y, Z, {1024: 1}), z_unit="m")[0])
