"""Mains as a tree of straight legs, and changes to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from math import atan2, dist, radians, remainder, tau
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints

OUTLET, GONE = -1, -2  # In place of a parent.
IN_LINE = radians(0.3)


class Role(IntEnum):
    MAIN = 0
    DRAWN = 1  # By the designer. From here on, the search leaves a leg where it is.
    INTERCEPTOR = 2


class Node(NamedTuple):
    """A point, and the leg from its parent up to it. A pumped leg ends in a lift station."""

    x: float
    y: float
    parent: int
    role: Role = Role.MAIN
    pumped: bool = False
    inflow: float = 0.0  # In l/s for each metre, from outside the field.
    line: int = -1  # Which of the lines that were given the leg is part of.

    @staticmethod
    def at(point: Floats, parent: int) -> "Node":
        return Node(float(point[0]), float(point[1]), parent)

    @property
    def point(self) -> tuple[float, float]:
        return self.x, self.y

    def heading_to(self, other: "Node") -> float:
        return atan2(other.y - self.y, other.x - self.x)


Change = Mapping[int, Node]
"""New nodes by their numbers. Those that add to the tree are numbered on from its last."""


@dataclass(frozen=True, eq=False)
class MainsTree:
    """The first nodes are the site's outlets, in their order. Every other comes after its parent."""

    nodes: Sequence[Node]

    @cached_property
    def xy(self) -> Floats:
        return self.rows[:, :2]

    @cached_property
    def rows(self) -> Floats:
        """By node, its fields as numbers."""
        return np.array(self.nodes, dtype=float).reshape(-1, len(Node._fields))

    @cached_property
    def outlets(self) -> int:
        """How many."""
        return len(self.nodes) - len(self.legs)

    @cached_property
    def outlet_of(self) -> Ints:
        """By node."""
        outlet = np.arange(len(self.nodes))
        for number in self.legs:
            outlet[number] = outlet[self.nodes[number].parent]
        return outlet

    @cached_property
    def ends(self) -> Floats:
        """By leg, its lower point and its upper one."""
        return np.stack([self.xy[self.parent[self.legs]], self.xy[self.legs]], axis=1)

    @cached_property
    def parent(self) -> Ints:
        return np.array([node.parent for node in self.nodes], dtype=np.intp)

    @cached_property
    def children(self) -> list[list[int]]:
        """Of each node, the one that turns least first."""
        children: list[list[int]] = [[] for _ in self.nodes]
        for number in self.legs:
            children[self.nodes[number].parent].append(number)
        return [sorted(each, key=self.turn) if len(each) > 1 else each for each in children]

    @cached_property
    def legs(self) -> list[int]:
        """The nodes that are not outlets."""
        return [number for number, node in enumerate(self.nodes) if node.parent != OUTLET]

    def heading(self, number: int) -> float:
        node = self.nodes[number]
        return self.nodes[node.parent].heading_to(node)

    def length(self, number: int) -> float:
        return dist(self.nodes[number].point, self.nodes[self.nodes[number].parent].point)

    def turn(self, number: int) -> float:
        """At the start of its leg."""
        parent = self.nodes[number].parent
        return (
            0.0
            if self.nodes[parent].parent == OUTLET
            else abs(remainder(self.heading(number) - self.heading(parent), tau))
        )

    @cached_property
    def in_line(self) -> list[bool]:
        """By node: its main runs straight on there."""
        return [
            node.parent != OUTLET and bool(above) and self.turn(above[0]) < IN_LINE
            for node, above in zip(self.nodes, self.children, strict=True)
        ]

    def upstream(self, number: int) -> Iterator[int]:
        """The node, and all that drain through it."""
        waiting = [number]
        while waiting:
            yield (number := waiting.pop())
            waiting += self.children[number]

    def split(self, number: int, share: float) -> tuple[dict[int, Node], int]:
        """The change that puts a node on a leg, and its number."""
        node = self.nodes[number]
        parent = self.nodes[node.parent]
        new = len(self.nodes)
        between = node._replace(x=parent.x + share * (node.x - parent.x), y=parent.y + share * (node.y - parent.y))
        return {new: between, number: node._replace(parent=new, pumped=False)}, new

    def next_number(self, change: Change) -> int:
        """For one more node, after those of the change."""
        return max([len(self.nodes) - 1, *change]) + 1

    def node(self, number: int, change: Change) -> Node:
        return change[number] if number in change else self.nodes[number]

    def changed(self, change: Change) -> "MainsTree":
        """The new tree, without nodes that are only points on a straight leg."""
        nodes = dict(enumerate(self.nodes)) | dict(change)
        children: dict[int, list[int]] = {}
        for number, node in nodes.items():
            children.setdefault(node.parent, []).append(number)
        outlets = children[OUTLET]
        kept = [nodes[number] for number in outlets]
        waiting = [(child, at) for at, number in enumerate(outlets) for child in children.get(number, ())][::-1]
        while waiting:
            number, parent = waiting.pop()
            node = nodes[number]
            above = children.get(number, [])
            if len(above) == 1 and _runs_on(kept[parent], node, nodes[above[0]]):
                nodes[above[0]] = nodes[above[0]]._replace(pumped=node.pumped)
                waiting.append((above[0], parent))
                continue
            waiting += [(child, len(kept)) for child in above]
            kept.append(node._replace(parent=parent))
        return MainsTree(kept)


def _runs_on(below: Node, node: Node, above: Node) -> bool:
    turn = node.heading_to(above) - below.heading_to(node)
    alike = (node.role, node.inflow, node.line) == (above.role, above.inflow, above.line)
    return abs(remainder(turn, tau)) < IN_LINE / 10 and alike and not above.pumped
