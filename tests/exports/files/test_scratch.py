"""Hidden staging folders, and files that Windows does not let go of."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from fielddrain.core.errors import FieldDrainError
from fielddrain.core.exports.files.scratch import scratch_folder
from fielddrain.core.exports.files.staging import Stage, withdraw

KILLED = """import os, pathlib, sys
from fielddrain.core.exports.files.scratch import scratch_folder
with scratch_folder(pathlib.Path(sys.argv[1])):
    os._exit(9)"""


def test_a_killed_runs_folder_is_cleared_and_a_living_ones_is_not(tmp_path):
    with scratch_folder(tmp_path) as living:
        subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=False)
        assert len(list(tmp_path.iterdir())) == 2
        with scratch_folder(tmp_path) as later:
            assert set(tmp_path.iterdir()) == {living, later}
    assert not list(tmp_path.iterdir())


def test_another_computers_folder_is_left_for_a_day(tmp_path):
    for name in (".fielddrain-00000000000a", ".fielddrain-00000000000b", ".fielddrain-notes"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "lock").write_text("the office\n")
        if not name.endswith("a"):
            os.utime(tmp_path / name, (0, 0))
    with scratch_folder(tmp_path):
        pass
    assert sorted(path.name for path in tmp_path.iterdir()) == [".fielddrain-00000000000a", ".fielddrain-notes"]


@pytest.mark.parametrize("later_failure", [False, True])
def test_a_file_that_is_shown_is_written_in_place(tmp_path, monkeypatch, later_failure):
    held, replace = {tmp_path / "a.tif": "earlier heights", tmp_path / "a.tif.ovr": "overviews"}, Path.replace

    def as_on_windows(path, target):
        if path in held or target in held or (later_failure and target.name == "b.csv"):
            raise PermissionError
        return replace(path, target)

    for path, text in held.items():
        path.write_text(text)
    monkeypatch.setattr(Path, "replace", as_on_windows)
    try:
        with Stage() as stage:
            for name in ("a.tif", "b.csv"):
                stage.file(tmp_path / name).write_text("new")
            stage.commit()
    except FieldDrainError:
        assert later_failure
    assert [path.read_text() for path in held] == (list(held.values()) if later_failure else ["new", ""])


def test_a_withdrawn_file_goes_with_the_commit(tmp_path):
    (tmp_path / "plans.pdf").write_text("old")
    with Stage() as stage:
        folder = stage.folder(tmp_path)
        withdraw(folder / "plans.pdf")
        withdraw(folder / "never.xlsx")
        assert (tmp_path / "plans.pdf").exists()
        stage.commit()
    assert not list(tmp_path.iterdir())
