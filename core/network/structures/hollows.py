"""Closed hollows: where water ponds on the surface, and the land that sheds into each."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats, Ints
from ...site.model import Site
from ...site.terrain import Terrain, block_means

LEAST_DEPTH = 0.15  # metres below the brim; tillage and the noise of a survey make shallower ones
LEAST_AREA = 500.0  # m2 when full
AROUND = 400.0  # metres beyond the field in which a catchment is followed
FINEST_CELL, MOST_CELLS = 3.0, 400_000
_NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
_found: WeakKeyDictionary[Terrain, tuple[bytes, list["Hollow"]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Hollow:
    """x, y and `bottom` are those of its lowest place. It spills at the level `brim`, and then holds `volume_m3`."""

    x: float
    y: float
    bottom: float
    brim: float
    area_m2: float
    volume_m3: float
    catchment_m2: float


def closed_hollows(site: Site) -> list[Hollow]:
    """Those whose bottom lies in the field, from the north. They are found once for a site."""
    if site.terrain not in _found or _found[site.terrain][0] != site.boundary.wkb:
        near = find_hollows(around(site.terrain, site.boundary))
        inside = [hollow for hollow in near if shapely.contains_xy(site.boundary, hollow.x, hollow.y)]
        _found[site.terrain] = site.boundary.wkb, inside
    return _found[site.terrain][1]


def find_hollows(terrain: Terrain) -> list[Hollow]:
    return list(Basins(terrain).hollows().values())


class Basins:
    """Each cell drains to a pit by steepest descent. A pit that is too slight overflows into its neighbour.

    Two pits within one larger basin are two hollows if the saddle between them is high enough, since an inlet in the
    lower would leave water standing in the other. Water leaves at the edge of the DEM and where it has no data.

    `ground` has a rim round the terrain, and the other arrays are by its flattened cells. All that lies outside is
    cell 0. `below` is the next cell down, `owner` the pit of the hollow that a cell sheds into, and `depth` that of
    the water on it when that hollow is full.
    """

    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.ground = np.pad(np.nan_to_num(terrain.heights, nan=-np.inf), 1, constant_values=-np.inf)
        self.below = _steepest_descent(self.ground)
        self._pit = _ends(self.below)
        self._brim, overflow = self._spills()
        levels = self.ground.ravel()
        with np.errstate(invalid="ignore"):
            self._keeps = self._brim - levels >= LEAST_DEPTH
            for _ in range(2):  # Areas are known only once the shallow pits have been merged.
                self.owner = _ends(np.where(self._keeps, np.arange(len(levels)), overflow))[self._pit]
                depth = np.where(self._keeps[self.owner], self._brim[self.owner] - levels, 0.0)
                self.depth = np.nan_to_num(depth).clip(min=0.0)
                self._area = self._by_hollow(self.depth > 0)
                self._keeps &= self._area >= LEAST_AREA

    def hollows(self) -> dict[int, Hollow]:
        """By their pits."""
        volume = self._by_hollow(self.depth)
        catchment = self._by_hollow(None)
        pits = np.flatnonzero(self._keeps)
        places = self.place(*np.divmod(pits, self.ground.shape[1])).tolist()
        return {
            pit: Hollow(
                x,
                y,
                bottom=float(self.ground.flat[pit]),
                brim=float(self._brim[pit]),
                area_m2=float(self._area[pit]),
                volume_m3=float(volume[pit]),
                catchment_m2=float(catchment[pit]),
            )
            for pit, (x, y) in zip(pits.tolist(), places, strict=True)
        }

    def place(self, row: Floats | Ints, column: Floats | Ints) -> Floats:
        """Rows of x and y of these cells' centres."""
        terrain = self.terrain
        return np.column_stack(
            [terrain.west + (column - 0.5) * terrain.cell, terrain.north - (row - 0.5) * terrain.cell]
        )

    def saddles(self) -> tuple[Ints, Ints, Floats]:
        """Each pair of neighbouring cells that drain to different pits, and the higher of their levels."""
        cells = np.arange(self.ground.size).reshape(self.ground.shape)
        one = np.tile(cells.ravel(), 4)
        other = np.concatenate([np.roll(cells, shift, (0, 1)).ravel() for shift in _NEIGHBOURS[:4]])
        apart = self._pit[one] != self._pit[other]
        one, other = one[apart], other[apart]
        return one, other, np.maximum(self.ground.ravel()[one], self.ground.ravel()[other])

    def _by_hollow(self, weights: np.ndarray | None) -> Floats:
        return np.bincount(self.owner, weights, self.ground.size) * float(self.terrain.cell**2)

    def _spills(self) -> tuple[Floats, Ints]:
        """By pit, the level at which its water first reaches a lower pit or the outside, and the basin it enters."""
        size = self.ground.size
        one, other, saddle = self.saddles()
        one, other = self._pit[one], self._pit[other]
        rising = np.argsort(saddle, kind="stable")
        _, first = np.unique((np.minimum(one, other) * size + np.maximum(one, other))[rising], return_index=True)
        lowest = rising[np.sort(first)]

        levels = self.ground.ravel()
        brim = np.full(size, -np.inf)
        overflow = np.zeros(size, dtype=np.intp)
        merged: dict[int, int] = {}

        def deepest(at: int) -> int:
            while at in merged:
                merged[at] = at = merged.get(merged[at], merged[at])
            return at

        for a, b, level in zip(one[lowest].tolist(), other[lowest].tolist(), saddle[lowest].tolist(), strict=True):
            if (upper := deepest(a)) != (lower := deepest(b)):
                if levels[upper] < levels[lower]:
                    upper, lower, b = lower, upper, a
                merged[upper] = lower
                brim[upper] = level
                overflow[upper] = b
        return brim, overflow


def around(terrain: Terrain, field: BaseGeometry) -> Terrain:
    """The ground that may shed water onto a field, on cells that are no finer than hollows need."""
    west, south, east, north = np.add(field.bounds, (-AROUND, -AROUND, AROUND, AROUND))
    left, right = (max(0, round((x - terrain.west) / terrain.cell)) for x in (west, east))
    top, bottom = (max(0, round((terrain.north - y) / terrain.cell)) for y in (north, south))
    heights = terrain.heights[top:bottom, left:right]
    step = max(round(FINEST_CELL / terrain.cell), math.ceil(math.sqrt(heights.size / MOST_CELLS)), 1)
    corner = terrain.west + left * terrain.cell, terrain.north - top * terrain.cell
    return Terrain(block_means(heights, (step, step)), *corner, terrain.cell * step)


def _steepest_descent(ground: Floats) -> Ints:
    """By cell, the neighbour to which it falls most steeply; for a pit, itself."""
    cells = np.arange(ground.size).reshape(ground.shape)
    below, steepest = cells.copy(), np.zeros(ground.shape)
    for shift in _NEIGHBOURS:
        with np.errstate(invalid="ignore"):
            fall = (ground - np.roll(ground, shift, (0, 1))) / math.hypot(*shift)
        steeper = fall > steepest
        below[steeper], steepest[steeper] = np.roll(cells, shift, (0, 1))[steeper], fall[steeper]
    return np.where(np.isfinite(ground), below, 0).ravel()


def _ends(following: Ints) -> Ints:
    """Where each chain of indices ends."""
    while not np.array_equal(further := following[following], following):
        following = further
    return following
