"""Sums of money as suppliers write them, and the amount that a price is for."""

import re
import unicodedata
from dataclasses import dataclass

import pandas as pd

from ...arrays import Floats
from ...units import Quantity
from ..tables.columns import read_numbers
from ..tables.numbers import parse_number, tidy

_CODES = "USD CAD AUD NZD EUR GBP CHF DKK SEK NOK PLN CZK HUF RON UAH RUB ZAR BRL MXN INR CNY JPY"
_SIGN = rf"[A-Z]{{0,2}}[$€£¥₹₽₴]|{_CODES.replace(' ', '|')}|kr\.?|zł|Kč|Fr\."
_MONEY = re.compile(rf"({_SIGN})? ?(-?[\d.,' ]*\d|-)(?:[.,]-+)? ?({_SIGN})?(?: ?(?:/|per ) ?(.+)| (each|ea))?", re.I)
_HEADING = re.compile(rf"(?:unit )?(?:price|cost) ?[(\[]?(?:in )?({_SIGN})? ?(?:(?:/|per ) ?([^)\]]+))?[)\]]?", re.I)
_SIGNS_OF = {"$": "USD CAD AUD NZD MXN BRL", "€": "EUR", "£": "GBP", "kr": "DKK SEK NOK", "zł": "PLN", "kč": "CZK"}
_WRAPPING = re.compile(r"\b(per|roll|coil|of|lin|lineal|linear|running)\b\.?|^/|-(?=[a-z])", re.IGNORECASE)
_TRADE_UNITS = {"lf": "ft", "lm": "m", "lfm": "m", "m1": "m", "rod": "16.5 ft", "yd": "3 ft", "yard": "3 ft"}
EACH = ("", "each", "ea", "pc", "pcs", "piece", "item", "unit", "no", "nr", "st", "stk", "ls", "lump sum", "job")


@dataclass(frozen=True, eq=False)
class Sums:
    """A column of money. A cell or the heading may name the currency, and what each sum is `per`."""

    amounts: Floats
    currencies: list[str]
    per: list[str]
    usual_per: str  # From the heading.


def is_money(text: str) -> bool:
    return bool(_MONEY.fullmatch(text))


def is_price_heading(column: str) -> bool:
    return bool(_HEADING.fullmatch(column.replace("_", " ")))


def read_sums(rows: pd.DataFrame, column: str, title: str) -> Sums:
    heading = _HEADING.fullmatch(column.replace("_", " "))
    currencies = [heading[1]] if heading and heading[1] else []
    numbers = []
    per = []
    for cell in rows[column]:
        text = unicodedata.normalize("NFKC", tidy(cell))
        money = _MONEY.fullmatch(text) if isinstance(cell, str) else None
        sign = money and (money[1] or money[3])
        # An accountant's spreadsheet shows nothing to pay as "$ -".
        numbers.append(cell if not money else "0" if sign and money[2] == "-" else money[2])
        currencies += [sign] if sign else []
        per.append((money and (money[4] or money[5])) or "")
    amounts = read_numbers(pd.DataFrame({column: pd.Series(numbers, rows.index)}), column, title)
    return Sums(amounts, currencies, per, (heading and heading[2]) or "")


def distinct_currencies(names: list[str]) -> list[str]:
    """A sign is the same currency as a code that it may stand for."""
    spelt = {name.casefold().rstrip("."): name for name in (unicodedata.normalize("NFKC", n) for n in reversed(names))}
    codes = {key.upper() for key in spelt}
    signs = {key: _SIGNS_OF.get("$" if key.endswith("$") else key, "").split() for key in spelt}
    return sorted(name for key, name in spelt.items() if key and not codes.intersection(signs[key]))


def amount_per(quantity: Quantity, per: str) -> float | None:
    """How many of the metric unit `per` is, as in "ft" or "roll of 250 ft". None if it is no such amount."""
    text = " ".join(_WRAPPING.sub(" ", per).split()).lower()
    try:
        count, unit = parse_number(text, ".")
    except ValueError:
        count = 1.0
        unit = text
    unit = _TRADE_UNITS.get(unit.rstrip("."), unit)
    if factor := {name.lower(): factor for name, factor in quantity.factors.items()}.get(unit):
        return count * factor if 0 < count < float("inf") else None
    try:
        amount = count * quantity.parse(unit if unit[:1].isdigit() else f"1 {unit}")
    except ValueError:
        return None
    return amount if unit and 0 < amount < float("inf") else None
