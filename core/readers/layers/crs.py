"""Coordinate systems: knowing an input's, and choosing the design's."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.crs import CompoundCRS
from pyproj.exceptions import CRSError, ProjError

from ...errors import InputError
from ...sources import RasterHeader, RasterSource
from ..paths import beside, titled
from ..tables.text import read_text

SCALE_TOLERANCE = 0.005  # A map that stretches lengths by more than this is not true to scale.


def known_crs(given: Any, layer: str) -> CRS:
    """A CRS that is tied to the earth. One of which GDAL can make out only the name or code is looked up."""
    try:
        crs = CRS.from_user_input(given) if given else None
    except CRSError:
        crs = None
    if crs is not None and horizontal(crs).is_engineering:
        found = _looked_up(horizontal(crs))
        crs = (
            CRS(CompoundCRS(crs.name, [found, *crs.sub_crs_list[1:]]).to_wkt()) if found and crs.is_compound else found
        )
    if crs is None or not (crs.is_projected or crs.is_geographic) or crs.name.startswith("Undefined"):
        raise InputError(
            f"{layer} has no coordinate system (CRS), so it cannot be placed or measured. "
            'Assign the right one, in QGIS with "Assign projection".'
        )
    return crs


def crs_beside(path: Path | None) -> str:
    """The text of a .prj file beside one that cannot hold a CRS itself, such as a DXF or a table; or ""."""
    file = beside(path, ".prj")
    return read_text(file).strip() if file else ""


def dem_crs_of(dem: RasterSource, header: RasterHeader) -> CRS:
    return known_crs(header.crs or crs_beside(dem.path), titled("DEM", dem.name))


def horizontal(crs: CRS) -> CRS:
    return crs.sub_crs_list[0] if crs.is_compound else crs


def transformer(source: CRS, target: CRS, layer: str) -> Transformer | None:
    """From x, y to x, y; None where the two are the same."""
    source, target = horizontal(source), horizontal(target)
    if source.equals(target, ignore_axis_order=True):
        return None
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f"{layer} cannot be brought from {source.name} to {target.name}. Check its CRS.") from None


def longitude_latitude(crs: CRS, x: Any, y: Any) -> tuple[Any, Any]:
    """In degrees from Greenwich, on the CRS's own datum."""
    crs = horizontal(crs)
    base: Any = crs.geodetic_crs
    longitude, latitude = Transformer.from_crs(crs, base, always_xy=True).transform(x, y)
    degrees = math.degrees(base.axis_info[0].unit_conversion_factor)
    meridian = math.degrees(base.prime_meridian.longitude * base.prime_meridian.unit_conversion_factor)
    return longitude * degrees + meridian, latitude * degrees


def design_crs(crs: CRS, x: float, y: float, layer: str) -> CRS:
    """`crs` itself if it is projected and true to scale at x, y; otherwise the UTM zone there."""
    crs = horizontal(crs)
    step = 100 / crs.axis_info[0].unit_conversion_factor if crs.is_projected else 0.0
    longitude, latitude = longitude_latitude(
        crs, x + step * np.array([0, 1, 0, 0.6]), y + step * np.array([0, 0, 1, 0.8])
    )
    if not (np.isfinite(longitude).all() and (np.abs(latitude) <= 90).all() and (np.abs(longitude) <= 360).all()):
        raise InputError(f"{layer} lies at {x:.0f}, {y:.0f}, which is nowhere in {crs.name}. Assign its true CRS.")
    if crs.is_projected and {axis.direction for axis in crs.axis_info[:2]} == {"east", "north"}:
        *_, metres = Geod(ellps="WGS84").inv(
            np.full(3, longitude[0]), np.full(3, latitude[0]), longitude[1:], latitude[1:]
        )
        if np.abs(metres / 100 - 1).max() <= SCALE_TOLERANCE:
            return crs
    zone = int((longitude[0] + 180) % 360 // 6) + 1
    return CRS.from_epsg((32600 if latitude[0] >= 0 else 32700) + zone)


def _looked_up(local: CRS) -> CRS | None:
    """By its code or its name. PROJ's search is loose, so the answer counts only if the names agree."""
    name = local.name
    code = local.to_json_dict().get("id", {})
    for spelling in (f"{code.get('authority')}:{code.get('code')}", name, name.replace("_", " ")):
        try:
            crs = CRS.from_user_input(spelling)
            esri_name = (crs.to_wkt("WKT1_ESRI") or '""').split('"')[1]
        except CRSError:
            continue
        if _letters(name) in (_letters(crs.name), _letters(esri_name)):
            return crs
    return None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
