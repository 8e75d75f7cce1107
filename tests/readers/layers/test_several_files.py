"""Several files for one input, a DEM as it is downloaded, and paths that look like addresses."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from fielddrain.core.cli.arguments import parse_arguments
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.paths import gdal_path
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.settings import Settings
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import open_inputs
from support.files import HALVES, box, height_error, open_raster, point, site_from, write_dem, write_layer, write_soils


def site_of(folder, **given):
    usual = {"soils": write_soils(folder / "soils.gpkg"), "dem": write_dem(folder / "dem.tif", unit="metre")}
    return read_site(open_inputs(load_tool("design"), usual | given), Settings())


def write_tiles(folder, east_from=100, **east):
    folder.mkdir()
    east = {"cells": (80, (300 - east_from) // 5), "area": box(east_from, -100, 300, 300)} | east
    return [
        write_dem(folder / "east.tif", **east),
        write_dem(folder / "west.tif", cells=(80, 40), area=box(-100, -100, 100, 300), unit="metre"),
    ]


def test_flags_gather_their_files():
    given = parse_arguments(["design", "--soils", "s", "--dem", "a", "b", "--dem", "c", "--out", "o.gpkg"])
    assert given.dem == ["a", "b", "c"]
    given = parse_arguments(["regrade", "--dem", "a", "plan.gpkg", "--dem", "b", "--out", "o.gpkg"])
    assert (given.design, given.dem) == (["plan.gpkg"], ["a", "b"])
    with pytest.raises(InputError, match="--settings takes one file"):
        parse_arguments(["spacing", "s.csv", "--settings", "a.toml", "--settings", "b.toml", "--out", "o.csv"])


def test_layers_are_joined_whatever_their_crs_and_letter_case(tmp_path):
    west = write_layer(tmp_path / "west.gpkg", HALVES[:1], K=[0.5], D=[2.0])
    east = write_layer(tmp_path / "east.geojson", HALVES[1:], "EPSG:4326", k=[1.5], D=[1.0])
    yards = [write_layer(tmp_path / f"{x}.gpkg", [box(x, 10, x + 20, 30)]) for x in (10, 150)]
    outlets = [write_layer(tmp_path / f"o{y}.gpkg", [point(0, y)], invert=[299.0]) for y in (5, 20)]
    site = site_of(tmp_path, soils=[west, east, west], exclude=yards, outlets=outlets)
    assert site.soils.k_m_day.tolist() == [0.5, 1.5] and site.boundary.area == pytest.approx(40_000, rel=1e-3)
    assert all(site.keep_out.contains(point(x, 20)) for x in (20, 160)) and len(site.outlets) == 2


def test_a_fault_names_its_own_file(tmp_path):
    files = [
        write_layer(tmp_path / f"{k}.gpkg", [half], K=[k], D=[2.0]) for k, half in zip((1, 0), HALVES, strict=True)
    ]
    with pytest.raises(InputError, match=r"Soil unit 1 of 0\.gpkg: K is 0"):
        site_of(tmp_path, soils=files)


def test_two_design_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="takes one"):
        open_inputs(load_tool("export"), {"design": [write_soils(tmp_path / f"{n}.gpkg") for n in "ab"]})


@pytest.mark.parametrize("form", ["list", "folder", "zip", "overlap", "collar"])
def test_tiles_give_the_ground_of_the_whole(tmp_path, form):
    collar = {"change": lambda z: np.where(np.arange(z.shape[1]) < 4, -9999, z)} if form == "collar" else {}
    dem = tiles = write_tiles(tmp_path / "tiles", 60 if form in ("overlap", "collar") else 100, **collar)
    if form == "zip":
        with zipfile.ZipFile(dem := tmp_path / "dem!.zip", "w") as archive:
            for tile in tiles:
                archive.write(tile, f"county/{tile.name}")
    site = site_of(tmp_path, dem=tmp_path / "tiles" if form == "folder" else dem)
    assert height_error(site) < 1e-6 and not site.warnings


def test_a_thinned_window_of_tiles(tmp_path):
    write_tiles(tmp_path / "tiles")
    mosaic, whole = open_raster(tmp_path / "tiles"), open_raster(write_dem(tmp_path / "whole.tif"))
    assert mosaic.read(range(3, 70, 4), range(5, 80, 3)) == pytest.approx(
        whole.read(range(80), range(80))[3:70:4, 5::3], abs=0.4
    )


@pytest.mark.parametrize(
    ("east", "message"),
    [
        ({"crs": "EPSG:26914"}, "different CRSs"),
        ({"cells": (40, 20)}, "cells of different sizes"),
        ({"unit": "foot"}, "heights in feet and in metres"),
        ({"change": lambda z: z / 0.3048}, "meet in a step"),
        ({"change": lambda z: z * 0 + 180, "east_from": 0}, "cover the same land"),
    ],
)
def test_tiles_that_do_not_belong_together(tmp_path, east, message):
    with pytest.raises(InputError, match=message):
        site_of(tmp_path, dem=write_tiles(tmp_path / "tiles", **east))


def test_a_point_cloud_is_named_as_one(tmp_path):
    (tmp_path / "ground.laz").write_bytes(b"LASF")
    for dem in (tmp_path / "ground.laz", tmp_path):
        with pytest.raises(InputError, match=r"point cloud.*fielddrain survey"):
            open_raster(dem)


@pytest.mark.parametrize(
    "name", ["!Clients/a.gpkg", "Šťastný a syn/north;v2.shp", "a/final! 田.geojson", "a/why?.gpkg"]
)
@pytest.mark.parametrize("links", [True, False])
def test_any_path_is_written_and_read_as_named(tmp_path, monkeypatch, name, links):
    def not_allowed(*_):
        raise OSError

    if not links:
        monkeypatch.setattr(Path, "symlink_to", not_allowed)
    rows, path = open_features(write_soils(tmp_path / "plain.gpkg")).read(), tmp_path / name
    path.parent.mkdir()
    with gdal_path(path, write=True) as address:
        pyogrio.write_dataframe(rows.rename(columns={"barrier_depth": "D"}), address)
    dem = write_dem(tmp_path / "dem.tif").rename(path.with_suffix(".tif"))
    assert site_from(tmp_path, soils=path, dem=dem).soils.k_m_day.tolist() == [0.5, 1.0]
    assert len(open_features(f"/{path}").read()) == 2  # Two slashes, as in //server/share.


def test_a_large_geopackage_is_copied_only_while_it_is_being_edited(tmp_path, monkeypatch):
    monkeypatch.setattr("fielddrain.core.readers.paths._QUICK_TO_COPY", 0)
    path = write_soils(tmp_path / "soils.gpkg")
    with gdal_path(path) as address:
        assert address == str(path)
    with closing(sqlite3.connect(path)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; DELETE FROM soils WHERE fid = 1")
        assert len(open_features(path).read()) == 1
        assert path.with_name("soils.gpkg-wal").stat().st_size


@pytest.mark.filterwarnings("ignore:.*(truncated|laundered)")
def test_a_shapefiles_cut_off_column_joins_the_whole_one(tmp_path):
    files = [
        write_soils(tmp_path / name, [half], drain_depth=0.9)
        for name, half in zip(("a.shp", "b.gpkg"), HALVES, strict=True)
    ]
    assert site_of(tmp_path, soils=files).soils.drain_depth_m.tolist() == [0.9, 0.9]
