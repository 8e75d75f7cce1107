"""The tables that the plan set and the workbook share."""

from typing import Any

import numpy as np

from ...network.courses import outfall_level
from ...network.model import PipeSize
from ...network.quantities import fittings, pipe_lengths
from ...units import DIAMETER, FLOW
from ..measures import counted
from ..tables import Table
from .handover import Handover

HIGH_DROP = 0.5  # metres: more than a tee on top of a main takes up


def size_name(size: PipeSize | None) -> str:
    return f"{size.name} {size.material}".strip() if size else ""


def pipe_schedule(handover: Handover) -> Table:
    measures, waste = handover.measures, handover.settings.waste
    rows: list[list[str | float]] = []
    lengths = pipe_lengths(handover.design.network)
    for row in lengths:
        length, inside = measures.length(row.length_m), DIAMETER.convert(row.size.inside_mm, measures.system)
        kind = row.kind.capitalize()
        rows.append([kind, row.size.name, row.size.material, inside, row.count, length, length * (1 + waste / 100)])
    total = measures.length(sum(row.length_m for row in lengths))
    rows.append(["Total", "", "", "", len(handover.courses), total, total * (1 + waste / 100)])
    columns = [
        ("Kind", None),
        ("Size", None),
        ("Type", None),
        (f"Inside ({DIAMETER.unit(measures.system)})", int(measures.system == "us")),
        ("Pipes", 0),
        (f"Length ({measures.unit})", 0),
        (f"To order ({measures.unit})", 0),
    ]
    return Table("Pipe", columns, rows, f"The length to order allows {waste:g} % for waste.", totalled=True)


def fitting_schedule(handover: Handover) -> Table:
    found = fittings(handover.design.network)
    rows: list[list[str | float]] = [
        [each.kind.capitalize(), size_name(each.size), size_name(each.onto), each.count] for each in found
    ]
    rows.append(["Total", "", "", sum(each.count for each in found)])
    columns = [("Kind", None), ("Size", None), ("Onto", None), ("Number", 0)]
    return Table("Fittings", columns, rows, _drops_remark(handover), totalled=True)


def _drops_remark(handover: Handover) -> str:
    drops = [course.mouth.drop_m for course in handover.courses if course.mouth and course.mouth.drop_m > HIGH_DROP]
    if not drops:
        return ""
    high, highest = (handover.measures.show_length(drop) for drop in (HIGH_DROP, max(drops)))
    return (
        f"At {counted(len(drops), 'junction')} a pipe arrives more than {high} above the invert of its receiver, and "
        f"at most {highest}. Allow for a riser or a steep tail there. The run sheet gives each drop."
    )


def outlet_schedule(handover: Handover) -> Table:
    measures, grid, unit, rows = handover.measures, handover.grid, handover.measures.unit, []
    for outlet in handover.design.network.outlets:
        pipes = [pipe for pipe in handover.design.network.pipes if pipe.drains_to == outlet.id]
        arrival = outfall_level(handover.design.network, outlet)
        rows.append(
            [
                outlet.id,
                ", ".join(f"{pipe.id} ({pipe.size.name})" for pipe in pipes) or "Not used",
                *grid.plan(np.array([[outlet.x, outlet.y]]))[0].tolist(),
                *(measures.level(level) for level in (outlet.ground, arrival, outlet.invert)),
                FLOW.convert(outlet.flow_lps, measures.system),
                outlet.note,
            ]
        )
    columns = [
        ("Outlet", None),
        ("Pipe", None),
        (f"Easting ({grid.unit})", 2),
        (f"Northing ({grid.unit})", 2),
        (f"Ground ({unit})", 2),
        (f"Pipe invert ({unit})", 2),
        (f"Lowest allowed ({unit})", 2),
        (f"Flow ({FLOW.unit(measures.system)})", 3 if measures.system == "us" else 1),
        ("Note", None),
    ]
    return Table("Outlets", columns, rows)


def fault_schedule(handover: Handover) -> Table:
    grid = handover.grid
    rows = [
        [f"F{number}", fault.pipe, *grid.plan(np.array([[fault.x, fault.y]]))[0].tolist(), fault.rule, fault.reason]
        for number, fault in enumerate(handover.design.network.problems, 1)
    ]
    places = (f"Easting ({grid.unit})", 1), (f"Northing ({grid.unit})", 1)
    return Table("Faults", [("Key", None), ("Pipe", None), *places, ("Rule", None), ("What is wrong", None)], rows)


def run_sheet(handover: Handover) -> Table:
    measures, unit = handover.measures, handover.measures.unit
    rows: list[list[Any]] = []
    for order, course in enumerate(handover.courses, 1):
        pipe, mouth = course.pipe, course.mouth
        joint = [measures.length(course.joins_at), measures.length(mouth.drop_m) if mouth else np.nan]
        for number, reach in enumerate(course.grade_lines):
            start, end = reach.start, reach.end
            rows.append(
                [
                    order,
                    pipe.id,
                    pipe.kind.capitalize(),
                    size_name(pipe.size),
                    pipe.drains_to,
                    *(["", ""] if number else joint),
                    *map(measures.length, (start.chainage, end.chainage, end.chainage - start.chainage)),
                    measures.level(start.invert),
                    measures.level(end.invert),
                    100 * (end.invert - start.invert) / (end.chainage - start.chainage),
                    *map(measures.length, (start.cut, end.cut, reach.least_cut, reach.greatest_cut)),
                    handover.faults.get(pipe.id, ""),
                    "" if number else " ".join(filter(None, (pipe.reason, pipe.note))),
                ]
            )
    columns = [
        ("Order", 0),
        *((heading, None) for heading in ("Pipe", "Kind", "Size", "Drains to")),
        *((f"{heading} ({unit})", 2) for heading in ("Joins it at", "Drop into it", "From", "To", "Length")),
        *((f"{heading} invert ({unit})", 2 if measures.system == "us" else 3) for heading in ("Start", "End")),
        ("Grade (%)", 3),
        *((f"{heading} depth ({unit})", 2) for heading in ("Start", "End", "Least", "Greatest")),
        ("Faults", None),
        ("Note", None),
    ]
    remark = "A row for each grade. Each pipe starts at its downstream end and rises. Depths are to the invert."
    return Table("Run sheet", columns, rows, remark)
