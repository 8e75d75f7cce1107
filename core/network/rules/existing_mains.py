"""What new pipes bring to existing mains, against what those carry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Mask, ragged
from ...settings.pipes import PipeSettings
from ...site.model import ExistingMain, Outlet
from ...units import FLOW
from ..catalogue import full_flow
from ..limits import ON_THE_MAIN
from ..model import PipeSize

MANNING_N = 0.015  # Of old clay or concrete tile, and of corrugated pipe.
NAMED = 5
GRADE_OVER = 30.0  # metres: a survey's levels are too rough to give a grade over less, and a short flat runs under head


class ExistingReaches:
    """The existing mains in reaches of about `GRADE_OVER`. Arrays are by reach: main after main, from the top down.

    `capacity` is the l/s that a reach carries without pressure. One that is `level` was given no fall, so the least
    grade stands in for its own.
    """

    def __init__(self, mains: Sequence[ExistingMain], settings: PipeSettings) -> None:
        self.lines = np.array([downstream(main.line) for main in mains], dtype=object)
        counts = np.maximum(shapely.length(self.lines) // GRADE_OVER, 1).astype(np.intp)
        self.main, number = ragged(counts)
        lines = self.lines[self.main]
        length = shapely.length(lines) / counts[self.main]
        self.end = (number + 1) * length  # Along its main.
        upper, lower = (
            shapely.get_z(shapely.line_interpolate_point(lines, at)) for at in (self.end - length, self.end)
        )
        grade = (upper - lower) / length
        self.level = grade <= 1e-6
        conveyance = np.array([full_flow(PipeSize("", "", main.diameter_mm, MANNING_N), 1.0) for main in mains])
        self.capacity = conveyance[self.main] * np.sqrt(np.where(self.level, settings.min_grade / 100, grade))

    def loaded_by(self, x: ArrayLike, y: ArrayLike) -> Mask:
        """By point and reach, whether water that enters there passes it. It runs on from one main into the next."""
        points = shapely.points(np.column_stack([x, y]))
        loaded = np.zeros((len(points), len(self.main)), dtype=bool)
        for row, point in zip(loaded, points, strict=True):
            for main, along in self.way_down(point):
                row |= (self.main == main) & (self.end > min(along, self.lines[main].length - 1e-6))
        return loaded

    def way_down(self, point: shapely.Point) -> Iterator[tuple[int, float]]:
        """Each main that takes the water from a point, in turn, and the distance along it at which that enters."""
        passed: list[int] = []
        while len(passed) < len(self.lines):
            gaps = shapely.distance(self.lines, point)
            gaps[passed] = np.inf
            passed.append(main := int(gaps.argmin()))
            if gaps[main] > ON_THE_MAIN:
                return
            line = self.lines[main]
            along = line.project(point)
            # Two branches may end at one point, and neither then runs into the other.
            if len(passed) == 1 or along < line.length - ON_THE_MAIN:
                yield main, along
                point = shapely.get_point(line, -1)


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
        sources = ", ".join(self.tie_ins) if len(self.tie_ins) <= NAMED else f"{len(self.tie_ins)} tie-ins"
        text = f"{self.name} takes {flow} from {sources}, and carries {capacity} on {grade}. "
        if self.flow_lps > self.capacity_lps:
            return f"{text}It is OVERLOADED and will hold the water back. Replace it, or add an outlet."
        share = self.flow_lps / self.capacity_lps
        return f"{text}That is {share:.0%} of its capacity, besides what it carries today."


def main_loads(mains: Sequence[ExistingMain], outlets: Sequence[Outlet], settings: PipeSettings) -> list[MainLoad]:
    """One for each main. Water that enters a main also loads the one that it runs on into."""
    if not mains:
        return []
    reaches = ExistingReaches(mains, settings)
    entering = [outlet for outlet in outlets if outlet.flow_lps > 0 and not outlet.ditch]
    loaded = reaches.loaded_by([outlet.x for outlet in entering], [outlet.y for outlet in entering])
    flow = np.array([outlet.flow_lps for outlet in entering]) @ loaded
    loads = []
    for index, main in enumerate(mains):
        own = np.flatnonzero(reaches.main == index)
        worst = own[np.argmax((flow[own] if flow[own].any() else 1.0) / reaches.capacity[own])]
        load = MainLoad(
            main.name,
            main.line,
            main.diameter_mm,
            flow_lps=float(flow[worst]),
            capacity_lps=float(reaches.capacity[worst]),
            tie_ins=tuple(outlet.id for outlet in compress(entering, loaded[:, own].any(axis=1))),
            level=bool(reaches.level[worst]),
        )
        loads.append(load)
    return loads


def downstream(line: shapely.LineString) -> shapely.LineString:
    """The line of a main, drawn from its higher end."""
    levels = shapely.get_coordinates(line, include_z=True)[:, 2]
    return line.reverse() if levels[-1] > levels[0] else line
