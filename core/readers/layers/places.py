"""Whether coordinates can be where their CRS puts them, and if not, the likely cause."""

import math
from functools import lru_cache

import numpy as np
from pyproj import CRS

from ...errors import InputError
from ...site.frame import Frame
from ...units import FOOT
from .crs import horizontal, longitude_latitude

_KM_A_DEGREE = 111.2
_LEEWAY_KM = 600.0  # Countries stretch one UTM zone over all their land: Norway by 500 km.
_FARMED_LATITUDES = (-60.0, 84.0)
_NEAR_ORIGIN = 20_000.0  # map units; more than a survey's offsets from its benchmark
_ASSIGN = 'Assign its true CRS, in QGIS with "Assign projection".'
_SWAP = 'Swap them, in QGIS with "Swap X and Y coordinates".'
_SWAPPED = "Its x and y seem to be swapped: x is the easting or longitude."


def check_place(crs: CRS, x: float, y: float, layer: str, cure: str = _ASSIGN) -> None:
    """Stop where x, y lies far outside the area that `crs` is made for."""
    crs = horizontal(crs)
    if is_possible(crs, x, y):
        return
    if crs.is_geographic and max(abs(x), abs(y)) > 360:
        raise InputError(
            f"{layer} is said to be in degrees ({crs.name}), but has coordinates like {x:.0f}, {y:.0f}. {cure}"
        )
    if crs.is_projected and max(abs(x), abs(y)) < _NEAR_ORIGIN:
        degrees = ", or degrees" if max(abs(x), abs(y)) <= 180 else ""
        cause = f"Such small numbers are likely to be local offsets from a benchmark{degrees}."
    elif is_possible(crs, y, x):
        cause, cure = _SWAPPED, _SWAP if cure == _ASSIGN else cure
    elif crs.is_projected and any(is_possible(crs, x * scale, y * scale) for scale in (FOOT, 1 / FOOT)):
        cause = "Feet and metres may be mixed up, or it is in another zone."
    else:
        cause = (
            "It is likely to be in another zone, or another CRS." if crs.is_projected else "Is a minus sign missing?"
        )
    digits = 4 if max(abs(x), abs(y)) <= 360 else 0
    raise InputError(
        f"{layer} lies at {x:.{digits}f}, {y:.{digits}f}, far outside the area where {crs.name} is used. {cause} {cure}"
    )


def place_in_words(frame: Frame, x: float, y: float) -> str:
    """For a message, in the coordinates that the map shows. x and y are in the frame's metres."""
    return f"at {x / frame.metres_per_unit:.0f} E, {y / frame.metres_per_unit:.0f} N"


def why_apart(one: tuple[float, float], other: tuple[float, float]) -> str:
    """The likely cause, with a space before it, of two longitudes and latitudes differing that should not; or ""."""
    (x, y), (other_x, other_y) = one, other
    zones = (x - other_x) / 6

    def near(a: float, b: float) -> bool:
        return abs(a - other_x) < 0.5 and abs(b - other_y) < 0.5

    if near(x, y) or not math.isfinite(zones + y + other_y):
        return ""
    if near(y, x):
        return " Longitude and latitude seem to be swapped in one of them."
    if near(x - 6 * round(zones), y):
        return " One of them seems to be in the wrong UTM zone."
    return " One of them seems to lack a minus sign." if near(-x, y) or near(x, -y) else ""


def is_possible(crs: CRS, x: float, y: float) -> bool:
    crs = horizontal(crs)
    longitude, latitude = longitude_latitude(crs, x, y)
    if not (
        np.isfinite(longitude) and abs(longitude) <= 360 and _FARMED_LATITUDES[0] <= latitude <= _FARMED_LATITUDES[1]
    ):
        return False
    if (area := _area_of_use(crs.to_wkt())) is None:
        return True
    west, south, east, north = area
    width, past = (east - west) % 360 or 360, (longitude - west) % 360
    across = 0.0 if past <= width else min(past - width, 360 - past) * math.cos(math.radians(latitude))
    outside = _KM_A_DEGREE * math.hypot(across, max(south - latitude, latitude - north, 0))
    return outside <= (0 if crs.is_projected and max(abs(x), abs(y)) < _NEAR_ORIGIN else _LEEWAY_KM)


@lru_cache(maxsize=32)
def _area_of_use(wkt: str) -> tuple[float, float, float, float] | None:
    """A shapefile's or a GeoTIFF's CRS does not carry its area, so that is looked up."""
    crs = CRS(wkt)
    if crs.area_of_use is None and (code := crs.to_epsg(70 if crs.is_projected else 25)):
        crs = CRS.from_epsg(code)
    return crs.area_of_use.bounds if crs.area_of_use else None
