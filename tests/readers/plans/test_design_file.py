import json
import sqlite3
from contextlib import closing
from dataclasses import is_dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.exports.files.geopackage_merge import merged_layers
from fielddrain.core.network.model import Kind, Network
from fielddrain.core.readers.plans.design_file import is_design_file, read_design, read_edited_design
from fielddrain.core.site.model import Canal, ExistingMain
from fielddrain.core.site.terrain import Terrain
from support import design_file_page
from support.packaged import AWKWARD, SOUTH, STATE_PLANE_FEET, UTM, WEST, ground_at, small_design
from support.released import restore_design
from support.structured import with_everything

US_FOOT = 1200 / 3937


@pytest.fixture
def path(tmp_path):
    write_design(small_design(faulty=True), tmp_path / "design.gpkg")
    return tmp_path / "design.gpkg"


def execute(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement, values)


def edit(path, layer, change):
    pyogrio.write_dataframe(change(gpd.read_file(path, layer=layer)), path, layer=layer, geometry_type="Unknown")


def with_row(rows, shape, **values):
    return pd.concat([rows, gpd.GeoDataFrame([values], geometry=[shape], crs=rows.crs)], ignore_index=True)


def assert_same(read, design):
    assert (read.settings, read.catalogue, read.prices) == (design.settings, design.catalogue, design.prices)
    assert (read.warnings, read.site.warnings) == (design.warnings, design.site.warnings)
    assert (read.alternatives, read.served_ha, read.site.frame) == (
        design.alternatives,
        design.served_ha,
        design.site.frame,
    )
    for found, pipe in zip(read.network.pipes, design.network.pipes, strict=True):
        for name in ("id", "kind", "drains_to", "size", "flow_lps", "intercepted_lps", "reason", "note", "depth"):
            assert getattr(found, name) == getattr(pipe, name)
        for name in ("block", "perforated", "sealed_for", "sock", "fixed"):
            assert getattr(found, name) == getattr(pipe, name)
        np.testing.assert_allclose(found.vertices, pipe.vertices, rtol=0, atol=1e-8)
        np.testing.assert_allclose(found.ground, pipe.ground, rtol=0, atol=1e-4)
    for found, item in zip(
        (*read.network.outlets, *read.network.problems, *read.network.advice),
        (*design.network.outlets, *design.network.problems, *design.network.advice),
        strict=True,
    ):
        assert vars(found) == pytest.approx(vars(item), abs=1e-6)
    assert [land.reason for land in read.undrained] == [land.reason for land in design.undrained]
    for name in ("boundary", "keep_out"):
        assert getattr(read.site, name).hausdorff_distance(getattr(design.site, name)) < 1e-6
    assert read.site.soils.crs is None
    assert list(read.site.soils.unit_name) == list(design.site.soils.unit_name)
    np.testing.assert_allclose(read.site.soils.area, design.site.soils.area)
    np.testing.assert_array_equal(read.site.soils.porosity, design.site.soils.porosity)
    x, y = WEST + np.array([-20, 33, 220]), SOUTH + np.array([-20, 71, 180])
    np.testing.assert_allclose(read.site.terrain.height(x, y), ground_at(x, y), rtol=0, atol=0.002)


@pytest.mark.parametrize(("crs", "height_unit"), [(UTM, "m"), (UTM, "ft"), (STATE_PLANE_FEET, "usft")])
def test_a_design_comes_back_as_it_went_in(tmp_path, crs, height_unit):
    design = small_design(crs, height_unit, "us", AWKWARD, faulty=True)
    write_design(design, tmp_path / "d.gpkg")
    assert_same(read_design(tmp_path / "d.gpkg"), design)


@pytest.fixture
def format_1(tmp_path):
    """The dump must never be made again: it stands for the files that users hold."""
    with closing(sqlite3.connect(tmp_path / "old.gpkg")) as database:
        database.executescript(Path(__file__).with_name("design_v1.sql").read_text("utf-8"))
    return tmp_path / "old.gpkg"


def test_a_file_of_format_1_still_opens(format_1):
    read = read_design(format_1)
    assert (read.settings.units, read.settings.q, read.settings.drain_depth) == ("us", 9, 1.2)
    design = small_design(STATE_PLANE_FEET, "usft", "us", AWKWARD, faulty=True, laterals=2)
    assert_same(read, replace(design, settings=read.settings))  # Defaults may change.
    assert (read.network.structures, read.blocks, read.dry_pct, read.water_depth) == ((), (), None, None)
    write_design(read, format_1.with_name("new.gpkg"))
    assert_same(read_design(format_1.with_name("new.gpkg")), read)


def test_what_a_user_added_to_format_1_under_a_later_name_is_neither_read_nor_lost(format_1):
    edit(format_1, "mains", lambda rows: rows.assign(perforated=False, block="mine"))
    gpd.read_file(format_1, layer="mains").to_file(format_1, layer="ditches")
    read = read_design(format_1)
    assert read.site.ditches == () and all(pipe.perforated and not pipe.block for pipe in read.network.pipes)
    write_design(read, new := format_1.with_name("new.gpkg"))
    with pytest.raises(InputError, match="already has a layer ditches"), merged_layers(new, format_1):
        pass


@pytest.fixture
def format_2(tmp_path):
    restore_design(tmp_path / "old.gpkg")
    return tmp_path / "old.gpkg"


def test_a_file_of_format_2_opens_unedited_and_without_what_came_later(format_2):
    edit(format_2, "mains", lambda rows: rows.assign(fixed_size="mine", full_m=3.0))
    gpd.read_file(format_2, layer="outlets").to_file(format_2, layer="advice")
    read = read_design(format_2)
    assert len(read.network.pipes) == len(pyogrio.read_dataframe(format_2, layer="fielddrain_graded").ground.dropna())
    assert read.dry_pct > 0 and not any(pipe.fixed for pipe in read.network.pipes)
    assert (read.network.advice, read.before, read.pipe_water, read.site.credits) == ((), None, {}, ())
    write_design(read, new := format_2.with_name("new.gpkg"))
    with pytest.raises(InputError, match="already has a layer advice"), merged_layers(new, format_2):
        pass


def test_a_water_level_that_is_added_to_format_2_is_read_and_calls_for_grading(format_2):
    edit(format_2, "outlets", lambda rows: rows.assign(water_level=7.5))
    edited = read_edited_design(format_2)
    assert {outlet.water_level for outlet in edited.design.site.outlets} == {7.5}
    assert edited.edits == tuple(f"{outlet.id} was changed" for outlet in edited.design.site.outlets)


def test_the_file_is_in_the_unit_of_its_crs_and_the_height_unit_of_its_dem(tmp_path):
    write_design(small_design(STATE_PLANE_FEET, "ft"), tmp_path / "d.gpkg")
    mains = gpd.read_file(tmp_path / "d.gpkg", layer="mains").set_index("id")
    assert mains.crs.to_epsg() == 2968
    mouth = ((WEST + 10) / US_FOOT, SOUTH / US_FOOT, (100.05 - 1.5) / 0.3048)
    assert mains.geometry["M1"].coords[-1] == pytest.approx(mouth, abs=1e-6)
    figures = mains.loc["M1", ["length_m", "min_grade_pct", "min_depth_m", "max_depth_m", "diameter_mm"]]
    assert list(figures) == pytest.approx([70, 1, 1.5, 1.5, 200])


@pytest.mark.parametrize(("unit", "metres"), [("us-ft", US_FOOT), ("ft", 0.3048), ("m", 1.0)])
def test_utm_in_feet_is_not_labelled_as_utm_in_metres(tmp_path, unit, metres):
    write_design(small_design(f"+proj=utm +zone=16 +datum=WGS84 +units={unit}"), tmp_path / "d.gpkg")
    outlet = gpd.read_file(tmp_path / "d.gpkg", layer="outlets")
    assert outlet.geometry.x[0] == pytest.approx((WEST + 10) / metres, abs=1e-3)
    assert outlet.to_crs(UTM).geometry.x[0] == pytest.approx(WEST + 10, abs=1e-3)
    assert read_design(tmp_path / "d.gpkg").network.pipes[0].length == pytest.approx(70)


def test_empty_layers_keep_their_type_and_columns(tmp_path):
    design = replace(small_design(), network=Network((), ()), undrained=())
    write_design(design, tmp_path / "d.gpkg")
    for layer, kind, column in [
        ("laterals", "LineString Z", "diameter_mm"),
        ("mains", "LineString Z", "drains_to"),
        ("interceptors", "LineString Z", "intercepted_lps"),
        ("outlets", "Point Z", "flow_lps"),
        ("undrained", "MultiPolygon", "reason"),
        ("problems", "Point", "reason"),
    ]:
        info = pyogrio.read_info(tmp_path / "d.gpkg", layer)
        assert (info["features"], info["geometry_type"], column in info["fields"]) == (0, kind, True)
    assert read_design(tmp_path / "d.gpkg").network.pipes == ()


def test_the_same_design_gives_the_same_content(path):
    write_design(small_design(faulty=True), path.with_name("again.gpkg"))
    with closing(sqlite3.connect(path)) as first, closing(sqlite3.connect(path.with_name("again.gpkg"))) as second:
        assert list(first.iterdump()) == list(second.iterdump())


def test_awkward_input_columns_are_all_kept(tmp_path):
    design = small_design()
    more = {
        "fid": [7, 7, 9],
        "geom": "x",
        "Slope": ["B", "C", None],
        "count": pd.array([1, None, 3], "Int64"),
        "mixed": [1, "two", [3]],
        "seen": pd.to_datetime(["2020-01-02", None, "2021-03-04"]),
    }
    write_design(
        replace(design, site=replace(design.site, soils=design.site.soils.assign(**more))), tmp_path / "d.gpkg"
    )
    soils = read_design(tmp_path / "d.gpkg").site.soils
    assert (list(soils.fid_input), list(soils.slope), list(soils.Slope_input[:2])) == (
        [7, 7, 9],
        [0.011] * 3,
        ["B", "C"],
    )
    assert list(soils.mixed) == ["1", "two", "[3]"]
    assert list(soils["count"].isna()) == list(soils.seen.isna()) == [False, True, False]


def test_a_fine_dem_is_thinned_without_moving_it(tmp_path):
    design = small_design()
    x, y = np.meshgrid(WEST - 59.9 + 0.2 * np.arange(1600), SOUTH + 219.9 - 0.2 * np.arange(1400))
    fine = Terrain(100 + 0.5 * (x - WEST) + 0.3 * (y - SOUTH), WEST - 60, SOUTH + 220, 0.2)
    write_design(replace(design, site=replace(design.site, terrain=fine)), tmp_path / "d.gpkg")
    terrain = read_design(tmp_path / "d.gpkg").site.terrain
    assert terrain.heights.size <= 250_000
    assert terrain.height(WEST + 100, SOUTH + 50)[0] == pytest.approx(165, abs=0.002)


def assert_alike(found, given):
    if isinstance(given, shapely.Geometry):
        assert shapely.equals(*(shapely.set_precision(shape, 1e-3) for shape in (found, given)))
        assert found.has_z == given.has_z
    elif isinstance(given, tuple):
        for pair in zip(found, given, strict=True):
            assert_alike(*pair)
    elif is_dataclass(given):
        assert_alike(tuple(vars(found).values()), tuple(vars(given).values()))
    else:
        assert found == pytest.approx(given, abs=1e-6)


def test_structures_and_the_other_inputs_and_results_come_back(tmp_path):
    design = with_everything(small_design(STATE_PLANE_FEET, "ft"))
    write_design(design, tmp_path / "north;v2!.gpkg")
    read = read_design(tmp_path / "north;v2!.gpkg")
    assert_same(read, design)
    for name in ("ditches", "easements", "wetlands", "trees", "blocks", "own_mains", "credits"):
        assert_alike(getattr(read.site, name), getattr(design.site, name))
    for name in ("blocks", "dry_pct", "wet_ha", "wet_spots", "water_depth", "before", "outflow_lps"):
        assert_alike(getattr(read, name), getattr(design, name))
    assert_alike(tuple(read.pipe_water.items()), tuple(design.pipe_water.items()))
    assert_alike(read.network.structures, design.network.structures)
    np.testing.assert_allclose(read.site.ditches[0].line.coords, design.site.ditches[0].line.coords, rtol=0, atol=1e-6)


def test_a_lift_station_that_was_deleted_is_an_edit(tmp_path):
    write_design(with_everything(small_design()), path := tmp_path / "d.gpkg")
    edit(path, "structures", lambda rows: rows[1:])
    assert read_edited_design(path).edits == ("P1 was deleted",)


def test_canals_and_existing_mains_are_kept(tmp_path):
    design = small_design(STATE_PLANE_FEET, "ft")
    line = shapely.LineString([(WEST, SOUTH, 98), (WEST + 50, SOUTH, 97)])
    canals, mains = (Canal("Cut", shapely.force_2d(line), 101.0),), (ExistingMain("County", line, 300.0),)
    write_design(replace(design, site=replace(design.site, canals=canals, existing_mains=mains)), tmp_path / "d.gpkg")
    site = read_design(tmp_path / "d.gpkg").site
    assert (site.canals[0].name, site.canals[0].water_level, site.existing_mains[0].diameter_mm) == ("Cut", 101, 300)
    np.testing.assert_allclose(site.existing_mains[0].line.coords, line.coords)


EDITS = {
    "moved": ("laterals", lambda rows: rows.set_geometry(rows.translate(0, 0.01)), "L1 was changed"),
    "lowered": ("mains", lambda rows: rows.set_geometry(rows.translate(0, 0, -0.01)), "M1 was changed"),
    "flattened": ("mains", lambda rows: rows.set_geometry(rows.force_2d()), "M1 was changed"),
    "resized": ("mains", lambda rows: rows.assign(diameter_mm=300.0), "M2 was changed"),
    "reconnected": ("laterals", lambda rows: rows.assign(drains_to="M1"), "L6 was changed"),
    "deleted": ("laterals", lambda rows: rows[1:], "L1 was deleted"),
    "copied": ("laterals", lambda rows: rows.iloc[[*range(6), 0]], "feature 7 of laterals is new"),
    "drawn": ("mains", lambda rows: with_row(rows, shapely.LineString([(0, 0), (9, 9)])), "feature 3 of mains is new"),
    "without a shape": ("mains", lambda rows: with_row(rows, None), "feature 3 of mains is new"),
    "outlet moved": ("outlets", lambda rows: rows.set_geometry(rows.translate(3)), "O1 was changed"),
    "water level typed": ("outlets", lambda rows: rows.assign(water_level=98.0), "O1 was changed"),
    "size fixed": ("mains", lambda rows: rows.assign(fixed_size="200 mm"), "M1 was changed"),
    "grade fixed": ("laterals", lambda rows: rows.assign(fixed_grade_pct=0.2), "L1 was changed"),
    "fault hidden": ("problems", lambda rows: rows[:0], "problems were deleted"),
}


@pytest.mark.parametrize(("layer", "change", "named"), EDITS.values(), ids=EDITS)
def test_an_edit_is_noticed(path, layer, change, named):
    edit(path, layer, change)
    assert named in read_edited_design(path).edits
    with pytest.raises(InputError, match=r"was edited .*regrade"):
        read_design(path)


def test_a_note_or_a_new_column_is_no_edit(path):
    edit(path, "mains", lambda rows: rows.assign(note="Rocks here", crew="A")[::-1])
    assert [(pipe.id, pipe.note) for pipe in read_design(path).network.pipes[:2]] == [
        ("M1", "Rocks here"),
        ("M2", "Rocks here"),
    ]


def test_edited_features_are_handed_on_in_metres(tmp_path):
    write_design(small_design(STATE_PLANE_FEET, "ft"), path := tmp_path / "d.gpkg")
    parts = shapely.MultiLineString([[(0, 0), (3937, 0)], [(0, 9), (3937, 9)]])
    edit(path, "laterals", lambda rows: with_row(rows, parts))
    edit(
        path, "outlets", lambda rows: with_row(with_row(rows, shapely.Point(3937, 0, 0)), shapely.Point(0, 0), id="O1")
    )
    edited = read_edited_design(path)
    drawn = edited.lines[Kind.LATERAL].loc[7]
    assert (drawn.id, drawn.drains_to, drawn.geometry.has_z, np.isnan(drawn.diameter_mm)) == ("", "", False, True)
    assert drawn.geometry.length == pytest.approx(2400)
    old, new, copy = edited.design.network.outlets
    assert (old.id, new.id, copy.id) == ("O1", "O2", "O3")
    assert (old.invert, new.x) == pytest.approx((98.45, 1200))
    assert np.isnan([new.invert, new.ground, copy.invert]).all()


def test_a_later_format_is_refused(path):
    execute(path, "UPDATE fielddrain_design SET value = '4' WHERE key = 'format_version'")
    execute(path, "DELETE FROM fielddrain_design WHERE key = 'settings'")
    with pytest.raises(InputError, match=r"format version 4.*Update Field Drain"):
        read_design(path)


def test_a_setting_from_a_later_release_is_passed_over(path):
    execute(path, "UPDATE fielddrain_design SET value = ? WHERE key = 'settings'", json.dumps({"q": 12, "new": 1}))
    assert read_design(path).settings.q == 12


@pytest.mark.filterwarnings("ignore:Table/view")
@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE fielddrain_terrain SET heights = x'00'",
        "UPDATE fielddrain_design SET value = '{' WHERE key = 'settings'",
        "UPDATE fielddrain_design SET value = '\"yd\"' WHERE key = 'height_unit'",
        "UPDATE fielddrain_graded SET ground = x'000000'",
        "UPDATE fielddrain_graded SET ground = NULL",
        "DELETE FROM boundary",
        "DROP TABLE fielddrain_graded",
    ],
)
def test_damage_is_named(path, damage):
    execute(path, damage)
    with pytest.raises(InputError, match="damaged"):
        read_design(path)


def test_other_files_are_told_from_designs(path):
    gpd.read_file(path, layer="mains").to_file(plain := path.with_name("plain.gpkg"))
    (cut := path.with_name("cut.gpkg")).write_bytes(path.read_bytes()[:3000])
    assert is_design_file(path)
    for other in (plain, cut, path.with_name("absent.gpkg")):
        assert not is_design_file(other)
        with pytest.raises(InputError, match=other.name):
            read_design(other)


def test_the_manual_lists_the_declared_layers():
    assert design_file_page.PAGE.read_text("utf-8").endswith(design_file_page.reference())
