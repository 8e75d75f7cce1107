"""What to fetch from public services."""

from dataclasses import dataclass

from ..options import option
from .soil_survey import SsurgoSettings

FETCHED_FILES = {"dem": "dem.tif", "soils": "soils.gpkg", "weather": "weather.csv"}


@dataclass(frozen=True, kw_only=True)
class FetchSettings(SsurgoSettings):
    what: str = option(
        " ".join(FETCHED_FILES),
        "What to fetch",
        "Any of dem, soils and weather.",
        words=tuple(FETCHED_FILES),
        advanced=False,
    )
    weather_years: int = option(
        30, "Years of weather", "Whole years, up to the last that is over, as far as the record goes.", low=1, high=100
    )
    timeout: float = option(
        60.0, "Time-out in seconds", "The longest wait for one reply. Raise it on a slow line.", low=0.1, high=3600
    )
    refresh: bool = option(
        False, "Fetch afresh", "Ask the services again, and replace what was fetched before.", stored=False
    )
