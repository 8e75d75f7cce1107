import json
import re

import geopandas
import pytest
from fielddrain.core import api
from fielddrain.core.cli.main import main
from support.files import write_dem, write_soils


@pytest.fixture
def inputs(tmp_path):
    return write_soils(tmp_path / "soils.gpkg"), write_dem(tmp_path / "dem.tif", unit="metre")


def test_the_public_names():
    assert api.__all__ == ["CancelledError", "FieldDrainError", "InputError", "Report", "design", "run"]


def test_python_and_the_command_give_the_same_plan(inputs, tmp_path, capsys):
    soils, dem = inputs
    report = api.design(geopandas.read_file(soils), dem, tmp_path / "python.gpkg", drain_depth="4 ft")
    flags = ["--soils", soils, "--dem", dem, "--drain-depth", "1.2192", "--out", tmp_path / "command.gpkg", "--json"]
    assert main(["design", *map(str, flags)]) == 0
    assert json.loads(capsys.readouterr().out) == report.summary | {"warnings": report.warnings}
    python, command = (
        geopandas.read_file(tmp_path / name, layer="laterals") for name in ("python.gpkg", "command.gpkg")
    )
    assert len(python) > 5
    assert python.geom_equals_exact(command, 1e-6).all()


def test_progress_rises_and_a_cancel_writes_nothing(inputs, tmp_path):
    shares = []

    def listener(share, step):
        shares.append(share)
        if share > 0.6:
            raise api.CancelledError

    with pytest.raises(api.CancelledError):
        api.design(*inputs, tmp_path / "plan.gpkg", progress=listener)
    assert len(shares) > 10
    assert shares == pytest.approx(sorted(shares))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dem.tif", "soils.gpkg"]


@pytest.mark.parametrize(
    ("command", "more", "words"),
    [("desing", {}, "no command called desing"), ("design", {"drain_dept": 1}, "Did you mean drain_depth?")],
)
def test_misspellings_are_named(inputs, tmp_path, command, more, words):
    with pytest.raises(api.InputError, match=re.escape(words)):
        api.run(command, soils=inputs[0], dem=inputs[1], out=tmp_path / "plan.gpkg", **more)
