"""Work on a Dask cluster."""

import time
import warnings
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any

from ..errors import FieldDrainError, InputError
from .processes import POLL_SECONDS, Key, Result

CONNECT_SECONDS = 10.0
WORKER_WAIT_SECONDS = 300.0  # A queueing system may be slow to start or replace workers.


def on_cluster(
    work: Callable[[Any], Result], tasks: Iterable[tuple[Key, Any]], address: str, poll: Callable[[], None]
) -> Generator[tuple[Key, Result | None], None, None]:
    """Like `in_processes`. The scheduler gives a dead worker's task to another, up to its own limit."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` printed."
        ) from None
    tasks, running, last_manned = iter(tasks), dict[Any, Key](), time.monotonic()
    with client:
        while True:
            poll()
            threads = _threads(client, address)
            if threads:
                last_manned = time.monotonic()
            elif time.monotonic() - last_manned > WORKER_WAIT_SECONDS:
                raise FieldDrainError(f"The scheduler at {address} has no workers. Start some with `dask worker`.")
            # One task in hand for each thread keeps them all busy. Results are collected between any two tasks.
            has_room = len(running) < 2 * max(threads, 1)
            drawn = list(islice(tasks, int(has_room)))
            for key, task in drawn:
                with warnings.catch_warnings():
                    # Dask advises scattering large data, but scattered data dies with its worker.
                    warnings.filterwarnings("ignore", "Sending large graph")
                    running[client.submit(work, task, pure=False)] = key
            if not running:
                return
            if not drawn:
                time.sleep(POLL_SECONDS)
            for future in [future for future in running if future.done()]:
                try:
                    result = future.result()
                except distributed.KilledWorker:
                    result = None
                except Exception as error:
                    raise _broken(address, error) from None
                yield running.pop(future), result
                future.release()


def _threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception as error:
        raise _broken(address, error) from None


def _broken(address: str, error: Exception) -> FieldDrainError:
    return FieldDrainError(
        f"The cluster at {address} failed ({type(error).__name__}: {error}). Check that the scheduler is running, and "
        "that it and its workers have the same versions of Python, Field Drain and its libraries as this machine."
    )
