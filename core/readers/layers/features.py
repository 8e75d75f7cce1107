"""Vector files and plain tables, as a FeatureSource."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import InputError
from ...sources import FeatureSource
from ..paths import existing_path
from ..tables.text import decoded

if TYPE_CHECKING:
    from pandas import DataFrame

CLOUD_CURE = 'Make a DEM from its ground points first, with "DEM from survey points" (fielddrain survey).'
_LAYER_MARK = "|layername="
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xlsm")
_LAYER_SUFFIXES = (".geojson", ".json", ".kml", ".gpx", ".gml", ".vrt", ".dxf", ".mif", ".gmt", ".shp", ".gpkg")
# Bytes that no text has, or the start of XML, JSON or a MapInfo table.
_NOT_A_TABLE = re.compile(r"[\x00-\x08]|\A\s*(<|\{|\[\s*\{|!table)")


@dataclass(frozen=True)
class FeatureFile:
    path: Path
    layer: str = ""
    shape: str = ""

    @property
    def name(self) -> str:
        return f"{self.path.name} ({self.layer})" if self.layer else self.path.name

    def read(self) -> "DataFrame":
        from ..tables.table import read_table
        from .shapes import without_pins
        from .task_data import is_task_data, read_task_data
        from .vector import read_vector

        if is_task_data(self.path):
            rows = read_task_data(self.path, self.layer)
        elif is_table(self.path):
            return read_table(self.path, self.layer)
        else:
            rows = read_vector(self.path, self.layer, self.shape)
        return without_pins(rows) if self.shape == "Polygon" and "geometry" in rows else rows


def is_table(path: Path) -> bool:
    """A workbook, or delimited text under any suffix, as against a layer that GDAL reads."""
    if (suffix := path.suffix.lower()) in _TABLE_SUFFIXES + _LAYER_SUFFIXES or not path.is_file():
        return suffix in _TABLE_SUFFIXES
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if start.startswith(b"LASF"):
        raise InputError(f"{path.name} is a point cloud, not a layer or a table. {CLOUD_CURE}")
    return not _NOT_A_TABLE.search(decoded(start))


def is_text_table(path: Path) -> bool:
    return is_table(path) and path.suffix.lower() not in (".xlsx", ".xlsm")


def open_features(path: str | Path, shape: str = "") -> FeatureSource:
    """`path` may end in |layername=NAME, for a layer or a sheet.

    `shape` is Polygon, LineString or Point, which picks the layer where a file has several and only one is of that
    kind, or Rows where any will do.
    """
    file, _, layer = str(path).partition(_LAYER_MARK)
    return FeatureFile(existing_path(file), layer, shape)
