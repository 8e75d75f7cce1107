"""What the designer adds to a site: outlets, ditches, own lines, canals and existing mains, and the marked areas."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...network.limits import OUTLET_ZONE, RIGHT_OF_WAY
from ...network.lines import sloping
from ...network.rules.land import leads_to
from ...settings import Settings
from ...site.model import Canal, Ditch, ExistingMain, Outlet, Site
from ...sources import FeatureSource
from ...units import DIAMETER
from ..layers.shapes import LINES, POINTS, parts_of, wrong_kind
from ..tables.columns import column_hint, find_column, read_names, read_numbers, value_column
from .areas import AreaReader, distinct_ids
from .site_layer import LayerReader, SiteLayer

FURTHEST_LINE = 300.0  # metres outside the field
FURTHEST_FROM_GROUND = 30.0  # An outlet may lie this far beyond the DEM's last height.
DEEPEST_LEVEL = 15.0  # metres below the ground; deeper means another unit or datum
HIGHEST_LIFT = 6.0  # metres above the ground; likewise
_SAME_LEVEL = 0.05
_BANK = 8.0  # metres from a ditch's centre line to the level of the field


def with_site_inputs(site: Site, inputs: Mapping[str, Any], settings: Settings) -> Site:
    """The site, which has its ground and soils, with all that the optional inputs add to it and warn of.

    An input replaces what the site had of its kind, except that kept-out land is added.
    """
    warnings = list(site.warnings)
    # Easements come first, since they say how far away the rest may lie.
    for kind, names in (
        (AreaReader, ("easements", "wetlands", "trees", "blocks")),
        (StructureReader, ("outlets", "ditches", "own_mains", "own_interceptors", "canals", "existing_mains")),
    ):
        reader = kind(site, settings, warnings)
        site = replace(site, **{n: getattr(reader, n)(inputs[n]) for n in names if inputs.get(n) is not None})
    areas = AreaReader(site, settings, warnings)
    if inputs.get("exclude") is not None:
        added = areas.keep_out(inputs["exclude"])
        site = replace(site, keep_out=added if site.keep_out.is_empty else site.keep_out.union(added))
    return replace(site, socked=areas.socked(), warnings=tuple(dict.fromkeys(warnings)))


class StructureReader(LayerReader):
    def outlets(self, source: FeatureSource) -> tuple[Outlet, ...]:
        """An outlet just beyond the DEM's last height has the ground carried out to it."""
        if not (layer := self._near(source, "outlet layer", POINTS, RIGHT_OF_WAY)):
            return ()
        terrain, inverts, outlets = self.site.terrain, self._levels(layer, "invert"), []
        z = shapely.get_coordinates(layer.shapes, include_z=True)[:, 2] * self.site.frame.metres_per_height_unit
        if {"ground_m", "depth_m"} <= set(layer.rows.columns):  # A design's outlets. Any other Z is likely the ground.
            depths, stored = (read_numbers(layer.rows, name, layer.title) for name in ("depth_m", "ground_m"))
            z_was_edited = np.abs(inverts - (stored - depths)) < 1e-3
            inverts = np.where((np.isnan(inverts) | z_was_edited) & (np.nan_to_num(z) != 0), z, inverts)
        else:
            depths = np.full(len(z), np.nan)
        assumed = np.isnan(inverts) & ~(depths > 0)
        if assumed.any():
            self.warnings.append(
                f"{layer.title} gives no invert for {assumed.sum()} of its {len(inverts)} points, so it is "
                f"taken to lie {self._length(self.settings.outlet_depth)} below the ground. Check that on site."
            )
        for at, (name, point) in enumerate(zip(_outlet_ids(layer), layer.shapes, strict=True)):
            if not terrain.extend_to(point.x, point.y, FURTHEST_FROM_GROUND):
                raise InputError(f"{layer.feature(at)}: the DEM has no height there. Move it, or use a larger DEM.")
            ground = float(terrain.height(point.x, point.y)[0])
            depth = self.settings.outlet_depth if assumed[at] else depths[at]
            invert = float(ground - depth if np.isnan(inverts[at]) else inverts[at])
            if assumed[at] and z[at] != 0 and 0.5 <= ground - z[at] <= 5:
                self.warnings.append(
                    f"{layer.feature(at)} has a Z of {self._level(z[at])}, which was not used. If that is the lowest "
                    "level of the pipe's bottom, put it in a column invert."
                )
            self._check_level(layer, at, "invert", invert, ground, highest=HIGHEST_LIFT if self._may_pump else 0.5)
            outlets.append(Outlet(name, point.x, point.y, invert, ground))
        return tuple(outlets)

    def ditches(self, source: FeatureSource) -> tuple[Ditch, ...]:
        if not (layer := self._near(source, "ditch layer", LINES, RIGHT_OF_WAY)):
            return ()
        if find_column(layer.rows, "water_le_1"):
            raise InputError(
                f"{layer.title} has two columns whose names were cut to ten letters, so it is not clear which level is "
                "which. Save it as a GeoPackage, with the names water_level_start and water_level_end."
            )
        ditches = []
        for at, (name, line) in enumerate(zip(layer.names("Ditch"), self._sloping(layer, "water_level"), strict=True)):
            if line is None:
                raise InputError(
                    f"{layer.feature(at)} has no water level. Give it water_level, or water_level_start and "
                    f"water_level_end, in the DEM's height unit. {column_hint(layer.rows, 'water_level')}"
                )
            water, bank = self._beside_the_field(line)
            if 0 <= water - bank <= HIGHEST_LIFT and not self._may_pump:
                raise InputError(
                    f"{layer.feature(at)}: its water, at {self._level(water)}, stands above the field, which is at "
                    f"{self._level(bank)} beside it. Give a level in the DEM's height unit and datum, not a depth. "
                    "If it is right, set pumps to where_needed, or leave this ditch out."
                )
            self._check_level(layer, at, "the water level", water, bank, HIGHEST_LIFT)
            ditches.append(Ditch(name, line))
        return tuple(ditches)

    def own_mains(self, source: FeatureSource) -> tuple[shapely.LineString, ...]:
        layer = self._near(source, "layer of own mains", LINES, RIGHT_OF_WAY)
        return tuple(shapely.force_2d(layer.shapes)) if layer else ()

    def own_interceptors(self, source: FeatureSource) -> tuple[shapely.LineString, ...]:
        layer = self._near(source, "layer of own interceptors", LINES, RIGHT_OF_WAY)
        return tuple(shapely.force_2d(layer.shapes)) if layer else ()

    def canals(self, source: FeatureSource) -> tuple[Canal, ...]:
        if not (layer := self._near(source, "canal layer", LINES, FURTHEST_LINE)):
            return ()
        layer.require("water_level", "the level of the water in the DEM's height unit")
        levels = self._levels(layer, "water_level")
        for at, line in enumerate(layer.shapes):
            if np.isnan(levels[at]):
                raise InputError(f"{layer.feature(at)}: water_level is empty. Give it in the DEM's height unit.")
            ground = self.site.terrain.height(*shapely.shortest_line(self.site.boundary, line).coords[0][:2])[0]
            self._check_level(layer, at, "water_level", levels[at], ground, DEEPEST_LEVEL)
        return tuple(map(Canal, layer.names("Canal"), shapely.force_2d(layer.shapes), levels.tolist()))

    def existing_mains(self, source: FeatureSource) -> tuple[ExistingMain, ...]:
        """The level comes from invert_start and invert_end, or else from invert, or else from the line's Z."""
        if not (layer := self._near(source, "layer of existing mains", LINES, FURTHEST_LINE)):
            return ()
        column = layer.require("diameter_mm", "the pipe's inside diameter")
        diameters = read_numbers(layer.rows, column, layer.title, DIAMETER)
        mains = []
        for at, (name, line) in enumerate(
            zip(layer.names("Existing main"), self._sloping(layer, "invert"), strict=True)
        ):
            if not 40 <= diameters[at] <= 3000:
                shown = "empty" if np.isnan(diameters[at]) else f"{diameters[at]:g}"
                raise InputError(
                    f'{layer.feature(at)}: {column} is {shown}. Give 40 to 3000 mm, or text such as "8 in".'
                )
            if (main := line or self._with_own_z(layer.shapes[at])) is None:
                raise InputError(
                    f"{layer.feature(at)} has no level. Give it invert_start and invert_end, or invert, or Z values, "
                    "in the DEM's height unit."
                )
            spot = main.interpolate(main.project(self.site.boundary.centroid))
            ground = self.site.terrain.height(spot.x, spot.y)[0]
            self._check_level(layer, at, "the invert", spot.z, ground, highest=-0.1)
            mains.append(ExistingMain(name, main, float(diameters[at])))
        return tuple(mains)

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
        layer = SiteLayer(whole.title, whole.rows.iloc[list(owners)], np.array(parts, dtype=object))
        gaps = self._gaps(layer.shapes)
        easements = leads_to(self.site.easements, self.site.boundary)
        near = (gaps <= furthest) | shapely.dwithin(layer.shapes, easements, OUTLET_ZONE / 2)
        if not near.any():
            raise InputError(
                f"{layer.title}: its nearest feature, {layer.rows.index[gaps.argmin()]}, lies "
                f"{self._length(gaps.min())} from the field, but must be within {self._length(furthest)}, or on an "
                "easement that reaches the field. Move it, give easements, or check the layer's CRS."
            )
        if not near.all():
            self.warnings.append(
                f"{layer.title}: {np.sum(~near)} of its {len(near)} features lie more than "
                f"{self._length(furthest)} from the field, and were not used."
            )
        return layer[near]

    def _sloping(self, layer: SiteLayer, name: str) -> list[shapely.LineString | None]:
        """Each line with the Z that its columns give: a level for each end, or else one for both."""
        level, starts, ends = (self._levels(layer, f"{name}{part}") for part in ("", "_start", "_end"))
        lines: list[shapely.LineString | None] = []
        for at, shape in enumerate(layer.shapes):
            levels, used = np.array([starts[at], ends[at]]), f"{name}_start and {name}_end were"
            if np.isnan(levels).any():
                if np.isnan(level[at]) and not np.isnan(levels).all() and self._with_own_z(shape) is None:
                    raise InputError(f"{layer.feature(at)} has only one of {name}_start and {name}_end. Give both.")
                levels, used = np.full(2, level[at]), f"{name} was"
            elif levels[0] != levels[1] and (layer.rows.index == layer.rows.index[at]).sum() > 1:
                raise InputError(f"{layer.feature(at)} has separate parts, so no one start and end. Split it.")
            line = None if np.isnan(levels).any() else sloping(shape, *levels)
            beyond = level[at] < levels.min() - _SAME_LEVEL or level[at] > levels.max() + _SAME_LEVEL
            if line and (beyond or self._z_differs(shape, line)):
                other = name if beyond else "Z"
                self.warnings.append(f"{layer.feature(at)}: its {other} gives another level. {used} used.")
            lines.append(line)
        return lines

    def _with_own_z(self, line: shapely.LineString) -> shapely.LineString | None:
        points = shapely.get_coordinates(line, include_z=True) * (1, 1, self.site.frame.metres_per_height_unit)
        return shapely.LineString(points) if np.isfinite(points).all() and points[:, 2].any() else None

    def _z_differs(self, drawn: shapely.LineString, levelled: shapely.LineString) -> bool:
        """Unless Z is only the ground, as on a line that was draped or walked."""
        if (own := self._with_own_z(drawn)) is None:
            return False
        x, y, z = shapely.get_coordinates(own, include_z=True).T
        apart = np.abs(z - shapely.get_coordinates(levelled, include_z=True)[:, 2]) > _SAME_LEVEL
        return bool((apart & (np.abs(z - self.site.terrain.height(x, y)) > 0.5)).any())

    def _beside_the_field(self, ditch: shapely.LineString) -> tuple[float, float]:
        """The water level and the field's level beside it, at the place where the water lies lowest below the field."""
        field = self.site.boundary
        spots = ditch.interpolate(np.linspace(0, 1, min(int(ditch.length / 10), 1000) + 2), normalized=True)
        spots = spots[(gaps := self._gaps(spots)) <= gaps.min() + OUTLET_ZONE]
        x, y = shapely.get_coordinates(shapely.shortest_line(field, spots))[::2].T
        around = _BANK * np.exp(1j * np.linspace(0, 2 * np.pi, 8, endpoint=False))
        x, y = x[:, None] + np.r_[0, around.real], y[:, None] + np.r_[0, around.imag]
        ground = self.site.terrain.height(x.ravel(), y.ravel()).reshape(x.shape)
        bank = np.fmax.reduce(np.where(shapely.intersects_xy(field, x, y), ground, np.nan), axis=1)
        water = shapely.get_z(spots)
        lowest = np.nan_to_num(water - bank, nan=np.inf).argmin()
        return float(water[lowest]), float(bank[lowest])

    def _levels(self, layer: SiteLayer, name: str) -> Floats:
        frame = self.site.frame
        if (column := value_column(layer.rows, name, *(f"{name}_{unit}" for unit in ("m", "ft", "cm")))) is None:
            return np.full(len(layer.rows), np.nan)
        levels = read_numbers(layer.rows, column, layer.title, frame.heights, frame.height_label)
        if frame.height_unit == "cm" and np.isfinite(levels).any():  # Such DEMs exist, but few type levels so.
            in_metres = read_numbers(layer.rows, column, layer.title, frame.heights, "m")
            ground = np.nanmedian(self.site.terrain.heights)
            if np.nanmin(np.abs(in_metres - ground)) < np.nanmin(np.abs(levels - ground)) - DEEPEST_LEVEL:
                self.warnings.append(f"{layer.title}: {column} cannot be in centimetres, so it is read in metres.")
                return in_metres
        return levels

    def _check_level(self, layer: SiteLayer, at: int, name: str, level: float, ground: float, highest: float) -> None:
        """`highest` is how far above the ground the level may lie."""
        if level - ground > highest or ground - level > DEEPEST_LEVEL:
            in_metres = -DEEPEST_LEVEL <= level / self.site.frame.metres_per_height_unit - ground <= highest
            raise InputError(
                f"{layer.feature(at)}: {name} is {self._level(level)}, but the ground there is at "
                f"{self._level(ground)}. Give a level in the DEM's height unit and datum, not a depth."
                + (' If it is in metres, end the name of its column with "_m".' if in_metres else "")
            )

    def _level(self, metres: float) -> str:
        return f"{metres / self.site.frame.metres_per_height_unit:.2f} {self.site.frame.height_label}"

    @property
    def _may_pump(self) -> bool:
        return self.settings.pumps != "never"


def _singles(shape: BaseGeometry, dimension: int) -> list[BaseGeometry]:
    """The parts of a line that meet end to end count as one line."""
    parts = parts_of(shape, dimension)
    if dimension == LINES:
        parts = parts[shapely.length(parts) > 0]
        if len(parts) > 1:
            parts = parts_of(shapely.line_merge(shapely.multilinestrings(parts), directed=True), LINES)
    return list(parts)


def _outlet_ids(layer: SiteLayer) -> list[str]:
    """An id that could be taken for a pipe's is not kept."""
    given = read_names(layer.rows, "id", "name")
    return distinct_ids(["" if name[:1] in "LMI" and name[1:2].isdigit() else name for name in given], "O")
