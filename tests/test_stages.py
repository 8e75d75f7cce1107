import logging
import re
import threading

import pytest
from fielddrain.core.cli.main import main
from fielddrain.core.progress import Progress
from fielddrain.core.stages import log_shown, stage, timed_steps

log = logging.getLogger("fielddrain.core.anything")


def untimed(lines):
    return [re.sub(r": \d+\.\d\d s$", "", line) for line in lines]


def test_stages_and_steps_nest_and_progress_still_arrives():
    lines, heard = [], []
    with (
        log_shown(lines.append),
        stage(log, "All"),
        timed_steps(log, Progress(lambda *step: heard.append(step))) as progress,
    ):
        progress(0.0, "Reading")
        progress(0.1, "Reading")
        progress.part(0.5, 1.0)(0.5, "Solving")
        with stage(log, "One round"):
            log.info("%d cells", 4)
    assert untimed(lines) == ["  Reading", "      4 cells", "    One round", "  Solving", "All"]
    assert heard == [(0.0, "Reading"), (0.1, "Reading"), (0.75, "Solving")]


def test_a_stage_that_fails_is_logged_and_the_log_is_then_left_as_it_was():
    lines = []
    with pytest.raises(KeyError), log_shown(lines.append), stage(log, "Doomed"):
        raise KeyError
    log.info("Unheard")
    assert untimed(lines) == ["Doomed"]
    assert logging.getLogger("fielddrain.core").level == logging.NOTSET


def test_a_run_does_not_show_the_lines_of_another_thread():
    lines = []
    with log_shown(lines.append):
        other = threading.Thread(target=log.info, args=("Theirs",))
        other.start()
        other.join()
        log.info("Ours")
    assert lines == ["Ours"]


def test_verbose_adds_times_to_standard_error_alone(tmp_path, capsys):
    (tmp_path / "soils.csv").write_text("K,D\n1,3\n")
    command = ["spacing", str(tmp_path / "soils.csv"), "--out", str(tmp_path / "out.csv")]
    assert main(command) == 0
    quiet = capsys.readouterr()
    assert main([*command, "--verbose"]) == 0
    verbose = capsys.readouterr()
    assert verbose.out == quiet.out
    timed = r"Calculating the spacing: \d+\.\d\d s"
    assert re.search(timed, verbose.err) and not re.search(timed, quiet.err)
