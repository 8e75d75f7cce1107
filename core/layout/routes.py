"""From a drawing to the routes that are graded."""

import numpy as np
import shapely

from ..network import lines
from ..network.model import Kind, Route
from .drawing import Drawing
from .mains import Main, first_sharp_bend

CAPPED_END = 1.5  # A main runs on this far past a junction that would otherwise be too sharp a bend.


def routes_of(drawing: Drawing) -> list[Route]:
    mains = [main for main, length in drawing.lengths.items() if length]
    index = {main: number for number, main in enumerate(mains)}
    routes = []
    for main in mains:
        xy = lines.part(main.xy, 0, max(drawing.lengths[main], 0.5))
        following = [child for child in mains if child.parent is main and np.hypot(*(child.xy[0] - xy[-1])) < 0.5]
        in_line = len(following) == 1 and following[0].kind is main.kind
        if in_line and np.isfinite(first_sharp_bend(np.vstack([xy, following[0].xy[1:]]))):
            heading = xy[-1] - xy[-2]
            xy = np.vstack([xy[:-1], xy[-1] + heading * CAPPED_END / np.hypot(*heading)])
        receiver = index[main.parent] if isinstance(main.parent, Main) else main.parent.id
        routes.append(Route(main.kind, xy[::-1], receiver, main.depth, main.intercepted_lps, main.reason))
    for lateral in drawing.laterals:
        xy = lines.part(lateral.xy, 0, min(lateral.length, lines.chainage(lateral.xy)[-1]))
        routes.append(Route(Kind.LATERAL, xy[::-1], index[lateral.block.stretch.main]))
    return _without_crossings(routes)


def _without_crossings(routes: list[Route]) -> list[Route]:
    """The grid cannot tell laterals apart right beside a main, so a rare pair crosses there. The shorter goes."""
    if not routes:
        return routes
    shapes = lines.as_shapes([route.xy for route in routes])
    clear_of_main = lines.as_shapes(
        [lines.part(route.xy, 0, max(shape.length - 0.2, 0.1)) for route, shape in zip(routes, shapes, strict=True)]
    )
    dropped: set[int] = set()
    for first, second in shapely.STRtree(clear_of_main).query(clear_of_main, "intersects").T.tolist():
        laterals = [index for index in (first, second) if routes[index].kind is Kind.LATERAL]
        if first < second and laterals and not dropped & {first, second}:
            dropped.add(min(laterals, key=lambda index: shapes[index].length))
    return [route for index, route in enumerate(routes) if index not in dropped]
