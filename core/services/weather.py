"""Daily rain and temperature from a service."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from .client import WebClient
from .faults import ReplyError, unexpected
from .land import Farmland
from .service import ServiceError
from .weather_servers import WeatherService

MEASURES = ("rain_mm", "tmin_c", "tmax_c")
_MISSING_BELOW = -98.0  # POWER writes -999, and Daymet -9999.
_MOST_MISSING = 0.05  # The share of days that may be taken as dry.


@dataclass(frozen=True, eq=False)
class FetchedWeather:
    days: pd.DataFrame  # MEASURES for every day from the first to the last. A temperature may be NaN.
    made_up: pd.DatetimeIndex  # The days without rain on record, which are taken as dry.


def fetch_weather(client: WebClient, service: WeatherService, land: Farmland, years: int) -> FetchedWeather:
    """Whole years, up to the last that is over."""
    last = date(date.today().year - 1, 12, 31)
    first = date(max(last.year - years + 1, service.first_year), 1, 1)
    weather = client.ask(service.question(*land.place, first, last), partial(_record, service, first, last))
    if weather is None:
        raise ServiceError(
            f"{service.name} has no rain on record here from {first.year} to {last.year}. Use a station's record."
        )
    return weather


def _record(service: WeatherService, first: date, last: date, body: bytes) -> FetchedWeather | None:
    days = read_days(service, body)
    if lacking := [name for name in MEASURES if name not in days]:
        raise ReplyError(f"its table had no column for {lacking[0]}", passing=False)
    days = days[str(first) : str(last)]  # Asked for a year that it lacks, Daymet sends all that it has.
    measured = days.index[days.rain_mm >= 0]
    if measured.empty:
        return None
    end = measured[-1]
    if end.is_leap_year and end.dayofyear == 365:  # Daymet's years all have 365 days.
        end += pd.Timedelta(days=1)
    days = days.reindex(pd.date_range(measured[0], end))
    made_up = days.index.difference(measured)
    if len(made_up) > max(1, _MOST_MISSING * len(days)):
        raise ReplyError(f"its record had no rain value for {len(made_up)} of {len(days)} days", passing=False)
    days.loc[made_up, "rain_mm"] = 0.0
    air = ["tmin_c", "tmax_c"]
    days[air] = days[air].fillna(days[air].ffill(limit=1).loc[made_up])
    return FetchedWeather(days[list(MEASURES)], made_up)


def read_days(service: WeatherService, body: bytes) -> pd.DataFrame:
    """Those of MEASURES that the reply holds, by date."""
    lines = [line for line in body.decode("utf-8", "replace").splitlines() if line.strip()]
    start = next((at for at, line in enumerate(lines) if line.lower().startswith("year,")), None)
    if start is None:
        raise unexpected(body, "a table of days")
    headings = [heading.partition("(")[0].strip().lower() for heading in lines[start].split(",")]
    names = [service.columns.get(heading, heading) for heading in headings]
    cells = [line.split(",") for line in lines[start + 1 :]]
    try:
        values = np.array(cells, dtype=float).reshape(len(cells), len(names))
        table = pd.DataFrame(values, columns=names)
        dates = _dates(table)
    except (ValueError, KeyError, OverflowError):
        raise ReplyError("its table was cut off or garbled") from None
    if table.empty:
        raise ReplyError("its table was empty")
    # Every request ends with a year. A reply that does not, and stops within a line, has lost its end.
    if not body.endswith(b"\n") and dates[-1].dayofyear < 365:
        raise ReplyError("its table was cut off")
    days = table[[name for name in MEASURES if name in table]].set_axis(dates)
    return days.where((days > _MISSING_BELOW) & np.isfinite(days))[~dates.duplicated()].sort_index()


def _dates(table: pd.DataFrame) -> pd.DatetimeIndex:
    if "day_of_year" not in table:
        return pd.DatetimeIndex(pd.to_datetime(table[["year", "month", "day"]]))
    ordinals = (1000 * table["year"] + table["day_of_year"]).astype(int).astype(str)
    return pd.DatetimeIndex(pd.to_datetime(ordinals, format="%Y%j"))
