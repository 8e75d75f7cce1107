"""An optional layer of a site, read against its field."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...settings import Settings
from ...site.model import Site
from ...sources import FeatureSource
from ...units import LENGTH
from ..layers.shapes import in_frame, layer_title, read_layer
from ..tables.columns import column_hint, find_column, read_names, read_numbers, value_column


@dataclass(frozen=True, eq=False)
class SiteLayer:
    """A row for each shape. X and Y are in metres, and any Z is still in the DEM's height unit."""

    title: str
    rows: GeoDataFrame
    shapes: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "SiteLayer":
        return SiteLayer(self.title, self.rows.iloc[chosen], self.shapes[chosen])

    def feature(self, at: int) -> str:
        name = read_names(self.rows.iloc[[at]], "name")[0]
        return f"{self.title}, feature {self.rows.index[at]}" + (f" ({name})" if name else "")

    def names(self, prefix: str) -> list[str]:
        given = read_names(self.rows, "name", "id")
        return [name or f"{prefix} {number}" for name, number in zip(given, self.rows.index, strict=True)]

    def require(self, name: str, meaning: str) -> str:
        if (column := find_column(self.rows, name)) is None:
            raise InputError(f"{self.title} has no column {name}, {meaning}. Add it. {column_hint(self.rows, name)}")
        return column


@dataclass(frozen=True, eq=False)
class LayerReader:
    """Collects what the user should be told in `warnings`."""

    site: Site
    settings: Settings
    warnings: list[str]

    def _read(self, source: FeatureSource, role: str, keep_z: bool = False) -> SiteLayer | None:
        rows, title = read_layer(source, role, allow_empty=True), layer_title(source, role)
        if rows.empty:
            self.warnings.append(f"{title} has no features, so it was not used.")
            return None
        return SiteLayer(title, rows, in_frame(rows, self.site.frame, title, keep_z=keep_z))

    def _lengths(self, layer: SiteLayer, name: str, low: float, high: float) -> Floats:
        """In metres, and NaN where a row gives none."""
        if (column := value_column(layer.rows, name, f"{name}_m", f"{name}_ft")) is None:
            return np.full(len(layer.rows), np.nan)
        values = read_numbers(layer.rows, column, layer.title, LENGTH)
        for at in np.flatnonzero((values < low) | (values > high)):
            raise InputError(
                f"{layer.feature(at)}: {column} is {self._length(values[at])}, but must be from {self._length(low)} "
                f"to {self._length(high)}. Correct it."
            )
        in_numbers = layer.rows[column].dtype.kind in "iuf" and np.isfinite(values).any()
        if self.settings.units == "us" and column.lower() == name and in_numbers:
            self.warnings.append(f"{layer.title}: {column} is read in metres. If it is in feet, name it {name}_ft.")
        return values

    def _gaps(self, shapes: np.ndarray | BaseGeometry) -> Floats:
        return shapely.distance(shapes, self.site.boundary)

    def _length(self, metres: float) -> str:
        return LENGTH.show(metres, self.settings.units, 1 if abs(metres) < 10 else 0)
