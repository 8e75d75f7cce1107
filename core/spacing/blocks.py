"""One spacing for a block of land from the auger holes in it (van Beers 1979, 3.3). Geometry is in metres."""

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats, Ints, Mask
from ..settings.spacing import SpacingSettings
from ..units import LENGTH
from .cases import Cases

_LEAST_MARGIN = 25.0
_WIDE_RANGE = 2.0  # Widest spacing over narrowest, within one block.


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


def block_soils(means: pd.DataFrame, own: pd.DataFrame, settings: SpacingSettings) -> pd.DataFrame:
    """Each polygon's soil and spacing: those of its block's holes, or its `own` values where `means` has none."""
    tight = means["spacing"] < settings.min_spacing
    soil = means.combine_first(own[own["problem"] == ""].select_dtypes(float))
    return soil.assign(
        given_spacing_m=means["spacing"].where(~tight).fillna(own["given_spacing_m"].where(means["holes"].isna())),
        to_drain=own["to_drain"] & soil["k_m_day"].notna() & ~tight,
    )


def block_advice(means: pd.DataFrame, drained: Mask, settings: SpacingSettings) -> np.ndarray:
    """For each row of `means`, the first thing that its user should know, or ""."""
    narrowest = LENGTH.show(settings.min_spacing, settings.units)
    remarks = [
        (means["holes"].isna() & drained, "It has no usable hole, so its own soil values are used."),
        (
            means["holes"].isna(),
            "It has no usable hole, and gets no laterals. Auger it, or give it K, barrier_depth and drain 1.",
        ),
        (
            means["spacing"] < settings.min_spacing,
            f"Pipe drains would have to be closer than {narrowest}: use surface or mole drainage.",
        ),
        (~drained, "It has holes, but gets no laterals while its drain is 0."),
        (
            means["widest"] > _WIDE_RANGE * means["narrowest"],
            "The widest spacing of its holes is over twice the narrowest: consider splitting it.",
        ),
        (means["holes"] == 1, "The spacing rests on a single hole."),
    ]
    return np.select([where for where, _ in remarks], [text for _, text in remarks], "").astype(object)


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
