"""Rows that are already in memory, as a FeatureSource."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class RowsInMemory:
    name: str
    rows: "DataFrame"
    path: Path | None = None

    def read(self) -> "DataFrame":
        return self.rows
