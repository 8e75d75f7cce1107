"""Outlets and lift stations on a drawing: those that the designer added, and those that its line ends imply."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from ...settings import Settings
from ...site.model import Ditch, ExistingMain, Outlet, Site
from ..discharge import outfall, tie_in
from ..limits import JOINT
from ..lines import as_shapes, part
from ..model import Kind, Structure
from .connect import OVERSHOOT
from .drawn_line import DrawnLine
from .snapping import OPENING, snapped


def outlets_at_ends(lines: Sequence[DrawnLine], site: Site, settings: Settings, snap: float) -> Iterator[Outlet]:
    """One for each end that lies on a ditch or an existing main and has none yet. Some may turn out to be heads."""
    receivers: tuple[Ditch | ExistingMain, ...] = (*site.ditches, *site.existing_mains)
    if not receivers:
        return
    known = {outlet.id: (outlet.x, outlet.y) for outlet in site.outlets}
    plain = [known[outlet.id] for outlet in site.outlets if not outlet.ditch]
    taken = {*known, *(line.id for line in lines)}
    for line in lines:
        for xy in (line.xy, line.xy[::-1]) if line.edited or line.drains_to not in taken else ():
            gaps = shapely.distance([each.line for each in receivers], shapely.Point(xy[-1]))
            to_plain, to_any = (np.hypot(*(np.reshape(at, (-1, 2)) - xy[-1]).T) for at in (plain, list(known.values())))
            if gaps.min() > snap or (to_plain <= snap).any() or (to_any <= JOINT).any():
                continue
            receiver = receivers[gaps.argmin()]
            x, y = snapped(xy, shapely.force_2d(receiver.line), snap)[-1]
            prefix = "O" if isinstance(receiver, Ditch) else "T"
            taken.add(name := next(f"{prefix}{n}" for n in count(1) if f"{prefix}{n}" not in taken))
            known[name] = (x, y)
            if isinstance(receiver, Ditch):
                yield outfall(name, receiver, x, y, site.terrain, settings)
            else:
                yield tie_in(name, receiver, x, y, site.terrain)


def led_to_outlets(lines: Sequence[DrawnLine], outlets: Sequence[Outlet], snap: float) -> list[DrawnLine]:
    """An outlet that nothing drains to, and that lies on a main of a design, takes all the water from above it."""
    lines, names = list(lines), {outlet.id for outlet in outlets}
    for outlet in outlets:
        if outlet.ditch or any(line.drains_to == outlet.id for line in lines):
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


def with_lift_stations(
    lines: Sequence[DrawnLine], stations: Sequence[Structure], snap: float
) -> tuple[list[DrawnLine], list[str]]:
    """A station that names its pipe stays at that pipe's mouth. Any other ends the pipe on which it was put."""
    lines, warnings = list(lines), []
    for station in stations:
        if own := [at for at, line in enumerate(lines) if station.pipe and line.id == station.pipe]:
            lines[own[-1]] = replace(lines[own[-1]], pumped=True)
            continue
        point = shapely.Point(station.x, station.y)
        directed = [
            at for at, line in enumerate(lines) if line.drains_to or point.distance(shapely.Point(line.xy[-1])) <= snap
        ]
        if found := _place_on(lines, directed, point, snap):
            at, along, length = found
            upper, *lower = _split(lines[at], along if along < length - snap else length, length, 0.0)
            lines[at : at + 1] = [replace(upper, pumped=True), *lower]
        else:
            warnings.append(
                f"Lift station {station.id or 'with no id'} was left out: it lies on no graded pipe, nor at the "
                "last point of a new line."
            )
    return lines, warnings


def _place_on(
    lines: Sequence[DrawnLine], among: list[int], point: shapely.Point, snap: float
) -> tuple[int, float, float] | None:
    """The nearest line, mains first, that has some length above the point; how far down it that is; and its length."""
    shapes = as_shapes([lines[at].xy for at in among])
    gaps, along = shapely.distance(shapes, point), shapely.line_locate_point(shapes, point)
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
        replace(line, xy=part(line.xy, 0.0, along), intercepted_lps=above, drains_to=line.id, pumped=False),
        replace(line, xy=part(line.xy, along + gap, length), intercepted_lps=line.intercepted_lps - above),
    ]
