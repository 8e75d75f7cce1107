"""The log of a run: its named stages, with their times.

A module that has something to say keeps `log = logging.getLogger(__name__)`, and logs at INFO. What the user must know
is a warning of the report, never a line of the log.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .progress import Progress

_CORE_LOG = logging.getLogger(__package__)
_depth = ContextVar("depth", default=0)  # How many stages are open.


@contextmanager
def stage(log: logging.Logger, name: str) -> Iterator[None]:
    """Logs how long its body took, so an inner stage stands before the one that holds it. Also a decorator."""
    started = time.perf_counter()
    outer = _depth.set(_depth.get() + 1)
    try:
        yield
    finally:
        _depth.reset(outer)
        _log_time(log, name, started)


@contextmanager
def timed_steps(log: logging.Logger, progress: Progress) -> Iterator[Progress]:
    """`progress`, of which each named step is also a stage that lasts until the next is named."""
    depth = _depth.get()
    current = ""
    started = 0.0

    def begin(step: str) -> None:
        nonlocal current, started
        if current:
            inner = _depth.set(depth)
            _log_time(log, current, started)
            _depth.reset(inner)
        current = step
        started = time.perf_counter()

    def listener(share: float, step: str) -> None:
        if step and step != current:
            begin(step)
        progress.listener(share, step)

    outer = _depth.set(depth + 1)
    try:
        yield Progress(listener, progress.cancelled)
    finally:
        _depth.reset(outer)
        begin("")


@contextmanager
def log_shown(show: Callable[[str], object]) -> Iterator[None]:
    """Passes each line that this thread logs to `show`. QGIS may run other tools on other threads."""
    handler = _Showing(show)
    _CORE_LOG.addHandler(handler)
    _CORE_LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        _CORE_LOG.removeHandler(handler)
        if not _CORE_LOG.handlers:
            _CORE_LOG.setLevel(logging.NOTSET)


def _log_time(log: logging.Logger, name: str, started: float) -> None:
    log.info("%s: %.2f s", name, time.perf_counter() - started)


class _Showing(logging.Handler):
    def __init__(self, show: Callable[[str], object]) -> None:
        super().__init__()
        self.show = show
        thread = threading.get_ident()
        self.addFilter(lambda record: record.thread == thread)

    def emit(self, record: logging.LogRecord) -> None:
        self.show("  " * _depth.get() + record.getMessage())
