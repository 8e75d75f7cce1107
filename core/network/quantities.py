"""What a network takes to build, and what that costs."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from .junctions import junctions
from .model import Kind, Network, Pipe, PipeSize
from .prices import PriceList


@dataclass(frozen=True)
class PipeLength:
    kind: Kind
    size: PipeSize
    length_m: float
    count: int


@dataclass(frozen=True)
class Fitting:
    """`kind` is junction, reducer, coupling, end cap or outlet. The first three lead `onto` another pipe."""

    kind: str
    size: PipeSize
    onto: PipeSize | None
    count: int


@dataclass(frozen=True)
class CostLine:
    """`item` is pipe, junction, outlet or extra depth; `unit` is m or each."""

    item: str
    size: PipeSize | None
    quantity: float
    unit: str
    price: float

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
    counts: Counter[tuple[str, PipeSize, PipeSize | None]] = Counter()
    continued, outlets = set(), {outlet.id for outlet in network.outlets}
    for junction in junctions(network):
        size, onto = junction.pipe.size, junction.receiver.size
        if junction.in_line:
            continued.add(junction.receiver.id)
        counts["junction" if not junction.in_line else "coupling" if size == onto else "reducer", size, onto] += 1
    counts.update(("end cap", pipe.size, None) for pipe in network.pipes if pipe.id not in continued)
    counts.update(("outlet", pipe.size, None) for pipe in network.pipes if pipe.drains_to in outlets)
    found = [Fitting(*key, count) for key, count in counts.items()]
    return sorted(found, key=lambda item: (item.kind, item.size.inside_mm, (item.onto or item.size).inside_mm))


def cost_lines(network: Network, prices: PriceList, waste: float = 0.0) -> list[CostLine]:
    """`waste` is the share of pipe that is ordered on top. Reducers and couplings are priced as junctions."""
    metres: defaultdict[PipeSize, float] = defaultdict(float)
    for row in sorted(pipe_lengths(network), key=lambda row: row.size.inside_mm):
        metres[row.size] += row.length_m * (1 + waste)
    lines = [CostLine("pipe", size, m, "m", float(prices.pipe(size.inside_mm))) for size, m in metres.items()]
    counts: Counter[tuple[str, PipeSize]] = Counter()
    for fitting in fittings(network):
        if fitting.kind != "end cap":
            counts["junction" if fitting.onto else "outlet", fitting.onto or fitting.size] += fitting.count
    for item, size in sorted(counts, key=lambda key: (key[0], key[1].inside_mm)):
        price = prices.junction(size.inside_mm) if item == "junction" else prices.outlet(size.inside_mm)
        lines.append(CostLine(item, size, counts[item, size], "each", float(price)))
    deep, surcharge = np.sum([(0.0, 0.0), *(_extra_depth(pipe, prices) for pipe in network.pipes)], axis=0).tolist()
    return [*lines, CostLine("extra depth", None, deep, "m", surcharge / deep)] if deep else lines


def total_cost(network: Network, prices: PriceList, waste: float = 0.0) -> float:
    return sum(line.cost for line in cost_lines(network, prices, waste))


def _extra_depth(pipe: Pipe, prices: PriceList) -> tuple[float, float]:
    """The length that lies deep enough for a surcharge, and that surcharge."""
    distance, ground = pipe.ground.T
    depth = ground - np.interp(distance, pipe.chainage, pipe.vertices[:, 2])
    steps, rate = distance[1:] - distance[:-1], prices.extra_depth((depth[1:] + depth[:-1]) / 2)
    return float(steps @ (rate > 0)), float(steps @ rate)
