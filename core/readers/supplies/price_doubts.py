"""Prices that are possible, but unlikely beside the others in their list."""

from collections.abc import Mapping
from itertools import pairwise

from ...network.costs.prices import Price

_LATERAL_MM = 100.0
_LEEWAY = 3.0  # Between suppliers, materials and markets, prices differ by less.
_STEEPEST_POWER = 2.5  # No pipe's price grows faster with its diameter than this power of it.
_NEVER_FREE = ("pipe", "wet_land", "lift_station")
# What one of each may cost, in metres of lateral. The example list lies well within each range.
_IN_METRES = {"junction": (0.3, 1000), "outlet": (2, 20_000), "run": (0.5, 1000), "sock": (0.01, 20)}
_WET_LAND_IN_METRES = (150, 200_000)
# The most that a metre of lateral costs laid, in the currencies that are worth about a dollar.
_LIKE_DOLLARS, _DEAREST_LATERAL = ("$", "€", "£", "USD", "CAD", "AUD", "NZD", "EUR", "GBP", "CHF"), 50.0
_PER = "Check what each price is for (per): a roll is written as 100 ft or 50 m."


def price_doubts(rows: Mapping[object, Price], currency: str, title: str) -> list[str]:
    """`rows` holds each price under the number of its row."""
    doubts = [
        f"{title}, row {row}: {price.item} costs 0. If that stands for an empty cell, give the price or delete the row."
        for row, price in rows.items()
        if price.price == 0 and price.item in _NEVER_FREE
    ]
    priced = {row: price for row, price in rows.items() if price.price > 0}
    by_size = _against_other_sizes(priced, title)
    return doubts + (by_size or _against_the_lateral(priced, currency, title))


def _against_other_sizes(rows: Mapping[object, Price], title: str) -> list[str]:
    doubts = []
    for item in dict.fromkeys(price.item for price in rows.values()):
        sizes = [
            (price.inside_mm, price.price, row) for row, price in rows.items() if price.item == item and price.inside_mm
        ]
        for (small, small_price, small_row), (large, large_price, large_row) in pairwise(sorted(sizes)):
            if small_price > _LEEWAY / 2 * large_price:
                fact = f"row {small_row}: {item} costs {_times(small_price / large_price)} the next larger size"
                doubts.append(f"{title}, {fact}, in row {large_row}. {_PER}")
            elif large_price > _LEEWAY * (large / small) ** _STEEPEST_POWER * small_price:
                fact = f"row {large_row}: {item} costs {_times(large_price / small_price)} the next smaller size"
                doubts.append(f"{title}, {fact}, in row {small_row}. {_PER}")
    return doubts


def _against_the_lateral(rows: Mapping[object, Price], currency: str, title: str) -> list[str]:
    pipes = [row for row, price in rows.items() if price.item == "pipe"]
    lateral_row = min(pipes, key=lambda row: abs((rows[row].inside_mm or 0) - _LATERAL_MM))
    lateral = rows[lateral_row]
    metre = lateral.price * min(1.0, _LATERAL_MM / (lateral.inside_mm or _LATERAL_MM)) ** 2
    if currency.upper() in _LIKE_DOLLARS and metre > _DEAREST_LATERAL:
        return [
            f"{title}, row {lateral_row}: pipe costs {lateral.price:,.0f} {currency} a metre, which is unusual. {_PER}"
        ]
    limits = {**_IN_METRES, "wet_land": _WET_LAND_IN_METRES}
    return [
        f"{title}, row {row}: {price.item} costs as much as {price.price / metre:,.3g} m of the pipe in row "
        f"{lateral_row}, which is unusual. {_PER}"
        for row, price in rows.items()
        if price.item in limits and not limits[price.item][0] <= price.price / metre <= limits[price.item][1]
    ][:1]


def _times(ratio: float) -> str:
    return f"{ratio:,.{1 if ratio < 10 else 0}f} times"
