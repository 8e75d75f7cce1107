import dataclasses
import json
import subprocess
import sys

import pytest
from fielddrain.core.cli import main as cli
from fielddrain.core.report import Report
from fielddrain.core.tools import TOOL_NAMES, load_tool


@pytest.fixture
def spacing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "soils.csv").write_text("K,D\n1,2\n")
    return ["spacing", "soils.csv", "--out", "out.csv"]


def instead_of_running(monkeypatch, run):
    monkeypatch.setattr(cli, "load_tool", lambda name: dataclasses.replace(load_tool(name), run=run))


@pytest.mark.parametrize("arguments", [["--version"], ["--help"], *([name, "--help"] for name in TOOL_NAMES)])
def test_help_and_version(capsys, arguments):
    with pytest.raises(SystemExit) as stop:
        cli.main(arguments)
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith("Field Drain 1." if arguments == ["--version"] else "usage: fielddrain")


def test_saved_settings_repeat_a_run(tmp_path, spacing):
    assert cli.main([*spacing, "--preset", "irrigated", "--q", "3", "--save-settings", "my.toml"]) == 0
    first = (tmp_path / "out.csv").read_text()
    assert cli.main(spacing) == 0 and (tmp_path / "out.csv").read_text() != first
    assert cli.main([*spacing, "--settings", "my.toml"]) == 0 and (tmp_path / "out.csv").read_text() == first


@pytest.mark.parametrize(
    ("flags", "text", "questioned"),
    [
        (["--preset", "us-midwest", "--drain-depth", "4", "--days", "3", "--start-depth", "0"], "", ["drain_depth"]),
        (["--depths", "3 ft,4", "--q", "3/8"], 'units = "us"\nradius = 0.2', ["depths", "q", "radius"]),
        (["--units", "us", "--drain-depth", "4 ft"], "drain_depth = 4", []),
        (["--drain-depth", "4"], "", []),
    ],
)
def test_a_bare_number_among_us_units_is_questioned(tmp_path, capsys, spacing, flags, text, questioned):
    def named(*more):
        assert cli.main([*spacing, "--json", "--settings", "my.toml", *more]) == 0
        warnings = json.loads(capsys.readouterr().out)["warnings"]
        return sorted(warning.split()[1] for warning in warnings if "has no unit" in warning)

    (tmp_path / "my.toml").write_text(text)
    assert named(*flags, "--save-settings", "my.toml") == questioned
    assert named() == []


def test_saving_does_not_overwrite_some_other_toml_file(tmp_path, spacing):
    (tmp_path / "other.toml").write_text('colour = "red"')
    assert cli.main([*spacing, "--save-settings", "other.toml"]) == 2
    assert (tmp_path / "other.toml").read_text() == 'colour = "red"'


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--drain-dept", "1"], "Did you mean --drain-depth?"),
        (["--drain-depth", "1,2"], "with a decimal point"),
        (["--settings", "absent.toml"], "absent.toml cannot be read"),
        (["--out", "soils.csv"], "is an input"),
        (["--k-column", "ksat", "--save-settings", "my.toml"], "no column ksat"),
    ],
)
def test_bad_input_gets_a_message_and_status_2_and_writes_nothing(tmp_path, capsys, spacing, more, message):
    assert cli.main([*spacing, *more]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["soils.csv"]


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (KeyboardInterrupt(), "Stopped."),
        (MemoryError(), "not enough memory"),
        (OSError(5, "I/O error"), "I/O error"),
        (KeyError("a"), "itself failed"),
    ],
)
def test_other_failures_get_a_message_and_status_1(monkeypatch, capsys, spacing, error, message):
    def run(job):
        raise error

    instead_of_running(monkeypatch, run)
    assert cli.main(spacing) == 1
    assert message in capsys.readouterr().err


def test_json_is_one_strict_object(monkeypatch, capsys, spacing):
    instead_of_running(monkeypatch, lambda job: Report({"rows": [{"m": float("nan")}]}, ["text"], ["mind"], True))
    assert cli.main([*spacing, "--json"]) == 1
    assert json.loads(capsys.readouterr().out) == {"rows": [{"m": None}], "warnings": ["mind"]}


def test_the_command_starts_without_the_numerical_libraries():
    script = (
        "import sys; from fielddrain.core.cli.main import *; parse_arguments(['demo']); print('numpy' in sys.modules)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "False\n"
    )


@pytest.mark.parametrize(("encoding", "warned"), [("cp1251", True), ("utf-8", False), ("utf-16", False)])
def test_a_guessed_code_page_is_named(tmp_path, capsys, spacing, encoding, warned):
    (tmp_path / "soils.csv").write_text("name,K,D\nЛёжди,1,2\n", encoding)
    assert cli.main(spacing) == 0
    assert ("is not in UTF-8" in capsys.readouterr().err) == warned
