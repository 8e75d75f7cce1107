"""Soil polygons that tile the field without overlaps or slivers."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...arrays import Ints
from ..layers.shapes import POLYGONS, areas_only, parts_of

SLIVER_WIDTH = 1.0  # metres; a narrower gap or polygon is a slip of the digitiser
_NOISE_M2 = 0.01
_RIM_STEP = 4.0  # metres


def clipped(shapes: np.ndarray, field: BaseGeometry) -> np.ndarray:
    shapely.prepare(field)
    shapes = shapes.copy()
    crossing = ~shapely.contains_properly(field, shapes)
    shapes[crossing] = areas_only(shapely.intersection(shapes[crossing], field))
    return shapes


def without_overlaps(shapes: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """Shared land goes to the smaller polygon, which is usually an inclusion drawn on top; at a tie, to the first.

    Also returns the (winner, loser) pairs that shared more than a sliver.
    """
    rank = np.argsort(np.argsort(sizes, kind="stable"))
    winners, losers = shapely.STRtree(shapes).query(shapes)
    winners, losers = winners[rank[winners] < rank[losers]], losers[rank[winners] < rank[losers]]
    shared = shapely.intersection(shapes[winners], shapes[losers])
    real = shapely.area(shared) > 0
    result = shapes.copy()
    for winner, loser in zip(winners[real], losers[real], strict=True):
        result[loser] = shapely.difference(result[loser], shapes[winner])
    wide = ~is_sliver(areas_only(shared[real]))
    return areas_only(result), list(zip(winners[real][wide].tolist(), losers[real][wide].tolist(), strict=True))


def with_gaps_closed(shapes: np.ndarray, field: BaseGeometry) -> np.ndarray:
    """Each sliver of the field that no polygon covers joins the polygon that borders most of it."""
    if field.area - shapely.area(shapes).sum() < _NOISE_M2:
        return shapes
    shapes, tree = shapes.copy(), shapely.STRtree(shapes)
    gaps = parts_of(shapely.difference(field, shapely.union_all(shapes)), POLYGONS)
    gaps = gaps[is_sliver(gaps) & (shapely.area(gaps) > _NOISE_M2)]
    joining: dict[int, list[BaseGeometry]] = {}
    for gap, halo in zip(gaps, shapely.buffer(gaps, 0.01, quad_segs=1), strict=True):
        if (near := tree.query(halo, predicate="intersects")).size:
            joining.setdefault(near[shapely.area(shapely.intersection(shapes[near], halo)).argmax()], []).append(gap)
    for at, pieces in joining.items():
        shapes[at] = shapely.union_all([shapes[at], *pieces])
    return shapes


def uncovered(shapes: np.ndarray, field: BaseGeometry) -> BaseGeometry:
    """The land that no polygon covers, slivers apart."""
    if field.area - shapely.area(shapes).sum() < _NOISE_M2:
        return shapely.MultiPolygon()
    gaps = parts_of(shapely.difference(field, shapely.union_all(shapes)), POLYGONS)
    return shapely.MultiPolygon(list(gaps[~is_sliver(gaps)]))


def nearest_shares(gaps: BaseGeometry, shapes: np.ndarray) -> tuple[Ints, np.ndarray]:
    """The gaps, shared out among the polygons around them by nearness: which polygons get a piece, and each piece."""
    tree = shapely.STRtree(shapes)
    pieces = dict[int, list[BaseGeometry]]()
    for gap in shapely.get_parts(gaps):
        rim = shapely.points(np.unique(shapely.get_coordinates(gap.segmentize(_RIM_STEP)).round(2), axis=0))
        touching, owners = tree.query_nearest(rim, max_distance=SLIVER_WIDTH, all_matches=False)
        if len(set(owners)) < 2:
            pieces.setdefault(int(owners[0] if len(owners) else tree.nearest(gap)), []).append(gap)
            continue
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rim[touching]), extend_to=gap))
        cell, seed = shapely.STRtree(rim[touching]).query(cells, predicate="contains")
        for owner in np.unique(owners).tolist():
            nearest = shapely.union_all(areas_only(cells[cell[owners[seed] == owner]]))
            pieces.setdefault(owner, []).append(gap.intersection(nearest))
    shares = areas_only(np.array([shapely.union_all(each) for each in pieces.values()]))
    real = shapely.area(shares) > _NOISE_M2
    return np.array(list(pieces))[real], shares[real]


def is_sliver(shapes: np.ndarray | BaseGeometry) -> np.ndarray:
    """Narrower on average than SLIVER_WIDTH, or empty."""
    return 2 * shapely.area(shapes) <= SLIVER_WIDTH * shapely.length(shapes)
