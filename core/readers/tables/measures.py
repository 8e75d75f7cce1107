"""A column of measurements over time: its name, its unit, and the codes that stand for a missing value."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...units import Quantity
from ...water.weather.series import Days
from .columns import header_unit, read_numbers
from .headings import Nearness, headings_of
from .numbers import tidy
from .terms import TradeTerm

_PER_DAY = re.compile(r"(?:\s*/\s*|[_ ](?:per[_ ])?)(?:d|day)(?:\^?-1)?(?=[)\]]?$)", re.IGNORECASE)
_MISSING_WORDS = re.compile(r"m|mm|missing|nd|no ?data|\*+|-{3,}|x+|\?", re.IGNORECASE)
_MISSING_NUMBERS = re.compile(r"-?(99+(\.9+)?|888+(\.8+)?|3276[78]|6999|7999)|-9\.99+")
_DATES_NAMED = 5


@dataclass(frozen=True)
class Measure:
    """What a column may hold. `limits` are in the metric unit, and `setting` is the one that gives its unit."""

    quantity: Quantity
    limits: tuple[float, float]
    setting: str
    highest_usual: float = np.inf  # Above this, a number such as 999.9 is a code.

    def columns(self, rows: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
        """Those that have one of the names, with or without a unit after it, in the order of the names."""
        plain = {column: _PER_DAY.sub("", tidy(column)).lstrip("#@ ") for column in rows.columns}
        headings = [
            each for name in names for each in headings_of(list(plain.values()), TradeTerm(name, self.quantity))
        ]
        headings = [each for each in headings if each.nearness < Nearness.JOINED] or headings
        found = [column for each in headings for column, heading in plain.items() if heading == each.column]
        for column in found:
            if list(rows.columns).count(column) > 1:
                raise InputError(f"Two columns are called {column}. Rename one of them.")
        return list(dict.fromkeys(found))

    def stated_unit(self, column: str) -> str:
        return header_unit(_PER_DAY.sub("", tidy(column)), self.quantity)

    def read(self, rows: pd.DataFrame, column: str, layer: str, unit: str) -> Floats:
        """In the metric unit. A unit in the column's name must agree with `unit`, which may be auto."""
        stated = self.stated_unit(column)
        quantity = self.quantity
        if stated and unit != "auto" and quantity.factor(stated) != quantity.factor(unit):
            raise InputError(f"The column {column!r} is in {stated}, but {self.setting} is {unit}. Change one of them.")
        unit = stated or unit.replace("auto", "")
        bare = re.sub(r"\s*[(\[].*", "", str(column)) or "value"
        values = read_numbers(without_missing(rows[column]).to_frame(bare), bare, layer, quantity, unit)
        low, high = self.limits
        for at in np.flatnonzero((values < low) | (values > min(high, self.highest_usual))):
            if is_missing_code(values[at] / quantity.factor(unit)):
                values[at] = np.nan
            elif not low <= values[at] <= high:
                raise InputError(
                    f"{layer}, row {rows.index[at]}: {column} is {values[at]:g} {quantity.metric}, but must be from "
                    f"{low:g} to {high:g}. Correct it, check {self.setting}, or leave the cell empty if it is missing."
                )
        return values


def without_missing(column: pd.Series) -> pd.Series:
    """With the words and signs that the weather services write for a missing value emptied."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.astype(object).mask(np.array([bool(_MISSING_WORDS.fullmatch(tidy(cell))) for cell in column], bool))


def is_missing_code(number: float) -> bool:
    return bool(_MISSING_NUMBERS.fullmatch(f"{number:.7g}"))


@contextmanager
def named(layer: str) -> Iterator[None]:
    """With two files in a run, every message must say which it means."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(layer) else f"{layer}: {error}") from None


def refuse_repeats(rows: pd.DataFrame, keys: np.ndarray, layer: str, cure: str) -> None:
    for at in np.flatnonzero(pd.Series(keys).duplicated())[:1]:
        earlier = rows.index[np.argmax(keys == keys[at])]
        raise InputError(f"{layer} has {keys[at]} twice, in rows {earlier} and {rows.index[at]}. {cure}")


def listed_days(dates: Days, which: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(which, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{dates[start]}" + (f" to {dates[end - 1]}" if end - start > 1 else "") for start, end in edges]
    more = f" and {len(runs) - _DATES_NAMED} more" if len(runs) > _DATES_NAMED else ""
    return ", ".join(runs[:_DATES_NAMED]) + more
