"""Well readings and drain flow, placed against the days of the weather."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import InputError
from ...settings.water import WATER, FlowReading, WellReading
from ...sources import FeatureSource
from ...units import LENGTH
from ...water.weather.series import Flows, Readings, Weather
from ..layers.joined import rows_by_file
from ..tables.columns import column_list, find_column, read_names
from ..tables.dates import read_dates
from ..tables.measures import Measure, named, refuse_repeats
from ..tables.numbers import is_blank

_DEPTH = Measure(LENGTH, (-1.0, 20.0), "well_unit")
_DEPTH_NAMES = ("depth", "water_table_depth", "depth_to_water", "wt_depth", "wtd", "dtw")
_DEEPEST_USUAL_M = 2.5  # Of the water table in a drained field.
_LARGEST_JUMP_M, _NEIGHBOURING_DAYS = 1.5, 30
_FLOW = Measure(WATER, (0.0, 200.0), "flow_unit")
_FLOW_NAMES = ("flow", "drain_flow", "drainflow", "tile_flow", "drain", "drainage", "discharge")
_VOLUME = re.compile(r"[\W_](l/?s|lps|l_s|m3|m³|ft3|cfs|gpm|gal|gallons|l|lit(re|er)s?)(\b|_)", re.IGNORECASE)


def read_flow(source: FeatureSource, reading: FlowReading, date_order: str, weather: Weather) -> Flows:
    layer = f"The flow table {source.name}"
    rows = pd.DataFrame(source.read())
    with named(layer):
        rows = _in_one_column(rows, _FLOW, _FLOW_NAMES, layer, reading.flow_unit, reading.flow_column)
        columns = _filled(rows, _FLOW.columns(rows, _FLOW_NAMES), "flow_column") if not reading.flow_column else []
        column = columns[0] if columns else find_column(rows, chosen=reading.flow_column)
        for name in filter(_VOLUME.search, map(str, [column] if column else rows.columns)):
            raise InputError(f"{name} is a volume. Divide each day's by the drained area, and call that flow_mm.")
        if column is None:
            raise InputError(f"There is no column flow_mm. Add it, or choose it (flow_column). {column_list(rows)}")
        days, _ = read_dates(rows, layer, "", date_order)
        refuse_repeats(rows, days, layer, "Give one total for each day, from one outlet.")
        flow = _FLOW.read(rows, column, layer, reading.flow_unit) / 1000
    at = (days - weather.first).astype(np.intp)
    read = np.isfinite(flow)
    kept = read & (at >= 0) & (at < len(weather.rain))
    daily = np.full(len(weather.rain), np.nan)
    warnings = _outside_weather(read, kept, weather, layer)
    daily[at[kept]] = flow[kept]
    drained = flow[kept].sum()
    fallen = weather.rain[at[kept]].sum()
    assumed = reading.flow_unit == "auto" and not _FLOW.stated_unit(column)
    if kept.sum() >= 30 and (drained > 2 * fallen or (assumed and 0 < flow[kept].max() < 0.001 < fallen / 100)):
        warnings.append(
            f"{layer} has {1000 * drained:.3g} mm of flow on days with {1000 * fallen:.0f} mm of rain. "
            "Check its unit (flow_unit), and the drained area."
        )
    return Flows(daily, tuple(warnings))


def read_wells(source: FeatureSource, reading: WellReading, date_order: str, weather: Weather) -> Readings:
    """One row for each reading, with or without the well's name, or one column for each well."""
    layer = f"The well table {source.name}"
    rows = pd.DataFrame(source.read())
    with named(layer):
        rows = _in_one_column(rows, _DEPTH, _DEPTH_NAMES, layer, reading.well_unit, reading.well_depth_column)
        columns = _depth_columns(rows, reading.well_depth_column)
        days, hours = read_dates(rows, layer, reading.well_date_column, date_order)
        typed = read_names(rows, "well", "well_id", "well_name", "piezometer", chosen=reading.well_name_column)
        labels = _one_spelling(typed)
        depth = np.concatenate([_DEPTH.read(rows, column, layer, reading.well_unit) for column in columns])
    # A spreadsheet gives a bare date the time 00:00.
    timed = np.isfinite(hours) & (np.nan_to_num(hours).any())
    # A reading without a time is taken at the hour at which gauges are read, which is not when every record's day ends.
    late = np.where(timed, hours, reading.day_ends) - (weather.day_ends or reading.day_ends)
    time = (days - weather.first).astype(float) + 1 + late / 24
    seconds = np.round(np.nan_to_num(hours) * 3600).astype("timedelta64[s]")
    moments = np.where(timed, (days + seconds).astype(str), days.astype(str))
    keys = [f"{moment} (well {label})" if label else moment for moment, label in zip(moments, labels, strict=True)]
    filled = np.isfinite(depth).reshape(len(columns), -1).any(axis=0)
    cure = "Remove one, add the time, or name each row's well in a column called well."
    refuse_repeats(rows[filled], np.array(keys)[filled], layer, cure)

    each = [f"{label} {column}".strip() if len(columns) > 1 else label for column in columns for label in labels]
    time = np.tile(time, len(columns))
    read = np.isfinite(depth)
    kept = read & (time >= 0) & (time <= len(weather.rain))
    warnings = _outside_weather(read, kept, weather, layer)
    if np.median(depth[kept]) < 0:
        raise InputError(f"{layer} has mostly negative depths. Give the depth below the surface as a positive number.")
    assumed = reading.well_unit == "auto" and not _DEPTH.stated_unit(columns[0])
    if assumed and (usual := np.median(depth[kept])) > _DEEPEST_USUAL_M:
        warnings.append(f"{layer} has the water about {usual:.1f} m deep. If its depths are in feet, set well_unit.")
    names, well = np.unique(np.array(each)[kept], return_inverse=True)
    warnings += _lone_readings(np.tile(rows.index, len(columns))[kept], time[kept], well, depth[kept], layer)
    return Readings(time[kept], well, depth[kept], tuple(map(str, names)), tuple(warnings))


def _outside_weather(read: np.ndarray, kept: np.ndarray, weather: Weather, layer: str) -> list[str]:
    span = f"the weather, which runs from {weather.first} to {weather.dates[-1]}"
    if not read.any():
        raise InputError(f"{layer} has dates, but no readings. Fill them in, or choose the column that holds them.")
    if not kept.any():
        raise InputError(f"{layer} has no reading within {span}. Check the dates of both files.")
    outside = np.count_nonzero(read & ~kept)
    return [f"{layer} has {outside} readings outside {span}. They are left out."] if outside else []


def _in_one_column(
    rows: pd.DataFrame, measure: Measure, names: tuple[str, ...], layer: str, unit: str, chosen: str
) -> pd.DataFrame:
    """Files that were joined may each have a column of their own for the measure, in a unit of their own."""
    columns = [] if chosen else measure.columns(rows, names)
    if len(columns) < 2 or (rows[columns].notna().sum(axis=1) > 1).any() or len(rows_by_file(rows.index)) < 2:
        return rows
    values = np.fmax.reduce(
        [measure.read(rows, column, layer, unit if not measure.stated_unit(column) else "auto") for column in columns]
    )
    own_unit = unit.replace("auto", measure.quantity.metric)
    return rows.drop(columns=columns).assign(**{f"{names[0]} ({own_unit})": values / measure.quantity.factor(own_unit)})


def _lone_readings(rows: np.ndarray, time: Floats, well: Ints, depth: Floats, layer: str) -> list[str]:
    """A reading far below those before and after it, or a lone 0 among deep ones. Rain makes the table rise fast."""
    order = np.lexsort((time, well))
    before, at, after = order[:-2], order[1:-1], order[2:]
    between = (well[before] == well[after]) & (time[after] - time[before] <= _NEIGHBOURING_DAYS)
    plunges = between & (depth[at] - np.maximum(depth[before], depth[after]) > _LARGEST_JUMP_M)
    zeros = between & (depth[at] == 0) & (np.minimum(depth[before], depth[after]) > _LARGEST_JUMP_M / 2)
    doubts = []
    for odd, fact, cure in (
        (plunges, "lies far below", "Check it, and its unit."),
        (zeros, "is 0, unlike", "If 0 stands for a missing reading, empty the cell."),
    ):
        if odd.any():
            more = f", as in {odd.sum() - 1} more rows" if odd.sum() > 1 else ""
            doubts.append(f"{layer}, row {rows[at[odd][0]]}: the depth {fact} those before and after{more}. {cure}")
    return doubts


def _filled(rows: pd.DataFrame, columns: list[str], setting: str) -> list[str]:
    """The one column that holds values, or none."""
    filled = [column for column in columns if not all(map(is_blank, rows[column]))]
    if len(filled) > 1:
        raise InputError(f"The columns {' and '.join(filled)} could both be meant. Choose one ({setting}).")
    return filled or columns[:1]


def _one_spelling(names: list[str]) -> list[str]:
    """Names that differ only in letter case, spaces or a last full stop are one well."""
    first: dict[str, str] = {}
    keys = ("".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".") for name in names)
    return [first.setdefault(key, name) for key, name in zip(keys, names, strict=True)]


def _depth_columns(rows: pd.DataFrame, chosen: str) -> list[str]:
    if chosen:
        names = [chosen] if chosen in rows.columns else [name.strip() for name in chosen.split(",") if name.strip()]
        return list(dict.fromkeys(str(find_column(rows, chosen=name)) for name in names))
    if columns := _filled(rows, _DEPTH.columns(rows, _DEPTH_NAMES), "well_depth_column"):
        return columns
    raise InputError(
        "There is no column depth_m. Add it, or choose one column for each well (well_depth_column). "
        + column_list(rows)
    )
