"""The tables of faults and of advice."""

from collections import defaultdict

import numpy as np

from ...display.findings import in_plain_words
from ...display.tables import Table
from ..handover import Handover


def fault_schedule(handover: Handover) -> Table:
    grid = handover.grid
    rows = []
    for number, fault in enumerate(handover.design.network.problems, 1):
        place = grid.plan(np.array([[fault.x, fault.y]]))[0].tolist()
        rows.append([f"F{number}", fault.pipe, *place, fault.rule, in_plain_words(fault.reason)])
    places = (f"Easting ({grid.unit})", 1), (f"Northing ({grid.unit})", 1)
    return Table("Faults", [("Key", None), ("Pipe", None), *places, ("Rule", None), ("What is wrong", None)], rows)


def advice_schedule(handover: Handover, *, brief: bool = False) -> Table:
    """With `brief`, each matter has one row, in the words for its first pipe."""
    matters = defaultdict(list)
    for advice in handover.design.network.advice:
        matters[advice.label or advice.rule].append(advice)
    rows = []
    for matter, found in matters.items():
        if brief and found[1:]:
            pipes = ", ".join(dict.fromkeys(each.pipe for each in found))
            rows.append([matter, pipes, f"Such as {found[0].pipe}: {in_plain_words(found[0].reason)}"])
        else:
            rows += [[matter, each.pipe, in_plain_words(each.reason)] for each in found]
    remark = "These are no faults: they can be built as drawn. Ask the designer before you do them otherwise."
    return Table("Advice", [("Matter", None), ("Pipe", None), ("What could be better", None)], rows, remark)
