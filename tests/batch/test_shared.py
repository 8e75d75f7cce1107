"""Flows that fields have in common. A field of 1.44 ha gives 1.17 l/s at 7 mm/day."""

import pytest
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from support.farm import ground, write_farm
from support.files import line, point, write_layer

FIELD_LPS = 1.44 * 70 / 86.4


def batch(tmp_path, settings=None, **layers):
    inputs = {name: path for name, path in (write_farm(tmp_path, 2) | layers).items() if path}
    tool = load_tool("batch")
    options = tool.options(workers=1, search="quick", **(settings or {}))
    return lambda: run_tool(tool, inputs, options, {"out": tmp_path / "out"})


def test_fields_that_share_an_outlet_are_added_up_also_when_they_were_finished_earlier(tmp_path):
    outlet = write_layer(tmp_path / "o.gpkg", [point(120, 0)], invert=[ground(120, 0) - 2.2], id=["Culvert"])
    run = batch(tmp_path, {"fixed_spacing": 20}, outlets=outlet, soils=None)
    first, again = run(), run()
    (shared,) = first.summary["shared"]
    assert (shared["kind"], shared["name"], shared["fields"]) == ("outlet", "Culvert", ["F1", "F2"])
    assert shared["flow_lps"] == pytest.approx(2 * FIELD_LPS, rel=0.1)
    assert again.summary["kept"] == 2 and again.summary["shared"] == [shared]


def test_an_existing_main_that_carries_each_field_but_not_both_is_named(tmp_path):
    """A pipe of 100 mm carries 1.73 l/s on 0.15 %."""
    main = write_layer(
        tmp_path / "m.gpkg", [line((240, -2, 298.46), (0, -2, 298.1))], diameter_mm=[100], name=["County"]
    )
    report = batch(tmp_path, outlets=None, existing_mains=main)()
    (shared,) = report.summary["shared"]
    assert (shared["flow_lps"], shared["capacity_lps"]) == pytest.approx((2 * FIELD_LPS, 1.73), rel=0.1)
    assert not any("OVERLOADED" in row["message"] for row in report.summary["fields"])
    assert any(text.startswith("County takes") and "OVERLOADED" in text for text in report.warnings)
