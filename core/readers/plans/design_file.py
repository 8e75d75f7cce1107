"""Reading a design file, as it was written or as it has been edited since."""

import json
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...network.catalogue import Catalogue
from ...network.costs.prices import ITEMS, Price, PriceList
from ...network.lines import sloping
from ...network.model import Kind, Network, Pipe, PipeSize, Problem, Structure
from ...network.rules.rulebook import RULES
from ...network.structure_kinds import STRUCTURE_KINDS
from ...plan import layers
from ...plan.layers import Layer
from ...plan.model import Alternative, Design, Undrained, WetSpot
from ...settings import Settings
from ...site.frame import Frame
from ...site.model import Block, Canal, Ditch, ExistingMain, Outlet, Site, Wetland
from ...site.terrain import Terrain
from ..paths import gdal_path

EDITS_NAMED = 5
SAME_LEVEL = 5e-4  # metres
_ADDED_TO_PIPES = ("block", "perforated", "sealed_for", "sock")  # In version 2.


@dataclass(frozen=True, eq=False)
class EditedDesign:
    """A design file that may have been edited. Geometry is in metres.

    `design` has no pipes, and its outlets are those that the file now holds. An outlet that was drawn with no level
    has NaN for its invert, one with no id of its own is given one, and one that was moved has NaN for its ground.
    `lines` are the features of the pipe layers as they stand, by feature number: they may be flat, multipart, empty,
    or share an id. Missing text is "" and a missing number is NaN.
    """

    design: Design
    lines: Mapping[Kind, GeoDataFrame]
    edits: tuple[str, ...]
    outlet_depths: Mapping[str, float]  # Of those with no level, where a depth was typed.
    as_graded: frozenset[str]  # The ids of the pipes, outlets and structures that are as they were.


def is_design_file(path: str | Path) -> bool:
    with gdal_path(path) as address:
        return layers.FACTS.name in _layer_names(Path(path), address)


def read_design(path: str | Path) -> Design:
    """The design in a file. `site.terrain` is the stored ground, which is fit for contours but not for grading.

    A file whose pipes or outlets were edited is refused, because its levels, flows and ground no longer hold.
    """
    with gdal_path(path) as address:
        file = _DesignFile(Path(path), address)
        edited = file.edited_design()
    if edited.edits:
        more = len(edited.edits) - EDITS_NAMED
        named = "; ".join(edited.edits[:EDITS_NAMED]) + (f"; and {more} more" if more > 0 else "")
        raise InputError(
            f"{file.path.name} was edited after it was graded ({named}), so its levels cannot be trusted. "
            'Run "Grade and size drains" (fielddrain regrade) on it, and use the result.'
        )
    rows = {row["id"]: (kind, row) for kind, lines in edited.lines.items() for row in lines.to_dict("records")}
    try:
        pipes = tuple(_pipe(*rows[name], ground) for name, (_, ground) in file.graded.items() if name in rows)
    except (TypeError, ValueError):
        raise file.damaged("the ground along its pipes cannot be read") from None
    return replace(edited.design, network=replace(edited.design.network, pipes=pipes))


def read_edited_design(path: str | Path) -> EditedDesign:
    with gdal_path(path) as address:
        return _DesignFile(Path(path), address).edited_design()


def _pipe(kind: Kind, row: Mapping[str, Any], ground: bytes) -> Pipe:
    return Pipe(
        row["id"],
        kind,
        row["drains_to"],
        shapely.get_coordinates(row["geometry"], include_z=True),
        np.frombuffer(ground, layers.STORED_FLOAT).astype(float).reshape(-1, 2),
        PipeSize(row["size"], row["material"], row["diameter_mm"], row["manning_n"]),
        row["flow_lps"],
        row["intercepted_lps"],
        row["reason"],
        row["note"],
        _given(row["aim_depth_m"]),
        row["block"],
        row["perforated"] != 0,
        row["sock"] == 1,
        row["sealed_for"],
    )


def _given(value: float) -> float | None:
    return None if np.isnan(value) else value


def _block(row: Mapping[str, Any], area: BaseGeometry) -> Block:
    return Block(row["id"], area, _given(row["bearing"]), _given(row["spacing_m"]))


def _problem(row: Mapping[str, Any]) -> Problem:
    place, label = row["geometry"].centroid, row["label"] or RULES.get(row["rule"], "")
    return Problem(place.x, place.y, row["pipe"], row["rule"], row["reason"], label)


def _layer_names(path: Path, address: str) -> set[str]:
    try:
        return set(pyogrio.list_layers(address)[:, 0]) if path.is_file() else set()
    except DataSourceError:
        return set()


class _DesignFile:
    def __init__(self, path: Path, address: str) -> None:
        self.path, self.address, self.names, self.version = path, address, _layer_names(path, address), 1
        if not path.is_file():
            raise InputError(f"There is no design file at {path}. Check the path.")
        if layers.FACTS.name not in self.names:
            raise InputError(
                f"{path.name} is not a Field Drain design file, or is damaged. Choose the GeoPackage that "
                '"Design drainage" or "Grade and size drains" wrote.'
            )
        self.unused = self._layers_without_rows()
        stored = {row["key"]: row["value"] for row in self._rows(layers.FACTS)}
        try:
            self.version = json.loads(stored["format_version"])
            self._check_version(self.version)
            facts = {key: json.loads(value) for key, value in stored.items()}
            self.served_ha, self.problem_count = float(facts["served_ha"]), int(facts["problems"])
            self.dry_pct, self.wet_ha = facts.get("dry_pct"), facts.get("wet_ha")
            self.water_basis = str(facts.get("water_basis", ""))
            self.pricing = str(facts["currency"]), bool(facts["example_prices"])
            # A later release may add settings without changing the format.
            self.settings = Settings(**{k: v for k, v in facts["settings"].items() if k in Settings.declared()})
            self.frame = Frame(CRS(self._read(layers.BOUNDARY).crs), facts["height_unit"])
            self.scale = np.array(layers.file_scale(self.frame))
            self.terrain = self._terrain(self._rows(layers.TERRAIN)[0])
            self.water_depth = next(map(self._terrain, self._rows(layers.WATER_TABLE)), None)
            self.given = [row | {"shape": shapely.from_wkb(row["shape"])} for row in self._rows(layers.GIVEN)]
        except (LookupError, ValueError, TypeError, AttributeError, RuntimeError, zlib.error, ShapelyError) as error:
            raise self.damaged(f"its stored settings or ground cannot be read ({error})") from None
        self.graded = {row["id"]: (row["fingerprint"], row["ground"]) for row in self._rows(layers.GRADED)}

    def _layers_without_rows(self) -> set[str]:
        """Most designs leave a third of them empty, and reading each would open the file again."""
        names = self.names & {layer.name for layer in (*layers.MAP_LAYERS, *layers.TABLES)}
        tests = (f"SELECT '{name}' WHERE NOT EXISTS (SELECT 1 FROM {name})" for name in names)  # nosec B608: declared
        try:
            return {name for found in pyogrio.raw.read(self.address, sql=" UNION ".join(tests))[3] for name in found}
        except (DataLayerError, DataSourceError):  # Reading the layer will name the fault.
            return set()

    def _check_version(self, version: int) -> None:
        if version > layers.FORMAT_VERSION:
            raise InputError(
                f"{self.path.name} has format version {version}, but this release of Field Drain reads only up to "
                f"version {layers.FORMAT_VERSION}. Update Field Drain."
            )

    def damaged(self, fault: str) -> InputError:
        return InputError(f"{self.path.name} is damaged: {fault}. Use a backup, or run the design again.")

    def _stored(self, layer: Layer) -> Any:
        """The layer as it is in the file. One that was deleted counts as empty.

        This is also the migration from version 1. What came later is empty, even where the user has made a layer or a
        column of that name, and an empty `perforated` means true.
        """
        if layer.name not in self.names or layer.since > self.version:
            if layer in (layers.BOUNDARY, layers.SOIL_UNITS, layers.GRADED, layers.TERRAIN):
                raise self.damaged(f"layer {layer.name} is missing")
            return GeoDataFrame(geometry=[])
        try:
            table = pyogrio.read_dataframe(self.address, layer=layer.name, fid_as_index=True)
        except (DataLayerError, DataSourceError) as error:
            raise self.damaged(f"layer {layer.name} cannot be read ({error})") from None
        if self.version == 1 and layer is not layers.SOIL_UNITS:
            later = _ADDED_TO_PIPES if layer in layers.PIPES.values() else ("ditch", "label")
            return table.drop(columns=list(later), errors="ignore")
        return table

    def _read(self, layer: Layer) -> Any:
        return _with_columns(self._stored(layer), layer)

    def _rows(self, layer: Layer) -> list[dict[str, Any]]:
        """The rows of a table, or those of a layer that have a geometry, in metres."""
        if layer.name in self.unused or not len(table := self._stored(layer)):
            return []
        table = _with_columns(table, layer)
        return (_drawn(self._in_metres(table)) if layer.geometry else table).to_dict("records")

    def _in_metres(self, table: GeoDataFrame) -> GeoDataFrame:
        if table.crs is not None and table.crs != self.frame.crs:
            table = table.to_crs(self.frame.crs)
        shapes = table.geometry.to_numpy().copy()
        for with_z in (False, True):
            chosen, scale = shapely.has_z(shapes) == with_z, self.scale[: 2 + with_z]
            shapes[chosen] = shapely.transform(shapes[chosen], scale.__mul__, include_z=with_z)
        return GeoDataFrame(pd.DataFrame(table.drop(columns=table.geometry.name)), geometry=shapes)

    @staticmethod
    def _terrain(row: Mapping[str, Any]) -> Terrain:
        heights = np.frombuffer(zlib.decompress(row["heights"]), layers.STORED_FLOAT).astype(float)
        return Terrain(heights.reshape(-1, row["columns"]), row["west_m"], row["north_m"], row["cell_m"])

    def edited_design(self) -> EditedDesign:
        tables = {layer: self._read(layer) for layer in (*layers.PIPES.values(), layers.OUTLETS, layers.STRUCTURES)}
        found = list(self._outlets(tables[layers.OUTLETS]))
        outlets, structures = tuple(outlet for outlet, _ in found), self._structures(tables[layers.STRUCTURES])
        warnings = self._rows(layers.WARNINGS)
        site = Site(
            self.frame,
            self.terrain,
            self._area(layers.BOUNDARY),
            _drawn(self._in_metres(self._read(layers.SOIL_UNITS))).reset_index(drop=True),
            outlets,
            self._area(layers.KEPT_OUT),
            canals=tuple(Canal(r["name"], r["geometry"], r["water_level_m"]) for r in self._rows(layers.CANALS)),
            existing_mains=tuple(
                ExistingMain(r["name"], r["geometry"], r["diameter_mm"]) for r in self._rows(layers.EXISTING_MAINS)
            ),
            warnings=tuple(row["warning"] for row in warnings if row["source"] == "site"),
            own_mains=tuple(row["shape"] for row in self.given if row["input"] == "own_mains"),
            own_interceptors=tuple(row["shape"] for row in self.given if row["input"] == "own_interceptors"),
            ditches=tuple(self._ditches()),
            easements=self._area(layers.EASEMENTS),
            wetlands=tuple(self._wetlands()),
            trees=self._area(layers.TREES),
            blocks=tuple(_block(row, row["shape"]) for row in self.given if row["input"] == "blocks"),
        )
        if site.boundary.is_empty:
            raise self.damaged("its boundary layer is empty")
        problems = tuple(map(_problem, self._rows(layers.PROBLEMS)))
        of_network = tuple(row["warning"] for row in warnings if row["source"] == "network")
        design = Design(
            site,
            self.settings,
            Network((), outlets, problems, of_network, structures),
            tuple(Undrained(row["geometry"], row["reason"]) for row in self._rows(layers.UNDRAINED)),
            self.served_ha,
            tuple(
                Alternative(row["description"], row["cost"], row["served_ha"], row["pipe_m"], _given(row["dry_pct"]))
                for row in self._rows(layers.ALTERNATIVES)
            ),
            tuple(row["warning"] for row in warnings),
            Catalogue(
                tuple(
                    PipeSize(row["name"], row["material"], row["inside_mm"], row["manning_n"])
                    for row in self._rows(layers.CATALOGUE)
                )
            ),
            PriceList(tuple(map(self._price, self._rows(layers.PRICES))), *self.pricing),
            tuple(_block(row, row["geometry"]) for row in self._rows(layers.BLOCKS)),
            self.dry_pct,
            self.wet_ha,
            tuple(
                WetSpot(row["geometry"], row["least_depth_m"], row["mean_depth_m"], row["undrained_share"])
                for row in self._rows(layers.WET_SPOTS)
            ),
            self.water_depth,
            self.water_basis,
        )
        edits, as_graded = self._edits(tables)
        if len(problems) < self.problem_count:
            edits.append("problems were deleted")
        lines = {kind: self._in_metres(tables[layers.PIPES[kind]]) for kind in Kind}
        depths = {outlet.id: depth for outlet, depth in found if depth > 0}
        return EditedDesign(design, lines, tuple(edits), depths, frozenset(as_graded))

    def _ditches(self) -> Iterator[Ditch]:
        for number, row in enumerate(self._rows(layers.DITCHES), 1):
            name, line = row["name"] or f"Ditch {number}", shapely.line_merge(row["geometry"])
            levels = np.array([row["water_level_start"], row["water_level_end"]]) * self.scale[2]
            if np.isnan(levels).all() or not isinstance(line, shapely.LineString):
                raise InputError(
                    f"{self.path.name}, layer ditches: {name} must be one line with a water_level_start and a "
                    "water_level_end in the DEM's height unit. Correct it, or delete it."
                )
            yield Ditch(name, sloping(line, *np.where(np.isnan(levels), np.nanmax(levels), levels)))

    def _wetlands(self) -> Iterator[Wetland]:
        for number, row in enumerate(self._rows(layers.WETLANDS), 1):
            name = row["name"] or f"Wetland {number}"
            if not 0 <= row["setback_m"] < np.inf:
                raise InputError(f"{self.path.name}, layer wetlands: {name} needs a setback_m of 0 or more. Give one.")
            yield Wetland(name, shapely.make_valid(row["geometry"]), row["setback_m"], row["estimated"] == 1)

    def _structures(self, table: GeoDataFrame) -> tuple[Structure, ...]:
        structures = []
        table = _drawn(self._in_metres(table))
        for number, row in zip(table.index, table.to_dict("records"), strict=True):
            kind = STRUCTURE_KINDS.get("_".join(row["kind"].lower().split()))
            if kind is None:
                raise InputError(
                    f"{self.path.name}, layer structures, feature {number}: kind is {row['kind']!r}, but must be one "
                    f"of {', '.join(STRUCTURE_KINDS)}. Correct it, or delete the feature."
                )
            x, y, invert = shapely.get_coordinates(row["geometry"], include_z=True)[0].tolist()
            figures = {each.name: row[each.name] for each in kind.figures if not np.isnan(row[each.name])}
            facts = (row["ground_m"], row["flow_lps"], figures, row["variant"], row["note"])
            structures.append(Structure(row["id"], kind.name, row["pipe"], x, y, invert, *facts))
        return tuple(structures)

    def _price(self, row: Mapping[str, Any]) -> Price:
        if row["item"] not in ITEMS or not 0 <= row["price"] < np.inf:
            raise InputError(
                f"{self.path.name}, table {layers.PRICES.name}: {row['item']!r} costs {row['price']:g}, but each row "
                f"needs a price of zero or more for one of {', '.join(ITEMS)}. Correct the row, or delete it."
            )
        return Price(
            row["item"], row["price"], _given(row["inside_mm"]), _given(row["below_m"]), _given(row["material"])
        )

    def _area(self, layer: Layer) -> Any:
        shapes = [shapely.make_valid(row["geometry"]) for row in self._rows(layer)]
        if len(shapes) == 1:  # A union would reorder its parts.
            return shapes[0]
        return shapely.union_all(shapes) if shapes else shapely.Polygon()

    def _outlets(self, table: GeoDataFrame) -> Iterator[tuple[Outlet, float]]:
        """Each with the depth that was typed in place of a level, or NaN. Of two with one id, the unedited keeps it."""
        table = _drawn(table)
        stored, rows = table.to_dict("records"), self._in_metres(table).to_dict("records")
        unedited = {digest for digest, _ in self.graded.values()}
        in_place = [self._fingerprint(layers.OUTLETS, row) in unedited for row in stored]
        taken = {*table["id"], *self.graded}
        owners = {rows[at]["id"]: at for at in sorted(range(len(rows)), key=lambda at: (in_place[at], -at))}
        for at, row in enumerate(rows):
            x, y, z = shapely.get_coordinates(row["geometry"], include_z=True)[0].tolist()
            name = row["id"]
            if not name or owners[name] != at:
                name = next(f"O{n}" for n in range(1, len(taken) + 2) if f"O{n}" not in taken)
                taken.add(name)
            invert, depth = self._level(row, z if z != 0 or in_place[at] else np.nan)  # QGIS gives a new point Z 0.
            ground, flow = row["ground_m"] if in_place[at] else np.nan, _given(row["flow_lps"]) or 0.0
            proposed = row["proposed"] == 1 and not self._retyped(row, z)
            facts = (_given(row["max_diameter_mm"]), flow, row["note"], row["ditch"])
            yield Outlet(name, x, y, invert, ground, proposed, *facts), depth

    def _level(self, row: Mapping[str, Any], z: float) -> tuple[float, float]:
        """An outlet's level, or else its depth. Of `invert`, Z and `depth_m`, the one that was changed counts."""
        typed, graded = row["invert"] * self.scale[2], row["ground_m"] - row["depth_m"]
        if abs(typed - z) <= SAME_LEVEL or np.isnan(typed):
            by_depth = np.isnan(z) or (not np.isnan(typed) and abs(graded - z) > SAME_LEVEL)
            return (np.nan, row["depth_m"]) if by_depth else (z, np.nan)
        return z if abs(typed - graded) <= SAME_LEVEL and not np.isnan(z) else typed, np.nan

    def _retyped(self, row: Mapping[str, Any], z: float) -> bool:
        return self._level(row, z)[0] != z

    def _edits(self, tables: Mapping[Layer, GeoDataFrame]) -> tuple[list[str], set[str]]:
        """What was edited, in words, and the ids of all that was not."""
        seen: Counter[str] = Counter()
        edits, as_graded = [], set()
        for layer, table in tables.items():
            for number, row in zip(table.index, table.to_dict("records"), strict=True):
                seen[row["id"]] += 1
                if row["id"] not in self.graded or seen[row["id"]] > 1:
                    edits.append(f"feature {number} of {layer.name} is new")
                elif self._fingerprint(layer, row) != self.graded[row["id"]][0] or (
                    layer is layers.OUTLETS and self._retyped(row, row["geometry"].z * self.scale[2])
                ):
                    edits.append(f"{row['id']} was changed")
                else:
                    as_graded.add(row["id"])
        return edits + [f"{name} was deleted" for name in self.graded if name not in seen], as_graded

    def _fingerprint(self, layer: Layer, row: Mapping[str, Any]) -> str:
        coordinates = shapely.get_coordinates(row["geometry"], include_z=True)
        return layers.fingerprint(layer, coordinates, *(row[n] for n in layers.graded_columns(layer, self.version)))


def _with_columns(table: Any, layer: Layer) -> Any:
    """Every declared column, in its declared type."""
    for column in layer.columns:
        values = table[column.name] if column.name in table else pd.Series(None, table.index, dtype=object)
        if column.kind is str and (column.name not in table or not all(isinstance(v, str) for v in values)):
            table[column.name] = pd.Series(["" if pd.isna(v) else str(v) for v in values], table.index, object)
        elif column.kind in (float, bool) and values.dtype != float:
            table[column.name] = pd.to_numeric(values, errors="coerce").astype(float)
    return table


def _drawn(table: GeoDataFrame) -> GeoDataFrame:
    return table[shapely.get_num_coordinates(table.geometry.to_numpy()) > 0]
