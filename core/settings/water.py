"""How to read weather, and what happens to it above the drains."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from ..errors import InputError
from ..options import Options, option
from ..units import ANGLE, CONDUCTIVITY, DURATION, LENGTH, RATE, Quantity
from .calendar import iso_date, month_and_day

WATER = Quantity("mm", "in", {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "0.1mm": 0.1})
DE_ZEEUW_HELLINGA = "de_zeeuw_hellinga"
VAN_SCHILFGAARDE = "van_schilfgaarde"
MODELS = (DE_ZEEUW_HELLINGA, VAN_SCHILFGAARDE)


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
class CropSettings(Options):
    crop: str = option(
        "auto",
        "Crop",
        "Its curve scales the weather's reference evapotranspiration through the year. With auto it is row_crop, "
        "which is cautious, or no curve at all if crop_factor is given.",
        choices=("auto", "row_crop", "maize", "soybean", "wheat", "grass", "bare"),
        advanced=False,
    )
    planting_date: str = option(
        "",
        "Planting date",
        "Month and day. Leave it empty for the crop's usual one in that hemisphere.",
        advanced=False,
    )
    crop_factor: float | None = option(
        None,
        "Crop factor",
        "The crop's demand for water over the weather's evapotranspiration, all year round. If a crop is chosen too, "
        "it scales that crop's curve.",
        kind=float,
        low=0,
        high=2,
    )
    wet_soil_share: float = option(
        0.0,
        "Evaporation from wet soil",
        "Bare soil evaporates more after rain than the crop's curve allows. This share of that extra counts: "
        "0 is cautious, and 1 follows FAO paper 56.",
        low=0,
        high=2,
    )
    latitude: float | None = option(
        None,
        "Latitude",
        "Negative in the south. It gives the hemisphere, and the sunlight for evapotranspiration from temperature. "
        "Leave it empty to go by the weather's seasons and by where the soil layer lies.",
        kind=float,
        quantity=ANGLE,
        low=-90,
        high=90,
    )
    snow_and_frost: bool = option(
        True, "Snow and frost", "Where the weather has temperatures, snow lies until it melts and frost seals the soil."
    )

    def _check_together(self) -> None:
        super()._check_together()
        month_and_day("planting_date", self.planting_date)


def _unless_set(label: str, help: str, quantity: Quantity, low: float, high: float) -> Any:
    return option(None, label, help, kind=float, quantity=quantity, low=low, high=high)


@dataclass(frozen=True, kw_only=True)
class BalanceSettings(CropSettings):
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
    infiltration_limit: float | None = _unless_set(
        "Limit on infiltration",
        "The most that soaks in on one day. Leave it empty for no limit, which keeps the water table highest.",
        RATE,
        0.1,
        5000,
    )
    bypass_share: float = option(
        0.0,
        "Share that bypasses the root zone",
        "Of the water that soaks in, the fraction that cracks and wormholes take straight to the water table.",
        low=0,
        high=1,
    )
    deep_seepage: float = option(
        0.0,
        "Deep seepage",
        "What leaks down through the barrier at a steady rate; negative for water that wells up.",
        quantity=RATE,
        low=-50,
        high=50,
    )
    seepage_resistance: float | None = _unless_set(
        "Resistance to seepage",
        "For water that leaks away to a ditch or an aquifer: the water table's height above seepage_level, over the "
        "rate at which it leaks.",
        DURATION,
        1,
        1e6,
    )
    seepage_level: float | None = _unless_set(
        "Level at which seepage stops", "Its depth below the surface. It goes with seepage_resistance.", LENGTH, 0, 100
    )
    pipe_capacity: float | None = _unless_set(
        "Capacity of the pipes",
        "The most that they carry from the drained land. Leave it empty for no limit.",
        RATE,
        0.1,
        1000,
    )
    drain_level_offset: float = option(
        0.0,
        "Offset of the drainage level",
        "How much deeper than the drains the level lies to which the water table drains, as wells may show.",
        quantity=LENGTH,
        low=-2,
        high=2,
    )
    lowest_water_table: float | None = _unless_set(
        "Lowest water table", "The depth to which it can fall, if that is below the barrier.", LENGTH, 0.1, 1000
    )

    def _check_together(self) -> None:
        super()._check_together()
        if (self.seepage_resistance is None) != (self.seepage_level is None):
            raise InputError(
                "Seepage to a level needs both seepage_resistance and seepage_level. Give both, or neither."
            )


@dataclass(frozen=True, kw_only=True)
class KnownLevel(Options):
    known_date: str = option(
        "",
        "Date with a known water table",
        "Such as 2020-04-23. On that date, if the weather has it, the water table is put at known_depth.",
    )
    known_depth: float | None = _unless_set("Known depth of the water table", "On known_date.", LENGTH, 0, 1000)

    def _check_together(self) -> None:
        super()._check_together()
        if (self.known_on is None) != (self.known_depth is None):
            raise InputError("A known water table needs both known_date and known_depth. Give both, or neither.")

    @property
    def known_on(self) -> date | None:
        return iso_date("known_date", self.known_date)


@dataclass(frozen=True, kw_only=True)
class OneSoil(Options):
    """In place of a soil table."""

    k: float | None = _unless_set("K", "Without a soil table: the soil's conductivity.", CONDUCTIVITY, 1e-5, 1000)
    f: float | None = option(
        None, "Drainable porosity", "Without a soil table: as a fraction.", kind=float, low=0.001, high=0.6
    )
    barrier_depth: float | None = _unless_set(
        "Barrier depth", "Without a soil table: from the surface to the impermeable layer.", LENGTH, 0.1, 1000
    )
