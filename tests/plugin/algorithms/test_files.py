"""Files as users have them: several for one input, in odd places, and on show while they are written again."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from osgeo import gdal
from qgis.core import QgsPointXY, QgsProcessingException, QgsRasterLayer, QgsVectorLayer
from support import files
from support.qgis_cases import GRID, HALVES, case, run, summary


@pytest.fixture
def tiles(field, tmp_path):
    """The west and east halves of the DEM."""
    (tmp_path / "tiles").mkdir()
    paths = [str(tmp_path / "tiles" / f"{name}.tif") for name in ("west", "east")]
    for path, first in zip(paths, (0, 16), strict=True):
        gdal.Translate(path, str(field["dem"]), srcWin=[first, 0, 16, 28])
    return paths


@pytest.fixture(scope="module")
def pipe_m(field):
    return run("design", case("design", field))["PIPE_M"]


@pytest.mark.parametrize("form", ["list", "further tiles", "folder", "zip"])
def test_tiles_give_the_design_of_the_whole_dem(field, tiles, pipe_m, form, project, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "lidar.zip", "w") as archive:
        for tile in tiles:
            archive.write(tile, Path(tile).name)
    given = {
        "list": {"DEM": tiles},
        "further tiles": {"DEM": tiles[0], "MORE_DEM": [QgsRasterLayer(tiles[1], "East")]},
        "folder": {"DEM": str(tmp_path / "tiles")},
        "zip": {"DEM": str(tmp_path / "lidar.zip")},
    }[form]
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert run("design", case("design", field) | given)["PIPE_M"] == pytest.approx(pipe_m)


def test_a_layer_and_a_file_for_one_input_are_joined(field, tmp_path):
    west, east = (files.write_soils(tmp_path / f"{at}.gpkg", [HALVES[at]], K=[0.5]) for at in (0, 1))
    results = run("design", case("design", field) | {"SOILS": [QgsVectorLayer(str(west), "West"), str(east)]})
    assert summary(results)["field_ha"] == pytest.approx(1.2)


def test_two_designs_for_one_input_are_refused(field, design):
    with pytest.raises(QgsProcessingException, match="2 files were given"):
        run("export", {"DESIGN": [str(field["design"]), str(design)]})


def test_a_track_that_does_not_quite_close_is_a_boundary(field, tmp_path):
    track = files.line((0, 2), (0, 100), (60, 100), (60, 0), (0, 0))
    layer = QgsVectorLayer(str(files.write_layer(tmp_path / "track.gpkg", [track])), "Track")
    assert summary(run("design", case("design", field) | {"BOUNDARY": layer}))["field_ha"] == pytest.approx(0.6)


def test_a_dem_in_centimetres_gives_the_same_plan(field, pipe_m, tmp_path):
    dem = files.write_dem(tmp_path / "cm.tif", change=lambda heights: 100 * heights, **GRID)
    results = run("design", case("design", field) | {"DEM": QgsRasterLayer(str(dem), "DEM"), "Z_UNIT": "cm"})
    assert results["PIPE_M"] == pytest.approx(pipe_m, rel=0.02)


def test_paths_may_hold_any_sign_and_letter(field, pipe_m, tmp_path, project):
    """A path that begins with two slashes is as near as Linux comes to a UNC path."""
    folder = Path(f"/{tmp_path}") / "Bäck; Žofie! 農場 #1 & 50%"
    folder.mkdir()
    soils, dem = (shutil.copy(field[name], folder / f"a;b! é{field[name].suffix}") for name in ("soils", "dem"))
    plan = run(
        "design",
        case("design", field) | {"SOILS": str(soils), "DEM": str(dem), "OUTPUT": str(folder / "plan; new!.gpkg")},
    )
    laterals = project.addMapLayer(QgsVectorLayer(plan["LATERALS"], "Laterals"))
    assert plan["PIPE_M"] == pytest.approx(pipe_m) and laterals.featureCount() > 0
    given = {"DESIGN": laterals, "DEM": QgsRasterLayer(str(dem)), "MAP_CELL": 5, "OUTPUT": str(folder / "wet!;.tif")}
    assert QgsRasterLayer(run("watertable", given)["OUTPUT"]).isValid()
    run("export", {"DESIGN": laterals, "OUTPUT": str(folder / "für Jo!")})
    assert any((folder / "für Jo!").rglob("*.shp"))


@pytest.fixture
def as_on_windows(monkeypatch):
    """A file that is open can be written, but not moved, replaced or deleted. Returns those that were refused."""
    refused = []

    def guarded(act):
        def unless_open(*paths, **options):
            held = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
            for path in paths:
                if not any(options.values()) and os.path.realpath(path) in held:
                    refused.append(Path(path).name)
                    raise PermissionError(13, "The file is being used by another process", str(path))
            return act(*paths, **options)

        return unless_open

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return refused


def test_running_again_into_a_raster_on_show(field, tmp_path, project, as_on_windows):
    given = case("watertable", field) | {"OUTPUT": str(tmp_path / "depth.tif")}
    layer = project.addMapLayer(QgsRasterLayer(run("watertable", given)["OUTPUT"], "Depth"))
    layer.renderer().setOpacity(0.4)
    middle = QgsPointXY(files.WEST + 61, files.SOUTH + 51)
    columns, depth = layer.width(), layer.dataProvider().sample(middle, 1)[0]
    run("watertable", given | {"MAP_CELL": 2.5, "MAP_RECHARGE": 1})
    assert as_on_windows == ["depth.tif"] and not list(tmp_path.glob(".fielddrain*"))
    assert layer.width() > 1.5 * columns and layer.dataProvider().sample(middle, 1)[0] > depth
    assert (layer.name(), layer.renderer().opacity()) == ("Depth", 0.4)


def test_running_again_into_a_design_on_show(field, design, project, as_on_windows):
    layer = project.addMapLayer(QgsVectorLayer(f"{design}|layername=laterals", "Laterals"))
    before = len(list(layer.getFeatures()))
    run("design", case("design", field) | {"FIXED_SPACING": 8, "OUTPUT": str(design)})
    stored = pyogrio.read_info(design, layer="laterals")["features"]
    assert layer.featureCount() == len(list(layer.getFeatures())) == stored > before


def test_a_point_cloud_is_read_from_its_file(field, tmp_path):
    laspy = pytest.importorskip("laspy")
    x, y, z = np.loadtxt(field["points"], delimiter=",", skiprows=1).T
    cloud = laspy.LasData(laspy.LasHeader(point_format=6, version="1.4"))
    cloud.header.offsets, cloud.header.scales = [files.WEST, files.SOUTH, 0], [0.001] * 3
    cloud.x, cloud.y, cloud.z, cloud.classification = x, y, z, np.full(len(x), 2)
    cloud.write(tmp_path / "lidar.las")
    dem = QgsRasterLayer(run("survey", case("survey", field) | {"POINTS": str(tmp_path / "lidar.las")})["OUTPUT"])
    place = (files.WEST + 31, files.SOUTH + 31)
    assert dem.dataProvider().sample(QgsPointXY(*place), 1)[0] == pytest.approx(files.plane(*place), abs=0.02)
