"""Pipes that reach no outlet stay in a plan, to be put right, but have no part in its water."""

from dataclasses import replace

from ..model import Network
from .drawn_line import next_ids


def reaching_outlets(network: Network) -> set[str]:
    """The ids of the outlets, and of the pipes that drain to one."""
    reaching = {outlet.id for outlet in network.outlets}
    for pipe in network.pipes:  # Each comes after its receiver.
        if pipe.drains_to in reaching:
            reaching.add(pipe.id)
    return reaching


def working_part(network: Network) -> Network:
    """The pipes that reach an outlet, with their outlets and all that concerns them."""
    working = _part(network, reaching_outlets(network))
    used = {pipe.drains_to for pipe in working.pipes}
    return replace(working, outlets=tuple(outlet for outlet in network.outlets if outlet.id in used))


def with_loose_part(working: Network, whole: Network) -> Network:
    """The working part of `whole`, which may have been sized again since, with the rest of it put back."""
    loose = _part(whole, {pipe.id for pipe in whole.pipes} - reaching_outlets(whole))
    taken = {pipe.id for pipe in working.pipes}
    for pipe in loose.pipes:
        if pipe.id in taken:  # By a new piece of a working pipe.
            name = next(next_ids(pipe.kind, [*taken, *(each.id for each in loose.pipes)]))
            loose = _renamed(loose, pipe.id, name)
    # Sizing the working part alone cannot find where it crosses a loose pipe.
    found = {(each.x, each.y) for each in (*loose.problems, *working.problems)}
    crossed = [each for each in whole.problems if loose.pipes and each.rule == "crossing"]
    outlets = {outlet.id: outlet for outlet in working.outlets}
    return replace(
        working,
        pipes=(*working.pipes, *loose.pipes),
        outlets=tuple(outlets.get(outlet.id, outlet) for outlet in whole.outlets),
        problems=(*loose.problems, *working.problems, *(each for each in crossed if (each.x, each.y) not in found)),
        structures=(*working.structures, *loose.structures),
        advice=(*working.advice, *loose.advice),
    )


def _part(network: Network, ids: set[str]) -> Network:
    return replace(
        network,
        pipes=tuple(pipe for pipe in network.pipes if pipe.id in ids),
        problems=tuple(each for each in network.problems if each.pipe in ids),
        structures=tuple(each for each in network.structures if each.pipe in ids),
        advice=tuple(each for each in network.advice if each.pipe in ids),
    )


def _renamed(network: Network, old: str, new: str) -> Network:
    def name(of: str) -> str:
        return new if of == old else of

    return replace(
        network,
        pipes=tuple(replace(pipe, id=name(pipe.id), drains_to=name(pipe.drains_to)) for pipe in network.pipes),
        problems=tuple(replace(each, pipe=name(each.pipe)) for each in network.problems),
        structures=tuple(replace(each, pipe=name(each.pipe)) for each in network.structures),
        advice=tuple(replace(each, pipe=name(each.pipe)) for each in network.advice),
    )
