"""Daily weather, joined from its files and with its gaps filled."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints, ragged
from ...errors import InputError
from ...settings.water import WeatherReading
from ...water.weather.series import Days, Temperature, Weather
from ..paths import listed
from ..tables.measures import listed_days
from .weather_table import WeatherTable, chosen_columns, read_weather_table

_CLOUDBURST_MM, _LIKE_CODES = 250.0, (99.9, 99.99)
_LONGEST_AIR_GAP = 31  # days; across a longer one, a straight line misses the season


def read_weather(paths: Path | Sequence[Path], reading: WeatherReading) -> Weather:
    """Several files may follow each other in time, or hold different measures."""
    files = [Path(paths)] if isinstance(paths, str | Path) else list(paths)
    tables = [read_weather_table(path, reading, needs_rain=len(files) == 1) for path in files]
    layer = f"The weather {listed([table.name for table in tables])}"
    known = _joined(tables)
    warnings = [warning for table in tables for warning in table.warnings]
    measured = known.dropna(subset="rain")
    for setting, column in chosen_columns(reading).items():
        if column and not any(table.chosen[setting] for table in tables):
            raise InputError(f"{layer} has no column {column}. Check {setting}.")
    if measured.empty:
        raise InputError(f"{layer} has no column rain_mm. Add it, or choose it (rain_column).")
    ends = measured.index.to_numpy()
    spans = measured.span.to_numpy(np.intp)
    numbers = np.arange((ends - spans + 1).min(), ends.max() + 1)
    dates = numbers.astype("datetime64[D]")
    daily = known.reindex(numbers)
    if not known.index.isin(numbers).all():
        warnings.append(f"{layer} has rain only from {dates[0]} to {dates[-1]}, so the rest of it is left out.")
    rain = _daily_rain(dates, ends - numbers[0], measured.rain.to_numpy(), spans, reading, layer, warnings)
    if (odd := (rain > _CLOUDBURST_MM) | np.isin(rain, _LIKE_CODES)).any():
        warnings.append(
            f"{layer} has up to {rain[odd].max():g} mm of rain on {listed_days(dates, odd)}. "
            "If that is a code for a missing value, empty the cell."
        )
    air = _daily_air(dates, daily, reading, layer, warnings)
    demand = _daily_et(dates, daily.et.to_numpy(), air is not None, reading, layer, warnings)
    day_ends = {table.day_ends for table in tables if table.days.rain.notna().any()}
    return Weather(
        dates[0], rain / 1000, demand / 1000, tuple(warnings), air, day_ends.pop() if len(day_ends) == 1 else None
    )


def _joined(tables: list[WeatherTable]) -> pd.DataFrame:
    """A day that two files hold must be the same in both."""
    known = tables[0].days
    for table in tables[1:]:
        apart = (known - table.days).abs() > 0.15
        for day in apart.index[apart.any(axis=1)][:1]:
            raise InputError(
                f"The weather {table.name} and an earlier file give different values for "
                f"{np.datetime64(int(day), 'D')}. Give files from one station, or cut them so that they do not overlap."
            )
        known = known.combine_first(table.days)
    return known.sort_index()


def _daily_rain(
    dates: Days, at: Ints, totals: Floats, spans: Ints, reading: WeatherReading, layer: str, warnings: list[str]
) -> Floats:
    gaps = np.diff(at, prepend=-1)
    for row in np.flatnonzero(spans > gaps)[:1]:
        raise InputError(
            f"{layer}: the total of {spans[row]} days on {dates[at[row]]} overlaps the value on {dates[at[row - 1]]}. "
            "Empty that value, or correct rain_days."
        )
    owner, _ = ragged(gaps)
    missing = at[owner] - np.arange(len(dates)) >= spans[owner]
    if missing.any():
        said = f"{layer} has no rain value for {listed_days(dates, missing)}."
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


def _daily_air(
    dates: Days, daily: pd.DataFrame, reading: WeatherReading, layer: str, warnings: list[str]
) -> Temperature | None:
    missing = (daily.low.isna() | daily.high.isna()).to_numpy()
    if missing.all():
        return None
    known = np.flatnonzero(~missing)
    said = f"{layer} has no temperature for {listed_days(dates, missing)}."
    if missing.mean() > 0.5 or np.diff(known, prepend=-1, append=len(dates)).max() - 1 > _LONGEST_AIR_GAP:
        if reading.temperature_column:
            raise InputError(f"{said} That is too much to interpolate. Fill it in, or cut the record short.")
        warnings.append(f"{said} That is too much to interpolate, so its temperatures are not used.")
        return None
    if missing.any():
        warnings.append(f"{said} It was interpolated.")
    low, high = (np.interp(np.arange(len(dates)), known, daily[name].to_numpy()[known]) for name in ("low", "high"))
    return Temperature(low, high)


def _daily_et(
    dates: Days, et: Floats, has_air: bool, reading: WeatherReading, layer: str, warnings: list[str]
) -> Floats:
    missing = np.isnan(et)
    if reading.monthly_et:
        month = dates.astype("datetime64[M]").astype(np.intp) % 12
        if not missing.any():
            warnings.append(f"{layer} has its own evapotranspiration, so monthly_et is not used.")
        et = np.where(missing, np.resize(reading.monthly_et, 12)[month], et)
    elif missing.all():
        if not has_air:  # From which it is estimated.
            warnings.append(
                f"{layer} has no evapotranspiration, so all rain reaches the water table and summers come out too "
                "wet. Add a column et_mm or the temperature, or set monthly_et."
            )
        return np.zeros(len(et))
    elif missing.any():
        warnings.append(f"{layer} has no evapotranspiration for {listed_days(dates, missing)}. It was interpolated.")
        et = np.interp(np.arange(len(et)), np.flatnonzero(~missing), et[~missing])
    return np.maximum(et, 0)
