"""Surveys as machines and LiDAR portals give them out."""

import sys

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.tools.field_data.survey import TOOL, SurveySettings
from fielddrain.core.tools.framework.running import run_tool
from pyproj import CRS, Transformer
from support.files import FIELD, SOUTH, UTM, WEST, height_error, plane, site_from, warned, write_layer

X, Y = (axis.ravel() for axis in np.meshgrid(WEST + np.arange(0, 201.0, 20), SOUTH + np.arange(0, 201.0, 20)))
Z = plane(X, Y)
LON, LAT = Transformer.from_crs(UTM, 4326, always_xy=True).transform(X, Y)


@pytest.fixture
def grid(tmp_path):
    def gridded(points, boundary=None, **settings):
        inputs = {"points": points, "boundary": boundary}
        report = run_tool(TOOL, inputs, SurveySettings(**settings), {"out": tmp_path / "dem.tif"})
        return height_error(site_from(tmp_path, dem=tmp_path / "dem.tif")), report

    return gridded


def table(path, heading, *columns, between=","):
    rows = (between.join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns), strict=True))
    path.write_text("\n".join([heading, *rows]).strip())
    return path


def multiplane(path, unit, origin="N42:00:00.000 / W93:41:24.000"):
    """Its benchmark is a post. On a plane that touches the earth there, north is true north."""
    local = Transformer.from_crs(4326, "+proj=ortho +lat_0=42 +lon_0=-93.69 +ellps=WGS84", always_xy=True)
    east, north = local.transform(LON, LAT)
    columns = [np.round(values / unit, 3) for values in (east, north, Z)]
    return table(
        path, f"0001\t0.000\t0.000\t1200.0\tMB {origin}\t0.000", np.arange(len(Z)) + 2, *columns, "", between="\t"
    )


@pytest.mark.parametrize(("name", "unit"), [("ft", 0.3048), ("m", 1.0)])
def test_multiplane(tmp_path, grid, name, unit):
    error, report = grid(multiplane(tmp_path / "field.txt", unit), z_unit=name)
    assert error < 0.02 and report.summary["points_passed_over"] == 1 and warned(report, "benchmark")


def test_multiplane_needs_its_unit_and_its_place(tmp_path, grid):
    with pytest.raises(InputError, match="feet or metres"):
        grid(multiplane(tmp_path / "field.txt", 1.0))
    with pytest.raises(InputError, match="local offsets"):
        grid(multiplane(tmp_path / "field.txt", 1.0, ""), z_unit="m", points_crs=UTM)


def test_optisurface(tmp_path, grid):
    path = table(tmp_path / "a.ags", f"{LAT[5]}, {LON[5]}, 301.5, 0mb_4g", LAT, LON, Z, "3GRD", between=", ")
    error, report = grid(path)
    assert error < 0.01 and not report.warnings and report.summary["points_passed_over"] == 1


@pytest.mark.parametrize("order", ["xyzi", "pnezd", "penz"])
def test_a_table_without_a_heading(tmp_path, grid, order):
    columns = {"x": X, "e": X, "y": Y, "n": Y, "z": Z, "i": 50, "p": np.arange(len(X)) + 1, "d": "ground"}
    error, report = grid(table(tmp_path / f"a.{order}", "", *map(columns.get, order)), points_crs=UTM)
    assert error < 0.01 and warned(report, "has no heading")


@pytest.mark.parametrize(
    ("heading", "columns", "crs", "message"),
    [
        ("lat,lon,z,Easting,Northing", (LAT, LON, Z, X - WEST, Y - SOUTH), UTM, "local offsets.*Leave points_crs"),
        ("lat,lon,z,Easting,Northing", (LAT, LON, Z, X, Y), "EPSG:26914", "wrong UTM zone"),
        ("x,y,z", (X - WEST, Y - SOUTH, Z), "EPSG:32615", "local offsets"),
        ("x,y,z", (Y, X, Z), UTM, "swapped"),
        ("lon,lat,z", (LAT, LON, Z), "", "swapped"),
        ("x,y,z", (X, Y, 100 * Z), UTM, "centimetres"),
        ("x,y,easting,northing,z", (X, Y, X + 500, Y, Z), UTM, "and also x and y"),
        ("Elevation,lon,lat,Ellipsoidal height", ("", LON, LAT, Z), "", 'Elevation is empty.*"Ellipsoidal height" can'),
    ],
)
def test_a_survey_that_would_be_misplaced_stops(tmp_path, grid, heading, columns, crs, message):
    with pytest.raises(InputError, match=message):
        grid(table(tmp_path / "log.txt", heading, *columns), points_crs=crs)


@pytest.mark.parametrize(
    ("column", "values"), [("height", 1.8), ("height", Z - 299), ("elevation", Z / 0.3048), ("z", Z)]
)
def test_of_a_column_and_z_the_one_that_makes_sense(tmp_path, grid, column, values):
    assert grid(write_layer(tmp_path / "a.gpkg", shapely.points(X, Y, Z), **{column: values + 0 * Z}))[0] < 0.01


def test_a_column_and_z_that_both_make_sense(tmp_path, grid):
    path = write_layer(tmp_path / "a.gpkg", shapely.points(X, Y, Z), altitude=Z - 30)
    with pytest.raises(InputError, match="could be the height: the points' Z, altitude"):
        grid(path)
    assert grid(path, z_column="geometry")[0] < 0.01


def test_files_in_different_units_are_joined_but_not_on_different_datums(tmp_path, grid):
    west, east = X <= WEST + 100, X >= WEST + 100
    first = table(tmp_path / "west.csv", "x,y,z (m)", X[west], Y[west], Z[west])
    second = table(tmp_path / "east.csv", "lon,lat,elevation_ft", LON[east], LAT[east], Z[east] / 0.3048)
    assert grid([first, second], points_crs=UTM)[0] < 0.01
    with pytest.raises(InputError, match=r"east\.csv lies 2\.\d+ m above"):
        grid([first, table(second, "x,y,z", X[east], Y[east], Z[east] + 2)], points_crs=UTM)


def cloud(path, shift=0, ground=2, crs="EPSG:26915+6360"):
    """Ground, and a crop over it, in US survey feet."""
    laspy = pytest.importorskip("laspy")
    points = laspy.LasData(laspy.LasHeader(point_format=6, version="1.4"))
    points.header.offsets, points.header.scales = [WEST, SOUTH, 0], [0.001] * 3
    if crs:
        points.header.add_crs(CRS(crs))
    points.x, points.y, points.z = np.r_[X, X] + shift, np.r_[Y, Y], np.r_[Z, Z + 2] * 3937 / 1200
    points.classification = np.repeat([ground, 4], len(X))
    points.write(path)
    return path


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_a_cloud_gives_its_ground(tmp_path, grid, suffix):
    (tiles := tmp_path / "tiles").mkdir()
    near, _ = cloud(tiles / f"near.{suffix}"), cloud(tiles / f"far.{suffix}", shift=3000)
    for error, report in (grid(near), grid(tiles, write_layer(tmp_path / "field.gpkg", [FIELD]))):
        assert error < 0.01 and (report.summary["height_unit"], report.warnings) == ("usft", [])


def test_a_cloud_that_cannot_serve(tmp_path, grid, monkeypatch):
    with pytest.raises(InputError, match="no points classed as ground"):
        grid(cloud(tmp_path / "a.las", ground=1))
    with pytest.raises(InputError, match="does not say what CRS"):
        grid(cloud(tmp_path / "a.las", crs=""))
    for suffix in ("las", "laz"):
        path = cloud(tmp_path / f"a.{suffix}")
        path.write_bytes(path.read_bytes()[:-300])
        with pytest.raises(InputError, match="Download it again"):
            grid(path)
    monkeypatch.setitem(sys.modules, "laspy", None)
    with pytest.raises(InputError, match="pip install laspy lazrs"):
        grid(path)
