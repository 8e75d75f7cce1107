"""What is to be built: pipe, fittings, outlets and structures, and the run sheet."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....network.costs.quantities import fittings, pipe_lengths
from ....network.limits import RISER_DROP
from ....network.model import Kind, PipeSize
from ....network.setting_out.courses import WholeRun, discharging_structure, outfall_level
from ....units import DIAMETER, FLOW
from ...display.measures import counted
from ...display.tables import Table
from ..handover import Handover


def size_name(size: PipeSize | None) -> str:
    return f"{size.name} {size.material}".strip() if size else ""


def runs_counted(runs: Sequence[WholeRun]) -> str:
    kinds = [run.kind for run in runs]
    *others, last = (counted(kinds.count(kind), kind.value) for kind in Kind if kind in kinds)
    return f"{', '.join(others)} and {last}" if others else last


def pipe_schedule(handover: Handover, allowance: str = "") -> Table:
    measures, waste = handover.measures, handover.settings.waste
    rows: list[list[str | float]] = []
    lengths = pipe_lengths(handover.design.network)
    for row in lengths:
        length, inside = measures.length(row.length_m), DIAMETER.convert(row.size.inside_mm, measures.system)
        kind, order = row.kind.capitalize(), length * (1 + waste / 100)
        rows.append([kind, row.size.name, row.size.material, inside, row.count, length, order, row.wall])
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
        ("Wall", None),
    ]
    remark = (
        f"The plan has {runs_counted(handover.runs)}. Each is several pipes where its size or wall changes. "
        f"The length to order includes {allowance or f'{waste:g} % of waste'}."
    )
    return Table("Pipe", columns, rows, remark, totalled=True)


def fitting_schedule(handover: Handover) -> Table:
    found = fittings(handover.design.network)
    rows: list[list[str | float]] = [
        [each.kind.capitalize(), size_name(each.size), size_name(each.onto), each.count] for each in found
    ]
    rows.append(["Total", "", "", sum(each.count for each in found)])
    columns = [("Kind", None), ("Size", None), ("Onto", None), ("Number", 0)]
    return Table("Fittings", columns, rows, _drops_remark(handover), totalled=True)


def _drops_remark(handover: Handover) -> str:
    """For the high drops that have no structure, as in a design that was stored before risers were counted."""
    mouths = [course.mouth for course in handover.courses if course.mouth and not course.key_stakes[0].structures]
    drops = [mouth.drop_m for mouth in mouths if mouth.drop_m > RISER_DROP]
    if not drops:
        return ""
    high, highest = (handover.measures.show_length(drop) for drop in (RISER_DROP, max(drops)))
    return (
        f"At {counted(len(drops), 'junction')} a pipe arrives more than {high} above the invert of its receiver, and "
        f"at most {highest}. Allow for a riser or a steep tail there. The run sheet gives each drop."
    )


def outlet_schedule(handover: Handover) -> Table:
    measures, grid, unit, rows = handover.measures, handover.grid, handover.measures.unit, []
    for outlet in handover.design.network.outlets:
        pipes = [pipe for pipe in handover.design.network.pipes if pipe.drains_to == outlet.id]
        structure = discharging_structure(handover.design.network, outlet)
        discharge = structure and f"The invert is that of the discharge of {structure.title.lower()} {structure.id}."
        arrival = outfall_level(handover.design.network, outlet)
        rows.append(
            [
                outlet.id,
                ", ".join(f"{pipe.id} ({pipe.size.name})" for pipe in pipes) or "Not used",
                *grid.plan(np.array([[outlet.x, outlet.y]]))[0].tolist(),
                *(measures.level(level) for level in (outlet.ground, arrival, outlet.invert)),
                FLOW.convert(outlet.flow_lps, measures.system),
                " ".join(filter(None, (outlet.ditch and f"In {outlet.ditch}.", discharge, outlet.note))),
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


def structure_schedule(handover: Handover, *, brief: bool = False) -> Table:
    """With `brief`, the small ones at outlets share a row, since the table of outlets places them."""
    measures, grid, unit = handover.measures, handover.grid, handover.measures.unit
    rows, at_outlets = list[list[Any]](), Counter[str]()
    for course in handover.courses:
        for each in course.structures:
            if brief and course.to_outlet and not each.type.labelled and each in course.key_stakes[0].structures:
                at_outlets[each.title] += 1
                continue
            station = measures.show_station(course.start + course.chainage_of(each.x, each.y))
            place = (
                *grid.plan(np.array([[each.x, each.y]]))[0].tolist(),
                *map(measures.level, (each.ground, each.invert)),
            )
            details = f"{each.details(measures.system)}. {each.note}".strip()
            rows.append([each.id, each.title, each.pipe, station, *place, details])
    rows.sort(key=lambda row: (row[1], len(row[0]), row[0]))
    rows += [["", title, *[""] * 6, f"{count} in all, at the outlets."] for title, count in at_outlets.items()]
    columns: list[tuple[str, int | None]] = [("Key", None), ("Structure", None), ("On pipe", None), ("Station", 0)]
    columns += [(f"{axis} ({grid.unit})", 2) for axis in ("Easting", "Northing")]
    columns += [(f"Ground ({unit})", 2), (f"Invert ({unit})", 2), ("Details", None)]
    remark = "They are placed and sized here. Build them to the drawings of their maker, or of your local standard."
    return Table("Structures", columns, rows, remark)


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
        built = [f"{each.id} {each.title.lower()}" for each in course.structures]
        remarks = " ".join(f"{text[0].upper()}{text[1:]}." for text in [pipe.wall, *built] if text != "perforated")
        for number, line in enumerate(course.grade_lines):
            start, end = line.start, line.end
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
                    line.grade,
                    *map(measures.length, (start.cut, end.cut, line.least_cut, line.greatest_cut)),
                    handover.faults.get(pipe.id, ""),
                    "" if number else " ".join(filter(None, (remarks, pipe.reason, pipe.note))),
                    "" if number else measures.show_station(course.joins_at_station),
                    *map(measures.show_station, (start.station, end.station)),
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
        *((heading, 0) for heading in ("Joins at station", "From station", "To station")),
    ]
    remark = (
        "A row for each grade. Each pipe starts at its downstream end and rises. Depths are to the invert. From and To "
        "are along the one pipe; stations, as on the plans, are along the whole main or lateral."
    )
    return Table("Run sheet", columns, rows, remark)
