"""What a crew and an owner need from a package, and what a released design must still give."""

import csv
import sqlite3
import xml.etree.ElementTree as ET
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import ezdxf.recover
import geopandas as gpd
import numpy as np
import openpyxl
import pypdf
import pytest
import shapely
from fielddrain.core import api
from fielddrain.core.exports.display.measures import Measures
from fielddrain.core.exports.display.state_plane import zones_in_feet
from fielddrain.core.exports.drawing.map_image import write_map
from fielddrain.core.exports.package.folder import write_package
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.exports.package.schedules.setting_out import block_schedule, line_schedule
from fielddrain.core.exports.package.workbook.sheets import write_workbook
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.model import Kind, Structure
from fielddrain.core.network.structure_kinds import DROP, STRUCTURE_KINDS, StructureKind
from fielddrain.core.settings.package import PackageSettings
from fielddrain.core.site.model import Ditch, Outlet, Wetland
from fielddrain.core.site.terrain import Terrain
from matplotlib.image import imread
from support.formulas import by_label, calculated
from support.packaged import SMALL, SOUTH, STATE_PLANE_FEET, WEST, box, ground_at, pipe, small_design
from support.schemas import ISOXML, LANDXML, schema_errors

NEW_KIND = StructureKind("level_box", "Level box", "X", "hexagon", "#12e012", True, (DROP,), ())


def built_up():
    """The small design with a pump, a kind of structure that no export knows, sealed pipe, a wetland and a ditch."""
    design = small_design(STATE_PLANE_FEET)
    pipes = [replace(each, perforated=each.id != "M2") for each in design.network.pipes]
    pipes.append(pipe("L7", Kind.LATERAL, "O2", SMALL, [(100, 12, 1.2), (100, -3, 1.2)]))

    def structure(name, kind, north, on, **figures):
        ground = float(ground_at(WEST + 10, SOUTH + north))
        return Structure(name, kind, on, WEST + 10, SOUTH + north, ground - 1.5, ground, 3.2, figures)

    structures = (
        structure("P1", "lift_station", 0, "M1", lift_m=2.0, power_kw=0.25, sump_m3=0.3, energy_kwh=100.0),
        structure("X1", "level_box", 110, "M2", drop_m=0.75),
    )
    outlets = (
        replace(design.network.outlets[0], invert=99.8),
        Outlet("O2", WEST + 100, SOUTH - 3, 99.0, 100.47, ditch="Long dyke"),
    )
    soils = design.site.soils.assign(assumed=["barrier_depth: none lies within the 2 m that are described", "", ""])
    site = replace(
        design.site,
        soils=soils,
        ditches=(Ditch("Long dyke", shapely.LineString([(WEST, SOUTH - 3, 98.7), (WEST + 200, SOUTH - 3, 98.7)])),),
        wetlands=(Wetland("Reed pond", box(-30, 90, -10, 120), 25.0, True),),
    )
    depth = np.tile(np.where(np.arange(50) < 10, 0.2, 0.9), (40, 1))  # The western fifth is wet.
    return replace(
        design,
        site=site,
        network=replace(design.network, pipes=tuple(pipes), outlets=outlets, structures=structures),
        wet_ha=0.4,
        outflow_lps=3.2,
        water_depth=Terrain(depth, WEST, SOUTH + 160, 4.0),
        dry_pct=80.0,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, design = tmp_path_factory.mktemp("built"), built_up()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(STRUCTURE_KINDS, NEW_KIND.name, NEW_KIND)
        write_package(Handover.of(design, PackageSettings(), design.prices, "Field"), folder)
        write_map(design, folder / "map.png")
    return folder


@pytest.fixture(scope="module")
def pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "plans.pdf").pages]


def page(pages, title):
    return " ".join(text for text in pages if title in text)


def test_a_new_kind_of_structure_reaches_every_file(folder, pages):
    assert "X1 Level box" in page(pages, "Plan of the whole field")
    assert "X1 Level box" in page(pages, "Profiles of mains")
    assert "X1 Level box M2 110.0" in page(pages, "Notes and schedules")
    assert "Drop 0.75 m" in page(pages, "Notes and schedules")
    assert "Level box" in [row[1].value for row in openpyxl.load_workbook(folder / "quantities.xlsx")["Structures"]]
    with (folder / "stakeout.csv").open(encoding="utf-8-sig") as file:
        (stake,) = [row for row in csv.DictReader(file) if row["structure"].startswith("X1")]
    assert (stake["id"], stake["chainage_m"], stake["station"], stake["wall"]) == ("M2", "40.000", "110.0", "sealed")
    place = np.array([WEST + 10, SOUTH + 110, 99.65]) * 3937 / 1200
    for name in ("drains.dxf", "drains_r12.dxf"):
        (point,) = ezdxf.recover.readfile(folder / name)[0].modelspace().query("POINT[layer=='LEVEL_BOX']")
        assert point.dxf.location.xyz == pytest.approx(place, abs=0.01)
    shapes = gpd.read_file(folder / "shapefiles_grid" / "structures.shp").set_index("id")
    assert shapes.geometry["X1"].coords[0] == pytest.approx(place, abs=0.01)
    node = ET.parse(folder / "drains_landxml.xml").find(".//{*}Feature[@code='level_box']/..")
    assert list(map(float, node.findtext("{*}Center").split())) == pytest.approx(place[1::-1], abs=0.01)
    assert b"X1 Level box" in zipfile.ZipFile(folder / "drains.kmz").read("doc.kml")
    assert b"X1 Level box" in (folder / "TASKDATA" / "TASKDATA.XML").read_bytes()
    assert (np.abs(255 * imread(folder / "map.png")[..., :3] - (0x12, 0xE0, 0x12)).max(axis=-1) < 1).sum() > 200


def test_sealed_pipe_ditches_and_wetlands_reach_every_file(folder, pages):
    labels = ("Ditch Long dyke: water", "Wetland Reed pond: setback 25 m, estimated")
    assert all(text in page(pages, "Plan of the whole") for text in (*labels, "M2 150 mm sealed", "sealed pipe 80 m"))
    assert "M2 150 mm corrugated, sealed" in page(pages, "Profiles of mains")
    layers = {each.dxf.layer for each in ezdxf.recover.readfile(folder / "drains.dxf")[0].modelspace()}
    assert {"MAIN_150MM_SEALED", "DITCH", "WETLAND", "SEALED_PIPE_ONLY"} <= layers
    for text in ((folder / "drains_landxml.xml").read_bytes(), zipfile.ZipFile(folder / "drains.kmz").read("doc.kml")):
        assert all(words.encode() in text for words in (*labels, ", sealed"))
    shapes = {name: gpd.read_file(folder / "shapefiles_wgs84" / f"{name}.shp") for name in ("pipes", "land_lines")}
    assert list(shapes["pipes"].query("wall == 'sealed'")["id"]) == ["M2"]
    assert shapes["land_lines"].geometry[0].coords[0][2] == pytest.approx(98.7)
    assert "Wetland" in set(gpd.read_file(folder / "shapefiles_grid" / "land_areas.shp")["kind"])


@pytest.mark.parametrize(("name", "schema"), [("drains_landxml.xml", LANDXML), ("TASKDATA/TASKDATA.XML", ISOXML)])
def test_structures_and_land_keep_to_the_schemas(folder, name, schema):
    assert schema_errors(folder / name, schema) == []


def test_a_pump_discharges_at_the_outlets_level(pages):
    assert "O1 discharge invert 99.80 m" in pages[0]
    assert "P1 Lift station, pipe invert 98.55 m" in pages[0]


def test_the_plans_give_the_water_table_and_mark_what_is_assumed(pages):
    water = page(pages, "Water table with the drains in")
    assert all(text in water for text in ("0.01 to 0.30 m 0.64 ha", "0.75 to 1.00 m 2.56 ha", "80 % dry"))
    assert page(pages, "Design basis").count("(assumed)") == 1
    assert "3.00 (assumed)" in page(pages, "Design basis")


def workbook(tmp_path, design, prices, **settings):
    write_workbook(Handover.of(design, PackageSettings(waste=0, **settings), prices, "Field"), tmp_path / "book.xlsx")
    return openpyxl.load_workbook(tmp_path / "book.xlsx")


def known_water(design):
    return replace(design, water_depth=design.site.terrain, dry_pct=96.0)


@pytest.mark.parametrize("units", ["metric", "us"])
def test_material_and_installation_add_up_and_what_the_list_does_not_split_is_said(tmp_path, units):
    rows = (Price("pipe", 3.0, 200.0, material=1.0), Price("outlet", 400.0), Price("extra_depth", 4.0, below_m=1.4))
    book = workbook(tmp_path, known_water(small_design()), PriceList(rows, "EUR"), units=units)
    summary = {label: calculated(book, "Summary", cell.coordinate) for label, cell in by_label(book, "Summary").items()}
    length, deep = 1170 + np.hypot(60, 5), 150 * 0.1 * 4  # Only the main lies below 1.4 m.
    found = [summary[f"Of that, {part}"] for part in ("material", "installation", "not split")]
    assert found == pytest.approx([length, 2 * length + deep, 400], abs=0.01)
    area = 3.2 / (0.40468564 if units == "us" else 1)
    assert summary[f"Cost per {'acre' if units == 'us' else 'hectare'} of the field"] == pytest.approx(
        sum(found) / area
    )
    assert summary["Currency"] == "EUR"
    items = {row[0].value: row[-1].value for row in book["Cost"].iter_rows(min_row=4)}
    assert {"Mobilisation", "Tee", "Reducer", "End cap"} <= set(items)
    assert ("0.372 for each ft of depth below 4.6 ft" if units == "us" else "4 for each m") in items["Extra depth"]


def test_each_stored_result_is_what_its_formula_gives(folder):
    book, stored = (openpyxl.load_workbook(folder / "quantities.xlsx", data_only=only) for only in (False, True))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert len(cells) > 50
    for cell in cells:
        expected = calculated(book, cell.parent.title, cell.coordinate)
        assert (stored[cell.parent.title][cell.coordinate].value or 0) == pytest.approx(expected or 0), cell


@pytest.mark.parametrize(("feet", "text"), [(1207.2, "12+07"), (0, "0+00"), (99.6, "1+00"), (10_050, "100+50")])
def test_us_stations_are_hundreds_and_feet(feet, text):
    assert Measures("us", "ft").show_station(feet * 0.3048) == text


def test_feet_on_a_metric_grid_name_the_state_plane_zone():
    """The field is in western Indiana: zone 1302, which in feet on NAD83 is EPSG:2966, and on NAD83(HARN) 2968."""
    design = small_design(STATE_PLANE_FEET)
    caution, *_ = Handover.of(design, PackageSettings(crs="EPSG:3745", units="us"), design.prices, "Field").cautions
    assert "NAD83(HARN) / Indiana West (ftUS) (EPSG:2968)" in caution
    assert zones_in_feet(small_design().site) == []  # Off Costa Rica.


def test_metres_on_a_grid_in_feet_name_the_same_zone_in_metres():
    design = small_design(STATE_PLANE_FEET)
    (caution,) = Handover.of(design, PackageSettings(), design.prices, "Field").cautions
    assert "NAD83(HARN) / Indiana West (EPSG:2793)" in caution


def test_bearings_are_on_the_grid_of_the_coordinates_beside_them():
    """The main runs due north on the design's grid. UTM zone 15 converges by 5.917 sin(40.38) degrees more there."""
    design = small_design(STATE_PLANE_FEET)
    handover = Handover.of(design, PackageSettings(crs="EPSG:26915"), design.prices, "Field")
    assert line_schedule(handover).rows[0][5] == pytest.approx(360 - 3.83, abs=0.06)
    assert block_schedule(handover).rows[0][3] == "86.2°"


def test_a_lateral_with_a_bend_is_set_out_like_a_main():
    design = small_design()
    bent = pipe("L9", Kind.LATERAL, "M1", SMALL, [(100, 13, 1.2), (14, 13, 1.2), (10, 10, 1.2)])
    design = replace(design, network=replace(design.network, pipes=(*design.network.pipes, bent)))
    rows = line_schedule(Handover.of(design, PackageSettings(), design.prices, "Field")).rows
    assert [row[0] for row in rows if row[0]] == ["M1 to M2", "I1", "L9"]
    assert rows[-2][1:] == ["5.0", WEST + 14, SOUTH + 13, "bend", 90, 86]


RELEASED_COLUMNS = {
    "stakeout.csv": "point id chainage_m easting_{0} northing_{0} latitude longitude ground_m invert_m cut_m grade_pct "
    "kind size mark meets faults",
    "pipes": "id seq kind drains_to size material diam_mm length_m inv_up_m inv_dn_m mincut_m maxcut_m mingrd_pct "
    "flow_lps faults z_unit",
    "outlets": "id invert_m lowest_m ground_m flow_lps note z_unit",
    "boundary": "name",
}
RELEASED_SHEETS = {
    "Summary": "Item|Value",
    "Pipe": "Kind|Size|Type|Inside|Pipes|Length|To order",
    "Fittings": "Kind|Size|Onto|Number",
    "Outlets": "Outlet|Pipe|Easting|Northing|Ground|Pipe invert|Lowest allowed|Flow|Note",
    "Cost": "Item|Size|Quantity|Unit|Price|Cost",
    "Run sheet": "Order|Pipe|Kind|Size|Drains to|Joins it at|Drop into it|From|To|Length|Start invert|End invert|Grade|"
    "Start depth|End depth|Least depth|Greatest depth|Faults|Note",
}


def test_a_design_of_the_first_release_still_gives_every_file_and_column(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.gpkg")) as database:
        database.executescript((Path(__file__).parents[2] / "readers" / "plans" / "design_v1.sql").read_text("utf-8"))
    out = tmp_path / "out"
    api.run("export", design=tmp_path / "old.gpkg", out=out, units="metric")
    files = "README.txt plans.pdf points_pnezd.csv drains.dxf drains_landxml.xml drains.kmz"
    assert all((out / name).stat().st_size for name in files.split())
    headings = (out / "stakeout.csv").read_text("utf-8-sig").splitlines()[0].split(",")
    assert headings[:16] == RELEASED_COLUMNS["stakeout.csv"].format(headings[3].partition("_")[2]).split()
    for layer in ("pipes", "outlets", "boundary"):
        for system in ("grid", "wgs84"):
            assert set(RELEASED_COLUMNS[layer].split()) <= set(gpd.read_file(out / f"shapefiles_{system}/{layer}.shp"))
    book = openpyxl.load_workbook(out / "quantities.xlsx")
    for sheet, columns in RELEASED_SHEETS.items():
        assert "|".join(cell.value.partition(" (")[0] for cell in book[sheet][3]).startswith(columns)
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(out / "plans.pdf").pages)
    assert "Laterals" in text and "water from upslope may be understated" in " ".join(text.split())
