"""From a drawing to the routes that are graded, and the outlets at which they end."""

from collections.abc import Mapping
from itertools import count

import numpy as np

from ...arrays import Ints
from ...network import lines
from ...network.discharge import outfall
from ...network.model import Kind, Route
from ...site.model import Outlet
from ..land.collectors import first_sharp_bend
from ..laterals.placing import RowSet
from ..standing import Standing
from .lines import PIECE, Drawing

CAPPED_END = 1.5  # Metres. A main runs on this far past a junction that would otherwise be too sharp a bend.


def routes_of(
    drawing: Drawing, length: Ints, blocks: Mapping[RowSet, str], standing: Standing
) -> tuple[list[Route], list[Outlet]]:
    """The laid lines in their order, and the site's outlets with one more for each lateral that ends in a ditch."""
    site, laid = drawing.ground.site, drawing.with_mains(length) > 0
    metres, joined = np.minimum(PIECE * length, drawing.metres), laid & (drawing.parent >= 0)
    np.maximum.at(metres, drawing.parent[joined], drawing.joins_at[joined])
    known = {each.id: each for each in (*site.outlets, *standing.outlets) if each not in standing.receivers}
    outlets, routes = list(known.values()), list(standing.routes)
    receivers = dict[object, int | str]([*((each, each.id) for each in site.outlets), *standing.receivers.items()])
    names = (name for number in count(1) if (name := f"D{number}") not in known)
    for number, main in enumerate(drawing.collectors):
        if laid[number] and main.parent:
            xy = lines.part(main.xy, 0, max(metres[number], 0.5))
            following = np.flatnonzero(joined & (drawing.parent == number) & (drawing.joins_at > metres[number] - 0.5))
            following = following[~drawing.is_row[following]]
            if len(following) == 1 and np.isfinite(first_sharp_bend(np.vstack([xy, drawing.lines[following[0]][1:]]))):
                heading = xy[-1] - xy[-2]
                xy = np.vstack([xy[:-1], xy[-1] + heading * CAPPED_END / np.hypot(*heading)])
            receiver, receivers[main] = receivers[main.parent], len(routes)
            routes.append(
                Route(main.kind, xy[::-1], receiver, main.depth, main.intercepted_lps, main.reason, pumped=main.pumped)
            )
    for number, row in enumerate(drawing.rows, len(drawing.collectors)):
        if laid[number]:
            xy = lines.part(row.xy, 0, metres[number])
            if ditch := row.collector.ditch:
                outlets.append(outfall(next(names), ditch, xy[0, 0], xy[0, 1], site.terrain, drawing.ground.settings))
            receiver = outlets[-1].id if ditch else receivers[row.collector]
            routes.append(Route(Kind.LATERAL, xy[::-1], receiver, block=blocks[row.rows]))
    return routes, outlets
