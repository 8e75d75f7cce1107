"""Drawing a plan by hand in the real QGIS desktop. drawing_tour.py has the clicks."""

import re
from itertools import pairwise

import numpy as np
import pytest
import shapely
from fielddrain.core.readers.plans.design_file import read_design
from support import files
from support.tours import run_tour

FOOT, ACRE = 0.3048, 4046.8564224
PIXEL = 0.45  # metres, at most
TASK_COMPLETE = 3


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("drawing")


@pytest.fixture(scope="module")
def seen(folder):
    files.write_dem(folder / "dem.tif", unit="metre", area=files.box(-30, -30, 190, 150), cells=(45, 55))
    files.write_soils(folder / "soils.gpkg", [files.box(0, 0, 160, 120)])
    return run_tour(folder, "plugin.drawing_tour", without=("rasterio",), seconds=900)


def lines(stage, prefix="", **wanted):
    return {
        name: shapely.LineString(pipe["xyz"])
        for name, pipe in stage["pipes"].items()
        if name.startswith(prefix) and all(pipe[key] == value for key, value in wanted.items())
    }


def long_rows(stage, block):
    """Those east of the main."""
    return [line for line in lines(stage, "L", block=block).values() if line.length > 50]


def figure(text, name):
    return float(re.search(rf"{name} ([\d.]+)", text)[1])


def test_the_ground_is_shown_and_an_outlet_is_asked_for(seen):
    assert seen["design in sight"] and seen["relief"]["Contours (ft)"] > 5
    assert "Click an outlet" in seen["no outlet"]


def test_the_pointer_gives_height_length_depth_grade_and_area(seen):
    text, faults = seen["in the field"]
    assert figure(text, "Ground") * FOOT == pytest.approx(files.plane(*files.point(10, 115).coords[0]), abs=0.02)
    assert figure(text, "Length") * FOOT == pytest.approx(np.hypot(9, 11) + 103, abs=3 * PIXEL)
    assert figure(text, "Depth") == pytest.approx(4.2, abs=0.3)  # 4 ft to the centre.
    assert figure(text, "grade") == pytest.approx(2.07, abs=0.15)  # That of the ground.
    assert "Drains into O1" in text and faults == 0
    assert seen["off the field"][1] > 0
    assert figure(seen["area"], "Area") * ACRE == pytest.approx(170 * 45, rel=0.03)


def test_a_main_snaps_to_its_outlet_and_is_graded_at_once(seen):
    (main,) = lines(seen["main"], to="O1").values()
    assert main.coords[-1][:2] == pytest.approx((1, 1), abs=PIXEL)
    assert (np.diff(shapely.get_coordinates(main, include_z=True)[:, 2]) < 0).all()
    assert seen["main"]["row"][0] == "…" and seen["main"]["row"][-1] == "0"  # The cost follows.


def test_areas_are_filled_at_exactly_the_typed_spacing(seen):
    north = np.array([[y for _, y, _ in row.coords] for row in long_rows(seen["first area"], "B1")], dtype=object)
    assert len(north) >= 3 and all(np.ptp(row) < 0.002 for row in north)
    assert np.diff(sorted(row[0] for row in north)) == pytest.approx(40 * FOOT, abs=0.002)
    rows = sorted(long_rows(seen["second area"], "B2"), key=lambda row: row.centroid.y)
    gaps = [one.distance(other) for one, other in pairwise(rows)]
    assert len(rows) >= 4 and gaps == pytest.approx([30 * FOOT] * len(gaps), abs=0.005)
    east, rise = np.subtract(rows[0].coords[0], rows[0].coords[-1])[:2]
    assert rise / east == pytest.approx(0.1, abs=0.01)  # With the line that was drawn.


def test_laterals_are_deleted_lengthened_trimmed_and_added(seen):
    before, deleted, longer, ended = (
        lines(seen[key], "L") for key in ("second area", "deleted", "lengthened", "ended")
    )
    assert len(seen["selected"]) >= 2 and before.keys() - deleted.keys() == set(seen["selected"])
    assert len(seen["longer"]) >= 3
    for name, line in deleted.items():
        chosen = name in seen["longer"]
        assert longer[name].length - line.length == pytest.approx(50 * FOOT * chosen, abs=0.05)
        assert ended[name].coords[0][0] == pytest.approx(90 if chosen else line.coords[0][0], abs=PIXEL)
    (added,) = lines(seen["lateral"], "L").keys() - ended.keys()
    assert seen["lateral"]["pipes"][added]["to"].startswith("M")
    assert {pipe["block"] for pipe in seen["split"]["pipes"].values()} >= {"B1", "B2", "B3"}


def test_each_action_is_one_step_of_undo(seen):
    stages = "main", "first area", "second area", "deleted", "lengthened", "ended", "sized", "split", "lateral"
    assert np.diff([seen[stage]["steps"] for stage in stages]).tolist() == [1] * (len(stages) - 1)


def test_a_keep_out_across_a_pipe_puts_the_plan_out_of_date_until_it_is_undone(seen):
    assert seen["written"]["banner"] == "" and seen["written"]["row"][-1] == "0"
    assert "out of date" in seen["kept out"]["banner"] and "Keep out of" in seen["kept out"]["banner"]
    assert int(seen["kept out"]["row"][-1]) > 0 and seen["kept out"]["banner"] in seen["before export"]
    assert seen["updated"]["banner"] == "" and seen["updated"]["row"][-1] == seen["kept out"]["row"][-1]
    assert seen["undone"] == seen["written"]


def test_after_a_reload_the_plan_is_whole_and_the_tools_work(seen):
    assert seen["reloaded"]["row"] == seen["written"]["row"]
    assert seen["reloaded"]["pipes"].keys() == seen["written"]["pipes"].keys()
    assert seen["water table"] == [False, True]  # It is painted, and then it is gone.
    assert seen["cancelled"] == ["Cancelled. Nothing has changed.", TASK_COMPLETE]


def test_the_export_has_the_title_the_unit_and_the_fixed_size(seen, folder):
    assert "Choose that of the CAD files" in seen["unit not chosen"]
    readme = (folder / "Plan 1 package" / "README.txt").read_text(encoding="utf-8")
    assert "Smith north" in readme and "Iowa North (ftUS)" in readme and "OUT OF DATE" not in readme
    design = read_design(folder / "exported.gpkg")
    (lowest,) = (pipe for pipe in design.network.pipes if pipe.drains_to == "O1")
    assert seen["second area"]["pipes"][lowest.id]["size"] != lowest.size.name == "10 in"
    assert design.site.keep_out.is_empty and not design.network.problems
