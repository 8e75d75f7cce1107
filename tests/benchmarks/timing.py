"""Timing for the benchmarks, which are run as `python -m benchmarks.NAME` from the tests folder."""

import os
import subprocess
import sys
import time
import timeit
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("fielddrain"))
RELEASE = "f8941b8"


def released(scratch):
    """The command of release 1.1, unpacked from the repository's history. It is the benchmarks' clock."""
    archive = ["git", "-C", Path(__file__).parents[2], "archive", "--prefix=fielddrain/", RELEASE]
    subprocess.run(["tar", "-x", "-C", scratch], input=subprocess.check_output(archive), check=True)
    return ["env", f"PYTHONPATH={scratch}", COMMAND]


def run_process(command):
    """The seconds and the peak megabytes that a whole process takes."""
    start = time.perf_counter()
    process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def best_seconds(*jobs, repeats=3):
    """Of each command or function. They take turns, so that a machine's slow spell falls on all alike."""
    rounds = [[_seconds(job) for job in jobs] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _seconds(job):
    return timeit.timeit(job, "gc.enable()", number=1) if callable(job) else run_process(job)[0]


def flags(inputs):
    return [part for name, path in inputs.items() for part in (f"--{name}", path)]
