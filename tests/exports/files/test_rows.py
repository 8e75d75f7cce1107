import csv

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
from fielddrain.core.exports.files.geotiff import write_geotiff
from fielddrain.core.exports.files.rows import write_features
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.sources import RasterHeader
from pyproj import CRS
from support.files import FIELD, UTM, open_raster

TEXTS = ["=1+1", "@SUM(A1)", "-2+3", "-2.5", "Löss"]
TABLE = pd.DataFrame({"=name": TEXTS, "K": [-1.5, np.nan, np.inf, 2, 3]})


def test_csv_text_cannot_run_as_a_formula(tmp_path):
    write_features(tmp_path / "a.csv", TABLE)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        names, numbers = zip(*csv.reader(file), strict=True)
    assert names == ("'=name", "'=1+1", "'@SUM(A1)", "'-2+3", "-2.5", "Löss")
    assert numbers[:3] == ("K", "-1.5", "")


def test_xlsx_text_is_stored_as_text(tmp_path):
    write_features(tmp_path / "a.xlsx", TABLE, "a/b")
    names, numbers = openpyxl.load_workbook(tmp_path / "a.xlsx").active.columns
    assert [(cell.value, cell.data_type) for cell in names] == [(text, "s") for text in ["=name", *TEXTS]]
    assert [cell.value for cell in numbers] == ["K", -1.5, None, "inf", 2, 3]


def test_a_geopackage_keeps_columns_that_clash_with_its_own_or_each_other(tmp_path):
    columns = {"fid": [7, 7], "geom": ["a", None], "Method": ["x", "y"], "method": ["auto", "auto"]}
    write_features(tmp_path / "a.gpkg", geopandas.GeoDataFrame(columns, geometry=[FIELD, FIELD], crs=UTM))
    rows = open_features(tmp_path / "a.gpkg").read()
    assert rows.iloc[0].to_dict() == {"fid": 7, "geom": "a", "Method_1": "x", "method": "auto", "geometry": FIELD}


def test_a_table_without_geometry_goes_into_a_geopackage(tmp_path):
    write_features(tmp_path / "a.gpkg", TABLE)
    assert open_features(tmp_path / "a.gpkg").read()["=name"].tolist() == TEXTS


def test_a_geotiff_comes_back_with_its_place_unit_and_no_data(tmp_path):
    values = np.array([[1.5, np.nan, 3], [4, 5, 6]])
    write_geotiff(tmp_path / "a.tif", values, RasterHeader(2, 3, (2, 0, 10, 0, -2, 50), CRS(UTM).to_wkt(), "foot"))
    source = open_raster(tmp_path / "a.tif")
    header = source.header()
    assert (header.transform, header.height_unit, CRS(header.crs).to_epsg()) == ((2, 0, 10, 0, -2, 50), "foot", 26915)
    assert source.read(range(2), range(3)) == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(("unit", "metres"), [("ft", 0.3048), ("us-ft", 1200 / 3937)])
def test_utm_in_feet_keeps_its_unit(tmp_path, unit, metres):
    """It has no EPSG code, and GDAL may give it that of the zone in metres."""
    crs = CRS(f"+proj=utm +zone=15 +datum=WGS84 +units={unit}")
    write_features(tmp_path / "a.gpkg", geopandas.GeoDataFrame(geometry=[FIELD], crs=UTM).to_crs(crs))
    write_geotiff(tmp_path / "a.tif", np.ones((2, 3)), RasterHeader(2, 3, (2, 0, 10, 0, -2, 50), crs.to_wkt()))
    for stored in (geopandas.read_file(tmp_path / "a.gpkg").crs, CRS(open_raster(tmp_path / "a.tif").header().crs)):
        assert stored.axis_info[0].unit_conversion_factor == pytest.approx(metres, rel=1e-9)
