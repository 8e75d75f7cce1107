"""What the pipes take from a given water table, when their own water level depends on what they take.

Metres and days. The more that enters, the higher the water stands in the pipes, and the less they draw. Newton's
method finds the intakes at which the two agree, and tells the aquifer's solver how they answer to the water table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from ...arrays import Floats, Ints, Mask
from .aquifer import Coupling
from .conduits import LPS, Conduit
from .pipe_net import Heads, PipeNet, Places, places_on

INLET_HEAD = 0.3  # An inlet takes its whole flow until the water in its pipe comes this near to the ground.
_DEEPEST = 5.0  # No pipe lies further under the water table, though a trial's head may be kilometres high.
_TOLERANCE = 1e-7  # The sum of the entries' errors, over what free pipes would take.
_MOST_STEPS = 60
_MOST_HALVINGS = 6


@dataclass(frozen=True, eq=False)
class Entries:
    """Where water enters the pipes. Each takes its conductance times the head outside over the level inside."""

    centre: Floats
    conductance: Floats  # m2/day, with the water at the centre.
    gain: Floats  # The share by which that grows for each metre that the water stands higher.

    def conductance_at(self, level: Floats) -> Floats:
        return self.conductance * (1 + self.gain * np.minimum(level - self.centre, _DEEPEST))


@dataclass(frozen=True, eq=False)
class PipeState:
    """Intakes, and all that follows from them. Arrays are by entry, but for `flow` and `heads`."""

    intake: Floats
    flow: Floats
    heads: Heads
    level: Floats
    backed_up: Mask  # The level is above the still one, and so moves with the flow.
    conductance: Floats


class FreePipes:
    """Pipes that carry any flow at their still level.

    The first entries are at `nodes` of the aquifer. The others are inlets, with their water at `ponds`.
    """

    def __init__(self, net: PipeNet, entries: Entries, nodes: Ints, ponds: Floats) -> None:
        self.net = net
        self.entries = entries
        self.nodes = nodes
        self.ponds = ponds
        self.still = np.maximum(net.still_levels[net.entry], entries.centre)
        self._conductance = entries.conductance_at(self.still)

    def intake(self, level: Floats) -> Floats:
        """By entry, with the water table at `level` in the nodes."""
        return self._conductance * np.maximum(np.r_[level, self.ponds] - self.still, 0)

    def take(self, level: Floats) -> tuple[Floats, Floats]:
        drained = self.intake(level)[: len(level)]
        return drained, self._conductance[: len(level)] * (drained > 0)

    def coupling(self) -> None:
        return None

    def state_at(self, intake: Floats) -> PipeState:
        flow = self.net.flows(intake)
        heads = self.net.heads(flow)
        head = heads.level[self.net.entry]
        level = np.maximum(head, self.still)
        return PipeState(intake, flow, heads, level, head > self.still, self.entries.conductance_at(level))


def free_pipes(
    conduits: Sequence[Conduit], places: Places, entries: Entries, nodes: Ints, inlet_share: float = 1.0
) -> FreePipes:
    """With these entries from the ground, and with inlets that take a share of the flow that they are built for."""
    owners = np.array([index for index, conduit in enumerate(conduits) for _ in conduit.inlets], dtype=np.intp)
    inlets = [inlet for conduit in conduits for inlet in conduit.inlets]
    on_pipes = places_on(conduits, owners, [np.array([inlet.x, inlet.y]) for inlet in inlets])
    ponds = np.array([inlet.ground for inlet in inlets])
    flows = np.array([inlet.flow_lps for inlet in inlets]) * LPS * inlet_share
    places = Places(np.r_[places.conduit, on_pipes.conduit], np.r_[places.distance, on_pipes.distance])
    entries = Entries(
        centre=np.r_[entries.centre, ponds - INLET_HEAD],
        conductance=np.r_[entries.conductance, flows / INLET_HEAD],
        gain=np.r_[entries.gain, np.zeros(len(inlets))],
    )
    return FreePipes(PipeNet(conduits, places), entries, nodes, ponds)


class Backwater:
    """The same pipes, with the head that their flow needs. `state` is that of the last water table that they met."""

    def __init__(self, free: FreePipes, state: PipeState) -> None:
        self.free = free
        self.nodes = free.nodes
        self.state = state
        self.settled = False

    def take(self, level: Floats) -> tuple[Floats, Floats]:
        count = len(level)
        self._outside = np.maximum(np.r_[level, self.free.ponds], self.free.still)
        self._settle(_TOLERANCE * self.free.intake(level).sum())
        self._by_outside = self.state.conductance[:count] * (level > self.free.still[:count])
        return self._offered()[:count], self._by_outside

    def coupling(self) -> Coupling | None:
        pipes = self._linearised()
        if pipes is None:
            return None
        count = len(self.nodes)
        return Coupling(pipes.gather[:, :count] @ sparse.diags(self._by_outside), pipes.system, pipes.scatter[:count])

    def _offered(self) -> Floats:
        return self.state.conductance * (self._outside - self.state.level)

    def _error(self) -> float:
        return float(np.abs(self._offered() - self.state.intake).sum())

    def _settle(self, enough: float) -> None:
        error = self._error()
        for _ in range(_MOST_STEPS):
            if error <= enough:
                break
            start = self.state.intake
            step = self._newton_step()
            for halvings in range(_MOST_HALVINGS + 1):
                self.state = self.free.state_at(start + step / 2**halvings)
                if self._error() < error:
                    break
            error = self._error()
        self.settled = bool(error <= enough)

    def _newton_step(self) -> Floats:
        more = self._offered() - self.state.intake
        pipes = self._linearised()
        return more if pipes is None else more + pipes.scatter @ linalg.splu(pipes.system).solve(pipes.gather @ more)

    def _linearised(self) -> Coupling | None:
        """How the intakes answer when more water is offered at the entries; None where the pipes run free.

        The unknowns are the heads and then the flows of the nodes whose head moves. The others only pass water on.
        """
        net = self.free.net
        state = self.state
        if not state.backed_up.any():
            return None
        moving = (state.heads.by_flow > 0) | (state.heads.by_below > 0)
        nodes = np.flatnonzero(moving)
        count = len(nodes)
        heads = np.arange(count)
        flows = count + heads
        head_of = np.full(net.count + 1, -1)
        head_of[nodes] = heads
        flow_of = np.where(head_of < 0, -1, count + head_of)[np.r_[net.first_below(moving), net.count]]

        shape = (2 * count, 2 * count)
        tree = (
            sparse.identity(2 * count)
            - _matrix(state.heads.by_below[nodes], heads, head_of[net.below[nodes]], shape)
            - _matrix(state.heads.by_flow[nodes], heads, flows, shape)
            - _matrix(np.ones(count), flow_of[net.below[nodes]], flows, shape)
        )
        entries = self.free.entries
        opening = (
            entries.conductance
            * entries.gain
            * (self._outside - state.level)
            * (state.level < entries.centre + _DEEPEST)
        )
        by_level = np.minimum(opening - state.conductance, 0) * state.backed_up
        each = np.arange(len(by_level))
        gather = _matrix(np.ones(len(each)), flow_of[net.entry], each, (2 * count, len(each)))
        scatter = _matrix(by_level, each, head_of[net.entry], (len(each), 2 * count))
        return Coupling(gather, (tree - gather @ scatter).tocsc(), scatter)


def _matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_matrix:
    """Without the values whose row or column is -1."""
    kept = (rows >= 0) & (columns >= 0)
    return sparse.csr_matrix((values[kept], (rows[kept], columns[kept])), shape)
