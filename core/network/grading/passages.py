"""The stretches in which routes pass existing mains, and whether they go over or under. Arrays are by station."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...site.model import ExistingMain
from ..crossings import Band, band_at, tie_in_places, tying_in
from ..gradeline import MARGIN
from ..stations import Stations
from ..tree import RouteTree

SHALLOW_TO_CROSS = 0.15  # metres that a pipe may come up to pass over an existing main, rather than go down under it


class Passages:
    """`by_route` has each route's stretches of stations from the mouth up, and `band` is that of its smallest size.

    A route with a fixed depth has none: it lies where the designer said.
    """

    def __init__(self, tree: RouteTree, stations: Stations, smallest: Floats, mains: Sequence[ExistingMain]) -> None:
        self._stations = stations
        self._mains = mains
        self.by_route: dict[int, list[slice]] = {}
        if not mains:
            return
        self.band = self.band_for(smallest)
        outlets = [tree.outlet(index) for index in range(len(tree.routes))]
        ending = tying_in(stations.x, stations.y, tie_in_places(outlets, mains)[stations.route])
        near = np.flatnonzero(np.isfinite(self.band.under) & ~ending)
        apart = (np.diff(near) > 1) | (np.diff(stations.route[near]) != 0)
        for stretch in np.split(near, np.flatnonzero(apart) + 1) if near.size else ():
            if not tree.routes[index := int(stations.route[stretch[0]])].fixed.depth:
                self.by_route.setdefault(index, []).append(slice(stretch[0], stretch[-1] + 1))

    def band_for(self, diameter: Floats) -> Band:
        band = band_at(self._stations.x, self._stations.y, diameter, self._mains)
        return Band(band.under - MARGIN, band.over + MARGIN)

    def can_go_under(self, passage: slice, lowest: Floats) -> bool:
        return bool((lowest[passage] <= self.band.under[passage]).all())

    def goes_under(self, passage: slice, band: Band, lowest: Floats, wanted: Floats, possible: Floats) -> bool:
        """If it must, or if over is much shallower than is `wanted` and under has room for the size of this `band`."""
        if not self.can_go_under(passage, lowest):
            return False
        if (band.over[passage] > possible[passage]).any():
            return True
        has_room = (lowest[passage] <= band.under[passage]).all()
        return bool(has_room and (band.over[passage] > wanted[passage] + SHALLOW_TO_CROSS).any())
