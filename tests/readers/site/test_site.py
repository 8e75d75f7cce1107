import sqlite3
import struct
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from support.files import (
    FIELD,
    HALVES,
    SOUTH,
    WEST,
    box,
    line,
    plane,
    point,
    site_from,
    warned,
    write_dem,
    write_layer,
    write_soils,
)


def with_soils(folder, shapes=HALVES, **columns):
    return site_from(folder, soils=write_soils(folder / "soils.gpkg", shapes, **columns))


def areas(site):
    return pytest.approx(site.soils.area.tolist(), rel=1e-3)


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


@pytest.mark.filterwarnings("ignore:.*(truncated|laundered)")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.kml", "a.zip", "a.kmz", "ü ö{1}.zip"])
def test_every_format_gives_the_same_soils(tmp_path, name):
    inner = {".zip": "soils.shp", ".kmz": "doc.kml"}.get(name[-4:])
    columns = {"Name": ["Löss", "Clay"], "drain_depth": [1.0, 1.1], "water_table_depth": 0.4}
    path = write_soils(tmp_path / (inner or name), crs="EPSG:4326", **columns)
    if inner:
        path = zipped(tmp_path / name, list(tmp_path.iterdir()), "folder/" if inner == "soils.shp" else "")
    site = site_from(tmp_path, soils=path)
    assert areas(site) == [20_000, 20_000]
    wanted = ["unit_name", "k_m_day", "barrier_depth_m", "drain_depth_m", "water_table_depth_m"]
    assert site.soils[wanted].to_numpy().tolist() == [["Löss", 0.5, 3, 1.0, 0.4], ["Clay", 1.0, 3, 1.1, 0.4]]


@pytest.mark.parametrize(
    ("encoding", "name", "declared"), [("cp1250", "Černozem", True), ("cp1252", "Lœss", False), ("utf-8", "Č", False)]
)
def test_a_shapefiles_code_page(tmp_path, encoding, name, declared):
    path = write_layer(tmp_path / "s.shp", [FIELD], options={"encoding": encoding}, name=[name], K=[1.0], D=[2.0])
    if not declared:
        path.with_suffix(".cpg").unlink()
    assert site_from(tmp_path, soils=path).soils.unit_name[0] == name


@pytest.mark.parametrize(
    "balloon", ["K = 0,7<br>D: 2", "<table><tr><td>K</td><td>0.7</td></tr><tr><td>D</td><td>2</td></tr></table>"]
)
def test_kml_with_its_values_in_the_description(tmp_path, balloon):
    path = write_layer(tmp_path / "soils.kml", [FIELD], "EPSG:4326", description=[balloon])
    soils = site_from(tmp_path, soils=path).soils
    assert (soils.k_m_day[0], soils.barrier_below_drains_m[0]) == (0.7, 2)


def test_one_of_several_layers_must_be_named(tmp_path):
    for layer, k in (("old", 1.0), ("new", 2.0)):
        path = write_layer(tmp_path / "farm.gpkg", [FIELD], layer=layer, K=[k], D=[2.0])
    assert site_from(tmp_path, soils=f"{path}|layername=new").soils.k_m_day[0] == 2
    with pytest.raises(InputError, match="several layers: old, new"):
        site_from(tmp_path, soils=path)
    with pytest.raises(InputError, match="no layer newer"):
        site_from(tmp_path, soils=f"{path}|layername=newer")


BOW_TIE = shapely.Polygon(line((0, 0), (200, 200), (200, 0), (0, 200)).coords)


@pytest.mark.parametrize(
    ("shapes", "expected"),
    [
        ([BOW_TIE], [20_000]),
        ([shapely.MultiPolygon([box(0, 0, 50, 50), box(100, 0, 200, 50)])], [7500]),
        ([shapely.MultiPolygon([box(0, 0, 150, 200), box(50, 0, 200, 200)])], [40_000]),
        ([shapely.force_3d(half, 300) for half in HALVES], [20_000, 20_000]),
        ([shapely.GeometryCollection([FIELD, line((0, 0), (-50, 0))])], [40_000]),
        ([HALVES[0], None, shapely.Polygon(), HALVES[1]], [20_000, 20_000]),
        ([box(0, 0, 100, 200), box(100.3, 0, 200, 200), box(100, 0, 100.3, 200)], None),
        ([box(0, 0, 100, 200), box(100.3, 0, 200, 200)], None),
    ],
    ids=["bow tie", "multipart", "parts overlap", "Z", "collection", "empty", "sliver", "hairline gap"],
)
def test_untidy_geometry_is_repaired(tmp_path, shapes, expected):
    site = with_soils(tmp_path, shapes)
    assert site.soils.is_valid.all() and not site.soils.has_z.any() and site.warnings == ()
    assert site.soils.area.sum() == pytest.approx(site.boundary.area)
    if expected:
        assert areas(site) == expected
    else:
        assert len(site.soils) == 2 and site.boundary.symmetric_difference(FIELD).area < 0.01


def test_a_curved_polygon(tmp_path):
    path = write_layer(tmp_path / "soils.gpkg", [FIELD], options={"SPATIAL_INDEX": "NO"}, K=[1.0], D=[2.0])
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, *np.ravel(line((0, 100), (200, 100), (0, 100)).coords))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE soils SET geom = ?", (b"GP\0\1" + struct.pack("<i", 26915) + circle,))
        database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'CURVEPOLYGON'")
    assert areas(site_from(tmp_path, soils=path)) == [np.pi * 100**2]


def test_where_polygons_overlap_the_smaller_holds(tmp_path):
    site = with_soils(tmp_path, [FIELD, box(50, 50, 100, 100), box(50, 50, 100, 100)])
    assert areas(site) == [37_500, 2500] and site.soils.k_m_day.tolist() == [0.5, 1.0]
    assert warned(site, "overlap")


def test_soils_are_clipped_and_only_those_in_the_field_need_values(tmp_path):
    soils = write_soils(tmp_path / "soils.gpkg", [box(500, 0, 900, 200), box(-80, -80, 150, 280)], K=[None, 1.0])
    site = site_from(tmp_path, soils=soils, boundary=write_layer(tmp_path / "b.geojson", [FIELD], "EPSG:4326"))
    assert areas(site) == [30_000] and site.soils.index.tolist() == [0]
    assert warned(site, "leaves 25% of the field without a soil")


def test_a_driven_track_serves_as_the_boundary(tmp_path):
    boundary = write_layer(tmp_path / "track.gpkg", [box(0, 0, 150, 200).boundary])
    assert site_from(tmp_path, boundary=boundary).boundary.area == pytest.approx(30_000)


def test_a_total_porosity_column_is_kept_but_not_used(tmp_path):
    soils = with_soils(tmp_path, porosity=[0.45, 0.5]).soils
    assert soils.porosity.isna().all() and soils.porosity_input.tolist() == [0.45, 0.5]


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"K": [1, 0], "name": ["a", "Pewamo"]}, r"soils.gpkg: Soil unit 2 \(Pewamo\): K is 0, but must be above zero"),
        ({"method": ["ernst", "ernest"]}, r"soils.gpkg: Soil unit 2: method is not one of"),
        ({"K": [None, -1.0]}, r"2 units with bad values.\nSoil unit 1: K is empty.*\nSoil unit 2: K is -1"),
        ({"K": None, "ksat": [1, 1]}, r"no column K.*k_column.*Is it ksat\?"),
        ({"barrier_depth": None}, "no column barrier_depth"),
        ({"shapes": [point(0, 0), point(9, 9)]}, "holds points, but polygons are needed"),
        ({"shapes": [None]}, "no features with a geometry"),
        ({"shapes": [box(0, 0, 8000, 8000)]}, "covers 6,400 ha, but the limit is 5,000"),
        ({"shapes": [FIELD, box(30_000, 0, 30_100, 100)]}, "spans 30,100 m"),
    ],
)
def test_bad_soils_are_named(tmp_path, details, message):
    with pytest.raises(InputError, match=message):
        with_soils(tmp_path, **details)


def test_the_largest_field_is_given_in_the_users_units(tmp_path):
    soils = write_soils(tmp_path / "soils.gpkg", [box(0, 0, 8046.72, 8046.72)])  # 5 miles by 5.
    with pytest.raises(InputError, match="covers 16,000 acres, but the limit is 12,355"):
        site_from(tmp_path, {"units": "us"}, soils=soils)


def test_a_missing_or_false_crs_is_named(tmp_path):
    path = write_layer(tmp_path / "soils.shp", [FIELD], K=[1.0], D=[2.0])
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"The soil layer soils\.shp has no coordinate system"):
        site_from(tmp_path, soils=path)
    (tmp_path / "soils.geojson").write_text(shapely.to_geojson(FIELD))
    with pytest.raises(InputError, match="said to be in degrees"):
        site_from(tmp_path, soils=tmp_path / "soils.geojson")


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.zip", "a.kmz", "a.xlsx", "a.csv", "a.docx"])
def test_a_file_that_is_no_layer_is_named(tmp_path, name):
    (tmp_path / name).write_text("K,D\n1,2\n")
    with pytest.raises(InputError, match=name):
        site_from(tmp_path, soils=tmp_path / name)


def test_outlets_take_their_invert_or_a_depth_below_the_ground(tmp_path):
    path = write_layer(tmp_path / "o.gpkg", [point(0, 0), point(-20, 100), point(900, 0)], INVERT=["298,5", None, "1"])
    site = site_from(tmp_path, {"outlet_depth": 2}, outlets=path)
    assert [outlet.id for outlet in site.outlets] == ["O1", "O2"]
    assert [outlet.invert for outlet in site.outlets] == pytest.approx([298.5, plane(WEST - 20, SOUTH + 100) - 2])
    assert warned(site, "1 of its 3 features lies more than 100 m") and warned(site, "2.0 m below the ground")


@pytest.mark.parametrize(("columns", "invert"), [({"ground_m": [300], "depth_m": [2]}, 298), ({}, 298.4)])
def test_an_outlets_z_is_its_invert_only_in_an_earlier_design(tmp_path, columns, invert):
    path = write_layer(tmp_path / "o.gpkg", [shapely.force_3d(point(0, 0), 298)], **columns)
    assert site_from(tmp_path, outlets=path).outlets[0].invert == pytest.approx(invert)


@pytest.mark.parametrize("column", [{"Invert_ft": [980]}, {"invert_m": [298.704]}, {"invert (ft)": [980]}])
def test_a_level_may_name_its_unit(tmp_path, column):
    path = write_layer(tmp_path / "o.gpkg", [point(0, 0)], **column)
    assert site_from(tmp_path, outlets=path).outlets[0].invert == pytest.approx(298.704)


def test_levels_are_in_the_dems_height_unit(tmp_path):
    dem = write_dem(tmp_path / "feet.tif", change=lambda heights: heights / 0.3048, unit="ft")
    outlets = write_layer(tmp_path / "o.gpkg", [point(0, 0)], invert=[980.0], id=["Ditch"])
    canals = write_layer(tmp_path / "c.gpkg", [line((0, 210), (200, 210))], water_level=[1000])
    mains = write_layer(tmp_path / "m.gpkg", [line((0, 0, 979), (200, 0, 985))], diameter_mm=["8 in"])
    site = site_from(tmp_path, dem=dem, outlets=outlets, canals=canals, existing_mains=mains)
    assert (site.outlets[0].id, site.outlets[0].invert) == ("Ditch", pytest.approx(298.704))
    assert site.canals[0].water_level == pytest.approx(304.8)
    assert site.existing_mains[0].diameter_mm == pytest.approx(203.2)
    assert [z for *_, z in site.existing_mains[0].line.coords] == pytest.approx([298.3992, 300.228])


def test_an_outlet_just_beyond_the_last_height_gets_ground_all_the_way(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", change=lambda z: np.where(np.arange(80) < 20, np.nan, z))
    site = site_from(tmp_path, dem=dem, outlets=write_layer(tmp_path / "o.gpkg", [point(-12, 100)]))
    assert site.terrain.height(WEST + np.arange(-12, 5.0), np.full(17, SOUTH + 100)) == pytest.approx(302.1, abs=0.05)


@pytest.mark.parametrize(
    ("columns", "levels"),
    [({"invert_start": [298], "invert_end": [300]}, [298, 298.5, 300]), ({"invert": [299]}, [299, 299, 299])],
)
def test_an_existing_main_takes_its_levels_from_columns(tmp_path, columns, levels):
    path = write_layer(tmp_path / "m.gpkg", [line((0, 0), (50, 0), (200, 0))], diameter_mm=[200], **columns)
    assert [z for *_, z in site_from(tmp_path, existing_mains=path).existing_mains[0].line.coords] == levels


def test_kept_out_areas_lines_and_points_grow_by_the_setback(tmp_path):
    shapes = [box(10, 10, 30, 30), line((100, 50), (100, 150)), point(170, 170)]
    keep_out = site_from(tmp_path, {"exclude_setback": 5}, exclude=write_layer(tmp_path / "x.gpkg", shapes)).keep_out
    assert keep_out.area == pytest.approx(400 + 80 * 5 + 100 * 10 + 3 * np.pi * 25, rel=0.005)
    assert shapely.distance(keep_out.boundary, shapes).min() >= 4.999


def test_own_lines_are_joined_where_their_parts_meet(tmp_path):
    parts = shapely.MultiLineString([line((0, 0, 1), (50, 0, 1)), line((50, 0, 1), (50, 70, 1))])
    path = write_layer(tmp_path / "own.gpkg", [parts], "EPSG:4326")
    site = site_from(tmp_path, own_mains=path, own_interceptors=path)
    for (drawn,) in (site.own_mains, site.own_interceptors):
        assert drawn.length == pytest.approx(120) and not drawn.has_z


@pytest.mark.parametrize(
    ("role", "shape", "columns", "message"),
    [
        ("outlets", point(0, 0), {"invert": [1.6]}, "feature 1: invert is 1.60 m, but the ground there is at 300.00"),
        ("outlets", point(0, 0), {"invert": [979.0]}, "DEM's height unit"),
        ("outlets", point(0, 0), {"invert": ["deep"]}, "feature 1: invert is 'deep', which is not a number"),
        ("outlets", point(-700, 0), {}, "lies 700 m from the field"),
        ("outlets", FIELD, {}, "holds polygons, but points are needed"),
        ("exclude", FIELD, {}, "covers the whole field"),
        ("boundary", box(0, 220, 50, 270), {}, "no polygon within the field"),
        ("canals", line((0, 210), (200, 210)), {}, "has no water_level"),
        ("canals", line((0, 210), (200, 210)), {"water_level": [0.8]}, "not a depth"),
        ("existing_mains", line((0, 0), (9, 0)), {"diameter_mm": [200]}, "has no level"),
        ("existing_mains", line((0, 0), (9, 0)), {"diameter_mm": [8], "invert": [298]}, "diameter_mm is 8"),
    ],
)
def test_a_bad_optional_layer_is_named(tmp_path, role, shape, columns, message):
    with pytest.raises(InputError, match=message):
        site_from(tmp_path, **{role: write_layer(tmp_path / "layer.gpkg", [shape], **columns)})
