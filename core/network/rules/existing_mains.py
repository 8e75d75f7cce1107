"""What new pipes bring to existing mains, against what those carry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...settings.pipes import PipeSettings
from ...site.model import ExistingMain, Outlet
from ...units import FLOW
from ..catalogue import full_flow
from ..lines import chainage
from ..model import PipeSize

MANNING_N = 0.015  # Of old clay or concrete tile, and of corrugated pipe.
ON_THE_MAIN = 2.0  # metres from a main to an outlet that ties into it
GRADE_OVER = 30.0  # metres: a survey's levels are too rough to give a grade over less, and a short flat runs under head


@dataclass(frozen=True)
class MainLoad(ExistingMain):
    """A main, with the new flow and the capacity of its most loaded stretch."""

    flow_lps: float
    capacity_lps: float
    tie_ins: tuple[str, ...]
    level: bool  # It was given no fall, so the least grade stands in for its own.

    def describe(self, units: str) -> str:
        flow, capacity = (
            FLOW.show(lps, units, 2 if units == "us" else 1) for lps in (self.flow_lps, self.capacity_lps)
        )
        grade = "the least grade, since it was given no fall" if self.level else "its own grade"
        text = f"{self.name} takes {flow} from {', '.join(self.tie_ins)}, and carries {capacity} on {grade}. "
        if self.flow_lps > self.capacity_lps:
            return f"{text}It is OVERLOADED and will hold the water back. Replace it, or add an outlet."
        share = self.flow_lps / self.capacity_lps
        return f"{text}That is {share:.0%} of its capacity, besides what it carries today."


def main_loads(mains: Sequence[ExistingMain], outlets: Sequence[Outlet], settings: PipeSettings) -> list[MainLoad]:
    """One for each main. Water that enters a main also loads the one that it runs on into."""
    lines = [_downstream(main.line) for main in mains]
    entering: list[list[tuple[float, Outlet]]] = [[] for _ in mains]
    for outlet in outlets if mains else ():
        point, passed = shapely.Point(outlet.x, outlet.y), list[int]()
        while outlet.flow_lps > 0 and not outlet.ditch:
            gaps = shapely.distance(lines, point)
            gaps[passed] = np.inf
            passed.append(at := int(gaps.argmin()))
            along = lines[at].project(point)
            if gaps[at] > ON_THE_MAIN:
                break
            # Two branches may end at one point, and neither then runs into the other.
            if len(passed) == 1 or along < lines[at].length - ON_THE_MAIN:
                entering[at].append((along, outlet))
                point = shapely.get_point(lines[at], -1)
    return [_load(*each, settings) for each in zip(mains, lines, entering, strict=True)]


def _downstream(line: shapely.LineString) -> shapely.LineString:
    levels = shapely.get_coordinates(line, include_z=True)[:, 2]
    return line.reverse() if levels[-1] > levels[0] else line


def _load(
    main: ExistingMain, line: shapely.LineString, entering: list[tuple[float, Outlet]], settings: PipeSettings
) -> MainLoad:
    points = shapely.get_coordinates(line, include_z=True)
    along = chainage(points)
    edges = np.linspace(0, along[-1], max(int(along[-1] / GRADE_OVER), 1) + 1)
    grade = -np.diff(np.interp(edges, along, points[:, 2])) / np.diff(edges)
    falls = grade > 1e-6
    size = PipeSize("", "", main.diameter_mm, MANNING_N)
    capacity = full_flow(size, np.where(falls, grade, settings.min_grade / 100))
    flow = np.zeros(len(grade))
    for at, outlet in entering:
        flow[min(int(np.searchsorted(edges[1:], at, side="right")), len(flow) - 1) :] += outlet.flow_lps
    worst = int(np.argmax(flow / capacity)) if entering else int(capacity.argmin())
    names = tuple(outlet.id for _, outlet in entering)
    figures = float(flow[worst]), float(capacity[worst]), names, not falls[worst]
    return MainLoad(main.name, main.line, main.diameter_mm, *figures)
