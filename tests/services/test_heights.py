import numpy as np
import pytest
import rasterio
from fielddrain.core.errors import FieldDrainError, InputError
from fielddrain.core.readers.terrain.dem import UPSLOPE_MARGIN
from fielddrain.core.services import heights
from fielddrain.core.services.catalogue import SERVICES, covering
from support import files, stand_in
from support.fetching import FENS, FLEVOLAND, IOWA, farm, fetch, ground_error, names_in
from support.files import warned
from support.stand_in import Reply


@pytest.mark.parametrize(
    ("boundary", "epsg", "credit"),
    [
        (IOWA, 26915, "USGS 3DEP, 1 m, surveyed 2020 to 2021, metres above NAVD88. Public domain."),
        (FLEVOLAND, 28992, "AHN, 0.5 m, surveyed 2020 to 2022, metres above NAP. CC0."),
        (FENS, 27700, "Open Government Licence"),
    ],
)
def test_each_countrys_heights_are_true_to_a_millimetre_and_say_what_they_are(server, tmp_path, boundary, epsg, credit):
    report = fetch(tmp_path, "dem", boundary)
    assert np.nanmax(np.abs(ground_error(tmp_path / "dem.tif"))) < 0.001
    with rasterio.open(tmp_path / "dem.tif") as dem:
        assert (dem.crs.to_epsg(), dem.units, dem.res) == (epsg, ("metre",), (2, 2))
        assert credit in dem.tags()["TIFFTAG_COPYRIGHT"] and credit in report.lines[0]
    assert not report.warnings and report.summary["dem"]["missing_pct"] == 0


def test_a_dem_in_tiles_equals_one_fetched_whole(server, tmp_path, monkeypatch):
    for tile in (100.0, 1000.0):
        monkeypatch.setattr(heights, "TILE", tile)
        fetch(tmp_path / str(tile), "dem", farm((11, 11, 189, 189)))
    assert server.count("image") == 16 + 1
    with rasterio.open(tmp_path / "100.0/dem.tif") as tiled, rasterio.open(tmp_path / "1000.0/dem.tif") as whole:
        assert tiled.transform == whole.transform and np.abs(tiled.read(1) - whole.read(1)).max() < 0.001
    assert np.abs(ground_error(tmp_path / "100.0/dem.tif")).max() < 0.001


def test_the_dem_takes_in_all_the_land_that_a_design_looks_at(server, tmp_path, monkeypatch):
    monkeypatch.setattr(heights, "UPSLOPE_MARGIN", UPSLOPE_MARGIN)
    fetch(tmp_path, "dem")
    with rasterio.open(tmp_path / "dem.tif") as dem:
        rim = files.FIELD.buffer(UPSLOPE_MARGIN - 3).exterior.coords
        assert [height for (height,) in dem.sample(rim)] == pytest.approx(stand_in.ground(*np.array(rim).T), abs=0.05)


@pytest.mark.parametrize(("overhang", "columns"), [(0.0, 2000), (0.5, 1001), (3.0, 503)])
def test_a_reply_on_the_servers_own_grid_is_not_shifted(server, tmp_path, overhang, columns):
    def on_its_own_grid(_, fields):
        edges = np.array(stand_in._subset(fields, "x", "y")) + overhang * np.array([-1, -1, 1, 1])
        return Reply(server.raster(*edges, columns))

    server.mishaps["ahn"] = on_its_own_grid
    fetch(tmp_path, "dem", FLEVOLAND)
    assert np.abs(ground_error(tmp_path / "dem.tif")).max() < 0.001


@pytest.mark.parametrize(("boundary", "filler"), [(IOWA, 0.0), (FLEVOLAND, 3.4e38), (FENS, -3.4e38), (FENS, 0.0)])
def test_what_stands_for_no_height_is_left_empty_and_never_blended(server, tmp_path, boundary, filler):
    server.ground = lambda x, y: np.where(x % 100 < 25, filler, stand_in.ground(x, y))
    report = fetch(tmp_path, "dem", boundary)
    assert np.nanmax(np.abs(ground_error(tmp_path / "dem.tif"))) < 0.02
    assert report.summary["dem"]["missing_pct"] == pytest.approx(25, abs=3) and warned(report, "has no heights for 2")


def test_a_polder_may_pass_through_zero(server, tmp_path):
    server.ground = lambda x, y: (x % 200 - 101) / 100
    assert fetch(tmp_path, "dem", FLEVOLAND).summary["dem"]["missing_pct"] == 0


def test_zeros_outside_the_coverage_are_no_dem(server, tmp_path):
    server.ground = lambda x, y: 0.0
    with pytest.raises(FieldDrainError, match="USGS 3DEP has no heights for this land: it lies outside the coverage"):
        fetch(tmp_path, "dem", farm((550, 0, 590, 40)))
    assert not names_in(tmp_path) and len(server.asked) == 1


def test_land_beyond_the_edge_of_a_coverage_is_left_empty(server, tmp_path, monkeypatch):
    monkeypatch.setattr(heights, "UPSLOPE_MARGIN", 600.0)
    outside = Reply(
        b'<ows:ExceptionReport><ows:Exception exceptionCode="InvalidSubsetting"/></ows:ExceptionReport>', 404
    )
    server.mishaps["ahn"] = lambda *_: outside if len(server.asked) > 2 else None
    report = fetch(tmp_path, "dem", FLEVOLAND)
    assert report.summary["dem"]["missing_pct"] == 0 and "round the fields have no heights" in report.lines[2]
    assert np.isnan(ground_error(tmp_path / "dem.tif")).any()


def test_one_field_without_lidar_is_warned_of_and_the_land_between_is_not_fetched(server, tmp_path):
    def coarser_in_the_east(*_):
        server.surveys = server.surveys[-1:]

    server.mishaps["catalogue"] = coarser_in_the_east
    report = fetch(tmp_path, "dem", farm((0, 0, 200, 200), (17_000, 0, 17_200, 200)))
    assert warned(report, "part of this land is only 10 m") and warned(report, "TOO COARSE TO GRADE")
    assert (
        "1 to 10 m, too coarse to grade from, surveyed 1948 to 2021" in report.lines[0] and server.count("image") == 2
    )
    error = ground_error(tmp_path / "dem.tif")
    assert np.abs(error[:, np.r_[:200, -200:0]]).max() < 0.001 and np.isnan(error[:, 4000]).all()


def test_a_design_hears_that_its_fine_cells_came_from_a_coarse_survey(server, tmp_path):
    server.surveys = server.surveys[-1:]
    fetch(tmp_path, "dem")
    assert warned(files.site_from(tmp_path, dem=tmp_path / "dem.tif"), "TOO COARSE TO GRADE")


def test_an_old_survey_is_warned_of(server, tmp_path):
    server.surveys = [(1, 20040101, "20050101")]
    assert warned(fetch(tmp_path, "dem"), "date from 2005 or before")


def test_without_its_catalogue_the_heights_come_with_a_doubt_which_the_next_run_settles(server, tmp_path):
    server.mishaps["catalogue"] = Reply(b'{"error": {"code": 400, "message": "Unable to complete operation."}}')
    report = fetch(tmp_path, "dem")
    assert warned(report, "may be too coarse") and warned(report, "Unable to complete operation")
    server.mishaps.clear()
    assert not fetch(tmp_path, "dem").warnings and server.count("image") == 1


@pytest.mark.parametrize(
    ("boxes", "words"),
    [
        ([(0, 0, 8000, 8000)], "covers 6,4.. ha, but the limit is 5,000"),
        ([(0, 0, 100, 100), (50_000, 0, 50_100, 100)], "the limit is 40,000"),
        ([(x, y, x + 100, y + 100) for x in range(550, 39_000, 3000) for y in range(450, 39_000, 3000)], "676 tiles"),
    ],
)
def test_too_much_land_is_refused_before_anything_is_asked(server, tmp_path, boxes, words):
    with pytest.raises(InputError, match=f"{words}.*Fetch for fewer fields"):
        fetch(tmp_path / "data", boundary=farm(*boxes))
    assert not server.asked and not names_in(tmp_path)


PLACES = {
    "USGS 3DEP": {
        "Pembina": (-97.24, 48.97), "Lynden": (-122.45, 48.95), "Port Huron": (-82.43, 42.97),
        "Detroit": (-83.05, 42.33), "Monroe": (-83.4, 41.92), "Lewiston": (-79.04, 43.17), "Massena": (-74.89, 44.93),
        "Fort Kent": (-68.59, 47.26), "Houlton": (-67.84, 46.13), "Brownsville": (-97.5, 25.9),
        "El Paso": (-106.49, 31.76), "Calexico": (-115.5, 32.68), "Homestead": (-80.48, 25.47),
        "Manteo": (-75.68, 35.91), "Salinas": (-121.66, 36.68), "Palmer": (-149.11, 61.6), "Hilo": (-155.09, 19.72),
        "Ponce": (-66.61, 18.01), "Sault Ste. Marie": (-84.35, 46.49),
    },
    "AHN": {
        "Sluis": (3.39, 51.31), "Hulst": (4.05, 51.28), "Vaals": (6.02, 50.77), "Venlo": (6.17, 51.37),
        "Winterswijk": (6.72, 51.97), "Bourtange": (7.19, 53.01), "Den Burg": (4.8, 53.05), "Budel": (5.57, 51.27),
    },
    "Environment Agency LIDAR": {
        "Berwick": (-2.0, 55.77), "Longtown": (-2.97, 55.01), "Oswestry": (-3.05, 52.86), "Kington": (-3.03, 52.2),
        "Penzance": (-5.54, 50.12), "Lowestoft": (1.75, 52.48), "Margate": (1.39, 51.39), "Whitby": (-0.62, 54.49),
        "Ventnor": (-1.21, 50.6), "Minehead": (-3.48, 51.2),
    },
    None: {
        "Chatham, Ontario": (-82.19, 42.4), "Winnipeg": (-97.14, 49.9), "Monterrey": (-100.3, 25.7),
        "Ghent": (3.72, 51.05), "Antwerp": (4.4, 51.22), "Krefeld": (6.56, 51.33), "Cardiff": (-3.18, 51.48),
        "Dumfries": (-3.6, 55.07), "Calais": (1.86, 50.95), "Dublin": (-6.26, 53.35),
    },
}  # fmt: skip


@pytest.mark.parametrize("name", PLACES)
def test_towns_near_the_borders_get_their_own_countrys_service(name):
    chosen = {town: [service.name for service in covering(SERVICES["dem"], *at)] for town, at in PLACES[name].items()}
    assert chosen == dict.fromkeys(PLACES[name], [name] if name else [])
