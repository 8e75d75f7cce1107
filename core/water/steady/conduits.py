"""All that carries a design's water to open water: its own pipes, and the existing mains that they tie into."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats
from ...network.catalogue import full_flow
from ...network.discharge import water_at
from ...network.model import Kind, Network, Pipe, PipeSize, Structure
from ...network.rules.existing_mains import MANNING_N, ExistingReaches
from ...settings import Settings
from ...site.model import Outlet, Site
from ...units import SECONDS_PER_DAY

LPS = SECONDS_PER_DAY / 1000  # m3/day


@dataclass(frozen=True, eq=False)
class Conduit:
    """A pipe as the water meets it, drawn downstream."""

    name: str
    vertices: Floats  # x, y and invert.
    size: PipeSize
    receiver: int = -1  # The index of the conduit that it runs into, if any.
    tailwater: float = -np.inf  # The level of the open water at its mouth.
    structures: tuple[Structure, ...] = ()  # At its mouth, in the order in which the water passes them.
    inlets: tuple[Structure, ...] = ()  # Those along it that bring water.
    kind: Kind | None = None  # None for an existing main.
    perforated: bool = False

    @property
    def diameter(self) -> float:
        return self.size.inside_mm / 1000

    @property
    def centre_line(self) -> Floats:
        return self.vertices + np.array([0, 0, self.diameter / 2])

    def held_level(self, below: float, flow: float) -> float:
        """The level at its mouth, from that in its receiver and the m3/day that pass its structures."""
        below = max(below, self.tailwater)
        for structure in reversed(self.structures):
            below = structure.held_level(below, max(flow, 0.0) / LPS)
        return below


def conveyance(size: PipeSize) -> float:
    """The m3/day that a full pipe carries on a gradient of 1, by Manning."""
    return float(full_flow(size, 1.0)) * LPS


def conduits_of(network: Network, site: Site, settings: Settings, rise: float = 0.0) -> list[Conduit]:
    """The pipes that reach an outlet, in their order, and then the existing mains.

    All open water stands `rise` higher than the site says.
    """
    loose = loose_pipes(network)
    pipes = [pipe for pipe in network.pipes if pipe.id not in loose]
    if not pipes:
        return []
    index = {pipe.id: number for number, pipe in enumerate(pipes)}
    outlets = {outlet.id: outlet for outlet in network.outlets}
    inlets = [structure for structure in network.structures if structure.type.brings_water]
    mains = site.existing_mains
    reaches = ExistingReaches(mains, settings)

    def tailwater(outlet: Outlet) -> float:
        """Water whose level is not known is taken to leave the outlet its freeboard."""
        known = water_at(outlet, site.ditches)
        return rise + (outlet.invert - settings.freeboard if known is None else known)

    def laid(pipe: Pipe) -> Conduit:
        conduit = Conduit(
            pipe.id,
            pipe.vertices,
            pipe.size,
            receiver=index.get(pipe.drains_to, -1),
            structures=network.at_mouths.get(pipe.id, ()),
            inlets=tuple(each for each in inlets if each.pipe == pipe.id),
            kind=pipe.kind,
            perforated=pipe.perforated,
        )
        outlet = outlets.get(pipe.drains_to)
        if outlet is None:
            return conduit
        main = next((main for main, _ in reaches.way_down(shapely.Point(outlet.x, outlet.y))), None)
        if main is None or outlet.ditch:
            return replace(conduit, tailwater=tailwater(outlet))
        given = -np.inf if outlet.water_level is None else outlet.water_level + rise
        return replace(conduit, receiver=len(pipes) + main, tailwater=given)

    conduits = [laid(pipe) for pipe in pipes]
    for main, line, receiver in zip(mains, reaches.lines, _receivers(reaches), strict=True):
        vertices = shapely.get_coordinates(line, include_z=True)
        conduit = Conduit(main.name, vertices, PipeSize("", "", main.diameter_mm, MANNING_N))
        if receiver is None:
            x, y, invert = vertices[-1]
            conduits.append(replace(conduit, tailwater=tailwater(Outlet(main.name, x, y, invert, invert))))
        else:
            conduits.append(replace(conduit, receiver=len(pipes) + receiver))
    return conduits


def loose_pipes(network: Network) -> set[str]:
    """The ids of those that end nowhere, and of all that drain through them."""
    loose = {""}
    while more := {pipe.id for pipe in network.pipes if pipe.drains_to in loose} - loose:
        loose |= more
    return loose


def _receivers(reaches: ExistingReaches) -> list[int | None]:
    """The existing main that each runs on into."""
    receivers: list[int | None] = [None] * len(reaches.lines)
    for index, line in enumerate(reaches.lines):
        way = reaches.way_down(line.interpolate(0.5, normalized=True))
        receiver = further = next((main for main, _ in way if main != index), None)
        while further is not None and further != index:
            further = receivers[further]
        if further is None:  # Or else the mains would make a ring.
            receivers[index] = receiver
    return receivers
