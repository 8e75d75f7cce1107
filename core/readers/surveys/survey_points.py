"""The points of one survey file, as every format of them is read."""

from dataclasses import dataclass

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...arrays import Floats
from ...errors import InputError
from ...settings.reading import SurveyReading
from ..layers.crs import known_crs

NAME_THE_CRS = "Set points_crs to the EPSG code that the surveyor used: a guess may put the field in another place."


@dataclass(frozen=True, eq=False)
class SurveyPoints:
    """Rows of x, y and z, in `crs` and in the file's height unit."""

    xyz: Floats
    crs: CRS
    heights_from: str
    declared_unit: str = ""
    left_out: int = 0  # Benchmarks, and points of a cloud that are not ground.
    from_benchmark: bool = False  # The heights are on no national datum.
    from_cloud: bool = False  # Already cleaned of spikes, and in no order.
    warnings: tuple[str, ...] = ()


def chosen_crs(reading: SurveyReading, layer: str) -> CRS | None:
    try:
        return known_crs(CRS.from_user_input(reading.points_crs), layer) if reading.points_crs else None
    except (CRSError, ValueError):
        raise InputError(
            f"Setting points_crs is {reading.points_crs!r}, but must name a CRS, as EPSG:26915 does."
        ) from None
