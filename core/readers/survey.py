"""Survey points from a layer or a table, in metres in a frame that is true to scale."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..arrays import Floats
from ..errors import InputError
from ..settings.reading import SurveyReading
from ..site.frame import Frame
from ..site.limits import MAX_FIELD_SPAN_M
from ..sources import FeatureSource
from .columns import column_hint, find_column, read_numbers
from .crs import design_crs, known_crs, longitude_latitude, transformer
from .height_unit import Lie, assumed_unit_warning, declared_unit, map_unit, unit_doubts, unit_named
from .no_data import drop_impossible
from .shapes import POINTS, in_frame, read_layer, wrong_kind

_LONGITUDE, _LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_EAST, _NORTH = ("easting", "east", "x", "e"), ("northing", "north", "y", "n")
_HEIGHT = re.compile(r"(z|elev[a-z]*|height|alt|altitude|level)(?:[\W_]+(.*))?", re.IGNORECASE)
_BEYOND_BOUNDARY = 100.0  # metres


@dataclass(frozen=True, eq=False)
class Survey:
    frame: Frame
    points: Floats
    heights_from: str
    unit_is_assumed: bool
    passed_over: int  # Rows without a position or a height, or far from the field.
    warnings: tuple[str, ...]


def read_survey(source: FeatureSource, boundary: FeatureSource | None, reading: SurveyReading) -> Survey:
    rows, layer = source.read(), f"The survey {source.name}"
    if list(rows.columns) == ["field_1", "field_2", "field_3"] and not (reading.x_column or reading.z_column):
        rows = rows.set_axis(["x", "y", "z"], axis=1)
    mapped = isinstance(rows, GeoDataFrame) and not reading.x_column and rows.geometry.notna().any()
    points, row_of, crs = _from_shapes(rows, layer, reading) if mapped else _from_columns(rows, layer, reading)
    column = _height_column(rows, reading.z_column, layer, has_z=bool(np.nan_to_num(points[:, 2]).any()))
    if column:
        points[:, 2] = read_numbers(rows, column, layer)[row_of]
    drop_impossible(points[:, 2])
    # A receiver without a fix logs zeros.
    usable = np.isfinite(points).all(axis=1) & points[:, :2].any(axis=1)
    if usable.any() and abs(np.median(points[usable, 2])) > 20:
        usable &= points[:, 2] != 0
    if usable.sum() < 3:
        raise InputError(f"{layer} has {usable.sum()} points with a position and a height, but needs at least 3.")
    count, points = len(points), points[usable]
    stated = reading.z_unit if reading.z_unit != "auto" else declared_unit(_after_name(column or ""), crs, layer)
    middle = np.quantile(points[:, :2], 0.5, axis=0, method="lower")
    frame = Frame(design_crs(crs, middle[0], middle[1], layer), stated or map_unit(crs))
    if move := transformer(crs, frame.crs, layer):
        points[:, 0], points[:, 1] = move.transform(points[:, 0], points[:, 1])
    points *= (frame.metres_per_unit, frame.metres_per_unit, frame.metres_per_height_unit)
    points = _near_field(points[np.isfinite(points).all(axis=1)], boundary, frame, layer)
    level = float(np.median(points[:, 2]))
    doubts = unit_doubts(
        source.name, Lie(frame.height_unit, level, 0.0, *longitude_latitude(crs, *middle)), assumed=not stated
    )
    if doubts and not stated:
        raise InputError(f"{doubts[0]} The file does not say, so z_unit must be set.")
    warnings = doubts if stated else [assumed_unit_warning(layer, frame.height_unit)]
    return Survey(frame, points, column or "the points' Z", not stated, count - len(points), tuple(warnings))


def _chosen_crs(reading: SurveyReading, layer: str) -> CRS:
    try:
        return known_crs(CRS.from_user_input(reading.points_crs), layer)
    except CRSError:
        raise InputError(
            f"Setting points_crs is {reading.points_crs!r}, but must name a CRS, as EPSG:26915 does."
        ) from None


def _from_shapes(rows: GeoDataFrame, layer: str, reading: SurveyReading) -> tuple[Floats, np.ndarray, CRS]:
    shapes = rows.geometry.to_numpy()
    if shapely.get_dimensions(shapes).max() > POINTS:
        raise wrong_kind(shapes, POINTS, layer)
    points, row_of = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    return (
        points,
        row_of,
        _chosen_crs(reading, layer) if reading.points_crs and not rows.crs else known_crs(rows.crs, layer),
    )


def _from_columns(rows: pd.DataFrame, layer: str, reading: SurveyReading) -> tuple[Floats, np.ndarray, CRS]:
    crs = _chosen_crs(reading, layer) if reading.points_crs else None
    projected = crs is not None and crs.is_projected
    x = find_column(rows, *(_EAST if projected else _LONGITUDE + _EAST), chosen=reading.x_column)
    y = find_column(rows, *(_NORTH if projected else _LATITUDE + _NORTH), chosen=reading.y_column)
    if x is None or y is None:
        wanted = "x and y, or easting and northing" if projected else "longitude and latitude, or x and y"
        raise InputError(f"{layer} has no columns {wanted}. Choose them (x_column, y_column). {column_hint(rows, 'x')}")
    if crs is None and find_column(rows[[x]], *_LONGITUDE) is None:
        raise InputError(
            f"{layer} does not say what CRS {x} and {y} are in. Set points_crs, for example to EPSG:26915."
        )
    points = np.column_stack([read_numbers(rows, x, layer), read_numbers(rows, y, layer), np.full(len(rows), np.nan)])
    return points, np.arange(len(rows)), crs or CRS.from_epsg(4326)


def _height_column(rows: pd.DataFrame, chosen: str, layer: str, has_z: bool) -> str | None:
    """None where the heights are the points' own Z."""
    if chosen:
        return find_column(rows, chosen=chosen)
    matches = [match for name in rows.columns if (match := _HEIGHT.fullmatch(str(name)))]
    found = [match[0] for match in matches if len(match[2] or "") < 2 or unit_named(match[2])]
    if len(found) == 1 or (has_z and not found):
        return found[0] if found else None
    fault = f"has several columns that could be the height: {', '.join(found)}" if found else "has no heights"
    raise InputError(
        f"{layer} {fault}. Choose the column (z_column). {'' if found else column_hint(rows, 'elevation')}".strip()
    )


def _after_name(column: str) -> str:
    """Where a heading has its unit: after a usual name for heights, or else as the last of several words."""
    if usual := _HEIGHT.fullmatch(column):
        return usual[2] or ""
    return "".join(re.findall(r"[^\W_]+", column)[1:][-1:])


def _near_field(points: Floats, boundary: FeatureSource | None, frame: Frame, layer: str) -> Floats:
    if boundary is None:
        near = points[np.hypot(*(points[:, :2] - np.median(points[:, :2], axis=0)).T) <= MAX_FIELD_SPAN_M / 2]
        if len(near) < max(3, 0.9 * len(points)):
            raise InputError(f"{layer} spreads over more than {MAX_FIELD_SPAN_M} m. Give a boundary round one field.")
        return near
    outlines = in_frame(read_layer(boundary, "boundary"), frame, f"The boundary {boundary.name}")
    area = shapely.union_all(shapely.buffer(shapely.convex_hull(outlines), _BEYOND_BOUNDARY))
    shapely.prepare(area)
    near = points[shapely.intersects_xy(area, points[:, 0], points[:, 1])]
    if len(near) < 3:
        raise InputError(
            f"{layer} has no points near the boundary. Check the CRS of each, and that x and y are not swapped."
        )
    return near
