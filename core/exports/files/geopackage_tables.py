"""Adding tables and map layers to a GeoPackage through SQLite, by sections 2.1 and 2.4 of OGC 12-128.

pyogrio cannot write binary columns, and it opens the file anew for each layer, which takes ten times as long.
"""

import sqlite3
import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from ...plan.layers import Layer

_SQL_TYPES = {str: "TEXT", float: "REAL", int: "INTEGER", bytes: "BLOB", bool: "BOOLEAN"}
# A geometry's flags. Both are little-endian.
_WITH_ENVELOPE = 0b00011
_EMPTY = 0b10001


def add_table(database: sqlite3.Connection, layer: Layer, rows: Iterable[Sequence[Any]]) -> None:
    _create(database, layer, [], rows)
    _register(database, layer, "attributes", 0, [None] * 4)


def add_map_layer(
    database: sqlite3.Connection, layer: Layer, shapes: np.ndarray, rows: Iterable[Sequence[Any]]
) -> None:
    """In the CRS of the layer that the file has already."""
    (system,) = database.execute("SELECT srs_id FROM gpkg_geometry_columns").fetchone()
    kind, with_z, _ = str(layer.geometry).upper().partition(" Z")
    boxes = shapely.bounds(shapes)[:, [0, 2, 1, 3]]
    bodies = shapely.to_wkb(shapes, byte_order=1, flavor="iso")
    blobs = [_header(system, box) + body for box, body in zip(boxes, bodies, strict=True)]
    _create(database, layer, [f"geom {kind}"], ([blob, *row] for blob, row in zip(blobs, rows, strict=True)))
    drawn = shapes[~shapely.is_empty(shapes)]
    _register(database, layer, "features", system, shapely.total_bounds(drawn).tolist() if len(drawn) else [None] * 4)
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, ?, 0)", (layer.name, kind, system, bool(with_z))
    )


def _header(system: int, box: np.ndarray) -> bytes:
    if np.isnan(box).any():
        return struct.pack("<2sBBi", b"GP", 0, _EMPTY, system)
    return struct.pack("<2sBBi4d", b"GP", 0, _WITH_ENVELOPE, system, *box)


def _create(database: sqlite3.Connection, layer: Layer, first: list[str], rows: Iterable[Sequence[Any]]) -> None:
    columns = [*first, *(f'"{column.name}" {_SQL_TYPES[column.kind]}' for column in layer.columns)]
    database.execute(
        f"CREATE TABLE {layer.name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {', '.join(columns)})"
    )
    insert = f"INSERT INTO {layer.name} VALUES (NULL{', ?' * len(columns)})"  # nosec B608: only declared names
    database.executemany(insert, rows)


def _register(database: sqlite3.Connection, layer: Layer, data_type: str, system: int, bounds: Sequence[Any]) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id, "
        "min_x, min_y, max_x, max_y) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (layer.name, data_type, layer.name, layer.help, system, *bounds),
    )
