"""The layouts, units and calendars of the weather services' own files."""

import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...water.weather.series import Days
from ..layers.features import is_text_table, open_features
from ..tables.columns import find_column, read_names
from ..tables.headings import column_key, words_of
from ..tables.numbers import column_numbers
from ..tables.table import parse_table
from ..tables.text import decoded, read_text

_KNMI_HEADING = re.compile(r"^[# ]*(?=STN *, *YYYYMMDD)", re.MULTILINE)
_STATION = r"[A-Z]{2}[01CEMNPRSW][A-Z0-9]{8}"
_GHCN_STATION = re.compile(rf"(GHCND:)?{_STATION}")
_GHCN_MONTH = re.compile(rf"^({_STATION})(\d{{4}})(\d\d)([A-Z0-9]{{4}})(.*)$", re.MULTILINE)  # A line of a .dly file.
_GHCN_DAY = re.compile(rf"^({_STATION}),(\d{{8}}),([A-Z0-9]{{4}}),(-?\d+),[^,]*,([^,]*),", re.MULTILINE)
_GHCN_ELEMENTS = ("PRCP", "MDPR", "DAPR", "TMAX", "TMIN", "TAVG")
_GHCN_MISSING = -9999
_DAYMET_COLUMNS = {"dayl", "srad", "swe", "vp"}
_DAYMET_IN_R = {"prcp..mm.day.": "prcp (mm/day)", "tmax..deg.c.": "tmax (deg c)", "tmin..deg.c.": "tmin (deg c)"}
_LARGEST_UNPACKED = 500 * 2**20  # bytes


@dataclass(frozen=True, eq=False)
class ServiceTable:
    """A weather file's rows, and what the service that wrote it implies."""

    rows: pd.DataFrame
    is_knmi: bool = False
    is_daymet: bool = False
    in_tenths: bool = False  # Of a millimetre, and of a degree Celsius.
    warnings: tuple[str, ...] = ()


def read_service_table(path: Path, layer: str) -> ServiceTable:
    source = open_features(path)
    text = _text(source.path) if source.path else ""
    if heading := _KNMI_HEADING.search(text):
        blank_lines = "\n" * text.count("\n", 0, heading.start())  # These keep the row numbers.
        rows = parse_table(blank_lines + re.sub(r"(?m)^#.*", "", text[heading.end() :]), source.name)
    elif elements := _ghcn_elements(text):
        rows = _ghcn_days(elements, layer)
    elif path.suffix.lower() == ".gz":
        rows = parse_table(text, source.name)
    else:
        rows = pd.DataFrame(source.read()).rename(columns=_DAYMET_IN_R)
    keys = {column_key(str(column)) for column in rows.columns}
    if {"stn", "yyyymmdd"} <= keys:
        return ServiceTable(rows, is_knmi=True, in_tenths=True)
    if "prcp" in keys and _is_ghcn(rows, keys):
        return _ghcn(rows, layer)
    names = {word for column in rows.columns for word in words_of(str(column))[:1]}
    has_daymet_names = "prcp (mm/day)" in rows or bool(names & _DAYMET_COLUMNS)
    is_daymet = "daymet" in text[:2000].lower() or ("yday" in names and has_daymet_names)
    return ServiceTable(rows, is_daymet=is_daymet, in_tenths="souid" in keys)  # ECA&D's files are like KNMI's.


def with_new_years_eves(days: pd.DataFrame, layer: str, warnings: list[str]) -> pd.DataFrame:
    """Daymet's years all have 365 days, so a leap year lacks 31 December. `days` is indexed by days since 1970."""
    dates: Days = days.index.to_numpy().astype("datetime64[D]")
    years = dates.astype("datetime64[Y]")
    is_last = (dates - years == np.timedelta64(364, "D")) & ((dates + 1).astype("datetime64[Y]") == years)
    before = days[is_last & ~np.isin(dates + 1, dates)]
    if before.empty:
        return days
    warnings.append(
        f"{layer} is from Daymet, which leaves out 31 December in leap years. That day was taken as dry, and as warm "
        "as the day before."
    )
    return pd.concat([days, before.assign(rain=0 * before.rain).set_axis(before.index + 1)]).sort_index()


def _text(path: Path) -> str:
    """Empty for a workbook or a layer."""
    if path.suffix.lower() != ".gz":
        return read_text(path) if is_text_table(path) else ""
    try:
        with gzip.open(path) as file:
            content = file.read(_LARGEST_UNPACKED)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path.name} is not a whole gzip file. Download it again.") from None
    if len(content) == _LARGEST_UNPACKED:
        raise InputError(f"{path.name} is too large to be the record of one station. Download that alone.")
    return decoded(content)


def _ghcn_elements(text: str) -> list[tuple[str, ...]]:
    """Station, date, element, value and quality flag, from the files that give each element lines of its own."""
    if not _GHCN_MONTH.search(text, 0, 1000):
        return _GHCN_DAY.findall(text) if _GHCN_DAY.search(text, 0, 1000) else []
    found: list[tuple[str, ...]] = []
    for station, year, month, element, cells in _GHCN_MONTH.findall(text):
        for day in range(31) if element in _GHCN_ELEMENTS else ():
            cell = cells[8 * day : 8 * day + 8].ljust(8)  # Five places for the value, and then three flags.
            if cell[:5].strip() not in ("", str(_GHCN_MISSING)):
                found.append((station, f"{year}{month}{day + 1:02}", element, cell[:5].strip(), cell[6].strip()))
    return found


def _ghcn_days(elements: list[tuple[str, ...]], layer: str) -> pd.DataFrame:
    """A row for each day, as in the files that NCEI gives for a station."""
    if len({station for station, *_ in elements}) > 1:
        raise InputError(f"{layer} holds several stations. Give the file of one.")
    days: dict[str, dict[str, str]] = {}
    for station, date, element, value, quality in elements:
        if element in _GHCN_ELEMENTS:
            day = days.setdefault(date, {"STATION": station, "DATE": date})
            day |= {element: value, f"{element}_ATTRIBUTES": f",{quality},"}
    return pd.DataFrame(list(days.values()), index=range(1, len(days) + 1))


def _is_ghcn(rows: pd.DataFrame, keys: set[str]) -> bool:
    stations = read_names(rows.head(1), "station", "id", "station_id")
    return "prcp_attributes" in keys or any(map(_GHCN_STATION.fullmatch, stations))


def _ghcn(rows: pd.DataFrame, layer: str) -> ServiceTable:
    """The archive is in whole tenths. An order from Climate Data Online has decimals, in mm or in inches."""
    column = str(find_column(rows, "prcp"))
    rain = column_numbers(rows[column])[0]
    air = [column_numbers(rows[name])[0] for name in ("TMAX", "TMIN") if name in rows]
    in_tenths = column.lower() == "prcp" and not (np.nan_to_num(np.concatenate([rain, *air])) % 1).any()
    in_tenths &= bool((rain > 0).any() or (np.abs(np.concatenate([[0], *air])) > 130).any())
    if {"MDPR", "DAPR"} <= set(rows.columns):  # One total for several days.
        totals, spans = (column_numbers(rows[name])[0] for name in ("MDPR", "DAPR"))
        several = (totals >= 0) & (spans >= 1)
        rows = rows.assign(**{column: rows[column].mask(several, totals), "rain_days": np.where(several, spans, 1)})
    flags = [f"{cell},".split(",")[1].strip() for cell in read_names(rows, "prcp_attributes")]
    failed = [date for date, flag in zip(read_names(rows, "date"), flags, strict=True) if flag]
    warning = (
        f"{layer} marks the rain of {', '.join(failed[:5])}{' and more' if len(failed) > 5 else ''} as having failed "
        "a quality check. It was used as it stands: empty those cells if it is wrong."
    )
    return ServiceTable(rows, in_tenths=in_tenths, warnings=(warning,) if failed else ())
