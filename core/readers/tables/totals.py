"""Rows of totals and averages, which a spreadsheet has under its table."""

import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from ...arrays import Floats
from ..remarks import remark
from .numbers import column_numbers, tidy

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|totaal|somme|suma|totale)", re.IGNORECASE)
_STATISTICS: dict[str, Callable[[Floats], float]] = {
    **dict.fromkeys(("average", "avg", "mean", "mittelwert", "gemiddelde", "moyenne"), np.nanmean),
    **dict.fromkeys(("min", "minimum"), np.nanmin),
    **dict.fromkeys(("max", "maximum"), np.nanmax),
    "median": np.nanmedian,
}
_LAST_ROWS = 5
_Rows = TypeVar("_Rows", bound=pd.DataFrame)


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.strip(" :.")))


def without_totals(rows: _Rows, name: str) -> _Rows:
    """A row called Average may be a soil like any other, so it goes only if it is the average of the rows above."""
    tail = rows.iloc[max(2, len(rows) - _LAST_ROWS) :]
    labels = [next((cell for cell in cells if isinstance(cell, str) and tidy(cell)), "") for cells in tail.to_numpy()]
    count = 0
    for label in reversed(labels):
        if not (is_total(label) or _word(label) in _STATISTICS):
            break
        count += 1
    if not count:
        return rows
    labels = labels[-count:]
    body = rows.iloc[:-count]
    if not (any(map(is_total, labels)) or _sums_up(rows.iloc[-1], body, _word(labels[-1]))):
        return rows
    for number, label in zip(rows.index[-count:], labels, strict=True):
        remark(f"{name}, row {number} ({label}) sums up the rows above it, and was passed over.")
    return body


def _word(label: str) -> str:
    return label.strip(" :.").lower()


def _sums_up(row: pd.Series, body: pd.DataFrame, statistic: str) -> bool:
    agree = []
    for given, (_, cells) in zip(column_numbers(row.astype(object))[0], body.items(), strict=True):
        if np.isfinite(given) and np.isfinite(values := column_numbers(cells)[0]).any():
            agree.append(np.isclose(given, _STATISTICS[statistic](values), rtol=0.02))
    return bool(agree) and all(agree)
