"""Outlets and structures on a drawing: those that the designer added, and those that its line ends imply."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from ...arrays import Floats
from ...settings import Settings
from ...site.model import Ditch, ExistingMain, Outlet, Site
from ..discharge import outfall, tie_in
from ..limits import JOINT
from ..lines import as_shapes, part
from ..model import Kind, Structure
from .connect import OVERSHOOT
from .drawn_line import DrawnLine
from .snapping import OPENING, snapped


def is_on_a_line(outlet: Outlet) -> bool:
    """Whether it is only one pipe's end in a ditch or an existing main."""
    return bool(outlet.ditch) or outlet.max_diameter_mm is not None


def outlet_on(
    receiver: Ditch | ExistingMain, x: float, y: float, taken: Container[str], site: Site, settings: Settings
) -> Outlet:
    """An outfall or a tie-in, with the first id that is not `taken`."""
    prefix = "O" if isinstance(receiver, Ditch) else "T"
    name = next(f"{prefix}{number}" for number in count(1) if f"{prefix}{number}" not in taken)
    if isinstance(receiver, Ditch):
        return outfall(name, receiver, x, y, site.terrain, settings)
    return tie_in(name, receiver, x, y, site.terrain)


def outlets_at_ends(lines: Sequence[DrawnLine], site: Site, settings: Settings, snap: float) -> Iterator[Outlet]:
    """One for each end that lies on a ditch or an existing main and has none yet. Some may turn out to be heads."""
    receivers: tuple[Ditch | ExistingMain, ...] = (*site.ditches, *site.existing_mains)
    if not receivers:
        return
    outlets = {outlet.id: outlet for outlet in site.outlets}
    pipes = {line.id for line in lines if line.id}

    def has_outlet(end: Floats) -> bool:
        return any(
            math.dist(end, (outlet.x, outlet.y)) <= (JOINT if is_on_a_line(outlet) else snap)
            for outlet in outlets.values()
        )

    for line in lines:
        if not line.edited and (line.drains_to in pipes or has_outlet(line.xy[-1])):
            continue
        for xy in (line.xy, line.xy[::-1]):
            gaps = shapely.distance([each.line for each in receivers], shapely.Point(xy[-1]))
            if gaps.min() <= snap and not has_outlet(xy[-1]):
                receiver = receivers[gaps.argmin()]
                x, y = snapped(xy, shapely.force_2d(receiver.line), snap)[-1]
                outlet = outlet_on(receiver, x, y, {*outlets, *pipes}, site, settings)
                outlets[outlet.id] = outlet
                yield outlet


def led_to_outlets(lines: Sequence[DrawnLine], outlets: Sequence[Outlet], snap: float) -> list[DrawnLine]:
    """An outlet that nothing drains to, and that lies on a main of a design, takes all the water from above it."""
    lines = list(lines)
    names = {outlet.id for outlet in outlets}
    for outlet in outlets:
        if is_on_a_line(outlet) or any(line.drains_to == outlet.id for line in lines):
            continue
        point = shapely.Point(outlet.x, outlet.y)
        ends = [line.xy[end] for line in lines if line.edited for end in (0, -1)]
        if shapely.dwithin(shapely.points(np.reshape(ends, (-1, 2))), point, snap).any():
            continue  # The designer drew a pipe to it.
        mains = [at for at, line in enumerate(lines) if line.drains_to and line.kind is not Kind.LATERAL]
        if (found := _place_on(lines, mains, point, snap)) is None:
            continue
        at, along, length = found
        if along < length - snap or lines[at].drains_to not in names:
            upper, *lower = _split(lines[at], along, length, OPENING)
            upper = replace(upper, xy=snapped(upper.xy, point, OVERSHOOT * snap), drains_to=outlet.id)
            lines[at : at + 1] = [upper, *lower]
    return lines


def with_structures(
    lines: Sequence[DrawnLine], structures: Sequence[Structure], snap: float
) -> tuple[list[DrawnLine], list[str]]:
    """A structure that names its pipe stays at that pipe's mouth. Any other ends the pipe on which it was put."""
    lines, warnings = list(lines), []
    for structure in structures:
        if own := [at for at, line in enumerate(lines) if structure.pipe and line.id == structure.pipe]:
            lines[own[-1]] = _ending_in(lines[own[-1]], structure)
            continue
        point = shapely.Point(structure.x, structure.y)
        directed = [
            at for at, line in enumerate(lines) if line.drains_to or point.distance(shapely.Point(line.xy[-1])) <= snap
        ]
        if found := _place_on(lines, directed, point, snap):
            at, along, length = found
            upper, *lower = _split(lines[at], along if along < length - snap else length, length, 0.0)
            lines[at : at + 1] = [_ending_in(upper, structure), *lower]
        else:
            warnings.append(
                f"{structure.title} {structure.id or 'with no id'} was left out: it lies on no graded pipe, nor at the "
                "last point of a new line."
            )
    return lines, warnings


def _ending_in(line: DrawnLine, structure: Structure) -> DrawnLine:
    """A pipe has one structure of a kind at its mouth."""
    others = (each for each in line.structures if each.kind != structure.kind)
    return replace(line, structures=(*others, structure.planned))


def _place_on(
    lines: Sequence[DrawnLine], among: list[int], point: shapely.Point, snap: float
) -> tuple[int, float, float] | None:
    """The nearest line, mains first, that has some length above the point; how far down it that is; and its length."""
    shapes = as_shapes([lines[at].xy for at in among])
    gaps = shapely.distance(shapes, point)
    along = shapely.line_locate_point(shapes, point)
    near = np.flatnonzero((gaps <= snap) & (along > snap)).tolist()
    if not near:
        return None
    best = min(near, key=lambda at: (lines[among[at]].kind is Kind.LATERAL, gaps[at]))
    return among[best], float(along[best]), float(shapes[best].length)


def _split(line: DrawnLine, along: float, length: float, gap: float) -> list[DrawnLine]:
    """The part above, and the part from `gap` further down if there is one."""
    if along + gap + OPENING >= length:
        return [replace(line, xy=part(line.xy, 0.0, along))]
    above = line.intercepted_lps * along / length
    return [
        replace(line, xy=part(line.xy, 0.0, along), intercepted_lps=above, drains_to=line.id, structures=()),
        replace(line, xy=part(line.xy, along + gap, length), intercepted_lps=line.intercepted_lps - above),
    ]
