"""A picture of a design."""

from pathlib import Path

import numpy as np

from ...network.setting_out.block_rows import laid_blocks
from ...network.setting_out.courses import courses_of, whole_runs
from ...plan.model import Design
from ..display.measures import Measures
from .legend import plan_legend
from .plan_map import PlanMap
from .sheet import Box, Sheet, save_picture
from .side_panel import PANEL_WIDTH, draw_side_panel
from .view import View

LARGEST_MAP, SMALLEST_MAP = (210.0, 190.0), (110.0, 140.0)  # mm
MARGIN, PADDING = 4.0, 12.0  # mm around the map's frame, and around the field within it


def write_map(design: Design, path: str | Path) -> None:
    """A PNG map with its legend, in the design's units."""
    runs = whole_runs(courses_of(design.network))
    plan = PlanMap(design, Measures.of(design), runs, laid_blocks(runs, design.network.outlets, design.site.boundary))
    low, high = np.reshape(plan.hull.bounds, (2, 2))
    ratio = float(np.max(1000 * (high - low) / np.subtract(LARGEST_MAP, 2 * PADDING)))
    width, height = np.maximum(1000 * (high - low) / ratio + 2 * PADDING, SMALLEST_MAP)
    frame = Box(MARGIN, MARGIN, MARGIN + width, MARGIN + height)
    panel = Box(frame.right + MARGIN, frame.bottom, frame.right + MARGIN + PANEL_WIDTH, frame.top)
    sheet, view = Sheet(panel.right + MARGIN, frame.top + MARGIN), View(frame, tuple((low + high) / 2), ratio)
    plan.draw(sheet, view, name_laterals=False, keyed=False)
    draw_side_panel(sheet, panel, plan, view, plan_legend(plan, keyed=False), printed=False)
    save_picture(sheet, Path(path))
