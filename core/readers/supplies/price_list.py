"""A price list, from the user's table or from the example that is built in."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...network.costs.prices import ITEMS, Price, PriceList
from ...sources import FeatureSource
from ..layers.features import open_features
from ..remarks import remark
from ..tables import terms
from ..tables.columns import column_hint, find_column, read_measure, read_names
from ..tables.measures import named
from .money import EACH, amount_per, distinct_currencies, is_money, is_price_heading, read_sums
from .pipe_list import RESOURCES, read_diameters
from .price_doubts import price_doubts

_OTHER_NAMES = {"tile": "pipe", "tubing": "pipe", "mobilization": "mobilisation", "endcap": "end_cap"}


def read_prices(source: FeatureSource | None) -> PriceList:
    example = source is None
    source = source or open_features(RESOURCES / "prices" / "example.csv")
    rows = source.read()
    title = f"The price list {source.name}"
    sums = read_sums(rows, _column(rows, terms.PRICE, title), title)
    items = read_names(rows, _column(rows, terms.ITEM, title))
    units = read_names(rows, terms.PER if any(sums.per) or sums.usual_per else _column(rows, terms.PER, title))
    inside = read_diameters(rows, title, terms.INSIDE, terms.DIAMETER, terms.NOMINAL_SIZE)
    below = read_measure(rows, terms.BELOW, title, name_near=False).values
    materials = np.full(len(rows), np.nan)
    if (column := find_column(rows, terms.MATERIAL)) and _holds_amounts(rows, column):
        materials = read_sums(rows, column, title).amounts
    prices: dict[tuple[str, float | None], Price] = {}
    by_row = {}
    for at, (row, amount) in enumerate(zip(rows.index, sums.amounts, strict=True)):
        place = f"{title}, row {row}"
        size = np.nan if inside is None else inside[at]
        price = _price(place, items[at], units[at] or sums.per[at] or sums.usual_per, amount, size, below[at])
        if units[at] and sums.per[at] and _price(place, items[at], sums.per[at], amount, size, below[at]) != price:
            raise InputError(f"{place}: the price is per {sums.per[at]}, but per is {units[at]}. Change one of them.")
        if not np.isnan(materials[at]):
            if not 0 <= materials[at] <= amount:
                raise InputError(f"{place}: material is {materials[at]:g}, but must be from 0 up to the row's price.")
            price = replace(price, material=float(price.price * materials[at] / (amount or 1.0)))
        if prices.setdefault((price.item, price.inside_mm or price.below_m), price) != price:
            raise InputError(f"{place} gives a second price for the same {price.item}. Remove one of them.")
        by_row[row] = price
    if not any(price.item == "pipe" and price.price > 0 for price in prices.values()):
        raise InputError(f"{title} has no price for pipe. Add a row with the item pipe for each of a few sizes.")
    currencies = distinct_currencies([*read_names(rows, "currency"), *sums.currencies])
    if len(currencies) > 1:
        raise InputError(f"{title} mixes the currencies {' and '.join(currencies)}. Give every price in one of them.")
    currency = "".join(currencies)
    for doubt in price_doubts(by_row, currency, title):
        remark(doubt)
    return PriceList(tuple(prices.values()), currency, example)


def _column(rows: pd.DataFrame, term: terms.TradeTerm, title: str) -> str:
    """A price's heading may go on, as price_usd and "Price ($/ft)" do."""
    longer = [name for name in map(str, rows.columns) if term is terms.PRICE and is_price_heading(name)]
    with named(title):
        column = find_column(rows, term) or (len(longer) == 1 and longer[0])
    if not column:
        raise InputError(f"{title} has no column {term.name}. Add it. {column_hint(rows, term)}")
    return column


def _holds_amounts(rows: pd.DataFrame, column: str) -> bool:
    """A supplier's list may have a column material that names the plastic."""
    return not any(re.search("[^\\W\\d]{2}", cell) and not is_money(cell) for cell in read_names(rows, column))


def _price(place: str, name: str, per: str, amount: float, inside_mm: float, below_m: float) -> Price:
    item = re.sub(r"[\s-]+", "_", name.lower())
    item = next((name for name in (item, item.removesuffix("s")) if name in ITEMS), _OTHER_NAMES.get(item, ""))
    if item not in ITEMS:
        raise InputError(f"{place}: item is {name!r}, but must be one of {', '.join(ITEMS)}.")
    if not 0 <= amount < np.inf:
        raise InputError(f"{place}: price is {'empty' if np.isnan(amount) else f'{amount:g}'}. Give 0 or more.")
    size = None if np.isnan(inside_mm) else float(inside_mm)
    if (quantity := ITEMS[item]) is None:
        if per.lower().rstrip(".") not in EACH:
            raise InputError(f"{place}: per is {per!r}, but must be each for the item {item}.")
        return Price(item, float(amount), size)
    factor = amount_per(quantity, per)
    if factor is None:
        units = " or ".join(dict.fromkeys((quantity.metric, quantity.us)))
        rolls = " Give a roll by its length, as in 100 ft." if re.search("roll|coil", per.lower()) else ""
        raise InputError(f"{place}: per is {per!r}, but must be {units} for the item {item}.{rolls}")
    if item == "pipe" and size is None:
        raise InputError(f"{place}: the pipe has no diameter. Give it in a column inside_mm or inside_in.")
    if item != "extra_depth":
        return Price(item, float(amount) / factor, size)
    if not 0 <= below_m < np.inf:
        raise InputError(f"{place}: give the depth at which the surcharge begins, in a column below_m or below_ft.")
    depth = amount_per(quantity, re.sub(r"\d[\d.,]*", "", per)) or factor  # Per 100 ft of pipe, and per foot of depth.
    return Price(item, float(amount) / factor / depth, below_m=float(below_m))
