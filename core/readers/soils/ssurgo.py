"""SSURGO, the US soil survey: its map units and their soils, from any number of downloads."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from ...errors import InputError
from ...site.horizons import Restriction, SoilProfile
from ...units import CONDUCTIVITY
from ..layers.shapes import in_crs
from ..tables.columns import column_hint, find_column, read_names, read_numbers
from .ssurgo_files import FILE_STEMS, Download

# These stop roots, or only mark a change of texture. Whether they stop water is left to their K.
_NOT_BARRIERS = re.compile("salic|sulfuric|textural", re.IGNORECASE)
HORIZON_VALUES = ("hzdept_r", "hzdepb_r", "ksat_r", "wsatiated_r", "wthirdbar_r", "dbthirdbar_r")


@dataclass(frozen=True)
class MapUnit:
    """A map unit's dominant component. `profile` has no horizons for water, pits or built-up land."""

    description: str
    component: str
    percent: float
    drainage_class: str
    profile: SoilProfile


class SurveyTables(Protocol):
    """A download, or what was fetched."""

    def tables(self, table: str, columns: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each copy of the table with its name, holding at least those of the columns that it has."""


def soil_map(downloads: Sequence[Download], name: str, near: GeoDataFrame | None) -> GeoDataFrame:
    """Polygons with mukey and musym. Of a database, which may hold a whole state, only those `near` a layer."""
    maps = [rows for download in downloads for rows in download.soil_maps(near)]
    if not maps:
        raise InputError(f"{name} holds no soil map. Choose the map unit polygons (map_units).")
    maps = [rows for rows in maps if len(rows)] or maps[:1]
    parts = [keyed(in_crs(rows, maps[0].crs, "The soil map") if len(rows) else rows) for rows in maps]
    joined = pd.concat(parts, ignore_index=True)
    return joined[~(joined.mukey + joined.geometry.to_wkb(hex=True)).duplicated()]  # Downloads may overlap.


class SoilSurvey:
    def __init__(self, name: str, sources: Sequence[SurveyTables]) -> None:
        self.name = name
        self.sources = sources
        self.has_restrictions = False

    def map_units(self, keys: set[str]) -> dict[str, MapUnit]:
        """By mukey, for those of `keys` that the tables hold."""
        components = self._table("component", ("mukey", "cokey", "compname", "drainagecl"), ("comppct_r",), keys)
        cokeys = set(components.cokey)
        horizons = self._table("chorizon", ("cokey",), HORIZON_VALUES, cokeys, required=4)
        horizons = horizons.dropna(subset=["hzdept_r", "hzdepb_r"])
        restrictions = self._table("corestrictions", ("cokey", "reskind"), ("resdept_r", "resdepb_r"), cokeys, 0)
        restrictions = restrictions.dropna(subset="resdept_r")
        restrictions = restrictions.loc[[not _NOT_BARRIERS.search(kind) for kind in restrictions.reskind]]
        names = self._table("mapunit", ("mukey", "muname"), (), keys, required=0)
        descriptions = dict(zip(names.mukey, names.muname, strict=True))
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

    def _table(
        self, table: str, texts: tuple[str, ...], numbers: tuple[str, ...], keys: set[str], required: int = 2
    ) -> pd.DataFrame:
        """The rows whose first column is among `keys`. The first `required` columns must be there, and comppct_r."""
        parts = []
        for name, rows in (found for each in self.sources for found in each.tables(table, [*texts, *numbers])):
            rows = rows.rename(columns=lambda column: str(column).lower().replace(".", "_"))
            for column in [*(*texts, *numbers)[: required or 1], *({"comppct_r"} & set(numbers))]:
                if column not in rows and len(rows):
                    raise InputError(f"{name} has no column {column}. Export it too. {column_hint(rows, column)}")
            rows = rows[np.isin(read_names(rows, texts[0]), list(keys))]
            part = pd.DataFrame({column: read_names(rows, column) for column in texts}, dtype=object)
            for column in numbers:
                part[column] = read_numbers(rows, column, name) if find_column(rows, column) else np.nan
            parts.append(part.drop_duplicates())
        self.has_restrictions |= table == "corestrictions" and bool(parts)
        if required and not parts:
            raise InputError(
                f"{self.name} has no {table} table ({FILE_STEMS[table]}.txt or {table}.csv). Choose the ZIP from Web "
                "Soil Survey's Download Soils Data tab, a SSURGO database, or a file in the folder with the tables."
            )
        if table == "chorizon":
            self._refuse_versions(parts)
        return pd.concat(parts).drop_duplicates() if parts else pd.DataFrame(columns=[*texts, *numbers])

    def _refuse_versions(self, horizons: list[pd.DataFrame]) -> None:
        seen: dict[str, list[str]] = {}
        for part in horizons:
            for key, rows in part.groupby("cokey"):
                values = sorted(f"{top:g} {k:.4g}" for top, k in zip(rows.hzdept_r, rows.ksat_r, strict=True))
                if seen.setdefault(key, values) != values:
                    raise InputError(
                        f"{self.name} describes soil component {key} in two ways. Keep only the newest download."
                    )


def keyed(polygons: GeoDataFrame) -> GeoDataFrame:
    """Only the geometry, mukey and musym."""
    if find_column(polygons, "mukey") is None:
        raise InputError(f"The soil map has no column MUKEY to join the tables by. {column_hint(polygons, 'mukey')}")
    columns = {name: pd.Series(read_names(polygons, name), dtype=object) for name in ("mukey", "musym")}
    return GeoDataFrame(columns, geometry=polygons.geometry.to_numpy(), crs=polygons.crs)


def _profile(horizons: pd.DataFrame, restrictions: pd.DataFrame) -> SoilProfile:
    """SSURGO has depths in cm, K in µm/s, and water in percent of the volume."""
    top, bottom, k, saturated, third_bar, density = horizons.sort_values("hzdept_r").iloc[:, 1:].to_numpy(float).T
    layers = []
    for row in restrictions.itertuples():
        # Bedrock's bottom, or one with no soil described below it, is only where the surveyor stopped digging.
        ends = "lithic" not in row.reskind.lower() and (bottom[k > 0] > row.resdepb_r).any()
        layers.append(
            Restriction(row.resdept_r / 100, row.resdepb_r / 100 if ends else np.inf, row.reskind or "restriction")
        )
    k = k * CONDUCTIVITY.factor("um/s")
    return SoilProfile(top / 100, bottom / 100, k, saturated / 100, third_bar / 100, density, tuple(layers))
