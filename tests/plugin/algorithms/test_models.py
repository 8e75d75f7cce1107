"""The example models in US units."""

import processing
import pyogrio
import pytest
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.plugin.resources import example_models
from qgis.core import QgsProcessingModelAlgorithm
from support.qgis_cases import case


def opened(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path)) and model.validate() == (True, [])
    return model


def test_each_example_has_the_same_steps_in_both_systems_of_units():
    for metric, us in zip(example_models("metric"), example_models("us"), strict=True):
        steps = opened(us).childAlgorithms()
        assert metric.name == us.name and steps.keys() == opened(metric).childAlgorithms().keys()
        designs = [step for step in steps.values() if step.algorithmId() == "fielddrain:design"]
        assert {step.parameterSources()["PRESET"][0].staticValue() for step in designs} == {"us-customary"}


def test_depths_are_compared_in_feet_and_acres(field, tmp_path):
    model = opened(example_models("us")[0])
    *designs, table = (parameter.name() for parameter in model.destinationParameterDefinitions())
    given = case("design", field) | {"SHALLOW": 3.25, table: str(tmp_path / "depths.gpkg")}
    (tmp_path / "quick.toml").write_text('search = "quick"')
    given["SETTINGS"] = str(tmp_path / "quick.toml")
    steps = processing.run(model, given | dict.fromkeys(designs, "TEMPORARY_OUTPUT"))["CHILD_RESULTS"]
    rows, shallow = pyogrio.read_dataframe(tmp_path / "depths.gpkg"), steps["shallow"]
    assert rows.drain_depth_ft.tolist() == [3.25, 4, 4.5]
    assert rows.pipe_ft[0] == pytest.approx(shallow["PIPE_M"] * 3.28084, abs=0.51)
    assert rows.served_acres[0] == pytest.approx(shallow["SERVED_HA"] * 2.47105, abs=0.051)
    assert rows.dry_pct[0] == shallow["DRY_PCT"]
    settings = read_design(shallow["OUTPUT"]).settings
    assert (settings.units, settings.drain_depth) == ("us", pytest.approx(0.9906))
