"""The water in a design's pipes once it has been solved, in the forms that sizing, the plan and the map want."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats, Mask
from ...network.model import Intake, Kind
from ...plan.model import Design, PipeWater
from .backwater import FreePipes, PipeState
from .conduits import LPS, conduits_of
from .pipe_net import PipeNet, Places

_LEVEL_KEPT_TO = 0.002  # Metres, in a stored profile.


@dataclass(frozen=True, eq=False)
class FullStretch:
    """Of a pipe or an existing main, in which the water stands at the top or above it."""

    name: str
    line: shapely.LineString
    flow_lps: float  # At its lower end.
    pressure: float  # The most that the water stands above the top, in metres.


@dataclass(frozen=True, eq=False)
class PipeFlow:
    """Flows are in m3/day unless their name says otherwise."""

    pipes: FreePipes
    state: PipeState

    @property
    def net(self) -> PipeNet:
        return self.pipes.net

    @property
    def from_ground(self) -> Floats:
        return self.state.intake[: len(self.pipes.nodes)]

    @property
    def from_inlets(self) -> float:
        return float(self.state.intake[len(self.pipes.nodes) :].sum())

    @property
    def to_outfalls(self) -> float:
        return float(self.state.flow[self.net.below == self.net.count].sum())

    def by_kind(self, drained: Floats) -> dict[Kind, float]:
        """The sums of what is `drained` at each node of the aquifer."""
        conduits = self.net.conduits
        by_conduit = np.bincount(self.net.conduit[self.net.entry[: len(drained)]], drained, len(conduits))
        return {kind: float(by_conduit[[conduit.kind is kind for conduit in conduits]].sum()) for kind in Kind}

    def intake(self) -> Intake:
        nodes = self.net.entry[: len(self.pipes.nodes)]
        return Intake(self.net.x[nodes], self.net.y[nodes], self.from_ground / LPS)

    @cached_property
    def _pressure(self) -> Floats:
        return self.state.head - (self.net.invert + self.net.diameter)

    @cached_property
    def _full(self) -> Mask:
        """By node, for the reach below it."""
        full = self._pressure >= -1e-9
        full[:-1] &= full[1:]
        full[self.net.mouths] = False
        return full

    def by_pipe(self) -> dict[str, PipeWater]:
        """Existing mains are left out."""
        net = self.net
        level = np.maximum(self.state.head, net.still_levels)
        profiles = shapely.linestrings(np.c_[net.distance, level], indices=net.conduit)
        profiles = shapely.simplify(profiles, _LEVEL_KEPT_TO, preserve_topology=False)
        levels = np.split(shapely.get_coordinates(profiles), np.cumsum(shapely.get_num_coordinates(profiles))[:-1])
        flows = self.state.flow[net.mouths] / LPS
        full = np.bincount(net.conduit, net.length * self._full)
        return {
            conduit.name: PipeWater(levels[index], float(flows[index]), float(full[index]))
            for index, conduit in enumerate(net.conduits)
            if conduit.kind is not None
        }

    def full_stretches(self) -> list[FullStretch]:
        net = self.net
        ends = np.flatnonzero(np.diff(self._full, prepend=False)).reshape(-1, 2)
        stretches = []
        for first, last in ends[net.distance[ends[:, 1]] > net.distance[ends[:, 0]]]:
            nodes = slice(first, last + 1)
            stretch = FullStretch(
                name=net.conduits[net.conduit[first]].name,
                line=shapely.linestrings(net.x[nodes], net.y[nodes]).simplify(_LEVEL_KEPT_TO),
                flow_lps=float(self.state.flow[last] / LPS),
                pressure=max(float(self._pressure[nodes].max()), 0.0),
            )
            stretches.append(stretch)
        return stretches


def still_lines(design: Design) -> dict[str, Floats]:
    """For each pipe that reaches an outlet, rows of x, y and the level to which it drains when little flows."""
    conduits = conduits_of(design.network, design.site, design.settings)
    if not conduits:
        return {}
    net = PipeNet(conduits, Places(np.empty(0, dtype=np.intp), np.empty(0)))
    lines = np.split(np.c_[net.x, net.y, net.still_levels], net.mouths[:-1] + 1)
    return {conduit.name: line for conduit, line in zip(conduits, lines, strict=True) if conduit.kind is not None}
