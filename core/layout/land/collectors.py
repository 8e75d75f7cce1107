"""What laterals drain into: a main, or a ditch. An interceptor is held the same way, but takes none."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats
from ...network import lines
from ...network.gradeline import lowest_above
from ...network.limits import MAX_TURN
from ...network.model import Kind
from ...site.model import Ditch, Outlet
from .ground import MARGIN, OUTLET_ZONE, SLACK, Ground, GroundLine, count_leading

BEND_MARGIN = 8.0  # Degrees.


@dataclass(frozen=True, eq=False)
class Collector:
    """Drawn upstream from its mouth. By station of `line`, `lowest` is the lowest level that it can have."""

    xy: Floats
    line: GroundLine
    lowest: Floats
    parent: "Collector | Outlet | None" = None  # A ditch has none, nor has a main that is in the ground already.
    joins_at: float = 0.0
    kind: Kind = Kind.MAIN
    ditch: Ditch | None = None
    pumped: bool = False
    fixed: bool = False  # All of it is laid, whether laterals need it or not.
    depth: float | None = None
    intercepted_lps: float = 0.0
    reason: str = ""
    perforated: bool = True
    as_laid: Floats | None = (
        None  # The levels of a main that is there already. It can be graded again, down to `lowest`.
    )

    @property
    def length(self) -> float:
        return float(self.line.chainage[-1])

    def level_at(self, chainage: Floats | float) -> Floats:
        """The lowest for a pipe that joins here. It is read a metre upstream, so that it is never too low."""
        return np.interp(np.add(chainage, 1.0), self.line.chainage, self.lowest) + 0.002

    def cut_to(self, length: float) -> "Collector":
        """At the last station that is no further up."""
        line = self.line[: int(self.line.chainage.searchsorted(length + 1e-6, "right"))]
        return replace(self, xy=lines.part(self.xy, 0, line.chainage[-1]), line=line, lowest=self.lowest[: len(line.x)])


def follow(
    ground: Ground, xy: Floats, level: float, from_outlet: bool, least_depth: float = 0.0
) -> tuple[Collector, float]:
    """A main along a line from an invert of `level`, and the length up to which it keeps its land, cover and grade.

    It reads the ground as closely as grading does, so it keeps less from the limits than the search must.
    """
    line = ground.profile(xy, ground.finest)
    waived = from_outlet & (np.hypot(line.x - xy[0, 0], line.y - xy[0, 1]) < OUTLET_ZONE)
    on_its_land = ground.for_mains.holds(line.x, line.y)
    outside = shapely.points(line.x[~on_its_land], line.y[~on_its_land])
    on_its_land[~on_its_land] = shapely.distance(ground.for_mains.area, outside) <= MARGIN + 0.01
    on_its_land[waived] = ground.open_near_outlet(line.x[waived], line.y[waived])
    rise, known = ground.grade * line.chainage, np.isfinite(line.ground) & ~waived
    floor = np.where(known, line.ground - ground.main_depth - 0.75 * SLACK, -np.inf)
    lowest = np.maximum(lowest_above(floor, rise), level + rise)
    depth = ground.cover - 0.75 * SLACK + ground.objective.catalogue.diameters[ground.objective.main_size]
    count = count_leading(on_its_land & (waived | (lowest <= line.ground - max(depth, least_depth))))
    if known.any():  # A main need not dive with the bank of the ditch.
        line = replace(line, ground=np.interp(line.chainage, line.chainage[known], line.ground[known]))
    return Collector(xy, line, lowest), float(line.chainage[max(count - 1, 0)])


def standing(ground: Ground, xyz: Floats, ditch: Ditch | None = None) -> Collector:
    """A ditch or a main that is there already. Z is the lowest level at which a pipe may enter it."""
    line = ground.profile(xyz[:, :2])
    lowest = np.interp(line.chainage, lines.chainage(xyz), xyz[:, 2])
    line = replace(line, ground=np.where(np.isnan(line.ground), lowest, line.ground))
    return Collector(xyz[:, :2], line, lowest, ditch=ditch, fixed=True, perforated=ditch is None)


def turn_between(first: Floats, second: Floats) -> Floats:
    """In radians, between headings whose last axis is east and north."""
    cross = first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
    return np.abs(np.arctan2(cross, (first * second).sum(axis=-1)))


def first_sharp_bend(xy: Floats) -> float:
    """The chainage at which a main has turned more than a plough can, with a margin; infinite if it never does."""
    limit, window = MAX_TURN[Kind.MAIN]
    legs, corners = xy[1:] - xy[:-1], lines.chainage(xy)[1:-1]
    turned = np.cumsum(np.r_[0.0, turn_between(legs[:-1], legs[1:])])
    within_window = turned[1:] - turned[corners.searchsorted(corners - window - 1)]
    return float(corners[within_window > np.radians(limit - BEND_MARGIN)].min(initial=np.inf))
