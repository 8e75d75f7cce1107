"""No two tees at one spot: a row that would share one is led to a place a little along the main."""

from dataclasses import replace

import numpy as np

from ...network import lines
from ...network.limits import RIGID_LENGTH, STRAIGHT_MOUTH, TEES_APART
from ...site.model import Outlet
from ..land.collectors import Collector, turn_between, turns_along
from ..rows.mouths import CURVE, LEAST_JUNCTION
from .placing import Row, junctions_on

APART = 1.1 * TEES_APART


def staggered(rows: list[Row], collectors: list[Collector]) -> list[Row]:
    """Rows that are to be laid keep their places first, and the longest of those. One that finds none is left out."""
    tees = {each: junctions_on(each, collectors) for each in collectors}
    kept: dict[int, Row] = {}
    for number in np.argsort([-row.length for row in rows], kind="stable").tolist():
        row, taken = rows[number], tees[rows[number].collector]
        moved = row if _is_free(row.chainage, taken) else _moved(row, taken)
        if moved:
            kept[number] = moved
            taken.append(moved.chainage)
    return [kept[number] for number in sorted(kept)]


def _is_free(chainage: float, taken: list[float]) -> bool:
    return all(abs(chainage - other) > APART - 1e-6 for other in taken)


def _moved(row: Row, taken: list[float]) -> Row | None:
    """To the nearest free place at which it still joins fairly."""
    collector = row.collector
    near = [other for other in taken if abs(other - row.chainage) < 2 * APART]
    places = sorted({other + way * APART for other in near for way in (1, -1)}, key=lambda at: abs(at - row.chainage))
    first = RIGID_LENGTH + 1 if isinstance(collector.parent, Outlet) else 1.0
    along = lines.chainage(row.xy)
    knee = min(along[1], STRAIGHT_MOUTH) if row.turn == 0 else along[1]
    rest = lines.part(row.xy, knee, along[-1])
    for chainage in places:
        if not (first < chainage < collector.length and _is_free(chainage, taken)) or knee > along[-1] - 1:
            continue
        below, mouth, above = lines.points_at(collector.xy, chainage + np.array([-0.1, 0, 0.1]))
        xy = np.vstack([mouth, rest])
        turn = float(turns_along(xy[:3])[0])
        angle = float(turn_between(above - below, xy[1] - mouth))
        if turn <= max(CURVE, row.turn) and min(angle, np.pi - angle) > LEAST_JUNCTION - np.radians(1):
            return replace(row, xy=xy, chainage=chainage, turn=turn)
    return None
