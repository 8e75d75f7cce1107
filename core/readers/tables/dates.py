"""Dates as people, loggers and spreadsheets write them. A column that can be read in two ways is refused."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...water.weather.series import Days
from .columns import column_hint, find_column
from .numbers import tidy

_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SERIALS = (3_000, 80_000)  # A spreadsheet's day numbers from 1908 to 2119.
_YEARS = range(1700, 2301)
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
_ENDS_IN_CLOCK = re.compile(rf"(?:^|[t\s,]+){_CLOCK}$")
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan",
            "feb",
            "mar maa mrt mär mrz",
            "apr",
            "may mei mai",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec dez",
        ),
        1,
    )
    for name in names.split()
}
_DATE_NAMES = (
    *("date", "datum", "datetime", "date_time", "date/time", "timestamp", "yyyymmdd", "yyyy_mm_dd"),
    *("mess_datum", "aaaammjj", "ob_date", "local_date", "fecha", "dato"),
)
_FILLERS = {"st", "nd", "rd", "th", "of", "mon", "tue", "wed", "thu", "fri", "sat", "sun"}

Parts = tuple[str, ...]  # The day, month and year as written, and then the orders in which they could stand.


def read_dates(rows: pd.DataFrame, layer: str, chosen: str, order: str) -> tuple[Days, Floats]:
    """Each row's date, and its hour or NaN. `order` settles only what the column itself leaves open."""
    cells = _date_cells(rows, layer, chosen)
    if not cells:
        raise InputError(f"{layer} has no rows under its heading. Check the file, or its filter or selection.")
    split = [_split(cell) for cell in cells]
    hours = np.array([hour for _, hour in split])
    if (clock := find_column(rows, "time")) and clock != _date_column(rows, chosen):
        hours = np.array([_hour(cell, f"{layer}, row {number}") for number, cell in rows[clock].items()])
    loose = [parts for parts, _ in split if parts and not parts[3]]
    readings = {
        name: [_day(parts, name) for parts, _ in split] for name in (("dmy", "mdy", "ymd") if loose else ("ymd",))
    }
    whole = [name for name, days in readings.items() if None not in days]
    if not whole:
        at = min(readings.values(), key=lambda days: days.count(None)).index(None)
        raise InputError(
            f"{layer}, row {rows.index[at]}: {tidy(cells[at])!r} is not a date, or not in the order of the others. "
            "Write it like 2020-04-23."
        )
    # A year of two digits in first place is so rare that it must be asked for.
    likely = [order] if order in whole else [name for name in whole if name != "ymd"] or whole
    first, second = readings[likely[0]], readings[likely[-1]]
    if first != second:
        at = next(at for at in range(len(first)) if first[at] != second[at])
        one, other = (np.datetime64(days[at], "D") for days in (first, second))
        raise InputError(
            f"{layer}, row {rows.index[at]}: {tidy(cells[at])!r} could be {one} or {other}, and no other row settles "
            "it. Set date_order to dmy or mdy."
        )
    return np.array(first, dtype="datetime64[D]"), hours


def _date_column(rows: pd.DataFrame, chosen: str) -> str | None:
    named = find_column(rows, *_DATE_NAMES, chosen=chosen)
    return named or (None if find_column(rows, "year", "yyyy") else find_column(rows, "day", "time"))


def _date_cells(rows: pd.DataFrame, layer: str, chosen: str) -> list[Any]:
    if column := _date_column(rows, chosen):
        return rows[column].tolist()
    year, month, day = (
        find_column(rows, *names) for names in (("year", "yyyy"), ("month", "mo", "mm"), ("day", "dy", "dd"))
    )
    if year and month and day:
        return ["-".join(map(_text, cells)) for cells in rows[[year, month, day]].itertuples(index=False)]
    # In APSIM's files, which radn gives away, day counts through the year.
    if year and (
        day := find_column(rows, "doy", "yday", "day_of_year", "jday") or (day if find_column(rows, "radn") else None)
    ):
        return [_day_of_year(*map(_text, cells)) for cells in rows[[year, day]].itertuples(index=False)]
    raise InputError(
        f"{layer} has no column date. Add it, or choose the column that holds it. {column_hint(rows, 'date')}"
    )


def _day_of_year(year: str, day: str) -> date | str:
    """The date, or else the cells as they are, for the message."""
    if re.fullmatch(r"\d{4} \d{1,3}", f"{year} {day}") and int(year) in _YEARS:
        found = date(int(year), 1, 1) + timedelta(int(day) - 1)
        if found.year == int(year):
            return found
    return f"day {day} of year {year}"


def _text(cell: Any) -> str:
    return tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _split(cell: Any) -> tuple[Parts, float]:
    """The cell's parts, or none if it is no date, and its hour."""
    if isinstance(cell, int | float) and _SERIALS[0] < cell < _SERIALS[1]:
        cell = _SPREADSHEET_EPOCH + timedelta(seconds=round(cell * 86400))
    text = unicodedata.normalize("NFKC", _text(cell)).lower().lstrip("'")
    hour = np.nan
    if ":" in text and (clock := _ENDS_IN_CLOCK.search(text)):
        text = text[: clock.start()]
        hour = _clock_hour(clock)
        if np.isnan(hour):
            return (), hour
    if len(text) == 8 and text.isdecimal():
        return (text[:4], text[4:6], text[6:], "ymd"), hour
    words = [word for word in re.findall(r"\d+|[^\W\d_]+", text) if word[:3] not in _FILLERS]
    named = [at for at, word in enumerate(words) if word[:3] in _MONTHS]
    if len(words) != 3 or sum(word.isdecimal() for word in words) + len(named[:1]) != 3:
        return (), hour
    order = "ymd" if len(words[0]) == 4 and words[0].isdecimal() else ""
    if named:
        words[named[0]], order = str(_MONTHS[words[named[0]][:3]]), order or ("dmy" if named[0] else "mdy")
    return (*words, order), hour


def _day(parts: Parts, order: str) -> int | None:
    """Days since 1970, or None where the parts make no date in this order."""
    if not parts:
        return None
    order = parts[3] or order
    year, month, day = parts[order.index("y")], parts[order.index("m")], parts[order.index("d")]
    try:
        number = int(year)
        if len(year) == 2:
            number += 2000 if 2000 + number <= date.today().year + 1 else 1900
        return date(number, int(month), int(day)).toordinal() - _EPOCH if number in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _hour(cell: Any, place: str) -> float:
    if not (text := tidy(cell.isoformat() if isinstance(cell, time) else cell).lower()):
        return np.nan
    clock = _ENDS_IN_CLOCK.search(text)
    if not clock or np.isnan(hour := _clock_hour(clock)):
        raise InputError(f"{place}: time is {text!r}, which is not a time of day. Write it like 14:30.")
    return hour


def _clock_hour(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    total = hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return total if total <= 24 and int(clock[2]) < 60 else np.nan
