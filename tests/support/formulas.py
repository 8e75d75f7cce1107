"""Enough of a spreadsheet program to calculate the workbook's formulas, by the definitions of ECMA-376."""

import ast
import math
import re

_REFERENCE = re.compile(r"(?:(\w+)!)?\$?([A-Z])\$?(\d+)(?::([A-Z]\d+))?")


def _numbers(*values):
    flat = [each for value in values for each in (value if isinstance(value, list) else [value])]
    return [each for each in flat if isinstance(each, int | float)]


def _annuity(rate, periods):
    return sum((1 + rate) ** -year for year in range(1, int(periods) + 1))


_FUNCTIONS = {
    "SUM": lambda *values: sum(_numbers(*values)),
    "COUNT": lambda *values: len(_numbers(*values)),
    "N": lambda value: sum(_numbers(value)),
    "PV": lambda rate, periods, payment: -payment * _annuity(rate, periods),
    "PMT": lambda rate, periods, worth: -worth / _annuity(rate, periods),
    "NPER": lambda rate, payment, worth: math.log(payment / (payment + worth * rate), 1 + rate),
}


def calculated(book, sheet, address):
    """The value of a cell of an openpyxl workbook."""
    cell = book[sheet][address]
    if cell.data_type != "f":
        return cell.value

    def value(other, first, last):
        if not last:
            return calculated(book, other, first)
        return [calculated(book, other, each.coordinate) for row in book[other][f"{first}:{last}"] for each in row]

    text = _REFERENCE.sub(lambda at: f"value({at[1] or sheet!r}, {at[2] + at[3]!r}, {at[4]!r})", cell.value[1:])
    tree = ast.fix_missing_locations(_Lazy().visit(ast.parse(text, mode="eval")))
    return eval(compile(tree, address, "eval"), {**_FUNCTIONS, "value": value})


class _Lazy(ast.NodeTransformer):
    """IF calculates only the branch that it takes."""

    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.IfExp(*node.args) if node.func.id == "IF" else node


def by_label(book, sheet):
    """The cells of column B, by the text in column A."""
    return {row[0].value: row[1] for row in book[sheet].iter_rows(min_row=4)}
