"""How each weather service is asked, and what it calls things."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from .client import Question
from .service import Service


@dataclass(frozen=True, kw_only=True)
class WeatherService(Service, ABC):
    """It answers with lines of remarks, and then a table of days as CSV."""

    first_year: int
    cell_km: float
    columns: Mapping[str, str]  # Our name for each of its headings, which are given in lower case without a unit.

    @abstractmethod
    def question(self, longitude: float, latitude: float, first: date, last: date) -> Question: ...


@dataclass(frozen=True, kw_only=True)
class DaymetServer(WeatherService):
    def question(self, longitude: float, latitude: float, first: date, last: date) -> Question:
        fields = [
            ("lat", f"{latitude:.3f}"),
            ("lon", f"{longitude:.3f}"),
            ("vars", "prcp,tmax,tmin"),
            ("start", f"{first:%Y-%m-%d}"),
            ("end", f"{last:%Y-%m-%d}"),
        ]
        return Question(self, fields)


@dataclass(frozen=True, kw_only=True)
class PowerServer(WeatherService):
    def question(self, longitude: float, latitude: float, first: date, last: date) -> Question:
        fields = [
            ("parameters", "PRECTOTCORR,T2M_MIN,T2M_MAX"),
            ("community", "ag"),
            ("start", f"{first:%Y%m%d}"),
            ("end", f"{last:%Y%m%d}"),
            ("latitude", f"{latitude:.3f}"),
            ("longitude", f"{longitude:.3f}"),
            ("format", "csv"),
        ]
        return Question(self, fields)
