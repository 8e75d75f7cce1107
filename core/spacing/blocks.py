"""One spacing for a block of land from the auger holes in it (van Beers 1979, 3.3). Geometry is in metres."""

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats, Ints
from .cases import Cases

_LEAST_MARGIN = 25.0


def block_means(holes: Cases, spacing: Floats, block: Ints) -> pd.DataFrame:
    """By block: the mean of the holes' spacings, their range and count, and a typical soil.

    Spacings are averaged, not K: the spacing grows about as its root, so a mean K would put the drains too far apart.
    The typical K, which decides nothing, is the geometric mean.
    """
    table = pd.DataFrame(
        {
            "spacing": spacing,
            "log_k": np.log(holes.k_m_day),
            "barrier_depth_m": holes.barrier_depth_m,
            "porosity": holes.porosity,
            "drain_depth_m": holes.drain_depth_m,
            "q_mm_day": holes.q_mm_day,
        }
    ).groupby(block)
    means = table.mean()
    return means.drop(columns="log_k").assign(
        k_m_day=np.exp(means["log_k"]),
        barrier_depth_m=table["barrier_depth_m"].quantile(0.5, interpolation="lower"),  # It may be infinite.
        holes=table.size(),
        narrowest=table["spacing"].min(),
        widest=table["spacing"].max(),
    )


def containing(polygons: np.ndarray, points: np.ndarray) -> Ints:
    """For each point the smallest polygon that covers it, or -1."""
    point, polygon = shapely.STRtree(polygons).query(points, predicate="intersects")
    order = np.lexsort((polygon, shapely.area(polygons)[polygon], point))
    inside, first = np.unique(point[order], return_index=True)
    owner = np.full(len(points), -1, dtype=np.intp)
    owner[inside] = polygon[order][first]
    return owner


def land_around(points: np.ndarray, block: Ints) -> np.ndarray:
    """For each block from 0 up, the land that is nearer to one of its points than to any other.

    It ends half the usual distance between points beyond the outer ones.
    """
    tree = shapely.STRtree(points)
    gaps = tree.query_nearest(points, return_distance=True, exclusive=True)[1]
    margin = max(float(np.median(gaps)) / 2 if len(gaps) else 0.0, _LEAST_MARGIN)
    cloud = shapely.multipoints(points)
    field = cloud.convex_hull.buffer(margin, cap_style="square", join_style="mitre", mitre_limit=2)
    cells = shapely.get_parts(shapely.voronoi_polygons(cloud, extend_to=field)) if len(gaps) else np.array([field])
    cell, point = tree.query(cells, predicate="contains")
    owner = np.zeros(len(cells), dtype=np.intp)
    owner[cell] = block[point]
    return np.array([shapely.union_all(cells[owner == each]).intersection(field) for each in range(block.max() + 1)])
