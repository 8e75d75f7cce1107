"""Joining a line that is already decided, such as the designer's main or an interceptor, to a tree."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...arrays import Floats
from ...network import lines
from ...network.editing.connect import SNAP, connect_lines
from ...network.model import Kind
from ...units import LENGTH
from ..land.collectors import first_sharp_bend, follow
from ..ways.joints import JOIN_LENGTH
from ..ways.router import Router
from .branches import USUAL_DETOUR, Branches
from .runs import CLEARANCE
from .sketch import Sketch, keeps_clear
from .tree import OUTLET, MainsTree, Node, Role

APPROACH = 10.0  # Metres. A link meets its line squarely, from this far off.


def links(
    sketch: Sketch, router: Router, feet: Floats, headings: Floats, levels: Floats
) -> Iterator[tuple[int, dict[int, Node], int, float]]:
    """Ways to drain each of these points of a line: its index, the change, the node there, and its lowest level."""
    tree, found, loose = sketch.tree, list[tuple[int, dict[int, Node], int]](), list[int]()
    for index, foot in enumerate(feet):
        if joint := _on_the_tree(tree, foot):
            found.append((index, *joint))
        else:
            loose += [index, index]
    if loose:
        aside = APPROACH * headings[loose, ::-1] * np.tile([(1, -1), (-1, 1)], (len(loose) // 2, 1))
        for at, change in Branches(sketch, router, 4 * USUAL_DETOUR).to(feet[loose] + aside, levels[loose]):
            head = max(change)
            found.append((loose[at], change | {head + 1: Node.at(feet[loose[at]], head)}, head + 1))
    appraised = sketch.appraise([{}, *(change for _, change, _ in found)])
    for (index, change, node), cost, level in zip(found, appraised.mains[1:], appraised.arrival[1:], strict=True):
        if np.isfinite(cost) and keeps_clear(tree, change):
            yield index, change, node, float(level[node]) + 0.005


def _on_the_tree(tree: MainsTree, point: Floats) -> tuple[dict[int, Node], int] | None:
    for number, node in enumerate(tree.nodes):
        if node.role != Role.INTERCEPTOR and np.hypot(*(point - node[:2])) <= SNAP:
            return {}, number
    for number in tree.legs:
        leg = shapely.LineString(tree.xy[[tree.nodes[number].parent, number]])
        if tree.nodes[number].role != Role.INTERCEPTOR and leg.distance(shapely.Point(point)) <= SNAP:
            return tree.split(number, leg.project(shapely.Point(point), normalized=True))
    return None


def possible_length(
    sketch: Sketch, change: dict[int, Node], foot: int, xy: Floats, level: float, least_depth: float = 0.0
) -> float:
    """How far a line from the node `foot` keeps its land, cover, grade and bends, and keeps clear of the tree."""
    nodes = dict(enumerate(sketch.tree.nodes)) | change
    main, length = follow(sketch.zones.ground, xy, level, nodes[foot].parent == OUTLET, least_depth)
    legs = shapely.linestrings(
        np.reshape([(nodes[each.parent][:2], each[:2]) for each in nodes.values() if each.parent >= 0], (-1, 2, 2))
    )
    beyond = shapely.LineString(lines.part(xy, min(JOIN_LENGTH, main.length / 2), main.length))
    met = shapely.intersection(beyond, shapely.buffer(legs[shapely.dwithin(legs, beyond, CLEARANCE)], CLEARANCE))
    crowded = shapely.line_locate_point(shapely.LineString(xy), shapely.points(shapely.get_coordinates(met)))
    return min(length, first_sharp_bend(xy), crowded.min(initial=np.inf))


def with_line(tree: MainsTree, change: dict[int, Node], foot: int, xy: Floats, like: Node) -> dict[int, Node]:
    """The change, and legs `like` this one from the node `foot` through all but the first of these points."""
    change = dict(change)
    for x, y in xy[1:].tolist():
        new = max([len(tree.nodes) - 1, *change]) + 1
        change[new], foot = like._replace(x=x, y=y, parent=foot), new
    return change


def from_node(tree: MainsTree, change: dict[int, Node], foot: int, xy: Floats) -> Floats:
    """The line, begun exactly at a node."""
    return np.vstack([(change[foot] if foot in change else tree.nodes[foot])[:2], xy[1:]])


def with_own_mains(sketch: Sketch, router: Router) -> tuple[Sketch, list[str]]:
    """With the mains that the designer drew, and a warning for each that could not be used whole."""
    ground, warnings = router.ground, []
    site, drawn = ground.site, [shapely.get_coordinates(line) for line in ground.site.own_mains]
    found = connect_lines(drawn, [Kind.MAIN] * len(drawn), site.outlets, site.terrain)
    for route, source in zip([*found.routes, *found.stranded], found.sources, strict=True):
        xy, name, tree = route.xy[::-1], f"Own main {source + 1}", sketch.tree
        line, heading = ground.profile(xy), (xy[1] - xy[0]) / np.hypot(*(xy[1] - xy[0]))
        level = np.nanmin(ground.aim(line.x, line.y, line.ground) - ground.grade * line.chainage, initial=np.inf) - 0.3
        ways = [
            (possible_length(sketch, change, foot, own := from_node(tree, change, foot, xy), lowest), change, foot, own)
            for _, change, foot, lowest in links(sketch, router, xy[:1], heading[None], np.array([level]))
        ]
        length, change, foot, xy = max(ways, key=lambda way: way[0], default=(0.0, {}, 0, xy))
        if not ways:
            warnings.append(f"{name} is left out: its water cannot get to an outlet by gravity.")
        elif length < lines.chainage(xy)[-1] - 1:
            cause = (
                "it bends too sharply there. Round the corner."
                if length == first_sharp_bend(xy)
                else "beyond that it leaves the field, meets another pipe, or cannot keep its cover and grade. Move it."
            )
            warnings.append(
                f"{name} is cut off {LENGTH.show(length, ground.settings.units, 0)} from its lower end: {cause}"
            )
        if length > JOIN_LENGTH:
            sketch = sketch.changed(with_line(tree, change, foot, lines.part(xy, 0, length), Node(0, 0, 0, Role.DRAWN)))
    return sketch, warnings


def with_one_pipe(sketch: Sketch) -> Sketch:
    """Straight through the middle of a tiny plot. Whoever asks to drain one wants that pipe, whatever it costs."""
    ground, tree = sketch.zones.ground, sketch.tree
    if len(tree.legs):
        return sketch
    middle, ends = ground.for_mains.area.centroid, ground.along_the_edge
    for outlet in np.argsort(shapely.distance(middle, shapely.points(tree.xy))).tolist():
        ways = shapely.linestrings(np.stack([np.broadcast_to(tree.xy[outlet], ends.shape), ends], axis=1))
        ends = ends[np.argsort(shapely.distance(middle, ways) - shapely.length(ways) / 10)]
        changes = [{len(tree.nodes): Node(x, y, outlet, Role.DRAWN)} for x, y in ends]
        if (possible := np.isfinite(sketch.appraise(changes).mains)).any():
            return sketch.changed(changes[int(possible.argmax())])
    return sketch
