"""The coordinate frame of a design."""

from dataclasses import dataclass

from pyproj import CRS

from ..units import FOOT, HEIGHT_UNITS, Quantity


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

    @property
    def height_label(self) -> str:
        """As people write it: m, ft or cm."""
        return self.height_unit.replace("usft", "ft")

    @property
    def heights(self) -> Quantity:
        """For levels that name their unit. A foot is the DEM's own kind of foot."""
        foot = self.metres_per_height_unit if self.height_label == "ft" else FOOT
        return Quantity("m", "ft", {"m": 1.0, "ft": foot, "cm": 0.01})
