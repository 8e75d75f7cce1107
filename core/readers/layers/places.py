"""Whether coordinates can be where their CRS puts them, and if not, the likely cause."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from pyproj import CRS

from ...arrays import Floats
from ...errors import InputError
from ...site.frame import Frame
from ...units import FOOT
from ..remarks import remark
from .crs import horizontal, longitude_latitude

_KM_A_DEGREE = 111.2
_LEEWAY_KM = 600.0  # Countries stretch one UTM zone over all their land: Norway by 500 km.
_USUAL_UTM_KM = 450.0  # As far as farms lie from the one UTM zone that their country uses.
_USUAL_KM = 60.0  # A county or two beyond a State Plane zone or a national grid.
_STRAY_KM = 100.0
_FARMED_LATITUDES = (-60.0, 84.0)
_NEAR_ORIGIN = 20_000.0  # map units; more than a survey's offsets from its benchmark
_ASSIGN = 'Assign its true CRS, in QGIS with "Assign projection".'
_SWAP = 'Swap them, in QGIS with "Swap X and Y coordinates".'
_SWAPPED = "Its x and y seem to be swapped: x is the easting or longitude."


def check_place(crs: CRS, x: float, y: float, layer: str, cure: str = _ASSIGN) -> None:
    """Stop where x, y lies far outside the area that `crs` is made for, and question it where it is only unlikely."""
    crs = horizontal(crs)
    if is_possible(crs, x, y):
        if not is_usual(crs, x, y):
            longitude, latitude = longitude_latitude(crs, x, y)
            remark(
                f"{layer} lies at longitude {longitude:.2f}, latitude {latitude:.2f}, about "
                f"{_km_outside(crs, x, y):.0f} km outside the area where {crs.name} is used. "
                f"{_likely_cause(crs, x, y, is_usual)} If that is not where the field is, correct it."
            )
        return
    if crs.is_geographic and max(abs(x), abs(y)) > 360:
        raise InputError(
            f"{layer} is said to be in degrees ({crs.name}), but has coordinates like {x:.0f}, {y:.0f}. {cure}"
        )
    cause = _likely_cause(crs, x, y, is_possible)
    if cause == _SWAPPED and cure == _ASSIGN:
        cure = _SWAP
    digits = 4 if max(abs(x), abs(y)) <= 360 else 0
    raise InputError(
        f"{layer} lies at {x:.{digits}f}, {y:.{digits}f}, far outside the area where {crs.name} is used. {cause} {cure}"
    )


def _likely_cause(crs: CRS, x: float, y: float, fits: Callable[[CRS, float, float], bool]) -> str:
    if crs.is_projected and max(abs(x), abs(y)) < _NEAR_ORIGIN:
        degrees = ", or degrees" if max(abs(x), abs(y)) <= 180 else ""
        return f"Such small numbers are likely to be local offsets from a benchmark{degrees}."
    if fits(crs, y, x):
        return _SWAPPED
    if crs.is_projected and any(fits(crs, x * scale, y * scale) for scale in (FOOT, 1 / FOOT)):
        return "Feet and metres may be mixed up, or it is in another zone."
    return "It is likely to be in another zone, or another CRS." if crs.is_projected else "Is a minus sign missing?"


def question_strays(crs: CRS, middles: Floats, middle: tuple[float, float], title: Callable[[int], str]) -> None:
    """A feature that lies far from all the others is at fault itself, whatever the CRS."""
    crs = horizontal(crs)
    km_a_unit = _KM_A_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor / 1000
    away = np.hypot(*(middles - middle).T) * km_a_unit
    if away.max() < max(_STRAY_KM, 20 * np.quantile(away, 0.5, method="lower")):
        return
    at = int(away.argmax())
    x, y = middles[at]
    fact = f"{title(at)} lies at {x:.10g}, {y:.10g}, far from the rest."
    if not (x or y):
        cause = " A receiver with no fix, or an empty cell, gives such zeros."
    elif crs.is_geographic:
        cause = why_apart((x, y), middle).replace(" in one of them", "").replace("One of them", "It")
    else:
        cause = f" {_SWAPPED}" if np.hypot(y - middle[0], x - middle[1]) * km_a_unit < _STRAY_KM else ""
    if crs.is_geographic and (abs(x) > 360 or abs(y) > 90):
        raise InputError(f"{fact} That is no place on earth.{cause} Correct it, or delete it.")
    remark(f"{fact}{cause} Correct it, or delete it.")


def place_in_words(frame: Frame, x: float, y: float) -> str:
    """For a message, in the coordinates that the map shows. x and y are in the frame's metres."""
    return f"at {x / frame.metres_per_unit:.0f} E, {y / frame.metres_per_unit:.0f} N"


def why_apart(one: tuple[float, float], other: tuple[float, float]) -> str:
    """The likely cause, with a space before it, of two longitudes and latitudes differing that should not; or ""."""
    x, y = one
    other_x, other_y = other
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
    return _km_outside(crs, x, y) <= (0 if crs.is_projected and max(abs(x), abs(y)) < _NEAR_ORIGIN else _LEEWAY_KM)


def is_usual(crs: CRS, x: float, y: float) -> bool:
    """Within the area that the CRS is made for, or as near it as people do use that CRS."""
    crs = horizontal(crs)
    is_wide = crs.is_geographic or "utm" in crs.name.lower() or crs.utm_zone is not None
    return is_possible(crs, x, y) and _km_outside(crs, x, y) <= (_USUAL_UTM_KM if is_wide else _USUAL_KM)


def _km_outside(crs: CRS, x: float, y: float) -> float:
    """Infinite where no farm can be."""
    longitude, latitude = longitude_latitude(crs, x, y)
    south_end, north_end = _FARMED_LATITUDES
    if not (abs(longitude) <= 360 and south_end <= latitude <= north_end):
        return math.inf
    if (area := _area_of_use(crs.to_wkt())) is None:
        return 0.0
    west, south, east, north = area
    width = (east - west) % 360 or 360
    past = (longitude - west) % 360
    across = 0.0 if past <= width else min(past - width, 360 - past) * math.cos(math.radians(latitude))
    return _KM_A_DEGREE * math.hypot(across, max(south - latitude, latitude - north, 0))


@lru_cache(maxsize=32)
def _area_of_use(wkt: str) -> tuple[float, float, float, float] | None:
    """A shapefile's or a GeoTIFF's CRS does not carry its area, so that is looked up."""
    crs = CRS(wkt)
    if crs.area_of_use is None and (code := crs.to_epsg(70 if crs.is_projected else 25)):
        crs = CRS.from_epsg(code)
    return crs.area_of_use.bounds if crs.area_of_use else None
