"""The coordinates in which a package is set out."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...arrays import Floats
from ...errors import InputError
from ...readers.layers.crs import SCALE_TOLERANCE, horizontal, transformer
from ...readers.terrain.height_unit import UNIT_NAMES
from ...site.model import Site
from ...units import HEIGHT_UNITS
from ..display.measures import Measures
from ..display.state_plane import state_plane_zones
from ..drawing.notes import crs_name

WGS84 = "EPSG:4326"
AREA_SLACK = 0.5  # degrees by which a field may lie outside the area that a CRS is meant for


class SetOutGrid:
    """The CRS that the user chose, or else the design's. Points come in as the core's metres."""

    def __init__(self, site: Site, chosen: str, measures: Measures) -> None:
        self.site = site
        self.frame = site.frame
        self.measures = measures
        self.crs = _projected(chosen) if chosen.strip() else site.frame.crs
        self.metres_per_unit = float(self.crs.axis_info[0].unit_conversion_factor)
        self._to_grid = transformer(site.frame.crs, self.crs, "The design")
        self._to_degrees = transformer(site.frame.crs, CRS(WGS84), "The design")
        self._centre = np.array(site.boundary.centroid.coords)
        units = [unit for unit, metres in HEIGHT_UNITS.items() if math.isclose(metres, self.metres_per_unit)]
        if not units:
            raise InputError(
                f"{self.crs.name} is in the unit {self.crs.axis_info[0].unit_name}, which survey files cannot state. "
                "Choose a coordinate system (crs) in metres or feet."
            )
        self.unit = units[0]
        if self._to_grid:
            self._check_scale()

    def plan(self, points: Floats) -> Floats:
        """Easting and northing."""
        own = points[:, :2] / self.frame.metres_per_unit
        return np.column_stack(self._to_grid.transform(*own.T.tolist())) if self._to_grid else own

    def spatial(self, points: Floats) -> Floats:
        """Easting, northing and level, all in the grid's unit, for the formats that know only one unit."""
        return np.c_[self.plan(points), self.level(points[:, 2])]

    def level(self, metres: Any) -> Any:
        return (metres + self.measures.offset) / self.metres_per_unit

    def degrees(self, points: Floats) -> Floats:
        """Longitude and latitude in WGS 84."""
        own = points[:, :2] / self.frame.metres_per_unit
        return np.column_stack(self._to_degrees.transform(*own.T.tolist())) if self._to_degrees else own

    def _check_scale(self) -> None:
        corner, *others = self.plan(np.add(self._centre, [(0, 0), (100, 0), (0, 100)]))
        with np.errstate(invalid="ignore"):
            stretch = np.abs(np.hypot(*np.subtract(others, corner).T) * self.metres_per_unit / 100 - 1).max()
        if not stretch <= 2 * SCALE_TOLERANCE:  # The design's own CRS may be out by one tolerance.
            fault = f"distorts lengths by {100 * stretch:.1f} %" if np.isfinite(stretch) else "has no coordinates"
            raise InputError(
                f"Setting crs is {self.crs.name}, which {fault} at this field. Choose the local grid or UTM zone."
            )

    def _in_shown_unit(self) -> str:
        zones = state_plane_zones(self.site, in_feet=self.measures.unit != "m")
        if not zones:
            return f"a coordinate system that is in {UNIT_NAMES[self.measures.height_unit]}"
        choice = ", whichever is that of the field's county" if zones[1:] else ""
        return f"the State Plane zone {' or '.join(map(crs_name, zones))}{choice}"

    def cautions(self) -> Iterator[str]:
        if (self.unit == "m") != (self.measures.unit == "m"):
            unit = UNIT_NAMES[self.unit]
            shown = UNIT_NAMES[self.measures.height_unit]
            yield (
                f"The coordinate system is in {unit}. So the DXF, LandXML, point file and grid shapefiles are wholly "
                f"in {unit}, levels too, while the plans and tables give levels in {shown}. To have one unit "
                f"throughout, export again in {self._in_shown_unit()}."
            )
        if not self._to_grid:
            return
        if self.crs.datum != horizontal(self.frame.crs).datum:
            yield (
                f"The design was moved from the datum of {self.frame.crs.name} to that of {self.crs.name}, which can "
                "be a metre or more out. Check a known point on site."
            )
        longitude, latitude = self.degrees(self._centre)[0]
        area = self.crs.area_of_use
        if area and not (
            (longitude - area.west + AREA_SLACK) % 360 <= (area.east - area.west) % 360 + 2 * AREA_SLACK
            and area.south - AREA_SLACK <= latitude <= area.north + AREA_SLACK
        ):
            yield f"The field lies outside the area that {self.crs.name} is meant for. Check the zone."


def _projected(chosen: str) -> CRS:
    try:
        crs = horizontal(CRS.from_user_input(chosen.strip()))
    except CRSError:
        raise InputError(f"Setting crs is {chosen!r}, which is not known. Give a code such as EPSG:2968.") from None
    if not crs.is_projected:
        raise InputError(
            f"Setting crs is {crs.name}, but must be a projected system, such as a national grid or a UTM zone. "
            "The package always has latitude and longitude as well."
        )
    if {axis.direction for axis in crs.axis_info} & {"west", "south"} and len({a.direction for a in crs.axis_info}) > 1:
        raise InputError(
            f"Setting crs is {crs.name}, whose axes do not point east and north. Choose a version of it whose axes do."
        )
    return crs
