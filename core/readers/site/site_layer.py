"""An optional layer of a site, read against its field."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...network.limits import OUTLET_ZONE
from ...network.rules.land import leads_to
from ...settings import Settings
from ...site.model import Site
from ...sources import FeatureSource
from ...units import HEIGHT_UNITS, LENGTH
from ..layers.shapes import LINES, Z_UNIT, in_frame, layer_title, parts_of, read_layer, with_z_unit, wrong_kind
from ..remarks import remark, some_of_its
from ..tables.columns import read_measure, read_names
from ..tables.terms import TradeTerm
from ..terrain.height_unit import unit_named


@dataclass(frozen=True, eq=False)
class SiteLayer:
    """A row for each shape. X, Y and any Z are in metres."""

    title: str
    rows: GeoDataFrame
    shapes: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "SiteLayer":
        return SiteLayer(self.title, self.rows.iloc[chosen], self.shapes[chosen])

    def feature(self, at: int) -> str:
        return f"{self.title}, {self.short_name(at)}"

    def short_name(self, at: int) -> str:
        name = read_names(self.rows.iloc[[at]], "name")[0]
        return f"feature {self.rows.index[at]}" + (f" ({name})" if name else "")

    def names(self, prefix: str) -> list[str]:
        given = read_names(self.rows, "name", "id")
        return [name or f"{prefix} {number}" for name, number in zip(given, self.rows.index, strict=True)]

    def first_of(self, chosen: np.ndarray) -> str:
        """For a message that holds for several features."""
        more = int(chosen.sum()) - 1
        return self.feature(int(chosen.argmax())) + (f" and {more} more" if more else "")


@dataclass(frozen=True, eq=False)
class LayerReader:
    site: Site
    settings: Settings

    def _read(self, source: FeatureSource, role: str, keep_z: bool = False) -> SiteLayer | None:
        rows = read_layer(source, role, allow_empty=True)
        title = layer_title(source, role)
        if rows.empty:
            remark(f"{title} has no features, so it was not used.")
            return None
        shapes = in_frame(rows, self.site.frame, title, keep_z=keep_z)
        return SiteLayer(title, rows, self._z_in_metres(rows, shapes) if keep_z else shapes)

    def _z_in_metres(self, rows: GeoDataFrame, shapes: np.ndarray) -> np.ndarray:
        """Z is in the DEM's height unit, unless the layer says otherwise."""
        units = [unit_named(name) or self.site.frame.height_unit for name in read_names(with_z_unit(rows), Z_UNIT)]
        points, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        points[:, 2] *= np.array([HEIGHT_UNITS[unit] for unit in units])[owner]
        return shapely.set_coordinates(shapes.copy(), points)

    def _near(self, source: FeatureSource, role: str, dimension: int, furthest: float) -> SiteLayer | None:
        """A row for each single point or line that lies near the field, or on an easement that leads to it.

        A layer may serve a whole farm, so the rest are passed over, unless nothing is left.
        """
        if not (whole := self._read(source, role, keep_z=True)):
            return None
        singles = [(at, part) for at, shape in enumerate(whole.shapes) for part in _singles(shape, dimension)]
        if not singles:
            raise wrong_kind(whole.shapes, dimension, whole.title)
        owners, parts = zip(*singles, strict=True)
        if (unfit := ~np.isin(np.arange(len(whole.shapes)), owners)).any():
            remark(f"{whole.first_of(unfit)} is no {'line' if dimension == LINES else 'point'}, and was not used.")
        layer = replace(whole[np.array(owners)], shapes=np.array(parts, dtype=object))
        gaps = self._gaps(layer.shapes)
        easements = leads_to(self.site.easements, self.site.boundary)
        near = (gaps <= furthest) | shapely.dwithin(layer.shapes, easements, OUTLET_ZONE / 2)
        if not near.any():
            raise InputError(
                f"{layer.title}: its nearest feature, {layer.rows.index[gaps.argmin()]}, lies "
                f"{self._length(gaps.min())} from the field, but must be within {self._length(furthest)}, or on an "
                "easement that reaches the field. Move it, give easements, or check the layer's CRS."
            )
        if far := int(np.sum(~near)):
            remark(
                f"{layer.title}: {some_of_its(far, len(near), 'feature')} {'lies' if far == 1 else 'lie'} more than "
                f"{self._length(furthest)} from the field, and {'was' if far == 1 else 'were'} not used."
            )
        return layer[near]

    def _lengths(self, layer: SiteLayer, term: TradeTerm, low: float, high: float) -> Floats:
        """In metres, and NaN where a row gives none. A zero that cannot be meant is an empty cell."""
        read = read_measure(layer.rows, term, layer.title)
        values = read.values
        if low > 0 and (zero := values == 0).any():
            remark(f"{layer.first_of(zero)}: {read.columns[zero.argmax()]} is 0, which was taken as an empty cell.")
            values[zero] = np.nan
        for at in np.flatnonzero((values < low) | (values > high)):
            raise InputError(
                f"{layer.feature(at)}: {read.columns[at]} is {self._length(values[at])}, but must be from "
                f"{self._length(low)} to {self._length(high)}. Correct it."
            )
        if self.settings.units == "us" and (bare := read.bare & (values > 0)).any():
            column = read.columns[bare.argmax()]
            remark(f"{layer.title}: {column} is read in metres. If it is in feet, name it {term.name}_ft.")
        return values

    def _gaps(self, shapes: np.ndarray | BaseGeometry) -> Floats:
        return shapely.distance(shapes, self.site.boundary)

    def _length(self, metres: float) -> str:
        return LENGTH.show(metres, self.settings.units, 1 if abs(metres) < 10 else 0)


def _singles(shape: BaseGeometry, dimension: int) -> list[BaseGeometry]:
    """The parts of a line that meet end to end count as one line."""
    parts = parts_of(shape, dimension)
    if dimension == LINES:
        parts = parts[shapely.length(parts) > 0]
        if len(parts) > 1:
            parts = parts_of(shapely.line_merge(shapely.multilinestrings(parts), directed=True), LINES)
    return list(parts)
