"""What the designer adds to a site: outlets, land to keep out of, own lines, canals and existing mains."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..errors import InputError
from ..settings import Settings
from ..site.frame import Frame
from ..site.model import Canal, ExistingMain, Outlet, Site
from ..site.terrain import Terrain
from ..sources import FeatureSource
from ..units import DIAMETER, LENGTH, Quantity
from .columns import column_hint, find_column, read_names, read_numbers
from .shapes import LINES, POINTS, POLYGONS, areas_only, in_frame, layer_title, parts_of, read_layer, wrong_kind

FURTHEST_OUTLET = 100.0  # metres outside the field
FURTHEST_LINE = 300.0
FURTHEST_FROM_GROUND = 30.0  # An outlet may lie this far beyond the DEM's last height.
_DEEPEST_LEVEL = 15.0  # metres below the ground; deeper means another unit or datum


def with_site_inputs(site: Site, inputs: Mapping[str, Any], settings: Settings) -> Site:
    """The site, which has its ground and soils, with all that the optional inputs add to it and warn of."""
    reader = StructureReader(site.frame, site.terrain, site.boundary, settings, list(site.warnings))
    return replace(
        site,
        outlets=reader.outlets(inputs.get("outlets")),
        keep_out=reader.keep_out(inputs.get("exclude")),
        own_mains=reader.lines(inputs.get("own_mains"), "layer of own mains"),
        own_interceptors=reader.lines(inputs.get("own_interceptors"), "layer of own interceptors"),
        canals=reader.canals(inputs.get("canals")),
        existing_mains=reader.existing_mains(inputs.get("existing_mains")),
        warnings=tuple(reader.warnings),
    )


@dataclass(frozen=True, eq=False)
class _Layer:
    """A row for each single point or line. Z is still in the DEM's height unit."""

    title: str
    rows: GeoDataFrame
    shapes: list[BaseGeometry]

    def feature(self, at: int) -> str:
        return f"{self.title}, feature {self.rows.index[at]}"

    def names(self, prefix: str) -> list[str]:
        given = read_names(self.rows, "name", "id")
        return [name or f"{prefix} {number}" for name, number in zip(given, self.rows.index, strict=True)]


@dataclass(frozen=True, eq=False)
class StructureReader:
    """Reads each optional layer against one field, and collects what the user should be told in `warnings`."""

    frame: Frame
    terrain: Terrain
    field: BaseGeometry
    settings: Settings
    warnings: list[str]

    def outlets(self, source: FeatureSource | None) -> tuple[Outlet, ...]:
        """An outlet just beyond the DEM's last height has the ground carried out to it."""
        if not (layer := self._layer(source, "outlet layer", POINTS, FURTHEST_OUTLET)):
            return ()
        inverts, outlets = self._levels(layer, "invert"), []
        if {"ground_m", "depth_m"} <= set(layer.rows.columns):  # A design's outlets. Any other Z is likely the ground.
            stored = shapely.get_coordinates(layer.shapes, include_z=True)[:, 2] * self.frame.metres_per_height_unit
            inverts = np.where(np.isnan(inverts) & (stored != 0), stored, inverts)
        if np.isnan(inverts).any():
            self.warnings.append(
                f"{layer.title} gives no invert for {np.isnan(inverts).sum()} of its {len(inverts)} points, so it is "
                f"taken to lie {self._length(self.settings.outlet_depth)} below the ground. Check that on site."
            )
        for at, (name, point) in enumerate(zip(_outlet_ids(layer), layer.shapes, strict=True)):
            if not self.terrain.extend_to(point.x, point.y, FURTHEST_FROM_GROUND):
                raise InputError(f"{layer.feature(at)}: the DEM has no height there. Move it, or use a larger DEM.")
            ground = float(self.terrain.height(point.x, point.y)[0])
            invert = ground - self.settings.outlet_depth if np.isnan(inverts[at]) else float(inverts[at])
            self._check_level(layer, at, "invert", invert, ground, highest=0.5)
            outlets.append(Outlet(name, point.x, point.y, invert, ground))
        return tuple(outlets)

    def keep_out(self, source: FeatureSource | None) -> BaseGeometry:
        """Areas, lines and points alike, grown by the setback."""
        if source is None:
            return shapely.Polygon()
        title, setback = layer_title(source, "keep-out layer"), self.settings.exclude_setback
        shapes = in_frame(read_layer(source, "keep-out layer", allow_empty=True), self.frame, title)
        parts = np.r_[areas_only(parts_of(shapes, POLYGONS)), parts_of(shapes, LINES), parts_of(shapes, POINTS)]
        near = parts[shapely.distance(parts, self.field) <= setback + FURTHEST_OUTLET]
        # A round buffer is drawn with chords. The factor keeps their middles at the full setback.
        grown = shapely.union_all(shapely.buffer(near, setback / np.cos(np.pi / 32), quad_segs=8))
        if not grown.intersects(self.field):
            self.warnings.append(f"{title} has nothing in the field. If it should have, check its CRS and its filter.")
        elif grown.covers(self.field):
            raise InputError(f"{title} covers the whole field. It should hold only the land that pipes must avoid.")
        return shapely.Polygon() if grown.is_empty else grown

    def lines(self, source: FeatureSource | None, role: str) -> tuple[shapely.LineString, ...]:
        layer = self._layer(source, role, LINES, FURTHEST_OUTLET)
        return tuple(shapely.force_2d(line) for line in layer.shapes) if layer else ()

    def canals(self, source: FeatureSource | None) -> tuple[Canal, ...]:
        if not (layer := self._layer(source, "canal layer", LINES, FURTHEST_LINE)):
            return ()
        self._require(layer, "water_level", "the level of the water in the DEM's height unit")
        levels = self._levels(layer, "water_level")
        for at, line in enumerate(layer.shapes):
            if np.isnan(levels[at]):
                raise InputError(f"{layer.feature(at)}: water_level is empty. Give it in the DEM's height unit.")
            nearest = shapely.shortest_line(self.field, line).coords[0]
            self._check_level(
                layer, at, "water_level", levels[at], self.terrain.height(*nearest[:2])[0], _DEEPEST_LEVEL
            )
        return tuple(map(Canal, layer.names("Canal"), shapely.force_2d(layer.shapes), levels.tolist()))

    def existing_mains(self, source: FeatureSource | None) -> tuple[ExistingMain, ...]:
        """The level comes from invert_start and invert_end, or else from invert, or else from the line's Z."""
        if not (layer := self._layer(source, "layer of existing mains", LINES, FURTHEST_LINE)):
            return ()
        column = self._require(layer, "diameter_mm", "the pipe's inside diameter")
        diameters = read_numbers(layer.rows, column, layer.title, DIAMETER)
        level, starts, ends = (self._levels(layer, name) for name in ("invert", "invert_start", "invert_end"))
        mains = []
        for at, (name, line) in enumerate(zip(layer.names("Existing main"), layer.shapes, strict=True)):
            if not 40 <= diameters[at] <= 3000:
                shown = "empty" if np.isnan(diameters[at]) else f"{diameters[at]:g}"
                raise InputError(
                    f'{layer.feature(at)}: {column} is {shown}. Give 40 to 3000 mm, or text such as "8 in".'
                )
            x, y, z = shapely.get_coordinates(line, include_z=True).T
            z = z * self.frame.metres_per_height_unit
            if np.isfinite([starts[at], ends[at]]).all():
                if (layer.rows.index == layer.rows.index[at]).sum() > 1:
                    raise InputError(f"{layer.feature(at)} has separate parts, so no one start and end. Split it.")
                along = np.r_[0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
                z = np.interp(along, along[[0, -1]], [starts[at], ends[at]])
            elif np.isfinite(level[at]):
                z = np.full(len(x), level[at])
            elif not (np.isfinite(z).all() and z.any()):
                raise InputError(
                    f"{layer.feature(at)} has no level. Give it invert_start and invert_end, or invert, or Z values, "
                    "in the DEM's height unit."
                )
            main = shapely.LineString(np.column_stack([x, y, z]))
            spot = main.interpolate(main.project(self.field.centroid))
            self._check_level(layer, at, "the invert", spot.z, self.terrain.height(spot.x, spot.y)[0], highest=-0.1)
            mains.append(ExistingMain(name, main, float(diameters[at])))
        return tuple(mains)

    def _layer(self, source: FeatureSource | None, role: str, dimension: int, furthest: float) -> _Layer | None:
        """A layer may serve a whole farm, so features far from this field are passed over, unless all are."""
        if source is None:
            return None
        rows, title = read_layer(source, role, allow_empty=True), layer_title(source, role)
        if rows.empty:
            self.warnings.append(f"{title} has no features, so it was not used.")
            return None
        shapes = in_frame(rows, self.frame, title, keep_z=True)
        singles = [(at, part) for at, shape in enumerate(shapes) for part in _singles(shape, dimension)]
        if not singles:
            raise wrong_kind(shapes, dimension, title)
        distances = shapely.distance([part for _, part in singles], self.field)
        near = [single for single, distance in zip(singles, distances, strict=True) if distance <= furthest]
        if not near:
            raise InputError(
                f"{title}: its nearest feature, {rows.index[singles[distances.argmin()][0]]}, lies "
                f"{self._length(distances.min())} from the field, but must be within {self._length(furthest)}. "
                "Move it, or check the layer's CRS."
            )
        if len(near) < len(singles):
            self.warnings.append(
                f"{title}: {len(singles) - len(near)} of its {len(singles)} features lie more than "
                f"{self._length(furthest)} from the field, and were not used."
            )
        return _Layer(title, rows.iloc[[at for at, _ in near]], [part for _, part in near])

    def _require(self, layer: _Layer, name: str, meaning: str) -> str:
        if (column := find_column(layer.rows, name)) is None:
            raise InputError(f"{layer.title} has no column {name}, {meaning}. Add it. {column_hint(layer.rows, name)}")
        return column

    def _levels(self, layer: _Layer, name: str) -> Floats:
        if (column := find_column(layer.rows, name, f"{name}_m", f"{name}_ft")) is None:
            return np.full(len(layer.rows), np.nan)
        foot = self.frame.metres_per_height_unit if self.frame.height_unit != "m" else LENGTH.factor("ft")
        heights = Quantity("m", "ft", {"m": 1.0, "ft": foot})
        return read_numbers(layer.rows, column, layer.title, heights, self._height_unit)

    def _check_level(self, layer: _Layer, at: int, name: str, level: float, ground: float, highest: float) -> None:
        """`highest` is how far above the ground the level may lie."""
        if level - ground > highest or ground - level > _DEEPEST_LEVEL:
            per_unit, unit = self.frame.metres_per_height_unit, self._height_unit
            raise InputError(
                f"{layer.feature(at)}: {name} is {level / per_unit:.2f} {unit}, but the ground there is at "
                f"{ground / per_unit:.2f} {unit}. Give a level in the DEM's height unit and datum, not a depth."
            )

    @property
    def _height_unit(self) -> str:
        return "m" if self.frame.height_unit == "m" else "ft"

    def _length(self, metres: float) -> str:
        return LENGTH.show(metres, self.settings.units, 1 if metres < 10 else 0)


def _singles(shape: BaseGeometry, dimension: int) -> list[BaseGeometry]:
    """The parts of a line that meet end to end count as one line."""
    parts = parts_of(shape, dimension)
    if dimension == LINES:
        parts = parts[shapely.length(parts) > 0]
        if len(parts) > 1:
            parts = parts_of(shapely.line_merge(shapely.multilinestrings(parts), directed=True), LINES)
    return list(parts)


def _outlet_ids(layer: _Layer) -> list[str]:
    """The layer's own ids if they are distinct and cannot be taken for a pipe's; otherwise O1, O2 and so on."""
    ids = [f"O{name}" if name.isdigit() else name for name in read_names(layer.rows, "id", "name")]
    like_a_pipe = any(name[:1] in "LMI" and name[1:2].isdigit() for name in ids)
    if all(ids) and len(set(ids)) == len(ids) and not like_a_pipe:
        return ids
    return [f"O{number + 1}" for number in range(len(ids))]
