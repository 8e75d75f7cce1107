"""Putting new layers into a GeoPackage that exists, in one transaction and without touching its other layers.

Going through SQLite, rather than replacing the file, also keeps faith with a QGIS that has the file open: its -wal
and -shm files stay valid, and Windows would not let the file be replaced at all.
"""

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...plan.layers import MAP_LAYERS
from ...plan.tables import FACTS, STYLES, TABLES

LOCK_WAIT = 2.0  # seconds
_REGISTERS = (  # Tables with rows about a layer, which they name in table_name.
    "gpkg_contents",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_extensions",
    "gpkg_data_columns",
    "gpkg_metadata_reference",
)
_SYSTEMS = "gpkg_spatial_ref_sys"


def is_database(path: Path) -> bool:
    """False for a file that is empty, cut short or of another format, and so has no layers to keep."""
    if not (path.is_file() and path.stat().st_size):
        return False
    with closing(sqlite3.connect(path, timeout=LOCK_WAIT)) as database:
        try:
            database.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise
            return False
    return True


@contextmanager
def merged_layers(new: Path, target: Path) -> Iterator[None]:
    """The change takes effect when the block ends, and not at all if it raises."""
    with closing(sqlite3.connect(target, timeout=LOCK_WAIT, isolation_level=None)) as database:
        database.execute("ATTACH ? AS new", (str(new),))
        database.execute("BEGIN EXCLUSIVE")
        if not _columns(database, "main", "gpkg_contents"):
            raise InputError(f"{target.name} is a database, but not a GeoPackage. Choose another name for the output.")
        layers = dict(database.execute("SELECT table_name, description FROM new.gpkg_contents"))
        _refuse_clashes(database, layers, target.name)
        systems = _merge_systems(database)
        for layer in layers:
            if layer != STYLES.name or not _columns(database, "main", layer):
                _drop(database, layer)
                _copy(database, layer, systems)
            else:
                _merge_styles(database)
        yield
        database.execute("COMMIT")


def _refuse_clashes(database: sqlite3.Connection, layers: dict[str, str], file: str) -> None:
    """A layer is replaced only if it is an earlier result, which its description or the design's own table shows."""
    old = dict(database.execute("SELECT lower(table_name), description FROM main.gpkg_contents"))
    if FACTS.name in layers and FACTS.name in old:
        # In a design of an earlier format, a layer with one of the later names is the user's own.
        stored = _rows(database, "main", FACTS.name)
        version = next((str(row.get("value")) for row in stored if row.get("key") == "format_version"), "")
        later = {layer.name for layer in (*MAP_LAYERS, *TABLES) if version.isdigit() and layer.since > int(version)}
        layers = {name: description for name, description in layers.items() if name in later}
    for layer, description in layers.items():
        is_earlier_result = bool(description) and old.get(layer.lower()) == description
        if layer != STYLES.name and _columns(database, "main", layer) and not is_earlier_result:
            raise InputError(
                f"{file} already has a layer {layer} that is not an earlier result of this tool, and it would be lost. "
                "Choose another file for the output."
            )


def _merge_systems(database: sqlite3.Connection) -> dict[int, int]:
    """For each CRS's number in the new file, its number in the target. Custom ones are numbered alike in every file."""
    own = _columns(database, "main", _SYSTEMS)
    numbers = {}
    for row in _rows(database, "new", _SYSTEMS):
        there = _rows(database, "main", _SYSTEMS)
        is_standard = row["srs_id"] <= 0 or row["organization"].upper() in ("EPSG", "ESRI")
        keys = ("organization", "organization_coordsys_id") if is_standard else ("definition",)
        same = [other["srs_id"] for other in there if all(str(other[k]).upper() == str(row[k]).upper() for k in keys)]
        taken = [other["srs_id"] for other in there]
        number = row["srs_id"]
        numbers[number] = same[0] if same else max(*taken, 99_999) + 1 if number in taken else number
        if not same:
            row = {"definition_12_063": "undefined", **row, "srs_id": numbers[number]}
            _insert(database, _SYSTEMS, {name: value for name, value in row.items() if name in own})
    return numbers


def _drop(database: sqlite3.Connection, layer: str) -> None:
    for column in _geometry_columns(database, "main", layer):
        _run(database, "DROP TABLE IF EXISTS main.{}", f"rtree_{layer}_{column}")
    _run(database, "DROP TABLE IF EXISTS main.{}", layer)
    for register in _REGISTERS:
        if _columns(database, "main", register):
            _run(database, "DELETE FROM main.{} WHERE lower(table_name) = lower(?)", register, values=(layer,))


def _copy(database: sqlite3.Connection, layer: str, systems: dict[int, int]) -> None:
    """Rows first and triggers last, because the triggers call functions that only GDAL provides."""
    database.create_function("renumbered", 1, lambda blob: blob and _renumbered(blob, systems))
    shapes = _geometry_columns(database, "new", layer)
    for table in (layer, *(f"rtree_{layer}_{column}" for column in shapes)):
        if _create(database, table):
            _run(database, "INSERT INTO main.{} SELECT * FROM new.{}", table, table)
    for column in shapes:
        _run(database, "UPDATE main.{} SET {} = renumbered({})", layer, column, column)
    for register in _REGISTERS[:4]:
        rows = [row for row in _rows(database, "new", register) if row["table_name"] == layer]
        if rows and not _columns(database, "main", register):
            _create(database, register)
        for row in rows:
            _insert(database, register, row | ({"srs_id": systems.get(row["srs_id"])} if "srs_id" in row else {}))
    extras = "SELECT sql FROM new.sqlite_master WHERE tbl_name = ? AND type IN ('index', 'trigger') AND sql NOT NULL"
    for (statement,) in database.execute(extras, (layer,)).fetchall():
        database.execute(statement)


def _merge_styles(database: sqlite3.Connection) -> None:
    """The new styles become the defaults. Those that the user saved under other names stay."""
    own = _columns(database, "main", STYLES.name)
    for row in _rows(database, "new", STYLES.name):
        layer = row["f_table_name"]
        statement = "DELETE FROM main.{} WHERE f_table_name = ? AND styleName = ?"
        _run(database, statement, STYLES.name, values=(layer, row["styleName"]))
        _run(database, "UPDATE main.{} SET useAsDefault = 0 WHERE f_table_name = ?", STYLES.name, values=(layer,))
        _insert(database, STYLES.name, {k: value for k, value in row.items() if k in own and k not in ("id", "fid")})


def _renumbered(blob: bytes, systems: dict[int, int]) -> bytes:
    """Bytes 4 to 7 of a GeoPackage geometry number its CRS, in the byte order that byte 3 gives."""
    form = "<i" if blob[3] & 1 else ">i"
    (number,) = struct.unpack(form, blob[4:8])
    return blob[:4] + struct.pack(form, systems.get(number, number)) + blob[8:]


def _create(database: sqlite3.Connection, table: str) -> bool:
    found = database.execute("SELECT sql FROM new.sqlite_master WHERE name = ?", (table,)).fetchone()
    if found:
        database.execute(found[0])
    return bool(found)


def _geometry_columns(database: sqlite3.Connection, schema: str, layer: str) -> list[str]:
    rows = _rows(database, schema, "gpkg_geometry_columns")
    return [row["column_name"] for row in rows if row["table_name"].lower() == layer.lower()]


def _columns(database: sqlite3.Connection, schema: str, table: str) -> list[str]:
    """Empty where there is no such table."""
    return [row[1] for row in _run(database, "PRAGMA {}.table_info({})", schema, table)]


def _rows(database: sqlite3.Connection, schema: str, table: str) -> list[dict[str, Any]]:
    names = _columns(database, schema, table)
    rows = _run(database, "SELECT * FROM {}.{}", schema, table) if names else []
    return [dict(zip(names, row, strict=True)) for row in rows]


def _insert(database: sqlite3.Connection, table: str, row: dict[str, Any]) -> None:
    slots = ", ".join(["{}"] * len(row))
    marks = ", ".join("?" * len(row))
    statement = " ".join(["INSERT INTO main.{} (", slots, ") VALUES (", marks, ")"])
    _run(database, statement, table, *row, values=tuple(row.values()))


def _run(database: sqlite3.Connection, statement: str, *names: str, values: tuple[Any, ...] = ()) -> list[Any]:
    """Each {} takes one of `names`, quoted as an identifier."""
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    return database.execute(statement.format(*quoted), values).fetchall()
