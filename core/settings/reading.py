"""How to read the input layers."""

from dataclasses import dataclass
from typing import Any

from ..options import Options, option
from ..units import HEIGHT_UNITS, LENGTH


@dataclass(frozen=True, kw_only=True)
class FieldSoils(Options):
    """Where the designer's word takes the place of the soil map."""

    fixed_spacing: float | None = option(
        None,
        "Fixed spacing",
        "One spacing for the field, in place of the calculated ones. With a boundary, it needs no soils. "
        "A unit with its own spacing column keeps that.",
        kind=float,
        quantity=LENGTH,
        low=2,
        high=300,
        advanced=False,
    )
    gap_spacing: float | None = option(
        None,
        "Spacing where the soil map has gaps",
        "For land in the field that no soil polygon covers. If empty, the fixed spacing, if there is one.",
        kind=float,
        quantity=LENGTH,
        low=2,
        high=300,
    )
    gap_soil: str = option(
        "none",
        "Soil where the soil map has gaps",
        "With neighbour, land that no soil polygon covers takes the nearest soil. With none and no spacing for it, "
        "it gets no laterals.",
        choices=("none", "neighbour"),
    )
    skip_well_drained: bool = option(
        False,
        "Leave out well-drained soil",
        "Soil whose drainage class is well drained or drier gets no laterals.",
    )


@dataclass(frozen=True, kw_only=True)
class TerrainReading(Options):
    z_unit: str = option(
        "auto",
        "Height unit of the DEM",
        "With auto, the unit that the file declares, or else its map unit.",
        choices=("auto", *HEIGHT_UNITS),
        advanced=False,
    )


def _soil_column(usual_name: str, meaning: str) -> Any:
    return option(
        "",
        f"Column for {usual_name}",
        f"{meaning} Leave it empty for the column called {usual_name}.",
        column_of="soils",
    )


@dataclass(frozen=True, kw_only=True)
class SoilUnits(Options):
    k_unit: str = option(
        "m/day",
        "Unit of K",
        "The unit of the soil layer's K columns.",
        choices=("m/day", "cm/h", "in/h", "ft/day", "um/s"),
    )
    depth_unit: str = option(
        "m",
        "Unit of soil depths",
        "The unit of D and of the soil layer's depth columns.",
        choices=("m", "cm", "ft", "in"),
    )
    f_unit: str = option(
        "auto",
        "Unit of drainable porosity",
        "With auto, a column of values too large for fractions is taken as percent.",
        choices=("auto", "fraction", "percent"),
    )


@dataclass(frozen=True, kw_only=True)
class SoilReading(SoilUnits):
    k_column: str = _soil_column("K", "Conductivity below the drains.")
    barrier_depth_column: str = _soil_column("barrier_depth", "Depth of the impermeable layer below the surface.")
    d_column: str = _soil_column("D", "Depth of the impermeable layer below the drains.")
    f_column: str = _soil_column("f", "Drainable porosity.")
    k_above_column: str = _soil_column("K_above", "Conductivity above the drains.")
    k_lower_column: str = _soil_column("K_lower", "Conductivity of a second, lower layer.")
    interface_depth_column: str = _soil_column("interface_depth", "Depth of that layer's top below the surface.")
    name_column: str = _soil_column("name", "The soil's name, for messages and reports.")


@dataclass(frozen=True, kw_only=True)
class SurveyReading(Options):
    z_unit: str = option(
        "auto",
        "Height unit of the points",
        "With auto, the unit in the column's heading or the CRS, or else the map unit. The DEM keeps this unit. "
        "In a Multiplane file it is the unit of the offsets too.",
        choices=("auto", *HEIGHT_UNITS),
        advanced=False,
    )
    z_column: str = option(
        "",
        "Height column",
        "Leave it empty for a column such as elevation or z, or else the points' own Z, which is called geometry.",
        column_of="points",
        advanced=False,
    )
    points_crs: str = option(
        "",
        "CRS of the points",
        "Such as EPSG:26915. Longitude and latitude need none. It overrules a CRS that the file names.",
        advanced=False,
    )
    x_column: str = option(
        "", "East column", "Leave it empty for a column called longitude, easting or x.", column_of="points"
    )
    y_column: str = option(
        "", "North column", "Leave it empty for a column called latitude, northing or y.", column_of="points"
    )
