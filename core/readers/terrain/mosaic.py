"""The tiles of a DEM as one RasterSource. Only the tiles under a window are read."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyproj import CRS

from ...arrays import Floats, Ints
from ...errors import InputError
from ...sources import RasterHeader, RasterSource
from ..layers.crs import horizontal, known_crs
from .height_unit import UNIT_NAMES, declared_unit
from .no_data import may_be_filler

_OFF_GRID = 0.05  # of a cell
_AGREEMENT = 0.3  # In the DEM's unit, or a thousandth of the level. Two flights over one field differ by less.
_MERGE = 'Choose only the tiles of one DEM, or merge them first, in QGIS with "Warp".'


@dataclass(frozen=True)
class _Tile:
    source: RasterSource
    rows: range  # Its place in the mosaic.
    columns: range


@dataclass(frozen=True, eq=False)
class Mosaic:
    """The tiles must share a CRS, a grid and a height unit, and agree where they meet."""

    name: str
    parts: tuple[RasterSource, ...]
    path = None

    def header(self) -> RasterHeader:
        return self._laid_out[0]

    def read(self, rows: range, columns: range) -> Floats:
        heights = np.full((len(rows), len(columns)), np.nan)
        owner, exact = np.full(heights.shape, -1, dtype=np.int32), rows.step == columns.step == 1
        for number, tile in enumerate(self._laid_out[1]):
            (down, own_rows), (across, own_columns) = _shared(rows, tile.rows), _shared(columns, tile.columns)
            if not (own_rows and own_columns):
                continue
            new, old, owners = tile.source.read(own_rows, own_columns), heights[down, across], owner[down, across]
            sound, held = ~may_be_filler(new), owners >= 0
            if exact and (both := sound & held).any():
                self._check_overlap(old[both], new[both], owners[both], number)
            taken = ~held & (sound | np.isnan(old))
            old[taken], owners[taken & sound] = new[taken], number
        if exact:
            self._check_edges(heights, owner)
            self._check_edges(heights.T, owner.T)
        return heights

    @cached_property
    def _laid_out(self) -> tuple[RasterHeader, list[_Tile]]:
        headers = [part.header() for part in self.parts]
        declaring = self._check_systems(headers)
        a, b, c, d, e, f = headers[0].transform
        if not (np.isfinite(headers[0].transform).all() and a * e != b * d):
            raise InputError(f"{self.parts[0].name} has no position or cell size. Georeference it.")
        corners = []
        for number, header in enumerate(headers):
            own = np.reshape(header.transform, (2, 3))
            # Three corners of the tile, in columns and rows of the first.
            places = own @ [[0, header.columns, 0], [0, 0, header.rows], [1, 1, 1]] - [[c], [f]]
            places = np.linalg.solve([[a, b], [d, e]], places) - [[0, header.columns, 0], [0, 0, header.rows]]
            if not np.abs(places - np.round(places[:, :1])).max() <= _OFF_GRID:
                raise self._unlike(0, number, "have cells of different sizes, or cells that do not line up")
            corners.append(np.round(places[:, 0]).astype(int))
        left, top = np.min(corners, axis=0).tolist()
        tiles = [
            _Tile(part, range(row, row + header.rows), range(column, column + header.columns))
            for part, header, (column, row) in zip(
                self.parts, headers, (corners - np.r_[left, top]).tolist(), strict=True
            )
        ]
        whole = replace(
            declaring,
            credit="\n".join(dict.fromkeys(line for header in headers for line in header.credit.splitlines())),
            rows=max(tile.rows.stop for tile in tiles),
            columns=max(tile.columns.stop for tile in tiles),
            transform=(a, b, c + a * left + b * top, d, e, f + d * left + e * top),
        )
        return whole, tiles

    def _check_systems(self, headers: list[RasterHeader]) -> RasterHeader:
        """Returns the header that speaks for all: one that declares the height unit, if any does."""
        kinds = {(header.crs, header.height_unit): number for number, header in reversed(list(enumerate(headers)))}
        first: CRS | None = None
        units: dict[str, int] = {}
        for number in sorted(kinds.values()):
            layer = f"The DEM {self.parts[number].name}"
            crs = known_crs(headers[number].crs, layer)
            first = first or horizontal(crs)
            if not horizontal(crs).equals(first, ignore_axis_order=True):
                raise self._unlike(0, number, f"are in different CRSs ({first.name}; {horizontal(crs).name})")
            if unit := declared_unit(headers[number].height_unit, crs, layer):
                units.setdefault(unit.removeprefix("us"), number)
        if len(units) > 1:
            (one, at), (other, other_at) = list(units.items())[:2]
            raise self._unlike(at, other_at, f"have heights in {UNIT_NAMES[one]} and in {UNIT_NAMES[other]}")
        return headers[next(iter(units.values()), 0)]

    def _check_overlap(self, old: Floats, new: Floats, owners: Ints, number: int) -> None:
        """A hillshade, or a surface with its trees and roofs, often comes in the same download."""
        apart = np.abs(new - old)
        if (off := apart > np.maximum(_AGREEMENT, 1e-3 * np.abs(old))).mean() > 0.05:
            fault = f"cover the same land, but their values differ by up to {apart.max():.1f}"
            raise self._unlike(int(owners[off][0]), number, fault)

    def _check_edges(self, heights: Floats, owner: Ints) -> None:
        """Tiles in different units or on different datums meet in a cliff."""
        row, column = np.nonzero((owner[:, 1:] != owner[:, :-1]) & (owner[:, 1:] >= 0) & (owner[:, :-1] >= 0))
        pairs = owner[row, column].astype(np.intp) * len(self.parts) + owner[row, column + 1]
        steps = np.abs(heights[row, column + 1] - heights[row, column])
        beside = np.nan_to_num(np.abs(heights[row, column] - heights[row, np.maximum(column - 1, 0)]))
        for pair in np.unique(pairs):
            edge = pairs == pair
            step, level = np.median(steps[edge]), np.median(np.abs(heights[row[edge], column[edge]]))
            if edge.sum() >= 10 and step > max(3 * _AGREEMENT, 3e-3 * level, 10 * np.median(beside[edge])):
                fault = f"meet in a step of {step:.1f}, so their height units or datums differ"
                raise self._unlike(*divmod(int(pair), len(self.parts)), fault)

    def _unlike(self, one: int, other: int, fault: str) -> InputError:
        return InputError(f"{self.parts[one].name} and {self.parts[other].name} {fault}. {_MERGE}")


def _shared(wanted: range, held: range) -> tuple[slice, range]:
    """Which of the wanted rows a tile holds, and what the tile itself calls them."""
    first, stop = (max(0, math.ceil((edge - wanted.start) / wanted.step)) for edge in (held.start, held.stop))
    part = wanted[first:stop]
    own = range(part[0] - held.start, part[-1] - held.start + 1, wanted.step) if part else range(0)
    return slice(first, first + len(part)), own
