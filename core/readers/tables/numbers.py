"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...units import Quantity

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "<na>", "nat", "-", "--", "."}
_NUMBER = re.compile(r"([-+]?[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(e[-+]?\d+)? ?(.*)", re.IGNORECASE)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a decimal or a thousand.
_WRITTEN_WITH = {
    ".": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*)(?:\.\d*)?"),
    ",": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*)(?:,\d*)?"),
}
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'", "\u200b": None})


def tidy(value: Any) -> str:
    """A cell as trimmed text; empty for a null."""
    return (
        "" if np.ndim(value) == 0 and pd.isna(value) else str(value).replace("\u200b", "").replace("\xa0", " ").strip()
    )


def is_blank(value: Any) -> bool:
    return _plain(value).lower() in _BLANKS


def decimal_mark(cells: Iterable[Any]) -> str:
    """The mark that the cells show they use, or "" where they show neither or both."""
    seen = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(_plain(cell))) and not match[3].strip("%"):
            marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(match[1])]
            if len(marks) == 1:
                seen.add(marks[0])
    return seen.pop() if len(seen) == 1 else ""


def parse_number(cell: Any, mark: str = "") -> tuple[float, str]:
    """A cell's number, NaN if it is blank, and the unit that follows it. A ValueError says what is wrong."""
    text = _plain(cell)
    if text.lower() in _BLANKS:
        return math.nan, ""
    if text.lower() in ("inf", "infinity", "infinite", "∞"):
        return math.inf, ""
    if not (match := _NUMBER.fullmatch(text)):
        raise ValueError("which is not a number")
    digits = match[1]
    if not isinstance(cell, str):
        mark = "."
    elif not _EITHER.fullmatch(digits):
        mark = next((mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(digits)), "")
        if not mark:
            raise ValueError("which is not a number")
    elif "," in digits and not mark:
        raise ValueError(f"which could be {digits.replace(',', '.')} or {digits.replace(',', '')}")
    elif "." in digits and mark == ",":
        raise ValueError(f"which among decimal commas could be {digits.replace('.', ',')} or {digits.replace('.', '')}")
    mark = mark or "."
    return float(re.sub(rf"[^-+\d{mark}]", "", digits).replace(",", ".") + (match[2] or "")), match[3]


def column_numbers(column: pd.Series, quantity: Quantity | None = None, unit: str = "") -> tuple[Floats, list[str]]:
    """A column's values in the metric unit, NaN where blank or bad, and for each row what is wrong with it or "".

    A bare number is in `unit`, by default the metric one. A cell may name another, as in "4 ft".
    """
    factor = quantity.factor(unit) if quantity else 1.0
    faults = [""] * len(column)
    if pd.api.types.is_numeric_dtype(column):
        if column.dtype == np.float32:  # Or 1.2 would become 1.2000000477.
            column = column.astype(str)
        return column.to_numpy(dtype=float, na_value=np.nan) * factor, faults
    cells = column.tolist()
    mark = decimal_mark(cells)
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            number, own_unit = parse_number(cell, mark)
            if own_unit and not (quantity and quantity.knows(own_unit)):
                raise ValueError("which is not a number" + (" in a known unit" if quantity else ""))
            values[row] = number * (quantity.factor(own_unit) if own_unit and quantity else factor)
        except ValueError as error:
            faults[row] = f"{column.name} is {tidy(cell)!r}, {error}"
    return values, faults


def _plain(cell: Any) -> str:
    return unicodedata.normalize("NFKC", tidy(cell)).translate(_LOOKALIKES).lstrip("'")
