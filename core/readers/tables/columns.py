"""Finding a column by its name, however that was typed or cut off."""

import difflib
import re
import unicodedata

import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...units import Quantity
from .numbers import column_numbers, is_blank, tidy

_SHAPEFILE_NAME_LENGTH = 10
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*")


def find_column(rows: pd.DataFrame, *names: str, chosen: str = "") -> str | None:
    """The column that the user chose, or else the first of `names` that is there.

    Letter case, spaces for underscores, a unit in brackets and a shapefile's ten-letter limit make no difference.
    """
    for name in (chosen,) if chosen else names:
        found = [column for column in rows.columns if column_key(str(column)) == column_key(name)]
        exact = [column for column in found if column == name]
        if len(found) > 1 and not (len(exact) == 1 and (chosen or len(set(found)) == len(found) == _cases(found))):
            raise InputError(f"The columns {' and '.join(map(repr, found))} could both be {name}. Rename one of them.")
        cut = column_key(name)[:_SHAPEFILE_NAME_LENGTH]
        if found := exact or found or [column for column in rows.columns if column_key(str(column)) == cut]:
            return found[0]
    if chosen:
        raise InputError(f"There is no column {chosen}. {column_hint(rows, chosen)}")
    return None


def value_column(rows: pd.DataFrame, *names: str, chosen: str = "") -> str | None:
    """Like `find_column`, for a measure: where several of the names hold values, none is taken in silence."""
    if chosen:
        return find_column(rows, chosen=chosen)
    found = list(dict.fromkeys(filter(None, (find_column(rows, name) for name in names))))
    filled = [column for column in found if not all(map(is_blank, rows[column]))]
    if not all(rows[column].equals(rows[filled[0]]) for column in filled):
        raise InputError(f"The columns {' and '.join(filled)} could both be {names[0]}. Keep only one of them.")
    return next(iter(filled or found), None)


def column_hint(rows: pd.DataFrame, wanted: str) -> str:
    """For a message about a missing column: what is there instead, and which of that may be meant."""
    names = [str(column) for column in rows.columns if column != "geometry"]
    close = difflib.get_close_matches(wanted.lower(), {name.lower(): name for name in names}, n=1, cutoff=0.75)
    return column_list(rows) + next((f" Is it {name}?" for name in names if name.lower() in close), "")


def column_list(rows: pd.DataFrame) -> str:
    """In place of a hint, where a column of a like name is likely to mean something else."""
    names = [str(column) for column in rows.columns if column != "geometry"]
    if not names:
        return "It has no columns."
    return f"The columns are {', '.join(names[:30])}{' and more' if len(names) > 30 else ''}."


def header_unit(column: str, quantity: Quantity) -> str:
    """The unit in a heading such as "K (cm/h)" or "K_cm_h", or ""."""
    match = _BRACKETED.fullmatch(str(column))
    if not match:
        stems = (str(column)[: gap.start()] for gap in re.finditer(r"(?<=\w)[\s_]", str(column)))
        return next(filter(None, (ending_unit(str(column), stem, quantity) for stem in stems)), "")
    if match[2].strip() in ("", "-"):
        return ""
    if not quantity.knows(match[2]):
        raise InputError(
            f"The column {column!r} names a unit that is not known. Use one of {', '.join(quantity.factors)}."
        )
    return match[2]


def ending_unit(column: str, stem: str, quantity: Quantity) -> str:
    """The unit, if the name is `stem` and then a unit; otherwise "". For cm/h, a name may have cm_h or cmh."""
    if not column_key(column).startswith(f"{column_key(stem)}_"):
        return ""
    ending = re.sub("_per_|_", "/", column_key(column)[len(column_key(stem)) + 1 :])
    spellings = (ending, *(f"{ending[:at]}/{ending[at:]}" for at in (1, 2, 3)))
    return next((unit for unit in spellings if unit and quantity.knows(unit)), "")


def read_numbers(
    rows: pd.DataFrame, column: str, layer: str, quantity: Quantity | None = None, unit: str = ""
) -> Floats:
    """A column in the metric unit, NaN where blank. The first cell that is not a number stops the run."""
    values, faults = column_numbers(rows[column], quantity, (header_unit(column, quantity) if quantity else "") or unit)
    for number, fault in zip(rows.index, faults, strict=True):
        if fault:
            raise InputError(f"{layer}, {row_word(rows)} {number}: {fault}. Correct it.")
    return values


def read_names(rows: pd.DataFrame, *names: str, chosen: str = "") -> list[str]:
    """A column as text, or empty names where there is none."""
    column = find_column(rows, *names, chosen=chosen)
    cells = [""] * len(rows) if column is None else rows[column].tolist()
    return [tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in cells]


def row_word(rows: pd.DataFrame) -> str:
    return "feature" if hasattr(type(rows), "geometry") else "row"


def _cases(names: list[str]) -> int:
    """How many of the names differ from the first in letter case alone, as D and d do."""
    return sum(name.lower() == names[0].lower() for name in names)


def column_key(name: str) -> str:
    """A name in small letters with underscores, without its unit in brackets or the mark of a remark before it."""
    name = unicodedata.normalize("NFKC", tidy(name)).lstrip("#@ ")
    match = _BRACKETED.fullmatch(name)
    return re.sub(r"[\s_-]+", "_", (match[1] if match else name).casefold())
