"""Writing a design to its GeoPackage."""

import json
import math
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from .. import design_layers as layers
from ..design_layers import Layer
from ..plan import Design
from ..readers.shapes import POLYGONS, parts_of
from ..site.frame import Frame
from .styles import layer_styles
from .wkt import wkt1

TERRAIN_MARGIN = 40.0  # metres of ground kept around the field
MOST_TERRAIN_CELLS = 250_000
HEIGHT_STEP = 2.0**-9  # metres; a power of two leaves zero bits, which compress
UNCHANGING_DATE = "2000-01-01T00:00:00.000Z"  # so that the same design gives the same file
_SQL_TYPES = {str: "TEXT", float: "REAL", int: "INTEGER", bytes: "BLOB", bool: "BOOLEAN"}


def write_design(design: Design, path: str | Path) -> None:
    """Write the design file, replacing any file at `path`."""
    path = Path(path)
    path.unlink(missing_ok=True)
    crs = _wkt(design.site.frame.crs)
    for layer, shapes, table in _map_layers(design):
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(_in_file_units(shapes, layer, design.site.frame)),
            [np.ma.getdata(values) for values in table.values()],
            list(table),
            field_mask=[np.ma.getmaskarray(values) for values in table.values()],
            layer=layer.name,
            driver="GPKG",
            geometry_type=layer.geometry,
            crs=crs,
            promote_to_multi=False,
            dataset_options={"VERSION": "1.2"},  # Older QGIS warns about later versions.
            layer_options={"SPATIAL_INDEX": "NO", "DESCRIPTION": layer.help},
        )
    # pyogrio cannot write binary columns.
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("BEGIN")
        for layer, rows in _tables(design):
            _write_table(database, layer, rows)
        database.execute("UPDATE gpkg_contents SET last_change = ?", (UNCHANGING_DATE,))


def _wkt(crs: CRS) -> str:
    """Given WKT2 without a code, GDAL labels UTM in feet as the zone in metres."""
    return ("id" not in crs.to_json_dict() and wkt1(crs)) or crs.to_wkt()


def _map_layers(design: Design) -> Iterator[tuple[Layer, Sequence[BaseGeometry], dict[str, np.ndarray]]]:
    site, network = design.site, design.network
    yield layers.SOIL_UNITS, list(site.soils.geometry), _soil_table(site.soils)
    contents: list[tuple[Layer, Sequence[Any], Sequence[BaseGeometry]]] = [
        (layers.UNDRAINED, design.undrained, [land.area for land in design.undrained]),
        (layers.KEPT_OUT, (), [] if site.keep_out.is_empty else [site.keep_out]),
        (layers.BOUNDARY, (), [site.boundary]),
        (layers.CANALS, site.canals, [canal.line for canal in site.canals]),
        (layers.EXISTING_MAINS, site.existing_mains, [main.line for main in site.existing_mains]),
    ]
    for kind, layer in reversed(layers.PIPES.items()):
        pipes = [pipe for pipe in network.pipes if pipe.kind == kind]
        contents.append((layer, pipes, [shapely.linestrings(pipe.vertices) for pipe in pipes]))
    contents.append((layers.OUTLETS, network.outlets, [shapely.Point(o.x, o.y, o.invert) for o in network.outlets]))
    contents.append((layers.PROBLEMS, network.problems, [shapely.Point(p.x, p.y) for p in network.problems]))
    for layer, items, shapes in contents:
        yield layer, shapes, {c.name: _array(c.kind, [c.value(item) for item in items]) for c in layer.columns}


def _array(kind: type, values: Sequence[Any]) -> np.ndarray:
    return np.array(values, dtype=object if kind is str else kind)


def _in_file_units(shapes: Sequence[BaseGeometry], layer: Layer, frame: Frame) -> np.ndarray:
    if layer.geometry == "MultiPolygon":
        shapes = [shapely.MultiPolygon(list(parts_of(shape, POLYGONS))) for shape in shapes]
    with_z = str(layer.geometry).endswith(" Z")
    scale = layers.file_scale(frame)[: 2 + with_z]
    return shapely.transform(np.array(shapes, dtype=object), lambda points: points / scale, include_z=with_z)


def _soil_table(soils: Any) -> dict[str, np.ndarray]:
    """A GeoPackage ignores the case of names, so of two that differ only in case the input's is renamed."""
    table = {}
    for column in layers.SOIL_UNITS.columns:
        table[column.name] = _storable(soils[column.name].astype(float if column.kind is float else object))
    others = [name for name in soils.columns if name != soils.geometry.name and name not in table]
    taken, names = {"fid", "geom", *table}, {}
    for name in reversed(others):  # The calculated columns come last, and keep their names.
        stored = str(name) or "unnamed"
        while stored.lower() in taken:
            stored += "_input"
        taken.add(stored.lower())
        names[name] = stored
    return {names[name]: _storable(soils[name]) for name in others} | table


def _storable(column: pd.Series) -> np.ndarray:
    missing = column.isna().to_numpy()
    kind = {"boolean": bool, "integer": np.int64, "floating": float, "mixed-integer-float": float}.get(
        pd.api.types.infer_dtype(column)
    )
    values = [(0 if kind else "") if gap else value for value, gap in zip(column, missing, strict=True)]
    return np.ma.array(_array(kind, values) if kind else _array(str, [str(value) for value in values]), mask=missing)


def _tables(design: Design) -> Iterator[tuple[Layer, Iterable[Any]]]:
    sources = dict.fromkeys(design.network.warnings, "network") | dict.fromkeys(design.site.warnings, "site")
    facts = {
        "format_version": layers.FORMAT_VERSION,
        "height_unit": design.site.frame.height_unit,
        "settings": design.settings.to_mapping(),
        "served_ha": float(design.served_ha),
        "problems": len(design.network.problems),
        "currency": design.prices.currency,
        "example_prices": design.prices.example,
    }
    yield layers.ALTERNATIVES, design.alternatives
    yield layers.WARNINGS, [(warning, sources.get(warning, "layout")) for warning in design.warnings]
    yield layers.CATALOGUE, design.catalogue.sizes
    yield layers.PRICES, design.prices.rows
    yield layers.FACTS, [(key, json.dumps(value, sort_keys=True)) for key, value in facts.items()]
    yield layers.GRADED, _graded(design)
    yield layers.TERRAIN, [_terrain(design)]
    styles = layer_styles(design).items()
    yield layers.STYLES, [("", "", name, "geom", name, qml, "", True, "", "", None, None) for name, qml in styles]


def _graded(design: Design) -> Iterator[tuple[str, str, bytes | None]]:
    scale = layers.file_scale(design.site.frame)
    for pipe in design.network.pipes:
        layer = layers.PIPES[pipe.kind]
        attributes = [column.value(pipe) for column in layer.columns if column.name in layers.GRADED_COLUMNS]
        digest = layers.fingerprint(layer, pipe.vertices / scale, *attributes)
        yield pipe.id, digest, pipe.ground.astype(layers.STORED_FLOAT).tobytes()
    for outlet in design.network.outlets:
        yield outlet.id, layers.fingerprint(layers.OUTLETS, np.array([outlet.x, outlet.y, outlet.invert]) / scale), None


def _terrain(design: Design) -> tuple[float, float, float, int, bytes]:
    terrain = design.site.terrain
    points = np.concatenate(
        [np.reshape(design.site.boundary.bounds, (2, 2)), *(pipe.vertices[:, :2] for pipe in design.network.pipes)]
    )
    margin = max(TERRAIN_MARGIN, 2 * terrain.cell)
    (west, south), (east, north) = points.min(axis=0) - margin, points.max(axis=0) + margin
    left, right = (max(0, round((x - terrain.west) / terrain.cell)) for x in (west, east))
    top, bottom = (max(0, round((terrain.north - y) / terrain.cell)) for y in (north, south))
    window = terrain.heights[top:bottom, left:right]
    step = max(1, math.ceil(math.sqrt(window.size / MOST_TERRAIN_CELLS)))
    heights = (np.round(window[::step, ::step] / HEIGHT_STEP) * HEIGHT_STEP).astype(layers.STORED_FLOAT)
    shift = (1 - step) / 2  # The cells that are kept stay centred where they were.
    return (
        terrain.west + (left + shift) * terrain.cell,
        terrain.north - (top + shift) * terrain.cell,
        terrain.cell * step,
        heights.shape[1],
        zlib.compress(heights.tobytes(), 1),
    )


def _write_table(database: sqlite3.Connection, layer: Layer, rows: Iterable[Any]) -> None:
    columns = ", ".join(f'"{column.name}" {_SQL_TYPES[column.kind]}' for column in layer.columns)
    database.execute(f"CREATE TABLE {layer.name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})")
    database.executemany(
        f"INSERT INTO {layer.name} VALUES (NULL{', ?' * len(layer.columns)})",  # nosec B608: only declared names
        ([None if (value := c.value(row)) is None else c.kind(value) for c in layer.columns] for row in rows),
    )
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES (?, 'attributes', ?, ?, 0)",
        (layer.name, layer.name, layer.help),
    )
