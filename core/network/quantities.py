"""What a network takes to build, and what that costs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..units import Quantity
from .junctions import Junction, junctions
from .model import Kind, Network, Pipe, PipeSize
from .prices import ITEMS, PriceList, charges


@dataclass(frozen=True)
class PipeLength:
    kind: Kind
    size: PipeSize
    length_m: float
    count: int


@dataclass(frozen=True)
class Fitting:
    """`kind` is junction, reducer, coupling, end cap, outlet or outfall. The first three lead `onto` another pipe."""

    kind: str
    size: PipeSize
    onto: PipeSize | None
    count: int


@dataclass(frozen=True)
class CostLine:
    """`item` is the price list's, with spaces for underscores. `unit` is each, or the metric one of `measure`."""

    item: str
    size: PipeSize | None
    quantity: float
    unit: str
    price: float

    @property
    def measure(self) -> Quantity | None:
        return ITEMS[self.item.replace(" ", "_")]

    @property
    def cost(self) -> float:
        return self.quantity * self.price


def pipe_lengths(network: Network) -> list[PipeLength]:
    """By kind, and then by size."""
    lengths = defaultdict(list)
    for pipe in sorted(network.pipes, key=lambda pipe: (list(Kind).index(pipe.kind), pipe.size.inside_mm)):
        lengths[pipe.kind, pipe.size].append(pipe.length)
    return [PipeLength(kind, size, sum(each), len(each)) for (kind, size), each in lengths.items()]


def fittings(network: Network) -> list[Fitting]:
    return _fittings(network, junctions(network))


def _fittings(network: Network, joints: list[Junction]) -> list[Fitting]:
    counts: Counter[tuple[str, PipeSize, PipeSize | None]] = Counter()
    continued, outlets = set(), {outlet.id: outlet for outlet in network.outlets}
    for junction in joints:
        size, onto = junction.pipe.size, junction.receiver.size
        if junction.in_line:
            continued.add(junction.receiver.id)
        counts["junction" if not junction.in_line else "coupling" if size == onto else "reducer", size, onto] += 1
    counts.update(("end cap", pipe.size, None) for pipe in network.pipes if pipe.id not in continued)
    for pipe in network.pipes:
        if outlet := outlets.get(pipe.drains_to):
            counts["outfall" if outlet.ditch and pipe.kind is Kind.LATERAL else "outlet", pipe.size, None] += 1
    found = [Fitting(*key, count) for key, count in counts.items()]
    return sorted(found, key=lambda item: (item.kind, item.size.inside_mm, (item.onto or item.size).inside_mm))


def cost_lines(network: Network, prices: PriceList, waste: float = 0.0) -> list[CostLine]:
    """`waste` is the share of pipe that is ordered on top. Reducers and couplings are priced as junctions."""
    amounts: defaultdict[tuple[str, PipeSize | None], float] = defaultdict(float)
    for item, size, amount in _amounts(network, prices, waste):
        amounts[item, size] += amount
    lines = []
    for item, size in sorted(amounts, key=lambda key: (list(ITEMS).index(key[0]), key[1].inside_mm if key[1] else 0)):
        inside_mm, measure = size.inside_mm if size else 0.0, ITEMS[item]
        price = float(prices.pipe(inside_mm) if item == "pipe" else prices.of(item, inside_mm))
        unit = measure.metric if measure else "each"
        lines.append(CostLine(item.replace("_", " "), size, amounts[item, size], unit, price))
    deep, surcharge = np.sum([(0.0, 0.0), *(_extra_depth(pipe, prices) for pipe in network.pipes)], axis=0).tolist()
    return [*lines, CostLine("extra depth", None, deep, "m", surcharge / deep)] if deep else lines


def _amounts(network: Network, prices: PriceList, waste: float) -> Iterator[tuple[str, PipeSize | None, float]]:
    """Each item of the price list that the network takes, the size that prices it, and how much."""
    joints = junctions(network)
    continued = {joint.receiver.id for joint in joints if joint.in_line}
    for pipe in network.pipes:
        yield "pipe", pipe.size, pipe.length * (1 + waste)
        if pipe.sock:
            yield "sock", pipe.size, pipe.length * (1 + waste)
        if pipe.kind is Kind.LATERAL and pipe.id not in continued:
            yield "run", None, 1
    for fitting in _fittings(network, joints):
        yield (
            "junction" if fitting.onto else fitting.kind.replace(" ", "_"),
            fitting.onto or fitting.size,
            fitting.count,
        )
    sizes = {pipe.id: pipe.size for pipe in network.pipes}
    by_size = {row.item for row in prices.rows if row.inside_mm}
    for structure in network.structures:
        for charge, amount in charges(structure.type, structure.figures, structure.variant):
            yield charge.item, sizes.get(structure.pipe) if charge.item in by_size else None, amount


def total_cost(network: Network, prices: PriceList, waste: float = 0.0) -> float:
    return sum(line.cost for line in cost_lines(network, prices, waste))


def _extra_depth(pipe: Pipe, prices: PriceList) -> tuple[float, float]:
    """The length that lies deep enough for a surcharge, and that surcharge."""
    distance, ground = pipe.ground.T
    depth = ground - np.interp(distance, pipe.chainage, pipe.vertices[:, 2])
    steps, rate = distance[1:] - distance[:-1], prices.extra_depth((depth[1:] + depth[:-1]) / 2)
    return float(steps @ (rate > 0)), float(steps @ rate)
