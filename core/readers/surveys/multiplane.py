"""Trimble Multiplane surveys: a point's number, its east and north offsets from a benchmark, its height and a code."""

import re

import numpy as np
import pandas as pd
from pyproj import CRS, Geod

from ...errors import InputError
from ...units import HEIGHT_UNITS
from ..tables.columns import read_numbers
from ..tables.degrees import angle
from ..tables.numbers import tidy
from .survey_points import SurveyPoints

_MASTER = re.compile(r"MB\b[\s,;]*(?:([NS][\d:.]+)\s*/\s*([EW][\d:.]+))?", re.IGNORECASE)
_BENCHMARK = re.compile(r"(MB|BM)(?![a-z])", re.IGNORECASE)


def is_multiplane(rows: pd.DataFrame) -> bool:
    """By its first row, which is the master benchmark with its latitude and longitude, or at 0, 0."""
    if len(rows.columns) < 5 or not len(rows) or not (master := _MASTER.match(_codes(rows.head(1))[0])):
        return False
    return bool(master[1]) or rows.iloc[0, 1:3].tolist() == [0, 0]


def _codes(rows: pd.DataFrame) -> list[str]:
    return [" ".join(map(tidy, cells)) for cells in rows.iloc[:, 4:].itertuples(index=False)]


def read_multiplane(rows: pd.DataFrame, unit: str, layer: str) -> SurveyPoints:
    """Offsets and heights share one unit, which the file does not state. North is true north."""
    codes = _codes(rows)
    named = pd.DataFrame(rows.iloc[:, 1:4]).set_axis(["east", "north", "height"], axis=1)
    east, north, height = (read_numbers(named, name, layer) for name in named.columns)
    if not np.isfinite([east[0], north[0]]).all():
        raise InputError(f"{layer}, row {rows.index[0]}: the benchmark has no east and north. They are usually 0.")
    east, north = east - east[0], north - north[0]
    master = _MASTER.match(codes[0])
    latitude, longitude = (angle((master[part] or "").upper()) if master else np.nan for part in (1, 2))
    if not (0 < abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(
            f"{layer} holds local offsets from a benchmark, but not where that is. Give the first row its latitude and "
            "longitude, as in MB N42:00:02.193 / W93:36:12.598."
        )
    if unit not in ("m", "ft", "usft"):
        raise InputError(
            f"{layer} is a Multiplane file, which does not say whether it is in feet or metres. It measures "
            f"{np.nanmax(east) - np.nanmin(east):.0f} by {np.nanmax(north) - np.nanmin(north):.0f} "
            "of them. Set z_unit to ft or m: it holds for the offsets too."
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
