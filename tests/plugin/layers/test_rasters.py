"""Rasters through QGIS, against rasterio as the independent reader."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from fielddrain.core.sources import RasterHeader
from fielddrain.plugin.layers.rasters import layer_raster, write_raster
from fielddrain.plugin.relay import Relay
from pyproj import CRS
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
)
from support import files
from support.files import open_raster
from support.qgis_cases import GRID, case, run, summary

WINDOW = range(3, 40), range(5, 61)


def holed(value):
    return lambda heights: np.where(np.eye(*heights.shape) > 0, value, heights)


def read(layer, window=WINDOW):
    relay = Relay()
    source = layer_raster(layer, relay)
    return relay.run(lambda: (source.header(), source.read(*window)))


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"turn": 30, "cells": (60, 90)},
        {"unit": "ft", "crs": files.STATE_PLANE_FEET},
        {"crs": "EPSG:26915+6360"},
        {"crs": "EPSG:4326"},
        {"change": holed(-99.9), "nodata": -99.9, "dtype": "float32"},
        {"change": holed(np.nan)},
        {"change": lambda z: holed(-1)(100 * (z - 290)), "dtype": "int16", "nodata": -1, "scaling": (0.01, 290)},
    ],
    ids=["plain", "rotated", "feet", "vertical CRS", "degrees", "no-data", "NaN", "scaled"],
)
@pytest.mark.parametrize("window", [WINDOW, (range(0, 60, 4), range(2, 80, 3))], ids=["whole cells", "thinned"])
def test_a_layer_reads_like_its_file(tmp_path, form, window):
    file = open_raster(files.write_dem(tmp_path / "dem.tif", **form))
    (header, heights), expected = read(QgsRasterLayer(str(file.path)), window), file.header()
    np.testing.assert_array_equal(heights, file.read(*window))
    assert (header.transform, header.height_unit) == (expected.transform, expected.height_unit)
    assert (header.rows, header.columns) == (expected.rows, expected.columns) and CRS(header.crs) == CRS(expected.crs)


def test_what_the_user_set_on_the_layer_counts(tmp_path):
    path = files.write_dem(tmp_path / "dem.tif", stated_crs=None, change=holed(-99.9), dtype="float32")
    layer = QgsRasterLayer(str(path))
    assert read(layer)[0].crs == ""
    layer.setCrs(QgsCoordinateReferenceSystem(files.UTM))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-99.9, -99.9)])
    header, heights = read(layer, (range(80), range(80)))
    assert CRS(header.crs).to_epsg() == 26915 and (np.isnan(heights) == np.eye(80)).all()


def test_a_virtual_raster_is_read_through_its_provider(tmp_path):
    path = files.write_dem(tmp_path / "dem.tif")
    plain, recipe, part = (
        QgsRasterLayer(str(path)),
        QgsRasterDataProvider.VirtualRasterParameters(),
        QgsRasterDataProvider.VirtualRasterInputLayers(),
    )
    part.name, part.provider, part.uri = "dem", "gdal", str(path)
    recipe.crs, recipe.extent, recipe.width, recipe.height = plain.crs(), plain.extent(), 80, 80
    recipe.formula, recipe.rInputLayers = '"dem@1" + 2', [part]
    layer = QgsRasterLayer(QgsRasterDataProvider.encodeVirtualRasterProviderUri(recipe), "raised", "virtualraster")
    header, heights = read(layer)
    np.testing.assert_allclose(heights, open_raster(path).read(*WINDOW) + 2, atol=1e-3)
    assert header.transform == pytest.approx(open_raster(path).header().transform)


def test_a_dem_in_feet_is_not_read_as_metres(field, tmp_path, project):
    feet = files.write_dem(tmp_path / "feet.tif", unit="ft", change=lambda z: z / 0.3048, **GRID)
    layer = project.addMapLayer(QgsRasterLayer(str(feet), "Feet"))
    plans = [summary(run("design", case("design", field) | change)) for change in ({}, {"DEM": layer.id()})]
    assert plans[1]["cost"] == pytest.approx(plans[0]["cost"], rel=1e-3)


def test_a_file_that_is_no_dem_is_named(field, tmp_path):
    profile = {"driver": "GTiff", "width": 4, "height": 4, "count": 3, "dtype": "uint8"}
    with rasterio.open(tmp_path / "photo.tif", "w", transform=rasterio.Affine.scale(2, -2), **profile):
        pass
    for dem, words in (
        (tmp_path / "photo.tif", "photo.tif is a picture"),
        (field["weather"], "cannot be read as a raster"),
    ):
        with pytest.raises(QgsProcessingException, match=words):
            run("design", case("design", field) | {"DEM": str(dem)})
        assert dem not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]  # It is not left open.


def test_a_written_raster_reads_back(tmp_path):
    values = np.array([[1.5, np.nan, 0.0], [2.25, 3.0, -4.0]])
    header = RasterHeader(2, 3, (2.0, 0.5, 100.0, 0.25, -3.0, 200.0), CRS(files.STATE_PLANE_FEET).to_wkt(), "m")
    write_raster(tmp_path / "depth.tif", values, header)
    with rasterio.open(tmp_path / "depth.tif") as file:
        np.testing.assert_array_equal(file.read(1, masked=True).filled(np.nan), values)
        assert (file.transform[:6], file.crs.to_epsg(), file.units) == (header.transform, 3417, ("m",))
