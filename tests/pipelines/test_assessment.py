"""A drawn plan on level land, from the rain to the outfall: its sizes, its figures and its verdict."""

import geopandas
import pytest
import rasterio
import shapely
from fielddrain.core import api
from fielddrain.core.plan.verdict import UNKNOWN, verdict_on
from fielddrain.core.readers.plans.design_file import read_design
from support.generated import placed, write_field

WIDTH, LENGTH, GROUND = 120, 200, 100.0137
RAIN_LPS = 0.007 * WIDTH * LENGTH / 86.4
FIELD = shapely.box(0, 0, WIDTH, LENGTH)


class Polder:
    def __init__(self, folder):
        self.folder = folder
        write_field(folder, lambda x, y: 0 * x, FIELD, [(FIELD, {"K": 1.0, "barrier_depth": 4})], [(0, 9, 2)])
        self.crs = geopandas.read_file(folder / "outlets.gpkg").crs
        self.dem = folder / "dem.tif"

    def layer(self, shapes, **columns):
        return geopandas.GeoDataFrame(columns, geometry=[placed(shape) for shape in shapes], crs=self.crs)

    def ditch(self, level):
        return self.layer([shapely.LineString([(-3, -5), (-3, LENGTH + 5)])], water_level=[level])

    def graded(self, name, size=None, **more):
        laterals = [shapely.LineString([(x, LENGTH - 4), (x, 9)]) for x in (15, 45, 75, 105)]
        main = shapely.LineString([(105, 9), (0, 9)])
        lines = self.layer([main, *laterals], kind=["main", *["lateral"] * 4], size=[size, *[None] * 4])
        given = {"soils": self.folder / "soils.gpkg", "outlets": self.folder / "outlets.gpkg"} | more
        return api.run("regrade", lines=lines, dem=self.dem, out=self.folder / name, **given)

    def verdict(self, name):
        return verdict_on(read_design(self.folder / name))


@pytest.fixture(scope="module")
def polder(tmp_path_factory):
    return Polder(tmp_path_factory.mktemp("polder"))


@pytest.fixture(scope="module")
def plain(polder):
    return polder.graded("plain.gpkg")


def test_all_the_rain_leaves_by_the_pipes_and_all_the_land_is_gained(polder, plain):
    assert plain.summary["outflow_lps"] == pytest.approx(RAIN_LPS, rel=0.02)
    assert plain.summary["dried_ha"] + plain.summary["wet_ha"] == pytest.approx(WIDTH * LENGTH / 1e4, rel=0.02)
    verdict = polder.verdict("plain.gpkg")
    assert verdict.headline == plain.lines[0] == "Dry: 100% of the field, against 0% with no new pipes."
    assert verdict.warnings == ()


def test_a_pump_and_its_main_are_sized_for_the_seepage_from_a_high_ditch(polder):
    outlet = polder.layer([shapely.Point(0, 9)], invert=[GROUND + 0.5])
    report = polder.graded("pumped.gpkg", ditches=polder.ditch(GROUND), outlets=outlet, pumps="where_needed")
    (pump,) = (each for each in report.summary["structures"] if each["kind"] == "lift_station")
    assert report.summary["outflow_lps"] > 1.2 * RAIN_LPS
    assert pump["flow_lps"] == pytest.approx(report.summary["outflow_lps"], rel=0.02)
    assert polder.verdict("pumped.gpkg").warnings == ()


def test_a_drowned_outlet_stands_beside_the_verdict(polder, plain):
    given = {"design": polder.folder / "plain.gpkg", "dem": polder.dem, "ditches": polder.ditch(GROUND - 0.4)}
    report = api.run("regrade", out=polder.folder / "drowned.gpkg", **given)
    warnings = polder.verdict("drowned.gpkg").warnings
    assert report.summary["dry_pct"] == 0
    assert any("UNDER WATER" in text for text in warnings) and any("runs full" in text for text in warnings)
    assert [line.strip(" !") for line in report.lines[1 : 1 + len(warnings)]] == list(warnings)
    assert set(warnings) <= set(report.warnings)


def test_a_typed_size_is_kept_and_its_effect_is_shown(polder):
    report = polder.graded("small.gpkg", size="100 mm", q=25)
    design = read_design(polder.folder / "small.gpkg")
    mains = [pipe for pipe in design.network.pipes if pipe.kind == "main"]
    assert {pipe.size.name for pipe in mains} == {"100 mm"}
    assert report.summary["problems"]
    assert max(design.pipe_water[pipe.id].levels[0, 1] - pipe.vertices[0, 2] for pipe in mains) > 0.1


def test_a_typed_spacing_is_warned_of_only_if_the_soil_needs_less(polder):
    for spacing, warned in ((30, False), (80, True)):
        polder.graded("typed.gpkg", fixed_spacing=spacing)
        assert any("is too wide" in text for text in polder.verdict("typed.gpkg").warnings) is warned


def test_without_soils_dryness_is_unknown(polder):
    report = polder.graded("unknown.gpkg", soils=None, boundary=polder.layer([FIELD]), fixed_spacing=30)
    assert report.lines[0] == UNKNOWN
    assert report.summary["dried_ha"] is report.summary["outflow_lps"] is None


def test_the_map_shows_a_heavier_rain_and_a_higher_ditch(polder, plain):
    def mapped(**settings):
        outputs = {"out": polder.folder / "depth.tif", "full_pipes": polder.folder / "full.gpkg"}
        summary = api.run("watertable", design=polder.folder / "plain.gpkg", dem=polder.dem, **outputs, **settings)
        assert geopandas.read_file(outputs["full_pipes"]).length.sum() == pytest.approx(
            summary.summary["full_pipe_m"], abs=0.1
        )
        return summary.summary

    usual = mapped()
    assert (usual["full_pipes"], usual["outflow_lps"]) == ([], plain.summary["outflow_lps"])
    assert mapped(map_recharge=25)["full_pipe_m"] > 10
    flooded = mapped(water_rise=2.0)
    assert flooded["full_pipe_m"] == pytest.approx(plain.summary["pipe_m"], abs=1)
    with rasterio.open(polder.folder / "depth.tif") as raster:
        assert raster.read(1, masked=True).max() <= 0.3  # The outlet is 2 m deep, and had its freeboard of 0.3 m.
