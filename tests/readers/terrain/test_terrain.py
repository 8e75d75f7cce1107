import numpy as np
import pytest
import rasterio
from fielddrain.core.errors import InputError
from fielddrain.core.readers.layers.crs import design_crs, known_crs
from fielddrain.core.readers.terrain import dem_grid
from fielddrain.core.readers.terrain.dem import read_ground
from fielddrain.core.readers.terrain.height_unit import Lie, unit_doubts
from fielddrain.core.settings.reading import TerrainReading
from fielddrain.core.site.frame import Frame
from fielddrain.core.sources import RasterHeader
from pyproj import CRS
from support.files import (
    FIELD,
    SOUTH,
    STATE_PLANE_FEET,
    US_FOOT,
    UTM,
    WEST,
    box,
    ground_at,
    height_error,
    open_raster,
    plane,
    site_from,
    warned,
    write_dem,
    write_soils,
)


def with_dem(folder, settings=None, **details):
    return site_from(folder, settings, dem=write_dem(folder / "dem.tif", **details))


def patched(rows, columns, value):
    def change(heights):
        heights[rows, columns] = value
        return heights

    return change


def test_a_dem_in_the_designs_crs_keeps_its_cells_and_values(tmp_path):
    rough = np.random.default_rng(1).normal(300, 0.1, (80, 80))
    site = with_dem(tmp_path, change=lambda _: rough, unit="m")
    assert (site.terrain.west, site.terrain.north, site.terrain.cell) == (WEST - 100, SOUTH + 300, 5)
    assert np.array_equal(site.terrain.heights, rough)
    assert site.warnings == ()


@pytest.mark.parametrize(
    ("crs", "design_epsg"), [("EPSG:4326", 32615), ("EPSG:3857", 32615), ("EPSG:5070", 32615), (UTM, 26915)]
)
@pytest.mark.parametrize("soils_crs", ["EPSG:4326", STATE_PLANE_FEET])
def test_lengths_are_true_whatever_the_crs_of_each_layer(tmp_path, crs, design_epsg, soils_crs):
    soils = write_soils(tmp_path / "soils.gpkg", crs=soils_crs)
    site = site_from(tmp_path, dem=write_dem(tmp_path / "dem.tif", crs), soils=soils)
    assert site.frame.crs.to_epsg() == design_epsg
    assert site.boundary.area == pytest.approx(40_000, rel=1e-4)
    assert height_error(site) < 0.001


def test_state_plane_feet_are_kept_as_the_frame_and_heights_follow_the_map_unit(tmp_path):
    site = with_dem(tmp_path, crs=STATE_PLANE_FEET, change=lambda heights: heights / US_FOOT)
    assert (site.frame.crs.to_epsg(), site.frame.height_unit) == (3417, "usft")
    assert site.boundary.area == pytest.approx(40_000, rel=2e-3)
    assert height_error(site) < 0.001
    assert warned(site, "ASSUMED TO BE US SURVEY FEET")


@pytest.mark.parametrize(
    ("details", "settings"),
    [({"unit": "ft"}, {}), ({"unit": "Feet"}, {}), ({"crs": UTM + "+8228"}, {}), ({}, {"z_unit": "ft"})],
)
def test_feet_that_are_declared_or_set_need_no_warning(tmp_path, details, settings):
    site = with_dem(tmp_path, settings, change=lambda heights: heights / 0.3048, **details)
    assert (site.frame.height_unit, site.frame.crs.to_epsg(), site.warnings) == ("ft", 26915, ())
    assert height_error(site) < 1e-6


def test_the_users_unit_beats_the_files_and_says_so(tmp_path):
    site = with_dem(tmp_path, {"z_unit": "m"}, unit="ft")
    assert height_error(site) < 1e-6
    assert warned(site, "declares feet, but is read in metres")


def test_declared_centimetres_are_read_and_millimetres_refused(tmp_path):
    assert height_error(with_dem(tmp_path, unit="cm", change=lambda heights: 100 * heights)) < 1e-6
    with pytest.raises(InputError, match="declares heights in mm"):
        with_dem(tmp_path, unit="mm")


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"change": lambda heights: heights / 0.3048}, "too high for that part of the world. Are they in feet?"),
        ({"crs": STATE_PLANE_FEET}, "too low for that part of the world. Are they in metres?"),
        ({"change": lambda heights: 300 + 15 * (heights - 300)}, "steeper than 35%"),
    ],
)
def test_an_implausible_unit_is_questioned(tmp_path, details, words):
    assert warned(with_dem(tmp_path, **details), words)


@pytest.mark.parametrize(
    ("level", "place", "words"),
    [
        (690, (-88.2, 40.1), "Are they in feet?"),
        (600, (-83.9, 41.3), "Are they in feet?"),
        (2100, (-88.2, 40.1), "must be in metres, feet or centimetres"),
        (600, (-96.3, 44.1), None),
        (100, (-88.2, 40.1), None),
    ],
    ids=["Illinois in feet", "Ohio's lake plain in feet", "decimetres", "Buffalo Ridge", "local benchmark"],
)
def test_a_level_is_questioned_only_if_it_points_to_another_unit(level, place, words):
    doubts = unit_doubts("dem.tif", Lie("m", level, 0.01, *place), assumed=True)
    assert [words in doubt for doubt in doubts] == ([True] if words else [])


@pytest.mark.parametrize(
    ("value", "declared"),
    [(-9999, -9999), (0, 0), (np.nan, None), (-9999, None), (0, None), (-99, None), (9999, None), (-3.4e38, None)],
)
def test_no_data_is_never_a_height(tmp_path, value, declared):
    site = with_dem(tmp_path, change=patched(slice(None), slice(50, None), value), nodata=declared)
    assert ground_at(site, 140, 100) == pytest.approx(plane(WEST + 140, SOUTH + 100))
    assert np.isnan(ground_at(site, [149, 190], [100, 100])).all()
    assert warned(site, "no heights for 26% of the field")
    assert warned(site, "taken as no-data") == (declared is None and not np.isnan(value))


@pytest.mark.parametrize(("filler", "declared"), [(0, None), (-9999, None), (-9999, -9999)])
def test_a_rim_that_was_resampled_together_with_no_data_is_no_height(tmp_path, filler, declared):
    def blended(heights):
        share = np.geomspace(1e-3, 0.9, len(heights))
        heights[:, 49], heights[:, 50:] = (1 - share) * heights[:, 49] + share * filler, filler
        return heights

    site = with_dem(tmp_path, change=blended, nodata=declared)
    assert np.isfinite(site.terrain.heights[:, :48]).all() and np.isnan(site.terrain.heights[:, 49:]).all()
    assert np.nanmin(site.terrain.heights) == pytest.approx(plane(WEST - 97.5, SOUTH - 97.5))
    assert warned(site, "resampled together with no-data")


def test_a_ditch_beside_no_data_stays(tmp_path):
    def ditched(heights):
        heights[:, 49], heights[:, 50:] = heights[:, 49] - 8, np.nan
        return heights

    assert np.isfinite(with_dem(tmp_path, change=ditched).terrain.heights[:, 49]).all()


def test_no_data_does_not_leak_into_resampled_heights(tmp_path):
    site = with_dem(tmp_path, crs="EPSG:4326", change=patched(slice(None), slice(50, None), -9999))
    assert np.nanmin(site.terrain.heights) > 296


@pytest.mark.parametrize(
    "change",
    [lambda heights: np.round(heights - 303, 1), lambda heights: 0 * heights, patched(40, slice(None), 300)],
    ids=["polder that crosses zero", "dead level at zero", "level ditch"],
)
def test_true_heights_are_not_taken_for_no_data(tmp_path, change):
    assert np.isfinite(with_dem(tmp_path, change=change).terrain.heights).all()


def test_zeros_beside_low_land_are_no_data(tmp_path):
    site = with_dem(tmp_path, change=lambda heights: patched(slice(None), slice(50, None), 0)(heights / 10 - 32))
    assert np.isnan(ground_at(site, 190, 100))


def test_a_small_hole_is_filled_and_a_large_one_is_not(tmp_path):
    small = with_dem(tmp_path, change=patched(slice(30, 33), slice(40, 44), np.nan))
    assert height_error(small) < 1e-6
    assert warned(small, "12 cells were filled")
    assert np.isnan(height_error(with_dem(tmp_path, change=patched(slice(30, 40), slice(40, 50), np.nan))))


def test_ground_beyond_the_dems_edge_is_unknown(tmp_path):
    site = with_dem(tmp_path, area=box(-100, -100, 100, 300), cells=(80, 40))
    assert np.isfinite(ground_at(site, 90, 100)) and np.isnan(ground_at(site, [110, 200], [100, 100])).all()


def test_a_dem_cut_exactly_to_the_field_covers_it(tmp_path):
    assert height_error(with_dem(tmp_path, area=FIELD, cells=(40, 40))) < 0.08  # Half a cell of slope at the corner.


def test_scale_and_offset_are_applied(tmp_path):
    site = with_dem(tmp_path, change=lambda z: np.round((z - 250) * 100), scaling=(0.01, 250), dtype="int16")
    assert height_error(site) <= 0.005
    assert not warned(site, "whole")


def test_whole_metres_cannot_be_graded(tmp_path):
    assert warned(with_dem(tmp_path, change=np.round, dtype="int16"), "CANNOT BE GRADED")


@pytest.mark.parametrize(
    "details",
    [
        {"cells": (200, 80)},
        {"turn": 30},
        {"transform": rasterio.Affine(5, 0, WEST - 100, 0, 5, SOUTH - 100)},
        {"cells": (1600, 1600)},
    ],
    ids=["oblong", "rotated", "south-up", "25 cm"],
)
def test_any_cells_give_the_same_ground(tmp_path, details):
    site = with_dem(tmp_path, **details)
    assert height_error(site) < 0.001
    assert site.terrain.cell >= 1
    assert np.ravel(site.terrain.gradient(WEST + 100, SOUTH + 100)) == pytest.approx([0.0103, 0.0207], abs=1e-5)


def test_a_vrt_of_two_tiles(tmp_path):
    sources = ""
    for at in (0, 1):
        write_dem(tmp_path / f"{at}.tif", area=box(200 * at - 100, -100, 200 * at + 100, 300), cells=(80, 40))
        sources += f"""<SimpleSource><SourceFilename relativeToVRT="1">{at}.tif</SourceFilename>
            <SrcRect xOff="0" yOff="0" xSize="40" ySize="80"/><DstRect xOff="{40 * at}" yOff="0" xSize="40" ySize="80"/>
            </SimpleSource>"""
    (tmp_path / "all.vrt").write_text(
        f"""<VRTDataset rasterXSize="80" rasterYSize="80"><SRS>{UTM}</SRS>
        <GeoTransform>{WEST - 100}, 5, 0, {SOUTH + 300}, 0, -5</GeoTransform>
        <VRTRasterBand dataType="Float64" band="1">{sources}</VRTRasterBand></VRTDataset>"""
    )
    assert height_error(site_from(tmp_path, dem=tmp_path / "all.vrt")) < 1e-6


class County:
    """100 km square, with the field in the middle. It counts the cells that are asked for."""

    name, path, cells_read = "county", None, 0

    def __init__(self, cell):
        self.cell, self.west, self.north = cell, WEST - 50_000, SOUTH + 50_000

    def header(self):
        size = round(100_000 / self.cell)
        return RasterHeader(size, size, (self.cell, 0, self.west, 0, -self.cell, self.north), CRS(UTM).to_wkt(), "m")

    def read(self, rows, columns):
        self.cells_read += len(rows) * len(columns)
        x, y = self.west + (np.array(columns) + 0.5) * self.cell, self.north - (np.array(rows) + 0.5) * self.cell
        return plane(x[None, :], y[:, None])


def test_only_the_window_of_a_county_is_read():
    county = County(5)
    terrain, _ = read_ground(county, Frame(CRS(UTM)), FIELD, TerrainReading(), margin=1000)
    assert county.cells_read == terrain.heights.size == (2200 / 5) ** 2


@pytest.mark.parametrize(("most", "cell"), [(160_000, 1), (30_000, 2)])
def test_the_margin_and_then_the_resolution_give_way_to_memory(monkeypatch, most, cell):
    monkeypatch.setattr(dem_grid, "MAX_TERRAIN_CELLS", most)
    terrain, _ = read_ground(County(1), Frame(CRS(UTM)), FIELD, TerrainReading(), margin=1000)
    assert terrain.cell == cell and terrain.heights.size <= 1.02 * most
    assert terrain.height(WEST + 77, SOUTH + 33) == pytest.approx(plane(WEST + 77, SOUTH + 33))


def test_too_many_cells_are_refused_before_any_is_read():
    county = County(0.001)
    with pytest.raises(InputError, match="cells under the field, but the limit is"):
        read_ground(county, Frame(CRS(UTM)), FIELD, TerrainReading())
    assert county.cells_read == 0


def test_a_known_frame_takes_a_dem_in_other_units(tmp_path):
    dem = open_raster(write_dem(tmp_path / "dem.tif", STATE_PLANE_FEET, change=lambda heights: heights / US_FOOT))
    terrain, _ = read_ground(dem, Frame(CRS(UTM), "m"), FIELD, TerrainReading())
    assert terrain.height(WEST + 50, SOUTH + 70) == pytest.approx(plane(WEST + 50, SOUTH + 70), abs=0.001)


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"stated_crs": None}, r"The DEM dem.tif has no coordinate system"),
        ({"area": box(5000, 0, 5400, 400)}, r"dem.tif does not reach the field: it lies at longitude -93\.6"),
        ({"change": lambda heights: heights * np.nan}, "only no-data in the field"),
        ({"stated_crs": "EPSG:4326"}, "said to be in degrees"),
    ],
)
def test_an_unusable_dem_is_named(tmp_path, details, message):
    with pytest.raises(InputError, match=message):
        with_dem(tmp_path, **details)


@pytest.mark.parametrize("kept_bytes", [0, 30, 3000])
def test_a_broken_file_is_named(tmp_path, kept_bytes):
    dem = write_dem(tmp_path / "dem.tif")
    dem.write_bytes(dem.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=r"dem\.tif cannot be read as a raster"):
        site_from(tmp_path, dem=dem)


def test_a_crs_that_kept_only_its_name_is_looked_up():
    local = 'LOCAL_CS["{}",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
    krovak = known_crs(local.format("S-JTSK_Krovak_East_North"), "The DEM")
    assert design_crs(krovak, -713_000, -1_060_000, "The DEM").to_epsg() == 5514
    feet = 'VERT_CS["Height",VERT_DATUM["Any",2005],UNIT["foot",0.3048],AXIS["Up",UP]]'
    both = known_crs(f'COMPD_CS["Both",{local.format("S-JTSK_Krovak_East_North")},{feet}]', "The DEM")
    assert both.is_projected and both.axis_info[2].unit_conversion_factor == 0.3048
    with pytest.raises(InputError, match="The DEM has no coordinate system"):
        known_crs(local.format("Local"), "The DEM")


@pytest.mark.parametrize(
    ("epsg", "x", "y", "chosen"),
    [(28992, 155e3, 463e3, 28992), (4326, 145.2, -37.1, 32755), (3857, 3.6e6, 1e4, 32636), (5513, 106e4, 713e3, 32633)],
)
def test_the_design_is_in_a_crs_that_is_true_to_scale(epsg, x, y, chosen):
    assert design_crs(CRS.from_epsg(epsg), x, y, "The field").to_epsg() == chosen


@pytest.mark.parametrize("filler", [np.nan, 0, -9999])
def test_thin_seams_between_tiles_are_closed(tmp_path, filler):
    def seamed(heights):
        heights[:, 40], heights[30:32] = filler, filler
        return heights

    site = site_from(tmp_path, dem=write_dem(tmp_path / "dem.tif", change=seamed, unit="metre"))
    assert height_error(site) < 1e-6 and warned(site, "seams")


@pytest.mark.parametrize("lower", [0, 60, 5])  # Beyond what feet can be, within that, and across its limit.
def test_centimetres_stop_the_run_until_they_are_named(tmp_path, lower):
    def in_cm(heights):
        heights = np.round((heights - lower + 2) * 100)
        heights[:3] = -9999
        return heights

    dem = write_dem(tmp_path / "dem.tif", change=in_cm, dtype="int32")
    for unit in ("auto", "ft"):
        with pytest.raises(InputError, match=r"centimetres\? The field then lies at (305|245|29[89])"):
            site_from(tmp_path, {"z_unit": unit}, dem=dem)
    site = site_from(tmp_path, {"z_unit": "cm"}, dem=dem)
    assert ground_at(site, [0], [0]) == pytest.approx([302 - lower], abs=0.01) and not warned(site, "whole")


@pytest.mark.parametrize(("units", "size"), [("metric", "30 m"), ("us", "98 ft")])
def test_a_coarse_dem_is_warned_of_in_the_users_units(units, size):
    _, warnings = read_ground(County(30), Frame(CRS(UTM)), FIELD, TerrainReading(), units=units)
    assert any(f"has cells of {size}" in warning for warning in warnings)
