"""How to read weather, and what happens to it above the drains."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..options import Options, option
from ..units import LENGTH, RATE, Quantity

WATER = Quantity("mm", "in", {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "0.1mm": 0.1})
DE_ZEEUW_HELLINGA, VAN_SCHILFGAARDE = MODELS = ("de_zeeuw_hellinga", "van_schilfgaarde")


def model_option(default: str) -> Any:
    return option(
        default,
        "Drainage model",
        "With de_zeeuw_hellinga, the drains take what Hooghoudt's equation gives. With van_schilfgaarde they take "
        "what Kirkham's gives, which leaves out the flow above the drains, and c_factor applies.",
        choices=MODELS,
    )


@dataclass(frozen=True, kw_only=True)
class WeatherReading(Options):
    date_column: str = option("", "Weather: column for the date", "Leave it empty for date, or year, month and day.")
    rain_column: str = option("", "Weather: column for rain", "Leave it empty for rain_mm, or a name such as prcp.")
    et_column: str = option(
        "", "Weather: column for evapotranspiration", "Leave it empty for et_mm, or a name such as eto."
    )
    weather_unit: str = option(
        "auto",
        "Unit of rain and evapotranspiration",
        "With auto, the unit in the column's name, or else mm.",
        choices=("auto", "mm", "cm", "in", "0.1mm"),
    )
    temperature_column: str = option(
        "",
        "Weather: columns for temperature",
        "The day's mean, or its lowest and highest with a comma between. Leave it empty for tmin and tmax, or tmean.",
    )
    temperature_unit: str = option(
        "auto",
        "Unit of temperature",
        "With auto, the unit in the column's name, or else the one that the values allow.",
        choices=("auto", "C", "F", "0.1C"),
    )
    date_order: str = option(
        "auto",
        "Order of day, month and year",
        "For dates such as 03/04/2020. With auto, a file that could be read in two ways is refused.",
        choices=("auto", "dmy", "mdy", "ymd"),
    )
    missing_rain: str = option(
        "stop",
        "Days without a rain value",
        "With stop, they are named and the run ends. With zero they were dry. With total, the next value holds "
        "their rain too, and is spread evenly.",
        choices=("stop", "zero", "total"),
    )
    monthly_et: tuple[float, ...] = option(
        (),
        "Evapotranspiration by month",
        "For weather that has none: twelve mean rates from January on, or one for the whole year.",
        quantity=RATE,
        low=0,
        high=20,
    )
    crop_factor: float = option(
        1.0, "Crop factor", "The crop's demand for water over the weather's evapotranspiration.", low=0, high=2
    )

    def _check_together(self) -> None:
        super()._check_together()
        if len(self.monthly_et) not in (0, 1, 12):
            raise InputError(f"Setting monthly_et has {len(self.monthly_et)} values, but must have 1 or 12.")


@dataclass(frozen=True, kw_only=True)
class WellReading(Options):
    well_date_column: str = option("", "Wells: column for the date", "Leave it empty for date. It may hold a time too.")
    well_depth_column: str = option(
        "",
        "Wells: column for the depth",
        "Of the water table below the surface. For a column to each well, list them with commas. Leave it empty "
        "for depth_m.",
    )
    well_name_column: str = option("", "Wells: column for the well's name", "Leave it empty for well.")
    well_unit: str = option(
        "auto",
        "Unit of well depths",
        "With auto, the unit in the column's name, or else m.",
        choices=("auto", "m", "cm", "mm", "ft", "in"),
    )
    day_ends: float = option(
        8.0,
        "Hour at which the weather's day ends",
        "Only for well readings that have a time of day: 8 for a gauge read in the morning, 24 for calendar days.",
        low=0,
        high=24,
    )


@dataclass(frozen=True, kw_only=True)
class FlowReading(Options):
    flow_column: str = option("", "Drain flow: column for the flow", "Leave it empty for flow_mm.")
    flow_unit: str = option(
        "auto",
        "Unit of drain flow",
        "A day's depth of water over the drained land. With auto, the unit in the column's name, or else mm.",
        choices=("auto", "mm", "cm", "in"),
    )


@dataclass(frozen=True, kw_only=True)
class BalanceSettings(Options):
    root_zone_store: float = option(
        100.0,
        "Root-zone store",
        "The water that roots can take between field capacity and wilting. Rain refills it before it reaches the "
        "water table.",
        quantity=WATER,
        low=0,
        high=500,
    )
    extinction_depth: float = option(
        2.5,
        "Reach of capillary rise",
        "The water table meets a share of the demand that the root zone cannot: all of it at the surface, and none "
        "at this depth.",
        quantity=LENGTH,
        low=0.1,
        high=100,
    )
    surface_storage: float = option(
        10.0, "Surface storage", "The water that ponds before any runs off.", quantity=WATER, low=0, high=1000
    )
    deep_seepage: float = option(
        0.0, "Deep seepage", "What leaks down through the barrier.", quantity=RATE, low=0, high=50
    )
