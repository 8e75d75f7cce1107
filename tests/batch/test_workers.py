"""The whole command, with real processes that are killed while they work."""

import hashlib
import json
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest
from benchmarks.timing import COMMAND, flags
from fielddrain.core.batch import cluster
from fielddrain.core.errors import FieldDrainError, InputError
from support import chores
from support.farm import write_farm

FIELDS, BATCH = 6, (COMMAND, "batch", "--search", "quick")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def count_done(out):
    return len(list(out.glob(".finished/*.json")))


def designs(out):
    """All that each file holds."""
    return {file.name: dump(file) for file in out.glob("designs/*.gpkg")}


def dump(file):
    with closing(sqlite3.connect(file)) as database:
        return hashlib.sha256("".join(database.iterdump()).encode()).hexdigest()


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return write_farm(tmp_path_factory.mktemp("farm"), FIELDS)


@pytest.fixture(scope="module")
def in_one_process(inputs, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    command = [*BATCH, *flags(inputs), "--out", out, "--json", "--workers", "1"]
    summary = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    assert summary["done"] == len(designs(out)) == FIELDS and summary["pipe_m"] > 0
    return summary, designs(out)


def heed_ctrl_c():
    """A shell's background job, and all that it starts, would ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def start():
    """Starts a process that will not outlive the test."""
    with ExitStack() as processes:

        def started(*command, **streams):
            process = processes.enter_context(psutil.Popen(command, text=True, preexec_fn=heed_ctrl_c, **streams))
            processes.callback(lambda: process.poll() is not None or process.kill())
            return process

        yield started


@pytest.fixture
def batch(start, inputs, tmp_path):
    command = (*BATCH, *flags(inputs), "--out", tmp_path, "--json")
    return lambda *more: start(*command, *more, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def summary_of(process):
    printed, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return json.loads(printed)


def workers_at_work(process, out):
    until(lambda: count_done(out))
    workers = [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]
    assert len(workers) == 2 and count_done(out) < FIELDS
    return workers


def test_two_workers_of_which_one_is_killed_give_the_same_files_as_one_process(batch, tmp_path, in_one_process):
    process = batch("--workers", "2")
    workers_at_work(process, tmp_path)[0].kill()
    assert (summary_of(process), designs(tmp_path)) == in_one_process


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_no_workers_and_resumes(batch, tmp_path, in_one_process, stop):
    process = batch("--workers", "2")
    workers = workers_at_work(process, tmp_path)
    process.send_signal(stop)
    _, errors = process.communicate(timeout=120)
    assert "Traceback" not in errors and (stop == signal.SIGKILL or "Run it again" in errors)
    until(lambda: all(map(ended, workers)))
    summary = summary_of(batch("--workers", "1"))
    assert 0 < summary["kept"] < FIELDS
    assert (summary | {"kept": 0}, designs(tmp_path)) == in_one_process


@pytest.fixture
def dask(start, tmp_path_factory, monkeypatch):
    """A scheduler's address, its process, and a way to start workers."""
    folder = tmp_path_factory.mktemp("dask")
    monkeypatch.setenv("PYTHONPATH", str(Path(chores.__file__).parents[1]))
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "1")
    program, file = (sys.executable, "-m", "dask"), folder / "scheduler.json"
    scheduler = start(*program, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", file)
    until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", folder)
    return address, scheduler, lambda name: start(*program, "worker", address, "--name", name, *LOOPBACK, *options)


def test_a_cluster_that_loses_a_worker_gives_the_same_files_as_one_process(batch, dask, tmp_path, in_one_process):
    import distributed

    address, _, start_worker = dask
    doomed, _ = start_worker("doomed"), start_worker("other")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        (place,) = (place for place, w in client.scheduler_info()["workers"].items() if w["name"] == "doomed")
        process = batch("--scheduler", address)
        until(lambda: count_done(tmp_path) and client.processing()[place])
    doomed.kill()
    assert count_done(tmp_path) < FIELDS
    assert (summary_of(process), designs(tmp_path)) == in_one_process


def test_a_task_that_kills_every_worker_it_meets_is_given_up(dask):
    address, _, start_worker = dask
    for name in "abc":
        start_worker(name)
    for task, result in ((-1, None), (2, 4)):
        assert list(cluster.on_cluster(chores.square_unless_fatal, [("a", task)], address, lambda: None)) == [
            ("a", result)
        ]


def test_a_scheduler_without_workers_or_that_dies_ends_the_run(dask, monkeypatch):
    address, scheduler, _ = dask
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "WORKER_WAIT_SECONDS", 0.5)
        with pytest.raises(FieldDrainError, match="has no workers"):
            next(cluster.on_cluster(abs, [(1, 1)], address, lambda: None))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    with pytest.raises(FieldDrainError, match="Check that the scheduler is running"):
        next(cluster.on_cluster(abs, [(1, 1)], address, lambda: scheduler.poll() is not None or scheduler.kill()))


def test_an_address_where_no_scheduler_answers_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nowhere://"):
            with pytest.raises(InputError, match="No Dask scheduler answers"):
                next(cluster.on_cluster(abs, [], address, lambda: None))


def test_without_dask_a_scheduler_is_refused_with_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install distributed"):
        next(cluster.on_cluster(abs, [], "nowhere://", lambda: None))
