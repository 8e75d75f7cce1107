"""From a tree of legs to whole mains, each as the machine lays it in one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...network import lines
from ...network.limits import MAX_TURN
from ...network.model import Kind
from ..land.collectors import BEND_MARGIN, Collector, follow
from ..land.ground import Ground
from .tree import OUTLET, MainsTree, Role

RUN_ON = 1.5  # Steps. Rows are placed more finely than a head is, so each main is drawn on in case one needs it.
CLEARANCE = 3.5  # Metres between mains that do not join.


@dataclass(frozen=True)
class GivenLine:
    """What is known of an interceptor besides its place."""

    depth: float
    reason: str
    required: bool  # It is laid whether it pays or not.


def whole_mains(
    ground: Ground, tree: MainsTree, given: Sequence[GivenLine]
) -> tuple[list[Collector], dict[int, tuple[int, float]]]:
    """Each before those that drain into it; and for each leg, its main and the chainage at which it starts."""
    mains, places = list[Collector](), dict[int, tuple[int, float]]()
    shapes = lines.as_shapes([tree.xy[[tree.nodes[number].parent, number]] for number in tree.legs])
    for first in tree.legs:
        node = tree.nodes[first]
        from_outlet = tree.nodes[node.parent].parent == OUTLET
        if first in places or not (from_outlet or node.parent in places):
            continue
        run = _run_from(tree, first)
        xy = tree.xy[[node.parent, *run]]
        if from_outlet:
            parent, joins_at = ground.site.outlets[node.parent], 0.0
            level = parent.invert
        else:
            below, joins_at = mains[places[node.parent][0]], places[node.parent][1] + tree.length(node.parent)
            parent, level = below, float(below.level_at(joins_at))  # type: ignore[assignment]
        drawn = lines.chainage(xy)
        if node.role == Role.MAIN and not tree.children[run[-1]]:
            xy = _run_on(ground, xy, shapes)
        main, length = follow(ground, xy, level - ground.main_depth * node.pumped, from_outlet)
        if length <= 0 or (not from_outlet and joins_at > below.length + 1e-3):
            continue
        main = replace(main, parent=parent, joins_at=joins_at, pumped=node.pumped, fixed=node.role == Role.DRAWN)
        if node.role == Role.INTERCEPTOR:
            line = given[node.line]
            main = replace(main, kind=Kind.INTERCEPTOR, depth=line.depth, reason=line.reason, fixed=line.required)
            main = replace(main, intercepted_lps=sum(tree.nodes[each].inflow * tree.length(each) for each in run))
        places |= {number: (len(mains), float(start)) for number, start in zip(run, drawn, strict=False)}
        mains.append(main.cut_to(length))
    return mains, places


def _run_from(tree: MainsTree, first: int) -> list[int]:
    run, sharpest = [first], np.radians(MAX_TURN[Kind.MAIN][0] - BEND_MARGIN)
    while alike := [each for each in tree.children[run[-1]] if tree.nodes[each].role == tree.nodes[first].role]:
        if tree.nodes[alike[0]].pumped or tree.turn(alike[0]) > sharpest:
            break
        run.append(alike[0])
    return run


def _run_on(ground: Ground, xy: np.ndarray, legs: np.ndarray) -> np.ndarray:
    """Every other head may run on too, so this keeps twice as far from them."""
    heading = (xy[-1] - xy[-2]) / np.hypot(*(xy[-1] - xy[-2]))
    others = legs[shapely.distance(legs, shapely.Point(xy[-1])) > 1e-6]
    room = shapely.distance(others, shapely.Point(xy[-1])).min(initial=np.inf)
    return np.vstack([xy[:-1], xy[-1] + heading * np.clip((room - CLEARANCE) / 2, 0, RUN_ON * ground.step)])
