"""A table, as the plan set and the workbook both take it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Each column has a heading, and the decimals of its numbers or None for text. A row may end early."""

    title: str
    columns: Sequence[tuple[str, int | None]]
    rows: Sequence[Sequence[str | float]]
    remark: str = ""
    totalled: bool = False  # The last row is a total.
    grouped: bool = False  # A row whose first cell is empty carries on the row above.
