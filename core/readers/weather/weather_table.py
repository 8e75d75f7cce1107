"""One weather file as daily values, under the names and codes of the weather services."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...settings.water import WATER, WeatherReading
from ..tables.columns import column_list, find_column, read_numbers
from ..tables.dates import read_dates
from ..tables.headings import column_key, words_of
from ..tables.measures import Measure, named, refuse_repeats, without_missing
from ..tables.numbers import column_numbers, is_blank, tidy
from .services import read_service_table, with_new_years_eves
from .temperature import read_temperature
from .weather_units import dry_spell_doubts, et_doubts, et_like_inches, rain_doubts, rain_like_inches

_DEW_MM = 1.0  # Reference evapotranspiration can be this far below zero on a winter's day.
_RAIN = Measure(WATER, (0.0, 1900.0), "weather_unit", highest_usual=500.0)
_ET = Measure(WATER, (-_DEW_MM, 30.0), "weather_unit")

_RAIN_ALONE = ("rain", "rainfall", "rainfall_amount", "daily_rain", "total_rain", "rain_sum")
_WITH_SNOW = ("precipitation", "precip", "prcp", "prec", "ppt", "total_precip", "precipitation_sum", "prectotcorr")
_ABROAD = ("prectot", "prcp_amt", "rsk", "neerslag", "niederschlag", "pluie", "nedbør", "nederbörd", "lluvia")
_REFERENCE_ET = ("et", "eto", "et0", "etref", "pet", "etp", "evapotranspiration", "et0_fao_evapotranspiration")
_SERVICE_ET = ("et_short_crop", "ref_et", "reference_et", "etos", "vpgfao", "etpmon", "verdamping")
# Names in a later group may mean something else, and count only where an earlier group has no values.
_RAIN_NAMES = (_RAIN_ALONE + _WITH_SNOW + _ABROAD, ("rr", "rs", "pr", "p"))
_ET_NAMES = (_REFERENCE_ET + _SERVICE_ET, ("etpgrille", "pe"), ("evap", "evaporation"))
_KNMI_RAIN, _KNMI_ET = (("rd",), ("rh",)), (("ev24",),)
# Names that fix the unit, and the hour of its date at which a day's total ends.
_IN_MM = ("prectotcorr", "prectot", "prcp_amt", "rsk", "vpgfao", "etpmon", "etpgrille", "et_short_crop")
_DAY_ENDS = {"rh": 24, "prectotcorr": 24, "prectot": 24, "precipitation_sum": 24, "rain_sum": 24, "rsk": 30}
_LIKE_ET = re.compile(r"p?et[or0p]?s?|evap\w*|penman|makkink")
_LIKE_AIR = re.compile(r"temp(erature)?|t(min|max|avg|mean|air)")
_NOT_AIR = re.compile(r"soil|dew|water|grass|wet", re.IGNORECASE)
_MIDNIGHT = 24
_SPAN_NAMES = ("rain_days", "period_over_which_rainfall_was_measured")
_ACCUMULATED = re.compile(r"(\d*\.?\d+|T) ?A")


@dataclass(frozen=True, eq=False)
class WeatherTable:
    """`days` is indexed by days since 1970. It has rain and et in mm, span, and low and high; NaN where unknown."""

    name: str
    days: pd.DataFrame
    day_ends: float | None
    chosen: dict[str, str]  # Those of the chosen columns that it has.
    warnings: list[str]


def chosen_columns(reading: WeatherReading) -> dict[str, str]:
    return {name: getattr(reading, name) for name in ("rain_column", "et_column", "temperature_column")}


def read_weather_table(path: Path, reading: WeatherReading, needs_rain: bool) -> WeatherTable:
    """Of several files, one may hold only evapotranspiration or temperature."""
    layer = f"The weather {path.name}"
    service = read_service_table(path, layer)
    rows = service.rows
    knmi = service.is_knmi
    warnings = list(service.warnings)
    service_unit = "0.1mm" if service.in_tenths else ""
    with named(layer):
        chosen = {
            name: value if needs_rain or all(_has(rows, part) for part in value.split(",")) else ""
            for name, value in chosen_columns(reading).items()
        }
        rain_names, et_names = (_KNMI_RAIN, _KNMI_ET) if knmi else (_RAIN_NAMES, _ET_NAMES)
        rain_columns = _candidates(rows, _RAIN, rain_names, chosen["rain_column"])
        if not rain_columns and needs_rain:
            raise InputError(f"There is no column rain_mm. Add it, or choose it (rain_column). {column_list(rows)}")
        dates, _ = read_dates(rows, layer, reading.date_column, reading.date_order)
        refuse_repeats(rows, dates, layer, "Give one total for each day, from one station.")
        spans = _spans(rows, rain_columns, layer)
        rows = rows.assign(**{column: _amounts(rows[column], knmi) for column in rain_columns})
        table = _Table(rows, layer, reading.weather_unit, service_unit, warnings)
        rain = table.agreed(_RAIN, rain_columns, "rain_column")
        et = table.agreed(_ET, _candidates(rows, _ET, et_names, chosen["et_column"]), "et_column")
        rain, et = table.like(rain, et, rain_like_inches(rain.mm)), table.like(et, rain, et_like_inches(et.mm))
        if rain.column and np.isnan(rain.mm).all():
            raise InputError(f"{layer} has no values in {rain.column}.")
        order = np.argsort(dates)
        warnings += rain_doubts((rain.mm / spans)[order], rain.column, layer, assumed=not rain.unit)
        warnings += dry_spell_doubts(dates[order], rain.mm[order], layer)
        warnings += et_doubts(dates, et.mm, et.column, layer, assumed=not et.unit)
        in_tenths = service_unit and reading.weather_unit in ("auto", service_unit)
        unit = "0.1C" if in_tenths and reading.temperature_unit == "auto" else reading.temperature_unit
        likely = {25.4: "F", 0.1: "0.1C"}.get(WATER.factor(rain.unit), "C")
        air = read_temperature(rows, chosen["temperature_column"], unit, likely, layer, warnings)
        if not et.column:
            warnings += _passed_over(rows, _LIKE_ET, "evapotranspiration", "et_column", layer)
        if not air and not any("temperatures are not used" in warning for warning in warnings):
            warnings += _passed_over(rows, _LIKE_AIR, "air temperature", "temperature_column", layer)
        if not (rain.column or et.column or air):
            raise InputError(f"It has no rain, evapotranspiration or temperature. {column_list(rows)}")
    low, high = air or (np.nan, np.nan)
    values = {
        "rain": rain.mm,
        "span": np.where(np.isnan(rain.mm), np.nan, spans),
        "et": et.mm,
        "low": low,
        "high": high,
    }
    days = pd.DataFrame(values, dates.astype(np.int64))
    if service.is_daymet:
        return WeatherTable(path.name, with_new_years_eves(days, layer, warnings), _MIDNIGHT, chosen, warnings)
    return WeatherTable(path.name, days, _DAY_ENDS.get(column_key(rain.column)), chosen, warnings)


@dataclass(frozen=True, eq=False)
class _Amounts:
    column: str
    unit: str  # Empty where nothing says it, and mm was assumed.
    mm: Floats


@dataclass(frozen=True, eq=False)
class _Table:
    rows: pd.DataFrame
    layer: str
    set_unit: str
    service_unit: str
    warnings: list[str]

    def amounts(self, measure: Measure, column: str, unit: str = "") -> _Amounts:
        if column_key(column) in _IN_MM and not measure.stated_unit(column):
            unit = "mm"
        unit = unit or self.set_unit.replace("auto", "") or measure.stated_unit(column) or self.service_unit
        return _Amounts(column, unit, measure.read(self.rows, column, self.layer, unit or "auto"))

    def agreed(self, measure: Measure, columns: list[str], setting: str) -> _Amounts:
        """Of several columns that could be the value: any if they agree, or the one that adds snow to the rain."""
        if not columns:
            return _Amounts("", "", np.full(len(self.rows), np.nan))
        read = [self.amounts(measure, column) for column in columns]
        best, *others = sorted(read, key=lambda each: (not each.unit, np.isnan(each.mm).sum()))
        for other in others:
            # A column that names no unit may be the same values in another.
            scales = (1.0,) if other.unit else (1.0, 25.4, 0.1, 1 / 25.4)
            if any(not (np.abs(scale * other.mm - best.mm) > 0.15 + 0.02 * best.mm).any() for scale in scales):
                continue
            less, more = sorted((best, other), key=lambda each: np.nansum(each.mm))
            rain_alone, with_snow = (_RAIN.columns(self.rows, names) for names in (_RAIN_ALONE, _WITH_SNOW))
            with_snow_is_more = less.column in rain_alone and more.column in with_snow
            if not (with_snow_is_more and less.unit and more.unit and not (less.mm > more.mm + 0.15).any()):
                raise InputError(
                    f"The columns {best.column} and {other.column} differ, and either could be meant. "
                    f"Choose one ({setting})."
                )
            best = more
            self.warnings.append(
                f"{self.layer}: {more.column} is used, as it includes the snow that {less.column} lacks."
            )
        return best

    def like(self, amounts: _Amounts, sibling: _Amounts, like_inches: bool) -> _Amounts:
        """A column without a unit is in inches if its values and the file's other column both say so."""
        if amounts.unit or not (like_inches and WATER.factor(sibling.unit) == WATER.factor("in")):
            return amounts
        self.warnings.append(
            f"{self.layer}: {amounts.column} names no unit. It is read in inches, like {sibling.column}."
        )
        return _Amounts(amounts.column, "in", amounts.mm * WATER.factor("in"))


def _passed_over(rows: pd.DataFrame, word: re.Pattern[str], meaning: str, setting: str, layer: str) -> list[str]:
    """The columns that have such a word in their name, and numbers in them."""
    near = [
        str(name)
        for name, cells in rows.items()
        if any(map(word.fullmatch, words_of(str(name))))
        and not _NOT_AIR.search(str(name))
        and np.isfinite(column_numbers(cells)[0]).any()
    ]
    return [f"{layer}: {', '.join(near[:4])} was passed over. If that is the {meaning}, choose it ({setting})."] * bool(
        near
    )


def _has(rows: pd.DataFrame, name: str) -> bool:
    return find_column(rows, name.strip()) is not None


def _candidates(rows: pd.DataFrame, measure: Measure, groups: tuple[tuple[str, ...], ...], chosen: str) -> list[str]:
    if chosen:
        return [str(find_column(rows, chosen=chosen))]
    found = [measure.columns(rows, names) for names in groups]
    filled = ([name for name in columns if not all(map(is_blank, without_missing(rows[name])))] for columns in found)
    return next(filter(None, filled), next(filter(None, found), [])[:1])


def _amounts(rain: pd.Series, knmi: bool) -> pd.Series:
    """KNMI writes -1 for a trace. American records write T, and S for a day whose rain is in a later total marked A."""
    if pd.api.types.is_numeric_dtype(rain):
        return rain.mask(rain == -1, 0) if knmi else rain
    words = {"t": 0, "tr": 0, "trace": 0, "s": None}
    cells = [total[1] if (total := _ACCUMULATED.fullmatch(tidy(cell))) else cell for cell in rain]
    return pd.Series([words.get(tidy(cell).lower(), cell) for cell in cells], rain.index, object)


def _spans(rows: pd.DataFrame, rain_columns: list[str], layer: str) -> Floats:
    """The number of days that each row's rain is the total of."""
    if column := find_column(rows, *_SPAN_NAMES):
        spans = np.nan_to_num(read_numbers(rows, column, layer), nan=1)
        for at in np.flatnonzero((spans < 1) | (spans > 366) | (spans % 1 != 0))[:1]:
            raise InputError(
                f"{layer}, row {rows.index[at]}: {column} is {spans[at]:g}, but must be a whole number of days."
            )
        return spans
    spans = np.ones(len(rows))
    waiting = 0
    if rain_columns and not pd.api.types.is_numeric_dtype(rows[rain_columns[0]]):
        for at, cell in enumerate(map(tidy, rows[rain_columns[0]])):
            spans[at] += waiting * bool(_ACCUMULATED.fullmatch(cell))
            waiting = waiting + 1 if cell == "S" else 0
    return spans
