"""Mains and interceptors while they are being laid out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats
from ..network import lines
from ..network.limits import MAX_TURN
from ..network.model import Kind
from ..site.model import Outlet
from .ground import Stations

BEND_MARGIN = 8.0  # Degrees.


@dataclass(frozen=True, eq=False)
class Main:
    """A main or interceptor, drawn upstream from where it ends on `parent`, with the lowest invert at each station."""

    xy: Floats
    parent: "Main | Outlet"
    line: Stations
    lowest: Floats
    kind: Kind = Kind.MAIN
    kept_whole: bool = False  # The designer drew it, or it is an interceptor.
    depth: float | None = None
    intercepted_lps: float = 0.0
    reason: str = ""

    @cached_property
    def shape(self) -> shapely.LineString:
        return shapely.LineString(self.xy)

    @cached_property
    def tap(self) -> float:
        """Where it ends on its parent, as a chainage there."""
        return self.parent.shape.project(shapely.Point(self.xy[0])) if isinstance(self.parent, Main) else 0.0

    @property
    def length(self) -> float:
        return float(self.line.chainage[-1])

    def start_at(self, chainage: float) -> "Start":
        """A branch is reckoned from the level a metre upstream, so that it is never too low."""
        behind, point = lines.points_at(self.xy, np.array([max(chainage, 1.0) - 1, chainage]))
        heading = point - behind if chainage >= 1 else self.xy[1] - self.xy[0]
        return Start(self, point, float(np.interp(chainage + 1, self.line.chainage, self.lowest)) + 0.002, heading)


@dataclass(frozen=True)
class Start:
    """A point on the network from which a new main can set out."""

    parent: Main | Outlet
    xy: Floats
    level: float
    heading: Floats | None  # Upstream along the main; None at an outlet.


def turn_between(first: Floats, second: Floats) -> float:
    return abs(float(np.arctan2(first[0] * second[1] - first[1] * second[0], first @ second)))


def first_sharp_bend(xy: Floats) -> float:
    """The chainage at which a main has turned more than a plough can, with a margin; infinite if it never does."""
    limit, window = MAX_TURN[Kind.MAIN]
    legs, corners = xy[1:] - xy[:-1], lines.chainage(xy)[1:-1]
    turned = np.cumsum([0.0, *map(turn_between, legs, legs[1:])])
    within_window = turned[1:] - turned[corners.searchsorted(corners - window - 1)]
    return float(corners[within_window > np.radians(limit - BEND_MARGIN)].min(initial=np.inf))
