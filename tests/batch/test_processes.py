import multiprocessing

import psutil
import pytest
from fielddrain.core.batch.processes import in_processes
from fielddrain.core.errors import CancelledError
from support import chores


def never_stop():
    pass


def test_a_task_that_kills_its_workers_does_not_stop_the_rest():
    tasks = [(number, number) for number in (1, -1, 2, 3, -2, 4)]
    results = dict(in_processes(chores.square_unless_fatal, tasks, 2, never_stop))
    assert results == {1: 1, -1: None, 2: 4, 3: 9, -2: None, 4: 16}
    assert not multiprocessing.active_children()


def test_a_task_whose_worker_dies_once_is_done_again(tmp_path):
    assert list(in_processes(chores.die_the_first_time, [("a", tmp_path / "a")], 2, never_stop)) == [("a", "survived")]


def test_tasks_are_drawn_only_one_ahead_of_the_workers():
    drawn = []
    tasks = ((drawn.append(number), number) for number in range(50))
    for finished, _ in enumerate(in_processes(chores.square_unless_fatal, tasks, 2, never_stop)):
        assert len(drawn) - finished <= 3
    assert len(drawn) == 50


def test_workers_run_side_by_side_and_end_when_cancelled(tmp_path):
    files = [tmp_path / "a", tmp_path / "b"]

    def stop_once_both_have_begun():
        if all(file.exists() for file in files):
            raise CancelledError

    with pytest.raises(CancelledError):
        next(in_processes(chores.note_pid_and_sleep, enumerate(files), 2, stop_once_both_have_begun))
    pids = {int(file.read_text()) for file in files}
    assert len(pids) == 2 and not any(map(psutil.pid_exists, pids))
