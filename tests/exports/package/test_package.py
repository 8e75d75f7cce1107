"""Each file is read back by another program than the one that wrote it, and compared with the design."""

import csv
import html
import re
import xml.etree.ElementTree as ET
import zipfile
from dataclasses import dataclass
from pathlib import Path

import ezdxf.recover
import geopandas as gpd
import numpy as np
import openpyxl
import pyogrio
import pypdf
import pytest
import shapely
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.plan.model import Design
from fielddrain.core.tools.framework.running import run_tool
from fielddrain.core.tools.plans.export import TOOL
from pyproj import Transformer
from support.formulas import by_label, calculated
from support.packaged import AWKWARD, SOUTH, STATE_PLANE_FEET, WEST, ground_at, small_design
from support.schemas import ISOXML, LANDXML, schema_errors

FOOT, US_FOOT, CENTIMETRE = 0.3048, 1200 / 3937, 0.01
LENGTHS = {"lateral": 900.0, "main": 150.0, "interceptor": 120 + np.hypot(60, 5)}
TOTAL = sum(LENGTHS.values())
PIPE_COST = 3 * (900 + LENGTHS["interceptor"]) + 6 * 80 + 10 * 70
COST = PIPE_COST + 8 * 20 + 400
TITLE = "../=1+1 <b>& $x^2$ Pôle d'Ouest"


@dataclass
class Package:
    design: Design
    folder: Path
    summary: dict
    crs: str
    grid_metres: float  # In a unit of the grid.
    shown: str
    offset: float

    @property
    def shown_metres(self):
        return FOOT if self.shown == "ft" else 1.0

    @property
    def pipes(self):
        return {pipe.id: pipe for pipe in self.design.network.pipes}

    def in_design(self, points, crs=None, z_metres=None):
        """Points of the package, brought back to the design's metres and datum."""
        frame, (x, y, *z) = self.design.site.frame, np.array(points, dtype=float).T
        x, y = Transformer.from_crs(crs or self.crs, frame.crs, always_xy=True).transform(x.tolist(), y.tolist())
        levels = [each * (z_metres or self.grid_metres) - self.offset for each in z]
        return np.column_stack([*np.multiply((x, y), frame.metres_per_unit), *levels])

    def assert_on_pipe(self, name, point):
        line = shapely.LineString(self.pipes[name].vertices)
        nearest = line.interpolate(line.project(shapely.Point(point)))
        assert tuple(point) == pytest.approx(nearest.coords[0], abs=CENTIMETRE)


CASES = {
    "metric": (small_design(), {}, "EPSG:32616", 1.0, "m", 0.0),
    "feet, with awkward names and a fault": (
        small_design(STATE_PLANE_FEET, "usft", "us", AWKWARD, faulty=True),
        {"benchmark_offset": "-10 ft", "title": TITLE, "benchmark": "@nail in 柱"},
        *(STATE_PLANE_FEET, US_FOOT, "ft", -10 * FOOT),
    ),
    "from feet to another grid in metres": (
        small_design(STATE_PLANE_FEET, "ft", "us"),
        {"crs": "EPSG:3745", "units": "metric", "benchmark_offset": 2.5},
        *("EPSG:3745", 1.0, "m", 2.5),
    ),
    "feet on a metric grid": (small_design(), {"units": "us"}, "EPSG:32616", 1.0, "ft", 0.0),
}


@pytest.fixture(scope="module", params=CASES.values(), ids=CASES)
def package(request, tmp_path_factory):
    design, settings, *expected = request.param
    home = tmp_path_factory.mktemp("export")
    write_design(design, home / "field.gpkg")
    report = run_tool(TOOL, {"design": home / "field.gpkg"}, TOOL.options(waste=10, **settings), {"out": home / "out"})
    assert sorted(path.name for path in home.iterdir()) == ["field.gpkg", "out"]
    return Package(design, home / "out", report.summary, *expected)


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [[cell.removeprefix("'") for cell in row] for row in csv.reader(file)]


def sheet_rows(package, name):
    """By GDAL, which shows the stored results of formulas."""
    rows = pyogrio.read_dataframe(package.folder / "quantities.xlsx", layer=name, HEADERS="DISABLE").to_numpy().tolist()
    start = next(number for number, row in enumerate(rows) if isinstance(row[1], str))
    headings = [re.sub(r" \(.*", "", heading) for heading in rows[start]]
    return [dict(zip(headings, row, strict=True)) for row in rows[start + 1 :]]


def pdf_text(package):
    return [page.extract_text() for page in pypdf.PdfReader(package.folder / "plans.pdf").pages]


def test_the_guide_explains_every_file_on_one_page(package):
    guide = (package.folder / "README.txt").read_text("utf-8")
    assert sorted(path.name for path in package.folder.iterdir()) == sorted(package.summary["files"])
    assert all(name in guide for name in package.summary["files"] if name != "README.txt")
    assert len(guide.splitlines()) <= 60
    assert ("wholly in metres" in " ".join(guide.split())) == ((package.shown, package.grid_metres) == ("ft", 1.0))


def test_stakeout_matches_the_design(package):
    headings, *rows = csv_rows(package.folder / "stakeout.csv")
    assert headings[2] == f"chainage_{package.shown}"
    assert headings[3] == ("easting_m" if package.grid_metres == 1 else "easting_usft")
    for _, name, *figures in rows:
        chainage, easting, northing, latitude, longitude, ground, invert, cut, _ = map(float, figures[:9])
        point = package.in_design([(easting, northing, invert)], z_metres=package.shown_metres)[0]
        package.assert_on_pipe(name, point)
        mouth_first = shapely.LineString(package.pipes[name].vertices[::-1])
        assert chainage * package.shown_metres == pytest.approx(mouth_first.project(shapely.Point(point)), abs=0.01)
        assert package.in_design([(longitude, latitude)], "EPSG:4326")[0] == pytest.approx(point[:2], abs=CENTIMETRE)
        assert ground * package.shown_metres - package.offset == pytest.approx(ground_at(*point[:2]), abs=CENTIMETRE)
        assert cut == pytest.approx(ground - invert, abs=0.002)


def test_stakes_stand_at_every_junction_break_and_station(package):
    rows = csv_rows(package.folder / "stakeout.csv")[1:]
    interval = 100 * FOOT if package.shown == "ft" else 25

    def chainages(name, mark):
        return [float(row[2]) * package.shown_metres for row in rows if row[1] == name and mark in row[13]]

    assert chainages("M1", "junction") == pytest.approx([20, 40, 60, 70], abs=0.001)
    assert chainages("L3", "grade break") == pytest.approx([75], abs=0.001)
    assert chainages("L3", "station") == pytest.approx(np.arange(interval, 150.01, interval), abs=0.001)
    # The ground rises 0.5 %; the pipe gains 0.2 m on it in 75 m, and then loses 0.1 m.
    grades = [float(row[10]) for row in rows if row[1] == "L3"]
    assert (grades[0], grades[-1]) == pytest.approx((0.5 + 20 / 75, 0.5 - 10 / 75), abs=1e-4)


def test_the_point_file_has_the_same_points(package):
    points, stakes = csv_rows(package.folder / "points_pnezd.csv"), csv_rows(package.folder / "stakeout.csv")[1:]
    for (number, northing, easting, level, description), stake in zip(points, stakes, strict=True):
        assert (number, easting, northing) == (stake[0], stake[3], stake[4])
        assert description.startswith(f"{stake[1]} ")
        package.assert_on_pipe(stake[1], package.in_design([(easting, northing, level)])[0])


@pytest.mark.parametrize("name", ["stakeout.csv", "points_pnezd.csv"])
def test_no_csv_cell_is_a_formula(package, name):
    with (package.folder / name).open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(("=", "@", "+"))]


def test_the_dxf_is_of_a_release_that_states_its_unit(package):
    header = ezdxf.readfile(package.folder / "drains.dxf").header
    metric = package.grid_metres == 1
    assert (header["$ACADVER"], header["$INSUNITS"], header["$MEASUREMENT"]) == ("AC1015", 6 if metric else 21, metric)


@pytest.mark.parametrize(("name", "schema"), [("drains_landxml.xml", LANDXML), ("TASKDATA/TASKDATA.XML", ISOXML)])
def test_the_xml_files_keep_to_their_schemas(package, name, schema):
    assert schema_errors(package.folder / name, schema) == []


def test_the_isoxml_guides_along_every_pipe_from_its_mouth(package):
    def points(line):
        return package.in_design([(point.get("D"), point.get("C")) for point in line], "EPSG:4326")

    field = ET.parse(package.folder / "TASKDATA" / "TASKDATA.XML").find("PFD")
    assert shapely.Polygon(points(field.find("PLN[@A='1']/LSG"))).area == pytest.approx(200 * 160, abs=1)
    assert field.get("D") == "32000"
    assert [line.get("B") for line in field.iterfind("LSG[@A='6']")] == list(package.pipes)
    patterns = {pattern.get("B").split(" to ")[0]: pattern for pattern in field.iterfind("GGP/GPN")}
    for name, pattern in patterns.items():
        roles = "".join(point.get("A") for point in pattern[0])
        assert (pattern.get("C"), pattern.get("E"), roles.replace("9", "")) == ("3" if name == "I1" else "1", "4", "67")
        assert points(pattern[0])[0] == pytest.approx(package.pipes[name].vertices[-1, :2], abs=CENTIMETRE)
    guided = shapely.MultiLineString([points(pattern[0]) for pattern in patterns.values()])
    assert guided.length == pytest.approx(TOTAL, abs=0.05)
    assert all(guided.buffer(CENTIMETRE).covers(shapely.LineString(pipe.vertices)) for pipe in package.pipes.values())


@pytest.mark.parametrize("file", ["drains.dxf", "drains_r12.dxf"])
def test_the_dxf_passes_audit_and_matches(package, file):
    document, auditor = ezdxf.recover.readfile(package.folder / file)
    assert (auditor.errors, auditor.fixes) == ([], [])
    lines = [line for line in document.modelspace().query("POLYLINE") if line.is_3d_polyline]
    for line, pipe in zip(lines, package.pipes.values(), strict=True):
        assert line.dxf.layer == f"{pipe.kind.upper()}_{pipe.size.inside_mm:.0f}MM"
        assert document.layers.has_entry(line.dxf.layer)
        found = package.in_design([point.xyz for point in line.points()])
        np.testing.assert_allclose(found, pipe.vertices, rtol=0, atol=CENTIMETRE)
    texts = [text.plain_text() for text in document.modelspace().query("TEXT")]
    assert all(name in texts or f"{name} {pipe.size.name}" in texts for name, pipe in package.pipes.items())
    if package.design.network.problems:
        assert {TITLE, "F1 L2: Only 0.45 m of cover"} <= set(texts)
        assert any(text.startswith("Benchmark: @nail in 柱") for text in texts)


def test_the_landxml_matches(package):
    root = ET.parse(package.folder / "drains_landxml.xml").getroot()
    units = root.find("{*}Units")[0].attrib
    metres = {"meter": 1.0, "foot": FOOT, "USSurveyFoot": US_FOOT}[units["linearUnit"]]
    assert units["elevationUnit"] == ("meter" if metres == 1 else "feet")
    assert f"EPSG:{root.find('{*}CoordinateSystem').get('epsgCode')}" == package.crs
    structures = {each.get("name"): each for each in root.iterfind(".//{*}Struct")}
    below, lengths = {}, dict.fromkeys(package.pipes, 0.0)
    for pipe in root.iterfind(".//{*}Pipe"):
        for end, direction in (("refStart", "out"), ("refEnd", "in")):
            structure = structures[pipe.get(end)]
            northing, easting = structure.find("{*}Center").text.split()
            (invert,) = [each for each in structure.iterfind("{*}Invert") if each.get("refPipe") == pipe.get("name")]
            assert invert.get("flowDir") == direction
            point = package.in_design([(easting, northing, invert.get("elev"))], z_metres=metres)[0]
            package.assert_on_pipe(pipe.get("oID"), point)
        inside = float(pipe[0].get("diameter")) * {"millimeter": 1, "inch": 25.4}[units["diameterUnit"]]
        assert inside == pytest.approx(package.pipes[pipe.get("oID")].size.inside_mm, abs=0.05)
        below[pipe.get("refStart")] = pipe.get("refEnd")
        lengths[pipe.get("oID")] += float(pipe.get("length")) * metres
    assert lengths == pytest.approx({name: pipe.length for name, pipe in package.pipes.items()}, abs=CENTIMETRE)
    (lowest,) = set(structures) - set(below)  # The network is one tree.
    assert lowest == package.design.network.outlets[0].id
    assert structures[lowest].find("{*}OutletStruct") is not None


def shapefile_lines(path):
    """PolyLineZ records of one part, as ESRI's technical description lays them out."""
    content, at = path.read_bytes(), 100
    while at < len(content):
        kind, parts, count = (int.from_bytes(content[at + n : at + n + 4], "little") for n in (8, 44, 48))
        assert (kind, parts) == (13, 1)
        plan = np.frombuffer(content, "<f8", 2 * count, at + 56).reshape(-1, 2)
        yield np.c_[plan, np.frombuffer(content, "<f8", count, at + 56 + 16 * count + 16)]
        at += 8 + 2 * int.from_bytes(content[at + 4 : at + 8], "big")


@pytest.mark.parametrize("folder", ["shapefiles_grid", "shapefiles_wgs84"])
def test_the_shapefiles_match(package, folder):
    crs, z_metres = (package.crs, package.grid_metres) if folder.endswith("grid") else ("EPSG:4326", 1.0)
    path = package.folder / folder / "pipes.shp"
    for points, pipe in zip(shapefile_lines(path), package.pipes.values(), strict=True):
        np.testing.assert_allclose(package.in_design(points, crs, z_metres), pipe.vertices, rtol=0, atol=CENTIMETRE)
    pipes, outlets, unit = gpd.read_file(path), gpd.read_file(path.with_stem("outlets")), package.shown
    assert f"EPSG:{pipes.crs.to_epsg()}" == crs
    assert list(pipes["id"]) == list(package.pipes)
    assert dict(pipes.groupby("kind")[f"length_{unit}"].sum() * package.shown_metres) == pytest.approx(
        LENGTHS, abs=0.01
    )
    levels = [pipes[f"inv_dn_{unit}"][0], outlets[f"invert_{unit}"][0], outlets[f"lowest_{unit}"][0]]
    assert np.multiply(levels, package.shown_metres) - package.offset == pytest.approx([98.55, 98.55, 98.45], abs=0.002)
    assert list(pipes["faults"].dropna()) == ["F1 cover"] * len(package.design.network.problems)


def test_the_kmz_matches(package):
    path = package.folder / "drains.kmz"
    marks = {
        row.Name: row
        for layer in ("Mains", "Interceptors", "Laterals")
        for row in gpd.read_file(f"/vsizip/{{{path}}}/doc.kml", layer=layer).itertuples()
    }
    assert set(marks) == set(package.pipes)
    for name, pipe in package.pipes.items():
        found = package.in_design(shapely.get_coordinates(marks[name].geometry), "EPSG:4326")
        np.testing.assert_allclose(found, pipe.vertices[:, :2], rtol=0, atol=CENTIMETRE)
    root = ET.fromstring(zipfile.ZipFile(path).read("doc.kml"))
    styles = {f"#{style.get('id')}" for style in root.iterfind(".//{*}Style")}
    for mark in root.iterfind(".//{*}Placemark"):
        description = mark.findtext("{*}description")
        assert mark.findtext("{*}styleUrl") in styles
        assert "<" not in description.replace("<br>", "")
        assert mark.findtext("{*}name") in html.unescape(description) or mark.findtext("{*}name") not in package.pipes


def test_the_totals_of_workbook_plans_and_layers_agree(package):
    layers = (gpd.read_file(package.folder.with_name("field.gpkg"), layer=f"{kind}s") for kind in LENGTHS)
    assert sum(layer.length_m.sum() for layer in layers) == pytest.approx(TOTAL)
    assert (package.summary["pipe_m"], package.summary["cost"]) == pytest.approx((TOTAL, COST), abs=0.01)
    shown, total = TOTAL / package.shown_metres, sheet_rows(package, "Pipe")[-1]
    assert (float(total["Length"]), float(total["To order"])) == pytest.approx((shown, 1.1 * shown))
    assert sum(float(row["Length"]) for row in sheet_rows(package, "Run sheet")) == pytest.approx(shown)
    assert float(sheet_rows(package, "Cost")[-1]["Cost"]) == pytest.approx(COST)
    fittings = {}
    for row in sheet_rows(package, "Fittings"):
        fittings[row["Kind"]] = fittings.get(row["Kind"], 0) + int(row["Number"])
    assert fittings == {"End cap": 8, "Tee": 7, "Outlet": 1, "Reducer": 1, "Total": 17}
    pages = [" ".join(page.split()) for page in pdf_text(package)]
    assert f"All pipe {shown:.0f} {package.shown}" in pages[0]
    assert f"Total 9 {shown:.0f} {1.1 * shown:.0f}" in pages[-1]


def test_the_run_sheet_is_in_the_order_of_installation(package):
    laid, rows = {package.design.network.outlets[0].id}, sheet_rows(package, "Run sheet")
    for row in rows:
        assert row["Drains to"] in laid
        laid.add(row["Pipe"])
    lower, upper = (row for row in rows if row["Pipe"] == "L3")
    ground = ground_at(WEST + np.array([10, 85, 160]), SOUTH + 60) + package.offset
    for row, names, metres in [
        (lower, ("Joins it at", "Drop into it", "From", "To"), (60, 0.2, 0, 75)),
        (lower, ("Start invert", "End invert"), ground[:2] - (1.3, 1.1)),
        (upper, ("Start invert", "End invert"), ground[1:] - (1.1, 1.2)),
        (lower, ("Start depth", "End depth", "Least depth", "Greatest depth"), (1.3, 1.1, 1.1, 1.3)),
    ]:
        assert [float(row[name]) * package.shown_metres for name in names] == pytest.approx(list(metres), abs=0.001)
    assert float(upper["Grade"]) == pytest.approx(0.5 - 10 / 75)


def test_the_cost_follows_the_editable_cells_and_nothing_else_is_a_formula(package):
    book = openpyxl.load_workbook(package.folder / "quantities.xlsx")
    assert "EXAMPLE PRICES" in book["Cost"]["A2"].value
    assert calculated(book, "Summary", "B7") == pytest.approx(COST)
    waste = by_label(book, "Summary")["Besides, allow for waste"].coordinate
    assert (calculated(book, "Summary", waste), package.summary["waste_cost"]) == pytest.approx(
        [PIPE_COST / 10] * 2, 1e-4
    )
    book["Cost"]["G4"] = book["Cost"]["H4"] = 0
    assert calculated(book, "Summary", "B7") == pytest.approx(6 * 80 + 10 * 70 + 8 * 20 + 400)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.parent.title for cell in cells if cell.data_type == "f"} == {"Summary", "Owner", "Pipe", "Cost"}
    assert set(package.pipes) <= {cell.value for cell in cells if cell.data_type == "s"}


def test_the_plans_say_what_a_contractor_needs(package):
    plan, notes, profiles, water, basis = (" ".join(page.split()) for page in pdf_text(package))
    assert all(name in plan for name in package.pipes)
    assert all(fact in plan for fact in (package.crs, "buried utilities", "wetland", "Contours every", "Benchmark"))
    outfall = f"{(98.55 + package.offset) / package.shown_metres:.2f}"
    assert f"pipe invert {outfall} {package.shown}" in plan
    assert all(fact in profiles for fact in (outfall, "Interceptor I1", "200 mm", "1.000", "L6"))
    assert "Lateral L3" not in profiles
    spacing = f"{42 / package.shown_metres:.1f}"
    assert all(fact in basis for fact in (spacing, "Hooghoudt", "too tight", "Drainage coefficient"))
    assert all(fact in notes for fact in ("Coarse DEM.", "100 mm corrugated, perforated", "animal guard"))
    (noted,) = [pipe for pipe in package.pipes.values() if pipe.note]
    assert f"Pipe Note {noted.id} {noted.note}" in notes
    assert "Depth to water, before" in water
    in_feet, in_indiana = package.shown == "ft", package.crs != "EPSG:32616"
    assert ("call 811" in plan, "call 811" in notes) == (in_feet or in_indiana,) * 2
    # The rows are 20 m apart, and L5 joins the main's second pipe 100 m from the outlet.
    assert ("65.6 ft apart" if in_feet else "20.0 m apart") in plan
    assert "B1" not in plan + notes  # The design has no blocks.
    assert f"{'65.6 ft' if in_feet else '20.0 m'} to {list(package.pipes)[3]}" in plan
    assert ("L5 3+28" if in_feet else "L5 100.0") in profiles
    lateral = "L1+4 262.5 100 mm W M2 at 3+28 492 2+46" if in_feet else "L1+4 80.0 100 mm W M2 at 100.0 150.0 75.0"
    lateral = lateral.replace("L1", list(package.pipes)[3])
    figures = notes.partition(lateral.replace("M2", list(package.pipes)[1]))[2].split()[:5]
    inverts = ground_at(WEST + np.array([10, 85]), SOUTH + 100) - (1.3, 1.1) + package.offset
    expected = [0.5 + 20 / 75, *np.divide([*inverts, 1.3, 1.1], package.shown_metres)]
    assert list(map(float, figures)) == pytest.approx(expected, abs=0.006)
    faulty = bool(package.design.network.problems)
    assert ("F1 too shallow" in plan, "Do not install" in plan, "Only 0.45 m of cover" in notes) == (faulty,) * 3
    if faulty:
        assert TITLE in plan
        assert all(name in basis for name in AWKWARD)
