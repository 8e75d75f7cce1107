"""The families of rows that are worth trying on a piece of land."""

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Floats
from .ground import Ground
from .rows import CurvedRows, Rows, StraightRows

BEARING_STEP = 15
GUIDE_STEP, GUIDE_LENGTH, GUIDE_SMOOTHING = 5.0, 400.0, 30.0
GUIDE_GRADE = 0.015  # Rows right on the contour would have no fall.
GUIDE_TURN = GUIDE_STEP / 90  # The most that a guide turns in a step, so that rows well to its side stay gentle.
MOST_GUIDES, GUIDE_REACH, LEAST_STEEP_AREA = 6, 70.0, 4000.0


def boundary_bearing(ground: Ground) -> float:
    """The bearing, from 0 to 90, with which most of the boundary runs or makes a right angle."""
    rings = shapely.get_rings(shapely.get_parts(ground.site.boundary.simplify(3.0)))
    sides = np.vstack([np.diff(shapely.get_coordinates(ring), axis=0) for ring in rings])
    lengths, bearings = np.hypot(*sides.T), np.degrees(np.arctan2(*sides.T)) % 90
    longest = np.argsort(-lengths, kind="stable")[:200]
    apart = (bearings[longest] - bearings[longest, None] + 45) % 90 - 45
    return float(bearings[longest][((np.abs(apart) < 2) @ lengths[longest] + 0.01 * lengths[longest]).argmax()])


def straight_families(ground: Ground) -> list[Rows]:
    """Along and across the boundary first."""
    origin, given = np.array([ground.x.mean(), ground.y.mean()]), ground.settings.bearing
    if given is not None:
        mates = [given + 90] if ground.settings.pattern == "herringbone" else []
        return [StraightRows(bearing, origin) for bearing in (given, *mates)]
    first = boundary_bearing(ground)
    turns = sorted(range(0, 180, BEARING_STEP), key=lambda turn: turn % 90 != 0)
    return [StraightRows(first + turn, origin) for turn in turns]


def contour_families(ground: Ground, x: Floats, y: Floats, area_each: float) -> list[Rows]:
    """Curves that fall gently along the contour, either way, through the steep land among these points."""
    steep = ground.is_steep(ground.cell(x, y))
    left = np.column_stack([x[steep], y[steep]])
    families: list[Rows] = []
    while len(left) * area_each > LEAST_STEEP_AREA and len(families) < 2 * MOST_GUIDES:
        sample = left[:: len(left) // 400 + 1]
        crowd = (np.hypot(*(sample[:, None] - sample).transpose(2, 0, 1)) < GUIDE_REACH).sum(axis=1)
        guides = _guides(ground, sample[crowd.argmax()])
        families += [CurvedRows(guide) for guide in guides]
        across, along = families[-1].locate(*left.T)
        follows = ~ground.runs_downhill(ground.cell(*left.T), *families[-1].heading(along)) & (
            np.abs(across) < GUIDE_REACH
        )
        left = left[~follows & (np.hypot(*(left - sample[crowd.argmax()]).T) > GUIDE_REACH)]
    return families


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
