"""Every way in which a service fails gives a clear message, and leaves nothing half-written."""

import pytest
from fielddrain.core.errors import CancelledError, FieldDrainError, InputError
from fielddrain.core.services import client
from fielddrain.core.services.catalogue import SERVICES
from support import stand_in
from support.fetching import FAILURES, farm, fetch, names_in
from support.loopback import VARIABLE
from support.stand_in import Reply


@pytest.mark.parametrize("failure", FAILURES, ids=lambda failure: failure.title)
def test_a_failure_is_named_and_is_tried_again_only_if_it_may_pass(server, tmp_path, monkeypatch, failure):
    monkeypatch.setattr(client, "MOST_BYTES", 2_000_000)
    server.mishaps[failure.service] = failure.reply
    with pytest.raises(FieldDrainError, match=failure.words) as raised:
        fetch(tmp_path, failure.what, timeout=failure.timeout)
    assert not isinstance(raised.value, InputError) and "<" not in str(raised.value)
    assert server.count(failure.service) == failure.tries and not list(tmp_path.iterdir())


def test_without_a_connection_it_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "PAUSES", ())
    with pytest.raises(FieldDrainError, match=r"Daymet failed: Connection refused\. Check the internet connection"):
        fetch(tmp_path, "weather")


def test_the_pauses_grow_and_a_fault_that_passes_costs_nothing(server, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.undo()
    monkeypatch.setattr(client.WebClient, "_wait", lambda _, seconds: pauses.append(seconds))
    server.mishaps["daymet"] = lambda *_: Reply(status=503) if len(server.asked) < 3 else None
    assert not fetch(tmp_path, "weather").warnings
    assert len(pauses) == 2 and 0 < pauses[0] < pauses[1]


def test_a_redirect_within_the_host_is_followed(server, tmp_path):
    def moved(_, fields):
        query = "&".join(f"{name}={value}" for name, value in fields.items())
        return Reply(status=301, headers={"Location": f"data?{query}&moved=1"}) if "moved" not in fields else None

    server.mishaps["daymet"] = moved
    assert fetch(tmp_path, "weather").summary["requests"] == 2


def test_a_cancelled_run_keeps_its_tiles_and_the_next_asks_only_for_the_rest(server, tmp_path, monkeypatch):
    def cancel_after_five(share, step):
        if "tile 6 of 16" in step:
            raise CancelledError

    field = farm((11, 11, 189, 189))
    monkeypatch.setattr("fielddrain.core.services.heights.TILE", 100.0)
    with pytest.raises(CancelledError, match="What had arrived is kept"):
        fetch(tmp_path, "dem", field, progress=cancel_after_five)
    assert server.count("image") == 5 and not names_in(tmp_path)
    fetch(tmp_path, "dem", field)
    assert server.count("image") == 16


def test_a_damaged_kept_reply_is_fetched_again(server, tmp_path):
    fetch(tmp_path, "weather")
    whole = (tmp_path / "weather.csv").read_bytes()
    (tmp_path / "sources.json").write_text("[")
    (kept,) = (tmp_path / "replies").iterdir()
    kept.write_bytes(kept.read_bytes()[:-20])
    assert fetch(tmp_path, "weather").summary["requests"] == 1 and (tmp_path / "weather.csv").read_bytes() == whole


@pytest.mark.parametrize("value", ["", "127.0.0.1:8000", "file:///data", "http://127.0.0.1/path"])
def test_a_mistyped_stand_in_never_falls_back_on_the_real_services(tmp_path, monkeypatch, value):
    monkeypatch.setenv(VARIABLE, value)
    with pytest.raises(InputError, match=VARIABLE):
        fetch(tmp_path)


def test_every_service_is_reached_by_https_and_keeps_its_path_on_the_stand_in(monkeypatch):
    monkeypatch.setattr(client.os, "environ", {})
    for service in (service for kind in SERVICES.values() for service in kind):
        path = service.url.removeprefix(client.destination(service))
        assert service.url.startswith("https://") and any(known.startswith(path) for known in stand_in.PATHS)
