"""Coordinates in the columns of a table."""

import re

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...units import LENGTH
from .columns import find_column, read_numbers
from .numbers import tidy
from .terms import LATITUDE, LONGITUDE, TradeTerm

GRID_AXES = tuple(
    (TradeTerm(east, LENGTH), TradeTerm(north, LENGTH))
    for east, north in (("easting", "northing"), ("east", "north"), ("x", "y"), ("point_x", "point_y"), ("e", "n"))
)
_PLAIN = re.compile(r"[-+]?[\d.,]+")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW-]?)\s*{_PART}(?:[°º:d\s]+{_PART}(?:['\u2032\u2019:\s]+{_PART})?)?[°º'\"\u2032\u2033\u2019\u201d\s]*([NSEW]?)"
)


def degree_columns(rows: pd.DataFrame) -> tuple[str, str] | None:
    x, y = find_column(rows, LONGITUDE), find_column(rows, LATITUDE)
    return (x, y) if x and y else None


def grid_pairs(rows: pd.DataFrame) -> list[tuple[str, str]]:
    """Each pair of columns that could be an easting and a northing."""
    named = ((find_column(rows, east), find_column(rows, north)) for east, north in GRID_AXES)
    return [(x, y) for x, y in named if x and y]


def grid_columns(rows: pd.DataFrame) -> tuple[str, str] | None:
    return next(iter(grid_pairs(rows)), None)


def read_degrees(rows: pd.DataFrame, column: str, layer: str) -> Floats:
    """Decimal degrees, or degrees, minutes and seconds."""
    if pd.api.types.is_numeric_dtype(rows[column]):
        return read_numbers(rows, column, layer)
    angles = np.array([np.nan if _PLAIN.fullmatch(text) else angle(text) for text in map(tidy, rows[column])])
    angles[np.isnan(angles)] = read_numbers(rows[np.isnan(angles)], column, layer)
    return angles


def angle(text: str) -> float:
    """From such as N42:00:02.193, 93°36'12.6"W or 93.6035 W. NaN for anything else."""
    if not (match := _ANGLE.fullmatch(text)) or (match[1] and match[5]):
        return np.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    if degrees > 360 or max(minutes, seconds) > 60 or (match[3] and degrees % 1) or (match[4] and minutes % 1):
        return np.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if (match[1] or match[5]) in ("S", "W", "-") else 1)
