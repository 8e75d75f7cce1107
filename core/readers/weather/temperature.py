"""Air temperature in a weather table, in degrees Celsius."""

import re

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ..tables.columns import find_column, read_numbers
from ..tables.headings import column_key
from ..tables.measures import is_missing_code, without_missing

_AIR = r"(?:air_)?(?:t|temp|temperature|t2m|temperature_2m|tas)"
_LOW = re.compile(rf"{_AIR}_?min(?:imum)?|min(?:imum)?_?{_AIR}|tn|tnk|tmmn|mintp|low")
_HIGH = re.compile(rf"{_AIR}_?max(?:imum)?|max(?:imum)?_?{_AIR}|tx|txk|tmmx|maxtp|high")
_MEAN = re.compile(rf"{_AIR}_?(?:mean|avg)|(?:mean|avg|average)_?{_AIR}|(?!t$){_AIR}|tg|tm|tmk")
_UNIT = re.compile(r"(?:[_ ]|\s*[(\[])(?:deg(?:rees?)?[_ ]?|[°ºo] ?)?(0\.1 ?°?c|c|f|k|celsius|fahrenheit)[)\]]?$", re.I)
_FROM = {
    "C": lambda values: values,
    "F": lambda values: (values - 32) / 1.8,
    "0.1C": lambda values: values / 10,
    "K": lambda values: values - 273.15,
}
_POSSIBLE, _HOTTEST_MEAN, _WARM_MEAN = (-60.0, 55.0), 38.0, 28.0


def read_temperature(
    rows: pd.DataFrame, chosen: str, unit: str, likely: str, layer: str, warnings: list[str]
) -> tuple[Floats, Floats] | None:
    """Each row's lowest and highest, or its mean twice. `likely` is the unit that goes with the unit of the rain.

    Columns that the user did not choose never stop the run, because rain alone may be all that is needed.
    """
    try:
        if not (columns := _columns(rows, chosen)):
            return None
        low, high = (_numbers(rows, column, layer) for column in (columns[0], columns[-1]))
        if np.isnan(low + high).all():
            raise InputError(f"There are no values in {' and '.join(columns)}.")
        convert = _FROM[_unit(columns, np.r_[low, high], unit, likely, layer, warnings)]
        if np.nanmedian(low - high) > 0:
            raise InputError(f"{columns[0]} is mostly above {columns[-1]}. Name the lowest temperature first.")
        return convert(np.minimum(low, high)), convert(np.maximum(low, high))
    except InputError as error:
        if chosen:
            raise
        warnings.append(f"{layer}: its temperatures are not used. {str(error).removeprefix(layer).lstrip(',: ')}")
        return None


def _columns(rows: pd.DataFrame, chosen: str) -> list[str]:
    if chosen:
        names = [chosen] if chosen in rows.columns else [name.strip() for name in chosen.split(",") if name.strip()]
        if len(names) > 2:
            raise InputError(
                f"temperature_column names {len(names)} columns. Name the mean, or the lowest and highest."
            )
        return [str(find_column(rows, chosen=name)) for name in names]
    low, high, mean = (
        [column for column in rows.columns if kind.fullmatch(column_key(_UNIT.sub("", str(column))))]
        for kind in (_LOW, _HIGH, _MEAN)
    )
    found = [low[0], high[0]] if low and high else mean[:1]
    return [str(find_column(rows, chosen=column)) for column in found]


def _numbers(rows: pd.DataFrame, column: str, layer: str) -> Floats:
    values = read_numbers(without_missing(rows[column]).to_frame(), column, layer)
    # 99 and -99 are temperatures in Fahrenheit and in tenths, but not where the rest are far from them.
    for code in filter(is_missing_code, np.unique(values[np.abs(values) >= 99])):
        if not ((np.abs(values - code) < 20) & (values != code)).any():
            values[values == code] = np.nan
    for at in np.flatnonzero(np.abs(values) > 1000)[:1]:
        raise InputError(f"{layer}, row {rows.index[at]}: {column} is {values[at]:g}. Correct it, or empty the cell.")
    return values


def _unit(columns: list[str], values: Floats, unit: str, likely: str, layer: str, warnings: list[str]) -> str:
    values = values[np.isfinite(values)]
    names = " and ".join(columns)
    written = {match[1].upper() for column in columns if (match := _UNIT.search(str(column)))}
    stated = {"0.1C" if name[0] == "0" else name[0] for name in written} | ({unit} - {"auto"})
    if len(stated) > 1:
        raise InputError(f"{names} are said to be in {' and in '.join(sorted(stated))}. Check temperature_unit.")
    possible = [
        name
        for name, convert in _FROM.items()
        if _POSSIBLE[0] <= convert(values.min())
        and convert(values.max()) <= _POSSIBLE[1]
        and convert(values.mean()) <= _HOTTEST_MEAN
        and (name != "0.1C" or not (values % 1).any())
    ]
    if not (fitting := [name for name in stated or (likely, *_FROM) if name in possible]):
        kind = f"in {stated.pop()}" if stated else "in any unit"
        raise InputError(
            f"Values from {values.min():g} to {values.max():g} in {names} cannot be air temperatures {kind}. "
            "Correct them, or check temperature_unit."
        )
    if not stated and (fitting[0] != "C" or (values.mean() > _WARM_MEAN and "F" in possible)):
        warnings.append(f"{layer} gives no unit for {names}, so {fitting[0]} is assumed. Else set temperature_unit.")
    return fitting[0]
