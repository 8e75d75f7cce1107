"""The map on a plan sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ...arrays import Floats
from ...network.lines import as_shapes
from ...network.model import Kind
from ...plan import Design
from .. import symbols
from ..measures import Measures
from ..outlines import lines_of
from .contours import contours_of
from .labels import Label, Labeller
from .notes import outlet_label, soil_groups, undrained_groups
from .sheet import BLACK, WHITE, Box, Sheet

BOUNDARY_DASHES, EXISTING_DASHES = (3.0, 0.8, 0.5, 0.8), (2.0, 1.0)
OUTLET_RADIUS, FAULT_RADIUS = 1.5, 2.0  # mm
FAULT_GLOW = "#ffb3b3"
ARROW_PITCH = 28.0  # mm
LABEL_PITCH = 130.0  # mm along a main
SMALLEST_PATCH = 0.8  # mm2; a smaller one would print as a speck
MOST_FAULT_LABELS = 150
MAIN_WEIGHT = 30  # A label had better hide this many laterals than one main.
_SOIL_INK, _UNDRAINED_INK, _CONTOUR_INK = "#3f4a2c", "#8a4500", "#7d5a2e"


@dataclass(frozen=True)
class View:
    """The ground around `centre`, in metres, shown in `frame` at a scale of 1:`ratio`."""

    frame: Box
    centre: tuple[float, float]
    ratio: float

    def on_paper(self, points: Any) -> Floats:
        middle = (self.frame.left + self.frame.right) / 2, (self.frame.bottom + self.frame.top) / 2
        return (np.asarray(points) - self.centre) * 1000 / self.ratio + middle

    def shapes(self, shapes: Any) -> np.ndarray:
        """The part of each shape that is in view, on paper."""
        moved = shapely.transform(np.array(shapes, dtype=object, ndmin=1), self.on_paper)
        broken = ~shapely.is_valid(moved)
        moved[broken] = shapely.make_valid(moved[broken])
        cut = ~shapely.contains(self.frame.shape, moved)
        moved[cut] = shapely.intersection(moved[cut], self.frame.shape)
        return moved


def outlet_shape(x: float, y: float) -> BaseGeometry:
    return shapely.Point(x, y).buffer(OUTLET_RADIUS)


def fault_shape(x: float, y: float) -> BaseGeometry:
    return shapely.Polygon(np.array([(0, 1), (-0.87, -0.5), (0.87, -0.5)]) * FAULT_RADIUS + (x, y))


class PlanMap:
    """What every sheet of one design shows."""

    def __init__(self, design: Design, measures: Measures) -> None:
        self.design, self.measures, self.pipes = design, measures, design.network.pipes
        self.lines = as_shapes([pipe.vertices for pipe in self.pipes])
        self.symbols = symbols.pipe_symbols(self.pipes)
        self.classes = symbols.spacing_classes(design.site.soils, measures.system)
        self.soils, self.undrained = soil_groups(design), undrained_groups(design)
        self.contours = contours_of(design.site, measures)
        outlets = [shapely.Point(outlet.x, outlet.y) for outlet in design.network.outlets]
        self.bounds = shapely.total_bounds([design.site.boundary, *self.lines, *outlets])

    def draw(
        self,
        sheet: Sheet,
        view: View,
        *,
        name_laterals: bool,
        keyed: bool = True,
        windows: Sequence[tuple[str, BaseGeometry]] = (),
    ) -> set[str]:
        """Draw the map, and give the ids of the pipes that got a label.

        `keyed` adds the keys that the design basis explains. `windows` name the land that other sheets show.
        """
        lines = view.shapes(self.lines)
        contours = view.shapes(self.contours.lines)
        weights = [1 if pipe.kind is Kind.LATERAL else MAIN_WEIGHT for pipe in self.pipes]
        labeller = Labeller(view.frame, list(lines), weights)
        self._draw_land(sheet, view, contours)
        self._draw_pipes(sheet, lines, labeller)
        self._draw_points(sheet, view, labeller)
        for name, window in windows:
            shown = view.shapes(window)[0]
            sheet.outline(shown, "#777777", 0.25, (4.0, 1.5))
            labeller.within(Label(name, 8, "#444444", bold=True, framed=True), _inner_points(shown))
        named = self._label_pipes(view, lines, labeller, name_laterals)
        self._label_land(view, labeller, keyed)
        self._label_contours(contours, labeller)
        labeller.draw(sheet)
        sheet.outline(view.frame.shape, BLACK, 0.3)
        return named

    def _draw_land(self, sheet: Sheet, view: View, contours: np.ndarray) -> None:
        site = self.design.site
        for group in self.soils:
            spacing = group.row["spacing_m"]
            shades = [each.colour for each in self.classes if group.drained and each.low < spacing <= each.high]
            sheet.fill(view.shapes(group.shapes), shades[0] if shades else symbols.NO_LATERALS)
        sheet.outline(
            view.shapes(shapely.boundary(site.soils.geometry.to_numpy())), symbols.SOIL_EDGE, 0.15, (0.9, 0.5)
        )
        sheet.outline(contours, symbols.CONTOUR, 0.1)
        for *_, land in self.undrained:
            shown = shapely.get_parts(view.shapes(shapely.get_parts(land)))
            shown = shown[shapely.area(shown) > SMALLEST_PATCH]
            sheet.hatch(shown, symbols.UNDRAINED)
            sheet.outline(shown, symbols.UNDRAINED, 0.1)
        kept_out = view.shapes(site.keep_out)[0]
        for rising in (True, False):
            sheet.hatch(kept_out, symbols.KEPT_OUT, rising=rising)
        sheet.outline(kept_out, symbols.KEPT_OUT, 0.15)
        sheet.outline(view.shapes(site.boundary.boundary), symbols.BOUNDARY, 0.35, BOUNDARY_DASHES)
        sheet.outline(view.shapes([canal.line for canal in site.canals]), symbols.CANAL, 1.0)
        existing = view.shapes([main.line for main in site.existing_mains])
        sheet.outline(existing, symbols.EXISTING_MAIN, 0.7, EXISTING_DASHES)

    def _draw_pipes(self, sheet: Sheet, lines: np.ndarray, labeller: Labeller) -> None:
        faulty = {problem.pipe for problem in self.design.network.problems}
        sheet.outline(lines[[pipe.id in faulty for pipe in self.pipes]], FAULT_GLOW, 1.8)
        for (kind, size), symbol in self.symbols.items():
            chosen = lines[[pipe.kind is kind and pipe.size == size for pipe in self.pipes]]
            sheet.outline(chosen, symbol.colour, symbol.width)
            if kind is not Kind.LATERAL:
                arrows = [arrow for line in lines_of(chosen) for arrow in flow_arrows(line, symbol.width)]
                sheet.fill(arrows, symbol.colour)
                for arrow in arrows:
                    labeller.reserve(arrow)

    def _draw_points(self, sheet: Sheet, view: View, labeller: Labeller) -> None:
        network, marked = self.design.network, []
        for outlet in network.outlets:
            label = Label(outlet_label(self.design, outlet, self.measures), 7.5, "#00545c", True, True)
            marked.append((outlet, outlet_shape, symbols.OUTLET, label))
        for number, problem in enumerate(network.problems, 1):
            label = Label(f"F{number} {problem.rule}", 7, symbols.PROBLEM, True, True)
            marked.append((problem, fault_shape, symbols.PROBLEM, label))  # type: ignore[arg-type]
        pointers = []
        for place, shape_at, colour, label in marked:
            point = view.on_paper((place.x, place.y))
            if view.frame.shape.contains(shapely.Point(point)):
                shape = shape_at(*point)
                sheet.fill(shape, colour)
                sheet.outline(shape, WHITE, 0.25)
                labeller.reserve(shape)
                pointers.append((label, point))
        for label, point in pointers[: len(network.outlets) + MOST_FAULT_LABELS]:
            labeller.pointing(label, point[None], FAULT_RADIUS + 0.1)

    def _label_pipes(self, view: View, lines: np.ndarray, labeller: Labeller, name_laterals: bool) -> set[str]:
        named, waiting = set(), []
        lengths = shapely.length(lines)
        # A pipe that only just enters the view is named on the sheet that has the rest of it.
        mostly_here = lengths >= 0.25 * shapely.length(self.lines) * 1000 / view.ratio
        order = sorted(np.flatnonzero(lengths), key=lambda n: (self.pipes[n].kind is Kind.LATERAL, lengths[n]))
        for number in order:
            pipe, line = self.pipes[number], max(shapely.get_parts(lines[number]), key=lambda part: part.length)
            symbol = self.symbols[pipe.kind, pipe.size]
            if pipe.kind is not Kind.LATERAL:
                label = Label(f"{pipe.id}  {pipe.size.name}", 6.5, symbol.colour, bold=True)
                ends = np.linspace(0, line.length, int(line.length // LABEL_PITCH) + 2)
                stretches, aside = [substring(line, *each) for each in pairwise(ends)], symbol.width / 2 + 1.0
                placed = sum(labeller.along(label, each, aside, most_hidden=MAIN_WEIGHT - 1) for each in stretches) > 0
                if not placed and mostly_here[number] and (name_laterals or line.length > 8):
                    placed = labeller.pointing(replace(label, framed=True), _points_on(line))
            elif name_laterals:
                usual = symbol is next(iter(self.symbols.values()))
                label = Label(pipe.id if usual else f"{pipe.id} ({pipe.size.name})", colour="#0d3f75")
                placed = labeller.along(label, line, own=number, most_hidden=0)
                if not placed and mostly_here[number]:
                    waiting.append((pipe.id, label, line))
            else:
                continue
            if placed:
                named.add(pipe.id)
        return named | {name for name, label, line in waiting if labeller.pointing(label, _points_on(line))}

    def _label_land(self, view: View, labeller: Labeller, keyed: bool) -> None:
        for group in self.soils:
            spacing = self.measures.show_length(group.row["spacing_m"]) if group.drained else "no laterals"
            label = Label(f"{group.key if keyed else group.row['unit_name']}  {spacing}".strip(), 6.5, _SOIL_INK)
            for part in _largest_parts(view.shapes(group.shapes), 3 if keyed else 1):
                points = _inner_points(part)
                roomy = part.area > 25 * np.prod(label.half_size)
                if not (roomy and labeller.within(label, points, 8)) and keyed:
                    labeller.within(Label(group.key, 6.5, _SOIL_INK), points, 3)
        for key, _, land in self.undrained if keyed else ():
            for part in _largest_parts(view.shapes(shapely.get_parts(land)), 4):
                labeller.within(Label(key, colour=_UNDRAINED_INK, framed=True), _inner_points(part), 1)

    def _label_contours(self, contours: np.ndarray, labeller: Labeller) -> None:
        lines, source = shapely.get_parts(contours, return_index=True)
        lengths, labelled = shapely.length(lines), dict[float, int]()
        for number in np.argsort(-lengths)[: np.count_nonzero(lengths > 25)]:
            level = self.contours.levels[source[number]]
            label = Label(f"{level:z.6g}", colour=_CONTOUR_INK)
            if labelled.get(level, 0) < 2 and labeller.along(label, lines[number], most_hidden=1):
                labelled[level] = labelled.get(level, 0) + 1


def flow_arrows(points: Floats, width: float) -> list[BaseGeometry]:
    line, size = shapely.LineString(points), 1.1 + 0.6 * width
    count = round(line.length / ARROW_PITCH + 0.25)
    arrows = []
    for at in (np.arange(count) + 0.5) * line.length / max(count, 1):
        tail, tip = shapely.get_coordinates(shapely.line_interpolate_point(line, [at - size * 0.8, at + size * 0.8]))
        side = (tip - tail)[::-1] * (0.42, -0.42)
        arrows.append(shapely.Polygon([tip, tail + side, tail - side]))
    return arrows


def _points_on(line: BaseGeometry) -> Floats:
    return shapely.get_coordinates(shapely.line_interpolate_point(line, [0.5, 0.15, 0.8], normalized=True))


def _largest_parts(shapes: np.ndarray, most: int) -> list[BaseGeometry]:
    parts = shapely.get_parts(shapes)
    return sorted(parts[shapely.area(parts) > 15], key=lambda part: -part.area)[:most]


def _inner_points(area: BaseGeometry) -> Floats:
    """Points of an area, those furthest from its edge first."""
    left, bottom, right, top = area.bounds
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(left, right, 13), np.linspace(bottom, top, 13)))
    points = np.r_[np.c_[x, y][shapely.contains_xy(area, x, y)], area.representative_point().coords]
    room = shapely.distance(shapely.points(points), area.simplify(0.5).boundary)
    order = np.argsort(-room, kind="stable")
    return points[order[: max(1, min(30, np.count_nonzero(room > 0.4 * room.max())))]]
