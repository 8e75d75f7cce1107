"""How to read the input layers."""

from dataclasses import dataclass

from ..options import Options, option
from ..units import HEIGHT_UNITS


@dataclass(frozen=True, kw_only=True)
class TerrainReading(Options):
    z_unit: str = option(
        "auto",
        "Height unit of the DEM",
        "With auto, the unit that the file declares, or else its map unit.",
        choices=("auto", *HEIGHT_UNITS),
        advanced=False,
    )


@dataclass(frozen=True, kw_only=True)
class SoilReading(Options):
    k_unit: str = option(
        "m/day",
        "Unit of K",
        "The unit of the soil layer's K columns.",
        choices=("m/day", "cm/h", "in/h", "ft/day", "um/s"),
    )
