"""The unit of a DEM's heights, and whether it can be right."""

import re
from dataclasses import dataclass, replace

from pyproj import CRS

from ...errors import InputError
from ...units import HEIGHT_UNITS, height_unit_of

UNIT_NAMES = {"m": "metres", "ft": "feet", "usft": "US survey feet", "cm": "centimetres"}
_SPELLINGS = {
    "m": r"m|met(er|re)s?|masl|m(above.*|nap|amsl)",
    "usft": r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us|survey(foot|feet)",
    "ft": r"(international|intl?)?(ft|foot|feet)(international|intl?)?",
    "cm": r"cm(nap)?|centimet(er|re)s?",
}
_OTHER_LENGTHS = r"[dm]m|(deci|milli)met(er|re)s?|in|inch(es)?"

_LOWEST_LAND, _HIGHEST_FARMLAND = -450.0, 4500.0
_HIGHEST_FIELD = 5500.0  # Nothing grows above this.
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
    """m, ft, usft or cm for any usual spelling of them; otherwise ""."""
    letters = re.sub(r"[^a-z]", "", text.lower())
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, letters)), "")


def declared_unit(band_unit: str, crs: CRS, layer: str) -> str:
    """What the band or the vertical part of the CRS says, or ""."""
    if re.fullmatch(_OTHER_LENGTHS, band_unit.strip().lower()):
        raise InputError(
            f"{layer} declares heights in {band_unit}. Convert them to metres or feet, "
            "or set z_unit if the file is wrong."
        )
    by_band = unit_named(band_unit)
    by_crs = vertical_unit(crs)
    if by_band and by_crs and not same_unit(by_band, by_crs):
        raise InputError(
            f"{layer} declares heights in {UNIT_NAMES[by_band]} in its band, but in {UNIT_NAMES[by_crs]} in its CRS. "
            "Set z_unit."
        )
    return by_crs or by_band


def vertical_unit(crs: CRS) -> str:
    upward = [axis for axis in crs.axis_info if axis.direction == "up"]
    return height_unit_of(upward[0].unit_conversion_factor) if upward else ""


def overruled_unit(layer: str, declared: str, used: str) -> list[str]:
    if not declared or same_unit(declared, used):
        return []
    return [f"{layer} declares {UNIT_NAMES[declared]}, but is read in {UNIT_NAMES[used]}, as z_unit says."]


def same_unit(one: str, other: str) -> bool:
    """Files seldom tell the two kinds of foot apart."""
    return one.removeprefix("us") == other.removeprefix("us")


def map_unit(crs: CRS) -> str:
    """Metres for a map in degrees."""
    return (height_unit_of(crs.axis_info[0].unit_conversion_factor) if crs.is_projected else "") or "m"


def assumed_unit_warning(layer: str, unit: str) -> str:
    return (
        f"{layer} does not declare its height unit, so heights are ASSUMED TO BE {UNIT_NAMES[unit].upper()}. "
        "If that is wrong, so is every depth and grade. Set z_unit to confirm or correct it."
    )


@dataclass(frozen=True)
class Lie:
    """The lie of a field with its heights read in `unit`: its median level in metres, and its median slope."""

    unit: str
    level: float
    slope: float
    longitude: float
    latitude: float

    @property
    def usual_levels(self) -> tuple[float, float]:
        for west, south, east, north, low, high in _LOWLANDS:
            if west <= self.longitude <= east and south <= self.latitude <= north:
                return low, high
        return _LOWEST_LAND, _HIGHEST_FARMLAND

    @property
    def level_fits(self) -> bool:
        return self.usual_levels[0] <= self.level <= self.usual_levels[1]

    @property
    def fits(self) -> bool:
        return self.level_fits and self.slope <= _STEEPEST_FIELD

    def read_in(self, unit: str) -> "Lie":
        scale = HEIGHT_UNITS[unit] / HEIGHT_UNITS[self.unit]
        return replace(self, unit=unit, level=self.level * scale, slope=self.slope * scale)


def unit_doubts(layer: str, lie: Lie, *, assumed: bool, whole_numbers: bool = False) -> list[str]:
    """Signs that the unit is wrong. Heights that no field can have, or that look like centimetres, stop the run."""
    read_as = f"With its heights in {UNIT_NAMES[lie.unit]}, {layer}"
    low, high = lie.usual_levels
    other = lie.read_in("ft" if lie.unit == "m" else "m")
    in_cm = lie.read_in("cm")
    # Low ground that the other unit does not explain counts from a local benchmark, which harms nothing.
    if lie.level > high or lie.level < _LOWEST_LAND or (lie.level < low and other.level_fits):
        side = "high" if lie.level > high else "low"
        fault = f"{read_as} puts the field at {lie.level:.0f} m, which is too {side} for that part of the world."
        explained = other.level_fits
    elif lie.slope > _STEEPEST_FIELD:
        fault = f"{read_as} makes half of the field steeper than {lie.slope:.0%}."
        explained = lie.unit == "m"
    else:
        return []
    impossible = not _LOWEST_LAND <= lie.level <= _HIGHEST_FIELD
    if lie.unit != "cm" and in_cm.fits and (impossible or (assumed and (whole_numbers or not other.fits))):
        raise InputError(f"{fault} {centimetres_hint(in_cm)}")
    if explained:
        cure = f"Are they in {UNIT_NAMES[other.unit]}? Check z_unit."
    else:
        cure = "Heights must be in metres, feet or centimetres: check them, and z_unit."
    if impossible:
        raise InputError(f"{fault} {cure}")
    return [f"{fault} {cure}"]


def centimetres_hint(lie: Lie) -> str:
    return (
        f"Are they centimetres? The field then lies at {lie.level:.1f} m. Set z_unit to cm, or to "
        "the unit that they are in."
    )
