"""SSURGO, the US soil survey: a Web Soil Survey download, zipped or not, or its tables as CSV."""

import csv
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ..errors import InputError
from ..site.horizons import Profile
from ..sources import FeatureSource
from ..units import CONDUCTIVITY
from .columns import column_hint, find_column, read_names, read_numbers
from .features import FeatureFile
from .shapes import read_layer
from .table import parse_table
from .text import decoded

_FILE_STEMS = {"mapunit": "mapunit", "component": "comp", "chorizon": "chorizon", "corestrictions": "crstrcts"}
_COLUMN_LIST = "mstabcol.txt"
# These stop roots, or only mark a change of texture. Whether they stop water is left to their K.
_NOT_BARRIERS = re.compile("salic|sulfuric|textural", re.IGNORECASE)


@dataclass(frozen=True)
class MapUnit:
    """A map unit's dominant component. `profile` has no horizons for water, pits or built-up land."""

    description: str
    component: str
    percent: float
    drainage_class: str
    profile: Profile


class Download:
    """`path` is the ZIP, the folder, or any file in the folder."""

    def __init__(self, path: Path) -> None:
        self.zipped = path.suffix.lower() == ".zip" and path.is_file()
        self.root = path if self.zipped or path.is_dir() else path.resolve().parent
        if self.root.name.lower() in ("tabular", "spatial"):
            self.root = self.root.resolve().parent
        if self.zipped:
            try:
                with zipfile.ZipFile(path) as archive:
                    names = archive.namelist()
            except zipfile.BadZipFile:
                raise InputError(f"{path.name} is not a whole ZIP file. Download it again.") from None
        else:
            patterns = ("*", "tabular/*", "spatial/*", *(("*/tabular/*", "*/spatial/*") if path.is_dir() else ()))
            names = [file.relative_to(self.root).as_posix() for pattern in patterns for file in self.root.glob(pattern)]
        self.files = sorted(name for name in map(PurePosixPath, names) if not name.name.startswith("."))

    def polygons(self) -> GeoDataFrame:
        """The map units of every survey area in the download."""
        layers = [file for file in self.files if re.fullmatch(r"soilmu_a_.*\.shp", file.name, re.IGNORECASE)]
        if not layers:
            layers = [f for f in self.files if f.suffix.lower() in (".shp", ".gpkg", ".geojson") and self._is_map(f)]
            if len(layers) != 1:
                found = f"several layers with MUKEY ({', '.join(f.name for f in layers)})" if layers else "no soil map"
                raise InputError(f"{self.root.name} holds {found}. Choose the map unit polygons (map_units).")
        parts = [read_layer(self._source(file), "soil map") for file in layers]
        return pd.concat([part.to_crs(parts[0].crs) for part in parts])

    def map_units(self, keys: set[str]) -> dict[str, MapUnit]:
        """By mukey, for those of `keys` that the tables hold."""
        components = self._table("component", ("mukey", "cokey", "compname", "drainagecl"), ("comppct_r",))
        horizon_values = ("hzdept_r", "hzdepb_r", "ksat_r", "wsatiated_r", "wthirdbar_r", "dbthirdbar_r")
        horizons = self._table("chorizon", ("cokey",), horizon_values, required=4).dropna(
            subset=["hzdept_r", "hzdepb_r"]
        )
        restrictions = self._table("corestrictions", ("cokey", "reskind"), ("resdept_r",), required=0).dropna()
        restrictions = restrictions.loc[[not _NOT_BARRIERS.search(kind) for kind in restrictions.reskind]]
        names = self._table("mapunit", ("mukey", "muname"), (), required=0)
        descriptions = dict(zip(names.mukey, names.muname, strict=True))
        components = components[components.mukey.isin(keys)]
        components = components.assign(described=components.cokey.isin(horizons.cokey))
        ranked = components.sort_values(["comppct_r", "described", "cokey"], ascending=[False, False, True])
        return {
            row.mukey: MapUnit(
                descriptions.get(row.mukey, ""),
                row.compname,
                row.comppct_r,
                row.drainagecl,
                _profile(horizons[horizons.cokey == row.cokey], restrictions[restrictions.cokey == row.cokey]),
            )
            for row in ranked.drop_duplicates("mukey").itertuples()
        }

    def has_table(self, table: str) -> bool:
        return bool(self._table_files(table))

    def _table_files(self, table: str) -> list[PurePosixPath]:
        pattern = rf"(.*[\W_])?({table}s?|{_FILE_STEMS[table]})\.(txt|csv|tsv)"
        return [file for file in self.files if re.fullmatch(pattern, file.name, re.IGNORECASE)]

    def _table(self, table: str, texts: tuple[str, ...], numbers: tuple[str, ...], required: int = 2) -> pd.DataFrame:
        """The columns asked for. The first `required` of them must be there, and comppct_r wherever it is asked."""
        files, parts = self._table_files(table), []
        if required and not files:
            raise InputError(
                f"{self.root.name} has no {table} table ({_FILE_STEMS[table]}.txt or {table}.csv). Choose the ZIP from "
                "Web Soil Survey's Download Soils Data tab, or a file in the folder that holds the tables."
            )
        for file in files:
            rows = self._rows(file, table).rename(columns=lambda name: str(name).lower().replace(".", "_"))
            for name in [*(*texts, *numbers)[:required], *({"comppct_r"} & set(numbers))]:
                if name not in rows:
                    raise InputError(f"{file.name} has no column {name}. Export it too. {column_hint(rows, name)}")
            part = pd.DataFrame({name: read_names(rows, name) for name in texts}, dtype=object)
            for name in numbers:
                part[name] = read_numbers(rows, name, file.name) if name in rows else np.nan
            parts.append(part)
        return pd.concat(parts).drop_duplicates() if parts else pd.DataFrame(columns=[*texts, *numbers])

    def _rows(self, file: PurePosixPath, table: str) -> pd.DataFrame:
        text = self._text(file)
        if not text.strip():
            return pd.DataFrame(columns=self._column_names(file, table) or ["cokey", "mukey"])
        if "|" not in text[:2000] or re.search(r"\b(cokey|mukey)\b", text.partition("\n")[0], re.IGNORECASE):
            return parse_table(text, file.name)
        if not (names := self._column_names(file, table)):
            raise InputError(f"{file.name} has no headings, and {_COLUMN_LIST}, which lists them, is missing. Add it.")
        rows = _piped(text)
        for number, cells in enumerate(rows, 1):
            if len(cells) != len(names):
                raise InputError(
                    f"{file.name}, row {number} has {len(cells)} values, but {_COLUMN_LIST} lists {len(names)}. "
                    "Download the survey again."
                )
        return pd.DataFrame(rows, columns=names, index=range(1, len(rows) + 1), dtype=object)

    def _column_names(self, file: PurePosixPath, table: str) -> list[str]:
        lists = [other for other in self.files if other.parent == file.parent and other.name.lower() == _COLUMN_LIST]
        rows = [row for row in _piped(self._text(lists[0])) if row[0] == table] if lists else []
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
        return FeatureFile(self.root, file.stem) if self.zipped else FeatureFile(self.root / file, shape="Polygon")

    def _is_map(self, file: PurePosixPath) -> bool:
        """An earlier result in the same folder has MUKEY too, but is not the map."""
        try:
            rows = self._source(file).read()
            return bool(find_column(rows, "mukey")) and not find_column(rows, "barrier_basis")
        except InputError:
            return False


def _piped(text: str) -> list[list[str]]:
    return [cells for cells in csv.reader(io.StringIO(text), delimiter="|") if cells]


def _profile(horizons: pd.DataFrame, restrictions: pd.DataFrame) -> Profile:
    """SSURGO has depths in cm, K in µm/s, and water in percent of the volume."""
    top, bottom, k, saturated, third_bar, density = horizons.sort_values("hzdept_r").iloc[:, 1:].to_numpy(float).T
    depth, kind = min(zip(restrictions.resdept_r, restrictions.reskind, strict=True), default=(np.inf, ""))
    kind = kind or ("restriction" if np.isfinite(depth) else "")
    k = k * CONDUCTIVITY.factor("um/s")
    return Profile(top / 100, bottom / 100, k, saturated / 100, third_bar / 100, density, depth / 100, kind)
