"""Which cells of the fine grid the pipes drawn so far serve, and which they occupy."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask
from ..network import lines
from ..site.demand import CELL
from .ground import Ground

ELBOW_ROOM = 3.0  # A lateral keeps this far from other pipes.
SHARED_START = 5.0  # Metres that a lateral leaves free for the one opposite.
JUNCTION_ZONE = 8  # Metres in which it is still beside its own main.
LATERAL = 64
DEPTH_TOLERANCE = 0.05
WIDTH = 0.52  # Of the spacing, to each side; the hair over a half keeps rows at full spacing from leaving specks.


@dataclass(frozen=True)
class Band:
    """Cells beside a pipe, in the order in which the pipe takes them as it grows upstream."""

    cell: Ints
    from_metre: Ints

    def count(self, length: float) -> int:
        return int(self.from_metre.searchsorted(self.from_metre.dtype.type(length), "right")) if length else 0


@dataclass(frozen=True)
class Footprint:
    serves: Band
    occupies: Band
    weight: int


class Coverage:
    def __init__(self, ground: Ground, need: Floats) -> None:
        self.ground, self.need = ground, need
        self.servers = np.zeros(self.need.size, dtype=np.int8)
        self.occupants = np.zeros(self.need.size, dtype=np.int16)
        """By cell, one for each main and LATERAL for each lateral."""
        self.mains: list[shapely.LineString] = []

    def resize(self, footprint: Footprint, old: float, new: float) -> None:
        """A pipe changes its length. One of no length is not there."""
        for grid, band, weight in (
            (self.servers, footprint.serves, 1),
            (self.occupants, footprint.occupies, footprint.weight),
        ):
            before, after = band.count(old), band.count(new)
            grid[band.cell[min(before, after) : max(before, after)]] += weight if after > before else -weight

    def is_clear(self, cell: Ints, chainage: Floats) -> Mask:
        """Whether a lateral has room. Near its junction, mains are left to `meets_a_main`."""
        return self.occupants.take(cell) < np.where(chainage < JUNCTION_ZONE, LATERAL, 1)

    def meets_a_main(self, xy: Floats, cell: Ints) -> bool:
        """Whether a lateral comes too near another main than its own, right after its junction."""
        if self.occupants[cell[:JUNCTION_ZONE]].max() <= 1:
            return False
        start = shapely.LineString(lines.part(xy, 2.0, JUNCTION_ZONE))
        return bool(shapely.dwithin(start, self.mains, 1.0).any())

    def unmet(self, cell: Ints) -> Floats:
        return self.need.take(cell) * (self.servers.take(cell) == 0)

    def footprint(
        self, xy: Floats, chainage: Floats, depth: Floats, is_lateral: bool, widest: float = np.inf
    ) -> Footprint:
        """For a line drawn upstream, whose centre can lie at `depth`. It serves a strip of at most `widest`."""
        demand, corners = self.ground.demand, lines.chainage(xy)
        on_line = demand.unit_at(np.interp(chainage, corners, xy[:, 0]), np.interp(chainage, corners, xy[:, 1]))
        radius = max(min(demand.spacing.max(), 2.5 * demand.spacing[on_line].max()) * WIDTH, ELBOW_ROOM)
        serves: list[tuple[Ints, Floats]] = []
        occupies: list[tuple[Ints, Floats]] = []
        for start, end, first, last in zip(xy, xy[1:], corners, corners[1:], strict=False):
            cell, along, aside = self._beside(start, end, radius)
            depth_there = np.interp(first + np.clip(along, 0, last - first), chainage, depth) + DEPTH_TOLERANCE
            width = np.minimum(demand.spacing_at_depth(demand.unit.ravel()[cell], depth_there), widest) * WIDTH
            for found, reach, skip in ((serves, width, 0.0), (occupies, ELBOW_ROOM, SHARED_START * is_lateral)):
                ahead = np.sqrt(np.maximum(reach**2 - aside**2, 0))
                taken = (np.abs(aside) < reach) & (along - ahead <= last - first) & (along + ahead >= 0)
                if skip:
                    taken &= first + along >= skip
                found.append((cell[taken], first + np.maximum(along - ahead, 0)[taken]))
        return Footprint(_band(serves), _band(occupies), LATERAL if is_lateral else 1)

    def _beside(self, start: Floats, end: Floats, radius: float) -> tuple[Ints, Floats, Floats]:
        """The cells within about `radius` of a straight pipe, with their distances along it and to its side."""
        axes = (self.ground.x, self.ground.y)
        heading = (end - start) / np.hypot(*(end - start))
        long = int(abs(heading[1]) > abs(heading[0]))
        short = 1 - long
        low, high = sorted((start[long], end[long]))
        first = np.arange(*np.searchsorted(axes[long], (low - radius, high + radius)))[:, None]
        forward = axes[long][first] - start[long]
        middle = (start[short] + forward * heading[short] / heading[long] - axes[short][0]) / CELL
        half = int(radius / abs(heading[long]) / CELL) + 1
        second = np.rint(middle).astype(np.intp) + np.arange(-half, half + 1)
        on_grid = (second >= 0) & (second < len(axes[short]))
        sideways = axes[short][0] + second * CELL - start[short]
        cell = first * len(axes[0]) + second if long else second * len(axes[0]) + first
        along, aside = (
            forward * heading[long] + sideways * heading[short],
            forward * heading[short] - sideways * heading[long],
        )
        return cell[on_grid], along[on_grid], aside[on_grid]


def _band(parts: list[tuple[Ints, Floats]]) -> Band:
    cell, from_length = (np.concatenate(column) for column in zip(*parts, strict=True))
    from_metre = np.ceil(from_length).astype(np.uint16)
    order = np.argsort(from_metre, kind="stable")
    if len(parts) > 1:
        order = order[np.sort(np.unique(cell[order], return_index=True)[1])]
    return Band(cell[order].astype(np.int32), from_metre[order])
