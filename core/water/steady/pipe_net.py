"""The conduits as a tree of nodes, and the level at which given flows stand in it. Metres and days.

Going up from the outfall, each node's head is the highest of

- its invert, or its top where it is asked for more than it carries;
- what open water or a structure holds there;
- the head at the node below, plus the friction of a full pipe between them, (Q / conveyance)^2 x length.

The tree is walked in jumps that double, so a walk takes a dozen passes over arrays, however long the pipes are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, run_starts
from ...network.lines import Segments, as_shapes
from .conduits import Conduit, conveyance

FULLEST = 1.076  # The most that a round pipe carries part full, by Manning, over what it carries just full.
NEARLY_LEVEL = 0.001  # A flatter pipe fills by the friction along it, and not all at once.
_NUDGE = 1e-6  # For the slopes of a structure's effect.


@dataclass(frozen=True, eq=False)
class Places:
    """Points on conduits, each by its distance from the upstream end."""

    conduit: Ints
    distance: Floats


@dataclass(frozen=True, eq=False)
class Heads:
    """By node: the head, and how it answers to the node's own flow and to the head at the node below."""

    level: Floats
    by_flow: Floats
    by_below: Floats


class PipeNet:
    """Nodes stand at each vertex, junction and place of entry. Those of a conduit follow each other downstream."""

    def __init__(self, conduits: Sequence[Conduit], entries: Places) -> None:
        self.conduits = conduits
        lines = [conduit.vertices for conduit in conduits]
        receiver = np.array([conduit.receiver for conduit in conduits])
        feeders = np.flatnonzero(receiver >= 0)
        junctions = places_on(conduits, receiver[feeders], [lines[index][-1, :2] for index in feeders])
        self.entry, joins = self._place_nodes(Segments(lines), entries, junctions)
        self.count = len(self.conduit)
        self.mouths = np.flatnonzero(np.diff(self.conduit, append=-1))

        # The node past the last stands for all open water.
        self.below = np.arange(1, self.count + 1)
        self.below[self.mouths] = self.count
        self.below[self.mouths[feeders]] = joins
        self.length = np.diff(self.distance, append=0.0)
        self.length[self.mouths] = 0.0
        self._jumps = _doubling(self.below)

        by_size = {size: conveyance(size) for size in {conduit.size for conduit in conduits}}
        self.conveyance = np.array([by_size[conduit.size] for conduit in conduits])[self.conduit]
        self.diameter = np.array([conduit.diameter for conduit in conduits])[self.conduit]
        self._brimful = self.conveyance * np.sqrt(np.maximum(self.grade, NEARLY_LEVEL))
        self._tailwater = np.full(self.count, -np.inf)
        self._tailwater[self.mouths] = [-np.inf if each.structures else each.tailwater for each in conduits]
        self._gates = {int(self.mouths[index]): each for index, each in enumerate(conduits) if each.structures}

    def _place_nodes(self, segments: Segments, entries: Places, junctions: Places) -> tuple[Ints, Ints]:
        """Gives the node of each entry and of each junction."""
        last = np.flatnonzero(np.diff(segments.line, append=-1))
        lengths = segments.chainage[last] + segments.length[last]
        conduit = np.r_[entries.conduit, junctions.conduit, segments.line, segments.line[last]]
        distance = np.r_[entries.distance, junctions.distance, segments.chainage, lengths].clip(0, lengths[conduit])
        start = run_starts(np.ceil(lengths).astype(np.intp) + 1)  # On one axis, with a gap after each conduit.
        order = np.argsort(start[conduit] + distance, kind="stable")
        self.conduit = conduit[order]
        self.distance = distance[order]
        axis = start[self.conduit] + self.distance
        segment = np.searchsorted(start[segments.line] + segments.chainage, axis, side="right") - 1
        self.x, self.y, self.invert = segments.at(segment, self.distance - segments.chainage[segment])
        self.grade = -segments.direction[segment, 2]
        node = np.empty_like(order)
        node[order] = np.arange(len(order))
        count = len(entries.conduit)
        return node[:count], node[count : count + len(junctions.conduit)]

    @property
    def capacity(self) -> Floats:
        """By node, what the pipe carries just full on its own grade."""
        return self.conveyance * np.sqrt(np.maximum(self.grade, 0.0))

    def flows(self, intake: Floats) -> Floats:
        """What leaves each node, given what comes in at each entry."""
        flow = np.bincount(self.entry, intake, self.count + 1).astype(float)
        for jump in self._jumps:
            flow += np.bincount(jump, flow, self.count + 1)
        return flow[:-1]

    @cached_property
    def still_levels(self) -> Floats:
        """The level to which each node drains at no flow: its centre, or higher where something below dams it."""
        loss = np.zeros(self.count)
        for node, gate in self._gates.items():
            if any(structure.type.frees_level for structure in gate.structures):
                loss[node] = -np.inf
        sill = self._highest(self.invert, loss)
        return np.maximum(sill + self.diameter / 2, self.heads(np.zeros(self.count)).level)

    def heads(self, flow: Floats) -> Heads:
        """A pipe that carries its flow on its own grade holds nothing back, so its head is its invert."""
        filling = (flow / self._brimful - 1) / (FULLEST - 1)
        filled = self.invert + self.diameter * filling.clip(0, 1)
        own = np.maximum(filled, self._tailwater)
        own_by_flow = self.diameter / (self._brimful * (FULLEST - 1))
        own_by_flow *= (filling > 0) & (filling < 1) & (filled >= own)

        resistance = self.length / self.conveyance**2
        loss = resistance * flow * np.abs(flow)
        loss[list(self._gates)] = -np.inf
        level = self._past_gates(own, loss, flow)
        beyond = np.r_[level, -np.inf][self.below]
        backed = beyond + loss > own
        heads = Heads(level, np.where(backed, 2 * resistance * np.abs(flow), own_by_flow), backed.astype(float))
        for node, gate in self._gates.items():
            below = max(beyond[node], gate.tailwater)
            held = gate.held_level(below, flow[node])
            if held >= filled[node]:
                heads.by_flow[node] = (gate.held_level(below, flow[node] + _NUDGE) - held) / _NUDGE
                moved = gate.held_level(max(beyond[node] + _NUDGE, gate.tailwater), flow[node])
                heads.by_below[node] = (moved - held) / _NUDGE
        return heads

    def _past_gates(self, own: Floats, loss: Floats, flow: Floats) -> Floats:
        """Each walk settles the level at one more of the structures that stand in a row."""
        gates = list(self._gates)
        least = own.copy()
        level = np.full(self.count + 1, -np.inf)
        walked = None
        for _ in range(len(gates) + 2):
            held = [
                gate.held_level(max(level[self.below[node]], gate.tailwater), flow[node])
                for node, gate in self._gates.items()
            ]
            if held == walked:
                break
            least[gates] = np.maximum(own[gates], held)
            level[:-1] = self._highest(least, loss)
            walked = held
        return level[:-1]

    def _highest(self, own: Floats, loss: Floats) -> Floats:
        """The solution of level = max(own, level below + loss)."""
        level = np.r_[own, -np.inf]
        loss = np.r_[loss, 0.0]
        for jump in self._jumps:
            level = np.maximum(level, level[jump] + loss)
            loss += loss[jump]
        return level[:-1]

    def first_below(self, chosen: Mask) -> Ints:
        """By node, the first that is `chosen` from it downstream, itself included; `count` if there is none."""
        found = np.r_[np.where(chosen, np.arange(self.count), self.below), self.count]
        for _ in self._jumps:
            found = found[found]
        return found[:-1]


def places_on(conduits: Sequence[Conduit], index: Ints, points: Sequence[Floats]) -> Places:
    """Where each of these conduits is nearest to its point."""
    used, number = np.unique(index, return_inverse=True)
    lines = as_shapes([conduits[each].vertices for each in used])[number]
    return Places(index, shapely.line_locate_point(lines, shapely.points(np.reshape(points, (-1, 2)))))


def _doubling(below: Ints) -> list[Ints]:
    """By node, the one that lies 1, 2, 4 and so on further down, until all have left the tree."""
    count = len(below)
    jumps = [np.r_[below, count]]
    for _ in range(count.bit_length()):
        further = jumps[-1][jumps[-1]]
        if further.min() == count:
            break
        jumps.append(further)
    return jumps
