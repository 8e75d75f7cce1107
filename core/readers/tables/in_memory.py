"""Rows that are already in memory, as a FeatureSource."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class RowsInMemory:
    name: str
    rows: "DataFrame"
    path = None

    def read(self) -> "DataFrame":
        return self.rows
