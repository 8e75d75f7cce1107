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


Change = Mapping[int, Node]
"""New nodes by their numbers. Those that add to the tree are numbered on from its last."""


@dataclass(frozen=True, eq=False)
class MainsTree:
    """The first nodes are the site's outlets, in their order. Every other comes after its parent."""

    nodes: Sequence[Node]

    @cached_property
    def xy(self) -> Floats:
        return np.reshape([node[:2] for node in self.nodes], (-1, 2))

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
        node, parent = self.nodes[number], self.nodes[self.nodes[number].parent]
        return atan2(node.y - parent.y, node.x - parent.x)

    def length(self, number: int) -> float:
        return dist(self.nodes[number][:2], self.nodes[self.nodes[number].parent][:2])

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
        node, parent, new = self.nodes[number], self.nodes[self.nodes[number].parent], len(self.nodes)
        between = node._replace(x=parent.x + share * (node.x - parent.x), y=parent.y + share * (node.y - parent.y))
        return {new: between, number: node._replace(parent=new, pumped=False)}, new

    def changed(self, change: Change) -> "MainsTree":
        """The new tree, without nodes that are only points on a straight leg."""
        nodes = dict(enumerate(self.nodes)) | dict(change)
        children: dict[int, list[int]] = {}
        for number, node in nodes.items():
            children.setdefault(node.parent, []).append(number)
        order, kept = list(children[OUTLET]), [nodes[number] for number in children[OUTLET]]
        waiting = [(child, at) for at, number in enumerate(order) for child in children.get(number, ())][::-1]
        while waiting:
            number, parent = waiting.pop()
            node, above = nodes[number], children.get(number, [])
            if len(above) == 1 and _runs_on(kept[parent], node, nodes[above[0]]):
                nodes[above[0]] = nodes[above[0]]._replace(pumped=node.pumped)
                waiting.append((above[0], parent))
                continue
            waiting += [(child, len(kept)) for child in above]
            kept.append(node._replace(parent=parent))
        return MainsTree(kept)


def _runs_on(below: Node, node: Node, above: Node) -> bool:
    turn = atan2(above.y - node.y, above.x - node.x) - atan2(node.y - below.y, node.x - below.x)
    return (
        abs(remainder(turn, tau)) < IN_LINE / 10
        and not above.pumped
        and node[3::2] == above[3::2]
        and node.line == above.line
    )
