"""From a user's rows to the same rows with their spacing, for the tools that write them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Floats
from ...errors import InputError
from ...readers.tables.columns import find_column
from ...settings.spacing import SpacingSettings
from ...spacing.cases import Cases
from ...spacing.columns import with_columns
from ...spacing.units import spacing_columns
from ...units import LENGTH

MOST_NAMED = 20  # Rows or remarks in a report; the file has them all.


@dataclass(frozen=True, eq=False)
class SpacedRows:
    """`cases` marks the bad rows as not to be drained. `titles` names each row for messages."""

    cases: Cases
    results: dict[str, NDArray]
    titles: list[str]

    @classmethod
    def of(
        cls, values: pd.DataFrame, cases: Cases, settings: SpacingSettings, noun: str, slope: Floats | None = None
    ) -> "SpacedRows":
        """`values` comes from `soil_values`. A bad row gets its problem as its note."""
        unread = values["problem"].to_numpy(object)
        results = spacing_columns(values, replace(cases, to_drain=cases.to_drain & (unread == "")), settings, slope)
        results["problem"] = np.where(unread == "", results["problem"], unread)
        bad = results["problem"] != ""
        results["note"] = np.where(bad, results["problem"], results["note"])
        results["method"] = np.where(bad, values["row_method"].to_numpy(object), results["method"])
        titles = [f"{noun} {row} ({name})" if name else f"{noun} {row}" for row, name in values["unit_name"].items()]
        return cls(replace(cases, to_drain=cases.to_drain & ~bad), results, titles)

    def problems(self) -> list[str]:
        problems = self.results["problem"]
        return [f"{self.titles[row]}: {problems[row]}" for row in np.flatnonzero(problems != "")]

    def refuse_if_all_bad(self, layer: str) -> None:
        if not self.titles:
            raise InputError(f"{layer} has no rows. Check its filter or selection.")
        if (problems := self.problems()) and not self.cases.to_drain.any():
            raise InputError(f"{layer} has no row that can be calculated. {' '.join(shortened(problems, 3))}")

    def gathered(self, column: str) -> list[str]:
        """Each text in `column` once, after the first good row that has it."""
        texts = pd.Series(self.results[column])[(self.results[column] != "") & (self.results["problem"] == "")]
        counts = texts.value_counts()
        return [
            f"{self.titles[row]}{f' and {counts[text] - 1} more' if counts[text] > 1 else ''}: {text}"
            for row, text in texts.drop_duplicates().items()
        ]

    def added_to(self, rows: pd.DataFrame, units: str, extra: dict[str, NDArray]) -> pd.DataFrame:
        columns = {"spacing_m": self.results["spacing_m"]}
        if units == "us":
            columns["spacing_ft"] = self.results["spacing_m"] / LENGTH.factor("ft")
        columns |= {name: self.results[name] for name in ("method", "governed_by", "equation", "note")}
        columns |= extra
        columns["flat_spacing_m"] = self.results["spacing_m"]
        # However it was spelt, the old override must not stand beside the new one.
        return with_columns(rows.drop(columns=find_column(rows, "method") or []), columns)


def shortened(lines: list[str], most: int = MOST_NAMED) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"And {len(lines) - most} more."]
