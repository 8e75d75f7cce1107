"""Where the water of each pipe goes, and how fast it can get there."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...network.catalogue import full_flow
from ...network.lines import Segments
from ...network.model import Pipe
from ...network.rules.existing_mains import main_loads
from ...plan.model import Design
from ...units import SECONDS_PER_DAY

_NO_FALL = 1e-6
_AT_THE_VERTEX = 0.05  # metres: water that enters this near to the end of a grade does not load it
_TRICKLE = 0.1  # mm/day that the land still sheds where outside water fills the pipe


@dataclass(frozen=True, eq=False)
class Bottlenecks:
    """For each of some places on the pipes, the tightest point on the way out."""

    mm_day: Floats  # What passes that point, over all the land that drains through it.
    name: np.ndarray  # Of the pipe, structure or existing main there.


@dataclass(frozen=True, eq=False)
class WaysOut:
    design: Design

    @cached_property
    def pipes(self) -> list[Pipe]:
        """Those that reach an outlet, each after its receiver."""
        feeders = defaultdict(list)
        for pipe in self.design.network.pipes:
            feeders[pipe.drains_to].append(pipe)
        pipes = [pipe for outlet in self.design.network.outlets for pipe in feeders[outlet.id]]
        for pipe in pipes:
            pipes += feeders[pipe.id]
        return pipes

    @cached_property
    def outlet_of(self) -> dict[str, str]:
        outlets: dict[str, str] = {}
        for pipe in self.pipes:
            outlets[pipe.id] = outlets.get(pipe.drains_to, pipe.drains_to)
        return outlets

    def gathered(self, entering: dict[str, float]) -> defaultdict[str, float]:
        """By id, what leaves each pipe and outlet, from what enters along each pipe."""
        leaving = defaultdict(float, entering)
        for pipe in reversed(self.pipes):
            leaving[pipe.drains_to] += leaving[pipe.id]
        return leaving

    def bottlenecks(self, pipe: Ints, distance: Floats, area: Floats, q_mm_day: Floats) -> Bottlenecks:
        """Land of `area` m2 drains to each place: a pipe's index in `pipes`, and a distance from its upper end.

        A pipe carries what Manning's equation gives when it runs just full on its own grade, less the water that
        comes from outside the field. The land above a point shares the rest evenly.
        """
        entries = self._grade_at(pipe, distance)
        land = self._downstream_sums(np.bincount(entries, area, len(self._next)))
        steady_rain = self._downstream_sums(np.bincount(entries, area * q_mm_day / SECONDS_PER_DAY, len(self._next)))
        outside = np.maximum(self._downstream_sums(self._brought_in()), self._seepage(steady_rain))
        lps, name = self._capacities()
        mm_day = _shared(lps - outside, land)
        for index, limit, main in self._existing_mains(land, outside):
            if limit < mm_day[index]:
                mm_day[index] = limit
                name[index] = main
        for index in self._upwards:
            below = self._next[index]
            if below >= 0 and mm_day[below] < mm_day[index]:
                mm_day[index] = mm_day[below]
                name[index] = name[below]
        return Bottlenecks(mm_day[entries], name[entries])

    @cached_property
    def _grades(self) -> Segments:
        """The straight grades of all pipes. Each is tightest at its lower end, where it carries most."""
        return Segments([pipe.vertices for pipe in self.pipes])

    @cached_property
    def _index(self) -> dict[str, int]:
        return {pipe.id: index for index, pipe in enumerate(self.pipes)}

    @cached_property
    def _mouths(self) -> Ints:
        """By pipe, its last grade."""
        return np.searchsorted(self._grades.line, np.arange(len(self.pipes)), "right") - 1

    @cached_property
    def _next(self) -> Ints:
        """By grade, the one that it runs into, or -1 at an outlet."""
        below = np.arange(1, len(self._grades.line) + 1)
        for pipe, mouth in zip(self.pipes, self._mouths, strict=True):
            joins = pipe.drains_to in self._index
            below[mouth] = self._grade_near(pipe.drains_to, *pipe.vertices[-1, :2]) if joins else -1
        return below

    @cached_property
    def _upwards(self) -> list[int]:
        """The grades, each after the one that it runs into."""
        return np.lexsort((-self._grades.chainage, self._grades.line)).tolist()

    def _grade_at(self, pipe: Ints, distance: Floats) -> Ints:
        ends = np.cumsum(self._grades.length)
        pipe_starts = np.append(0.0, ends[self._mouths])
        found = np.searchsorted(ends, pipe_starts[pipe] + distance + _AT_THE_VERTEX)
        return np.minimum(found, self._mouths[pipe])

    def _grade_near(self, name: str, x: float, y: float) -> int:
        index = self._index[name]
        distance = shapely.LineString(self.pipes[index].vertices[:, :2]).project(shapely.Point(x, y))
        return int(self._grade_at(np.array([index]), np.array([distance]))[0])

    def _downstream_sums(self, entering: np.ndarray) -> Floats:
        sums = entering.astype(float)
        for index in reversed(self._upwards):
            if self._next[index] >= 0:
                sums[self._next[index]] += sums[index]
        return sums

    def _seepage(self, steady_rain: Floats) -> Floats:
        """By grade, the l/s that the steady water table sends beyond the rain on the land above it."""
        water = self.design.pipe_water
        at_mouths = steady_rain[self._mouths]
        balance = np.array([water[pipe.id].flow_lps if pipe.id in water else 0.0 for pipe in self.pipes])
        share = np.divide(balance - at_mouths, at_mouths, out=np.zeros(len(balance)), where=at_mouths > 0)
        return steady_rain * np.maximum(share, 0)[self._grades.line]

    def _brought_in(self) -> Floats:
        """By grade, the l/s that enter it as an interceptor or from an inlet."""
        per_metre = np.array([pipe.intercepted_lps / pipe.length for pipe in self.pipes])
        lps = per_metre[self._grades.line] * self._grades.length
        for structure in self.design.network.structures:
            if structure.type.brings_water and structure.pipe in self._index:
                lps[self._grade_near(structure.pipe, structure.x, structure.y)] += structure.flow_lps
        return lps

    def _capacities(self) -> tuple[Floats, np.ndarray]:
        """By grade, the l/s that it can pass, and the id of what sets that. Without a fall, the least grade counts."""
        grades = self._grades
        fall = -grades.direction[:, 2]
        fall = np.where(fall > _NO_FALL, fall, self.design.settings.min_grade / 100)
        lps = np.array([full_flow(pipe.size, 1.0) for pipe in self.pipes])[grades.line] * np.sqrt(fall)
        name = np.array([pipe.id for pipe in self.pipes], dtype=object)[grades.line]
        for structure in self.design.network.structures:
            if structure.type.frees_level and structure.pipe in self._index:
                mouth = self._mouths[self._index[structure.pipe]]
                if structure.flow_lps < lps[mouth]:
                    lps[mouth] = structure.flow_lps
                    name[mouth] = structure.id
        return lps, name

    def _existing_mains(self, land: Floats, outside: Floats) -> list[tuple[int, float, str]]:
        """Each grade that ends in an existing main, with what that main allows in mm/day, and its name."""
        ending = defaultdict(list)
        for pipe, mouth in zip(self.pipes, self._mouths, strict=True):
            ending[pipe.drains_to].append(int(mouth))
        # With areas in place of flows, a main's load is the land that drains through its tightest stretch.
        outlets = [replace(each, flow_lps=float(land[ending[each.id]].sum())) for each in self.design.network.outlets]
        limits = []
        for load in main_loads(self.design.site.existing_mains, outlets, self.design.settings):
            mouths = [mouth for outlet in load.tie_ins for mouth in ending[outlet]]
            room = np.array(load.capacity_lps - outside[mouths].sum())
            limits += [(mouth, float(_shared(room, np.array(load.flow_lps))), load.name) for mouth in mouths]
        return limits


def _shared(lps: Floats, area: Floats) -> Floats:
    """In mm/day over m2. A litre on a square metre is a millimetre."""
    mm_day = np.divide(lps * SECONDS_PER_DAY, area, out=np.full(np.shape(area), np.inf), where=area > 0)
    return np.maximum(mm_day, _TRICKLE)
