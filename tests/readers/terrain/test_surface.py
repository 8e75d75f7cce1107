"""Heights that are not the ground: crops, trees and roofs, and tiles that disagree."""

import numpy as np
import pytest
import rasterio
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.readers.terrain.surface import surface_doubts
from fielddrain.core.settings import Settings
from fielddrain.core.site.frame import Frame
from fielddrain.core.site.terrain import Terrain
from fielddrain.core.sources import CREDIT_TAG
from pyproj import CRS
from scipy import ndimage
from support.files import (
    FIELD,
    SOUTH,
    UTM,
    WEST,
    box,
    open_raster,
    plane,
    site_from,
    warned,
    write_dem,
    write_layer,
    write_soils,
)
from support.outside import real_data, site_inputs


def doubts(above, cell=2.0):
    """`above` gives the height over a rolling field, at x and y from its corner."""
    x, y = np.meshgrid(np.arange(-60, 260, cell) + cell / 2, np.arange(260, -60, -cell) - cell / 2)
    ground = plane(WEST + x, SOUTH + y) + 1.5 * np.sin(x / 40) * np.cos(y / 55) + noise(x, 0.02)
    terrain = Terrain(ground + above(x, y), WEST - 60, SOUTH + 260, cell)
    return " ".join(surface_doubts(terrain, FIELD, Frame(CRS(UTM)), "The DEM", "metric"))


def noise(like, size):
    return np.random.default_rng(1).normal(0, size, like.shape)


def within(x, y, west, south, east, north):
    return (x > west) & (x < east) & (y > south) & (y < north)


def crown(x, y):
    return 9 * np.sqrt(np.clip(1 - ((x - 60) ** 2 + (y - 140) ** 2) / 25, 0, 1))


@pytest.mark.parametrize(
    ("above", "cell", "words"),
    [
        (lambda x, y: 2.2 * (x > 100), 2, "m at 443499 E"),
        (lambda x, y: 2.2 * (x > 100), 5, "a step of 2."),
        (lambda x, y: ndimage.gaussian_filter(0.9 * (x + y > 210), 2), 1, "a step of"),
        (lambda x, y: 1.5 * within(x, y, 40, 40, 110, 90), 0.5, "a step of"),
        (crown, 1, "at 4434"),
        (lambda x, y: 2.5 * within(x, y, 90, 90, 98, 96), 2, "a step of"),
        (lambda x, y: 2.0 * within(x, y, 30, 100, 90, 104), 2, "a step of"),
        (lambda x, y: 2.0 * within(x, y, 0, 0, 200, 200), 2, "the whole field"),
        (lambda x, y: 2.0 + noise(x, 0.17), 2, "surface model"),
        (lambda x, y: 1.5 * (x % 24 > 2), 1, "wheel tracks"),
    ],
    ids=[
        "maize",
        "coarse_maize",
        "blurred_beans",
        "patch",
        "tree",
        "shed",
        "hedge",
        "whole_field",
        "canopy",
        "tramlines",
    ],
)
def test_what_stands_on_the_ground_is_named(above, cell, words):
    assert words in doubts(above, cell)


@pytest.mark.parametrize(
    "above",
    [
        lambda x, y: 0 * x,
        lambda x, y: -np.clip(2 - np.abs(x - 100) / 2, 0, 2),
        lambda x, y: -2.0 * (within(x, y, -12, -12, 212, 212) & ~within(x, y, -2, -2, 202, 202)),
        lambda x, y: 4 * np.exp(-((x - 100) ** 2 + (y - 100) ** 2) / 30**2),
        lambda x, y: -1.5 * np.exp(-((x - 100) ** 2 + (y - 100) ** 2) / 15**2),
        lambda x, y: 15.0 * (x < 2),
        lambda x, y: 0.25 * x,
        lambda x, y: 0.1 * np.sin(x * np.pi / 3),
    ],
    ids=["bare", "ditch", "ditch_all_round", "knoll", "pothole", "wood_next_door", "hillside", "ridges"],
)
def test_bare_ground_draws_no_word(above):
    assert not doubts(above)


def test_a_roof_matters_only_where_pipes_may_lie(tmp_path):
    def with_barn(heights):
        heights[38:42, 38:42] += 6
        return heights

    dem = write_dem(tmp_path / "drone.tif", change=with_barn, unit="metre")
    assert warned(site_from(tmp_path, dem=dem), "The DEM drone.tif looks like a surface model")
    yard = write_layer(tmp_path / "yard.gpkg", [box(85, 85, 115, 115)])
    assert not site_from(tmp_path, dem=dem, exclude=yard).warnings


@pytest.mark.parametrize("name", ["czech_foot", "indiana_flat", "indiana_rolling", "ohio_till", "palouse_hillside"])
def test_real_fields_draw_no_doubt(name):
    paths = site_inputs(real_data("sites", name))
    inputs = {key: (open_raster if key == "dem" else open_features)(path) for key, path in paths.items()}
    assert not read_site(inputs, Settings(z_unit="m")).warnings


def tiles(folder, east_from, raised):
    folder.mkdir()
    write_dem(folder / "a.tif", cells=(80, 40), area=box(-100, -100, 100, 300), unit="metre")
    area = box(east_from, -100, 300, 300)
    write_dem(
        folder / "b.tif", cells=(80, (300 - east_from) // 5), area=area, change=lambda z: z + raised, unit="metre"
    )
    return folder


def test_tiles_that_disagree_are_named_with_the_place(tmp_path):
    with pytest.raises(InputError, match=r"a\.tif and b\.tif cover the same land.* by up to 2\.0, at 4434\d\d E"):
        site_from(tmp_path, dem=tiles(tmp_path / "far", 50, 2.0))
    assert warned(site_from(tmp_path, dem=tiles(tmp_path / "near", 50, 0.2)), "differ by up to 0.2, at 4434")
    assert warned(site_from(tmp_path, dem=tiles(tmp_path / "edge", 100, 0.25)), "a step of 0.25 at 443495 E")
    assert not site_from(tmp_path, dem=tiles(tmp_path / "alike", 100, 0.02)).warnings


def test_the_credits_of_tiles_and_soils_reach_the_site(tmp_path):
    folder = tiles(tmp_path / "tiles", 100, 0)
    for name, credit in (("a", "Heights: A."), ("b", "Heights: A.\nHeights: B.")):
        with rasterio.open(folder / f"{name}.tif", "r+") as file:
            file.update_tags(**{CREDIT_TAG: credit})
    site = site_from(tmp_path, dem=folder, soils=write_soils(tmp_path / "soils.gpkg", credit="Soils: C."))
    assert (site.credits, site.warnings) == (("Heights: A.", "Heights: B.", "Soils: C."), ())
