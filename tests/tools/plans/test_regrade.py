import shutil

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from geopandas import GeoDataFrame
from support.drains import depths
from support.files import write_layer
from support.generated import placed as on_the_field
from support.generated import write_field
from support.outside import inspected, site_inputs

WEST, SOUTH = 500_000.0, 4_500_000.0
MAIN = [(10, 150), (10, 0)]
COMB = [MAIN, *([(195, y), (10, y)] for y in (30, 60, 90, 120))]


def run(name, out, settings=None, **inputs):
    tool = load_tool(name)
    return run_tool(tool, inputs, tool.options(**(settings or {})), {"out": out})


def placed(shape, unit=1.0):
    return shapely.transform(shape, lambda points: (points + np.array([WEST, SOUTH])) / unit)


def write_site(folder, crs="EPSG:32616", unit=1.0):
    """200 by 160 m of rolling ground that rises to the north-east. `unit` is that of the map and the heights."""
    x, y = np.meshgrid(np.arange(-38, 240, 4.0), np.arange(198, -40, -4.0))
    heights = (100 + 0.008 * x + 0.006 * y + 0.25 * np.sin(x / 20) * np.sin(y / 30)) / unit
    corner = rasterio.transform.from_origin((WEST - 40) / unit, (SOUTH + 200) / unit, 4 / unit, 4 / unit)
    with rasterio.open(folder / "dem.tif", "w", "GTiff", *x.shape[::-1], 1, crs, corner, "float64") as dem:
        dem.write(heights, 1)
    for name, shape, columns in (
        ("soils", shapely.box(0, 0, 200, 160), {"K": [0.8], "barrier_depth": [3.0], "f": [0.05]}),
        ("boundary", shapely.box(0, 0, 200, 160), {}),
        ("outlets", shapely.Point(10, 0), {"invert": [98.2 / unit]}),
    ):
        GeoDataFrame(columns, geometry=[placed(shape, unit)], crs=crs).to_file(folder / f"{name}.gpkg")
    return {"dem": folder / "dem.tif", "soils": folder / "soils.gpkg", "outlets": folder / "outlets.gpkg"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("site"))


def draw(path, lines, layer=None, **columns):
    shapes = [placed(shapely.LineString(line) if isinstance(line, list) else line) for line in lines]
    GeoDataFrame(columns, geometry=shapes, crs="EPSG:32616").to_file(path, layer=layer)
    return path


def graded(folder, site, lines, settings=None, **columns):
    report = run("regrade", folder / "out.gpkg", settings, lines=draw(folder / "in.gpkg", lines, **columns), **site)
    return read_design(folder / "out.gpkg"), report


@pytest.fixture(scope="module")
def comb_file(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("comb")
    graded(folder, site, COMB, {"min_grade": 0.15})
    return folder / "out.gpkg"


def regraded(folder, site, source, layer=None, edit=None, settings=None, **inputs):
    shutil.copy(source, folder / "edited.gpkg")
    if layer:
        edit(pyogrio.read_dataframe(source, layer=layer)).to_file(folder / "edited.gpkg", layer=layer)
    report = run("regrade", folder / "new.gpkg", settings, design=folder / "edited.gpkg", dem=site["dem"], **inputs)
    return read_design(folder / "new.gpkg"), report


@pytest.mark.parametrize(("crs", "unit"), [("EPSG:32616", 1.0), ("EPSG:32166", 1200 / 3937)])
def test_an_unedited_design_comes_back_the_same(tmp_path, crs, unit):
    site = write_site(tmp_path, crs, unit)
    first = run("design", tmp_path / "design.gpkg", {"q": 25, "units": "us"}, **site)
    before = read_design(tmp_path / "design.gpkg")
    after, second = regraded(tmp_path, site, tmp_path / "design.gpkg")
    assert len(before.network.pipes) > 10 and second.summary == first.summary
    for old, new in zip(before.network.pipes, after.network.pipes, strict=True):
        assert (new.id, new.drains_to, new.size) == (old.id, old.drains_to, old.size)
        assert new.vertices == pytest.approx(old.vertices, abs=1e-6)
    pd.testing.assert_frame_equal(after.site.soils.to_wkb(), before.site.soils.to_wkb())


def test_rough_lines_become_a_design_that_the_other_tools_take(tmp_path, site):
    parts = shapely.MultiLineString([[(195, 90), (10, 90)], [(195, 120), (100, 120)], [(10, 120), (100, 120)]])
    lines = [[(10.5, 0.8), (10, 150)], [(11.5, 30), (195, 30)], [(195, 60), (195, 60), (9, 60)], parts]
    design, report = graded(tmp_path, site, [*lines, lines[1][::-1], [(50, 50), (50, 50)]])
    assert [(pipe.id, pipe.drains_to) for pipe in design.network.pipes] == [
        ("M1", "O1"),
        *((f"L{number}", "M1") for number in (1, 2, 3, 4)),
    ]
    assert report.summary["problems"] == 0
    for words in ("moved onto it: feature 1", "a pipe for each part: feature 4", "Copies", "any length"):
        assert any(words in warning for warning in report.warnings)
    run("watertable", tmp_path / "depth.tif", design=tmp_path / "out.gpkg", dem=site["dem"])
    run("export", tmp_path / "package", design=tmp_path / "out.gpkg")
    assert any((tmp_path / "package").iterdir())


def test_an_independent_inspector_passes_drawn_lines(site, comb_file):
    assert inspected(site["dem"].parent, comb_file)["faults"] == 0


def test_a_gap_and_a_crossing_are_marked_and_no_line_is_lost(tmp_path, site):
    lines = [*COMB, [(195, 145), (17, 145)], [(150, 70), (10, 45)]]
    design, report = graded(tmp_path, site, lines)
    gap, crossing = design.network.problems
    assert (gap.rule, gap.x - WEST, gap.y - SOUTH) == ("connection", 17, 145) and "7.0 m" in gap.reason
    assert (crossing.rule, crossing.x - WEST, crossing.y - SOUTH) == ("crossing", pytest.approx(94), pytest.approx(60))
    assert report.summary["pipe_m"] == pytest.approx(sum(shapely.LineString(line).length for line in lines), abs=0.1)
    assert any("DO NOT BUILD" in warning for warning in report.warnings)
    assert not any(land.area.intersects(placed(shapely.Point(100, 30))) for land in design.undrained)
    assert any(land.area.intersects(placed(shapely.Point(100, 146))) for land in design.undrained)
    run("watertable", tmp_path / "depth.tif", design=tmp_path / "out.gpkg", dem=site["dem"])


def test_an_outlet_that_no_line_reaches_is_kept(tmp_path, site):
    design, report = graded(tmp_path, site, [[(10, 150), (10, 8)], *COMB[1:]])
    assert [(outlet.id, outlet.flow_lps) for outlet in design.network.outlets] == [("O1", 0)]
    assert [(problem.pipe, problem.rule) for problem in design.network.problems] == [("M1", "connection")]
    assert report.summary["served_ha"] == 0


def test_kinds_and_intercepted_flow_come_from_columns(tmp_path, site):
    columns = {"kind": ["Main", "Interceptor"], "intercepted_lps": [None, 1.5]}
    design, _ = graded(tmp_path, site, [MAIN, [(195, 150), (10, 150)]], {"interceptor_depth": 1.6}, **columns)
    main, interceptor = design.network.pipes
    assert (interceptor.id, interceptor.intercepted_lps) == ("I1", pytest.approx(1.5))
    assert main.flow_lps > 1.5 and depths(interceptor).min() > 1.58


def test_a_file_of_plain_layers_serves_in_place_of_a_design(tmp_path, site):
    draw(tmp_path / "plain.gpkg", COMB[:2], layer="Mains")
    draw(tmp_path / "plain.gpkg", COMB[2:], layer="laterals")
    report = run("regrade", tmp_path / "out.gpkg", design=tmp_path / "plain.gpkg", **site)
    assert [(row["kind"], row["count"]) for row in report.summary["pipes"]] == [("lateral", 3), ("main", 2)]


def test_edited_pipes_keep_their_ids_and_notes_and_new_ones_get_their_own(tmp_path, site, comb_file):
    def edit(laterals):
        laterals.loc[2, "note"] = "Mind the cable"
        copy = laterals.iloc[[3]].set_geometry(laterals.geometry.iloc[[3]].translate(0, 20))
        return pd.concat([laterals.iloc[1:], copy], ignore_index=True)

    design, _ = regraded(tmp_path, site, comb_file, "laterals", edit)
    laterals = {pipe.id: (round(pipe.vertices[0, 1] - SOUTH), pipe.note) for pipe in design.network.pipes[1:]}
    assert laterals == {"L2": (60, ""), "L3": (90, "Mind the cable"), "L4": (120, ""), "L5": (140, "")}


def test_the_designs_settings_hold_unless_they_are_stated(tmp_path, site, comb_file):
    before = read_design(comb_file)
    design, _ = regraded(tmp_path, site, comb_file, settings={"drain_depth": 1.0, "pipe_sizes": "us"})
    assert (design.settings.min_grade, design.network.pipes[1].size.name) == (0.15, "4 in")
    assert depths(design.network.pipes[1]).min() == pytest.approx(1.05, abs=0.07)
    assert design.site.soils.spacing_m[0] < before.site.soils.spacing_m[0]


def test_an_edited_soil_takes_effect(tmp_path, site, comb_file):
    design, _ = regraded(tmp_path, site, comb_file, "soil_units", lambda soils: soils.assign(K=0.2))
    # Spacing goes nearly with the root of K.
    assert design.site.soils.spacing_m[0] / read_design(comb_file).site.soils.spacing_m[0] == pytest.approx(
        0.45, abs=0.05
    )


def test_an_outlet_that_was_raised_too_far_is_marked(tmp_path, site, comb_file):
    design, _ = regraded(tmp_path, site, comb_file, "outlets", lambda o: o.set_geometry(o.translate(zoff=1.5)))
    assert {problem.rule for problem in design.network.problems} == {"cover"}


def test_bad_input_is_refused_and_nothing_is_written(tmp_path, site, comb_file):
    lines, dem = draw(tmp_path / "lines.gpkg", COMB), site["dem"]
    for inputs, settings, message in (
        ({"dem": dem}, {}, "nothing to grade"),
        ({"dem": dem, "design": lines}, {}, "not a Field Drain design file.*Give soils and outlets"),
        ({"dem": dem, "design": comb_file}, {"z_unit": "ft"}, "Check the DEM's height unit"),
        ({**site, "lines": site["outlets"]}, {}, "holds points"),
        ({**site, "lines": draw(tmp_path / "far.gpkg", [[(0, 0), (9000, 0)]])}, {}, "8800 m beyond the field"),
        ({**site, "lines": draw(tmp_path / "kind.gpkg", [MAIN], kind=["ditch"])}, {}, "feature 1: kind is 'ditch'"),
    ):
        with pytest.raises(InputError, match=message):
            run("regrade", tmp_path / "out.gpkg", settings, **inputs)
    assert not (tmp_path / "out.gpkg").exists()


@pytest.fixture(scope="module")
def cut_off(tmp_path_factory):
    """A design with an own main that the layout cut off because it runs uphill."""
    folder = tmp_path_factory.mktemp("cut_off")
    write_field(
        folder, lambda x, y: -0.02 * np.maximum(y - 60, 0), shapely.box(0, 0, 240, 200), outlets=[(120, 0, 1.7)]
    )
    own = write_layer(folder / "own.gpkg", [on_the_field(shapely.LineString([(120, 0), (120, 195)]))])
    site = site_inputs(folder)
    return site, folder / "design.gpkg", run("design", folder / "design.gpkg", own_mains=own, **site)


def test_an_unedited_design_keeps_the_warnings_of_its_layout(tmp_path, cut_off):
    site, source, first = cut_off
    _, second = regraded(tmp_path, site, source)
    assert any(warning.startswith("Own main 1 is cut off") for warning in second.warnings)
    assert (second.warnings, second.summary) == (first.warnings, first.summary)


def test_an_edited_design_keeps_them_as_things_to_check(tmp_path, cut_off):
    site, source, _ = cut_off
    for _ in range(2):
        design, _ = regraded(tmp_path, site, source, "laterals", lambda laterals: laterals.iloc[1:])
        (warning,) = [warning for warning in design.warnings if "Own main" in warning]
        assert warning.startswith("From the first layout, so check that it still holds: Own main 1 is cut off")
        assert design.alternatives == ()
        source = (tmp_path / "new.gpkg").rename(tmp_path / "first.gpkg")


def test_a_design_without_pipes_comes_back_the_same(tmp_path):
    site = site_inputs(write_field(tmp_path, lambda x, y: 0.0, shapely.box(0, 0, 90, 90), outlets=[(0, 0, 0.3)]))
    first = run("design", tmp_path / "design.gpkg", **site)
    _, second = regraded(tmp_path, site, tmp_path / "design.gpkg")
    assert first.summary["pipe_m"] == 0 and (second.summary, second.warnings) == (first.summary, first.warnings)
    shallower, _ = regraded(tmp_path, site, tmp_path / "design.gpkg", settings={"drain_depth": 1.0})
    assert shallower.settings.drain_depth == 1.0 and shallower.network.pipes == ()
