"""Areas as field computers and Google Earth write them: tracks that nearly close, and rings within rings."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ...arrays import Ints, Mask
from .shapes import LINES, POLYGONS, areas_only, parts_of

WIDEST_OPENING = 30.0  # metres; a gateway, or the width of a sprayer
_OPENING_SHARE = 0.1  # Of the length of a line. An open U is no ring.
_WITHIN = 0.95  # The share of a ring that must lie in another, which allows for a yard drawn over the field's edge.
_ACROSS = 0.25  # With this share in another, a small ring is no neighbour whose edge was drawn roughly.
_LARGEST_ACROSS = 0.2
_WIDEST_HEADLAND = 50.0  # metres
_LEAST_MAIN_FIELD = 0.3  # The share of a small field that lies within its headland.
_STRIP_SHAPE = 6.0  # Half the perimeter, squared, over the area: that of a strip nearly four times as long as wide.
_FEWEST_STRIPS = 3


def enclosed(shapes: np.ndarray) -> np.ndarray:
    """A polygon for each ring that the lines among `shapes` make, or nearly make. In metres."""
    return closed_rings(shapes)[0]


def closed_rings(shapes: np.ndarray) -> tuple[np.ndarray, float]:
    """The polygons of `enclosed`, and the widest opening that was closed to make them."""
    lines = shapely.force_2d(parts_of(shapes, LINES))
    if not len(lines):
        return lines, 0.0
    lines = parts_of(shapely.line_merge(shapely.multilinestrings(lines)), LINES)
    bridges = _bridges(lines)
    drawing = shapely.union_all([*lines, *bridges], grid_size=0.001)
    faces = shapely.get_parts(shapely.polygonize(parts_of(drawing, LINES)))
    # Faces that share an edge, as between two laps, are one ring. One that floats within another is a ring of its own.
    solids = shapely.polygons(shapely.get_exterior_ring(faces))
    depths = np.bincount(shapely.STRtree(solids).query(solids, predicate="contains_properly")[1], minlength=len(solids))
    rings = parts_of(np.array([shapely.union_all(solids[depths == depth]) for depth in np.unique(depths)]), POLYGONS)
    edges = shapely.union_all(shapely.boundary(rings))
    used = [bridge.length for bridge in bridges if len(rings) and edges.distance(bridge.centroid) < 0.01]
    return rings, max(used, default=0.0)


def with_holes(areas: np.ndarray, only_holes: np.ndarray) -> tuple[BaseGeometry, np.ndarray]:
    """The land of single polygons, of which one within another is a hole, and one within a hole is land again.

    `only_holes` count where they lie within land, but add none. Also returns the holes.
    """
    rings = np.r_[areas, only_holes]
    # A line is never the outer ring of a polygon: it may be the track from which that was drawn.
    parents = [*ring_parents(areas), *(ring_parents(np.r_[areas, [ring]])[-1] for ring in only_holes)]
    largest_first = np.argsort(-shapely.area(rings), kind="stable")
    is_hole = np.zeros(len(rings), dtype=bool)
    for at in largest_first:
        is_hole[at] = parents[at] >= 0 and not is_hole[parents[at]]
    if not is_hole.any():
        return shapely.union_all(areas), rings[is_hole]
    land = shapely.Polygon()
    for at in largest_first:
        if is_hole[at]:
            land = land.difference(rings[at])
        elif at < len(areas):
            land = land.union(rings[at])
    return land, rings[is_hole]


def ring_parents(rings: np.ndarray) -> np.ndarray:
    """For each polygon, the smallest other that it lies within, or -1.

    Polygons that together fill another are its parts, or its copy, and do not count as within it.
    """
    sizes = shapely.area(rings)
    parents = np.full(len(rings), -1)
    inner, outer = _pairs_sharing(rings, _WITHIN, np.inf, _WITHIN)
    for parent in sorted(set(outer.tolist()), key=lambda at: -sizes[at]):
        children = inner[outer == parent]
        if shapely.union_all(rings[children]).area < _WITHIN * sizes[parent]:
            parents[children] = parent
    # The same yard drawn twice, a little larger, is still a yard; only a clearly smaller ring is an island in it.
    for at in np.flatnonzero(parents >= 0):
        if parents[parents[at]] >= 0 and sizes[at] > sizes[parents[at]] / 2:
            parents[at] = parents[parents[at]]
    return parents


def headland_rings(rings: np.ndarray) -> Mask:
    """Rings that run round just inside another. As holes they would leave nothing of the field but its rim."""
    found = np.zeros(len(rings), dtype=bool)
    inner, outer = _pairs_sharing(rings, _WITHIN, np.inf, _WITHIN)
    for ring, parent in zip(inner, outer, strict=True):
        if rings[ring].area > _LEAST_MAIN_FIELD * rings[parent].area:
            edge = shapely.points(shapely.get_coordinates(rings[ring].exterior.segmentize(10)))
            gaps = shapely.distance(edge, rings[parent].boundary)
            found[ring] |= np.quantile(gaps, 0.9) <= _WIDEST_HEADLAND
    return found


def worked_strips(rings: np.ndarray) -> Mask:
    """Long, narrow areas within another, of which several lie side by side."""
    found = np.zeros(len(rings), dtype=bool)
    inner = np.unique(_pairs_sharing(rings, _ACROSS, np.inf, 0.5)[0])
    lengths = shapely.length(rings[inner]) / 2
    strips = inner[lengths**2 > _STRIP_SHAPE * shapely.area(rings[inner])]
    one, other = shapely.STRtree(rings[strips]).query(rings[strips], "dwithin", 1.0)
    if len(np.unique(one[one != other])) >= _FEWEST_STRIPS:
        found[strips] = True
    return found


def across_edges(rings: np.ndarray) -> Mask:
    """Small areas that lie partly in another, as a pond does that was drawn over the field's edge."""
    found = np.zeros(len(rings), dtype=bool)
    found[_pairs_sharing(rings, _ACROSS, _WITHIN, _LARGEST_ACROSS)[0]] = True
    found[_pairs_sharing(rings, _WITHIN, np.inf, _WITHIN)[0]] = False
    return found


def _pairs_sharing(rings: np.ndarray, least: float, most: float, largest: float) -> tuple[Ints, Ints]:
    """Inner and outer rings. The inner has such a share of itself in the outer, and under `largest` of its size."""
    sizes = shapely.area(rings)
    inner, outer = shapely.STRtree(rings).query(rings)
    smaller = (sizes[inner] < largest * sizes[outer]) & (sizes[inner] > 0)
    inner, outer = inner[smaller], outer[smaller]
    share = shapely.area(shapely.intersection(rings[inner], rings[outer])) / sizes[inner]
    sharing = (share >= least) & (share < most)
    return inner[sharing], outer[sharing]


def single_areas(shapes: np.ndarray) -> np.ndarray:
    """Each part by itself, because some programs write a hole as a further part."""
    return parts_of(areas_only(parts_of(shapes, POLYGONS)), POLYGONS)


def _bridges(lines: np.ndarray) -> list[shapely.LineString]:
    """From each loose end to the nearest other end within reach, or else to the nearest line."""
    loose = lines[~shapely.is_closed(lines)]
    ends = np.column_stack([shapely.get_point(loose, 0), shapely.get_point(loose, -1)]).ravel()
    tree = shapely.STRtree(loose)
    end_tree = shapely.STRtree(ends)
    bridges = []
    for at, end in enumerate(ends):
        line = loose[at // 2]
        reach = min(WIDEST_OPENING, _OPENING_SHARE * line.length)
        targets = [ends[other] for other in end_tree.query(end, "dwithin", reach) if other != at]
        if not targets:  # A lap that runs on beside its own start.
            rest = substring(line, 0, line.length - 3 * reach) if at % 2 else substring(line, 3 * reach, line.length)
            targets = [rest, *(loose[other] for other in tree.query(end, "dwithin", reach) if other != at // 2)]
        bridge = min(shapely.shortest_line(end, targets), key=lambda each: each.length)
        if 0 < bridge.length <= reach:
            bridges.append(bridge)
    return bridges
