"""A message names what is really wrong with a layer."""

import geopandas
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.layers.shapes import read_layer
from fielddrain.core.readers.remarks import gathered_remarks
from support.files import FIELD, STATE_PLANE_FEET, box, site_from, write_dem, write_layer

HOLES = "name,longitude,latitude,K\nA,-93.6035,42.0013,0.4\nB,-93.6034,42.0006,0.8\nC,-93.6021,42.0010,0.3\n"


def read(path, text=None):
    """The rows, and all that was said of them."""
    if text:
        path.write_text(text)
    with gathered_remarks() as said:
        return read_layer(open_features(path), "layer"), " ".join(said)


@pytest.mark.parametrize(
    "last",
    ["Total,-280.8090,126.0029,1.5", "SUM:,,,1.5", "Average,-93.6030,42.0010,0.5", "Total,,,1.5\nMax,,,0.8"],
)
def test_rows_that_sum_up_a_table_are_named_and_passed_over(tmp_path, last):
    rows, said = read(tmp_path / "holes.csv", HOLES + last)
    assert rows["name"].tolist() == ["A", "B", "C"]
    assert "holes.csv, row 5 (" in said and "sums up the rows above it" in said


def test_a_row_that_is_only_called_average_stays(tmp_path):
    rows, said = read(tmp_path / "holes.csv", HOLES + "Average,-93.6030,42.0010,0.7")
    assert (len(rows), said) == (4, "")


@pytest.mark.parametrize(("place", "cause"), [("93.6030,42.0010", "lack a minus sign"), ("0,0", "no fix")])
def test_a_stray_point_is_named(tmp_path, place, cause):
    _, said = read(tmp_path / "holes.csv", f"{HOLES}D,{place},1")
    assert "row 5 (D) lies at" in said and cause in said


def test_a_point_that_is_nowhere_is_not_blamed_on_the_crs(tmp_path):
    with pytest.raises(
        InputError, match=r"row 5 \(D\) .* no place on earth\. Longitude and latitude seem to be swapped"
    ):
        read(tmp_path / "holes.csv", f"{HOLES}D,42.0010,-93.6030,1")


def test_a_stray_part_of_a_boundary_is_named(tmp_path):
    path = write_layer(tmp_path / "field.gpkg", [FIELD, box(200, 0, 210, 200), box(30_000, 0, 30_010, 10)])
    with pytest.raises(InputError, match="Feature 3 lies far from the rest"):
        site_from(tmp_path, boundary=path)


@pytest.mark.parametrize(
    ("change", "crs", "cause"),
    [
        (lambda points: points[:, ::-1], STATE_PLANE_FEET, "swapped"),
        (lambda points: points, 3418, "another zone"),
    ],
)
def test_a_layer_well_outside_its_zone_is_questioned(tmp_path, change, crs, cause):
    shapes = geopandas.read_file(write_layer(tmp_path / "true.gpkg", [box(0, 150_000, 9, 150_009)], STATE_PLANE_FEET))
    moved = shapely.transform(shapes.geometry.to_numpy(), change)
    if crs != STATE_PLANE_FEET:
        moved = shapely.transform(moved, lambda points: points - (3_280_000, 2_900_000))
    geopandas.GeoDataFrame(geometry=moved, crs=crs).to_file(tmp_path / "field.gpkg")
    assert not read(tmp_path / "true.gpkg")[1]
    said = read(tmp_path / "field.gpkg")[1]
    assert "km outside the area where NAD83 / Iowa" in said and cause in said


def test_a_stretched_utm_zone_is_not_questioned(tmp_path):
    near_cottbus = geopandas.GeoDataFrame(geometry=[shapely.Point(14.6, 51.7)], crs=4326)
    near_cottbus.to_crs(25832).to_file(tmp_path / "field.gpkg")
    assert not read(tmp_path / "field.gpkg")[1]


@pytest.mark.parametrize(("name", "encoding"), [("Суглинок", "cp1251"), ("Hlína písčitá", "cp1250")])
def test_a_shapefile_that_names_no_code_page_is_questioned(tmp_path, name, encoding):
    path = write_layer(tmp_path / "soils.shp", [FIELD], options={"encoding": encoding}, name=[name])
    rows, said = read(path)
    assert (rows["name"].tolist(), said) == ([name], "")
    path.with_suffix(".cpg").unlink()
    assert "soils.shp may be in another code page" in read(path)[1]


def test_a_file_that_is_no_whole_layer_is_named_for_what_it_is(tmp_path):
    path = write_layer(tmp_path / "soils.shp", [FIELD], K=[1])
    assert read(path.with_suffix(".shx"))[0]["K"].tolist() == [1]
    path.with_suffix(".dbf").unlink()
    assert "no .dbf file beside it" in read(path)[1]
    path.with_suffix(".shx").unlink()
    (tmp_path / "empty.gpkg").touch()
    dem = write_dem(tmp_path / "dem.tif")
    for file, cause in ((path, r"no \.shx file"), (tmp_path / "empty.gpkg", "an empty file"), (dem, "a raster")):
        with pytest.raises(InputError, match=cause):
            read(file)
