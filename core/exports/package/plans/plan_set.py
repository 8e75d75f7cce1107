"""The plan set: the plan and its details, the profiles, the notes and schedules, and the design basis."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ....network.model import Kind
from ....network.setting_out.courses import WholeRun
from ....progress import SILENT, Progress
from ....settings.package import PAPERS, USUAL_PAPER
from ...display.water_depth import water_basis
from ...drawing.bands import Bands
from ...drawing.legend import plan_legend
from ...drawing.lettering import shortened, wrapped
from ...drawing.long_section import LongSection
from ...drawing.pages import PageFlow
from ...drawing.plan_map import PlanMap
from ...drawing.profile import KEY, WATER_KEY, profiles_of
from ...drawing.scales import round_scale
from ...drawing.sheet import BLACK, GREY, SMALL, Box, Sheet, line_height
from ...drawing.side_panel import PANEL_WIDTH, draw_side_panel
from ...drawing.view import View, filling_view, turned
from ...drawing.water_sheet import draw_water_tables, water_views
from ..handover import Handover
from ..schedules.setting_out import block_schedule, corner_schedule, lateral_schedule, line_schedule
from ..schedules.works import existing_main_schedule, figure_schedules, outlet_schedule, structure_schedule
from .basis import write_basis
from .crew_notes import write_notes

# Millimetres on paper
MARGIN = 10.0
GAP = 3.0
TITLE_BLOCK = 17.0
FIELD_PADDING = 8.0
OVERLAP = 16.0
ROOM_FOR_A_LABEL = 2.8  # Between neighbouring laterals.
FINER_SCALES_TRIED = 2
FINEST_SCALE = 500
CLOSEST_LATERALS = 4.0  # metres; the odd pair that is closer gets labels with leaders


@dataclass
class PlanSet:
    """`unlabelled` are the pipes for whose name no sheet had room."""

    paper: tuple[float, float]
    sheets: list[Sheet] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    unlabelled: list[str] = field(default_factory=list)

    @property
    def area(self) -> Box:
        return Box(MARGIN, MARGIN + TITLE_BLOCK + GAP, self.paper[0] - MARGIN, self.paper[1] - MARGIN)

    @property
    def frame(self) -> Box:
        """Of a map."""
        return replace(self.area, right=self.area.right - PANEL_WIDTH - GAP)

    @property
    def panel(self) -> Box:
        return replace(self.area, left=self.area.right - PANEL_WIDTH)

    def add(self, name: str, sheet: Sheet | None = None) -> Sheet:
        self.sheets.append(sheet or Sheet(*self.paper))
        self.names.append(name)
        return self.sheets[-1]


def plan_set(handover: Handover, progress: Progress = SILENT) -> PlanSet:
    paper = handover.settings.paper
    drawn = PlanSet(PAPERS[USUAL_PAPER[handover.measures.system] if paper == "auto" else paper])
    plan = PlanMap(handover.design, handover.measures, handover.runs, handover.blocks)
    bands = Bands(drawn.frame, handover.verdict, handover.design.site.credits)
    whole = filling_view(plan.hull, bands.frame, FIELD_PADDING, handover.measures.system)
    _add_plans(drawn, plan, whole, handover.reminder, progress.part(0.0, 0.5))
    for sheet in drawn.sheets:
        bands.draw(sheet)
    _add_schedules(drawn, handover)
    _add_profiles(drawn, handover, progress.part(0.6, 0.8))
    if depth := handover.design.water_depth:
        sheet = drawn.add("Water table with the drains in" + ", and without" * bool(handover.design.before))
        views = water_views(plan, whole)
        basis = f"{water_basis(handover.design, depth, handover.measures)} {handover.water_doubt}"
        legend = draw_water_tables(sheet, views, plan, depth, basis)
        draw_side_panel(sheet, drawn.panel, plan, views[0], legend, printed=True)
        bands.draw(sheet)
    write_basis(PageFlow(lambda: drawn.add("Design basis and quantities"), drawn.area), handover)
    for number, (sheet, name) in enumerate(zip(drawn.sheets, drawn.names, strict=True), 1):
        _title_block(sheet, handover, name, f"Sheet {number} of {len(drawn.sheets)}")
    return drawn


def _add_schedules(drawn: PlanSet, handover: Handover) -> None:
    flow = PageFlow(lambda: drawn.add("Notes and schedules"), drawn.area)
    write_notes(flow, handover)
    for table in (
        outlet_schedule(handover, brief=True),
        existing_main_schedule(handover),
        structure_schedule(handover, brief=True),
        *figure_schedules(handover),
        line_schedule(handover),
        block_schedule(handover),
        corner_schedule(handover),
        lateral_schedule(handover),
    ):
        flow.table(table)


def _add_plans(drawn: PlanSet, plan: PlanMap, whole: View, reminder: str, progress: Progress) -> None:
    """One sheet for the whole field, and as many at a larger scale as it takes to name every pipe."""
    system = plan.measures.system
    names = {pipe.id for pipe in plan.pipes}
    ratio = min(whole.ratio, round_scale(1000 * _narrow_gap(plan) / ROOM_FOR_A_LABEL, system, finer=True))
    for attempt in range(FINER_SCALES_TRIED + 1):
        tiles = _tiles(plan, whole, ratio) if ratio < whole.ratio else []
        views = [view for view, _ in tiles] or [whole]
        sheets = [Sheet(*drawn.paper) for _ in views]
        named = set()
        for sheet, view in zip(sheets, views, strict=True):
            progress(attempt / (FINER_SCALES_TRIED + 1))
            named |= plan.draw(sheet, view, name_laterals=True)
        ratio = round_scale(0.75 * views[0].ratio, system, finer=True)
        if named == names or ratio < FINEST_SCALE:
            break
    if tiles:
        windows = [(f"Sheet {number}", land) for number, (_, land) in enumerate(tiles, 2)]
        sheets.insert(0, Sheet(*drawn.paper))
        views.insert(0, whole)
        named |= plan.draw(sheets[0], whole, name_laterals=False, windows=windows)
    drawn.unlabelled = [pipe.id for pipe in plan.pipes if pipe.id not in named]
    legend = plan_legend(plan, reminder, keyed=True)
    for number, (sheet, view) in enumerate(zip(sheets, views, strict=True)):
        draw_side_panel(sheet, drawn.panel, plan, view, legend, printed=True)
        drawn.add(f"Plan, part {number} of {len(sheets) - 1}" if number else "Plan of the whole field", sheet)


def _narrow_gap(plan: PlanMap) -> float:
    """The distance, in metres, at which the closest fifth of the laterals lie from their neighbours."""
    laterals = plan.lines[[pipe.kind is Kind.LATERAL for pipe in plan.pipes]]
    middles = shapely.line_interpolate_point(laterals, 0.5, normalized=True)
    middle, other = shapely.STRtree(laterals).query(middles, predicate="dwithin", distance=60.0)
    gaps = np.full(len(laterals), 1000.0)
    apart = middle != other
    np.minimum.at(gaps, middle[apart], shapely.distance(middles[middle[apart]], laterals[other[apart]]))
    return max(float(np.percentile(gaps, 20)), CLOSEST_LATERALS) if len(gaps) else 1000.0


def _tiles(plan: PlanMap, whole: View, ratio: float) -> list[tuple[View, shapely.Polygon]]:
    """Views that cover the field, turned like the whole, in reading order, each with the land that is its own.

    They are at a scale of 1:`ratio`, or finer where that takes no more sheets.
    """
    upright = turned(shapely.get_coordinates(plan.hull), whole.turn)
    low, high = upright.min(axis=0) - 1, upright.max(axis=0) + 1
    room = np.subtract((whole.frame.width, whole.frame.height), OVERLAP) / 1000
    counts = np.ceil((high - low) / (room * ratio)).astype(int)
    ties = [shapely.LineString([block.tie.start, block.tie.foot]) for block in plan.blocks]
    step = (high - low) / counts
    work = shapely.STRtree([*plan.lines, *ties])
    ratio = min(ratio, round_scale(max(*(step / room), FINEST_SCALE), plan.measures.system))
    reach = np.minimum(room * ratio, high - low) / 2
    tiles = []
    for at in (low + step * (column, row) for row in reversed(range(counts[1])) for column in range(counts[0])):
        land = shapely.Polygon(turned(at + step * [(0, 0), (1, 0), (1, 1), (0, 1)], -whole.turn))
        if len(work.query(land, predicate="intersects")):
            # A sheet at the edge shows more of its neighbour, in place of empty land.
            centre = turned(np.clip(at + step / 2, low + reach, high - reach), -whole.turn)
            tiles.append((replace(whole, centre=tuple(centre), ratio=ratio), land))
    return tiles


def _add_profiles(drawn: PlanSet, handover: Handover, progress: Progress) -> None:
    area = drawn.area
    key = wrapped(f"{KEY} {WATER_KEY}" if handover.design.pipe_water else KEY, area.width, SMALL)
    laterals = [run for run in handover.runs if run.kind is Kind.LATERAL]
    groups = {
        "Profiles of mains and interceptors": [run for run in handover.runs if run.kind is not Kind.LATERAL],
        "Profiles of laterals": [run for run in laterals if handover.settings.lateral_profiles or _needs_profile(run)],
    }
    for name, chosen in groups.items():
        rows: list[list[tuple[float, LongSection]]] = []
        left = math.inf
        for number, run in enumerate(chosen):
            progress(number / len(chosen))
            for part in profiles_of(handover.design, run, handover.measures, area.width):
                if left + part.width > area.right:
                    rows.append([])
                    left = area.left
                rows[-1].append((left, part))
                left += part.width + GAP
        top = -math.inf
        for row in rows:
            height = max(part.height for _, part in row)
            if top - height < area.bottom:
                top = drawn.add(name).paragraph(key, area.left, area.top, SMALL, GREY) - GAP
            for left, part in row:
                part.draw(drawn.sheets[-1], left, top)
            top -= height + 2 * GAP


def _needs_profile(lateral: WholeRun) -> bool:
    """Whether it has a structure that its line in the table cannot show, as a drop or a crossing."""
    kinds = {each.type for course in lateral.courses for each in course.structures}
    return any(kind.labelled or any(item.is_level for item in kind.figures) for kind in kinds)


def _title_block(sheet: Sheet, handover: Handover, name: str, number: str) -> None:
    (_, crs), (_, heights), (_, benchmark) = handover.facts
    cells = [
        ("Project", handover.title, 0.23, 11.0, True),
        ("CRS", crs, 0.15, 7.0, False),
        ("Height unit", heights, 0.1, 7.0, False),
        ("Benchmark", benchmark, 0.28, 7.0, False),
        (number, name, 0.15, 8.0, True),
        ("Field Drain", f"{handover.made:%Y-%m-%d}", 0.09, 7.0, False),
    ]
    left = MARGIN
    top = MARGIN + TITLE_BLOCK
    for heading, text, share, largest, bold in cells:
        box = Box(left, MARGIN, left + share * (sheet.width - 2 * MARGIN), top)
        sheet.outline(box.shape, BLACK, 0.3)
        sheet.text(heading, left + 1.5, top - 2.2, SMALL, GREY)
        for size in np.arange(largest, SMALL - 0.5, -1.0):
            lines = wrapped(text, box.width - 3, size, bold)
            most = int((TITLE_BLOCK - 4.5) / line_height(size))
            if len(lines) <= most:
                break
        lines[most - 1 :] = [shortened(" ".join(lines[most - 1 :]), box.width - 3, size, bold)]
        sheet.paragraph(lines, left + 1.5, top - 4, size, bold=bold)
        left = box.right
