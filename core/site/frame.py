"""The coordinate frame of a design."""

from dataclasses import dataclass

from pyproj import CRS

from ..units import HEIGHT_UNITS


@dataclass(frozen=True)
class Frame:
    """A projected CRS that is true to scale, and a height unit.

    Inside the core, x and y are this CRS's coordinates times `metres_per_unit`, and heights are in metres.
    """

    crs: CRS
    height_unit: str = "m"

    @property
    def metres_per_unit(self) -> float:
        return float(self.crs.axis_info[0].unit_conversion_factor)

    @property
    def metres_per_height_unit(self) -> float:
        return HEIGHT_UNITS[self.height_unit]
