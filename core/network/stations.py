"""Points along every route at which the ground is read and levels are set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..site.terrain import Terrain
from .limits import OUTLET_ZONE
from .lines import Segments, subdivide
from .rules.land import near_outlets
from .tree import RouteTree

ZONE = OUTLET_ZONE - 0.01
APART = 0.005  # metres: closer stations are one
GAP = 1.0  # metres left between routes on the common axis


@dataclass(frozen=True, eq=False)
class Stations:
    """Arrays over all routes, each from its mouth up. Every bend and junction has a station."""

    spans: list[slice]  # By route.
    joins: Ints  # By route: the station of its receiver at which it ends.
    route: Ints
    distance: Floats  # From the mouth.
    x: Floats
    y: Floats
    ground: Floats
    bend: Mask
    waived: Mask  # Near an outlet.
    segments: Segments  # Of the routes, drawn upstream.
    axis: Floats  # Each station's place on one axis, along which the routes lie end to end.
    segment_axis: Floats

    @cached_property
    def run(self) -> Floats:
        """The length of the reach above each station but the last. A route's head has none."""
        return np.maximum(np.diff(self.distance), 0.0)

    def rise(self, grade: Floats) -> Floats:
        """At the grade of each reach. Only differences along one route have a meaning."""
        return np.concatenate([[0.0], np.cumsum(grade[:-1] * self.run)])

    def nearest(self, places: Floats) -> Ints:
        """The station nearest to each place on the axis."""
        return _nearest(self.axis, places)


def place_stations(tree: RouteTree, terrain: Terrain) -> Stations:
    segments = Segments([route.xy[::-1] for route in tree.routes])
    origins = np.cumsum(tree.lengths + GAP) - (tree.lengths + GAP)
    starts, heads = origins[segments.line] + segments.chainage, origins + tree.lengths
    receivers = [tree.receiver(index) or 0 for index in range(len(tree.routes))]
    junctions = origins[receivers] + tree.joins_at

    bends = np.sort(np.r_[starts, heads])
    extra = np.sort(np.r_[junctions, _zone_edges(tree, segments, starts)])
    extra = extra[(np.diff(extra, prepend=-np.inf) > APART) & (np.abs(bends[_nearest(bends, extra)] - extra) > APART)]
    knots = np.sort(np.r_[bends, extra])
    lengths = np.diff(knots, append=knots[-1])
    lengths[np.searchsorted(knots, heads)] = 0.0
    # Between stations the ground is taken as straight, so a fine DEM needs them closer.
    knot, share = subdivide(lengths, float(np.clip(terrain.cell / 3, 0.25, 1.0)))
    axis = knots[knot] + share * lengths[knot]

    segment = np.searchsorted(starts, axis, side="right") - 1
    route = segments.line[segment]
    x, y = segments.at(segment, axis - starts[segment])
    bend = np.zeros(len(axis), dtype=bool)
    bend[np.searchsorted(axis, bends)] = True
    waived = near_outlets(x, y, list(tree.outlets.values()), ZONE - 2 * APART)
    edges = np.searchsorted(route, np.arange(len(tree.routes) + 1)).tolist()
    spans = list(map(slice, edges[:-1], edges[1:]))
    distance, ground = axis - origins[route], terrain.height(x, y)
    return Stations(
        spans, _nearest(axis, junctions), route, distance, x, y, ground, bend, waived, segments, axis, starts
    )


def _nearest(ordered: Floats, values: Floats) -> Ints:
    return np.searchsorted((ordered[1:] + ordered[:-1]) / 2, values)


def _zone_edges(tree: RouteTree, segments: Segments, starts: Floats) -> Floats:
    """Where routes leave the zone around an outlet, and the limits begin to apply."""
    edges = []
    for outlet in tree.outlets.values():
        offset = np.array([outlet.x, outlet.y]) - segments.start
        foot = np.sum(offset * segments.direction, axis=1)
        half_chord_squared = ZONE**2 - np.sum(offset**2, axis=1) + foot**2
        for side in (-1, 1):
            along = foot + side * np.sqrt(np.maximum(half_chord_squared, 0.0))
            edges.append((starts + along)[(half_chord_squared > 0) & (along > 0) & (along < segments.length)])
    return np.concatenate(edges)
