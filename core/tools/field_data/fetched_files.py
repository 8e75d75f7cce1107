"""Each file that fetch makes, and what its user must know of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...exports.files.rows import write_features
from ...progress import Progress
from ...readers.soils.ssurgo import SoilSurvey
from ...report import Report
from ...services.catalogue import WEATHER, covering
from ...services.client import WebClient
from ...services.height_servers import HeightService
from ...services.heights import CELL, fetch_ground, share_without_heights, tiling_for
from ...services.land import Farmland
from ...services.service import Service, ServiceError
from ...services.soils import fetch_survey
from ...services.weather import FetchedWeather, fetch_weather
from ...services.weather_servers import WeatherService
from ...settings.fetching import FetchSettings
from ...sources import COARSE_SURVEY, CREDIT_COLUMN
from ...units import LENGTH
from ..framework.declaration import Job
from .soil_layer import soil_layer

_COARSEST_LIDAR = 5.0  # metres. Coarser surveys were mostly made from contour maps, or by radar.
_OLD_SURVEY = 15  # years
_COARSEST_RAIN_KM = 10
_NOTABLE_SHARE = 0.01


@dataclass(frozen=True)
class Fetcher:
    """Each method writes one file. Its report is `failed` where the file is sound, but worth asking for again."""

    job: Job[FetchSettings]
    land: Farmland
    client: WebClient

    def dem(self, service: HeightService, path: Path, progress: Progress) -> Report:
        ground = fetch_ground(self.client, tiling_for(self.land, service), self.job.open_raster, progress.part(0, 0.9))
        known = [survey for survey in ground.surveys if survey is not None]
        coarsest = max((survey.resolution for survey in known), default=None)
        years = [year for survey in known for year in survey.years]
        facts = [f"{_span([_rounded(survey.resolution) for survey in known])} m" if known else "resolution unknown"]
        if is_coarse := coarsest is not None and coarsest >= _COARSEST_LIDAR:
            facts.append(COARSE_SURVEY)
        facts += [f"surveyed {_span(years)}" if years else "date unknown", f"metres above {service.datum}"]
        origin = self._origin("Heights", service, facts)
        progress(0.9, "Writing the DEM")
        self.job.write_raster(path, ground, ground.header(origin["credit"]))

        units = self.job.options.units
        warnings = []
        if len(known) < len(ground.surveys):
            warnings.append(
                f"{service.name} did not say how fine its survey of this land is, so it may be too coarse to grade "
                f"from. Check it before anything is built. {ground.catalogue_fault}".rstrip()
            )
        if coarsest and is_coarse:
            where = "part of this land" if min(known).resolution < _COARSEST_LIDAR else "this land"
            warnings.append(
                f"The true resolution of the heights for {where} is only {LENGTH.show(coarsest, units, 0)}, though "
                "the DEM's cells are finer. That is TOO COARSE TO GRADE pipes from. Use lidar or an RTK survey."
            )
        if years and max(years) < self.client.fetched(service).year - _OLD_SURVEY:
            warnings.append(f"The heights date from {max(years)} or before. Check for earthworks since then.")
        if (missing := share_without_heights(ground)) > _NOTABLE_SHARE:
            warnings.append(
                f"{service.name} has no heights for {missing:.0%} of the land. That is water or buildings, or lies "
                "outside its coverage."
            )
        figures = {
            "resolution_m": coarsest and _rounded(coarsest),
            "surveyed": [min(years), max(years)] if years else None,
            "cell_m": CELL,
            "height_unit": "m",
            "datum": service.datum,
            "crs": f"EPSG:{ground.tiling.epsg}",
            "missing_pct": round(100 * missing, 1),
        }
        lines = [origin["credit"], f"The DEM has cells of {LENGTH.show(CELL, units)}, and takes in the land upslope."]
        if empty := sum(square not in ground.tiles for square in ground.tiling.around):
            lines.append(f"{empty} of the tiles round the fields have no heights, so no seepage is counted from there.")
        return Report(origin | figures, lines, warnings, failed=bool(ground.catalogue_fault))

    def soils(self, service: Service, path: Path, progress: Progress) -> Report:
        survey = fetch_survey(self.client, service, self.land, progress)
        origin = self._origin("Soils", service, [f"SSURGO {_span(survey.years)}" if survey.years else "SSURGO"])
        areas = survey.polygons.area.to_numpy()
        layer, report = soil_layer(SoilSurvey(service.name, [survey]), survey.polygons, areas, self.job.options)
        write_features(path, layer.assign(**{CREDIT_COLUMN: origin["credit"]}), "soils")
        warnings = list(report.warnings)
        if (missing := 1 - areas.sum() / self.land.shape.area) > _NOTABLE_SHARE:
            warnings.append(f"{service.name} has no soil map for {missing:.0%} of the land.")
        return Report(origin | report.summary, [origin["credit"], *report.lines], warnings)

    def weather(self, service: WeatherService, path: Path, progress: Progress) -> Report:
        service, weather, warnings = self._best_weather(service, progress)
        first, last = weather.days.index[[0, -1]]
        origin = self._origin("Weather", service, [f"{service.cell_km:g} km", _span([first.year, last.year])])
        write_features(path, _weather_table(weather, origin["credit"]))
        lines = [origin["credit"], f"{len(weather.days):,} days, from {first:%Y-%m-%d} to {last:%Y-%m-%d}."]
        leap_ends = weather.made_up[weather.made_up.dayofyear == 366]
        if len(leap_ends):
            lines.append(f"{service.name} lacks 31 December of {len(leap_ends)} leap years. Each was added, as dry.")
        if len(gaps := weather.made_up.difference(leap_ends)):
            warnings.append(
                f"{service.name} has no rain value for {len(gaps)} days, of which the first is {gaps[0]:%Y-%m-%d}. "
                "They were taken as dry, and the column note marks them."
            )
        asked = min(self.job.options.weather_years, last.year - service.first_year + 1)
        if len(weather.days) < 365 * (asked - 1):  # The last year may not be published yet.
            warnings.append(f"{service.name} sent only {len(weather.days):,} days of the {asked} years asked for.")
        if service.cell_km > _COARSEST_RAIN_KM:
            warnings.append(
                f"{service.name} gives the mean rain over about {service.cell_km:g} km, so heavy days are smoothed, "
                "and a spacing looks safer than it is. Use a station's record where there is one."
            )
        figures = {"first_day": f"{first:%Y-%m-%d}", "last_day": f"{last:%Y-%m-%d}", "days": len(weather.days)}
        return Report(origin | figures | {"days_taken_as_dry": len(weather.made_up)}, lines, warnings)

    def _best_weather(
        self, service: WeatherService, progress: Progress
    ) -> tuple[WeatherService, FetchedWeather, list[str]]:
        """A service refuses a point outside its grid with status 400. The last one covers the world."""
        years = self.job.options.weather_years
        progress(0.0, f"Fetching the weather from {service.name}")
        try:
            return service, fetch_weather(self.client, service, self.land, years), []
        except ServiceError as error:
            other = covering(WEATHER, *self.land.place)[-1]
            if error.status != 400 or other is service:
                raise
        progress(0.5, f"Fetching the weather from {other.name}")
        warning = f"{service.name} refused this place, so the weather is from {other.name}."
        return other, fetch_weather(self.client, other, self.land, years), [warning]

    def _origin(self, subject: str, service: Service, facts: list[str]) -> dict[str, Any]:
        fetched = self.client.fetched(service)
        return {
            "source": service.name,
            "address": service.url,
            "licence": service.licence,
            "fetched": str(fetched),
            "credit": f"{subject}: {', '.join([service.name, *facts])}. {service.licence} Fetched {fetched}.",
        }


def _weather_table(weather: FetchedWeather, credit: str) -> pd.DataFrame:
    table = weather.days.assign(note="", **{CREDIT_COLUMN: ""})
    table.loc[weather.made_up, "note"] = "not on record; taken as dry"
    table.loc[table.index[0], CREDIT_COLUMN] = credit
    return table.set_axis(table.index.strftime("%Y-%m-%d")).rename_axis("date").reset_index()


def _rounded(metres: float) -> float:
    return float(f"{metres:.2g}")


def _span(values: list[Any]) -> str:
    return " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))
