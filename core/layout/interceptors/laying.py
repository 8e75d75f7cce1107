"""Laying interceptors along the lines where water enters, in pieces that can each drain."""

import numpy as np
import shapely

from ...arrays import Floats
from ...network import lines
from ...units import LENGTH, SECONDS_PER_DAY
from ..land.collectors import turn_between
from ..land.ground import Ground
from ..mains.given import from_node, links, possible_length, with_line
from ..mains.runs import GivenLine
from ..mains.sketch import Sketch
from ..mains.tree import OUTLET, MainsTree, Node, Role
from ..ways.joints import JOIN_LENGTH, LEAST_JOIN
from ..ways.router import Router
from .seepage import Seep, interceptor_depths

SHORTEST_PIECE = 20.0
FEET = 5  # The points of a line from which its water is tried to be led away, besides its lowest.
SHALLOW_IN_A_DIP = 0.25  # Metres. An interceptor may pass under a dip this much too shallow, and is not split for it.
REQUIRED = 100.0  # Metres of lateral that a metre of interceptor is worth where it need not pay.
FIRST = 2.5  # Times its price, a link must be paid for while there is no main near by that could make it shorter.


def given_lines(ground: Ground, seeps: list[Seep]) -> list[GivenLine]:
    """One that the designer drew, that a canal calls for, or whose depth was set need not pay."""
    settings, depths = ground.settings, interceptor_depths(ground)
    asked = bool(settings.interceptor_depth or settings.interceptor_water_table_depth)
    return [
        GivenLine(float(np.median(depths[ground.unit_at(*seep.xy.T)])), seep.reason, asked or seep.required)
        for seep in seeps
    ]


def with_interceptors(sketch: Sketch, router: Router, seeps: list[Seep], first: bool) -> Sketch:
    """With as much of each as pays. Before any other main, which is `first`, one must pay for its link well."""
    for number, (seep, given) in enumerate(zip(seeps, given_lines(router.ground, seeps), strict=True)):
        waiting = _missing(sketch.tree, seep, number)
        while waiting:
            before, xy = sketch, waiting.pop()
            sketch = _with_piece(sketch, router, seep, number, given, xy, first)
            if sketch is not before:
                rest = _missing(sketch.tree, seep, number)
                waiting += [
                    each for each in rest if shapely.LineString(xy).buffer(0.1).contains(shapely.LineString(each))
                ]
    return sketch


def left_out(ground: Ground, tree: MainsTree, seeps: list[Seep]) -> list[str]:
    """A warning for each stretch that must have an interceptor and has none."""
    warnings = []
    for number, (seep, given) in enumerate(zip(seeps, given_lines(ground, seeps), strict=True)):
        missing = _missing(tree, seep, number, mains_serve=True) if given.required else []
        if (length := sum(lines.chainage(xy)[-1] for xy in missing)) > 0.1 * lines.chainage(seep.xy)[-1]:
            x, y = missing[0].mean(axis=0) / ground.site.frame.metres_per_unit
            warnings.append(
                f"Near {x:.0f}, {y:.0f}, {LENGTH.show(length, ground.settings.units, 0)} of interceptor is left out, "
                f"because no main to an outlet is deep enough for it. {seep.reason}"
            )
    return warnings


def _missing(tree: MainsTree, seep: Seep, number: int, mains_serve: bool = False) -> list[Floats]:
    laid = [tree.xy[[tree.nodes[n].parent, n]] for n in tree.legs if mains_serve or tree.nodes[n].line == number]
    line, legs = shapely.LineString(seep.xy), lines.as_shapes(laid)
    rest = line.difference(
        shapely.union_all(shapely.buffer(legs[shapely.dwithin(legs, line, JOIN_LENGTH)], JOIN_LENGTH))
    )
    return [shapely.get_coordinates(part) for part in shapely.get_parts(rest) if part.length >= SHORTEST_PIECE]


def _with_piece(
    sketch: Sketch, router: Router, seep: Seep, number: int, given: GivenLine, xy: Floats, first: bool
) -> Sketch:
    """With one or two interceptors along the line from its best foot."""
    ground, tree, objective, line = router.ground, sketch.tree, router.ground.objective, router.ground.profile(xy, 2.0)
    total, shape = float(line.chainage[-1]), shapely.LineString(xy)
    legs = shapely.multilinestrings(lines.as_shapes([tree.xy[[tree.nodes[n].parent, n]] for n in tree.legs]))
    inflow = float(seep.flows.sum() / lines.chainage(seep.xy)[-1])
    # Outside water wets a strip as wide as the land that would give as much, and an interceptor saves half its worth.
    strip = min(inflow / ground.settings.q * SECONDS_PER_DAY, float(np.median(sketch.zones.plots.spacing)))
    worth, thrift = (
        REQUIRED * objective.lateral if given.required else objective.wet * strip / 2,
        FIRST if first else 1.0,
    )
    gap = shapely.distance([legs, shapely.multipoints(tree.xy)], shape)
    if worth * total < thrift * np.nanmin(gap) * objective.main_carrying(0.0):
        return sketch
    meetings = shapely.line_locate_point(shape, shapely.points(shapely.get_coordinates(shape.intersection(legs))))
    places = np.r_[
        meetings, np.linspace(0, total, FEET), line.chainage[np.nan_to_num(line.ground, nan=np.inf).argmin()]
    ]
    places = np.unique(np.where(places < SHORTEST_PIECE, 0, np.where(places > total - SHORTEST_PIECE, total, places)))
    feet, headings = lines.points_at(xy, places), lines.points_at(xy, places + 1) - lines.points_at(xy, places - 1)
    least_depth = given.depth + ground.lateral_diameter / 2
    levels = np.full(len(feet), np.nanmin(line.ground) - least_depth - ground.grade * total)

    changes, prizes = [], []
    for index, change, foot, level in links(sketch, router, feet, headings / np.hypot(*headings.T)[:, None], levels):
        laid, link, nodes = 0.0, change, dict(enumerate(tree.nodes)) | change
        for arm in (lines.part(xy, places[index], total), lines.part(xy, 0, places[index])[::-1]):
            arm = from_node(tree, link, foot, arm[np.r_[True, lines.chainage(arm)[1:] > JOIN_LENGTH]])
            if len(arm) > 1 and _joins_fairly(nodes, foot, arm):
                length = possible_length(sketch, link, foot, arm, level, least_depth - SHALLOW_IN_A_DIP)
                if length >= SHORTEST_PIECE:
                    like = Node(0, 0, 0, Role.INTERCEPTOR, inflow=inflow, line=number)
                    change, laid = with_line(tree, change, foot, lines.part(arm, 0, length), like), laid + length
        changes += [change] * bool(laid)
        prizes += [(worth + thrift * objective.lateral * first) * laid] * bool(laid)
    return sketch.best_of(changes, thrift, np.array(prizes), of_land=not first)


def _joins_fairly(nodes: dict[int, Node], foot: int, arm: Floats) -> bool:
    if nodes[foot].parent == OUTLET:
        return True
    turn = turn_between(arm[0] - nodes[nodes[foot].parent][:2], arm[1] - arm[0])
    return bool(LEAST_JOIN < turn < np.pi - LEAST_JOIN)
