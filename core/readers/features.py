"""Vector files and plain tables, as a FeatureSource."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..sources import FeatureSource
from .paths import existing_path

if TYPE_CHECKING:
    from pandas import DataFrame

_LAYER_MARK = "|layername="


@dataclass(frozen=True)
class FeatureFile:
    path: Path
    layer: str = ""
    shape: str = ""

    @property
    def name(self) -> str:
        return f"{self.path.name} ({self.layer})" if self.layer else self.path.name

    def read(self) -> "DataFrame":
        from .table import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_table
        from .vector import read_vector

        if self.path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES:
            return read_table(self.path, self.layer)
        return read_vector(self.path, self.layer, self.shape)


def open_features(path: str | Path, shape: str = "") -> FeatureSource:
    """`path` may end in |layername=NAME, for a layer or a sheet.

    `shape` is Polygon, LineString or Point. It picks the layer where a file has several and only one is of that kind.
    """
    file, _, layer = str(path).partition(_LAYER_MARK)
    return FeatureFile(existing_path(file), layer, shape)
