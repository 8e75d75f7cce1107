"""Daily weather and well readings, from text tables, workbooks and KNMI's files."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Mask
from ..errors import InputError
from ..settings.water import WATER, WeatherReading, WellReading
from ..sources import FeatureSource
from ..units import LENGTH, Quantity
from ..water.series import Days, Readings, Weather
from .columns import column_hint, find_column, header_unit, read_names, read_numbers
from .dates import read_dates
from .features import open_features
from .numbers import tidy
from .table import TEXT_SUFFIXES, parse_table
from .text import read_text

_RAIN_NAMES = ("rain", "rainfall", "precipitation", "precip", "prcp", "prec", "ppt", "neerslag", "p")
_ET_NAMES = ("et", "eto", "et0", "etref", "pet", "etp", "evapotranspiration", "evap", "evaporation")
_DEPTH_NAMES = ("depth", "water_table_depth", "depth_to_water", "wt_depth", "wtd", "dtw")
_KNMI_HEADING = re.compile(r"^[# ]*(?=STN *, *YYYYMMDD)", re.MULTILINE)
_PER_DAY = re.compile(r"(?:\s*/\s*|[_ ](?:per[_ ])?)(?:d|day)(?=[)\]]?$)", re.IGNORECASE)
_MOST_RAIN_MM, _MOST_ET_MM = 1900.0, 30.0
_YEARLY_RAIN_MM, _CLOUDBURST_MM, _MISSING_CODES = (100.0, 4000.0), 250.0, (99.9, 99.99)
_DEW_MM = 1.0  # Reference evapotranspiration can be this far below zero on a winter's day.
_DEPTHS_M = (-1.0, 20.0)
_DATES_NAMED = 5


def read_weather(path: Path, reading: WeatherReading) -> Weather:
    layer, (rows, knmi) = f"The weather {Path(path).name}", _weather_rows(path)
    rain_names, et_names = (("RD", "RH"), ("EV24",)) if knmi else (_RAIN_NAMES, _ET_NAMES)
    unit = "0.1mm" if knmi and reading.weather_unit == "auto" else reading.weather_unit
    with _named(layer):
        rain_column = _measure(rows, rain_names, WATER, reading.rain_column)
        et_column = _measure(rows, et_names, WATER, reading.et_column)
        if rain_column is None:
            raise InputError(
                f"There is no column rain_mm. Add it, or choose it (rain_column). {column_hint(rows, 'rain_mm')}"
            )
        # KNMI writes -1 for a trace of rain, and American records write T.
        traces = (rows[rain_column] == -1) if knmi else rows[rain_column].isin(["T", "t", "Trace", "trace"])
        rows = rows.assign(**{rain_column: rows[rain_column].mask(traces, 0)})
        days, _ = read_dates(rows, layer, reading.date_column, reading.date_order)
        _refuse_repeats(rows, days, layer, "Give one total for each day, from one station.")
        rain = _values(rows, rain_column, layer, WATER, unit, (0.0, _MOST_RAIN_MM), "weather_unit")
        limits = (-_DEW_MM, _MOST_ET_MM)
        et = _values(rows, et_column, layer, WATER, unit, limits, "weather_unit") if et_column else rain * np.nan
        spans = _spans(rows, layer)
    if np.isnan(rain).all():
        raise InputError(f"{layer} has no values in {rain_column}.")

    measured = ~np.isnan(rain)
    first, last = (days - spans + 1)[measured].min(), days[measured].max()
    at, inside = (days - first).astype(np.intp), (days >= first) & (days <= last)
    dates, warnings = np.arange(first, last + 1), []
    if not inside.all():
        warnings.append(f"{layer} has rain only from {first} to {last}, so the rest of it is left out.")
    daily_rain = _daily_rain(dates, at[measured], rain[measured], spans[measured], reading, layer, warnings)
    daily_et = np.full(len(dates), np.nan)
    daily_et[at[inside]] = et[inside]
    warnings += _rain_doubts(dates, daily_rain, layer)
    demand = _daily_et(dates, daily_et, reading, layer, warnings)
    return Weather(first, daily_rain / 1000, demand / 1000, tuple(warnings))


def read_wells(source: FeatureSource, reading: WellReading, date_order: str, weather: Weather) -> Readings:
    """One row for each reading, with or without the well's name, or one column for each well."""
    layer, rows = f"The well table {source.name}", pd.DataFrame(source.read())
    with _named(layer):
        columns = _depth_columns(rows, reading.well_depth_column)
        days, hours = read_dates(rows, layer, reading.well_date_column, date_order)
        typed = read_names(rows, "well", "well_id", "well_name", "piezometer", chosen=reading.well_name_column)
        labels = _one_spelling(typed)
        depth = np.concatenate(
            [_values(rows, column, layer, LENGTH, reading.well_unit, _DEPTHS_M, "well_unit") for column in columns]
        )
    # A spreadsheet gives a bare date the time 00:00.
    timed = np.isfinite(hours) & (np.nan_to_num(hours).any())
    time = (days - weather.first).astype(float) + 1 + np.where(timed, hours - reading.day_ends, 0) / 24
    seconds = np.round(np.nan_to_num(hours) * 3600).astype("timedelta64[s]")
    moments = np.where(timed, (days + seconds).astype(str), days.astype(str))
    keys = [f"{moment} (well {label})" if label else moment for moment, label in zip(moments, labels, strict=True)]
    filled = np.isfinite(depth).reshape(len(columns), -1).any(axis=0)
    cure = "Remove one, add the time, or name each row's well in a column called well."
    _refuse_repeats(rows[filled], np.array(keys)[filled], layer, cure)

    each = [f"{label} {column}".strip() if len(columns) > 1 else label for column in columns for label in labels]
    time, warnings = np.tile(time, len(columns)), []
    read = np.isfinite(depth)
    kept = read & (time >= 0) & (time <= len(weather.rain))
    span = f"the weather, which runs from {weather.first} to {weather.dates[-1]}"
    if not kept.any():
        raise InputError(f"{layer} has no reading within {span}. Check the dates of both files.")
    if outside := np.count_nonzero(read & ~kept):
        warnings.append(f"{layer} has {outside} readings outside {span}. They are left out.")
    if np.median(depth[kept]) < 0:
        raise InputError(f"{layer} has mostly negative depths. Give the depth below the surface as a positive number.")
    names, well = np.unique(np.array(each)[kept], return_inverse=True)
    return Readings(time[kept], well, depth[kept], tuple(map(str, names)), tuple(warnings))


def _weather_rows(path: Path) -> tuple[pd.DataFrame, bool]:
    """The table, and whether it is in KNMI's format."""
    source = open_features(path)
    if source.path and source.path.suffix.lower() in TEXT_SUFFIXES:
        text = read_text(source.path)
        if heading := _KNMI_HEADING.search(text):
            blank_lines = "\n" * text.count("\n", 0, heading.start())  # These keep the row numbers.
            return parse_table(blank_lines + re.sub(r"(?m)^#.*", "", text[heading.end() :]), source.name), True
    return pd.DataFrame(source.read()), False


@contextmanager
def _named(layer: str) -> Iterator[None]:
    """With two files in a run, every message must say which it means."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(layer) else f"{layer}: {error}") from None


def _measure(rows: pd.DataFrame, names: tuple[str, ...], quantity: Quantity, chosen: str) -> str | None:
    """The column that has one of the names, with or without a unit after it."""
    if chosen:
        return find_column(rows, chosen=chosen)
    endings = [f"_{unit}" for unit in (*quantity.factors, "inch", "inches", "feet", "mm_day")]
    found = (find_column(rows, name + ending) for name in names for ending in (*endings, ""))
    return next((column for column in found if column), None)


def _one_spelling(names: list[str]) -> list[str]:
    """Names that differ only in letter case, spaces or a last full stop are one well."""
    first: dict[str, str] = {}
    keys = ("".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".") for name in names)
    return [first.setdefault(key, name) for key, name in zip(keys, names, strict=True)]


def _depth_columns(rows: pd.DataFrame, chosen: str) -> list[str]:
    if chosen:
        names = [chosen] if chosen in rows.columns else [name.strip() for name in chosen.split(",") if name.strip()]
        return list(dict.fromkeys(str(find_column(rows, chosen=name)) for name in names))
    if column := _measure(rows, _DEPTH_NAMES, LENGTH, ""):
        return [column]
    raise InputError(
        "There is no column depth_m. Add it, or choose one column for each well (well_depth_column). "
        + column_hint(rows, "depth_m")
    )


def _values(
    rows: pd.DataFrame,
    column: str,
    layer: str,
    quantity: Quantity,
    unit: str,
    limits: tuple[float, float],
    setting: str,
) -> Floats:
    """In the metric unit. A unit in the column's name must agree with the setting."""
    stated = header_unit(_PER_DAY.sub("", tidy(column)), quantity)
    if stated and unit != "auto" and quantity.factor(stated) != quantity.factor(unit):
        raise InputError(f"The column {column!r} is in {stated}, but {setting} is {unit}. Change one of them.")
    bare = re.sub(r"\s*[(\[].*", "", str(column)) or "value"
    values = read_numbers(
        rows[[column]].set_axis([bare], axis=1), bare, layer, quantity, stated or unit.replace("auto", "")
    )
    for at in np.flatnonzero((values < limits[0]) | (values > limits[1]))[:1]:
        raise InputError(
            f"{layer}, row {rows.index[at]}: {column} is {values[at]:g} {quantity.metric}, but must be from "
            f"{limits[0]:g} to {limits[1]:g}. Correct it, check {setting}, or leave the cell empty if it is missing."
        )
    return values


def _spans(rows: pd.DataFrame, layer: str) -> Ints:
    """The number of days that each row's rain is the total of."""
    if not (column := find_column(rows, "rain_days")):
        return np.ones(len(rows), dtype=np.intp)
    spans = np.nan_to_num(read_numbers(rows, column, layer), nan=1)
    for at in np.flatnonzero((spans < 1) | (spans > 366) | (spans % 1 != 0))[:1]:
        raise InputError(
            f"{layer}, row {rows.index[at]}: {column} is {spans[at]:g}, but must be a whole number of days."
        )
    return spans.astype(np.intp)


def _refuse_repeats(rows: pd.DataFrame, keys: np.ndarray, layer: str, cure: str) -> None:
    for at in np.flatnonzero(pd.Series(keys).duplicated())[:1]:
        earlier = rows.index[np.argmax(keys == keys[at])]
        raise InputError(f"{layer} has {keys[at]} twice, in rows {earlier} and {rows.index[at]}. {cure}")


def _daily_rain(
    dates: Days, at: Ints, totals: Floats, spans: Ints, reading: WeatherReading, layer: str, warnings: list[str]
) -> Floats:
    order = np.argsort(at)
    at, totals, spans = at[order], totals[order], spans[order]
    gaps = np.diff(at, prepend=-1)
    for row in np.flatnonzero(spans > gaps)[:1]:
        raise InputError(
            f"{layer}: the total of {spans[row]} days on {dates[at[row]]} overlaps the value on {dates[at[row - 1]]}. "
            "Empty that value, or correct rain_days."
        )
    owner = np.repeat(np.arange(len(at)), gaps)
    missing = at[owner] - np.arange(len(dates)) >= spans[owner]
    if missing.any():
        said = f"{layer} has no rain value for {_listed(dates, missing)}."
        if reading.missing_rain == "stop":
            raise InputError(
                f"{said} Fill them in, or set missing_rain: to zero if they were dry, or to total if the next value "
                "holds their rain."
            )
        if reading.missing_rain == "total":
            warnings.append(f"{said} The next value was spread over each gap.")
            return (totals / gaps)[owner]
        warnings.append(f"{said} They were taken as dry.")
    return np.where(missing, 0.0, (totals / spans)[owner])


def _rain_doubts(dates: Days, rain: Floats, layer: str) -> list[str]:
    yearly = 365 * rain.mean()
    if len(dates) >= 365 and yearly < _YEARLY_RAIN_MM[0]:
        return [f"{layer} has only {yearly:.0f} mm of rain a year. If it is in inches, set weather_unit."]
    if len(dates) >= 365 and yearly > _YEARLY_RAIN_MM[1]:
        return [f"{layer} has {yearly:.0f} mm of rain a year. If it is in tenths of a mm, set weather_unit."]
    odd = (rain > _CLOUDBURST_MM) | np.isin(rain, _MISSING_CODES)
    if odd.any():
        return [
            f"{layer} has up to {rain[odd].max():g} mm of rain on {_listed(dates, odd)}. "
            "If that is a code for a missing value, empty the cell."
        ]
    return []


def _daily_et(dates: Days, et: Floats, reading: WeatherReading, layer: str, warnings: list[str]) -> Floats:
    missing = np.isnan(et)
    if reading.monthly_et:
        month = dates.astype("datetime64[M]").astype(np.intp) % 12
        if not missing.any():
            warnings.append(f"{layer} has its own evapotranspiration, so monthly_et is not used.")
        et = np.where(missing, np.resize(reading.monthly_et, 12)[month], et)
    elif missing.all():
        warnings.append(
            f"{layer} has no evapotranspiration, so all rain reaches the water table and summers come out too wet. "
            "Add a column et_mm, or set monthly_et."
        )
        return np.zeros(len(et))
    elif missing.any():
        warnings.append(f"{layer} has no evapotranspiration for {_listed(dates, missing)}. It was interpolated.")
        et = np.interp(np.arange(len(et)), np.flatnonzero(~missing), et[~missing])
    return np.maximum(et, 0)


def _listed(dates: Days, which: Mask) -> str:
    edges = np.flatnonzero(np.diff(which, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{dates[start]}" + (f" to {dates[end - 1]}" if end - start > 1 else "") for start, end in edges]
    more = f" and {len(runs) - _DATES_NAMED} more" if len(runs) > _DATES_NAMED else ""
    return ", ".join(runs[:_DATES_NAMED]) + more
