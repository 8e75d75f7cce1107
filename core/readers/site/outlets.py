"""The points at which water may leave a field."""

import numpy as np
import shapely

from ...arrays import Floats
from ...errors import InputError
from ...network.limits import RIGHT_OF_WAY
from ...site.limits import DEEPEST_LEVEL, FURTHEST_FROM_GROUND, HIGHEST_LIFT
from ...site.model import Outlet
from ...sources import FeatureSource
from ...units import LENGTH
from ..layers.shapes import POINTS
from ..remarks import remark, some_of_its
from ..tables.columns import find_column, read_names, read_numbers
from ..tables.terms import DEPTH, INVERT, WATER_LEVEL, TradeTerm
from .areas import distinct_ids
from .levels import SAME_LEVEL, LevelReader
from .site_layer import SiteLayer

_HIGHEST_FREE = 0.5  # metres above the ground, which may be the bed of a ditch
_LEAST_DEPTH = 0.01
_NEIGHBOURS, _LARGEST_STEP = 50.0, 1.0  # Outlets so many metres apart seldom differ by more in level.
_EXPORTED_INVERT, _EXPORTED_WATER = (
    TradeTerm("lowest", LENGTH),
    TradeTerm("water", LENGTH),
)  # In a package's outlets.shp.


class OutletReader(LevelReader):
    def outlets(self, source: FeatureSource) -> tuple[Outlet, ...]:
        """An outlet just beyond the DEM's last height has the ground carried out to it."""
        if not (layer := self._near(source, "outlet layer", POINTS, RIGHT_OF_WAY)):
            return ()
        grounds = np.array([self._ground(layer, at) for at in range(len(layer.shapes))])
        exported = find_column(layer.rows, _EXPORTED_INVERT) and find_column(layer.rows, "z_unit")
        inverts = self._levels(layer, _EXPORTED_INVERT) if exported else self._inverts(layer, grounds)
        waters = self._levels(layer, _EXPORTED_WATER if exported else WATER_LEVEL)
        if (assumed := np.isnan(inverts)).any():
            self._question_assumed(layer, assumed, grounds)
            inverts[assumed] = grounds[assumed] - self.settings.outlet_depth
        outlets = []
        for at, (name, point) in enumerate(zip(_outlet_ids(layer), layer.shapes, strict=True)):
            highest = HIGHEST_LIFT if self._may_pump else _HIGHEST_FREE
            if not assumed[at]:
                self._check_level(layer.feature(at), "invert", inverts[at], grounds[at], highest)
                self._question_ground_level(layer, at, inverts[at], grounds[at])
            self._check_level(layer.feature(at), "water_level", waters[at], grounds[at], HIGHEST_LIFT)
            water = None if np.isnan(waters[at]) else float(waters[at])
            outlets.append(Outlet(name, point.x, point.y, float(inverts[at]), float(grounds[at]), water_level=water))
        self._question_neighbours(layer[~assumed], inverts[~assumed], grounds[~assumed])
        return tuple(outlets)

    def _ground(self, layer: SiteLayer, at: int) -> float:
        point = layer.shapes[at]
        terrain = self.site.terrain
        if not terrain.extend_to(point.x, point.y, FURTHEST_FROM_GROUND):
            raise InputError(f"{layer.feature(at)}: the DEM has no height there. Move it, or use a larger DEM.")
        return float(terrain.height(point.x, point.y)[0])

    def _inverts(self, layer: SiteLayer, grounds: Floats) -> Floats:
        """From a level, or else from a depth. A design's own outlets keep their Z; any other Z may be the ground."""
        inverts = self._levels(layer, INVERT)
        if {"ground_m", "depth_m"} <= set(layer.rows.columns):
            stored_grounds, depths = (read_numbers(layer.rows, name, layer.title) for name in ("ground_m", "depth_m"))
            z = shapely.get_z(layer.shapes)
            column_is_unedited = np.abs(inverts - (stored_grounds - depths)) < 1e-3
            inverts = np.where((np.isnan(inverts) | column_is_unedited) & (np.nan_to_num(z) != 0), z, inverts)
        if (lacking := np.isnan(inverts)).any():
            inverts[lacking] = grounds[lacking] - self._lengths(layer[lacking], DEPTH, _LEAST_DEPTH, DEEPEST_LEVEL)
        return inverts

    def _question_assumed(self, layer: SiteLayer, assumed: np.ndarray, grounds: Floats) -> None:
        remark(
            f"{layer.title} gives no invert for {some_of_its(int(assumed.sum()), len(assumed), 'point')}, so it is "
            f"taken to lie {self._length(self.settings.outlet_depth)} below the ground. Check that on site."
        )
        z = shapely.get_z(layer.shapes)
        for at in np.flatnonzero(assumed & (z != 0) & (grounds - z >= 0.5) & (grounds - z <= 5)):
            remark(
                f"{layer.feature(at)} has a Z of {self._level(z[at])}, which was not used. If that is the lowest "
                "level of the pipe's bottom, put it in a column invert."
            )

    def _question_ground_level(self, layer: SiteLayer, at: int, invert: float, ground: float) -> None:
        """At the bed of a ditch the invert is rightly the ground, but the field beside it then lies higher."""
        point = layer.shapes[at]
        around = FURTHEST_FROM_GROUND / 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 12, endpoint=False))
        bank = np.fmax.reduce(self.site.terrain.height(point.x + around.real, point.y + around.imag))
        if abs(invert - ground) <= SAME_LEVEL and bank - invert < self.settings.min_cover and not self._may_pump:
            remark(
                f"{layer.feature(at)}: invert is {self._level(invert)}, which is the level of the ground there. "
                "It should be the lowest level that the pipe's bottom may have."
            )

    def _question_neighbours(self, layer: SiteLayer, inverts: Floats, grounds: Floats) -> None:
        one, other = shapely.STRtree(layer.shapes).query(layer.shapes, "dwithin", _NEIGHBOURS)
        step = inverts[one] - inverts[other]
        for pair in np.flatnonzero(step > _LARGEST_STEP + np.abs(grounds[one] - grounds[other]))[:1]:
            remark(
                f"{layer.feature(one[pair])} lies {self._length(step[pair])} above {layer.short_name(other[pair])} "
                "beside it, though the ground does not. Check both inverts."
            )


def _outlet_ids(layer: SiteLayer) -> list[str]:
    """An id that could be taken for a pipe's is not kept."""
    given = read_names(layer.rows, "id", "name")
    return distinct_ids(["" if name[:1] in "LMI" and name[1:2].isdigit() else name for name in given], "O")
