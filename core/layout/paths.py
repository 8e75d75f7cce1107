"""From the best crossing of a lattice to the rough paths that mains are laid along."""

import numpy as np

from ..arrays import Floats, Mask
from .crossing import Crossing
from .joining import Path
from .lattice import Lattice
from .router import Router, Spread

NEGLIGIBLE = 0.03  # Of a main's gain.


def paths_for(lattice: Lattice, crossing: Crossing, router: Router, spread: Spread, bend: float) -> list[Path]:
    """The crossing with its way from the network. It is joined where that is cheapest, which may leave two branches."""
    at, count = (crossing.row, crossing.station), len(crossing.row)
    points, joint = np.column_stack([lattice.x[at], lattice.y[at]]), _joint(lattice, crossing, spread)
    longer, shorter = sorted((np.arange(joint, count), np.arange(joint, -1, -1)), key=lambda part: -len(part))
    levels = crossing.level.copy()
    levels[:joint] = np.maximum(levels[:joint], levels[joint] + 0.1)
    shortcuts = _shortcuts(crossing, bend)

    way, way_levels = router.way_to(spread, int(lattice.router_cell[at][joint]))
    approach = len(way) - 1
    legs = np.zeros((approach + len(longer),) * 2, dtype=bool)
    legs[approach:, approach:] = shortcuts[np.ix_(longer, longer)]
    legs[:approach, approach:] = _passing(way[:-1], points[longer], lattice.station_step) & legs[approach, approach:]
    legs[:approach, : approach + 2] = True
    paths = [Path(np.vstack([way[:-1], points[longer]]), np.r_[way_levels[:-1], levels[longer]], legs, approach)]
    if len(shorter) > 2:
        paths.append(Path(points[shorter], levels[shorter], shortcuts[np.ix_(shorter, shorter)], 0))
    return paths


def _joint(lattice: Lattice, crossing: Crossing, spread: Spread) -> int:
    """The point nearest to the network, among those to which the water of the points before can run back."""
    at = (crossing.row, crossing.station)
    cells = lattice.router_cell[at]
    wanted = np.maximum(crossing.level, lattice.tap[at] - 0.2) + 0.03
    rise = 1.5 * lattice.ground.grade * lattice.row_step * np.arange(len(cells))
    deep_enough = spread.level[cells] <= np.minimum(wanted, np.minimum.accumulate(wanted + 0.3 + rise) - rise)
    saving = np.where(deep_enough, spread.length[cells[0]] - spread.length[cells], 0)
    return int(saving.argmax()) if saving.max() > 2 * lattice.row_step else 0


def _passing(starts: Floats, ends: Floats, tolerance: float) -> Mask:
    """By start and end, whether a straight leg goes by the first of the ends on its way."""
    leg, to_first = ends - starts[:, None], (ends[0] - starts)[:, None]
    aside = np.abs(leg[..., 0] * to_first[..., 1] - leg[..., 1] * to_first[..., 0])
    along, squared = (leg * to_first).sum(axis=2), (leg * leg).sum(axis=2)
    return (aside < tolerance * np.maximum(np.sqrt(squared), 1)) & (along >= 0) & (along < squared)


def _shortcuts(crossing: Crossing, bend: float) -> Mask:
    """For each two points, whether a straight main between them gains nearly as much as the path does."""
    count = len(crossing.row)
    own = crossing.tap_gain[crossing.row, crossing.station]
    good = np.eye(count, dtype=bool)
    for span in range(1, count):
        first = np.arange(count - span)
        between = first[:, None] + np.arange(span + 1)
        slant = (crossing.station[first + span] - crossing.station[first]) / span
        station = np.rint(crossing.station[first, None] + slant[:, None] * np.arange(span + 1)).astype(np.intp)
        loss = (own[between] - crossing.tap_gain[crossing.row[between], station]).sum(axis=1)
        allowed = bend + NEGLIGIBLE * np.abs(own[between]).sum(axis=1)
        good[first, first + span] = good[first + span, first] = loss <= allowed
    return good
