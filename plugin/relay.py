"""Running the core in a thread of its own, while every call to QGIS stays in the caller's thread."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from ..core.errors import CancelledError
from .text import tr

T = TypeVar("T")


class Relay:
    """pyproj keeps a context for each Python thread, and crashes QGIS when a Qt pool thread meets its old one again.

    So each run gets a new thread, and a new relay. What that thread needs from QGIS, it asks for through `call`.
    """

    def __init__(self) -> None:
        self._calls: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Any, Exception | None]] = SimpleQueue()

    def run(self, work: Callable[[], T]) -> T:
        """Do `work` in a new thread, and answer its calls until it ends."""
        with ThreadPoolExecutor(1, thread_name_prefix="fielddrain") as pool:
            try:
                outcome = pool.submit(work)
                outcome.add_done_callback(lambda _: self._calls.put(None))
                while function := self._calls.get():
                    try:
                        self._answers.put((function(), None))
                    except Exception as error:
                        self._answers.put((None, error))
            finally:
                # After Ctrl+C in a script, the work must not be left waiting for an answer.
                self._answers.put((None, CancelledError(tr("Stopped."))))
        return outcome.result()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """From within `work`: call a function in the thread that is in `run`."""
        self._calls.put(partial(function, *arguments))
        value, error = self._answers.get()
        if isinstance(error, CancelledError):
            self._answers.put((None, error))  # Any later call gets it too.
        if error is not None:
            raise error
        return value
