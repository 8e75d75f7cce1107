"""Whatever a reply's bytes have suffered, its reader gives an answer or a plain refusal."""

from functools import partial

import numpy as np
import pytest
import shapely
from fielddrain.core.readers.terrain.raster import RasterFile
from fielddrain.core.services import heights
from fielddrain.core.services.catalogue import HEIGHTS, WEATHER
from fielddrain.core.services.faults import ReplyError
from fielddrain.core.services.height_servers import finest_survey
from fielddrain.core.services.soils import read_rows
from fielddrain.core.services.weather import read_days

ROUNDS = 60


@pytest.fixture
def replies(server, monkeypatch):
    """A sound reply of each kind, with its reader."""
    monkeypatch.setattr(heights, "TILE", 4.0)
    days = {"vars": "prcp,tmax,tmin", "start": "2020-01-01", "end": "2020-01-04"}
    return {
        "heights": (
            server.raster(0, 0, 4, 4, 2),
            partial(heights._read_tile, HEIGHTS[0], shapely.box(0, 0, 4, 4), RasterFile),
        ),
        "catalogue": (server.catalogue({"geometryType": "esriGeometryEnvelope", "f": "json"}), finest_survey),
        "soils": (
            b'{"Table":[["mukey","ksat_r","intersection_wkt"],["1","2.7","POLYGON ((0 0, 1 0, 1 1, 0 0))"]]}',
            partial(read_rows, ["mukey", "ksat_r", "intersection_wkt"]),
        ),
        "weather": (server.daymet(days), partial(read_days, WEATHER[0])),
    }


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", ["heights", "catalogue", "soils", "weather"])
def test_a_garbled_reply_never_ends_in_a_traceback(replies, kind):
    sound, read = replies[kind]
    assert read(sound) is not None
    chance = np.random.default_rng(26)
    refused = 0
    for _ in range(ROUNDS):
        body = bytearray(sound)
        for at in chance.integers(len(body) - 3, size=chance.integers(1, 3)):
            body[at : at + chance.choice([1, 1, 2])] = bytes([chance.choice([*b'09-.,"e[]\n', 0, 255])])
        try:
            read(bytes(body))
        except ReplyError:
            refused += 1
    assert refused > ROUNDS / 10
