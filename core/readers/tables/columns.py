"""Finding a column by its name or its term, and reading it. `headings` has the rule, and `terms` the names."""

import difflib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import InputError
from ...units import Quantity
from ..remarks import remark
from .headings import (
    BRACKETED,
    SHAPEFILE_NAME_LENGTH,
    Heading,
    Nearness,
    column_key,
    headings_of,
    letters_of,
    resembles,
    unit_in_words,
    words_of,
)
from .numbers import column_numbers, is_blank, tidy
from .terms import TradeTerm

_ROUNDING = 0.02  # Two columns agree within this much of the metric unit, or this share of a smaller value.


@dataclass(frozen=True, eq=False)
class Measured:
    """A term's value for each row, in the metric unit and NaN where there is none."""

    values: Floats
    columns: list[str]  # The one that gave each row its value.
    bare: Mask  # Where neither the heading nor the cell names a unit.
    found: bool  # Whether the table has a column for the term at all.

    def __bool__(self) -> bool:
        return self.found


def find_column(rows: pd.DataFrame, *names: str | TradeTerm, chosen: str = "") -> str | None:
    """The column that the user chose, or else the first of `names` that is there.

    Letter case, gaps between words, a unit in brackets and a shapefile's ten-letter limit make no difference.
    A term is also found by its synonyms, before a unit, and behind the prefix of a join.
    """
    for name in (chosen,) if chosen else names:
        if isinstance(name, str):
            if column := _named(rows, name, bool(chosen)):
                return column
        elif headings := term_headings(rows, name):
            filled = (heading for heading in headings if has_values(rows[heading.column]))
            return next(filled, headings[0]).column
    if chosen:
        raise InputError(f"There is no column {chosen}. {column_hint(rows, chosen)}")
    return None


def _named(rows: pd.DataFrame, name: str, chosen: bool) -> str | None:
    key = column_key(name)
    found = [column for column in rows.columns if column_key(str(column)) == key]
    exact = [column for column in found if column == name]
    if len(found) > 1 and not (len(exact) == 1 and (chosen or len(set(found)) == len(found) == _cases(found))):
        raise InputError(f"The columns {' and '.join(map(repr, found))} could both be {name}. Rename one of them.")
    cut = [column for column in rows.columns if column_key(str(column)) == key[:SHAPEFILE_NAME_LENGTH]]
    run_together = [column for column in rows.columns if letters_of(column_key(str(column))) == letters_of(key) != ""]
    return next(iter(exact or found or cut or run_together), None)


def term_headings(rows: pd.DataFrame, term: TradeTerm) -> list[Heading]:
    """Every column that holds the term, the nearest first. A synonym full of words means something else."""
    columns = [column for column in rows.columns if isinstance(column, str)]
    headings = headings_of(columns, term)
    for heading in headings:
        if columns.count(heading.column) > 1:
            raise InputError(f"Two columns are called {heading.column}, and could both be {term.name}. Rename one.")
    if any(heading.column == term.name for heading in headings):  # Then d is not D.
        headings = [each for each in headings if each.column == term.name or each.column.lower() != term.name.lower()]
    return [
        heading
        for heading in headings
        if heading.nearness < Nearness.SYNONYM or not term.quantity or not _only_words(rows[heading.column])
    ]


def read_measure(
    rows: pd.DataFrame,
    term: TradeTerm,
    layer: str,
    unit: str = "",
    quantity: Quantity | None = None,
    *,
    name_near: bool = True,
) -> Measured:
    """A term's values from all the columns that hold it, each in its own unit. A bare number is in `unit`.

    With `name_near`, where a row is left without a value, columns that may have been meant are named in a remark.
    `quantity` takes the place of the term's own.
    """
    term = replace(term, quantity=quantity or term.quantity)
    try:
        headings = term_headings(rows, term)
    except InputError as error:
        raise InputError(f"{layer}: {error}") from None
    values = np.full(len(rows), np.nan)
    bare = np.zeros(len(rows), dtype=bool)
    source = np.zeros(len(rows), dtype=int)
    for number, heading in enumerate(headings):
        taken = np.isfinite(values)
        rivals = [earlier.nearness == heading.nearness or heading.nearness < Nearness.SYNONYM for earlier in headings]
        contested = taken & np.array(rivals)[source]
        wanted = ~taken | contested
        own = np.full(len(rows), np.nan)
        own[wanted] = _heading_numbers(rows[wanted], heading, term, layer, unit)
        for at in np.flatnonzero(contested & differ(values, own))[:1]:
            raise InputError(
                f"{layer}, {row_word(rows)} {rows.index[at]}: the columns {headings[source[at]].column} and "
                f"{heading.column} could both be {term.name}, and differ. Keep only one of them."
            )
        new = ~taken & ~np.isnan(own)
        values[new] = own[new]
        source[new] = number
        if not heading.units:
            bare |= new & np.isfinite(column_numbers(rows[heading.column])[0])
        if heading.nearness is Nearness.JOINED and new.any():
            remark(f"{layer}: the column {heading.column} is read as {term.name}.")
    if name_near and np.isnan(values).any() and (text := passed_over(rows[np.isnan(values)], term)):
        remark(f"{layer}: {text}")
    names = [heading.column for heading in headings] or [term.name]
    return Measured(values, [names[number] for number in source], bare, bool(headings))


def _heading_numbers(rows: pd.DataFrame, heading: Heading, term: TradeTerm, layer: str, unit: str) -> Floats:
    if letters_of(heading.column) in term.spellings:  # Its brackets may hold a part of the name.
        return _cell_numbers(rows, heading.column, layer, term.quantity, unit)
    if not heading.units:
        return read_numbers(rows, heading.column, layer, term.quantity, unit)
    values = _cell_numbers(rows, heading.column, layer, term.quantity, heading.unit)
    if term.usual:
        low, high = term.usual
        for other_unit in heading.units[1:]:
            other = _cell_numbers(rows, heading.column, layer, term.quantity, other_unit)
            values = np.where((other >= low) & (other <= high), other, values)
    return values


def differ(one: Floats, other: Floats) -> Mask:
    """Where both have a value, and more than rounding parts them."""
    with np.errstate(invalid="ignore"):
        return np.abs(one - other) > _ROUNDING * np.minimum(1.0, np.abs(one))


def passed_over(rows: pd.DataFrame, term: TradeTerm) -> str:
    """A sentence on the columns with numbers in them that are named much like the term, but are not it; or ""."""
    used = {heading.column for heading in term_headings(rows, term)}
    near = [
        name
        for name, cells in rows.items()
        if isinstance(name, str)
        and name not in used
        and resembles(name, term)
        and has_values(cells)
        and not _only_words(cells)
    ]
    if not near:
        return ""
    ending = ", with its unit" if term.quantity else ""
    if len(near) == 1:
        return f"the column {near[0]} was passed over. If it holds {term.name}, call it so{ending}."
    return f"the columns {', '.join(near[:5])} were passed over. If one holds {term.name}, call it so{ending}."


def has_values(cells: pd.Series) -> bool:
    return not all(map(is_blank, cells))


def _only_words(cells: pd.Series) -> bool:
    return has_values(cells) and not any(tidy(cell).lstrip("+-.,$€£ ")[:1].isdigit() for cell in cells)


def column_hint(rows: pd.DataFrame, wanted: str | TradeTerm) -> str:
    """For a message about a missing column: what is there instead, and which of that may be meant."""
    term = TradeTerm(wanted) if isinstance(wanted, str) else wanted
    names = [str(column) for column in rows.columns if column != "geometry"]
    close = difflib.get_close_matches(term.name.lower(), [name.lower() for name in names], n=1, cutoff=0.75)
    likely = [name for name in names if name.lower() in close] + [name for name in names if resembles(name, term)]
    return column_list(rows) + (f" Is it {likely[0]}?" if likely else "")


def column_list(rows: pd.DataFrame) -> str:
    """In place of a hint, where a column of a like name is likely to mean something else."""
    names = [str(column) for column in rows.columns if column != "geometry"]
    if not names:
        return "It has no columns."
    return f"The columns are {', '.join(names[:30])}{' and more' if len(names) > 30 else ''}."


def header_unit(column: str, quantity: Quantity) -> str:
    """The unit in a heading such as "K (cm/h)" or "K_cm_h", or ""."""
    match = BRACKETED.fullmatch(str(column))
    if not match:
        words = words_of(str(column))
        return next(filter(None, (unit_in_words(words[at:], quantity) for at in range(1, len(words)))), "")
    if match[2].strip() in ("", "-"):
        return ""
    if not (unit := match[2] if quantity.knows(match[2]) else unit_in_words(words_of(match[2]), quantity)):
        raise InputError(
            f"The column {column!r} names a unit that is not known. Use one of {', '.join(quantity.factors)}."
        )
    return unit


def read_numbers(
    rows: pd.DataFrame, column: str, layer: str, quantity: Quantity | None = None, unit: str = ""
) -> Floats:
    """A column in the metric unit, NaN where blank. The first cell that is not a number stops the run."""
    return _cell_numbers(rows, column, layer, quantity, (header_unit(column, quantity) if quantity else "") or unit)


def _cell_numbers(rows: pd.DataFrame, column: str, layer: str, quantity: Quantity | None, unit: str) -> Floats:
    values, faults = column_numbers(rows[column], quantity, unit)
    for number, fault in zip(rows.index, faults, strict=True):
        if fault:
            raise InputError(f"{layer}, {row_word(rows)} {number}: {fault}. Correct it.")
    return values


def read_names(rows: pd.DataFrame, *names: str | TradeTerm, chosen: str = "") -> list[str]:
    """A column as text, or empty names where there is none."""
    column = find_column(rows, *names, chosen=chosen)
    cells = [""] * len(rows) if column is None else rows[column].tolist()
    return [tidy(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in cells]


def row_word(rows: pd.DataFrame) -> str:
    return "feature" if hasattr(type(rows), "geometry") else "row"


def _cases(names: list[str]) -> int:
    """How many of the names differ from the first in letter case alone, as D and d do."""
    return sum(name.lower() == names[0].lower() for name in names)
