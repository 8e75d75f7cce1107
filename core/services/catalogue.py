"""Every service, and the choice among them. To add a country's heights, add one declaration to HEIGHTS."""

from collections.abc import Sequence
from typing import TypeVar

from . import regions
from .height_servers import CoverageServer, HeightService, HeightSurvey, ImageServer
from .service import Service
from .weather_servers import DaymetServer, PowerServer, WeatherService

ServiceT = TypeVar("ServiceT", bound=Service)

HEIGHTS: tuple[HeightService, ...] = (
    ImageServer(
        name="USGS 3DEP",
        url="https://elevation.nationalmap.gov/arcgis/rest/services/3DEPElevation/ImageServer",
        licence="Public domain.",
        region=regions.UNITED_STATES,
        datum="NAVD88",
        utm_epsg=26900,
    ),
    CoverageServer(
        name="AHN",
        url="https://service.pdok.nl/rws/ahn/wcs/v1_0",
        licence="CC0.",
        region=regions.NETHERLANDS,
        datum="NAP",
        coverage="dtm_05m",
        epsg=28992,
        axes=("x", "y"),
        flown=HeightSurvey(resolution=0.5, years=(2020, 2022)),
        scales=True,
    ),
    CoverageServer(
        name="Environment Agency LIDAR",
        url="https://environment.data.gov.uk/spatialdata/lidar-composite-digital-terrain-model-dtm-1m/wcs",
        licence="© Environment Agency copyright and/or database right 2022. Open Government Licence v3.0.",
        region=regions.ENGLAND,
        datum="Ordnance Datum Newlyn",
        coverage="13787b9a-26a4-4775-8523-806d13af58fc__Lidar_Composite_Elevation_DTM_1m",
        epsg=27700,
        axes=("E", "N"),
        flown=HeightSurvey(resolution=1.0, years=(2000, 2022)),
        scales=False,
    ),
)
SOILS = (
    Service(
        name="USDA Soil Data Access",
        url="https://sdmdataaccess.sc.egov.usda.gov/Tabular/post.rest",
        licence="Public domain.",
        region=regions.UNITED_STATES,
    ),
)
WEATHER: tuple[WeatherService, ...] = (
    DaymetServer(
        name="Daymet",
        url="https://daymet.ornl.gov/single-pixel/api/data",
        licence="Free to use, citing Thornton and others (2022), ORNL DAAC, doi:10.3334/ORNLDAAC/2129.",
        region=regions.NORTH_AMERICA,
        first_year=1980,
        cell_km=1,
        columns={"yday": "day_of_year", "prcp": "rain_mm", "tmin": "tmin_c", "tmax": "tmax_c"},
    ),
    PowerServer(
        name="NASA POWER",
        url="https://power.larc.nasa.gov/api/temporal/daily/point",
        licence="Free to use, citing the POWER project of NASA Langley Research Center.",
        region=regions.WORLD,
        first_year=1981,
        cell_km=50,
        columns={
            "doy": "day_of_year",
            "mo": "month",
            "dy": "day",
            "prectotcorr": "rain_mm",
            "t2m_min": "tmin_c",
            "t2m_max": "tmax_c",
        },
    ),
)
SERVICES: dict[str, Sequence[Service]] = {"dem": HEIGHTS, "soils": SOILS, "weather": WEATHER}


def covering(services: Sequence[ServiceT], longitude: float, latitude: float) -> list[ServiceT]:
    """The best first."""
    return [service for service in services if service.covers(longitude, latitude)]
