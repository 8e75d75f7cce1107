"""The unit of a DEM's heights, and whether it can be right."""

import math
import re

from pyproj import CRS

from ..errors import InputError
from ..units import HEIGHT_UNITS

UNIT_NAMES = {"m": "metres", "ft": "feet", "usft": "US survey feet", "cm": "centimetres"}
_SPELLINGS = {
    "m": r"m|met(er|re)s?|masl|m(above.*|nap|amsl)",
    "usft": r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us|survey(foot|feet)",
    "ft": r"(international|intl?)?(ft|foot|feet)(international|intl?)?",
}
_OTHER_LENGTHS = r"[cdm]m|(centi|deci|milli)met(er|re)s?|in|inch(es)?"

_LOWEST_LAND, _HIGHEST_FARMLAND = -450.0, 4500.0
_STEEPEST_FIELD = 0.25
# Lowlands where drains are common: west, south, east, north, and bounds in metres on the height of all their ground.
# The first that holds a place counts.
_LOWLANDS = (
    (-92.0, 40.0, -80.6, 44.0, 110.0, 550.0),  # The eastern Corn Belt, whose lake plains lie at 570 to 800 feet.
    (-90.0, 37.5, -83.5, 40.0, 70.0, 550.0),  # Southern Illinois and Indiana.
    (-97.0, 40.0, -80.6, 49.0, 110.0, 800.0),  # The Corn Belt and the upper Great Lakes.
    (-97.0, 37.5, -83.0, 40.0, 70.0, 700.0),  # The lower Ohio and Missouri valleys.
    (3.0, 52.4, 24.0, 58.0, -20.0, 450.0),  # The North European Plain.
)


def unit_named(text: str) -> str:
    """m, ft or usft for any usual spelling of them; otherwise ""."""
    letters = re.sub(r"[^a-z]", "", text.lower())
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, letters)), "")


def declared_unit(band_unit: str, crs: CRS, layer: str) -> str:
    """What the band or the vertical part of the CRS says, or ""."""
    if re.fullmatch(_OTHER_LENGTHS, band_unit.strip().lower()):
        raise InputError(
            f"{layer} declares heights in {band_unit}. Convert them to metres or feet, "
            "or set the height unit (z_unit) if the file is wrong."
        )
    upward = [axis for axis in crs.axis_info if axis.direction == "up"]
    by_band, by_crs = unit_named(band_unit), _unit_of(upward[0].unit_conversion_factor) if upward else ""
    if by_band and by_crs and (by_band == "m") != (by_crs == "m"):
        raise InputError(
            f"{layer} declares heights in {UNIT_NAMES[by_band]} in its band, but in {UNIT_NAMES[by_crs]} in its CRS. "
            "Set the height unit (z_unit)."
        )
    return by_crs or by_band


def map_unit(crs: CRS) -> str:
    """Metres for a map in degrees."""
    return (_unit_of(crs.axis_info[0].unit_conversion_factor) if crs.is_projected else "") or "m"


def assumed_unit_warning(layer: str, unit: str) -> str:
    return (
        f"{layer} does not declare its height unit, so heights are ASSUMED TO BE {UNIT_NAMES[unit].upper()}. "
        "If that is wrong, so is every depth and grade. Set the height unit (z_unit) to confirm or correct it."
    )


def unit_doubts(layer: str, unit: str, level: float, slope: float, longitude: float, latitude: float) -> list[str]:
    """Signs that the unit is wrong. `level` in metres and `slope` as a fraction are the field's medians."""
    low, high = next(
        (
            (low, high)
            for west, south, east, north, low, high in _LOWLANDS
            if west <= longitude <= east and south <= latitude <= north
        ),
        (_LOWEST_LAND, _HIGHEST_FARMLAND),
    )
    read_as = f"With its heights in {UNIT_NAMES[unit]}, {layer}"
    cure = f"Are they in {'feet' if unit == 'm' else 'metres'}? Check the height unit (z_unit)."
    as_other = level * HEIGHT_UNITS["ft"] if unit == "m" else level / HEIGHT_UNITS["ft"]
    explained = low <= as_other <= high
    # Low ground that the other unit does not explain counts from a local benchmark, which harms nothing.
    if level > high or level < _LOWEST_LAND or (level < low and explained):
        side = "high" if level > high else "low"
        cure = cure if explained else "Heights must be in metres or feet: check them, and the height unit (z_unit)."
        return [f"{read_as} puts the field at {level:.0f} m, which is too {side} for that part of the world. {cure}"]
    if slope > _STEEPEST_FIELD:
        cure = cure if unit == "m" else "Check the height unit (z_unit)."
        return [f"{read_as} makes half of the field steeper than {slope:.0%}. {cure}"]
    return []


def _unit_of(metres: float) -> str:
    return next((unit for unit, size in HEIGHT_UNITS.items() if math.isclose(size, metres, rel_tol=1e-7)), "")
