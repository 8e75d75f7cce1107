"""Several layers or tables that were given for one input, as one FeatureSource."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...sources import FeatureSource
from ..paths import distinct_names, listed

if TYPE_CHECKING:
    from pandas import DataFrame, Index

    from ...arrays import Mask


@dataclass(frozen=True, eq=False)
class JoinedFeatures:
    parts: tuple[FeatureSource, ...]
    path = None

    @property
    def name(self) -> str:
        return listed(self._names())

    def read(self) -> "DataFrame":
        """In the first layer's CRS, and indexed like "3 of yard.kml". Columns are matched however spelt."""
        import pandas as pd

        tables = [part.read() for part in self.parts]
        if any(hasattr(type(rows), "geometry") for rows in tables):
            tables = self._in_one_crs(tables)
        spellings = _spellings([column for rows in tables for column in rows.columns])
        alike = []
        for name, rows in zip(self._names(), tables, strict=True):
            if rows.columns.has_duplicates:
                twice = rows.columns[rows.columns.duplicated()][0]
                raise InputError(f"{name} has two columns called {twice}. Rename one of them.")
            keys = [spellings[_key(column)] for column in rows.columns]
            columns = [key if keys.count(key) == 1 else column for key, column in zip(keys, rows.columns, strict=True)]
            alike.append(rows.set_axis(columns, axis=1).set_axis([f"{number} of {name}" for number in rows.index]))
        return pd.concat([rows for rows in alike if len(rows)] or alike[:1])

    def _names(self) -> list[str]:
        return distinct_names([part.name for part in self.parts], [part.path for part in self.parts])

    def _in_one_crs(self, tables: list["DataFrame"]) -> list["DataFrame"]:
        from ..tables.in_memory import RowsInMemory
        from .shapes import in_crs, read_layer, with_z_unit

        names = self._names()
        sources = map(RowsInMemory, names, tables, [part.path for part in self.parts])
        layers = [with_z_unit(read_layer(source, "layer", allow_empty=True)) for source in sources]
        crs: Any = next((rows.crs for rows in layers if len(rows)), None)
        return [in_crs(rows, crs, name) if len(rows) else rows for name, rows in zip(names, layers, strict=True)]


def rows_by_file(index: "Index") -> list["Mask"]:
    """For each file that was joined, which rows are its. What a file's values show of their unit holds for it alone."""
    files = index.astype(str).str.partition(" of ").get_level_values(2) if len(index) else index
    return [files == file for file in files.unique()]


def _key(column: Any) -> str:
    return re.sub(r"[\s_-]+", "_", str(column).strip().casefold())


def _spellings(columns: list[Any]) -> dict[str, Any]:
    """The first spelling of each name. One that a shapefile cut to ten letters takes the whole name."""
    first = {_key(column): column for column in reversed(columns)}
    for key in [key for key in first if len(key) == 10 and not key.endswith("_m")]:
        # A longer name that only adds a unit is another column.
        if len(whole := [other for other in first if re.fullmatch(re.escape(key) + "[a-z][a-z_]*", other)]) == 1:
            first[key] = first[whole[0]]
    return first
