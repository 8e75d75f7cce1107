"""What the core needs of an input, whether it is a file or a layer open in QGIS."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from pandas import DataFrame

    from .arrays import Floats

Transform = tuple[float, float, float, float, float, float]
"""a, b, c, d, e, f in x = a column + b row + c and y = d column + e row + f, counted from the corner of the grid."""

# Where a file says whose data it holds, so that the credit reaches the plan however the file is copied or renamed.
CREDIT_TAG = "TIFFTAG_COPYRIGHT"
CREDIT_COLUMN = "credit"
COARSE_SURVEY = "too coarse to grade from"  # In the credit of a DEM whose cells are finer than its survey.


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
    credit: str = ""  # A line for each source. A GeoTIFF holds them in CREDIT_TAG.


class RasterSource(Protocol):
    """The first band of a raster."""

    @property
    def name(self) -> str: ...

    @property
    def path(self) -> Path | None: ...

    def header(self) -> RasterHeader: ...

    def read(self, rows: range, columns: range) -> "Floats":
        """A window with scale and offset applied, and NaN for declared no-data. A step over 1 thins it."""


RasterOpener = Callable[[str, Path, str], RasterSource]
"""From a name for messages, the file on disk, and GDAL's address for the raster, which may lie within that file."""


class RasterRows(Protocol):
    """An array, or what makes its rows only as they are asked for, because all of them would not fit in memory."""

    def __getitem__(self, rows: slice, /) -> "Floats": ...


RasterWriter = Callable[[Path, RasterRows, RasterHeader], None]
"""Writes a GeoTIFF, with NaN as no-data. QGIS on Windows lacks rasterio, so the plugin brings its own."""


@dataclass(frozen=True)
class WebRequest:
    url: str
    form: bytes | None  # URL-encoded, and sent by POST.
    seconds: float  # The longest that the whole exchange may take.
    most_bytes: int


@dataclass(frozen=True)
class WebReply:
    """`status` is 0 where no whole reply came, and `fault` then says why."""

    status: int
    body: bytes = b""
    fault: str = ""
    redirect: str = ""


WebSender = Callable[[WebRequest, Callable[[], bool]], WebReply]
"""Sends one request, and follows no redirect. It stops reading past `most_bytes`, or once its second argument is true.

The plugin brings its own, so that the proxy settings of QGIS hold.
"""


def parts_of_input(given: Any) -> list[Any]:
    """Each source or path that was joined into an input; for a single one, itself."""
    parts = given if isinstance(given, list | tuple) else getattr(given, "parts", None)
    if parts is None or isinstance(given, Path):
        return [given]
    return [each for part in parts for each in parts_of_input(part)]


def input_files(inputs: Iterable[Any]) -> list[Path]:
    """Every file or folder that the opened inputs are read from."""
    paths = [part if isinstance(part, Path) else part.path for given in inputs for part in parts_of_input(given)]
    return [Path(path) for path in paths if path]
