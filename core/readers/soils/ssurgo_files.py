"""Where a SSURGO download keeps its map and its tables: text files and shapefiles, or a database, zipped or not."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import InputError
from ...site.limits import MAX_FEATURES, refuse_beyond
from ...sources import FeatureSource
from ..layers.crs import known_crs
from ..layers.features import FeatureFile
from ..layers.shapes import in_crs, read_layer
from ..paths import gdal_path, zip_address
from ..tables.columns import find_column
from ..tables.in_memory import RowsInMemory
from ..tables.table import parse_table
from ..tables.text import decoded

FILE_STEMS = {"mapunit": "mapunit", "component": "comp", "chorizon": "chorizon", "corestrictions": "crstrcts"}
_COLUMN_LIST = "mstabcol.txt"
_DATABASES = (".gpkg", ".sqlite", ".sqlite3", ".db", ".gdb")
_MAP_NAME = re.compile(r"mupolygon|soilmu_a(_.*)?", re.IGNORECASE)


def downloads_in(path: Path) -> list["Download"]:
    """A folder that holds no tables itself may hold the ZIPs of several downloads."""
    download = Download(path)
    if path.is_dir() and not any(download.tables("component", ["cokey"])):
        return [Download(file) for file in sorted(path.iterdir()) if file.suffix.lower() == ".zip"] or [download]
    return [download]


class Download:
    """`path` is the ZIP, the database, the folder, or any file in the folder."""

    def __init__(self, path: Path) -> None:
        path = path.resolve()
        path = path.parent if path.parent.suffix.lower() == ".gdb" else path  # A file dialog cannot choose a folder.
        self.zipped = path.suffix.lower() == ".zip" and path.is_file()
        self.root = path if self.zipped or (path.is_dir() and path.suffix.lower() != ".gdb") else path.parent
        if self.root.name.lower() in ("tabular", "spatial"):
            self.root = self.root.parent
        if self.zipped:
            try:
                with zipfile.ZipFile(path) as archive:
                    names = archive.namelist()
            except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
                raise InputError(f"{path.name} is not a whole ZIP file. Download it again.") from None
        elif path.suffix.lower() in _DATABASES and self._layer(PurePosixPath(path.relative_to(self.root)), "component"):
            names = [path.relative_to(self.root).as_posix()]
        else:
            deeper = ("*/tabular/*", "*/spatial/*", *(f"*/*{ending}" for ending in _DATABASES)) * path.is_dir()
            found = (file for pattern in ("*", "tabular/*", "spatial/*", *deeper) for file in self.root.glob(pattern))
            names = [file.relative_to(self.root).as_posix() for file in found]
        self.files = sorted({name for name in map(PurePosixPath, names) if not name.name.startswith(".")})
        # A file geodatabase is a folder, which a ZIP may list only by its files.
        stores = {each for file in self.files for each in (file, file.parent) if each.suffix.lower() in _DATABASES}
        self.databases = sorted(file for file in stores if self._layer(file, "component"))

    def soil_maps(self, near: GeoDataFrame | None) -> list[GeoDataFrame]:
        """The map units of every survey area in the download."""
        maps = [rows for file in self.databases for rows in self._database_maps(file, near)]
        files = [file for file in self.files if file.suffix.lower() == ".shp" and _MAP_NAME.fullmatch(file.stem)]
        if not (maps or files):
            files = [f for f in self.files if f.suffix.lower() in (".shp", ".gpkg", ".geojson") and self._is_map(f)]
            if len({file.parent for file in files}) < len(files):
                raise InputError(
                    f"{self.root.name} holds several layers with MUKEY ({', '.join(map(str, files))}). "
                    "Choose the map unit polygons (map_units)."
                )
        return maps + [read_layer(self._source(file), "soil map") for file in files]

    def tables(self, table: str, columns: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each copy of the table with its name, holding at least those of the columns that it has."""
        pattern = rf"(.*[\W_])?({table}s?|{FILE_STEMS[table]})\.(txt|csv|tsv)"
        for file in self.files:
            if re.fullmatch(pattern, file.name, re.IGNORECASE):
                yield file.name, self._rows(file, table)
        for file in self.databases:
            if about := self._layer(file, table):
                held = [name for name in about["fields"] if name.lower().replace(".", "_") in columns]
                yield f"{file.name} ({table})", self._read(file, table, columns=held, read_geometry=False)

    def _address(self, file: PurePosixPath) -> AbstractContextManager[str]:
        return nullcontext(zip_address(self.root, str(file))) if self.zipped else gdal_path(self.root / file)

    def _layer(self, file: PurePosixPath, name: str) -> dict[str, Any] | None:
        """What GDAL knows of a table, also of one that the database does not list among its layers."""
        try:
            with self._address(file) as address, warnings.catch_warnings(action="ignore"):
                return pyogrio.read_info(address, layer=name, LIST_ALL_TABLES="YES")
        except (DataSourceError, DataLayerError):
            return None

    def _read(self, file: PurePosixPath, name: str, **options: Any) -> pd.DataFrame:
        try:
            with self._address(file) as address, warnings.catch_warnings(action="ignore"):
                return pyogrio.read_dataframe(address, layer=name, LIST_ALL_TABLES="YES", **options)
        except (DataSourceError, DataLayerError, ValueError) as error:
            raise InputError(f"{name} in {file.name} cannot be read ({error}). Download it again.") from None

    def _database_maps(self, file: PurePosixPath, near: GeoDataFrame | None) -> Iterator[GeoDataFrame]:
        with self._address(file) as address, warnings.catch_warnings(action="ignore"):
            names = [name for name, kind in pyogrio.list_layers(address) if kind and _MAP_NAME.fullmatch(name)]
        for name in names:
            about = self._layer(file, name) or {}
            title = f"{file.name} ({name})"
            box = None
            if near is not None:
                box = tuple(in_crs(near, known_crs(about.get("crs"), title), "The boundary").total_bounds)
            else:
                refuse_beyond(
                    MAX_FEATURES / 10, about.get("features", 0), f"{title} has {{}} polygons", "Give a boundary."
                )
            yield read_layer(RowsInMemory(title, self._read(file, name, bbox=box)), "soil map", allow_empty=True)

    def _rows(self, file: PurePosixPath, table: str) -> pd.DataFrame:
        text = self._text(file)
        if not text.strip():
            return pd.DataFrame(columns=self._column_names(file, table) or ["cokey", "mukey"])
        if "|" not in text[:2000] or re.search(r"\b(cokey|mukey)\b", text.partition("\n")[0], re.IGNORECASE):
            return parse_table(text, file.name)
        if not (names := self._column_names(file, table)):
            raise InputError(f"{file.name} has no headings, and {_COLUMN_LIST}, which lists them, is missing. Add it.")
        rows = _piped(text, file.name)
        for number, cells in enumerate(rows, 1):
            if len(cells) != len(names):
                raise InputError(
                    f"{file.name}, row {number} has {len(cells)} values, but {_COLUMN_LIST} lists {len(names)}. "
                    "Download the survey again."
                )
        return pd.DataFrame(rows, columns=names, index=range(1, len(rows) + 1), dtype=object)

    def _column_names(self, file: PurePosixPath, table: str) -> list[str]:
        lists = [other for other in self.files if other.parent == file.parent and other.name.lower() == _COLUMN_LIST]
        rows = _piped(self._text(lists[0]), _COLUMN_LIST) if lists else []
        rows = [row for row in rows if row[0] == table and len(row) > 2 and row[1].isdecimal()]
        return [row[2] for row in sorted(rows, key=lambda row: int(row[1]))]

    def _text(self, file: PurePosixPath) -> str:
        try:
            if not self.zipped:
                return decoded((self.root / file).read_bytes())
            with zipfile.ZipFile(self.root) as archive:
                return decoded(archive.read(str(file)))
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{file.name} in {self.root.name} cannot be read ({error}). Download it again.") from None

    def _source(self, file: PurePosixPath) -> FeatureSource:
        return (
            FeatureFile(self.root, f"{file}:", "Polygon")
            if self.zipped
            else FeatureFile(self.root / file, "", "Polygon")
        )

    def _is_map(self, file: PurePosixPath) -> bool:
        """An earlier result in the same folder has MUKEY too, but is not the map."""
        try:
            rows = self._source(file).read()
            return bool(find_column(rows, "mukey")) and not find_column(rows, "barrier_basis")
        except InputError:
            return False


def _piped(text: str, name: str) -> list[list[str]]:
    try:
        return [cells for cells in csv.reader(io.StringIO(text), delimiter="|") if cells]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read ({error}). Download the survey again.") from None
