"""A plan never looks valid when it is not: it is checked against inputs that have changed."""

import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from fielddrain.core.tools.plans.drafting import open_draft, save_draft, with_inputs
from support.drafts import LEVEL, MAIN, area, at, bare, field_inputs, rising, rules
from support.files import write_layer


def line(*points):
    return shapely.linestrings(at(*points))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plan")


@pytest.fixture(scope="module")
def inputs(folder):
    return field_inputs(folder) | {"exclude": write_layer(folder / "yard.gpkg", [area(200, 150, 220, 170)])}


@pytest.fixture(scope="module")
def saved(folder, inputs):
    draft = open_draft(inputs).add("main", at(*MAIN)).fill(area(0, 10, 150, 110), 20, 90)
    return save_draft(draft, folder / "plan.gpkg")[0]


def test_a_saved_plan_opens_as_it_was_and_its_own_inputs_are_no_change(folder, inputs, saved):
    opened = open_draft(inputs | {"design": folder / "plan.gpkg", "ditches": None})
    assert (opened.changed_inputs, opened.as_designed) == ((), True)
    assert [block.spacing for block in (*opened.blocks, *opened.site.blocks)] == [20, 20]
    for old, new in zip(saved.network.pipes, opened.network.pipes, strict=True):
        assert (new.id, new.size, new.block) == (old.id, old.size, old.block)
        assert new.vertices == pytest.approx(old.vertices, abs=1e-6)
    assert with_inputs(saved, inputs).changed_inputs == ()


@pytest.mark.parametrize(
    ("name", "shape", "columns", "rule"),
    [
        ("exclude", line((0, 50), (30, 50)), {}, "kept out"),
        ("ditches", line((80, -9), (80, 209)), {"water_level": [LEVEL - 1.5]}, "ditch"),
        ("outlets", shapely.Point(at((10, 0))[0]), {"invert": [LEVEL - 0.2]}, "cover"),
        ("outlets", shapely.Point(at((200, 0))[0]), {"invert": [LEVEL - 1]}, "connection"),
        ("existing_mains", line((80, 0), (80, 200)), {"invert": [LEVEL - 1.5], "diameter_mm": [1500]}, "existing main"),
        ("boundary", area(0, 0, 100, 200), {}, "boundary"),
    ],
)
def test_a_changed_input_is_named_and_gives_its_problem(tmp_path, saved, name, shape, columns, rule):
    checked = with_inputs(saved, {name: write_layer(tmp_path / "new.gpkg", [shape], **columns)})
    assert checked.changed_inputs[0] == name and rule in rules(checked)
    assert rules(saved) == set()


def test_other_ground_is_named_and_graded_against(tmp_path, saved):
    dem = field_inputs(tmp_path, lambda x, y: rising(x, y) - 2.0 * (x > 100))["dem"]
    checked = with_inputs(saved, {"dem": dem})
    assert checked.changed_inputs == ("dem",) and "cover" in rules(checked)


def test_a_new_wetland_seals_pipe_and_other_soils_prices_and_settings_are_named(tmp_path, saved):
    wetland = write_layer(tmp_path / "wetland.gpkg", [area(100, 50, 120, 70)], setback=[10])
    soils = write_layer(tmp_path / "soils.gpkg", [area(0, 0, 240, 200)], K=[0.1], barrier_depth=[3])
    (tmp_path / "prices.csv").write_text("item,inside_mm,price,per\npipe,100,9,m\npipe,400,90,m\n")
    checked = with_inputs(saved, {"wetlands": wetland, "soils": soils, "prices": tmp_path / "prices.csv"})
    assert checked.changed_inputs == ("soils", "wetlands", "prices")
    assert any(not pipe.perforated for pipe in checked.network.pipes if pipe.kind == "lateral")
    deeper = with_inputs(saved, {}, {"drain_depth": 1.4})
    assert (deeper.changed_inputs, deeper.as_designed) == ((), False)


def test_kept_out_land_is_replaced_removed_or_added_and_is_then_in_the_file(tmp_path, saved):
    gas = write_layer(tmp_path / "gas.gpkg", [line((0, 50), (30, 50))])
    yard, on_the_line = (shapely.Point(point) for point in at((210, 160), (10, 50)))
    for given, keeps, expected in ((gas, False, [False, True]), (gas, True, [True, True]), (None, False, [False] * 2)):
        checked = with_inputs(saved, {"exclude": given}, keep_stored_exclude=keeps)
        assert checked.site.keep_out.contains([yard, on_the_line]).tolist() == expected
    after, report = save_draft(with_inputs(saved, {"exclude": gas}), tmp_path / "checked.gpkg")
    stored = read_design(tmp_path / "checked.gpkg")
    assert stored.site.keep_out.contains(on_the_line) and [each.rule for each in stored.network.problems] == [
        "kept out"
    ]
    assert report.summary["changed_inputs"] == ["exclude"]
    assert with_inputs(after, {"exclude": gas}).changed_inputs == ()


def test_a_tie_in_takes_the_new_level_of_its_main_and_goes_with_it(tmp_path):
    def old_main(invert):
        return write_layer(tmp_path / f"{invert}.gpkg", [line(*MAIN)], invert=[invert], diameter_mm=[200])

    draft = bare(tmp_path, outlets=(), existing_mains=old_main(98.5)).add("lateral", at((10, 50), (150, 50)))
    assert [each.invert for each in with_inputs(draft, {"existing_mains": old_main(98.7)}).network.outlets] == [98.7]
    assert rules(with_inputs(draft, {"existing_mains": None})) == {"connection"}


def test_another_field_is_refused(tmp_path, saved):
    with pytest.raises(InputError, match="does not overlap the field"):
        with_inputs(saved, {"boundary": write_layer(tmp_path / "far.gpkg", [area(500, 0, 600, 100)])})


def test_a_site_with_no_pipes_and_no_outlet_can_be_saved(tmp_path):
    saved, report = save_draft(bare(tmp_path, outlets=()), tmp_path / "bare.gpkg")
    assert report.summary["pipe_m"] == 0 and read_design(tmp_path / "bare.gpkg").served_ha == 0
    assert rules(saved.add("main", at(*MAIN))) == {"connection"}


def test_land_under_deleted_laterals_is_not_called_too_low(tmp_path):
    """The outlet leaves the laterals their cover, but not their depth."""
    draft = bare(tmp_path, lambda x, y: 0.0, [(10, 0, 1.25)]).add("main", at(*MAIN)).fill(None, 12, 90)
    saved, _ = save_draft(draft.delete(["B1"]), tmp_path / "plan.gpkg")
    reasons = {land.reason for land in saved.design.undrained}
    assert any("shallower than the drain depth" in reason for reason in reasons)
    assert not any("too low" in reason for reason in reasons)


def test_an_outlet_that_a_design_raised_for_its_freeboard_is_no_change(tmp_path):
    inputs = field_inputs(tmp_path)
    outlet = shapely.Point(at((10, 0))[0])
    write_layer(inputs["outlets"], [outlet], invert=[LEVEL - 1.8], water_level=[LEVEL - 1.7])
    tool = load_tool("design")
    run_tool(tool, inputs, tool.options(search="quick"), {"out": tmp_path / "design.gpkg"})
    assert open_draft(inputs | {"design": tmp_path / "design.gpkg"}).changed_inputs == ()
