"""Trimble Multiplane surveys: a point's number, its east and north offsets from a benchmark, its height and a code."""

import re

import numpy as np
from pyproj import CRS, Geod

from ..errors import InputError
from ..units import HEIGHT_UNITS
from .degrees import angle
from .numbers import parse_number
from .survey_points import SurveyPoints

_ROW = re.compile(r"\s*(\w+)[\s,;]+" + r"([-+]?\d+(?:\.\d*)?|[-+]?\d+,\d+(?=[\s;]|$))(?:[\s,;]+|$)" * 3 + "(.*)")
_MASTER = re.compile(r"MB\b[\s,;]*(?:([NS][\d:.]+)\s*/\s*([EW][\d:.]+))?", re.IGNORECASE)
_BENCHMARK = re.compile(r"(MB|BM)(?![a-z])", re.IGNORECASE)


def is_multiplane(text: str) -> bool:
    """By its first row, which is the master benchmark with its latitude and longitude, or at 0, 0."""
    row = _ROW.fullmatch(text.lstrip().partition("\n")[0].replace('"', ""))
    master = row and _MASTER.match(row[5])
    return bool(row and master and (master[1] or not (row[2] + row[3]).strip("0.,-+")))


def read_multiplane(text: str, unit: str, layer: str) -> SurveyPoints:
    """Offsets and heights share one unit, which the file does not state. North is true north."""
    numbers, codes = [], []
    for number, line in enumerate(text.replace('"', "").split("\n"), 1):
        if not line.strip(" \t,;"):
            continue
        if not (row := _ROW.fullmatch(line)):
            raise InputError(f"{layer}, row {number} is not a point's number, east, north and height. Correct it.")
        numbers.append([parse_number(cell, "," if "," in cell else ".")[0] for cell in row.groups()[1:4]])
        codes.append(row[5])
    master = _MASTER.match(codes[0])
    latitude, longitude = (angle((master[part] or "").upper()) if master else np.nan for part in (1, 2))
    if not (0 < abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(
            f"{layer} holds local offsets from a benchmark, but not where that is. Give the first row its latitude and "
            "longitude, as in MB N42:00:02.193 / W93:36:12.598."
        )
    east, north, height = (np.array(numbers) - [*numbers[0][:2], 0]).T
    if unit not in ("m", "ft", "usft"):
        raise InputError(
            f"{layer} is a Multiplane file, which does not say whether it is in feet or metres. It measures "
            f"{np.ptp(east):.0f} by {np.ptp(north):.0f} of them. Set z_unit to ft or m: it holds for the offsets too."
        )
    x, y, _ = Geod(ellps="WGS84").fwd(
        np.full(len(east), longitude),
        np.full(len(east), latitude),
        np.degrees(np.arctan2(east, north)),
        np.hypot(east, north) * HEIGHT_UNITS[unit],
    )
    ground = np.array([not _BENCHMARK.match(code) for code in codes])  # A benchmark may be the top of a post.
    warning = f"{layer} has its benchmark at a height of {height[0]:g}. Give outlet levels on that same datum."
    return SurveyPoints(
        np.column_stack([x, y, height])[ground],
        CRS.from_epsg(4326),
        "the Multiplane file",
        left_out=int((~ground).sum()),
        from_benchmark=True,
        warnings=(warning,),
    )
