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


def advice_schedule(handover: Handover) -> Table:
    pipes = defaultdict(list)
    for advice in handover.design.network.advice:
        pipes[advice.label or advice.rule, in_plain_words(advice.reason)].append(advice.pipe)
    rows = [[label, ", ".join(dict.fromkeys(names)), reason] for (label, reason), names in sorted(pipes.items())]
    remark = "These are no faults: they can be built as drawn. Ask the designer before you do them otherwise."
    return Table("Advice", [("Matter", None), ("Pipe", None), ("What could be better", None)], rows, remark)
