"""Joining a line whose place is fixed, such as an interceptor, to the network."""

import numpy as np
import shapely

from ..arrays import Floats
from .ground import stations
from .joining import CLEARANCE, Joiner, Path
from .mains import Start
from .sketch import Sketch


def start_for(sketch: Sketch, foot: Floats, line: Floats, snap: float) -> Start | None:
    """Where the water leaves `line` at `foot`: on the network if that is within `snap`, or else on a new main to it."""
    ground, router = sketch.board.ground, sketch.board.router
    in_the_way = shapely.LineString(line).difference(shapely.Point(foot).buffer(2 * CLEARANCE))
    joiner = Joiner(ground, sketch.mains, sketch.clearance(), in_the_way)
    near = joiner.start_near(foot)
    if np.hypot(*(near.xy - foot)) <= snap:
        return near
    on_line, off_line = stations(line, router.size / 3), np.ones(len(router.x), dtype=bool)
    off_line[router.cell(on_line.x, on_line.y)] = False
    spread = sketch.spread(off_line)
    cell = router.nearest_reached(spread, foot)
    if np.isinf(spread.length[cell]):
        return None
    way, levels = router.way_to(spread, cell)
    link = joiner.main_along(Path.free(np.vstack([way, foot]), np.append(levels, levels[-1] + 0.02)), spare=False)
    if link is None or not np.array_equal(link.xy[-1], foot):
        return None
    sketch.add(link)
    return link.start_at(link.length)
