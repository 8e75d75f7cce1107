"""Plain tables as spreadsheets save them: any delimiter, title rows, blank rows, decimal commas, and xlsx."""

import csv
import io
import re
import zipfile
import zlib
from collections import Counter
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...site.limits import MAX_FEATURES, refuse_beyond
from ...units import CONDUCTIVITY, DIAMETER, DURATION, LENGTH, PERCENT, RATE
from .numbers import decimal_mark, is_blank, parse_number, tidy
from .text import read_text
from .totals import without_totals

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")

_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 200
_QUANTITIES = (LENGTH, DIAMETER, RATE, CONDUCTIVITY, DURATION, PERCENT)
_CODE = re.compile(r"0\d+|\d{16,}")  # Such as 007: a name, which a number would spoil.
_PLAIN_COLUMN = re.compile(r"[-+.\d\neE]*")

Row = tuple[int, list[Any]]


def read_table(path: Path, sheet: str = "") -> pd.DataFrame:
    """Indexed by the row numbers that a spreadsheet shows. Columns that hold only numbers are numeric."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _table(_sheet_rows(path, sheet), path.name, "")
    return parse_table(read_text(path), path.name)


def parse_table(text: str, name: str) -> pd.DataFrame:
    """Delimited text. Without a heading, the columns are called field_1, field_2 and so on."""
    refuse_beyond(MAX_FEATURES, text.count("\n"), f"{name} has {{}} rows", "Keep only the rows that you need.")
    if declared := re.match(r'"?sep=(.)"?.*\n', text, re.IGNORECASE):
        text = "\n" + text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    try:
        rows = _split(text, delimiter)
    except csv.Error as error:
        raise InputError(f"{name} is not a table that can be read ({error}). Save it again as CSV.") from None
    for number, cells in rows[-1:]:
        if "\n" in cells[-1] and text.count('"') % 2:
            raise InputError(f"{name}, row {number}: a quotation mark is never closed. Remove it or close it.")
    return _table(rows, name, {",": ".", ";": ","}.get(delimiter, ""))


def _split(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return [(number, cells) for number, cells in enumerate(reader, 1) if "".join(cells).strip()]


def _delimiter(text: str) -> str:
    """The one that cuts the most rows into the same number of cells. A comma loses a tie: it may be a decimal mark."""
    lines = text[:500_000].split("\n")[: 3 * _SAMPLE_ROWS]
    sample = "\n".join([line for line in lines if not line.startswith("#")] or lines)
    agreeing = {}
    for delimiter in _DELIMITERS + " ":
        try:
            widths = Counter(len(cells) for _, cells in _split(sample, delimiter))
        except csv.Error:
            widths = Counter()
        agreeing[delimiter] = (widths.total() - widths[1], max((n for w, n in widths.items() if w > 1), default=0))
    best = max(_DELIMITERS, key=lambda delimiter: agreeing[delimiter][1])
    for delimiter in _DELIMITERS:  # Where short rows spoil the agreement, one that is in every row still wins.
        if agreeing[delimiter][0] >= agreeing[best][0] > 0 and 2 * agreeing[delimiter][1] >= agreeing[best][1]:
            best = delimiter
            break
    return " " if agreeing[" "][1] > 2 * agreeing[best][0] and re.search(r"\d +[-+.\d]", sample) else best


def _sheet_rows(path: Path, sheet: str) -> list[Row]:
    """The named sheet, or else the first visible one that holds a table."""
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{path.name} needs the Python package openpyxl. Install it, or save the sheet as CSV."
        ) from None

    try:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            if sheet and sheet not in book.sheetnames:
                raise InputError(f"{path.name} has no sheet {sheet}. Its sheets are {', '.join(book.sheetnames)}.")
            for page in [book[sheet]] if sheet else [page for page in book.worksheets if page.sheet_state == "visible"]:
                page.reset_dimensions()  # Some programs record a wrong size.
                rows = [(number, [_shown(cell) for cell in cells]) for number, cells in enumerate(page.iter_rows(), 1)]
                rows = [(number, cells) for number, cells in rows if _filled(cells)]
                if sheet or (len(rows) > 1 and max(_filled(cells) for _, cells in rows) > 1):
                    return rows
    except (
        OSError,
        KeyError,
        ValueError,
        TypeError,
        SyntaxError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path.name} cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from None
    return []


def _shown(cell: Any) -> Any:
    return "" if cell.value is None else cell.value


def _filled(cells: list[Any]) -> int:
    return sum(cell != "" and not (isinstance(cell, str) and cell.isspace()) for cell in cells)


def _is_number(cell: Any) -> bool:
    try:
        number, unit = parse_number(cell, "," if "," in str(cell) else ".")
    except ValueError:
        return False
    return not (unit or np.isnan(number))


def _table(rows: list[Row], name: str, usual_mark: str) -> pd.DataFrame:
    if not rows:
        raise InputError(f"{name} is empty. It needs a row of column names and a row of values.")
    rows = rows[_below_site_data(rows[: 3 * _SAMPLE_ROWS]) :]
    start, has_heading = _start(rows[:_SAMPLE_ROWS])
    heading = [tidy(cell) for cell in rows[start][1]] if has_heading else [""] * len(rows[start][1])
    body = [row for row in rows[start + has_heading :] if row[1] != rows[start][1] or not has_heading]
    if heading[0] in ("#", "@") and body and len(body[0][1]) < len(heading):
        heading = heading[1:]
    width = len(heading)
    if width > 1:  # A remark between or under the rows.
        body = [
            row for row in body if not (str(row[1][0]).startswith(("# ", "```", "end data")) and _filled(row[1]) == 1)
        ]
    if body and heading[0] and all((len(row[1]), row[1][0]) == (width + 1, str(n)) for n, row in enumerate(body, 1)):
        heading = ["", *heading]  # R numbers its rows in a column that has no heading.
        width = width + 1
    if has_heading and body and (units := _units_row(body[0][1][:width], body[1:2])):
        heading = [f"{n} ({unit})" if n and unit else n for n, unit in zip_longest(heading, units, fillvalue="")]
        body = body[1:]
    for number, cells in body:
        if len(cells) > width and _filled(cells[width:]):
            raise InputError(
                f"{name}, row {number} has {len(cells)} cells, but there are {width} columns. "
                "Name every column, and put quotes round text and numbers that hold a comma."
            )
    columns = list(zip(*((cells + [""] * width)[:width] for _, cells in body), strict=True)) or [()] * width
    mark = decimal_mark(cell for cells in columns for cell in cells[:_SAMPLE_ROWS]) or usual_mark
    kept = [at for at in range(width) if heading[at] or any(cell != "" for cell in columns[at])]
    table = pd.DataFrame({at: _typed(columns[at], mark) for at in kept})
    table.columns = [heading[at] or f"field_{at + 1}" for at in kept]
    table.index = [number for number, _ in body]
    return without_totals(table, name)


def _below_site_data(rows: list[Row]) -> int:
    """Where the real table starts, if a block about the station or the farm stands above it; otherwise 0.

    That is at a row of names whose rows of values are unlike any above it.
    """
    kinds = ["".join(map(_kind, cells)).rstrip() for _, cells in rows]
    named = [len(kind.replace(" ", "")) > 1 and set(kind) <= set("w ") for kind in kinds]
    for first in range(len(rows) - 1, 1, -1):
        if named[first] or not named[first - 1] or len(kinds[first].strip()) < 2:
            continue
        at = first - 1
        at -= at > 0 and named[at - 1] and bool(_units_row(rows[at][1], rows[first : first + 1]))
        above = kinds[:at]
        below = kinds[first:]
        width = len(kinds[at])
        values = [kind for kind, is_names in zip(above, named, strict=False) if not is_names and len(kind) > 1]
        if not values or sum(len(kind) <= width for kind in below) < 0.9 * len(below):
            continue
        names = {tidy(cell).casefold() for cell in rows[at][1]} - {""}
        earlier = [{tidy(cell).casefold() for cell in rows[row][1]} for row in range(at) if named[row]]
        if any(len(names & other) >= min(2, len(names) - 1) for other in earlier) and width <= max(map(len, above)):
            continue  # The heading again, though not quite the same.
        apart = rows[at][0] > rows[at - 1][0] + 1
        alike = bool(set(values) & set(below))
        if width > max(map(len, above)) or (len(below) >= len(values) and (not alike or (apart and len(values) == 1))):
            return at
    return 0


def _kind(cell: Any) -> str:
    """n for a number, d for what starts with a digit, such as a date; w for words, and a space for nothing."""
    if is_blank(cell):
        return " "
    return "n" if _is_number(cell) else "d" if tidy(cell)[0].isdigit() else "w"


def _start(rows: list[Row]) -> tuple[int, bool]:
    """Where the table starts, below any titles, and whether that row holds the column names."""
    counts = [_filled(cells) for _, cells in rows]
    usual = sorted(counts)[len(counts) // 2]
    wide = [at for at, count in enumerate(counts) if count > usual / 2 and count >= min(2, max(counts))]
    words = [at for at in wide if not any(map(_is_number, rows[at][1]))]
    data = next((at for at in wide if at not in words and counts[at] >= usual), len(rows))
    above = [at for at in words if at < data]
    if above:
        # Where every row of values starts with a number or a date, a row of words is not one of them.
        keyed = data < len(rows) and all(_kind(cells[0]) in "nd" for _, cells in rows[data : data + 20])
        if keyed:
            above = [at for at in above if _is_names(rows[at][1], rows[data : data + 1])][-1:] + above
            if counts[above[0]] == max(counts[at] for at in above):
                return above[0], True
        return max(above, key=lambda at: (counts[at], -at)), True
    cells = [cell for cell in rows[wide[0]][1] if tidy(cell)]
    return wide[0], 2 * sum(map(_is_number, cells)) < len(cells)


def _is_names(cells: list[Any], following: list[Row]) -> bool:
    return all(_kind(cell) == "w" for cell in cells if tidy(cell)) and not (
        _units_row(cells, following) or any(tidy(cell).startswith(("(", "[")) for cell in cells)
    )


def _units_row(cells: list[Any], following: list[Row]) -> list[str]:
    """The cells of a row of units under the heading: it has no number, and a unit above one or only dashes."""
    units = ["" if is_blank(cell) else tidy(cell).strip("()[]") for cell in cells]
    below = following[0][1] if following else []
    over_numbers = [unit for unit, cell in zip(units, below, strict=False) if unit and _is_number(cell)]
    known = any(quantity.knows(unit) for unit in over_numbers for quantity in _QUANTITIES)
    return units if not any(units) or (known and not any(map(_is_number, cells))) else []


def _typed(cells: tuple[Any, ...], mark: str) -> pd.Series:
    numbers = _all_numbers(cells, mark)
    if numbers is None:
        return pd.Series([tidy(cell) or None if isinstance(cell, str) else cell for cell in cells], dtype=object)
    whole = np.isfinite(numbers).all() and (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
    return pd.Series(numbers.astype(np.int64) if whole and len(numbers) else numbers)


def _all_numbers(cells: tuple[Any, ...], mark: str) -> Any:
    if any(isinstance(cell, str) and _CODE.fullmatch(cell) for cell in cells):
        return None
    try:
        if mark != "," and _PLAIN_COLUMN.fullmatch("\n".join(map(str, cells))):  # The quick way, for large surveys.
            return np.array([np.nan if cell == "" else float(cell) for cell in cells])
        parsed = [parse_number(cell, decimal) for decimal in [decimal_mark(cells) or mark] for cell in cells]
    except ValueError:
        return None
    if any(unit for _, unit in parsed) or (all(map(is_blank, cells)) and any(map(tidy, cells))):
        return None
    return np.array([number for number, _ in parsed])
