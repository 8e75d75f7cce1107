"""Vector files through GDAL: GeoPackage, shapefile, GeoJSON, KML, KMZ and the rest, zipped or not."""

import html
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pandas as pd
import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from ...errors import InputError
from ...site.limits import MAX_FEATURES, refuse_beyond
from ..paths import gdal_path, zip_address
from ..tables.numbers import tidy
from ..tables.text import LEGACY_ENCODING
from .wkb import from_wkb

_ZIPPED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gpx")
_NOT_DATA = ("layer_styles", "qgis_projects")
_KML_DISPLAY_COLUMNS = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder")
_BALLOON_CELLS = re.compile(r"<t[dh][^>]*>([^<]+)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)
_BALLOON_LINES = re.compile(r"^\s*([A-Za-z][\w ()/]*?)\s*[=:]\s*(.*?)\s*$", re.MULTILINE)


def read_vector(path: Path, layer: str = "", shape: str = "") -> pd.DataFrame:
    """Indexed by feature id. Curves arrive as short straight lines."""
    try:
        with warnings.catch_warnings(), _addresses(path) as addresses:
            warnings.simplefilter("ignore")  # GDAL's remarks on rings and M values; the geometry is repaired later.
            chosen = _chosen(path, addresses, layer, shape)
            parts = [_read(found.address, found.number, path.name) for found in chosen]
    except (
        DataSourceError,
        DataLayerError,
        zipfile.BadZipFile,
        OSError,
        ValueError,
        CRSError,
        NotImplementedError,
    ) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(f"{path.name} cannot be read as a layer ({reason}). Save it again as a GeoPackage.") from None
    if not chosen[0].address.lower().endswith((".kml", ".gpx")):
        return parts[0]
    rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    rows.index += 1
    return with_balloon_values(rows)


@contextmanager
def _addresses(path: Path) -> Iterator[list[str]]:
    """GDAL's names for the data sets in a file."""
    if path.suffix.lower() not in (".zip", ".kmz"):
        with gdal_path(path) as address:
            yield [address]
        return
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist()]
    wanted = [name for name in members if name.suffix.lower() in _ZIPPED_SUFFIXES and not name.name.startswith("._")]
    yield [zip_address(path, str(name)) for name in wanted]


class _Layer(NamedTuple):
    address: str
    number: int
    name: str
    kind: str

    @property
    def full_name(self) -> str:
        """With its file and folder, for a ZIP that holds two layers of one name."""
        return f"{self.address.rpartition('}/')[2]}:{self.name}"

    @property
    def spellings(self) -> tuple[str, ...]:
        """Its name, its full name, or its file alone with the colon."""
        return self.name.lower(), self.full_name.lower(), self.full_name.removesuffix(self.name).lower()


def _chosen(path: Path, addresses: list[str], name: str, shape: str) -> list[_Layer]:
    """The one layer that is meant, or all that a KML or GPX file holds."""
    found = [
        _Layer(address, number, str(title), str(kind or ""))
        for address in addresses
        for number, (title, kind) in enumerate(pyogrio.list_layers(address))
        if title not in _NOT_DATA
    ]
    if not found:
        raise InputError(f"{path.name} holds no layer. Choose a file with features in it.")
    names = ", ".join(layer.name for layer in found)
    if name:
        found = [layer for layer in found if name.lower() in layer.spellings]
        if not found:
            raise InputError(f"{path.name} has no layer {name}. Its layers are {names}.")
    if all(layer.address.lower().endswith(".kml") for layer in found):
        return found
    if all(layer.address.lower().endswith(".gpx") for layer in found):  # It has each line twice, also as its points.
        doubles = ("tracks", "routes") if shape == "Rows" else ("track_points", "route_points")
        return [layer for layer in found if layer.name not in doubles] or found
    if len(found) > 1:
        found = [layer for layer in found if pyogrio.read_info(layer.address, layer=layer.number)["features"]] or found
    for kind in (shape, "LineString") if shape == "Polygon" else (shape,) * (shape != "Rows"):
        if fitting := [layer for layer in found if kind in layer.kind or layer.kind == "Unknown"]:
            found = fitting
            break
    if len(found) > 1:
        titles = [layer.name for layer in found]
        titles = titles if len(set(titles)) == len(titles) else [layer.full_name for layer in found]
        raise InputError(
            f'{path.name} has several layers: {", ".join(titles)}. Name one, as in "{path.name}|layername={titles[0]}".'
            " To use several, give the file once for each."
        )
    return found


def _read(address: str, layer: int, name: str) -> pd.DataFrame:
    info = pyogrio.read_info(address, layer=layer)
    refuse_beyond(MAX_FEATURES, info["features"], f"{name} has {{}} features", "Clip the layer to the field.")
    # A shapefile that names no code page is in UTF-8 if it can be, and otherwise in Windows' own.
    undeclared = info["driver"] == "ESRI Shapefile" and info["encoding"] != "UTF-8"
    for encoding in ("UTF-8", LEGACY_ENCODING) if undeclared else (None,):
        try:
            return _frame(address, layer, encoding)
        except UnicodeDecodeError:
            continue
    return _frame(address, layer, "ISO-8859-1")


def _frame(address: str, layer: int, encoding: str | None) -> pd.DataFrame:
    options = {"layer": layer, "encoding": encoding}
    try:
        rows = pyogrio.read_dataframe(address, fid_as_index=True, **options)
    except GEOSException:  # Such as a ring that is not closed.
        rows = pyogrio.read_dataframe(address, fid_as_index=True, read_geometry=False, **options)
        about, _, blobs, _ = pyogrio.raw.read(address, columns=[], **options)
        rows = GeoDataFrame(rows, geometry=from_wkb(blobs), crs=about["crs"])
    return rows.rename_axis(None)


def with_balloon_values(rows: pd.DataFrame) -> pd.DataFrame:
    """Many programs put a KML feature's attributes in its description, as a table or as lines like "K = 0.5"."""
    rows = rows.drop(columns=[name for name in (*_KML_DISPLAY_COLUMNS, "icon") if name in rows])
    column = next((name for name in rows.columns if name.lower() == "description"), None)
    if column is None:
        return rows
    found = []
    for text in map(tidy, rows[column]):
        pairs = _BALLOON_CELLS.findall(text) or _BALLOON_LINES.findall(re.sub(r"<[^>]*>", "\n", text))
        found.append({html.unescape(key).strip(): html.unescape(value).strip() for key, value in pairs})
    values = pd.DataFrame(found, index=rows.index)
    known = {name.lower() for name in rows.columns}
    return rows.join(values[[name for name in values.columns if name.lower() not in known]])
