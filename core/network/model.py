"""Pipes: first as routes in plan, then graded and sized. Geometry is in metres."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ..arrays import Floats
from ..site.model import Outlet


class Kind(StrEnum):
    LATERAL = "lateral"
    MAIN = "main"
    INTERCEPTOR = "interceptor"


@dataclass(frozen=True, eq=False)
class Route:
    """A pipe in plan, drawn downstream. It ends on the route with index `drains_to`, or at the outlet of that id."""

    kind: Kind
    xy: Floats
    drains_to: int | str
    depth: float | None = None  # To the centre, where it is not the soil's drain depth.
    intercepted_lps: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class PipeSize:
    """A row of a pipe catalogue."""

    name: str  # As a supplier lists it: "100 mm" or "6 in".
    material: str
    inside_mm: float
    manning_n: float


@dataclass(frozen=True, eq=False)
class Pipe:
    """A pipe of one size, drawn downstream."""

    id: str
    kind: Kind
    drains_to: str
    vertices: Floats  # x, y and invert at each bend and grade break.
    ground: Floats  # Distance from the upstream end, and the ground level there.
    size: PipeSize
    flow_lps: float
    intercepted_lps: float = 0.0
    reason: str = ""
    note: str = ""
    depth: float | None = None  # That of its route, so that regrading repeats it.

    @property
    def chainage(self) -> Floats:
        """Each vertex's distance in plan from the upstream end."""
        return np.r_[0.0, np.cumsum(np.hypot(*np.diff(self.vertices[:, :2], axis=0).T))]

    @property
    def length(self) -> float:
        return float(self.chainage[-1])


@dataclass(frozen=True)
class Problem:
    """A place where a pipe cannot work as drawn."""

    x: float
    y: float
    pipe: str
    rule: str
    reason: str


@dataclass(frozen=True, eq=False)
class Network:
    pipes: tuple[Pipe, ...]
    outlets: tuple[Outlet, ...]
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()
