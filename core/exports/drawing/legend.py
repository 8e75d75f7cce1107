"""What the signs on a map mean, and its totals."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...network.model import Kind
from ...spacing.cases import GIVEN
from ...units import HECTARE
from ..display import symbols
from ..display.measures import counted
from . import markers
from .plan_map import BLOCK_WIDTH, BOUNDARY_DASHES, EXISTING_DASHES, LAND_DASHES, LAND_WIDTH, PlanMap, tint
from .sheet import WHITE, Box, Sheet

Sample = Callable[[Sheet, Box], object]
Entry = tuple[Sample, str, str]  # How to draw the sample, its name, and a figure.


@dataclass(frozen=True)
class Legend:
    """`notice` is boxed at the foot of the panel."""

    title: str
    entries: Sequence[Entry]
    totals: Sequence[tuple[str, str]]
    notice: str = ""


def _across(box: Box) -> np.ndarray:
    return np.array([(box.left, box.bottom + box.height / 2), (box.right, box.bottom + box.height / 2)])


def line_sample(colour: str, width: float, dashes: tuple[float, ...] = (), arrow: bool = False) -> Sample:
    def draw(sheet: Sheet, box: Box) -> None:
        sheet.lines([_across(box)], colour, width, dashes)
        sheet.fill(markers.flow_arrows(_across(box), width) if arrow else [], colour)

    return draw


def patch_sample(colour: str, *hatching: bool, edge: str = symbols.SOIL_EDGE, dashes: tuple[float, ...] = ()) -> Sample:
    def draw(sheet: Sheet, box: Box) -> None:
        sheet.fill(box.shape, WHITE if hatching else colour)
        for rising in hatching:
            sheet.hatch(box.shape, colour, rising=rising)
        sheet.outline(box.shape, colour if hatching else edge, 0.3 if dashes else 0.12, dashes)

    return draw


def _point_sample(draw: Callable[[Sheet, np.ndarray], object]) -> Sample:
    return lambda sheet, box: draw(sheet, _across(box).mean(axis=0))


def plan_legend(plan: PlanMap, notice: str = "", *, keyed: bool) -> Legend:
    design, measures = plan.design, plan.measures
    kinds = [run.kind for run in plan.runs]
    totals = [
        *((counted(kinds.count(kind), kind.value), measures.show_length(_length(plan, kind), 0)) for kind in Kind),
        ("All pipe", measures.show_length(sum(pipe.length for pipe in plan.pipes), 0)),
        ("Field", measures.show_area(design.site.boundary.area / HECTARE)),
        ("Served", measures.show_area(design.served_ha)),
        *([] if design.dry_pct is None else [("Dry share of the field", f"{design.dry_pct:.0f} %")]),
    ]
    entries = [*_works(plan, keyed), *_land(plan, keyed)]
    return Legend("Legend", entries, [total for total in totals if not total[0].startswith("0 ")], notice)


def _length(plan: PlanMap, kind: Kind) -> float:
    return sum(pipe.length for pipe in plan.pipes if pipe.kind is kind)


def _works(plan: PlanMap, keyed: bool) -> Iterator[Entry]:
    network, measures, lengths = plan.design.network, plan.measures, defaultdict[object, float](float)
    for pipe in plan.pipes:
        lengths[pipe.kind, pipe.size] += pipe.length
    for key, symbol in plan.symbols.items():
        yield line_sample(symbol.colour, symbol.width, arrow=True), symbol.label, measures.show_length(lengths[key], 0)
    if sealed := sum(pipe.length for pipe in plan.pipes if not pipe.perforated):
        yield (
            lambda sheet, box: markers.draw_sealed(sheet, shapely.LineString(_across(box)), "#333333", 0.3),
            "Of these, sealed pipe",
            measures.show_length(sealed, 0),
        )
    for small, name in ((False, "Outlet"), (True, "Pipe's end in a ditch")):
        if count := sum(bool(outlet.ditch) == small for outlet in network.outlets):
            yield _point_sample(partial(markers.draw_outlet, small=small)), name, str(count)
    kinds = [structure.type for structure in network.structures]
    for kind in dict.fromkeys(kinds):
        yield _point_sample(partial(markers.draw_structure, kind=kind, largest=1.7)), kind.title, str(kinds.count(kind))
    if network.problems:
        yield _point_sample(markers.draw_fault), "Fault (F)", ""
    if keyed and any(pipe.kind is not Kind.LATERAL for pipe in plan.pipes):
        yield _point_sample(partial(markers.draw_station, side=np.array([0, 1]))), "Station, from the pipe's mouth", ""
    if keyed and plan.blocks:
        yield lambda sheet, box: markers.draw_dimension(sheet, *_across(box)), "To the first row of a block (B)", ""
        if any(block.tie.from_corner for block in plan.blocks):
            yield _point_sample(markers.draw_corner), "Field corner (C)", ""


def _land(plan: PlanMap, keyed: bool) -> Iterator[Entry]:
    site, measures = plan.design.site, plan.measures
    if plan.block_edges:
        yield line_sample(tint(symbols.BLOCK), BLOCK_WIDTH), "Edge of a block (B)", ""
    if site.existing_mains:
        yield line_sample(symbols.EXISTING_MAIN, 0.7, EXISTING_DASHES), "Existing main", ""
    if site.canals:
        yield line_sample(symbols.CANAL, 1.0), "Canal", ""
    for kind, each in {feature.kind: feature for feature in reversed(plan.land)}.items():
        area = patch_sample(tint(each.colour), edge=each.colour, dashes=LAND_DASHES)
        yield area if each.shape.area else line_sample(each.colour, LAND_WIDTH), kind, ""
    yield line_sample(symbols.BOUNDARY, 0.35, BOUNDARY_DASHES), "Field boundary", ""
    if len(plan.contours.lines):
        yield line_sample(symbols.CONTOUR, 0.1), f"Contours every {plan.contours.interval:g} {measures.unit}", ""
    if plan.soils:
        yield line_sample(symbols.SOIL_EDGE, 0.15, (0.9, 0.5)), "Soil unit (S)" if keyed else "Soil unit", ""
    calculated = any(group.drained and group.row["governed_by"] != GIVEN for group in plan.soils)
    for shade in plan.classes if calculated else ():  # A spacing that was typed says nothing of the soil.
        yield patch_sample(shade.colour), shade.label, ""
    if not all(group.drained for group in plan.soils):
        yield patch_sample(symbols.NO_LATERALS), "Soil that gets no laterals", ""
    if plan.undrained:
        hectares = measures.show_area(sum(land.area for *_, land in plan.undrained) / HECTARE)
        yield patch_sample(symbols.UNDRAINED, True), "Undrained (U)" if keyed else "Undrained", hectares
    if not site.keep_out.is_empty:
        yield patch_sample(symbols.KEPT_OUT, True, False), "Kept out", ""
