"""Shapes as field computers and Google Earth write them, and places that cannot be."""

import json
import struct

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.layers.places import check_place
from fielddrain.core.readers.layers.wkb import from_wkb
from fielddrain.core.readers.tables.degrees import angle
from pyproj import CRS, Transformer
from support.files import FIELD, SOUTH, UTM, WEST, box, line, point, site_from, warned, write_layer, write_soils

YARD, CORNERS = box(50, 50, 100, 100), [(0, 0), (200, 0), (200, 200), (0, 200)]


def degrees(places):
    return [Transformer.from_crs(UTM, 4326, always_xy=True).transform(WEST + x, SOUTH + y) for x, y in places]


def bounded(folder, *shapes):
    return site_from(folder, boundary=write_layer(folder / "boundary.geojson", shapes))


@pytest.mark.parametrize(
    ("shapes", "area"),
    [
        ([YARD, FIELD], 37_500),
        ([FIELD.exterior, YARD.exterior], 37_500),
        ([FIELD, line((50, 50), (100, 50), (100, 100), (50, 100), (50, 52))], 37_500),
        ([shapely.MultiPolygon([FIELD, YARD])], 37_500),
        ([FIELD, FIELD, YARD, YARD, point(90_000, 0)], 37_500),
        ([FIELD, box(-1, 50, 50, 100)], 37_500),
        ([FIELD, YARD, box(60, 60, 80, 80)], 37_900),
        ([FIELD, box(0, 0, 100, 200), box(100, 0, 200, 200)], 40_000),
    ],
    ids=["polygons", "lines", "open line", "parts", "copies and a pin", "over the edge", "island", "halves"],
)
def test_a_ring_within_a_ring_is_a_hole(tmp_path, shapes, area):
    site = bounded(tmp_path, *shapes)
    assert site.boundary.area == pytest.approx(area, abs=1) and warned(site, "taken as a hole") == (area < 40_000)


def test_a_soil_within_a_soil_is_no_hole(tmp_path):
    site = site_from(tmp_path, soils=write_soils(tmp_path / "soils.gpkg", [FIELD, YARD]))
    assert site.boundary.area == pytest.approx(40_000)


@pytest.mark.parametrize(
    "tracks",
    [
        [[*CORNERS, (0, 2)]],
        [[*CORNERS, (0, 2), (80, 2)]],
        [[(0, 0), (200, 0), (200, 197)], [(200, 200), (0, 200), (0, 4)]],
        [[(-20, 0), *CORNERS[1:], (0, -10)]],
    ],
    ids=["short", "runs on", "paused", "crosses"],
)
def test_a_track_that_does_not_quite_close(tmp_path, tracks):
    assert bounded(tmp_path, *(line(*track) for track in tracks)).boundary.area == pytest.approx(40_000, rel=0.005)


def test_three_sides_are_no_field(tmp_path):
    with pytest.raises(InputError, match="enclose no land"):
        bounded(tmp_path, line(*CORNERS))


@pytest.mark.parametrize("suffix", ["gpx", "kml", "geojson", "csv"])
def test_an_open_ring_in_any_format(tmp_path, suffix):
    places = degrees([*CORNERS, (0, 2)])
    track = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in places)
    ring = f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in places)}</coordinates></LinearRing>"
    (path := tmp_path / f"field.{suffix}").write_text(
        {
            "gpx": f'<gpx version="1.1" creator="a"><wpt lon="-93" lat="42"/><trk><trkseg>{track}</trkseg></trk></gpx>',
            "kml": f"<kml><Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark></kml>",
            "geojson": json.dumps({"type": "MultiPolygon", "coordinates": [[places], [places[:2]]]}),
            "csv": "Lat,Lon\n" + "".join(f"{y},{x}\n" for x, y in places),
        }[suffix]
    )
    assert site_from(tmp_path, boundary=path).boundary.area == pytest.approx(40_000, rel=1e-3)


@pytest.mark.parametrize(("order", "code", "extra"), [("<", 3, ()), (">", 1003, (7,)), ("<", 3003, (7, 8))])
def test_open_rings_in_well_known_binary(order, code, extra):
    values = [value for corner in CORNERS for value in (*corner, *extra)]
    shape, nothing = from_wkb([struct.pack(f"{order}BIII{len(values)}d", order == "<", code, 1, 4, *values), None])
    assert (shape.area, shape.has_z, nothing) == (40_000, bool(extra), None)


def test_pins_among_fields_are_not_fields(tmp_path):
    path = write_layer(tmp_path / "farm.geojson", [FIELD, point(5, 5)])
    assert [len(open_features(path, shape).read()) for shape in ("Polygon", "")] == [1, 2]


def test_an_outlet_from_a_table_of_longitude_and_latitude(tmp_path):
    ((x, y),) = degrees([(0, 10)])
    (tmp_path / "outlet.csv").write_text(f"Longitude;Latitude;invert\n{-x} W;{y};299\n".replace(".", ","))
    (outlet,) = site_from(tmp_path, outlets=tmp_path / "outlet.csv").outlets
    assert (outlet.x, outlet.y, outlet.invert) == pytest.approx((WEST, SOUTH + 10, 299), abs=0.01)


def test_degrees_minutes_and_seconds():
    texts = ["N42:30:36", "93°30'36\"W", "-93 30.6", "42,51 S", "42 75", "N42 W"]
    assert [angle(text) for text in texts] == pytest.approx(
        [42.51, -93.51, -93.51, -42.51, np.nan, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("crs", "x", "y", "cause"),
    [
        (26915, SOUTH, WEST, "swapped"),
        (4326, 42.0, -93.6, "swapped"),
        (4326, 41.0, -83.0, "swapped"),
        (32615, 120, 80, "local offsets"),
        (26915, -93.6, 42.0, "or degrees"),
        (26975, 4_890_000, 3_460_000, "Feet and metres"),
        (28992, WEST, SOUTH, "another"),
        (4269, 93.6, 42.0, "minus sign"),
    ],
)
@pytest.mark.parametrize("dialect", ["WKT2_2019", "WKT1_ESRI"])
def test_a_place_outside_its_crs_stops_with_the_likely_cause(crs, x, y, cause, dialect):
    with pytest.raises(InputError, match=cause):
        check_place(CRS(CRS.from_epsg(crs).to_wkt(dialect)), x, y, "The layer")


@pytest.mark.parametrize(("crs", "longitude", "latitude"), [(25833, 5.3, 60.4), (25833, 30, 70), (2193, 172, -43.5)])
def test_a_national_grid_may_be_stretched(crs, longitude, latitude):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    assert check_place(CRS.from_epsg(crs), x, y, "The layer") is None


def test_the_wrong_zone_is_named(tmp_path):
    rows = open_features(write_soils(tmp_path / "soils.gpkg")).read()
    rows.set_crs(26916, allow_override=True).to_file(tmp_path / "zone.gpkg")
    with pytest.raises(InputError, match="wrong UTM zone"):
        site_from(tmp_path, soils=tmp_path / "zone.gpkg")
