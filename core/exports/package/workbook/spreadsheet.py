"""Tables as the sheets of an .xlsx file that calculates, and prints legibly."""

import io
import math
import re
import textwrap
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape  # nosec B406: nothing is parsed

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins

from ...display.measures import one_line
from ...display.tables import Table

FIRST_ROW = 4  # Below the title, the remark and the headings.
# Widths are in characters.
NARROWEST_COLUMN = 4
WIDEST_COLUMN = 62
NARROWEST_TEXT = 26
UPRIGHT_PAGE = 112
WIDE_PAGE = 150
LARGE_PAGE = 165  # Anything wider would print on office paper at under 8 points.
_BOLD_WIDTH = 1.1
LINE_HEIGHT = 15.0  # points
_PAPER_CODES = {"metric": (9, 8), "us": (1, 3)}  # A4 and A3; letter and tabloid.
_BOLD = Font(name="Calibri", size=11, bold=True)
_RED = Font(name="Calibri", size=11, bold=True, color="C00000")
_TITLE = Font(name="Calibri", size=14, bold=True)
_HEADING_FILL = PatternFill("solid", fgColor="DDE6F0")
_EDITABLE_FILL = PatternFill("solid", fgColor="FFF6C8")
_RULED = Border(bottom=Side("thin", color="CCCCCC"))
_LEFT, _RIGHT = (Alignment(wrap_text=True, vertical="top", horizontal=side) for side in ("left", "right"))
_INDENTED = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
_FORMULA_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*)>(<f>[^<]*</f>)(?:<v\s*/>|<v></v>)?')


@dataclass(frozen=True)
class Cell:
    """With a `formula`, `value` is stored beside it for viewers that do not calculate."""

    value: float | str
    formula: str = ""
    editable: bool = False
    decimals: int | None = None  # Where they are not those of the column.
    bold: bool = False
    red: bool = False
    wide: bool = False  # It is alone in its row, and runs across all columns.


def write_spreadsheet(tables: Sequence[Table], path: Path, title: str, system: str) -> None:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "Field Drain"
    book.properties.title = title
    results = [_fill(book.create_sheet(table.title), table) for table in tables]
    for sheet in book:
        office, large = _PAPER_CODES[system]
        width = sum(column.width for column in sheet.column_dimensions.values())
        sheet.page_setup.paperSize = large if width > LARGE_PAGE else office
        sheet.oddFooter.right.text = "&A, page &P of &N"
    book.save(packed := io.BytesIO())
    _store_results(packed, results, path)


def _fill(sheet: Any, table: Table) -> dict[str, float | str]:
    """Write a table, and give the result of each formula by its cell."""
    rows = [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in table.rows]
    rows = [row + [Cell("")] * (len(table.columns) - len(row)) for row in rows]
    results = {}
    after_number = False
    calculates = any(cell.formula for row in rows for cell in row)  # Sums read better in thousands; levels do not.
    for column, (heading, decimals) in enumerate(table.columns, 1):
        aligned = _RIGHT if decimals is not None else _INDENTED if after_number else _LEFT
        after_number = decimals is not None
        cell = _put(sheet.cell(FIRST_ROW - 1, column), Cell(heading))
        cell.font = _BOLD
        cell.fill = _HEADING_FILL
        cell.alignment = aligned
        for number, row in enumerate(rows, FIRST_ROW):
            content = row[column - 1]
            cell = _put(sheet.cell(number, column), content)
            cell.alignment = aligned
            cell.border = _RULED
            if content.formula or not isinstance(content.value, str):
                places = (decimals or 0) if content.decimals is None else content.decimals
                cell.number_format = "#,##" * calculates + f"{0:.{places}f}"
            if content.formula:
                results[cell.coordinate] = content.value
            if content.editable:
                cell.fill = _EDITABLE_FILL
            if content.bold or content.red or (table.totalled and row is rows[-1]):
                cell.font = _RED if content.red else _BOLD
    _lay_out(sheet, table, rows)
    return results


def _widths(table: Table, rows: list[list[Cell]]) -> list[float]:
    """Enough for every number, which cannot wrap. Long text wraps, the more so the less room the page has left."""

    def characters(cell: Cell, decimals: int) -> int:
        if isinstance(cell.value, str):
            return 0 if cell.wide else len(cell.value)
        return len(f"{cell.value:.{decimals}f}") + 3 * bool(cell.formula or cell.editable)  # Those may grow.

    wanted = [
        max(
            NARROWEST_COLUMN,
            *(len(word) * 7 // 6 for word in heading.split()),
            *(characters(row[at], decimals or 0) for row in rows),
        )
        + (1 if decimals is not None else 2)
        for at, (heading, decimals) in enumerate(table.columns)
    ]
    caps = range(WIDEST_COLUMN, NARROWEST_TEXT, -1)
    cap = next((cap for cap in caps if sum(min(each, cap) for each in wanted) <= WIDE_PAGE), NARROWEST_TEXT)
    return [min(each, cap) for each in wanted]


def _lay_out(sheet: Any, table: Table, rows: list[list[Cell]]) -> None:
    widths = _widths(table, rows)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _put(sheet.cell(1, 1), Cell(table.title)).font = _TITLE
    # Text that ran past the table would widen the printed page, and so shrink it.
    _put(sheet.cell(2, 1), Cell(table.remark)).alignment = _LEFT
    sheet.merge_cells(start_row=2, end_row=2, start_column=1, end_column=len(widths))
    sheet.row_dimensions[2].height = LINE_HEIGHT * (_lines(table.remark, sum(widths)) + 0.4)
    # LibreOffice does not fit a row to its text when it opens a file, and would print one row over the next.
    for number, row in enumerate([[Cell(heading) for heading, _ in table.columns], *rows], FIRST_ROW - 1):
        lines = max(_lines(cell.value, width) for cell, width in zip(row, widths, strict=True))
        if row[0].wide:
            sheet.merge_cells(start_row=number, end_row=number, start_column=1, end_column=len(widths))
            lines = _lines(row[0].value, sum(widths) / _BOLD_WIDTH)
        sheet.row_dimensions[number].height = LINE_HEIGHT * lines
    sheet.freeze_panes = f"A{FIRST_ROW}"
    sheet.print_title_rows = f"${FIRST_ROW - 1}:${FIRST_ROW - 1}"
    sheet.page_setup.orientation = "portrait" if sum(widths) <= UPRIGHT_PAGE else "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.7, footer=0.3)


def _lines(value: float | str, width: float) -> int:
    return len(textwrap.wrap(value, int(width))) if isinstance(value, str) and len(value) > width - 1 else 1


def _put(cell: Any, content: Cell) -> Any:
    value = content.value
    if content.formula:
        cell.value = f"={content.formula}"
    elif isinstance(value, str):
        if value:
            cell.value = one_line(value)
            cell.data_type = "s"  # Or a leading = would make it a formula, and #N/A an error.
            if value[0] in "=+-@":
                cell.quotePrefix = True  # It stays text when the cell is edited.
    elif math.isfinite(value):
        cell.value = float(value)
    return cell


def _store_results(packed: io.BytesIO, results: Sequence[dict[str, float | str]], path: Path) -> None:
    """openpyxl stores a formula without its result, which previews and phones then show as nothing."""

    def with_result(cell: re.Match[str]) -> str:
        value = known[cell[1]]
        kind, text = (' t="str"', escape(value)) if isinstance(value, str) else ("", repr(float(value)))
        return f'<c r="{cell[1]}"{cell[2]}{kind}>{cell[3]}<v>{text}</v>'

    by_file = {f"xl/worksheets/sheet{number}.xml": each for number, each in enumerate(results, 1)}
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            if known := by_file.get(name, {}):
                content = _FORMULA_CELL.sub(with_result, content.decode()).encode()
            target.writestr(name, content)
