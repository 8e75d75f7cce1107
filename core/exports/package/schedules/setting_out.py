"""The tables from which a crew sets out and lays the pipes with the plan set alone."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from ....network.lines import chainage
from ....network.model import Kind
from ....network.setting_out.courses import WholeRun
from ...display.measures import figure
from ...display.tables import Table
from ...drawing.notes import corner_keys, laid_spacing
from ..handover import Handover

OFF_LINE = 0.25  # metres by which a main may leave the straight between two points of its schedule
MOST_BENDS = 3  # A lateral with more is a curve.
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_Row = list[str | float]


def _bearing(handover: Handover, start: np.ndarray, end: np.ndarray) -> float:
    """On the package's grid, whose north may not be the design's."""
    first, last = handover.grid.plan(np.array([start, end]))
    return round(math.degrees(math.atan2(*(last - first))), 1) % 360


def _grid_columns(handover: Handover) -> list[tuple[str, int | None]]:
    return [(f"{axis} ({handover.grid.unit})", 2) for axis in ("Easting", "Northing")]


def block_schedule(handover: Handover) -> Table:
    measures, corners, rows = handover.measures, corner_keys(handover.blocks), list[_Row]()
    for block in handover.blocks:
        tie, first = block.tie, block.rows[0]
        source = f"corner {corners[tuple(tie.start)]}" if tie.from_corner else "the field edge"
        how = "square " * tie.square + f"from {source}" + " to its upper end" * tie.at_head
        ahead = tie.foot + 100 * np.array([np.sin(np.radians(block.bearing)), np.cos(np.radians(block.bearing))])
        rows.append(
            [
                block.id,
                len(block.rows),
                laid_spacing(block, measures) or "no row beside",
                "varies" if math.isnan(block.bearing) else f"{_bearing(handover, tie.foot, ahead) % 180:.1f}°",
                first.first.pipe.id,
                f"{measures.show_length(tie.length)} {how}",
                *handover.grid.plan(first.xy[-1:])[0].tolist(),
            ]
        )
    columns: list[tuple[str, int | None]] = [("Block", None), ("Rows", 0)]
    columns += [(heading, None) for heading in ("Spacing laid", "Bearing", "First row", "Set it out")]
    remark = (
        "The spacing is measured between the rows as drawn; the schedule of laterals places each row. Bearings are "
        "clockwise from grid north. The coordinates are those of the first row's upper end."
    )
    return Table("Blocks", [*columns, *_grid_columns(handover)], rows, remark)


def corner_schedule(handover: Handover) -> Table:
    corners = corner_keys(handover.blocks).items()
    rows: list[_Row] = [[name, *handover.grid.plan(np.array([place]))[0].tolist()] for place, name in corners]
    remark = "They are taken from the boundary that the design was given. Check that they are where the field's are."
    return Table("Field corners", [("Corner", None), *_grid_columns(handover)], rows, remark)


def line_schedule(handover: Handover) -> Table:
    measures, rows, curved = handover.measures, list[_Row](), False
    for run in handover.runs:
        points = shapely.get_coordinates(shapely.LineString(run.xy).simplify(OFF_LINE))
        if run.kind is Kind.LATERAL and not 0 < len(points) - 2 <= MOST_BENDS:
            curved |= len(points) > 2
            continue
        stations = chainage(run.xy)[[int(np.hypot(*(run.xy - point).T).argmin()) for point in points]]
        stations[-1] = run.length
        for number, (station, *place) in enumerate(np.c_[stations, handover.grid.plan(points)].tolist()):
            onward: _Row = ["upper end"]
            if number + 1 < len(points):
                start, end = points[number : number + 2]
                onward = ["bend" if number else f"into {_receiver(handover, run)}"]
                onward += [_bearing(handover, start, end), measures.length(math.dist(start, end))]
            rows.append(["" if number else run.name, measures.show_station(station), *place, *onward])
    columns = [("Pipe", None), ("Station", 0), *_grid_columns(handover), ("Point", None)]
    columns += [("Bearing onward (°)", 1), (f"Distance ({measures.unit})", 1)]
    remark = "Going upstream. Bearings are from grid north. The profiles and the schedule of laterals give the levels."
    remark += " Laterals that curve are not listed: scale them from the plan, or use stakeout.csv." * curved
    return Table("Lines of mains, interceptors and bent laterals", columns, rows, remark, grouped=True)


def _receiver(handover: Handover, run: WholeRun) -> str:
    first = run.first
    if first.mouth:
        place = f"{first.pipe.drains_to} at {handover.measures.show_station(first.joins_at_station)}"
        return ", ".join([place, *(each.title.lower() for each in first.key_stakes[0].structures)])
    return f"ditch, {first.pipe.drains_to}" if first.pipe.drains_to in handover.ditch_outlets else first.pipe.drains_to


def lateral_schedule(handover: Handover) -> Table:
    unit = handover.measures.unit
    columns: list[tuple[str, int | None]] = [("Block", None), ("Lateral", None), (f"Offset ({unit})", 1)]
    columns += [("Size", None), ("Flows", None), ("Into", None), (f"Length ({unit})", 0 if unit == "ft" else 1)]
    columns += [("To station", 0), ("Grade (%)", 3), ("Start invert", 2), ("End invert", 2)]
    columns += [("Start cut", 2), ("End cut", 2), ("Least, most cut", 0)]
    remark = (
        f"A line for each grade, going upstream from station 0 at the lateral's mouth. Levels and cuts are in {unit}. "
        "The offset is square from the block's first row."
    )
    places = {
        row: (block.id, at) for block in handover.blocks for row, at in zip(block.rows, block.offsets, strict=True)
    }
    runs = sorted(places, key=lambda run: (len(run.first.pipe.id), run.first.pipe.id))
    rows = [row for run in runs for row in _lateral(handover, run, *places[run])]
    return Table("Laterals", columns, rows, remark, grouped=True)


def _lateral(handover: Handover, run: WholeRun, block: str, offset: float) -> Iterator[_Row]:
    measures, flows = handover.measures, _COMPASS[round(_bearing(handover, run.xy[-1], run.xy[0]) / 45) % 8]
    for course in run.courses:
        pipe = course.pipe
        name = pipe.id + (" FAULT" if pipe.id in handover.faults else "")
        size = pipe.size.name + ("" if pipe.wall == "perforated" else f" {pipe.wall}")
        head: _Row = ["", name, "", size, "", "carries on", ""]
        if course is run.first:
            into, length = _receiver(handover, run), measures.length(run.length)
            head = [block, name, measures.length(offset), size, flows, into, length]
        for line in course.grade_lines:
            start, end = line.start, line.end
            cuts = "–".join(figure(measures.length(cut), 2) for cut in (line.least_cut, line.greatest_cut))  # noqa: RUF001
            levels = *map(measures.level, (start.invert, end.invert)), *map(measures.length, (start.cut, end.cut))
            yield [*head, measures.show_station(end.station), line.grade, *levels, cuts]
            head = [""] * len(head)
