"""The thread in which the core runs."""

import signal
import threading

import pytest
from fielddrain.plugin.relay import Relay


def test_each_run_has_a_new_thread_and_its_calls_come_back_to_the_caller():
    def threads(relay):
        return relay.run(lambda: (threading.current_thread(), relay.call(threading.current_thread)))

    (first, called), (second, _) = threads(Relay()), threads(Relay())
    assert called is threading.current_thread() and len({first, second, called}) == 3


def test_an_error_in_a_call_reaches_the_caller():
    relay = Relay()
    with pytest.raises(ZeroDivisionError):
        relay.run(lambda: relay.call(divmod, 1, 0))


def test_ctrl_c_stops_the_work_at_its_next_call():
    relay, reached = Relay(), []

    def work():
        relay.call(int)  # Now the caller is answering calls.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        for _ in range(100_000):
            relay.call(int)
        reached.append("the end")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            relay.run(work)
    finally:
        signal.signal(signal.SIGINT, before)
    assert reached == []
