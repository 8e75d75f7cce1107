"""A price list, from the user's table or from the example that is built in."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...network.costs.prices import ITEMS, Price, PriceList
from ...sources import FeatureSource
from ...units import LENGTH, Quantity
from ..layers.features import open_features
from ..tables.columns import column_hint, find_column, read_names, read_numbers
from .pipe_list import RESOURCES, read_diameters


def read_prices(source: FeatureSource | None) -> PriceList:
    example = source is None
    source = source or open_features(RESOURCES / "prices" / "example.csv")
    rows, title = source.read(), f"The price list {source.name}"
    for name in ("item", "price", "per"):
        if find_column(rows, name) is None:
            raise InputError(f"{title} has no column {name}. Add it. {column_hint(rows, name)}")
    amounts = read_numbers(rows, str(find_column(rows, "price")), title)
    inside, below = read_diameters(rows, title), np.full(len(rows), np.nan)
    for name, unit in (("below", "m"), ("below_ft", "ft"), ("below_m", "m")):
        if column := find_column(rows, name):
            below = read_numbers(rows, column, title, LENGTH, unit)
    column = find_column(rows, "material")
    materials = (
        read_numbers(rows, column, title) if column and _holds_amounts(rows, column) else np.full(len(rows), np.nan)
    )
    prices: dict[tuple[str, float | None], Price] = {}
    for at, (item, per) in enumerate(zip(read_names(rows, "item"), read_names(rows, "per"), strict=True)):
        place = f"{title}, row {rows.index[at]}"
        price = _price(place, item, per, amounts[at], np.nan if inside is None else inside[at], below[at])
        if not np.isnan(materials[at]):
            if not 0 <= materials[at] <= amounts[at]:
                raise InputError(f"{place}: material is {materials[at]:g}, but must be from 0 up to the row's price.")
            price = replace(price, material=float(price.price * materials[at] / (amounts[at] or 1.0)))
        key = price.item, price.inside_mm or price.below_m
        if prices.setdefault(key, price) != price:
            raise InputError(f"{place} gives a second price for the same {price.item}. Remove one of them.")
    if not any(price.item == "pipe" and price.price > 0 for price in prices.values()):
        raise InputError(f"{title} has no price for pipe. Add a row with the item pipe for each of a few sizes.")
    names = [unicodedata.normalize("NFKC", name) for name in read_names(rows, "currency") if name]
    currencies = sorted({name.casefold(): name for name in reversed(names)}.values())
    if len(currencies) > 1:
        raise InputError(f"{title} mixes the currencies {' and '.join(currencies)}. Give every price in one of them.")
    return PriceList(tuple(prices.values()), "".join(currencies), example)


def _holds_amounts(rows: pd.DataFrame, column: str) -> bool:
    """A supplier's list may have a column material that names the plastic."""
    return not any(re.search("[^\\W\\d]{2}", cell) for cell in read_names(rows, column))


def _price(place: str, name: str, per: str, amount: float, inside_mm: float, below_m: float) -> Price:
    item = re.sub(r"[\s-]+", "_", name.lower())
    if item not in ITEMS:
        raise InputError(f"{place}: item is {name!r}, but must be one of {', '.join(ITEMS)}.")
    if not 0 <= amount < np.inf:
        raise InputError(f"{place}: price is {'empty' if np.isnan(amount) else f'{amount:g}'}. Give 0 or more.")
    size = None if np.isnan(inside_mm) else float(inside_mm)
    if (quantity := ITEMS[item]) is None:
        if per.lower() not in ("", "each", "ea"):
            raise InputError(f"{place}: per is {per!r}, but must be each for the item {item}.")
        return Price(item, float(amount), size)
    factor = _factor(quantity, per)
    if factor is None:
        units = " or ".join(dict.fromkeys((quantity.metric, quantity.us)))
        raise InputError(f"{place}: per is {per!r}, but must be {units} for the item {item}.")
    if item == "pipe" and size is None:
        raise InputError(f"{place}: the pipe has no diameter. Give it in a column inside_mm or inside_in.")
    if item != "extra_depth":
        return Price(item, float(amount) / factor, size)
    if not 0 <= below_m < np.inf:
        raise InputError(f"{place}: give the depth at which the surcharge begins, in a column below_m or below_ft.")
    return Price(item, float(amount) / factor**2, below_m=float(below_m))


def _factor(quantity: Quantity, per: str) -> float | None:
    """How many of the metric unit `per` is; None if it is no unit of this quantity."""
    if per and quantity.knows(per):
        return quantity.factor(per)
    return {unit.lower(): factor for unit, factor in quantity.factors.items()}.get(per.lower())
