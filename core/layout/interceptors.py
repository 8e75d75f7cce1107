"""Laying interceptors along the lines where water enters, in pieces that can each drain."""

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import Floats
from ..network import lines
from ..network.connect import SNAP
from ..network.model import Kind
from ..units import LENGTH
from .ground import Stations, count_leading, stations
from .joining import JOIN_LENGTH, Joiner
from .links import start_for
from .mains import Main, Start, first_sharp_bend
from .seepage import Seep, interceptor_depths
from .sketch import Sketch

SHORTEST_PIECE = 20.0
STEP, FOOT_STEP = 2.0, 10.0
DEPTH_TOLERANCE = 0.25  # An interceptor may pass under a dip this much too shallow, and is not split for it.
FOOT_TRIES = 4
LINK_PER_METRE = 5.0  # Metres of main that are worth laying to reach one more metre of interceptor.
ON_THE_NETWORK = -100.0  # Counted as the link of a foot that needs none.


def lay_interceptors(sketch: Sketch, seeps: list[Seep]) -> list[str]:
    """Returns a warning for each stretch that needs an interceptor and cannot have one."""
    ground, warnings = sketch.board.ground, []
    for seep in seeps:
        total = lines.chainage(seep.xy)[-1]
        pieces = _lay_pieces(sketch, seep, 0.0, total) if total >= SHORTEST_PIECE else []
        missing = total - sum(piece.length + 2 * JOIN_LENGTH for piece in pieces)
        if missing > max(SHORTEST_PIECE, 0.1 * total):
            x, y = lines.points_at(seep.xy, np.array([total / 2]))[0] / ground.site.frame.metres_per_unit
            warnings.append(
                f"Near {x:.0f}, {y:.0f}, {LENGTH.show(missing, ground.settings.units, 0)} of interceptor is left out, "
                f"because no main to an outlet is deep enough for it. {seep.reason}"
            )
        if pieces:
            distance = shapely.distance(
                np.array([piece.shape for piece in pieces])[:, None], shapely.points(seep.points)
            )
            limit = shapely.distance(shapely.LineString(seep.xy), shapely.points(seep.points)) + SHORTEST_PIECE
            flows = np.bincount(distance.argmin(axis=0), seep.flows * (distance.min(axis=0) < limit), len(pieces))
            for piece, flow in zip(pieces, flows.tolist(), strict=True):
                sketch.mains[sketch.mains.index(piece)] = replace(piece, intercepted_lps=flow)
    return warnings


def _lay_pieces(sketch: Sketch, seep: Seep, begin: float, end: float) -> list[Main]:
    """Interceptors for a part of the line: one or two from the best foot, and then for what those do not reach."""
    if end - begin < SHORTEST_PIECE:
        return []
    xy = lines.part(seep.xy, begin, end)
    for foot in _feet(sketch, xy, seep.drawn):
        trial = sketch.copy()
        ways = [lines.part(xy, foot, end - begin), lines.part(xy, 0, foot)[::-1]]
        start = start_for(trial, ways[0][0], xy, JOIN_LENGTH)
        if start is None:
            continue
        pieces = [_interceptor(trial, way, start, seep) for way in ways]
        if any(pieces):
            for piece in (*trial.mains[len(sketch.mains) :], *filter(None, pieces)):
                sketch.add(piece)
            ahead, behind = (piece.length if piece else 0.0 for piece in pieces)
            return [
                *filter(None, pieces),
                *_lay_pieces(sketch, seep, begin, begin + foot - behind - JOIN_LENGTH),
                *_lay_pieces(sketch, seep, begin + foot + ahead + JOIN_LENGTH, end),
            ]
    return []


def _laid_count(sketch: Sketch, line: Stations, level: float, from_outlet: bool, drawn: bool) -> tuple[Floats, int]:
    """The lowest levels of an interceptor, and for how many stations it can keep its depth."""
    ground = sketch.board.ground
    depth = interceptor_depths(ground, np.column_stack([line.x, line.y])) + ground.lateral_diameter / 2
    clearance = np.maximum(depth - DEPTH_TOLERANCE, sketch.board.clearance(0) + 0.05)
    lowest, possible = ground.main_levels(line, level, clearance, from_outlet, drawn)
    return lowest, count_leading(possible)


def _feet(sketch: Sketch, xy: Floats, drawn: bool) -> list[float]:
    """Where along a line its water could leave, the most promising first."""
    spread, router, total = sketch.spread(), sketch.board.router, lines.chainage(xy)[-1]
    joiner = Joiner(sketch.board.ground, sketch.mains, sketch.clearance())
    inner = np.arange(SHORTEST_PIECE, total - SHORTEST_PIECE, max(FOOT_STEP, total / 60))
    shape = shapely.LineString(xy)
    meetings = shapely.get_parts(shapely.intersection(shape, [main.shape for main in joiner.receivers]))
    on_mains = shapely.line_locate_point(shape, meetings[shapely.get_type_id(meetings) == shapely.GeometryType.POINT])
    scores = {}
    for foot in (*on_mains[np.isfinite(on_mains)].tolist(), 0.0, total, *inner.tolist()):
        point = lines.points_at(xy, np.array([foot]))[0]
        cell = router.nearest_reached(spread, point)
        link, level = spread.length[cell], spread.level[cell] + 0.03
        if np.hypot(*((near := joiner.start_near(point)).xy - point)) <= SNAP:
            link, level = ON_THE_NETWORK, near.level
        ways = (lines.part(xy, foot, total), lines.part(xy, 0, foot)[::-1])
        laid = sum(_laid_count(sketch, stations(way, STEP), level, False, drawn)[1] * STEP for way in ways)
        if laid >= SHORTEST_PIECE:
            scores[foot] = LINK_PER_METRE * laid - link
    return sorted(scores, key=lambda foot: -scores[foot])[:FOOT_TRIES]


def _interceptor(sketch: Sketch, xy: Floats, start: Start, seep: Seep) -> Main | None:
    """As much of the line as can be laid from `start`, and keeps clear of other pipes."""
    if lines.chainage(xy)[-1] < SHORTEST_PIECE:
        return None
    xy = np.vstack([start.xy, xy[1:][lines.chainage(xy)[1:] > JOIN_LENGTH]])
    line = stations(xy)
    lowest, count = _laid_count(sketch, line, start.level, start.heading is None, seep.drawn)
    others = shapely.multilinestrings([main.shape for main in sketch.mains])
    crowded = shapely.dwithin(others, shapely.points(line.x, line.y), 1.5) & (line.chainage > JOIN_LENGTH)
    crossed = shapely.LineString(lines.part(xy, 0.3, JOIN_LENGTH + 1)).intersects(others)
    count = 0 if crossed else min(count, count_leading(~crowded & (line.chainage < first_sharp_bend(xy))))
    if not count or line.chainage[count - 1] < SHORTEST_PIECE:
        return None
    depth = float(np.median(interceptor_depths(sketch.board.ground, np.column_stack([line.x, line.y]))))
    kept = lines.part(xy, 0, line.chainage[count - 1])
    return Main(kept, start.parent, line[:count], lowest[:count], Kind.INTERCEPTOR, True, depth, reason=seep.reason)
