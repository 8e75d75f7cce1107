"""The two promises: what a program uses of a release stays, and what a user stored opens whole.

The files in released/ were made by the releases themselves. Never make them again.
"""

import json
import tomllib
from contextlib import chdir
from pathlib import Path

import geopandas
import pandas as pd
import pyogrio
import pytest
from fielddrain.core import api
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.readers.plans.design_file import read_design
from support import released
from support.released import RELEASED, RELEASES, RUNS, lost, recorded

MADE_ANEW = ("layer_styles", "fielddrain_design")  # The second is compared fact by fact.


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    released.write_inputs(folder)
    released.restore_design(folder / "stored.gpkg")
    return folder


def test_every_released_command_flag_and_python_name_is_there():
    present = released.declared_names()
    for release in RELEASES:
        assert lost(recorded(release)["declared"], present) == {}


@pytest.mark.parametrize(
    "runs", [("design", "lay_block"), *((run,) for run in RUNS if run not in ("design", "lay_block"))], ids="+".join
)
def test_every_released_summary_key_file_layer_and_column_is_written(folder, runs):
    with chdir(folder):
        present = {place: names for run in runs for place, names in released.written_names(run).items()}
    promised = [
        {place: names for place, names in recorded(release)["written"].items() if place.partition(":")[0] in runs}
        for release in RELEASES
    ]
    assert all(promised)
    assert [lost(names, present) for names in promised] == [{}] * len(RELEASES)


def test_flat_spacing_is_the_spacing(folder, tmp_path):
    api.run("spacing", soils=folder / "soils.gpkg", out=tmp_path / "spacing.gpkg", slope=15)
    rows = geopandas.read_file(tmp_path / "spacing.gpkg")
    assert rows.flat_spacing_m.tolist() == rows.spacing_m.tolist()


def facts(design):
    rows = pyogrio.read_dataframe(design, layer="fielddrain_design")
    return dict(zip(rows.key, map(json.loads, rows.value), strict=True))


def test_a_stored_design_is_read_and_written_with_nothing_lost(folder, tmp_path):
    stored, again = folder / "stored.gpkg", tmp_path / "again.gpkg"
    write_design(read_design(stored), again)
    for layer in {name for name, _ in pyogrio.list_layers(stored)} - set(MADE_ANEW):
        before, after = (pyogrio.read_dataframe(file, layer=layer) for file in (stored, again))
        if isinstance(before, geopandas.GeoDataFrame):
            before, after = before.to_wkt(rounding_precision=6), after.to_wkt(rounding_precision=6)
        # A release may add rows, such as the price of a new item. The ground is stored to single precision.
        pd.testing.assert_frame_equal(after[before.columns].head(len(before)), before, obj=layer, atol=1e-4)
    before, after = facts(stored), facts(again)
    assert before.pop("settings").items() <= after["settings"].items()
    assert after["format_version"] >= before.pop("format_version")
    assert before.items() <= after.items()


def test_a_stored_design_is_graded_again_by_its_own_settings_and_keeps_its_pipes_and_pumps(folder, tmp_path):
    stored, again = folder / "stored.gpkg", tmp_path / "again.gpkg"
    summary = api.run("regrade", design=stored, dem=folder / "dem.tif", out=again).summary
    assert facts(stored)["settings"]["boundary_setback"] == 0
    assert facts(stored)["settings"].items() <= facts(again)["settings"].items()
    kinds = [structure["kind"] for structure in summary["structures"]]
    assert (kinds.count("lift_station"), kinds.count("inlet"), summary["problems"]) == (2, 1, 0)
    for layer in ("laterals", "mains", "interceptors"):
        before, after = (geopandas.read_file(file, layer=layer).union_all() for file in (stored, again))
        assert before.hausdorff_distance(after) < 0.01


def test_a_stored_settings_file_gives_every_one_of_its_values(folder, tmp_path):
    stored, again = RELEASED / "settings.toml", tmp_path / "again.toml"
    arguments = ["--dem", folder / "dem.tif", "--soils", folder / "soils.gpkg", "--boundary", folder / "corner.gpkg"]
    arguments += ["--settings", stored, "--save-settings", again, "--out", tmp_path / "plan.gpkg"]
    released.printed("design", *map(str, arguments))
    before, after = (tomllib.loads(Path(file).read_text("utf-8")) for file in (stored, again))
    assert len(before) > 50 and before["boundary_setback"] == "0.0 m"
    assert before.items() <= after.items()
