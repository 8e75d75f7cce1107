"""Putting pipes that were graded by themselves back into their plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace

import shapely

from ...site.model import Outlet
from ..editing.additions import is_on_a_line
from ..lines import as_shapes
from ..model import Network, Pipe, Structure
from .board import Board


def spliced(
    board: Board,
    built: Network,
    *,
    gone: Set[str],
    stubs: Set[str],
    stand_ins: Mapping[str, str],
    inlets: Sequence[Structure],
) -> Network:
    """The plan with the pipes of `built` in place of those that are `gone`, and with the outlets of `built`.

    A stub only tells on which new piece the pipe of its id now ends. `stand_ins` gives the pipe that each stand-in
    outlet stood for. The `inlets` are all that the plan is to have.
    """
    before = board.network
    fresh = [pipe for pipe in built.pipes if pipe.id not in stubs]
    pipes = {name: pipe for name, pipe in board.pipes.items() if name not in gone}
    for pipe in built.pipes:
        receiver = stand_ins.get(pipe.drains_to, pipe.drains_to)
        own = pipes[pipe.id] if pipe.id in stubs else pipe
        pipes[pipe.id] = own if own.drains_to == receiver else replace(own, drains_to=receiver)
    for name, lps in _more_flow(board, fresh, gone, stand_ins).items():
        for pipe in board.below(name):
            pipes[pipe.id] = replace(pipes[pipe.id], flow_lps=max(pipes[pipe.id].flow_lps + lps, 0.0))
    ordered = _from_the_outlets_up(list(pipes.values()))

    structures = [each for each in before.structures if each.pipe not in gone and not each.type.brings_water]
    taken = {each.id for each in structures}
    structures += [each for each in built.structures if each.pipe not in stubs and each.id not in taken]
    structures += [_on_nearest(each, fresh) if each.pipe in gone else each for each in inlets]
    return replace(
        before,
        pipes=ordered,
        outlets=tuple(_with_flows(built.outlets, ordered)),
        structures=tuple(structures),
        advice=tuple(each for each in before.advice if each.pipe not in gone),
    )


def _more_flow(board: Board, fresh: Sequence[Pipe], gone: Set[str], stand_ins: Mapping[str, str]) -> dict[str, float]:
    """By the id of a pipe that stays, the l/s that it gains."""
    more: defaultdict[str, float] = defaultdict(float)
    for pipe in fresh:
        if pipe.drains_to in stand_ins:
            more[stand_ins[pipe.drains_to]] += pipe.flow_lps
    for name in sorted(gone & board.pipes.keys()):
        if (pipe := board.pipes[name]).drains_to not in gone:
            more[pipe.drains_to] -= pipe.flow_lps
    return more


def _from_the_outlets_up(pipes: Sequence[Pipe]) -> tuple[Pipe, ...]:
    names = {pipe.id for pipe in pipes}
    feeders = defaultdict(list)
    for pipe in pipes:
        feeders[pipe.drains_to if pipe.drains_to in names else ""].append(pipe)
    ordered = list(feeders[""])
    for pipe in ordered:
        ordered += feeders.get(pipe.id, ())
    return tuple(ordered)


def _with_flows(outlets: Sequence[Outlet], pipes: Sequence[Pipe]) -> Iterator[Outlet]:
    """An outfall or a tie-in goes with its pipe."""
    flows: defaultdict[str, float] = defaultdict(float)
    for pipe in pipes:
        flows[pipe.drains_to] += pipe.flow_lps
    for outlet in outlets:
        if outlet.id in flows or not is_on_a_line(outlet):
            yield replace(outlet, flow_lps=flows.get(outlet.id, 0.0))


def _on_nearest(structure: Structure, pipes: Sequence[Pipe]) -> Structure:
    gaps = shapely.distance(as_shapes([pipe.vertices for pipe in pipes]), shapely.Point(structure.x, structure.y))
    return replace(structure, pipe=pipes[gaps.argmin()].id)
