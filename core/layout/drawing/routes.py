"""From a drawing to the routes that are graded, and the outlets at which they end."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...network import lines
from ...network.discharge import outfall, tie_in
from ...network.model import Kind, PlannedStructure, Route
from ...network.structure_kinds import LIFT_STATION
from ...site.model import Outlet
from ..land.collectors import first_sharp_bend
from ..laterals.placing import RowBlock
from ..outlets.proposals import unused_ids
from ..standing import Standing
from .drawing import Drawing
from .pieces import PIECE

CAPPED_END = 1.5  # Metres. A main runs on this far past a junction that would otherwise be too sharp a bend.


class Routes(NamedTuple):
    routes: list[Route]
    outlets: list[Outlet]  # The site's, and one more for each lateral that ends in a ditch or on an old main.
    line_of: dict[int, int]  # By each new route, its line in the drawing.


def routes_of(drawing: Drawing, length: Ints, blocks: Mapping[RowBlock, str], standing: Standing) -> Routes:
    ground, site = drawing.ground, drawing.ground.site
    laid = drawing.with_mains(length)
    metres = np.minimum(PIECE * np.where(drawing.fixed, laid, np.minimum(length, laid)), drawing.metres)
    joined = (laid > 0) & (drawing.parent >= 0)
    np.maximum.at(metres, drawing.parent[joined], drawing.joins_at[joined])

    known = {each.id: each for each in (*site.outlets, *standing.outlets) if each not in standing.receivers}
    found = Routes(list(standing.routes), list(known.values()), {})
    receivers = dict[object, int | str]([*((each, each.id) for each in site.outlets), *standing.receivers.items()])
    run_below: dict[int, Floats] = {}
    for number, main in enumerate(drawing.collectors):
        if laid[number] and main.parent:
            at_the_head = np.flatnonzero(
                joined & (drawing.parent == number) & (drawing.joins_at > metres[number] - 0.5)
            )
            following = at_the_head[~drawing.is_row[at_the_head]].tolist()
            xy = lines.part(main.xy, 0, max(metres[number], 0.5))
            if len(following) == 1:  # The two would be laid as one run, unless the first runs on past the junction.
                run = np.vstack([run_below.get(number, xy[:1]), xy[1:]])
                if np.isinf(first_sharp_bend(np.vstack([run, drawing.lines[following[0]][1:]]))):
                    run_below[following[0]] = run
                else:
                    xy = _with_capped_end(xy)
            pump = (PlannedStructure(LIFT_STATION.name),) * main.pumped
            route = Route(
                main.kind,
                xy[::-1],
                receivers[main.parent],
                main.depth,
                main.intercepted_lps,
                main.reason,
                structures=pump,
            )
            receivers[main] = len(found.routes)
            found.line_of[len(found.routes)] = number
            found.routes.append(route)

    outfalls, tie_ins = unused_ids("D", known), unused_ids("T", known)
    for number, row in enumerate(drawing.rows, len(drawing.collectors)):
        if not laid[number]:
            continue
        xy = lines.part(row.xy, 0, metres[number])
        x, y = xy[0]
        if ditch := row.collector.ditch:
            found.outlets.append(outfall(next(outfalls), ditch, x, y, site.terrain, ground.settings))
        elif old_main := row.collector.old_main:
            found.outlets.append(tie_in(next(tie_ins), old_main, x, y, site.terrain))
        receiver = receivers.get(row.collector, found.outlets[-1].id if found.outlets else "")
        found.line_of[len(found.routes)] = number
        found.routes.append(Route(Kind.LATERAL, xy[::-1], receiver, block=blocks[row.block]))
    return found


def _with_capped_end(xy: Floats) -> Floats:
    heading = xy[-1] - xy[-2]
    return np.vstack([xy[:-1], xy[-1] + heading * CAPPED_END / np.hypot(*heading)])
