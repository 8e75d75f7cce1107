"""Long sections of pipes, with the downstream end on the left."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import shapely

from ...arrays import Floats
from ...errors import InputError
from ...network.limits import JOINT
from ...network.model import Kind
from ...network.setting_out.courses import GRADE_BREAK, STATION, Course, Stake, WholeRun, courses_of, whole_runs
from ...network.structure_kinds import StructureKind
from ...plan.model import Design
from ...units import HEIGHT_UNITS
from ..display import symbols
from ..display.measures import Measures, figure
from .labels import spread
from .lettering import shortened, text_width
from .markers import draw_fault, draw_structure
from .scales import PLAIN_STEPS, round_scale, round_up, scale_name, station_interval
from .sheet import BLACK, CENTRE, GREY, PALE, RIGHT, SMALL, Box, Sheet, save_picture

# Millimetres on paper
HEADINGS, RIGHT_MARGIN = 21.0, 7.0
COLUMN, NAME_PITCH, LONGEST_NAME = 11.0, 2.6, 32.0
ROW, FAN, TITLE = 3.6, 4.0, 8.5
LEAST_WIDTH, TALLEST_GRAPH = 60.0, 62.0
ROWS = ("Ground", "Invert", "Cut", "Station", "Grade", "Pipe")
PICTURE_WIDTH = 280.0
SOIL, GROUND, PERFORATED, SEALED = "#f3ead9", "#7d5a2e", "#a9cdf0", "#555555"


@dataclass(frozen=True)
class _Column:
    """A place along a run at which the levels are written out."""

    at: float
    course: Course  # The pipe that goes on upstream from here.
    stake: Stake
    needed: bool


@dataclass(frozen=True)
class _Mark:
    """A junction, a structure, the water of a ditch, or a fault."""

    at: float
    invert: float
    text: str
    fault: bool = False
    structure: StructureKind | None = None


@dataclass(frozen=True, eq=False)
class LongSection:
    """A run, or as much of one as fits across the sheet. `at` is metres from the run's downstream end."""

    title: str
    measures: Measures
    ratio: float
    run: WholeRun
    columns: Sequence[_Column]
    marks: Sequence[_Mark]

    @property
    def span(self) -> tuple[float, float]:
        return self.columns[0].at, self.columns[-1].at

    @property
    def graph_width(self) -> float:
        needed = sum(column.needed for column in self.columns[1:-1]) + 1
        return max(np.ptp(self.span) * 1000 / self.ratio, needed * COLUMN, len(self.marks) * NAME_PITCH)

    @property
    def width(self) -> float:
        return HEADINGS + COLUMN / 2 + max(self.graph_width, LEAST_WIDTH) + RIGHT_MARGIN

    @property
    def height(self) -> float:
        low, high, ratio = self._vertical()
        return TITLE + self._names_height() + (high - low) * 1000 / ratio + FAN + ROW * len(ROWS)

    def _names_height(self) -> float:
        return min(LONGEST_NAME, max((text_width(mark.text, SMALL) for mark in self.marks), default=-3.0)) + 4.0

    def _ground(self) -> Floats:
        line = np.concatenate([np.add(course.ground, (course.start, 0)) for course in self.run.courses])
        return _between(line[np.isfinite(line[:, 1])], *self.span)

    def _inverts(self) -> Iterator[tuple[Course, Floats]]:
        for course in self.run.courses:
            start = course.start
            low, high = max(start, self.span[0]), min(start + course.length, self.span[1])
            if high > low:
                yield course, _between(np.c_[start + course.chainage, course.pipe.vertices[::-1, 2]], low, high)

    def _vertical(self) -> tuple[float, float, float]:
        """The lowest and highest level of the graph in metres, and its scale."""
        lines = [self._ground(), *(line for _, line in self._inverts())]
        levels = np.concatenate([*(line[:, 1] for line in lines), np.array([mark.invert for mark in self.marks])])
        low, high = float(levels.min()), float(levels.max())
        needed = max((high - low) * 1000 / TALLEST_GRAPH, 100.0)
        ratio = round_scale(needed, self.measures.system, steps=(1, 2, 2.5, 4, 5))
        return low - 0.004 * ratio, high + 0.003 * ratio, ratio

    def draw(self, sheet: Sheet, left: float, top: float) -> None:
        low, high, ratio = self._vertical()
        graph_left, graph_top = left + HEADINGS + COLUMN / 2, top - TITLE - self._names_height()
        right = left + self.width - RIGHT_MARGIN
        graph = Box(graph_left, graph_top - (high - low) * 1000 / ratio, right, graph_top)

        def on_paper(points: Floats) -> Floats:
            return (points - (self.span[0], low)) * 1000 / (self.ratio, ratio) + (graph.left, graph.bottom)

        across, up = (scale_name(each, self.measures.system) for each in (self.ratio, ratio))
        sheet.text(shortened(self.title, self.width, 8, True), left, top - 2, 8, bold=True)
        dots = ". A dot is the invert of a pipe that joins." if self.marks and self.width > 125 else ""
        sheet.text(f"Horizontal {across}, vertical {up}{dots}", left, top - 5.6, SMALL, GREY)
        ground = on_paper(self._ground())
        if len(ground):
            ground = shapely.get_coordinates(shapely.simplify(shapely.LineString(ground), 0.03))
            sheet.fill(shapely.Polygon([*ground, (ground[-1, 0], graph.bottom), (ground[0, 0], graph.bottom)]), SOIL)
        self._draw_levels(sheet, graph, low, high)
        sheet.lines([ground], GROUND, 0.3)
        for course, line in self._inverts():
            invert, colour = on_paper(line), symbols.plain_symbol(course.pipe.kind)[0]
            crown = np.add(invert, (0, course.pipe.size.inside_mm / ratio))
            sheet.fill(shapely.Polygon([*invert, *crown[::-1]]), PERFORATED if course.pipe.perforated else SEALED)
            sheet.lines([crown], colour, 0.12)
            sheet.lines([invert], colour, 0.3)
        self._draw_marks(sheet, graph, on_paper(np.reshape([(mark.at, mark.invert) for mark in self.marks], (-1, 2))))
        self._draw_table(sheet, left, graph, on_paper(np.array([(c.at, c.stake.invert) for c in self.columns])))

    def _draw_levels(self, sheet: Sheet, graph: Box, low: float, high: float) -> None:
        low, high = self.measures.level(low), self.measures.level(high)
        step = round_up(max((high - low) / graph.height * 5, 0.1 / HEIGHT_UNITS[self.measures.height_unit]))
        for level in step * np.arange(np.ceil(low / step), high / step):
            y = graph.bottom + (level - low) / (high - low) * graph.height
            sheet.lines([[(graph.left - 1, y), (graph.right, y)]], PALE, 0.1)
            sheet.text(f"{level:z.6g} {self.measures.unit}", graph.left - 1.8, y, colour=GREY, align=RIGHT)
        sheet.lines([[(graph.left, graph.top), (graph.left, graph.bottom), (graph.right, graph.bottom)]], GREY, 0.15)

    def _draw_marks(self, sheet: Sheet, graph: Box, points: Floats) -> None:
        places = spread(points[:, 0], NAME_PITCH, graph.left, graph.right)
        leaders = [[(x, y), (x, graph.top), (to, graph.top + 2.6)] for (x, y), to in zip(points, places, strict=True)]
        sheet.lines(leaders, "#7fa6d1", 0.1)
        sheet.fill(shapely.buffer(shapely.points(points), 0.45, quad_segs=3), symbols.LATERAL)
        for mark, (x, y), to in zip(self.marks, points, places, strict=True):
            if mark.fault:
                draw_fault(sheet, (x, y))
            elif mark.structure:
                draw_structure(sheet, (x, y), mark.structure, 1.7)
            colour = symbols.PROBLEM if mark.fault else "#0d3f75"
            sheet.text(shortened(mark.text, LONGEST_NAME, SMALL), to, graph.top + 3, colour=colour, degrees=90)

    def _draw_table(self, sheet: Sheet, left: float, graph: Box, points: Floats) -> None:
        measures, top, last = self.measures, graph.bottom - FAN, len(self.columns) - 1
        needed = [n for n, column in enumerate(self.columns) if column.needed or n in (0, last)]
        places = dict(zip(needed, spread(points[needed, 0], COLUMN, graph.left, graph.right), strict=True))
        for n, x in enumerate(points[:, 0]):
            before, after = ([at for m, at in places.items() if side * m < side * n] for side in (1, -1))
            if n not in places and max(before) + COLUMN <= x <= min(after) - COLUMN:
                places[n] = x
        middles = dict(zip(ROWS, top - ROW * (np.arange(len(ROWS)) + 0.5), strict=True))
        rules = top - ROW * np.arange(len(ROWS) + 1)
        sheet.lines([[(left, y), (graph.right + COLUMN / 2, y)] for y in rules], PALE, 0.12)
        units = {"Grade": " (%)", "Pipe": "", "Station": "" if measures.system == "us" else " (m)"}
        for name, y in middles.items():
            sheet.text(name + units.get(name, f" ({measures.unit})"), left, y, colour=GREY)
        for n, x in places.items():
            stake = self.columns[n].stake
            sheet.lines([[points[n], (points[n, 0], graph.bottom), (x, top)]], GREY, 0.18 if n in needed else 0.07)
            levels = measures.level(stake.ground), measures.level(stake.invert), measures.length(stake.cut)
            texts = [*(figure(value, 2) for value in levels), measures.show_station(stake.station)]
            for name, text in zip(ROWS, texts, strict=False):
                sheet.text(text, x, middles[name], align=CENTRE)
        reaches = [(self.columns[start], places[start], places[end]) for start, end in pairwise(needed)]
        for column, start, end in reaches:
            sheet.lines([[(x, rules[4]), (x, rules[5])] for x in (start, end)], BLACK, 0.15)
            sheet.text(figure(column.stake.grade, 3), (start + end) / 2, middles["Grade"], align=CENTRE)
        for course, group in groupby(reaches, key=lambda reach: reach[0].course):
            edges = [x for _, *ends in group for x in ends]
            start, end, pipe = edges[0], edges[-1], course.pipe
            sheet.lines([[(x, rules[5]), (x, rules[6])] for x in (start, end)], BLACK, 0.15)
            names = (
                f"{pipe.id}  {pipe.size.name} {pipe.size.material}, {pipe.wall}",
                f"{pipe.id}  {pipe.size.name}" + " sealed" * (not pipe.perforated),
                pipe.size.name,
            )
            name = next((name for name in names if text_width(name, SMALL) < end - start - 1), pipe.size.name)
            sheet.text(shortened(name, end - start - 0.6, SMALL), (start + end) / 2, middles["Pipe"], align=CENTRE)


def _between(line: Floats, low: float, high: float) -> Floats:
    if not len(line):
        return line
    at = np.r_[low, line[(line[:, 0] > low) & (line[:, 0] < high), 0], high]
    return np.c_[at, np.interp(at, *line.T)]


def profiles_of(design: Design, run: WholeRun, measures: Measures, width: float) -> list[LongSection]:
    """A run in as many parts as it takes for each to be at most `width` millimetres wide."""
    first, columns = run.first, []
    for course in run.courses:
        stakes = course.stakes(station_interval(measures))
        for stake in stakes[: None if course is run.courses[-1] else -1]:
            needed = stake is stakes[0] or stake is stakes[-1] or GRADE_BREAK in stake.marks
            needed |= any(structure.type.labelled for structure in stake.structures)
            if needed or STATION in stake.marks:
                columns.append(_Column(stake.station, course, stake, needed))
    marks = sorted((mark for course in run.courses for mark in _marks(design, course, measures)), key=lambda m: m.at)
    title = f"{run.kind.capitalize()} {run.name}"
    if first.mouth:
        title += f", into {first.pipe.drains_to} at station {measures.show_station(first.joins_at_station)}"
    elif first.to_outlet:
        title += f", into outlet {first.pipe.drains_to}"
    roomy = first.pipe.kind is not Kind.LATERAL and run.length < 0.8 * width
    ratio = round_scale(1000 if roomy else 2000, measures.system, steps=PLAIN_STEPS)

    def part(start: int, end: int) -> LongSection:
        low, high = columns[start].at if start else -1.0, columns[end].at + (end == len(columns) - 1)
        shown = [mark for mark in marks if low <= mark.at < high]
        return LongSection(title, measures, ratio, run, columns[start : end + 1], shown)

    parts, start = [], 0
    while start < len(columns) - 1:
        end = next((end for end in range(len(columns) - 1, start, -1) if part(start, end).width <= width), start + 1)
        parts.append(part(start, end))
        start = end
    if len(parts) > 1:
        parts = [replace(each, title=f"{title} (part {n} of {len(parts)})") for n, each in enumerate(parts, 1)]
    return parts


def _marks(design: Design, course: Course, measures: Measures) -> Iterator[_Mark]:
    start = course.start
    for feeder in course.feeders:
        if not feeder.in_line:
            at = start + course.place_of(feeder)
            # What stands at the mouth of a pipe that joins is built on this one too.
            built = [
                each
                for each in design.network.structures
                if each.pipe == feeder.pipe.id and math.dist((each.x, each.y), (feeder.x, feeder.y)) < JOINT
            ]
            text = ", ".join([f"{feeder.pipe.id}  {measures.show_station(at)}", *(e.title.lower() for e in built)])
            yield _Mark(at, float(feeder.pipe.vertices[-1, 2]), text, structure=built[0].type if built else None)
    for each in course.structures:
        at, text = start + course.chainage_of(each.x, each.y), f"{each.id} " * each.type.labelled + each.title
        yield _Mark(at, each.invert, text, structure=each.type)
    outlet = next((outlet for outlet in design.network.outlets if outlet.id == course.pipe.drains_to), None)
    if outlet and (ditches := [ditch.line for ditch in design.site.ditches if ditch.name == outlet.ditch]):
        ditch = min(ditches, key=(mouth := shapely.Point(outlet.x, outlet.y)).distance)
        water = ditch.interpolate(ditch.project(mouth)).z
        yield _Mark(start, water, f"Ditch water {figure(measures.level(water), 2)}")
    for number, problem in enumerate(design.network.problems, 1):
        if problem.pipe == course.pipe.id:
            at = course.chainage_of(problem.x, problem.y)
            yield _Mark(start + at, float(course.invert_at(np.array(at))), f"F{number} {problem.rule}", fault=True)


def write_profile(design: Design, pipe_id: str, path: str | Path) -> None:
    """The profile of the whole run that a pipe belongs to, in the design's units, as .png, .svg or .pdf."""
    runs = [run for run in whole_runs(courses_of(design.network)) if any(c.pipe.id == pipe_id for c in run.courses)]
    if not runs:
        raise InputError(f"The design has no pipe called {pipe_id}. Choose a lateral, a main or an interceptor.")
    parts, margin = profiles_of(design, runs[0], Measures.of(design), PICTURE_WIDTH), 5.0
    sheet = Sheet(max(part.width for part in parts) + 2 * margin, sum(part.height + margin for part in parts) + margin)
    top = sheet.height - margin
    for part in parts:
        part.draw(sheet, margin, top)
        top -= part.height + margin
    save_picture(sheet, Path(path))
