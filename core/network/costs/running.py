"""What a network costs each year, once it is in the ground. None of it is part of the installed cost."""

from collections import defaultdict

from ..model import Network
from .prices import ITEMS, PriceList, charges
from .quantities import CostLine


def running_lines(network: Network, prices: PriceList) -> list[CostLine]:
    """A year's upkeep and energy, and a year's share of replacing each part that wears out."""
    bought: defaultdict[str, float] = defaultdict(float)
    worn: defaultdict[str, float] = defaultdict(float)
    if network.pipes:
        bought["upkeep"] = sum(pipe.length for pipe in network.pipes)
    for structure in network.structures:
        for charge, amount in charges(structure.type, structure.figures, structure.variant):
            if charge.yearly:
                bought[charge.item] += amount
            elif charge.life:
                worn[charge.item] += amount / charge.life
    return [
        *(_line(item, item, amount, prices) for item, amount in bought.items()),
        *(_line(f"{item} replacement", item, amount, prices) for item, amount in worn.items()),
    ]


def yearly_cost(network: Network, prices: PriceList) -> float:
    return sum(line.cost for line in running_lines(network, prices))


def _line(title: str, item: str, amount: float, prices: PriceList) -> CostLine:
    measure = ITEMS[item]
    unit = measure.metric if measure else "each"
    return CostLine(title.replace("_", " "), None, amount, unit, float(prices.of(item)), measure=measure)
