"""The CRS and the height unit in a LAS file's GeoKeys, as the GeoTIFF specification (OGC 19-008r4) defines them."""

import math
from collections.abc import Mapping
from typing import Any

from pyproj import CRS
from pyproj.crs import CoordinateOperation, ProjectedCRS
from pyproj.exceptions import CRSError

from ...units import HEIGHT_UNITS
from ..terrain.height_unit import vertical_unit

GeoKeys = Mapping[int, float]

_GEODETIC_CRS, _PROJECTED_CRS, _PROJECTION, _METHOD, _LINEAR_UNIT = 2048, 3072, 3074, 3075, 3076
_VERTICAL_CRS, _VERTICAL_UNIT = 4096, 4099
_EPSG_CODES = range(1024, 32767)  # The next means that the file defines the thing itself.
_IN_DOUBLES = 34736  # Where a key's value stands, if it is not in the key.
_UNITS = {9001: "m", 9002: "ft", 9003: "usft"}
_UNIT_NAMES = {"m": "metre", "ft": "foot", "usft": "US survey foot"}
_METHODS = {1: "tmerc", 8: "lcc", 9: "lcc", 11: "aea"}
# PROJ's name for each parameter, and the keys that may hold it.
_ANGLES = {"lat_1": (3078, 3081), "lat_2": (3079,), "lon_0": (3080, 3084, 3088), "lat_0": (3081, 3085, 3089)}
_OFFSETS = {"x_0": (3082, 3086), "y_0": (3083, 3087)}
_SCALE = 3092


def geo_keys(header: Any) -> GeoKeys:
    """From a laspy header."""
    records = [*header.vlrs, *(header.evlrs or ())]
    doubles = [getattr(each, "value", each) for record in records for each in getattr(record, "doubles", ())]
    keys = {}
    for key in (key for record in records for key in getattr(record, "geo_keys", ())):
        if key.tiff_tag_location == 0:
            keys[key.id] = key.value_offset
        elif key.tiff_tag_location == _IN_DOUBLES and key.value_offset < len(doubles):
            keys[key.id] = doubles[key.value_offset]
    return keys


def keyed_crs(keys: GeoKeys) -> CRS | None:
    """In the unit that its code implies; `in_keyed_unit` applies the file's own."""
    try:
        if (code := keys.get(_PROJECTED_CRS, 0)) in _EPSG_CODES:
            return CRS.from_epsg(int(code))
        if (code := keys.get(_GEODETIC_CRS, 0)) not in _EPSG_CODES:
            return None
        datum = CRS.from_epsg(int(code))
        projection = _projection(keys)
        return (
            CRS(ProjectedCRS(projection, "The cloud's own grid", geodetic_crs=datum).to_wkt()) if projection else datum
        )
    except CRSError:
        return None


def in_keyed_unit(crs: CRS, keys: GeoKeys) -> CRS:
    """American clouds often give a State Plane zone by its code for metres, and feet in a key of their own."""
    unit = _UNITS.get(int(keys.get(_LINEAR_UNIT, 0)))
    if not (unit and crs.is_projected) or math.isclose(crs.axis_info[0].unit_conversion_factor, HEIGHT_UNITS[unit]):
        return crs
    parts = crs.to_json_dict()
    parts.pop("id", None)
    parts["name"] += f" ({_UNIT_NAMES[unit]})"
    for axis in parts["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": _UNIT_NAMES[unit], "conversion_factor": HEIGHT_UNITS[unit]}
    changed = CRS.from_json_dict(parts)
    return CRS.from_epsg(code) if (code := changed.to_epsg()) else changed


def keyed_height_unit(keys: GeoKeys) -> str:
    """The unit's own key holds over the vertical CRS, whose code is often that for metres whatever the unit."""
    if unit := _UNITS.get(int(keys.get(_VERTICAL_UNIT, 0))):
        return unit
    try:
        return vertical_unit(CRS.from_epsg(int(keys.get(_VERTICAL_CRS, 0))))
    except CRSError:  # None, or one of GeoTIFF 1.0's codes for a datum alone.
        return ""


def _projection(keys: GeoKeys) -> CoordinateOperation | None:
    if (code := keys.get(_PROJECTION, 0)) in _EPSG_CODES:
        return CoordinateOperation.from_epsg(int(code))
    if (method := _METHODS.get(int(keys.get(_METHOD, 0)))) is None:
        return None
    metres = HEIGHT_UNITS[_UNITS.get(int(keys.get(_LINEAR_UNIT, 0)), "m")]
    values: dict[str, Any] = {"proj": method, "k_0": keys.get(_SCALE, 1.0)}
    for names, scale in ((_ANGLES, 1.0), (_OFFSETS, metres)):
        for name, holders in names.items():
            if given := [keys[key] for key in holders if key in keys]:
                values[name] = given[0] * scale
    return CRS.from_dict(values).coordinate_operation
