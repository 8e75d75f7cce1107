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
_found: WeakKeyDictionary[Terrain, tuple[BaseGeometry, list["Hollow"]]] = WeakKeyDictionary()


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
    if site.terrain not in _found or _found[site.terrain][0] is not site.boundary:
        near = find_hollows(_around(site.terrain, site.boundary))
        inside = [hollow for hollow in near if shapely.contains_xy(site.boundary, hollow.x, hollow.y)]
        _found[site.terrain] = site.boundary, inside
    return _found[site.terrain][1]


def find_hollows(terrain: Terrain) -> list[Hollow]:
    """Each cell drains to a pit by steepest descent. A pit that is too slight overflows into its neighbour.

    Two pits within one larger basin are two hollows if the saddle between them is high enough, since an inlet in the
    lower would leave water standing in the other. Water leaves at the edge of the DEM and where it has no data.
    """
    ground = np.pad(np.nan_to_num(terrain.heights, nan=-np.inf), 1, constant_values=-np.inf)
    levels, pit = ground.ravel(), _pits(ground)
    brim, overflow = _spills(ground, pit)
    with np.errstate(invalid="ignore"):
        keeps = brim - levels >= LEAST_DEPTH
        for _ in range(2):  # Areas are known only once the shallow pits have been merged.
            owner = _ends(np.where(keeps, np.arange(len(levels)), overflow))[pit]
            depth = np.nan_to_num(np.where(keeps[owner], brim[owner] - levels, 0.0)).clip(min=0.0)
            area = np.bincount(owner, depth > 0, len(levels)) * terrain.cell**2
            keeps &= area >= LEAST_AREA
    volume, catchment = (np.bincount(owner, each, len(levels)) * terrain.cell**2 for each in (depth, None))
    hollows = []
    for cell in np.flatnonzero(keeps).tolist():
        row, column = divmod(cell, ground.shape[1])
        x, y = terrain.west + (column - 0.5) * terrain.cell, terrain.north - (row - 0.5) * terrain.cell
        hollows.append(Hollow(x, y, *(float(each[cell]) for each in (levels, brim, area, volume, catchment))))
    return hollows


def _around(terrain: Terrain, field: BaseGeometry) -> Terrain:
    west, south, east, north = np.add(field.bounds, (-AROUND, -AROUND, AROUND, AROUND))
    left, right = (max(0, round((x - terrain.west) / terrain.cell)) for x in (west, east))
    top, bottom = (max(0, round((terrain.north - y) / terrain.cell)) for y in (north, south))
    heights = terrain.heights[top:bottom, left:right]
    step = max(round(FINEST_CELL / terrain.cell), math.ceil(math.sqrt(heights.size / MOST_CELLS)), 1)
    corner = terrain.west + left * terrain.cell, terrain.north - top * terrain.cell
    return Terrain(block_means(heights, (step, step)), *corner, terrain.cell * step)


def _pits(ground: Floats) -> Ints:
    """By cell, the cell at which its steepest descent ends. All that lies outside is cell 0."""
    cells = np.arange(ground.size).reshape(ground.shape)
    below, steepest = cells.copy(), np.zeros(ground.shape)
    for shift in _NEIGHBOURS:
        with np.errstate(invalid="ignore"):
            fall = (ground - np.roll(ground, shift, (0, 1))) / math.hypot(*shift)
        steeper = fall > steepest
        below[steeper], steepest[steeper] = np.roll(cells, shift, (0, 1))[steeper], fall[steeper]
    return _ends(np.where(np.isfinite(ground), below, 0).ravel())


def _ends(following: Ints) -> Ints:
    """Where each chain of indices ends."""
    while not np.array_equal(further := following[following], following):
        following = further
    return following


def _spills(ground: Floats, pit: Ints) -> tuple[Floats, Ints]:
    """By pit, the level at which its water first reaches a lower pit or the outside, and the basin that it enters."""
    basin, pairs = pit.reshape(ground.shape), []
    for shift in _NEIGHBOURS[:4]:
        other = np.roll(basin, shift, (0, 1))
        apart = basin != other
        pairs.append((basin[apart], other[apart], np.maximum(ground, np.roll(ground, shift, (0, 1)))[apart]))
    one, other, saddle = map(np.concatenate, zip(*pairs, strict=True))
    rising = np.argsort(saddle, kind="stable")
    _, first = np.unique((np.minimum(one, other) * ground.size + np.maximum(one, other))[rising], return_index=True)
    lowest = rising[np.sort(first)]

    levels, brim, overflow = ground.ravel(), np.full(ground.size, -np.inf), np.zeros(ground.size, dtype=np.intp)
    merged: dict[int, int] = {}

    def deepest(at: int) -> int:
        while at in merged:
            merged[at] = at = merged.get(merged[at], merged[at])
        return at

    for a, b, level in zip(one[lowest].tolist(), other[lowest].tolist(), saddle[lowest].tolist(), strict=True):
        if (upper := deepest(a)) != (lower := deepest(b)):
            if levels[upper] < levels[lower]:
                upper, lower, b = lower, upper, a
            merged[upper], brim[upper], overflow[upper] = lower, level, b
    return brim, overflow
