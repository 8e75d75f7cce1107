"""Steady flow between parallel ditches of different levels and sizes: Ernst's resistance network (ILRI 16, 8.5.2).

Levels are metres above the barrier, and flows are m2/day: m3/day for each metre of ditch. Ditches are counted from
the left. The source's equations 8.41 to 8.44 and 8.48 do not agree in sign or dimension; here a strip has the
resistance L / KD and a ditch ln(a D / u) / (pi K), so that equal ditches give Ernst's equation.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .ranges import Remark
from .section import Section
from .steady import ernst_layers


@dataclass(frozen=True)
class Edge:
    """Beyond an outer ditch: either the groundwater's `head` under that ditch, or the `inflow` from outside."""

    inflow: float = 0.0
    head: float | None = None


@dataclass(frozen=True, eq=False)
class DitchFlows:
    heads: Floats  # By ditch: the groundwater's head under it.
    taken: Floats  # By ditch; negative where it leaks.
    passing: Floats  # By strip: the flow to the right at its middle.
    distances: Floats  # By strip.
    transmissivity: Floats  # By strip, m2/day.
    recharge: float
    remarks: tuple[Remark, ...] = ()  # By strip.

    def water_table(self, share: Floats) -> Floats:
        """By strip, its level at each `share` of the way across, leaving out the dip near a ditch."""
        mound = self.recharge * self.distances**2 / (2 * self.transmissivity)
        return (self.heads[:-1, None] + mound[:, None] * share) * (1 - share) + self.heads[1:, None] * share

    def edge_inflows(self) -> tuple[float, float]:
        """What enters from beyond the first ditch and the last."""
        rain = self.recharge * self.distances / 2
        return self.taken[0] + self.passing[0] - rain[0], self.taken[-1] - self.passing[-1] - rain[-1]


def ditch_network(
    levels: Floats, radial: Floats, distances: Floats, transmissivity: Floats, recharge: float, edges: tuple[Edge, Edge]
) -> DitchFlows:
    """Solve for given resistances: `radial` in days/m by ditch, `transmissivity` in m2/day by strip.

    An edge with a given head needs a ditch with some radial resistance.
    """
    count = len(levels)
    difference = np.eye(count - 1, count) - np.eye(count - 1, count, 1)
    conductance = transmissivity / distances
    leaving = difference.T @ (conductance[:, None] * difference)
    arriving = np.abs(difference.T) @ (recharge * distances / 2)
    arriving[[0, -1]] += [edge.inflow for edge in edges]
    # The unknowns are the flows into the ditches, not the heads, since a radial resistance may be zero.
    matrix = np.eye(count) + leaving * radial
    known = arriving - leaving @ levels
    for end, edge in zip((0, -1), edges, strict=True):
        if edge.head is not None:
            matrix[end] = np.eye(count)[end] * radial[end]
            known[end] = edge.head - levels[end]
    taken = np.linalg.solve(matrix, known)
    heads = levels + radial * taken
    return DitchFlows(heads, taken, conductance * (difference @ heads), distances, transmissivity, recharge)


def ditch_flows(section: Section, distances: Floats, recharge: float, edges: tuple[Edge, Edge]) -> DitchFlows:
    """`section` has an item for each ditch, whose `barrier` is its water level.

    As in Ernst's equation, a strip's flow depth reaches halfway from the ditches' levels to the water table midway.
    """
    levels = section.barrier
    below, radial = ernst_layers(section, levels)
    mean_level = _by_strip(levels)
    head = np.zeros(len(distances))
    for _ in range(200):
        k_over = _by_strip(section.k_over(np.append(head, head[-1]).clip(0)))
        transmissivity = np.maximum(_by_strip(below) + k_over * head / 2, _by_strip(below) / 2)
        flows = ditch_network(levels, radial, distances, transmissivity, recharge, edges)
        change = flows.water_table(np.array([0.5]))[:, 0] - mean_level - head
        head = head + change / 2
        if np.abs(change).max() < 1e-10:
            break
    top_layer = _by_strip(np.where(section.above_interface, section.interface, levels))
    remarks = (
        (
            distances <= 2 * mean_level,
            "The ditches are closer than twice the saturated depth, so the flow is not horizontal; no method here "
            "covers that.",
        ),
        (
            np.abs(np.diff(flows.heads)) >= top_layer / 2,
            "The water table falls by half the top layer's depth or more: use Dupuit's equation, as for a canal.",
        ),
    )
    return DitchFlows(flows.heads, flows.taken, flows.passing, distances, transmissivity, recharge, remarks)


def _by_strip(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2
