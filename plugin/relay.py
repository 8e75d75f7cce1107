"""Running the core in a thread of its own, while every call to QGIS stays in the caller's thread."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class Relay:
    """pyproj keeps a context for each Python thread, and crashes QGIS when a Qt pool thread meets its old one again.

    So each run gets a new thread. What that thread needs from QGIS, it asks for through `call`.
    """

    def __init__(self) -> None:
        self._requests: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()

    def run(self, work: Callable[[], T]) -> T:
        """Do `work` in a new thread, and answer its calls until it ends."""
        with ThreadPoolExecutor(1, thread_name_prefix="fielddrain") as pool:
            outcome = pool.submit(work)
            outcome.add_done_callback(lambda _: self._requests.put(None))
            while request := self._requests.get():
                function, answer = request
                try:
                    answer.set_result(function())
                except BaseException as error:  # Whatever it is, the worker must not be left waiting.
                    answer.set_exception(error)
        return outcome.result()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """From within `work`: call a function in the thread that is in `run`."""
        answer: Future[T] = Future()
        self._requests.put((partial(function, *arguments), answer))
        return answer.result()
