"""Vector files through GDAL: GeoPackage, shapefile, GeoJSON, KML, KMZ and the rest, zipped or not."""

import html
import re
import warnings
import zipfile
from pathlib import Path, PurePosixPath

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError
from ..site.limits import MAX_FEATURES, refuse_beyond
from .numbers import tidy
from .text import LEGACY_ENCODING

_ZIPPED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml")
_NOT_DATA = ("layer_styles", "qgis_projects")
_KML_DISPLAY_COLUMNS = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder")
_BALLOON_CELLS = re.compile(r"<t[dh][^>]*>([^<]+)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)
_BALLOON_LINES = re.compile(r"^\s*([A-Za-z][\w ()/]*?)\s*[=:]\s*(.*?)\s*$", re.MULTILINE)


def read_vector(path: Path, layer: str = "", shape: str = "") -> pd.DataFrame:
    """Indexed by feature id. Curves arrive as short straight lines."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on rings and M values; the geometry is repaired later.
            layers = _chosen(path, layer, shape)
            parts = [_read(address, name, path.name) for address, name in layers]
    except (DataSourceError, DataLayerError, zipfile.BadZipFile, OSError, ValueError) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(f"{path.name} cannot be read as a layer ({reason}). Save it again as a GeoPackage.") from None
    if path.suffix.lower() not in (".kml", ".kmz"):
        return parts[0]
    rows = pd.concat(parts, ignore_index=True)
    rows.index += 1
    return with_balloon_values(rows)


def _addresses(path: Path) -> list[str]:
    """GDAL's names for the data sets in a file."""
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist()]
    wanted = [name for name in members if name.suffix.lower() in _ZIPPED_SUFFIXES and not name.name.startswith("._")]
    return [f"/vsizip/{{{path.resolve()}}}/{name}" for name in wanted]


def _chosen(path: Path, layer: str, shape: str) -> list[tuple[str, str]]:
    """The one layer that is meant, or all the folders of a KML file."""
    found = [
        (address, str(name), str(kind or ""))
        for address in _addresses(path)
        for name, kind in pyogrio.list_layers(address)
        if name not in _NOT_DATA
    ]
    if not found:
        raise InputError(f"{path.name} holds no layer. Choose a file with features in it.")
    names = ", ".join(name for _, name, _ in found)
    if layer:
        found = [item for item in found if item[1] == layer] or [i for i in found if i[1].lower() == layer.lower()]
        if not found:
            raise InputError(f"{path.name} has no layer {layer}. Its layers are {names}.")
    if path.suffix.lower() in (".kml", ".kmz"):
        return [item[:2] for item in found]
    if len(found) > 1 and shape:
        found = [item for item in found if shape in item[2] or item[2] == "Unknown"] or found
    if len(found) > 1:
        raise InputError(
            f'{path.name} has several layers: {names}. Name one, as in "{path.name}|layername={found[0][1]}".'
        )
    return [found[0][:2]]


def _read(address: str, layer: str, name: str) -> pd.DataFrame:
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


def _frame(address: str, layer: str, encoding: str | None) -> pd.DataFrame:
    rows = pyogrio.read_dataframe(address, layer=layer, encoding=encoding, fid_as_index=True)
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
