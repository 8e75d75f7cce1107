"""Lines that a designer drew or edited, made into a network in which nothing is left out."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...progress import Progress
from ...settings import Settings
from ...site.demand import Demand
from ...site.model import Outlet, Site
from ...units import LENGTH
from ..build import build_network
from ..catalogue import Catalogue
from ..costs.prices import PriceList
from ..grading.assembly import FormerPipe
from ..limits import greatest_depth
from ..lines import as_shapes, chainage
from ..model import Kind, Network, Pipe, Problem, Route
from ..rules.advice import FAST_NOTE, SLOW_NOTE, some_of
from ..rules.rulebook import RULES
from ..structure_kinds import LIFT_STATION
from .additions import outlets_at_ends
from .connect import Connections, DeadEnd, connect_lines
from .drawn_line import DrawnLine


def grade_drawing(
    lines: Sequence[DrawnLine],
    site: Site,
    demand: Demand,
    settings: Settings,
    catalogue: Catalogue,
    snap: float,
    progress: Progress,
    prices: PriceList | None = None,
) -> tuple[Network, Network]:
    """The whole network, and the part of it that reaches an outlet.

    Pipes that reach none are graded as if they did, so that they stay in the design to be put right.
    """
    progress(0.0, "Connecting the lines")
    known = [(line.id, line.drains_to) for line in lines]
    implied = tuple(outlets_at_ends(lines, site, settings, snap))
    real = (*site.outlets, *implied)
    joined = connect_lines([line.xy for line in lines], [line.kind for line in lines], real, site.terrain, snap, known)
    drawn = [lines[source] for source in joined.sources]
    routes = [_described(*pair, settings) for pair in zip(joined.routes + joined.stranded, drawn, strict=True)]
    former = [FormerPipe(line.id, route.kind, route.xy) for route, line in zip(routes, drawn, strict=True) if line.id]
    dead_ends = {end.id: end for end in joined.dead_ends}
    stand_ins = [_stand_in(dead_ends[r.drains_to], r.kind, site, settings) for r in routes if r.drains_to in dead_ends]

    def build(routes: Sequence[Route]) -> Network:
        outlets, rest = (*real, *stand_ins), progress.part(0.2, 1.0)
        return build_network(
            routes, outlets, site, demand, settings, catalogue, trim=False, progress=rest, former=former, prices=prices
        )

    built = build(routes) if settings.pumps == "never" else _pumped_where_needed(routes, build)

    notes = {line.id: line.note.replace(SLOW_NOTE, "").replace(FAST_NOTE, "").strip() for line in lines if line.id}
    pipes: list[Pipe] = []
    problems, reaching = [], {outlet.id for outlet in real}
    for pipe in built.pipes:
        pipe = replace(pipe, note=f"{notes.get(pipe.id, '')} {pipe.note}".strip())
        if end := dead_ends.get(pipe.drains_to):
            reason = _gap_reason(end, snap, settings)
            problems.append(Problem(end.x, end.y, pipe.id, "connection", reason, RULES["connection"]))
            pipe = replace(pipe, drains_to="")
        elif pipe.drains_to in reaching:
            reaching.add(pipe.id)
        pipes.append(pipe)
    used = {outlet.id: outlet for outlet in built.outlets}
    kept = [outlet for outlet in real if outlet.id in used or not (outlet.ditch or outlet in implied)]
    unused = [_why_unused(outlet, pipes, settings) for outlet in kept if outlet.id not in used]
    whole = Network(
        tuple(pipes),
        tuple(used.get(outlet.id) or replace(outlet, flow_lps=0.0) for outlet in kept),
        (*problems, *built.problems),
        (*_warnings(joined, lines, routes, snap, settings), *unused, *built.warnings),
        tuple(each for each in built.structures if each.pipe in reaching or each.type is LIFT_STATION),
    )
    working = tuple(pipe for pipe in pipes if pipe.id in reaching)
    structures = tuple(each for each in whole.structures if each.pipe in reaching)
    return whole, Network(
        working, tuple(used[outlet.id] for outlet in kept if outlet.id in used), structures=structures
    )


def _pumped_where_needed(routes: Sequence[Route], build: Callable[[Sequence[Route]], Network]) -> Network:
    """With a lift station at each outlet that is too high for its pipes, if that gives them their cover."""

    def pumped_at(outlets: set[str]) -> Network:
        return build([replace(route, pumped=True) if route.drains_to in outlets else route for route in routes])

    by_gravity = build(routes)
    if not (before := _too_shallow(by_gravity)):
        return by_gravity
    pumped = pumped_at(before)
    cured = before - _too_shallow(pumped)
    return pumped if cured == before else pumped_at(cured) if cured else by_gravity


def _too_shallow(network: Network) -> set[str]:
    """The outlets of the pipes that lack cover."""
    outlet_of: dict[str, str] = {}
    for pipe in network.pipes:  # Each comes after its receiver.
        outlet_of[pipe.id] = outlet_of.get(pipe.drains_to, pipe.drains_to)
    return {outlet_of[problem.pipe] for problem in network.problems if problem.rule == "cover"}


def _described(route: Route, line: DrawnLine, settings: Settings) -> Route:
    depth = line.depth or (settings.interceptor_depth if route.kind is Kind.INTERCEPTOR else None)
    flow = line.intercepted_lps * min(float(chainage(route.xy)[-1] / chainage(line.xy)[-1]), 1.0)
    return Route(route.kind, route.xy, route.drains_to, depth, flow, line.reason, line.pumped, line.block, line.sealed)


def _why_unused(outlet: Outlet, pipes: Sequence[Pipe], settings: Settings) -> str:
    gaps = shapely.distance(as_shapes([pipe.vertices for pipe in pipes]), shapely.Point(outlet.x, outlet.y))
    nearest = pipes[gaps.argmin()]
    return (
        f"Outlet {outlet.id} is not used, because no pipe runs down to it. The nearest, {nearest.id}, is "
        f"{LENGTH.show(gaps.min(), settings.units)} away. End a main at it, put it on a main, or design the field "
        "again with these outlets."
    )


def _stand_in(end: DeadEnd, kind: Kind, site: Site, settings: Settings) -> Outlet:
    ground = float(np.nan_to_num(site.terrain.height(end.x, end.y)[0], nan=float(np.nanmin(site.terrain.heights))))
    return Outlet(end.id, end.x, end.y, ground - greatest_depth(kind, settings), ground)


def _gap_reason(end: DeadEnd, snap: float, settings: Settings) -> str:
    return (
        f"The pipe reaches no outlet: it ends {LENGTH.show(end.gap, settings.units)} from the nearest outlet or "
        f"connected pipe. Carry it on to within {LENGTH.show(snap, settings.units)} of one or of a ditch, or add an "
        "outlet."
    )


def _warnings(
    joined: Connections,
    lines: Sequence[DrawnLine],
    routes: Sequence[Route],
    snap: float,
    settings: Settings,
) -> list[str]:
    dry = [
        source
        for source, route in zip(joined.sources, routes, strict=True)
        if route.kind is Kind.INTERCEPTOR and not (route.intercepted_lps or route.reason)
    ]
    texts = (
        (joined.moved, f"Ends within {LENGTH.show(snap, settings.units)} of a pipe or outlet were moved onto it"),
        (joined.loops, "Lines that met a pipe at both ends made a loop, and were opened at their upper end"),
        (dry, "Interceptors with no intercepted_lps are sized only for the land beside them"),
    )
    return [f"{text}: {some_of([lines[at].title for at in dict.fromkeys(each)])}." for each, text in texts if each]
