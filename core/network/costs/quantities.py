"""What a network takes to build, and what that costs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...site.model import Outlet
from ...units import LENGTH, Quantity
from ..junctions import Junction, junctions
from ..lines import Segments
from ..model import Kind, Network, Pipe, PipeSize
from ..structure_kinds import DROP_STRUCTURE
from .prices import ITEMS, PriceList, charges

WIDEST_WYE = 67.5  # degrees between the two flows; a wider junction takes a tee
LEAST_ELBOW = 22.5  # degrees: pipe bends this much by itself
_PRICED_AS = {"wye": "junction", "tee": "junction", "reducer": "junction", "coupling": "junction"}


@dataclass(frozen=True)
class PipeLength:
    kind: Kind
    size: PipeSize
    length_m: float
    count: int
    wall: str = "perforated"


@dataclass(frozen=True)
class Fitting:
    """`kind` is wye, tee, reducer or coupling, `onto` another pipe; or elbow, end cap, outlet, outfall or tie in."""

    kind: str
    size: PipeSize
    onto: PipeSize | None
    count: int


@dataclass(frozen=True)
class CostLine:
    """`item` is a kind of fitting, or an item of the price list with spaces for underscores.

    `unit` is each, or the metric unit of `measure`. `material` is the part of the price that is not installation.
    """

    item: str
    size: PipeSize | None
    quantity: float
    unit: str
    price: float
    material: float | None = None
    measure: Quantity | None = None
    wall: str = ""  # Of pipe.

    @property
    def cost(self) -> float:
        return self.quantity * self.price


class _Taken(NamedTuple):
    item: str
    size: PipeSize | None = None
    wall: str = ""

    @property
    def priced_as(self) -> str:
        return _PRICED_AS.get(self.item, self.item.replace(" ", "_"))

    @property
    def inside_mm(self) -> float:
        return self.size.inside_mm if self.size else 0.0


def pipe_lengths(network: Network) -> list[PipeLength]:
    """By kind, then by size, and then by wall."""
    lengths = defaultdict(list)
    for pipe in sorted(network.pipes, key=lambda pipe: (list(Kind).index(pipe.kind), pipe.size.inside_mm, pipe.wall)):
        lengths[pipe.kind, pipe.size, pipe.wall].append(pipe.length)
    return [PipeLength(kind, size, sum(each), len(each), wall) for (kind, size, wall), each in lengths.items()]


def fittings(network: Network) -> list[Fitting]:
    return _fittings(network, junctions(network))


def _fittings(network: Network, joints: list[Junction]) -> list[Fitting]:
    counts: Counter[tuple[str, PipeSize, PipeSize | None]] = Counter()
    continued, outlets = set(), {outlet.id: outlet for outlet in network.outlets}
    # The two pieces of a run end in the structure between them, and need no fitting to join them.
    in_structures = {*network.at_mouths, *(each.pipe for each in network.structures if each.type is DROP_STRUCTURE)}
    for joint in joints:
        size, onto = joint.pipe.size, joint.receiver.size
        if joint.in_line:
            continued.add(joint.receiver.id)
            if joint.pipe.id not in in_structures:
                counts["coupling" if size == onto else "reducer", size, onto] += 1
        else:
            counts["wye" if joint.angle_degrees <= WIDEST_WYE else "tee", size, onto] += 1
    counts.update(("elbow", pipe.size, None) for pipe in _at_elbows(network, joints))
    counts.update(("end cap", pipe.size, None) for pipe in network.pipes if pipe.id not in continued)
    for pipe in network.pipes:
        if outlet := outlets.get(pipe.drains_to):
            counts[_end_of(pipe, outlet), pipe.size, None] += 1
    found = [Fitting(*key, count) for key, count in counts.items()]
    return sorted(found, key=lambda item: (item.kind, item.size.inside_mm, (item.onto or item.size).inside_mm))


def _end_of(pipe: Pipe, outlet: Outlet) -> str:
    """A lateral's end in a ditch or on an existing main is much less work than a main's."""
    if pipe.kind is Kind.LATERAL and outlet.ditch:
        return "outfall"
    return "tie in" if pipe.kind is Kind.LATERAL and outlet.max_diameter_mm is not None else "outlet"


def _at_elbows(network: Network, joints: list[Junction]) -> list[Pipe]:
    """A pipe for each sharp bend in it or at its head."""
    if not network.pipes:
        return []
    reaches = Segments([pipe.vertices[:, :2] for pipe in network.pipes])
    cosine = np.sum(reaches.direction[1:] * reaches.direction[:-1], axis=1)
    sharp = (np.diff(reaches.line) == 0) & (cosine < np.cos(np.radians(LEAST_ELBOW)))
    between = [joint.receiver for joint in joints if joint.in_line and joint.angle_degrees > LEAST_ELBOW]
    return [network.pipes[index] for index in reaches.line[1:][sharp]] + between


def cost_lines(network: Network, prices: PriceList, waste: float = 0.0) -> list[CostLine]:
    """`waste` is the share of pipe that is ordered on top. What the list does not price has its line too."""
    amounts: defaultdict[_Taken, float] = defaultdict(float)
    for taken, amount in _amounts(network, prices, waste):
        amounts[taken] += amount
    lines, order = [], list(ITEMS)
    for taken in sorted(amounts, key=lambda key: (order.index(key.priced_as), key.item, key.inside_mm, key.wall)):
        item, measure = taken.priced_as, ITEMS[taken.priced_as]
        price = float(prices.pipe(taken.inside_mm) if item == "pipe" else prices.of(item, taken.inside_mm))
        unit, material = measure.metric if measure else "each", prices.material(item, taken.inside_mm)
        lines.append(CostLine(taken.item, taken.size, amounts[taken], unit, price, material, measure, taken.wall))
    deep, surcharge = np.sum([(0.0, 0.0), *(_extra_depth(pipe, prices) for pipe in network.pipes)], axis=0).tolist()
    return [*lines, CostLine("extra depth", None, deep, "m", surcharge / deep, 0.0, LENGTH)] if deep else lines


def _amounts(network: Network, prices: PriceList, waste: float) -> Iterator[tuple[_Taken, float]]:
    joints = junctions(network)
    continued = {joint.receiver.id for joint in joints if joint.in_line}
    for pipe in network.pipes:
        ordered = pipe.length * (1 + waste)
        yield _Taken("pipe", pipe.size, pipe.wall), ordered
        if pipe.sock:
            yield _Taken("sock", pipe.size), ordered
        if pipe.kind is Kind.LATERAL and pipe.id not in continued:
            yield _Taken("run"), 1
    for fitting in _fittings(network, joints):
        yield _Taken(fitting.kind, fitting.onto or fitting.size), fitting.count
    sizes = {pipe.id: pipe.size for pipe in network.pipes}
    by_size = {row.item for row in prices.rows if row.inside_mm}
    for structure in network.structures:
        for charge, amount in charges(structure.type, structure.figures, structure.variant):
            if not charge.yearly:
                size = sizes.get(structure.pipe) if charge.item in by_size else None
                yield _Taken(charge.item.replace("_", " "), size), amount
    if network.pipes:
        yield _Taken("mobilisation"), 1


def total_cost(network: Network, prices: PriceList, waste: float = 0.0) -> float:
    """Installed. `running.py` has what follows each year."""
    return sum(line.cost for line in cost_lines(network, prices, waste))


def _extra_depth(pipe: Pipe, prices: PriceList) -> tuple[float, float]:
    """The length that lies deep enough for a surcharge, and that surcharge."""
    distance, ground = pipe.ground.T
    depth = ground - np.interp(distance, pipe.chainage, pipe.vertices[:, 2])
    steps, rate = distance[1:] - distance[:-1], prices.extra_depth((depth[1:] + depth[:-1]) / 2)
    return float(steps @ (rate > 0)), float(steps @ rate)
