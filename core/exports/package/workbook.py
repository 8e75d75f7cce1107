"""The workbook: quantities, costs that follow its editable prices, and the run sheet."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ...network.quantities import cost_lines, pipe_lengths
from ..drawing.notes import REMINDER
from ..measures import one_line
from ..tables import Table
from .handover import Handover
from .schedules import fault_schedule, fitting_schedule, outlet_schedule, pipe_schedule, run_sheet, size_name

FIRST_ROW = 4  # Below the title, the remark and the headings.
WASTE_CELL = f"Summary!$B${FIRST_ROW}"
WIDEST_COLUMN = 70
_BOLD, _TITLE = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=14, bold=True)
_HEADING_FILL, _EDITABLE_FILL = PatternFill("solid", fgColor="DDE6F0"), PatternFill("solid", fgColor="FFF6C8")
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")
_FORMULA_CELL = re.compile(r'(<c r="([A-Z]+\d+)"[^>]*><f>[^<]*</f>)(?:<v\s*/>|<v></v>)?')


@dataclass(frozen=True)
class _Formula:
    """`value` is stored beside it, for viewers that do not calculate."""

    text: str
    value: float


class _Editable(float):
    """A number that the contractor is meant to change."""


def write_workbook(handover: Handover, path: Path) -> None:
    pipe, cost = _with_formulas(pipe_schedule(handover)), _cost(handover)
    tables = [_summary(handover, pipe, cost), pipe, fitting_schedule(handover), outlet_schedule(handover), cost]
    tables += [run_sheet(handover), *([fault_schedule(handover)] if handover.faults else [])]
    book = Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.title = "Field Drain", handover.title
    results = [_fill(book.create_sheet(table.title), table) for table in tables]
    book.save(packed := io.BytesIO())
    _store_results(packed, results, path)


def _with_formulas(schedule: Table) -> Table:
    rows: list[list[Any]] = [list(row) for row in schedule.rows]
    for number, row in enumerate(rows[:-1], FIRST_ROW):
        row[6] = _Formula(f"F{number}*(1+{WASTE_CELL}/100)", row[6])
    for column, letter in ((4, "E"), (5, "F"), (6, "G")):
        rows[-1][column] = _Formula(f"SUM({letter}{FIRST_ROW}:{letter}{FIRST_ROW + len(rows) - 2})", rows[-1][column])
    return replace(schedule, rows=rows, remark="The length to order includes the waste allowance on the Summary sheet.")


def _cost(handover: Handover) -> Table:
    network, measures, prices = handover.design.network, handover.measures, handover.prices
    lines, lengths = cost_lines(network, prices, handover.settings.waste / 100), pipe_lengths(network)
    rows: list[list[Any]] = []
    for number, line in enumerate(lines, FIRST_ROW):
        factor, unit = (measures.length(1.0), measures.unit) if line.unit == "m" else (1.0, line.unit)
        quantity: Any = line.quantity * factor
        if line.item == "pipe":
            cells = [f"Pipe!G{at}" for at, row in enumerate(lengths, FIRST_ROW) if row.size == line.size]
            quantity = _Formula("+".join(cells), quantity)
        amount = _Formula(f"C{number}*E{number}", line.cost)
        rows.append(
            [line.item.capitalize(), size_name(line.size), quantity, unit, _Editable(line.price / factor), amount]
        )
    total = _Formula(f"SUM(F{FIRST_ROW}:F{FIRST_ROW + len(rows) - 1})", sum(line.cost for line in lines))
    money = f" ({prices.currency})" if prices.currency else ""
    columns = [
        ("Item", None),
        ("Size", None),
        ("Quantity", 0),
        ("Unit", None),
        (f"Price{money}", 2),
        (f"Cost{money}", 2),
    ]
    remark = "EXAMPLE PRICES, not a quotation. " if prices.example else ""
    remark += "Type your own prices in the yellow cells. Junctions include reducers and couplings."
    return Table("Cost", columns, [*rows, ["Total", "", "", "", "", total]], remark, totalled=True)


def _summary(handover: Handover, pipe: Table, cost: Table) -> Table:
    def total(table: Table, letter: str) -> _Formula:
        cell: Any = table.rows[-1][ord(letter) - ord("A")]
        return _Formula(f"{table.title}!{letter}{FIRST_ROW + len(table.rows) - 1}", cell.value)

    design, unit = handover.design, handover.measures.unit
    rows: list[list[Any]] = [
        ["Waste allowance (%)", _Editable(handover.settings.waste)],
        [f"Pipe length ({unit})", total(pipe, "F")],
        [f"Pipe to order ({unit})", total(pipe, "G")],
        [cost.columns[-1][0] + (" at example prices" if handover.prices.example else ""), total(cost, "F")],
        ["Land served", handover.measures.show_area(design.served_ha)],
        ["Project", handover.title],
        ["Date", f"{handover.made:%Y-%m-%d}"],
        *map(list, handover.facts),
        ["Reminder", REMINDER],
        *(["Warning", warning] for warning in (*handover.cautions, *design.warnings)),
    ]
    return Table("Summary", [("Item", None), ("Value", 1)], rows, "Yellow cells are for you to change.")


def _fill(sheet: Any, table: Table) -> dict[str, float]:
    """Write a table, and give the result of each formula by its cell."""
    _put(sheet.cell(1, 1), table.title).font = _TITLE
    _put(sheet.cell(2, 1), table.remark)
    results = {}
    for column, (heading, decimals) in enumerate(table.columns, 1):
        cell = _put(sheet.cell(FIRST_ROW - 1, column), heading)
        cell.font, cell.fill = _BOLD, _HEADING_FILL
        cell.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left" if decimals is None else "right")
        values: Sequence[Any] = [row[column - 1] for row in table.rows]
        texts = [len(value) for value in (*values, *heading.split()) if isinstance(value, str)]
        sheet.column_dimensions[get_column_letter(column)].width = min(max(11, *texts) + 2, WIDEST_COLUMN)
        for number, value in enumerate(values, FIRST_ROW):
            cell = _put(sheet.cell(number, column), value)
            if not isinstance(value, str):
                cell.number_format = f"{0:.{decimals or 0}f}"
            elif len(value) > WIDEST_COLUMN:
                cell.alignment = _WRAPPED
            if isinstance(value, _Formula):
                results[cell.coordinate] = value.value
            elif isinstance(value, _Editable):
                cell.fill = _EDITABLE_FILL
        if table.totalled:
            cell.font = _BOLD
    sheet.freeze_panes, sheet.print_title_rows = f"A{FIRST_ROW}", f"{FIRST_ROW - 1}:{FIRST_ROW - 1}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return results


def _put(cell: Any, value: Any) -> Any:
    if isinstance(value, _Formula):
        cell.value = f"={value.text}"
    elif isinstance(value, str):
        if value:
            cell.value = one_line(value)
            cell.data_type = "s"  # Or a leading = would make it a formula, and #N/A an error.
            if value[0] in "=+-@":
                cell.quotePrefix = True  # It stays text when the cell is edited.
    elif math.isfinite(value):
        cell.value = float(value)
    return cell


def _store_results(packed: io.BytesIO, results: Sequence[dict[str, float]], path: Path) -> None:
    """openpyxl stores a formula without its result, which previews and phones then show as nothing."""
    by_file = {f"xl/worksheets/sheet{number}.xml": each for number, each in enumerate(results, 1)}
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            if known := by_file.get(name):
                text = _FORMULA_CELL.sub(lambda cell: f"{cell[1]}<v>{float(known[cell[2]])!r}</v>", content.decode())
                content = text.encode()
            target.writestr(name, content)
