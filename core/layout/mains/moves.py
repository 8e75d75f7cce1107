"""Changes to a tree of mains that are worth trying. Each is drawn by a seeded generator, so a plan can be repeated."""

from collections.abc import Callable
from math import cos, dist, pi, sin
from random import Random

import numpy as np

from ...arrays import Floats
from ..land.ground import Ground
from .tree import GONE, OUTLET, Change, MainsTree, Node, Role

SCALES = (0.25, 0.6, 1.5, 4.0, 9.0)  # In steps of the ground.
Point = tuple[float, float]


class Moves:
    def __init__(self, tree: MainsTree, random: Random, ground: Ground, wanting: Floats, rows: float) -> None:
        """`wanting` holds points of the land that is still wet, drawn by its worth. `rows` is their heading."""
        self.rows, self.edge = rows, ground.along_the_edge
        self.tree, self.nodes, self.random, self.step, self.wanting = tree, tree.nodes, random, ground.step, wanting
        self.free = [number for number in tree.legs if self.nodes[number].role == Role.MAIN]
        self.movable = [n for n in self.free if all(self.nodes[child].role == Role.MAIN for child in tree.children[n])]
        self.receiving = [number for number in tree.legs if self.nodes[number].role != Role.INTERCEPTOR]
        self.outlets = len(self.nodes) - len(tree.legs)
        self._kinds: dict[Callable[[], Change], float] = {self.sprout: 3.0 * bool(len(wanting))}
        if self.movable:
            self._kinds |= {
                self.shift: 8,
                self.shift_leg: 2,
                self.square: 1,
                self.bend: 2,
                self.straighten: 1,
                self.rejoin: 2,
                self.prune: 0.7,
            }
            self._kinds |= {self.pump: 0.5 * (ground.settings.pumps != "never")}

    def some(self, count: int) -> list[Change]:
        if not any(self._kinds.values()):
            return []
        return [
            change
            for kind in self.random.choices([*self._kinds], [*self._kinds.values()], k=count)
            if (change := kind())
        ]

    def _offset(self, smallest: int = 0) -> Point:
        size, way = (
            self.step * self.random.choice(SCALES[smallest:]) * self.random.uniform(0.5, 1.3),
            self.random.uniform(0, 2 * pi),
        )
        return size * cos(way), size * sin(way)

    def _perhaps_by_the_edge(self, x: float, y: float) -> Point:
        """A main along the edge needs laterals on one side only, but chance would seldom put it there."""
        if len(self.edge) and self.random.random() < 0.35:
            away = np.hypot(self.edge[:, 0] - x, self.edge[:, 1] - y)
            if away.min() < SCALES[-2] * self.step:
                x, y = self.edge[away.argmin()].tolist()
        return x, y

    def _moved(self, places: dict[int, Point]) -> dict[int, Node]:
        """With the junctions along the straight legs from these nodes kept on them."""
        tree, nodes, change = (
            self.tree,
            self.nodes,
            {n: self.nodes[n]._replace(x=x, y=y) for n, (x, y) in places.items()},
        )
        waiting = [run for number in places for run in (number, *tree.children[number])]
        while waiting:
            low = high = waiting.pop()
            run = [low]
            while (
                tree.in_line[nodes[low].parent]
                and tree.children[nodes[low].parent][0] == low
                and nodes[low].parent not in places
            ):
                run.append(low := nodes[low].parent)
            while tree.in_line[high] and high not in places:
                run.append(high := tree.children[high][0])
            low = nodes[low].parent
            first, last, length = (
                change.get(low, nodes[low]),
                change.get(high, nodes[high]),
                dist(nodes[low][:2], nodes[high][:2]),
            )
            for number in run:
                if number != high and number not in change and number in self.movable:
                    share = dist(nodes[low][:2], nodes[number][:2]) / length
                    change[number] = nodes[number]._replace(
                        x=first.x + share * (last.x - first.x), y=first.y + share * (last.y - first.y)
                    )
                    waiting += tree.children[number][1:]
        return change

    def shift(self) -> Change:
        """A corner goes anywhere near. A junction mostly slides along its main, and a head often along its leg."""
        number, (east, north) = self.random.choice(self.movable), self._offset()
        node, way = self.nodes[number], self.tree.heading(number)
        if self.random.random() < (0.8 if self.tree.in_line[number] else 0.3):
            way = self.tree.heading(self.random.choice([number, *self.tree.children[number][:1]]))
            east, north = east * cos(way), east * sin(way)
        return self._moved({number: self._perhaps_by_the_edge(node.x + east, node.y + north)})

    def square(self) -> Change:
        """A leg is turned about one of its ends, to run with the rows or square to them."""
        tree, number = self.tree, self.random.choice(self.movable)
        way = self.rows + round((tree.heading(number) - self.rows) / (pi / 2)) * pi / 2
        pivot, length = self.nodes[number].parent, tree.length(number) * cos(way - tree.heading(number))
        if pivot in self.movable and self.random.random() < 0.5:
            pivot, number, length = number, pivot, -length
        return self._moved({number: (self.nodes[pivot].x + length * cos(way), self.nodes[pivot].y + length * sin(way))})

    def shift_leg(self) -> Change:
        high = low = self.random.choice(self.movable)
        while self.tree.in_line[high] and self.tree.children[high][0] in self.movable:
            high = self.tree.children[high][0]
        while self.tree.in_line[low := self.nodes[low].parent] and self.random.random() < 0.8:
            pass
        east, north = self._offset()
        return self._moved(
            {n: (self.nodes[n].x + east, self.nodes[n].y + north) for n in (low, high) if n in self.movable}
        )

    def bend(self) -> Change:
        number, (east, north) = self.random.choice(self.free), self._offset(1)
        change, new = self.tree.split(number, self.random.uniform(0.15, 0.85))
        x, y = self._perhaps_by_the_edge(change[new].x + east, change[new].y + north)
        return change | {new: change[new]._replace(x=x, y=y)}

    def straighten(self) -> Change:
        number = low = self.random.choice(self.movable)
        if not self.tree.children[number] or self.tree.in_line[number]:
            return {}
        high = self.tree.children[number][0]
        while self.tree.in_line[high]:
            high = self.tree.children[high][0]
        while self.tree.in_line[parent := self.nodes[low].parent] and self.tree.children[parent][0] == low:
            low = parent
        first, node, last = self.nodes[parent], self.nodes[number], self.nodes[high]
        share = dist(first[:2], node[:2]) / (dist(first[:2], node[:2]) + dist(node[:2], last[:2]))
        change = self._moved({number: (first.x + share * (last.x - first.x), first.y + share * (last.y - first.y))})
        if len(self.tree.children[number]) == 1:
            child = self.tree.children[number][0]
            change[child] = change.get(child, self.nodes[child])._replace(parent=node.parent, pumped=node.pumped)
            change[number] = node._replace(parent=GONE)
        return change

    def prune(self) -> Change:
        gone = list(self.tree.upstream(self.random.choice(self.movable)))
        if any(self.nodes[number].role != Role.MAIN for number in gone):
            return {}
        return {number: self.nodes[number]._replace(parent=GONE) for number in gone}

    def pump(self) -> Change:
        pumped = [number for number in self.free if self.nodes[number].pumped]
        number = self.random.choice(pumped if pumped and self.random.random() < 0.5 else self.free)
        others = {n: self.nodes[n]._replace(pumped=False) for n in self.tree.upstream(number) if self.nodes[n].pumped}
        return others | {number: self.nodes[number]._replace(pumped=not self.nodes[number].pumped)}

    def joint_near(self, point: Point, barred: set[int]) -> tuple[dict[int, Node], int]:
        """An outlet, a node or a new node on a leg, not far from the nearest."""
        numbers = np.array([*range(self.outlets), *(number for number in self.receiving if number not in barred)])
        high = self.tree.xy[numbers]
        run = high - np.where(self.tree.parent[numbers, None] == OUTLET, high, self.tree.xy[self.tree.parent[numbers]])
        east, north = self._offset(1)
        aside = high - (point[0] + east, point[1] + north)
        back = np.clip((aside * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-9), 0, 1)
        distance = np.hypot(*(aside - back[:, None] * run).T)
        nearest = np.argsort(distance)[min(int(self.random.expovariate(1.0)), len(numbers) - 1)]
        number, length = int(numbers[nearest]), float(np.hypot(*run[nearest]))
        share = 1 - back[nearest] - self.random.uniform(0, 0.8) * distance[nearest] / max(length, 1.0)
        if back[nearest] == 0 or (1 - share) * length < self.step:
            return {}, number
        return ({}, self.nodes[number].parent) if share * length < self.step else self.tree.split(number, float(share))

    def sprout(self) -> Change:
        """A new branch to wet land, in one leg or two."""
        x, y = self.wanting[self.random.randrange(len(self.wanting))].tolist()
        change, joint = self.joint_near((x, y), set())
        new = len(self.nodes) + len(change) // 2
        change[new] = Node(x, y, joint)
        if self.random.random() < 0.6:
            others = self.wanting[self.random.choices(range(len(self.wanting)), k=self.random.choice((1, 3, 8)))]
            change[new + 1] = Node.at(others[np.hypot(*(others - (x, y)).T).argmin()], new)
        return change

    def rejoin(self) -> Change:
        """A part of the tree is cut off and joined elsewhere, perhaps by its other end."""
        cut = number = self.random.choice(self.free)
        change: dict[int, Node] = {}
        while self.random.random() < 0.4 and self.tree.children[number]:
            child = self.random.choice(self.tree.children[number])
            if self.nodes[child].role != Role.MAIN:
                break
            change[number], number = self.nodes[number]._replace(parent=child, pumped=False), child
        barred, stump = set(self.tree.upstream(cut)), self.nodes[cut].parent
        while self.random.random() < 0.6 and stump in self.movable and len(self.tree.children[stump]) == 1:
            barred.add(stump)
            change[stump], stump = self.nodes[stump]._replace(parent=GONE), self.nodes[stump].parent
        split, joint = self.joint_near(self.nodes[number][:2], barred)
        return change | split | {number: self.nodes[number]._replace(parent=joint, pumped=self.nodes[cut].pumped)}
