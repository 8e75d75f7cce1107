"""Small moves of the ends of drawn lines."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ..limits import JOINT
from ..lines import as_shapes, chainage, part
from ..model import Route

EASED_OVER = 30.0  # metres along which a sideways move is spread, so that it makes no kink
TOUCH = 0.01
OPENING = 1.0  # metres left between the end of a pipe and the one that it touched


def snapped(line: Floats, receiver: BaseGeometry, furthest: float) -> Floats:
    """The line with its last point on the receiver: carried straight on if that gets there, or else moved across."""
    mouth = shapely.Point(line[-1])
    if mouth.distance(receiver) <= 1e-4:
        return line
    along = chainage(line)
    heading = (line[-1] - line[-2]) / (along[-1] - along[-2])
    ahead = shapely.linestrings([line[-1], line[-1] + furthest * heading])
    if len(hits := shapely.get_coordinates(ahead.intersection(receiver))):
        return np.vstack([line[:-1], hits[((hits - line[-1]) @ heading).argmin()]])
    move = shapely.get_coordinates(shapely.shortest_line(mouth, receiver))[1] - line[-1]
    stretch = min(max(EASED_OVER, along[-1] - along[-2]), along[-1])
    return line + np.maximum(1 - (along[-1] - along) / stretch, 0.0)[:, None] * move


def opened(routes: list[Route], snap: float) -> tuple[list[Route], list[int]]:
    """Draw back each upper end that touches or just crosses another pipe, and so closes a loop. Say which they were."""
    shapes = as_shapes([route.xy for route in routes])
    lengths = shapely.length(shapes)
    tops = as_shapes(
        [part(route.xy, 0.0, min(snap, length / 2)) for route, length in zip(routes, lengths, strict=True)]
    )
    cuts: dict[int, float] = {}
    for index, other in shapely.STRtree(shapes).query(tops, "dwithin", TOUCH).T.tolist():
        touch = shapely.get_point(shapely.shortest_line(tops[index], shapes[other]), 0)
        # Where the other pipe ends, it may well drain into this one.
        if other != index and touch.distance(shapely.Point(routes[other].xy[-1])) > JOINT:
            cuts[index] = max(cuts.get(index, 0.0), shapes[index].project(touch) + OPENING)
    for route in routes:
        if (receiver := route.drains_to) in cuts:
            joins_at = shapes[int(receiver)].project(shapely.Point(route.xy[-1]))
            if joins_at < cuts[int(receiver)]:
                del cuts[int(receiver)]
    cuts = {index: cut for index, cut in cuts.items() if cut < lengths[index] - OPENING}
    return [
        replace(route, xy=part(route.xy, cuts[index], lengths[index])) if index in cuts else route
        for index, route in enumerate(routes)
    ], sorted(cuts)
