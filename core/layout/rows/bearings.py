"""The patterns of rows that are worth trying on a piece of land."""

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ..land.ground import Ground
from .patterns import SLANT, CurvedRows, Pattern, StraightRows

BEARING_STEP = 15
LONG_EDGE = 0.08  # Of the boundary.
GUIDE_STEP, GUIDE_LENGTH, GUIDE_SMOOTHING = 5.0, 400.0, 30.0
GUIDE_GRADE = 0.015  # Rows right on the contour would have no fall.
GUIDE_TURN = GUIDE_STEP / 90  # The most that a guide turns in a step, so that rows well to its side stay gentle.
MOST_GUIDES, GUIDE_REACH, LEAST_STEEP_AREA = 6, 70.0, 4000.0


def edge_bearings(boundary: BaseGeometry) -> list[float]:
    """The bearings of the field's long edges, from 0 to 180, that with most of the boundary first."""
    rings = shapely.get_rings(shapely.get_parts(boundary.simplify(np.sqrt(boundary.area) / 100)))
    sides = np.vstack([np.diff(shapely.get_coordinates(ring), axis=0) for ring in rings])
    sides = sides[np.argsort(-np.hypot(*sides.T), kind="stable")[:200]]
    lengths, bearings = np.hypot(*sides.T), np.degrees(np.arctan2(*sides.T)) % 180
    found, least = list[float](), LONG_EDGE * lengths.sum()
    while lengths.any():
        along = (_apart(bearings, bearings[:, None]) < 2) @ lengths + 0.01 * lengths
        if found and along.max() < least:
            break
        found.append(float(bearings[along.argmax()]))
        lengths = lengths * (_apart(bearings, found[-1]) > BEARING_STEP / 3)
    return found


def _apart(one: Floats | float, other: Floats | float) -> Floats:
    return np.abs((np.subtract(one, other) + 90) % 180 - 90)


def straight_patterns(ground: Ground, given: float | None) -> list[Pattern]:
    """Those that run with an edge first. Rows at right angles to the longest edge count as such.

    A herringbone is turned from square rows later, and one side of it then has the `given` bearing.
    """
    origin = np.array(ground.extent.centroid.coords[0])
    if given is not None:
        return [StraightRows(given + SLANT * (ground.settings.pattern == "herringbone"), origin)]
    edges, patterns = edge_bearings(ground.site.boundary), list[StraightRows]()
    for number, bearing in enumerate([*edges, *(edges[0] + np.r_[90, 0:180:BEARING_STEP])]):
        if all(_apart(bearing, pattern.bearing) > BEARING_STEP / 3 for pattern in patterns):
            patterns.append(StraightRows(float(bearing), origin, number <= len(edges)))
    return [*patterns]


def contour_patterns(ground: Ground, x: Floats, y: Floats, area_each: float) -> list[Pattern]:
    """Curves that fall gently along the contour, either way, through the steep land among these points."""
    steep = ground.is_steep(x, y)
    left = np.column_stack([x[steep], y[steep]])
    patterns: list[Pattern] = []
    while len(left) * area_each > LEAST_STEEP_AREA and len(patterns) < 2 * MOST_GUIDES:
        sample = left[:: len(left) // 400 + 1]
        crowd = (np.hypot(*(sample[:, None] - sample).transpose(2, 0, 1)) < GUIDE_REACH).sum(axis=1)
        guides = _guides(ground, sample[crowd.argmax()])
        patterns += [CurvedRows(guide) for guide in guides]
        across, along = patterns[-1].locate(*left.T)
        follows = ~ground.runs_downhill(left[:, 0], left[:, 1], *patterns[-1].heading(along)) & (
            np.abs(across) < GUIDE_REACH
        )
        left = left[~follows & (np.hypot(*(left - sample[crowd.argmax()]).T) > GUIDE_REACH)]
    return patterns


def _guides(ground: Ground, seed: Floats) -> list[Floats]:
    """Two smooth curves through a point: one falls to the left along the hillside, one to the right."""
    terrain = ground.site.terrain
    way, fall = np.array([1, -1, 1, -1]), np.array([1, 1, -1, -1])
    points, heading = [np.tile(seed, (4, 1))], None
    for _ in range(int(GUIDE_LENGTH / GUIDE_STEP)):
        east, north = np.nan_to_num(terrain.gradient(*points[-1].T))
        slope = np.maximum(np.hypot(east, north), 1e-9)
        wanted = np.arctan2(north, east) + way * np.pi / 2 + fall * np.minimum(GUIDE_GRADE / slope, 0.3)
        if heading is None:
            heading = wanted
        turn = (wanted - heading + np.pi) % (2 * np.pi) - np.pi
        # Where the contour doubles back or the slope fades, the guide runs straight on.
        heading = heading + np.clip(turn, -GUIDE_TURN, GUIDE_TURN) * (np.abs(turn) < 1) * (slope > 0.03)
        points.append(points[-1] + GUIDE_STEP * np.column_stack([np.cos(heading), np.sin(heading)]))
    traced = np.array(points)
    joined = [np.vstack([traced[:0:-1, back], traced[:, back - 1]]) for back in (1, 3)]
    return [
        ndimage.gaussian_filter1d(line, GUIDE_SMOOTHING / GUIDE_STEP, axis=0, mode="nearest")[12:-12] for line in joined
    ]
