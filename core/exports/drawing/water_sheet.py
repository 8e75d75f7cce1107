"""The map of the water table that a plan will give."""

from itertools import pairwise

import contourpy
import numpy as np
import shapely

from ...network.model import Kind
from ...site.terrain import Terrain
from ...units import HECTARE
from ..display import symbols
from ..display.water_depth import WaterDepth
from ..display.water_symbols import depth_classes
from .legend import Legend, line_sample, patch_sample
from .markers import draw_outlet
from .plan_map import BOUNDARY_DASHES, PlanMap
from .sheet import BLACK, Sheet
from .view import View

_LATERAL = "#333333"


def draw_water_table(sheet: Sheet, view: View, plan: PlanMap, water: WaterDepth) -> Legend:
    design, measures, entries = plan.design, plan.measures, []
    classes = depth_classes(measures.system)
    limits, known = [-np.inf, *(limit for limit, _ in classes)], water.depth.heights
    known = known[np.isfinite(known)]
    for (low, high), (_, colour) in zip(pairwise(limits), classes, strict=True):
        # Each class covers all that is deeper too, so that no seam shows between two.
        sheet.lines([view.on_paper(ring) for ring in _deeper_than(water.depth, low, view.ratio / 20_000)], colour, 0.0)
        least, most = (f"{measures.length(limit):.{1 if measures.system == 'us' else 2}f}" for limit in (low, high))
        name = f"{least} to {most} {measures.unit}" if np.isfinite(high) else f"Over {least} {measures.unit}"
        area = measures.show_area(np.count_nonzero((known > low) & (known <= high)) * water.depth.cell**2 / HECTARE)
        entries.append((patch_sample(colour), name if np.isfinite(low) else "At the surface", area))
    lines, lateral = view.shapes(plan.lines), np.array([pipe.kind is Kind.LATERAL for pipe in plan.pipes])
    for name, chosen, colour, width in (
        ("Lateral", lateral, _LATERAL, 0.12),
        ("Main or interceptor", ~lateral, BLACK, 0.5),
    ):
        if chosen.any():
            sheet.outline(lines[chosen], colour, width)
            entries.append((line_sample(colour, width), name, ""))
    sheet.outline(view.shapes(design.site.boundary.boundary), symbols.BOUNDARY, 0.35, BOUNDARY_DASHES)
    for outlet in design.network.outlets:
        draw_outlet(sheet, view.on_paper((outlet.x, outlet.y)), small=bool(outlet.ditch))
    sheet.outline(view.frame.shape, BLACK, 0.3)
    return Legend(
        "Depth to the water table", entries, [("Dry share of the field", f"{water.dry_pct:.0f} %")], water.basis
    )


def _deeper_than(depth: Terrain, least: float, tolerance: float) -> list[np.ndarray]:
    """Rings, in which each hole is wound against its shell."""
    rows, columns = depth.heights.shape
    x, y = depth.west + (np.arange(columns) + 0.5) * depth.cell, depth.north - (np.arange(rows) + 0.5) * depth.cell
    tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(depth.heights), fill_type="OuterOffset")
    polygons = zip(*tracer.filled(max(least, -1e6), 1e6), strict=True)
    rings = [shapely.linestrings(ring) for points, starts in polygons for ring in np.split(points, starts[1:-1])]
    return [shapely.get_coordinates(ring) for ring in shapely.simplify(rings, tolerance, preserve_topology=False)]
