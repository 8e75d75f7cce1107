"""Lines that a designer drew or edited, made into a network in which nothing is left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..progress import Progress
from ..settings import Settings
from ..site.demand import Demand
from ..site.model import Outlet, Site
from ..units import LENGTH
from .advice import FAST_NOTE, SLOW_NOTE, some_of
from .assembly import FormerPipe
from .build import build_network
from .catalogue import Catalogue
from .connect import Connections, DeadEnd, connect_lines
from .limits import greatest_depth
from .lines import chainage
from .model import Kind, Network, Pipe, Problem, Route
from .rules import RULES


@dataclass(frozen=True, eq=False)
class DrawnLine:
    title: str  # For messages: its id, or its layer and feature.
    xy: Floats
    kind: Kind | None = None
    id: str = ""
    drains_to: str = ""
    depth: float | None = None
    intercepted_lps: float = 0.0
    reason: str = ""
    note: str = ""


def grade_drawing(
    lines: Sequence[DrawnLine],
    site: Site,
    demand: Demand,
    settings: Settings,
    catalogue: Catalogue,
    snap: float,
    progress: Progress,
) -> tuple[Network, Network]:
    """The whole network, and the part of it that reaches an outlet.

    Pipes that reach none are graded as if they did, so that they stay in the design to be put right.
    """
    progress(0.0, "Connecting the lines")
    known = [(line.id, line.drains_to) for line in lines]
    joined = connect_lines([n.xy for n in lines], [n.kind for n in lines], site.outlets, site.terrain, snap, known)
    drawn = [lines[source] for source in joined.sources]
    routes = [_described(*pair, settings) for pair in zip(joined.routes + joined.stranded, drawn, strict=True)]
    former = [FormerPipe(line.id, route.kind, route.xy) for route, line in zip(routes, drawn, strict=True) if line.id]
    dead_ends = {end.id: end for end in joined.dead_ends}
    stand_ins = [_stand_in(dead_ends[r.drains_to], r.kind, site, settings) for r in routes if r.drains_to in dead_ends]
    outlets, rest = (*site.outlets, *stand_ins), progress.part(0.2, 1.0)
    built = build_network(routes, outlets, site, demand, settings, catalogue, trim=False, progress=rest, former=former)

    notes = {line.id: line.note.replace(SLOW_NOTE, "").replace(FAST_NOTE, "").strip() for line in lines if line.id}
    pipes: list[Pipe] = []
    problems, reaching = [], {outlet.id for outlet in site.outlets}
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
    warnings = _warnings(joined, lines, routes, [o.id for o in site.outlets if o.id not in used], snap, settings)
    whole = Network(
        tuple(pipes),
        tuple(used.get(outlet.id) or replace(outlet, flow_lps=0.0) for outlet in site.outlets),
        (*problems, *built.problems),
        (*warnings, *built.warnings),
    )
    working = tuple(pipe for pipe in pipes if pipe.id in reaching)
    return whole, Network(working, tuple(used[outlet.id] for outlet in site.outlets if outlet.id in used))


def _described(route: Route, line: DrawnLine, settings: Settings) -> Route:
    depth = line.depth or (settings.interceptor_depth if route.kind is Kind.INTERCEPTOR else None)
    share = min(float(chainage(route.xy)[-1] / chainage(line.xy)[-1]), 1.0)
    return replace(route, depth=depth, intercepted_lps=line.intercepted_lps * share, reason=line.reason)


def _stand_in(end: DeadEnd, kind: Kind, site: Site, settings: Settings) -> Outlet:
    ground = float(np.nan_to_num(site.terrain.height(end.x, end.y)[0], nan=float(np.nanmin(site.terrain.heights))))
    return Outlet(end.id, end.x, end.y, ground - greatest_depth(kind, settings), ground)


def _gap_reason(end: DeadEnd, snap: float, settings: Settings) -> str:
    return (
        f"The pipe reaches no outlet: it ends {LENGTH.show(end.gap, settings.units)} from the nearest outlet or "
        f"connected pipe. Carry it on to within {LENGTH.show(snap, settings.units)} of one, or add an outlet."
    )


def _warnings(
    joined: Connections,
    lines: Sequence[DrawnLine],
    routes: Sequence[Route],
    unused: list[str],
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
    found = [f"{text}: {some_of([lines[at].title for at in dict.fromkeys(each)])}." for each, text in texts if each]
    return [*found, f"No pipe reaches these outlets: {some_of(unused)}."] if unused else found
