"""The plan set: the plan and its details, the profiles, and the design basis."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from ...network.courses import whole_runs
from ...network.model import Kind
from ...progress import SILENT, Progress
from ...settings.package import PAPERS, USUAL_PAPER
from ..drawing.lettering import shortened, wrapped
from ..drawing.pages import Flow
from ..drawing.plan_map import PlanMap, View
from ..drawing.profile import Profile, profiles_of
from ..drawing.scales import round_scale
from ..drawing.sheet import BLACK, GREY, SMALL, Box, Sheet, line_height
from ..drawing.side_panel import PANEL_WIDTH, draw_side_panel
from .basis import write_basis
from .handover import Handover

# Millimetres on paper
MARGIN, GAP, TITLE_BLOCK = 10.0, 3.0, 17.0
FIELD_PADDING, OVERLAP = 8.0, 16.0
ROOM_FOR_A_LABEL = 2.8  # Between neighbouring laterals.
FINER_SCALES_TRIED, FINEST_SCALE = 2, 500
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

    def add(self, name: str, sheet: Sheet | None = None) -> Sheet:
        self.sheets.append(sheet or Sheet(*self.paper))
        self.names.append(name)
        return self.sheets[-1]


def plan_set(handover: Handover, progress: Progress = SILENT) -> PlanSet:
    paper = handover.settings.paper
    drawn = PlanSet(PAPERS[USUAL_PAPER[handover.measures.system] if paper == "auto" else paper])
    _add_plans(drawn, PlanMap(handover.design, handover.measures), progress.part(0.0, 0.6))
    _add_profiles(drawn, handover, progress.part(0.6, 1.0))
    write_basis(Flow(lambda: drawn.add("Design basis and quantities"), drawn.area), handover)
    for number, (sheet, name) in enumerate(zip(drawn.sheets, drawn.names, strict=True), 1):
        _title_block(sheet, handover, name, f"Sheet {number} of {len(drawn.sheets)}")
    return drawn


def _add_plans(drawn: PlanSet, plan: PlanMap, progress: Progress) -> None:
    """One sheet for the whole field, and as many at a larger scale as it takes to name every pipe."""
    area, system, names = drawn.area, plan.measures.system, {pipe.id for pipe in plan.pipes}
    frame = Box(area.left, area.bottom, area.right - PANEL_WIDTH - GAP, area.top)
    low, high = np.reshape(plan.bounds, (2, 2))
    ratio = np.max(1000 * (high - low) / np.subtract((frame.width, frame.height), 2 * FIELD_PADDING))
    whole = View(frame, tuple((low + high) / 2), round_scale(ratio, system))
    ratio = min(whole.ratio, round_scale(1000 * _narrow_gap(plan) / ROOM_FOR_A_LABEL, system, finer=True))
    for attempt in range(FINER_SCALES_TRIED + 1):
        tiles = _tiles(plan, frame, ratio) if ratio < whole.ratio else []
        views = [view for view, _ in tiles] or [whole]
        sheets, named = [Sheet(*drawn.paper) for _ in views], set()
        for sheet, view in zip(sheets, views, strict=True):
            progress(attempt / (FINER_SCALES_TRIED + 1))
            named |= plan.draw(sheet, view, name_laterals=True)
        ratio = round_scale(0.85 * views[0].ratio, system, finer=True)
        if named == names or ratio < FINEST_SCALE:
            break
    if tiles:
        windows = [(f"Sheet {number}", land) for number, (_, land) in enumerate(tiles, 2)]
        sheets.insert(0, Sheet(*drawn.paper))
        views.insert(0, whole)
        named |= plan.draw(sheets[0], whole, name_laterals=False, windows=windows)
    drawn.unlabelled = [pipe.id for pipe in plan.pipes if pipe.id not in named]
    panel = Box(frame.right + GAP, frame.bottom, area.right, frame.top)
    for number, (sheet, view) in enumerate(zip(sheets, views, strict=True)):
        draw_side_panel(sheet, panel, plan, view, printed=True)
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


def _tiles(plan: PlanMap, frame: Box, ratio: float) -> list[tuple[View, shapely.Polygon]]:
    """Views that cover the pipes, in reading order, each with the land that is its own.

    They are at a scale of 1:`ratio`, or finer where that takes no more sheets.
    """
    low, high = np.reshape(np.add(shapely.total_bounds(plan.lines), (-1, -1, 1, 1)), (2, 2))
    room = np.subtract((frame.width, frame.height), OVERLAP) / 1000
    counts = np.ceil((high - low) / (room * ratio)).astype(int)
    step, pipes = (high - low) / counts, shapely.STRtree(plan.lines)
    ratio = min(ratio, round_scale(max(*(step / room), FINEST_SCALE), plan.measures.system))
    corners = [low + step * (column, row) for row in reversed(range(counts[1])) for column in range(counts[0])]
    tiles = [(View(frame, tuple(at + step / 2), ratio), shapely.box(*at, *(at + step))) for at in corners]
    return [(view, land) for view, land in tiles if len(pipes.query(land, predicate="intersects"))]


def _add_profiles(drawn: PlanSet, handover: Handover, progress: Progress) -> None:
    runs, area = whole_runs(handover.courses), drawn.area
    groups = {"Profiles of mains and interceptors": [run for run in runs if run[0].pipe.kind is not Kind.LATERAL]}
    if handover.settings.lateral_profiles:
        groups["Profiles of laterals"] = [run for run in runs if run[0].pipe.kind is Kind.LATERAL]
    for name, chosen in groups.items():
        rows: list[list[tuple[float, Profile]]] = []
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
                drawn.add(name)
                top = area.top
            for left, part in row:
                part.draw(drawn.sheets[-1], left, top)
            top -= height + 2 * GAP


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
    left, top = MARGIN, MARGIN + TITLE_BLOCK
    for heading, text, share, largest, bold in cells:
        box = Box(left, MARGIN, left + share * (sheet.width - 2 * MARGIN), top)
        sheet.outline(box.shape, BLACK, 0.3)
        sheet.text(heading, left + 1.5, top - 2.2, SMALL, GREY)
        for size in np.arange(largest, SMALL - 0.5, -1.0):
            lines, most = wrapped(text, box.width - 3, size, bold), int((TITLE_BLOCK - 4.5) / line_height(size))
            if len(lines) <= most:
                break
        lines[most - 1 :] = [shortened(" ".join(lines[most - 1 :]), box.width - 3, size, bold)]
        sheet.paragraph(lines, left + 1.5, top - 4, size, bold=bold)
        left = box.right
