"""Routes as a tree in one standard form, so that the same lines give the same pipes however they were drawn."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats
from ..site.model import Outlet
from .limits import JOINT
from .lines import as_shapes, bends_only, chainage, part
from .model import Route

SHORTEST = 0.02  # metres; a shorter route is only a point
SHORTEST_LEFTOVER = 15.0  # metres; less than this of a pipe that was cut back is not worth its junction
DECIMALS = 6  # Rounding to micrometres undoes the noise of converting units in a file.


@dataclass(frozen=True, eq=False)
class RouteTree:
    """Routes in the order of laying: up from each outlet, every route before those that drain into it.

    Distances along a route are measured up from its mouth, which is its downstream end.
    """

    routes: list[Route]
    outlets: dict[str, Outlet]  # Those that are used.
    lengths: Floats
    joins_at: Floats  # Where on its receiver each route ends.
    feeders: list[list[int]]

    def receiver(self, index: int) -> int | None:
        target = self.routes[index].drains_to
        return None if isinstance(target, str) else target

    def outlet(self, index: int) -> Outlet | None:
        target = self.routes[index].drains_to
        return self.outlets[target] if isinstance(target, str) else None

    @cached_property
    def is_bound(self) -> list[bool]:
        """By route, whether it must arrive at or above another route."""
        return [not (isinstance(route.drains_to, str) or route.is_freed) for route in self.routes]


def make_tree(routes: Sequence[Route], outlets: Sequence[Outlet]) -> RouteTree:
    """Routes that continue each other become one. Those that reach no outlet are left out."""
    kept = _joined({index: route for index, route in enumerate(routes) if chainage(route.xy)[-1] >= SHORTEST})
    lines = bends_only([np.round(route.xy, DECIMALS) for route in kept.values()])
    shapes = dict(zip(kept, as_shapes([line[::-1] for line in lines]), strict=True))
    xy = dict(zip(kept, lines, strict=True))
    branches = [index for index, route in kept.items() if route.drains_to in kept]
    mouths = shapely.points(np.reshape([xy[index][-1] for index in branches], (-1, 2)))
    receivers = np.array([shapes[int(kept[index].drains_to)] for index in branches], dtype=object)
    joins_at = dict(zip(branches, shapely.line_locate_point(receivers, mouths).tolist(), strict=True))

    feeding: defaultdict[int | str, list[int]] = defaultdict(list)
    for index in sorted(kept, key=lambda index: (round(joins_at.get(index, 0.0), 2), *xy[index][0])):
        feeding[kept[index].drains_to].append(index)
    order: list[int] = []
    for outlet in outlets:
        waiting = feeding[outlet.id][::-1]
        while waiting:
            order.append(waiting.pop())
            waiting += feeding[order[-1]][::-1]
    place = {old: new for new, old in enumerate(order)}
    return RouteTree(
        [_renumbered(kept[old], place, xy[old]) for old in order],
        {outlet.id: outlet for outlet in outlets if feeding[outlet.id]},
        np.array([shapes[old].length for old in order]),
        np.array([joins_at.get(old, 0.0) for old in order]),
        [[place[feeder] for feeder in feeding[old]] for old in order],
    )


def cut_back(tree: RouteTree, keep: Mapping[int, float]) -> RouteTree:
    """Keep only this much of these routes, and lose whatever drains into the rest."""
    left: dict[int, float] = {}
    for index, length in enumerate(tree.lengths):
        receiver = tree.receiver(index)
        if receiver is None or tree.joins_at[index] <= left.get(receiver, -1.0) + 1e-6:
            left[index] = min(keep.get(index, length), length)
    for index in reversed(list(left)):
        fed = any(feeder in left for feeder in tree.feeders[index])
        shortened = index in keep or bool(tree.feeders[index])
        if left[index] < (SHORTEST_LEFTOVER if shortened and not fed else SHORTEST):
            left[index] = 0.0
            if not fed:
                del left[index]
    place = {old: new for new, old in enumerate(left)}
    routes = []
    for index, length in left.items():
        route, whole = _renumbered(tree.routes[index], place, tree.routes[index].xy), tree.lengths[index]
        if length < whole:
            share = route.intercepted_lps * length / whole
            route = replace(route, xy=part(route.xy, whole - length, whole), intercepted_lps=share)
        routes.append(route)
    return make_tree(routes, list(tree.outlets.values()))


def _renumbered(route: Route, place: Mapping[int, int], xy: Floats) -> Route:
    return replace(
        route, xy=xy, drains_to=route.drains_to if isinstance(route.drains_to, str) else place[route.drains_to]
    )


def _joined(routes: dict[int, Route]) -> dict[int, Route]:
    """Append each route to the one that it alone continues."""
    at_head = defaultdict(list)
    for index, route in routes.items():
        target = route.drains_to
        if isinstance(target, str) or target == index or target not in routes:
            continue
        if routes[target].kind is route.kind and math.dist(route.xy[-1], routes[target].xy[0]) <= JOINT:
            at_head[target].append(index)
    above = {
        lower: uppers[0]
        for lower, uppers in at_head.items()
        if len(uppers) == 1 and _alike(routes[lower], routes[uppers[0]])
    }
    joined, merged_into = {}, {}
    for lowest in sorted(routes.keys() - above.values()):
        route, index = routes[lowest], lowest
        while index in above:
            index = above[index]
            merged_into[index], upper = lowest, routes[index]
            route = replace(
                route,
                xy=np.concatenate([upper.xy[:-1], route.xy]),
                intercepted_lps=route.intercepted_lps + upper.intercepted_lps,
            )
        joined[lowest] = route
    return {
        index: replace(route, drains_to=merged_into[int(route.drains_to)]) if route.drains_to in merged_into else route
        for index, route in joined.items()
    }


def _alike(lower: Route, upper: Route) -> bool:
    rates = [route.intercepted_lps / chainage(route.xy)[-1] for route in (lower, upper)]
    same = all(getattr(lower, name) == getattr(upper, name) for name in ("depth", "reason", "block", "sealed", "fixed"))
    return same and not upper.structures and math.isclose(*rates, rel_tol=1e-4)
