"""The tiles of a DEM as one RasterSource. Only the tiles under a window are read."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyproj import CRS

from ...arrays import Floats, Ints
from ...errors import InputError
from ...sources import RasterHeader, RasterSource
from ..layers.crs import dem_crs_of, horizontal
from ..remarks import remark
from .height_unit import UNIT_NAMES, declared_unit
from .no_data import may_be_filler

_OFF_GRID = 0.05  # of a cell
_AGREEMENT = 0.3  # In the DEM's unit, or a thousandth of the level. Two flights over one field differ by less.
_SMALL_STEP = 0.1  # In the same unit. It is 100 m of fall at the least grade.
_FEWEST_CELLS = 10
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
        owner = np.full(heights.shape, -1, dtype=np.int32)
        exact = rows.step == columns.step == 1
        for number, tile in enumerate(self._laid_out[1]):
            down, own_rows = _shared(rows, tile.rows)
            across, own_columns = _shared(columns, tile.columns)
            if not (own_rows and own_columns):
                continue
            new = tile.source.read(own_rows, own_columns)
            old = heights[down, across]
            owners = owner[down, across]
            sound = ~may_be_filler(new)
            held = owners >= 0
            if exact and (both := sound & held).any():
                corner = rows.start + down.start, columns.start + across.start
                self._check_overlap(np.where(both, new - old, np.nan), old, owners, number, corner)
            taken = ~held & (sound | np.isnan(old))
            old[taken] = new[taken]
            owners[taken & sound] = number
        if exact:
            self._check_edges(heights, owner, lambda row, column: self._place(rows[row], columns[column]))
            self._check_edges(heights.T, owner.T, lambda column, row: self._place(rows[row], columns[column]))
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
            crs=declaring.crs or dem_crs_of(self.parts[0], headers[0]).to_wkt(),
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
            crs = dem_crs_of(self.parts[number], headers[number])
            first = first or horizontal(crs)
            if not horizontal(crs).equals(first, ignore_axis_order=True):
                raise self._unlike(0, number, f"are in different CRSs ({first.name}; {horizontal(crs).name})")
            if unit := declared_unit(headers[number].height_unit, crs, layer):
                units.setdefault(unit.removeprefix("us"), number)
        if len(units) > 1:
            (one, at), (other, other_at) = list(units.items())[:2]
            raise self._unlike(at, other_at, f"have heights in {UNIT_NAMES[one]} and in {UNIT_NAMES[other]}")
        return headers[next(iter(units.values()), 0)]

    def _check_overlap(self, above: Floats, old: Floats, owners: Ints, number: int, corner: tuple[int, int]) -> None:
        """A hillshade, or a surface with its trees and roofs, often comes in the same download."""
        shared = np.isfinite(above)
        apart = np.abs(np.nan_to_num(above))
        off = apart > np.maximum(_AGREEMENT, 1e-3 * np.abs(old))
        row, column = np.unravel_index(apart.argmax(), apart.shape)
        other = int(owners[row, column])
        fault = f"cover the same land, but their values differ by up to {apart.max():.1f}, " + self._place(
            corner[0] + int(row), corner[1] + int(column)
        )
        if off[shared].mean() > 0.05:
            raise self._unlike(other, number, fault)
        if off.sum() >= _FEWEST_CELLS or abs(np.median(above[shared])) > _small_step(old[shared]):
            remark(f"{self._pair(other, number)} {fault}. The first was used there. Check that it is the bare ground.")

    def _check_edges(self, heights: Floats, owner: Ints, place: Callable[[int, int], str]) -> None:
        """Tiles in different units or on different datums meet in a cliff."""
        row, column = np.nonzero((owner[:, 1:] != owner[:, :-1]) & (owner[:, 1:] >= 0) & (owner[:, :-1] >= 0))
        pairs = owner[row, column].astype(np.intp) * len(self.parts) + owner[row, column + 1]
        rises = heights[row, column + 1] - heights[row, column]
        beside = np.nan_to_num(heights[row, column] - heights[row, np.maximum(column - 1, 0)])
        for pair in np.unique(pairs):
            edge = np.flatnonzero(pairs == pair)
            if len(edge) < _FEWEST_CELLS:
                continue
            middle = edge[len(edge) // 2]
            one, other = divmod(int(pair), len(self.parts))
            step = np.median(np.abs(rises[edge]))
            level = np.median(np.abs(heights[row[edge], column[edge]]))
            where = place(row[middle], column[middle])
            if step > max(3 * _AGREEMENT, 3e-3 * level, 10 * np.median(np.abs(beside[edge]))):
                fault = f"meet in a step of {step:.1f} {where}, so their height units or datums differ"
                raise self._unlike(one, other, fault)
            # A bank that happens to follow the edge is not as even as a change of datum.
            low, shift, high = np.quantile(rises[edge] - beside[edge], [0.25, 0.5, 0.75])
            if abs(shift) > max(_small_step(level), high - low):
                remark(
                    f"{self._pair(one, other)} meet in a step of {abs(shift):.2f} {where}. Their datums or their "
                    "dates may differ. Check the levels of pipes that cross there."
                )

    def _place(self, row: int, column: int) -> str:
        a, b, c, d, e, f = self.header().transform
        digits = 5 if abs(a) + abs(b) < 0.01 else 0
        return f"at {a * column + b * row + c:.{digits}f} E, {d * column + e * row + f:.{digits}f} N"

    def _pair(self, one: int, other: int) -> str:
        return f"{self.parts[one].name} and {self.parts[other].name}"

    def _unlike(self, one: int, other: int, fault: str) -> InputError:
        return InputError(f"{self._pair(one, other)} {fault}. {_MERGE}")


def _small_step(levels: Floats) -> float:
    """Larger for levels that can only be centimetres."""
    return max(_SMALL_STEP, 1e-4 * float(np.median(np.abs(levels))))


def _shared(wanted: range, held: range) -> tuple[slice, range]:
    """Which of the wanted rows a tile holds, and what the tile itself calls them."""
    first, stop = (max(0, math.ceil((edge - wanted.start) / wanted.step)) for edge in (held.start, held.stop))
    part = wanted[first:stop]
    own = range(part[0] - held.start, part[-1] - held.start + 1, wanted.step) if part else range(0)
    return slice(first, first + len(part)), own
