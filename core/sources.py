"""What the core needs of an input, whether it is a file or a layer open in QGIS."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from pandas import DataFrame

    from .arrays import Floats

Transform = tuple[float, float, float, float, float, float]
"""a, b, c, d, e, f in x = a column + b row + c and y = d column + e row + f, counted from the corner of the grid."""


class FeatureSource(Protocol):
    """A vector layer or a plain table."""

    @property
    def name(self) -> str: ...

    @property
    def path(self) -> Path | None: ...

    def read(self) -> "DataFrame":
        """The rows as stored, indexed by the number that the user sees; a GeoDataFrame where there is geometry."""


@dataclass(frozen=True)
class RasterHeader:
    rows: int
    columns: int
    transform: Transform
    crs: str  # WKT; empty where the file names none.
    height_unit: str = ""  # As the band declares it.


class RasterSource(Protocol):
    """The first band of a raster."""

    @property
    def name(self) -> str: ...

    @property
    def path(self) -> Path | None: ...

    def header(self) -> RasterHeader: ...

    def read(self, rows: range, columns: range) -> "Floats":
        """A window with scale and offset applied, and NaN for declared no-data. A step over 1 thins it."""


RasterWriter = Callable[[Path, "Floats", RasterHeader], None]
"""Writes a GeoTIFF, with NaN as no-data. QGIS on Windows lacks rasterio, so the plugin brings its own."""
