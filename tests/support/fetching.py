"""Boundaries anywhere, and what was fetched for them."""

from dataclasses import dataclass

import geopandas
import numpy as np
import rasterio
import shapely
from fielddrain.core import api

from . import files, stand_in
from .stand_in import Reply


def farm(*boxes):
    return geopandas.GeoDataFrame(geometry=[files.box(*box) for box in boxes], crs=files.UTM)


def field_at(longitude, latitude):
    return geopandas.GeoDataFrame(
        geometry=[shapely.box(longitude, latitude, longitude + 0.003, latitude + 0.002)], crs=4326
    )


IOWA = farm((0, 0, 200, 200))
FLEVOLAND = field_at(5.6, 52.5)
FENS = field_at(0.1, 52.6)
MORAVIA = field_at(16.6, 49.0)


def fetch(folder, what="dem soils weather", boundary=IOWA, **settings):
    return api.run("fetch", boundary=boundary, out=folder, what=what, **{"weather_years": 4} | settings)


def ground_error(path, ground=stand_in.ground):
    """Each cell's height less the true one at its centre; NaN where it has none."""
    with rasterio.open(path) as dem:
        x = dem.transform.c + (np.arange(dem.width) + 0.5) * dem.transform.a
        y = dem.transform.f + (np.arange(dem.height)[:, None] + 0.5) * dem.transform.e
        return dem.read(1, masked=True).filled(np.nan) - ground(x, y)


def names_in(folder):
    """All but the kept replies, of which each must be whole."""
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
    return {name for name in found if name != "replies" and not (name.startswith("replies/") and name.endswith(".gz"))}


@dataclass(frozen=True)
class Failure:
    title: str
    service: str
    reply: object
    words: str
    tries: int = 3
    timeout: float = 60.0

    @property
    def what(self):
        return {"image": "dem", "daymet": "weather"}.get(self.service, self.service)


def _broken_off(body, _):
    return Reply(body[: len(body) // 2], headers={"Content-Length": len(body)})


def _half(body, _):
    return Reply(body[: len(body) // 2 + 3])


_PAGE = b"<html><head><title>Oops</title></head><body><h1>Layer &lt;b&gt;not found</h1></body></html>"
_TIMED_OUT = (
    b"<ServiceExceptionReport><ServiceException>Your query timed out.</ServiceException></ServiceExceptionReport>"
)
_AS_IMAGE = {"Content-Type": "image/tiff"}
_SUSPECT_KEY = b"""{"Table": [["mukey", "intersection_wkt"], ["1') OR ('1'='1", "POINT (0 0)"]]}"""
FAILURES = [
    Failure("silence", "daymet", Reply(silent=True), "3 times: it took too long.*time-out", timeout=0.2),
    Failure("outage", "soils", Reply(b"Down", 503), 'status 503: "Down". Try again later'),
    Failure("too many requests", "image", Reply(status=429), "status 429"),
    Failure("refusal", "image", Reply(_PAGE, 404), 'status 404: "Layer not found".*its website', 1),
    Failure("too large", "image", Reply(bytes(3_000_000)), "larger than 2 MB", 1),
    Failure("sent away", "image", Reply(status=302, headers={"Location": "http://127.0.0.1:1/"}), "not followed", 1),
    Failure("broken off", "daymet", _broken_off, "cut off"),
    Failure("time-out with status 200", "soils", Reply(_TIMED_OUT), '"Your query timed out." Try again'),
    Failure(
        "error with status 200", "image", Reply(b'{"error": {"code": 498, "message": "Bad token"}}'), "Bad token", 1
    ),
    Failure("page as an image", "image", Reply(_PAGE, headers=_AS_IMAGE), "in place of a GeoTIFF.*not found", 1),
    Failure("page as weather", "daymet", Reply(_PAGE), "in place of a table of days", 1),
    Failure("picture", "image", Reply(b"\x89PNG\r\n\x1a\n\0\0\0\0"), "was not a GeoTIFF"),
    Failure("other land", "image", Reply(stand_in.geotiff(np.ones((2, 2)), 0, 9, 2)), "of other land", 1),
    Failure("half an image", "image", _half, "GeoTIFF was cut off"),
    Failure("half a soil map", "soils", _half, "cut off"),
    Failure("half the weather", "daymet", _half, "cut off"),
    Failure("empty image", "image", Reply(headers=_AS_IMAGE), "its reply was empty"),
    Failure("empty weather", "daymet", Reply(), "its reply was empty"),
    Failure("empty soils", "soils", Reply(), "no soil map of this land.*Type a spacing", 1),
    Failure("no soils", "soils", Reply(b"{}"), "no soil map of this land.*Type a spacing", 1),
    Failure("text for a key", "soils", Reply(_SUSPECT_KEY), "mukey that is not a number", 1),
]
