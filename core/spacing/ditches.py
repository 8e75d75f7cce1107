"""The flow and the water table between the ditches that a user describes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..settings.ditches import ParallelDitches
from ..theory.convergence import ditch_radius
from ..theory.ditches import DitchFlows, Edge, ditch_flows
from ..theory.section import Section
from ..theory.steady import ernst_layers
from ..units import FLOW

_ACROSS = np.linspace(0, 1, 41)


@dataclass(frozen=True, eq=False)
class DitchedLand:
    """Distances count from the first ditch, and depths from the same level as the settings'."""

    settings: ParallelDitches
    flows: DitchFlows

    @classmethod
    def of(cls, settings: ParallelDitches) -> "DitchedLand":
        levels = np.array(settings.water_levels)
        section = Section.of(
            settings.k,
            settings.barrier_depth - levels,
            ditch_radius(np.array(settings.widths), np.array(settings.water_depths)),
            k_lower=settings.k_lower or np.nan,
            interface=np.nan if settings.interface_depth is None else np.round(settings.interface_depth - levels, 6),
        )
        radial = ernst_layers(section, section.barrier)[1]
        edges = _edge(settings, "first", radial[0]), _edge(settings, "last", radial[-1])
        distances = np.broadcast_to(settings.distances, len(levels) - 1)
        return cls(settings, ditch_flows(section, distances, settings.recharge / 1000, edges))

    @property
    def positions(self) -> Floats:
        return np.append(0, np.cumsum(self.flows.distances))

    @property
    def groundwater_depths(self) -> Floats:
        """Under each ditch."""
        return self.settings.barrier_depth - self.flows.heads

    @property
    def discharge_lps(self) -> Floats:
        return self.flows.taken * self.settings.length * FLOW.factor("m3/day")

    @property
    def profile_distances(self) -> Floats:
        """By strip, of points from one ditch to the next."""
        return self.positions[:-1, None] + np.outer(self.flows.distances, _ACROSS)

    @property
    def profile_depths(self) -> Floats:
        """Of the water table at those points."""
        return self.settings.barrier_depth - self.flows.water_table(_ACROSS)

    @property
    def warnings(self) -> list[str]:
        depths = self.profile_depths
        risen = depths.min(axis=1) < min(0, *self.settings.water_levels)
        emptied = depths.max(axis=1) > self.settings.barrier_depth
        remarks = [
            *self.flows.remarks,
            (risen, "The water table rises above the level of depth zero."),
            (emptied, "The soil runs dry: it cannot deliver the outflow that is given."),
        ]
        return [
            f"After ditch {', '.join(map(str, np.flatnonzero(where) + 1))}: {text}"
            for where, text in remarks
            if where.any()
        ]


def _edge(settings: ParallelDitches, end: str, radial_resistance: float) -> Edge:
    depth = getattr(settings, f"{end}_head")
    if depth is None:
        return Edge(getattr(settings, f"{end}_inflow"))
    if radial_resistance == 0:
        raise InputError(
            f"The {end} ditch is so large that the groundwater stands at its level. Leave {end}_head empty."
        )
    return Edge(head=settings.barrier_depth - depth)
