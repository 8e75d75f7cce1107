"""A measured curve of drain flow against the height of the water table."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...sources import FeatureSource
from ..tables.columns import column_hint, read_measure, row_word
from ..tables.terms import HEAD, RECHARGE


def read_rate_curve(source: FeatureSource, highest_head: float) -> tuple[Floats, Floats]:
    """Rising heads (m) from 0 to at least `highest_head`, and their rates (m/day)."""
    rows = source.read()
    layer = f"The rate curve {source.name}"
    if rows.empty:
        raise InputError(f"{layer} has no rows. Give a head and a q in each.")
    columns = []
    for term, meaning in ((HEAD, "m above the drains"), (RECHARGE, "mm/day")):
        if not (read := read_measure(rows, term, layer, name_near=False)):
            raise InputError(f"{layer} has no column {term.name} ({meaning}). {column_hint(rows, term)}")
        columns.append(read.values)
        if (empty := np.isnan(columns[-1])).any():
            raise InputError(f"{layer}, {row_word(rows)} {rows.index[empty][0]}: {term.name} is empty. Fill it in.")
    order = np.array([row for row in np.argsort(columns[0], kind="stable") if columns[0][row] or columns[1][row]], int)
    heads, rates = (np.append(0.0, column[order]) for column in columns)
    wrong = ~((np.diff(heads) > 0) & (np.diff(rates) >= 0) & (rates[1:] > 0) & np.isfinite(heads + rates)[1:])
    if wrong.any():
        at = int(np.argmax(wrong))
        raise InputError(
            f"{layer}, {row_word(rows)} {rows.index[order[at]]}: head is {heads[at + 1]:g} m and q is "
            f"{rates[at + 1]:g} mm/day. Give each head once, with a q above zero that does not fall as the head rises."
        )
    if heads[-1] < highest_head - 1e-6:
        raise InputError(
            f"{layer} ends at a head of {heads[-1]:g} m, but the water table may stand at {highest_head:g} m. "
            "Extend the curve, or start deeper."
        )
    return heads, rates / 1000
