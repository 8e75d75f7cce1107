"""Steady Dupuit flow on a net of nodes and links, solved by Newton's method. Metres and days.

At each node, recharge and inflow balance what leaves along the links, into a pipe, over the field's edge and, where
the water table has reached the ground, as seepage.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from ...arrays import Floats, Ints, Mask
from ...progress import SILENT, Progress

MAX_ITERATIONS = 80
_REFILLING = range(20, 24)  # Iterations. Most fields have settled long before.
_TOLERANCE = 1e-5  # The sum of all nodes' imbalances, over the water that comes in.
FILM = 1e-7  # Metres. A dry node keeps this much water, so that it can wet again.


@dataclass(frozen=True, eq=False)
class Layers:
    """Three layers from the barrier up; any may be empty. The last axis runs over nodes or links."""

    k: Floats  # m/day, 3 rows.
    tops: Floats  # The height of the two lower layers' tops above the barrier, 2 rows.

    def transmissivity(self, thickness: Floats) -> tuple[Floats, Floats]:
        """m2/day of soil that is saturated to `thickness`, and its derivative: K at the water table."""
        (low, middle, high), (first, second) = self.k, self.tops
        total = low * thickness
        total += (middle - low) * np.maximum(thickness - first, 0) + (high - middle) * np.maximum(thickness - second, 0)
        return total, np.where(thickness > second, high, np.where(thickness > first, middle, low))

    def potential(self, thickness: Floats) -> Floats:
        """The integral of the transmissivity, m3/day: on a level barrier, flow follows its gradient."""
        (low, middle, high), (first, second) = self.k, np.maximum(thickness - self.tops, 0)
        return (low * thickness**2 + (middle - low) * first**2 + (high - middle) * second**2) / 2

    def at(self, index: Ints) -> "Layers":
        return Layers(self.k[:, index], self.tops[:, index])

    def between(self, one: Ints, other: Ints) -> "Layers":
        """Soils in series."""
        a, b = self.at(one), self.at(other)
        return Layers(2 * a.k * b.k / (a.k + b.k), (a.tops + b.tops) / 2)


@dataclass(frozen=True, eq=False)
class Aquifer:
    ground: Floats
    base: Floats
    layers: Layers
    supply: Floats  # m3/day into each node.
    links: Ints  # Two rows of nodes.
    link_shape: Floats  # Width over length.
    drain_level: Floats
    drain_conductance: Floats  # m2/day; 0 where the node has no pipe.
    outflow_shape: Floats  # Width of the field's edge times the fall across it.
    canal_level: Floats
    canal_conductance: Floats  # Like a drain's, but a canal also gives water.


@dataclass(frozen=True, eq=False)
class Flow:
    """Each node's water level, and what it loses in m3/day."""

    level: Floats
    drained: Floats
    seepage: Floats
    outflow: Floats
    from_canal: Floats
    converged: bool
    iterations: int


class _Equations:
    """The nodes' surplus of water at given levels, and how it changes with them."""

    def __init__(self, aquifer: Aquifer) -> None:
        self.aquifer = aquifer
        self.one, self.other = aquifer.links
        self.link_layers = aquifer.layers.between(self.one, self.other)
        self.base_step = np.abs(aquifer.base[self.one] - aquifer.base[self.other])
        count = len(aquifer.ground)
        rows, columns = np.r_[self.one, self.other, :count], np.r_[self.other, self.one, :count]
        self.pattern = sparse.csr_matrix((np.arange(1.0, len(rows) + 1), (rows, columns)), shape=(count, count))
        self.order = self.pattern.data.astype(np.intp) - 1

    def evaluate(self, level: Floats) -> None:
        aquifer, one, other = self.aquifer, self.one, self.other
        thickness = level - aquifer.base
        fall = level[one] - level[other]
        forward = fall >= 0
        upstream = thickness[np.where(forward, one, other)]
        gain = thickness[np.where(forward, other, one)] - upstream
        # The mean thickness is exact on a level barrier. Thin flow on a steep one leans to the upstream node's, so
        # that a dry node gives nothing.
        share = 0.5 * upstream / (upstream + self.base_step)
        transmissivity, k = self.link_layers.transmissivity(upstream + share * gain)
        conductance, pull = aquifer.link_shape * transmissivity, aquifer.link_shape * k * np.abs(fall)
        by_upstream = conductance + pull * (1 - share + gain * 0.5 * self.base_step / (upstream + self.base_step) ** 2)
        by_downstream = np.maximum(conductance - pull * share, 0.0)
        self.by_one = np.where(forward, by_upstream, by_downstream)
        self.by_other = np.where(forward, by_downstream, by_upstream)

        running = np.where(level > aquifer.drain_level, aquifer.drain_conductance, 0.0)
        edge, edge_k = aquifer.layers.transmissivity(thickness)
        self.drained = running * (level - aquifer.drain_level)
        self.outflow = aquifer.outflow_shape * edge
        self.from_canal = aquifer.canal_conductance * (aquifer.canal_level - level)
        self.by_self = running + aquifer.outflow_shape * edge_k + aquifer.canal_conductance
        along = conductance * fall
        self.surplus = aquifer.supply + self.from_canal - self.drained - self.outflow + self._summed(-along, along)
        self.seeping: Mask = (level >= aquifer.ground) & (self.surplus > 0)
        self.imbalance = np.where(self.seeping, 0.0, self.surplus)

    def _summed(self, at_one: Floats, at_other: Floats) -> Floats:
        count = len(self.aquifer.ground)
        return np.add(np.bincount(self.one, at_one, count), np.bincount(self.other, at_other, count), dtype=float)

    def newton_step(self, inertia: Floats) -> Floats:
        """The change of level that would remove the imbalance. Seeping nodes stay where they are."""
        scale = ~self.seeping / (self.by_self + self._summed(self.by_one, self.by_other) + inertia)
        values = np.r_[-self.by_other * scale[self.one], -self.by_one * scale[self.other], np.ones(len(scale))]
        matrix = sparse.csr_matrix((values[self.order], self.pattern.indices, self.pattern.indptr), self.pattern.shape)
        return _solved(matrix, self.imbalance * scale)


def _solved(matrix: sparse.csr_matrix, right: Floats) -> Floats:
    """Drains keep each node's influence local, so iteration is usually far quicker than factorising."""
    change, failed = linalg.bicgstab(matrix, right, atol=0.01 * float(np.linalg.norm(right)), maxiter=250)
    if failed or not np.isfinite(change).all():
        factors = linalg.splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        return factors.solve(right)
    return change


def solve(aquifer: Aquifer, level: Floats, progress: Progress = SILENT) -> Flow:
    """Start from `level` and iterate until the nodes balance, or MAX_ITERATIONS have passed."""
    equations = _Equations(aquifer)
    level = np.clip(level, aquifer.base + FILM, aquifer.ground)
    for iteration in range(MAX_ITERATIONS + 1):
        equations.evaluate(level)
        incoming = aquifer.supply.sum() + np.maximum(equations.from_canal, 0).sum()
        error = np.abs(equations.imbalance).sum() / incoming
        if error < _TOLERANCE or iteration == MAX_ITERATIONS:
            break
        progress(1 - 0.85**iteration, "Solving the flow")
        if iteration == _REFILLING.start and equations.seeping.any():
            # Seeping land dries by only one node a step, but fills all at once. So it is emptied, to fill slowly.
            level = np.where(equations.seeping, aquifer.base + 0.1 * (aquifer.ground - aquifer.base), level)
            continue
        # Like storage in a long time step, this keeps a node with no way out yet from leaping; it fades with the error.
        inertia = np.abs(equations.imbalance) / (aquifer.ground - aquifer.base) + 1e-12
        lowest = aquifer.base + np.maximum(0.3 * (level - aquifer.base), FILM)
        highest = level + 0.3 * (aquifer.ground - level) if iteration - 1 in _REFILLING else aquifer.ground
        level = np.clip(level + equations.newton_step(inertia), lowest, highest)
    seepage = np.where(equations.seeping, equations.surplus, 0.0)
    converged = bool(error < _TOLERANCE)
    return Flow(level, equations.drained, seepage, equations.outflow, equations.from_canal, converged, iteration)
