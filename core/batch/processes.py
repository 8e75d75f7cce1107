"""Work on this machine's cores, in processes that may die without taking the others with them.

The standard library's pools will not do: when one process dies, they either hang or fail every task.
This module imports no numerical library, so that a worker can limit their threads first.
"""

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import wait
from typing import Any, TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")

POLL_SECONDS = 0.2
_TRIES = 2  # A worker may be killed through no fault of its task.


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_processes(
    work: Callable[[Any], Result], tasks: Iterable[tuple[Key, Any]], count: int, poll: Callable[[], None]
) -> Generator[tuple[Key, Result | None], None, None]:
    """Each result as it comes, or None for a task whose every worker died. `poll` may raise to stop the work.

    Tasks are drawn one ahead of need, so memory does not grow with their number.
    """
    tasks, workers = iter(tasks), list[_Worker]()
    try:
        upcoming = next(tasks, None)
        while upcoming or any(worker.busy for worker in workers):
            poll()
            if upcoming and len(workers) < count and all(worker.busy for worker in workers):
                workers.append(_Worker(work))
            if upcoming and (idle := next((worker for worker in workers if not worker.busy), None)):
                idle.start(*upcoming)
                upcoming = next(tasks, None)
                continue
            ready = wait([worker.pipe for worker in workers if worker.busy], POLL_SECONDS)
            for worker in workers:
                if worker.pipe in ready:
                    yield from worker.collect()
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work, self._tries_left = work, 0
        self._key = self._task = None
        self._spawn()

    @property
    def busy(self) -> bool:
        return self._tries_left > 0

    def start(self, key: Any, task: Any) -> None:
        self._key, self._task, self._tries_left = key, task, _TRIES
        self._send()

    def collect(self) -> list[tuple[Any, Any]]:
        """The key and the result, or nothing if the task has been started again."""
        try:
            result, self._tries_left = self.pipe.recv(), 0
        except (EOFError, OSError):
            result, self._tries_left = None, self._tries_left - 1
            self.stop()
            self._spawn()
        if self.busy:
            self._send()
            return []
        self._task = None
        return [(self._key, result)]

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def _spawn(self) -> None:
        context = multiprocessing.get_context("spawn")  # GDAL and PROJ do not survive a fork.
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def _send(self) -> None:
        with contextlib.suppress(OSError):  # A dead worker is found out when its result is collected.
            self.pipe.send((self._work, self._task))


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which stops its workers.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    with contextlib.suppress(EOFError, OSError):  # The parent has gone.
        while True:
            work, task = pipe.recv()
            pipe.send(work(task))
