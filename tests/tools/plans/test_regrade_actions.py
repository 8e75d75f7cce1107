"""What the panel does to a plan, from a command: filling, deleting, lengthening, splitting and typed values."""

import shutil

import numpy as np
import pyogrio
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from support.drains import depths, grades
from support.files import SOUTH, WEST, box, line, plane, point, write_dem, write_layer, write_soils

MAIN = line((10, 195), (10, 0))


def regrade(out, settings=None, **inputs):
    tool = load_tool("regrade")
    report = run_tool(tool, inputs, tool.options(**(settings or {})), {"out": out})
    return read_design(out), report


def heads(design):
    return {pipe.id: (pipe.vertices[0, :2] - (WEST, SOUTH)).round(1).tolist() for pipe in design.network.pipes[1:]}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return {
        "dem": write_dem(folder / "dem.tif", unit="metre"),
        "soils": write_soils(folder / "soils.gpkg"),
        "outlets": write_layer(folder / "outlets.gpkg", [point(10, 0)], invert=[plane(WEST + 10, SOUTH) - 2]),
    }


@pytest.fixture(scope="module")
def filled(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    areas = [box(0, 10, 150, 70), box(100, 100, 190, 190)]
    fill = write_layer(folder / "fill.gpkg", areas, bearing=[90, 0], spacing_ft=[20 / 0.3048, 50], name=["Low", "Top"])
    lines = write_layer(folder / "main.gpkg", [MAIN], kind=["main"])
    return folder / "plan.gpkg", *regrade(folder / "plan.gpkg", lines=lines, fill=fill, **site)


def test_an_area_is_filled_and_one_that_no_main_crosses_is_named(filled):
    _, design, report = filled
    assert sorted(heads(design).values()) == [[150, 20], [150, 40], [150, 60]]
    assert [(each["id"], each["bearing"], each["spacing_m"]) for each in report.summary["blocks"]] == [("Low", 90, 20)]
    assert report.lines[0] == "Block Low has 3 laterals, 420 m in all."
    assert any("area Top was NOT FILLED. No row meets" in warning for warning in design.warnings)


def test_rows_run_from_a_ditch_and_along_a_guide_with_no_line_drawn(tmp_path, site):
    ditch = write_layer(tmp_path / "ditch.gpkg", [line((0, -2), (200, -2))], water_level=[298.0])
    design, _ = regrade(
        tmp_path / "plan.gpkg",
        dem=site["dem"],
        soils=site["soils"],
        ditches=ditch,
        fill=write_layer(tmp_path / "fill.gpkg", [box(20, 0, 90, 150)], spacing=[25]),
        guides=write_layer(tmp_path / "guide.gpkg", [line((5, 20), (5, 60))]),
    )
    assert sorted(outlet.x - WEST for outlet in design.network.outlets) == pytest.approx([30, 55, 80])
    assert design.network.problems == ()


def test_laterals_are_deleted_and_trimmed_by_id_and_a_block_is_split(tmp_path, site, filled):
    path, before, _ = filled
    by_row = {north: name for name, (_, north) in heads(before).items()}
    edits = {"delete": by_row[40], "lengthen": f"{by_row[20]}, {by_row[60]}", "lengthen_by": -50}
    split = write_layer(tmp_path / "split.gpkg", [line((0, 50), (99, 50))])
    design, _ = regrade(tmp_path / "plan.gpkg", edits, design=path, dem=site["dem"], split=split)
    assert heads(design) == {by_row[20]: [100, 20], by_row[60]: [100, 60]}
    assert [pipe.block for pipe in design.network.pipes] == ["", "Low", "B1"]


def test_typed_values_on_plain_lines_are_kept_also_when_regraded(tmp_path, site):
    lines = write_layer(
        tmp_path / "lines.gpkg",
        [MAIN, line((150, 50), (10, 50)), line((150, 90), (10, 90))],
        size=["250mm", "125", None],
        fixed_depth_ft=[None, 3.0, None],
        fixed_grade_pct=[None, None, 0.8],
    )
    regrade(tmp_path / "first.gpkg", lines=lines, **site)
    design, _ = regrade(tmp_path / "second.gpkg", {"q": 9}, design=tmp_path / "first.gpkg", dem=site["dem"])
    main, shallow, even = design.network.pipes
    assert [main.size.name, shallow.size.name, even.size.name] == ["250 mm", "125 mm", "100 mm"]
    assert depths(shallow) - shallow.size.inside_mm / 2000 == pytest.approx(0.9144, abs=0.02)
    assert grades(even) == pytest.approx(0.008, rel=1e-3)


def test_a_size_typed_into_a_design_is_kept_until_it_is_emptied(tmp_path, site, filled):
    def retyped(source, name, size):
        path = shutil.copy(source, tmp_path / "edited.gpkg")
        pyogrio.read_dataframe(path, layer="mains").assign(size=size).to_file(path, layer="mains")
        return regrade(tmp_path / name, design=path, dem=site["dem"])[0].network.pipes[0]

    free = filled[1].network.pipes[0].size
    assert retyped(filled[0], "typed.gpkg", "200 mm").size.name == "200 mm" != free.name
    assert retyped(tmp_path / "typed.gpkg", "again.gpkg", "250 mm").fixed.size == "250 mm"
    assert retyped(tmp_path / "typed.gpkg", "freed.gpkg", "").size == free


def test_a_typed_size_that_is_too_small_is_kept_as_a_problem(tmp_path, site):
    lines = write_layer(tmp_path / "main.gpkg", [MAIN], kind=["main"], size=["65 mm"])
    fill = write_layer(tmp_path / "fill.gpkg", [box(0, 0, 200, 200)], bearing=[90], spacing=[20])
    design, _ = regrade(tmp_path / "plan.gpkg", lines=lines, fill=fill, **site)
    assert design.network.pipes[0].size.name == "65 mm"
    assert "capacity" in {problem.rule for problem in design.network.problems}
    assert np.isclose(sum(pipe.length for pipe in design.network.pipes if pipe.block), 1870, atol=40)


def test_the_rules_of_the_trade_are_advice_and_no_problem(tmp_path, site):
    lines = write_layer(tmp_path / "lines.gpkg", [MAIN, line((30, 50), (10, 50))], kind=["main", "lateral"])
    design, report = regrade(tmp_path / "plan.gpkg", lines=lines, **site)
    assert ("L1", "stub") in [(each.pipe, each.rule) for each in design.network.advice]
    assert report.summary["problems"] == 0 and any("short lateral (1)" in text for text in report.lines)


def test_a_keep_out_across_a_main_is_a_problem_in_the_file(tmp_path, site, filled):
    gas = write_layer(tmp_path / "gas.gpkg", [line((0, 100), (40, 100))])
    design, report = regrade(tmp_path / "plan.gpkg", design=filled[0], dem=site["dem"], exclude=gas)
    assert [(each.pipe, each.rule) for each in design.network.problems] == [("M1", "kept out")]
    assert design.site.keep_out.contains(point(10, 100)) and report.summary["changed_inputs"] == ["exclude"]


def test_bad_edits_are_refused_and_nothing_is_written(tmp_path, site, filled):
    def layer(shape, **columns):
        return write_layer(tmp_path / f"{'_'.join(columns) or 'plain'}.gpkg", [shape], **columns)

    square = box(0, 100, 90, 190)
    for inputs, settings, message in (
        ({"fill": layer(square, bearing=[90])}, {}, "area B1 has no spacing"),
        ({"fill": layer(square, spacing=[20])}, {}, "area B1 has no bearing"),
        ({"guides": layer(MAIN)}, {}, "no areas to fill"),
        ({"lines": layer(line((90, 150), (10, 150)), size=["7 in"])}, {}, "feature 1 of .*'7 in'.*100 mm"),
        ({}, {"delete": "L77"}, "no pipe L77"),
        ({}, {"lengthen_by": 5}, "no laterals to lengthen"),
    ):
        with pytest.raises(InputError, match=message):
            regrade(tmp_path / "out.gpkg", settings, design=filled[0], dem=site["dem"], **inputs)
    assert not (tmp_path / "out.gpkg").exists()
