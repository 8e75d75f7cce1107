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

from .. import design_layers as layers
from ..design_layers import Layer
from ..errors import InputError
from ..network.catalogue import Catalogue
from ..network.model import Kind, Network, Pipe, PipeSize, Problem
from ..network.prices import ITEMS, Price, PriceList
from ..plan import Alternative, Design, Undrained
from ..settings import Settings
from ..site.frame import Frame
from ..site.model import Canal, ExistingMain, Outlet, Site
from ..site.terrain import Terrain

EDITS_NAMED = 5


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


def is_design_file(path: str | Path) -> bool:
    return layers.FACTS.name in _layer_names(Path(path))


def read_design(path: str | Path) -> Design:
    """The design in a file. `site.terrain` is the stored ground, which is fit for contours but not for grading.

    A file whose pipes or outlets were edited is refused, because its levels, flows and ground no longer hold.
    """
    file = _DesignFile(Path(path))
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
    return _DesignFile(Path(path)).edited_design()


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
    )


def _given(value: float) -> float | None:
    return None if np.isnan(value) else value


def _layer_names(path: Path) -> set[str]:
    try:
        return set(pyogrio.list_layers(path)[:, 0]) if path.is_file() else set()
    except DataSourceError:
        return set()


class _DesignFile:
    def __init__(self, path: Path) -> None:
        self.path, self.names = path, _layer_names(path)
        if not path.is_file():
            raise InputError(f"There is no design file at {path}. Check the path.")
        if layers.FACTS.name not in self.names:
            raise InputError(
                f"{path.name} is not a Field Drain design file, or is damaged. Choose the GeoPackage that "
                '"Design drainage" or "Grade and size drains" wrote.'
            )
        stored = {row["key"]: row["value"] for row in self._rows(layers.FACTS)}
        try:
            self._check_version(json.loads(stored["format_version"]))
            facts = {key: json.loads(value) for key, value in stored.items()}
            self.served_ha, self.problem_count = float(facts["served_ha"]), int(facts["problems"])
            self.pricing = str(facts["currency"]), bool(facts["example_prices"])
            # A later release may add settings without changing the format.
            self.settings = Settings(**{k: v for k, v in facts["settings"].items() if k in Settings.declared()})
            self.frame = Frame(CRS(self._read(layers.BOUNDARY).crs), facts["height_unit"])
            self.scale = np.array(layers.file_scale(self.frame))
            self.terrain = self._terrain(self._rows(layers.TERRAIN)[0])
        except (LookupError, ValueError, TypeError, AttributeError, RuntimeError, zlib.error) as error:
            raise self.damaged(f"its stored settings or ground cannot be read ({error})") from None
        self.graded = {row["id"]: (row["fingerprint"], row["ground"]) for row in self._rows(layers.GRADED)}

    def _check_version(self, version: int) -> None:
        if version > layers.FORMAT_VERSION:
            raise InputError(
                f"{self.path.name} has format version {version}, but this release of Field Drain reads only up to "
                f"version {layers.FORMAT_VERSION}. Update Field Drain."
            )

    def damaged(self, fault: str) -> InputError:
        return InputError(f"{self.path.name} is damaged: {fault}. Use a backup, or run the design again.")

    def _read(self, layer: Layer) -> Any:
        """The layer in the file's units, with every declared column. A layer that was deleted counts as empty."""
        if layer.name in self.names:
            try:
                table = pyogrio.read_dataframe(self.path, layer=layer.name, fid_as_index=True)
            except (DataLayerError, DataSourceError) as error:
                raise self.damaged(f"layer {layer.name} cannot be read ({error})") from None
        elif layer in (layers.BOUNDARY, layers.SOIL_UNITS, layers.GRADED, layers.TERRAIN):
            raise self.damaged(f"layer {layer.name} is missing")
        else:
            table = GeoDataFrame(geometry=[])
        for column in layer.columns:
            values = table[column.name] if column.name in table else pd.Series(None, table.index, dtype=object)
            if column.kind is str:
                table[column.name] = pd.Series(["" if pd.isna(v) else str(v) for v in values], table.index, object)
            elif column.kind in (float, bool):
                table[column.name] = pd.to_numeric(values, errors="coerce").astype(float)
        return table

    def _rows(self, layer: Layer) -> list[dict[str, Any]]:
        """The rows of a table, or those of a layer that have a geometry, in metres."""
        table = self._read(layer)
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
        tables = {layer: self._read(layer) for layer in (*layers.PIPES.values(), layers.OUTLETS)}
        outlets = tuple(self._outlets(tables[layers.OUTLETS]))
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
        )
        if site.boundary.is_empty:
            raise self.damaged("its boundary layer is empty")
        problems = tuple(
            Problem(row["geometry"].centroid.x, row["geometry"].centroid.y, row["pipe"], row["rule"], row["reason"])
            for row in self._rows(layers.PROBLEMS)
        )
        design = Design(
            site,
            self.settings,
            Network((), outlets, problems, tuple(row["warning"] for row in warnings if row["source"] == "network")),
            tuple(Undrained(row["geometry"], row["reason"]) for row in self._rows(layers.UNDRAINED)),
            self.served_ha,
            tuple(
                Alternative(row["description"], row["cost"], row["served_ha"], row["pipe_m"])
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
        )
        edits = list(self._edits(tables))
        if len(problems) < self.problem_count:
            edits.append("problems were deleted")
        lines = {kind: self._in_metres(tables[layers.PIPES[kind]]) for kind in Kind}
        return EditedDesign(design, lines, tuple(edits))

    def _price(self, row: Mapping[str, Any]) -> Price:
        if row["item"] not in ITEMS or not 0 <= row["price"] < np.inf:
            raise InputError(
                f"{self.path.name}, table {layers.PRICES.name}: {row['item']!r} costs {row['price']:g}, but each row "
                f"needs a price of zero or more for one of {', '.join(ITEMS)}. Correct the row, or delete it."
            )
        return Price(row["item"], row["price"], _given(row["inside_mm"]), _given(row["below_m"]))

    def _area(self, layer: Layer) -> Any:
        shapes = [shapely.make_valid(row["geometry"]) for row in self._rows(layer)]
        if len(shapes) == 1:  # A union would reorder its parts.
            return shapes[0]
        return shapely.union_all(shapes) if shapes else shapely.Polygon()

    def _outlets(self, table: GeoDataFrame) -> Iterator[Outlet]:
        table = _drawn(table)
        unedited = {digest for digest, _ in self.graded.values()}
        taken, used = {*table["id"], *self.graded}, {""}
        for stored, row in zip(table.to_dict("records"), self._in_metres(table).to_dict("records"), strict=True):
            x, y, invert = shapely.get_coordinates(row["geometry"], include_z=True)[0].tolist()
            name, as_graded = row["id"], _fingerprint(layers.OUTLETS, stored) in unedited
            if name in used:
                name = next(f"O{n}" for n in range(1, len(taken) + 2) if f"O{n}" not in taken)
            taken.add(name)
            used.add(name)
            yield Outlet(
                name,
                x,
                y,
                invert if invert != 0 or as_graded else np.nan,  # QGIS gives a new point a Z of 0.
                row["ground_m"] if as_graded else np.nan,
                row["proposed"] == 1,
                _given(row["max_diameter_mm"]),
                _given(row["flow_lps"]) or 0.0,
                row["note"],
            )

    def _edits(self, tables: Mapping[Layer, GeoDataFrame]) -> Iterator[str]:
        seen: Counter[str] = Counter()
        for layer, table in tables.items():
            for number, row in zip(table.index, table.to_dict("records"), strict=True):
                seen[row["id"]] += 1
                if row["id"] not in self.graded or seen[row["id"]] > 1:
                    yield f"feature {number} of {layer.name} is new"
                elif _fingerprint(layer, row) != self.graded[row["id"]][0]:
                    yield f"{row['id']} was changed"
        yield from (f"{name} was deleted" for name in self.graded if name not in seen)


def _drawn(table: GeoDataFrame) -> GeoDataFrame:
    return table[shapely.get_num_coordinates(table.geometry.to_numpy()) > 0]


def _fingerprint(layer: Layer, row: Mapping[str, Any]) -> str:
    names = () if layer is layers.OUTLETS else layers.GRADED_COLUMNS
    coordinates = shapely.get_coordinates(row["geometry"], include_z=True)
    return layers.fingerprint(layer, coordinates, *(row[name] for name in names))
