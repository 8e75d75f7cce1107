"""The one score of a plan, in money: what it costs to install, plus the worth of the land that it leaves wet.

Every step of the search takes its prices from here. A few charges for untidiness are added while searching. They are
a contractor's time, so they are stated in metres of lateral, and they are never part of a reported cost.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..network.catalogue import Catalogue
from ..network.costs.prices import PriceList
from ..network.model import Kind
from ..network.structures.pumps import SUMP_DRAWDOWN
from ..settings import Settings
from ..units import HECTARE, SECONDS_PER_DAY

BEND = 25.0  # Stopping to turn the machine on a main.
ANOTHER_MAIN = 40.0  # Moving the machine, and setting out the line.
ANOTHER_GAP = 60.0  # Setting out again within a block, and the risk of getting it wrong.
ANOTHER_BEARING = 150.0  # New guidance lines, and a plan that is harder to find again.
OFF_THE_EDGE = 0.03  # For each metre of a row that runs with no edge of the field, and so across the tramlines.
DOWN_STEEP_LAND = 2.5  # For each metre of a lateral that breaks the rule for steep land.
BELOW_DRAIN_DEPTH = 1.0  # For each metre of a lateral, and each metre that it lies deeper than the designer asked.
ABOVE_DRAIN_DEPTH = 5.0  # Likewise where it lies shallower: the closer rows that it then takes.
IN_PLACE_OF_A_ROW = 0.7  # Saved by each metre of main that lies with the rows, and so does the work of one.
STRAIGHT_GRADES = 0.1  # Metres. Straight grades under uneven ground lie this much deeper than the drain depth.


@dataclass(frozen=True, eq=False)
class Objective:
    """Flows are in l/s, and `excess` is metres below the drain depth."""

    prices: PriceList
    catalogue: Catalogue
    settings: Settings

    def total(self, cost: float, wet_ha: float) -> float:
        return cost + self.prices.wet_land * wet_ha

    @cached_property
    def wet(self) -> float:
        """A square metre that is wet to the surface."""
        return self.prices.wet_land / HECTARE

    @cached_property
    def lateral_size(self) -> int:
        return self.catalogue.smallest(Kind.LATERAL, self.settings)

    @cached_property
    def main_size(self) -> int:
        return self.catalogue.smallest(Kind.MAIN, self.settings)

    @cached_property
    def _inside_mm(self) -> Floats:
        return 1000 * self.catalogue.diameters

    @cached_property
    def pipe(self) -> Floats:
        """A metre of each size. Free pipe would be laid without end."""
        return np.maximum(self.prices.pipe(self._inside_mm), 1e-3 * self.wet + 1e-9)

    @cached_property
    def lateral(self) -> float:
        """A metre of it."""
        return float(self.pipe[self.lateral_size])

    @cached_property
    def junction(self) -> Floats:
        """Onto each size."""
        return self.prices.junction(self._inside_mm)

    @cached_property
    def outlet(self) -> Floats:
        """Of each size."""
        return self.prices.outlet(self._inside_mm) + self.prices.of("outlet_pipe", self._inside_mm)

    def connection(self, to_ditch: bool = False) -> float:
        """All that one more lateral costs besides its length."""
        return self._connections[to_ditch]

    @cached_property
    def _connections(self) -> tuple[float, float]:
        run = self.prices.run + float(self.prices.of("end_cap"))
        outfall = self.prices.outfall + float(self.prices.of("outlet_pipe"))
        return run + float(self.junction[self.main_size]), run + outfall

    @cached_property
    def _surcharges(self) -> list[tuple[float, float]]:
        """The excess at which each starts, and its price."""
        usual = self.settings.drain_depth + float(self.catalogue.diameters[self.lateral_size]) / 2 + STRAIGHT_GRADES
        return [((row.below_m or 0.0) - usual, row.price) for row in self.prices.rows if row.item == "extra_depth"]

    def surcharge(self, excess: Floats) -> Floats:
        """On a metre of any pipe."""
        total = np.zeros_like(excess)
        for free, price in self._surcharges:
            total += price * np.maximum(excess - free, 0)
        return total

    def deep_lateral(self, excess: Floats) -> Floats:
        """On a metre of lateral."""
        return self.surcharge(excess) + BELOW_DRAIN_DEPTH * self.lateral * excess

    def main(self, excess: Floats) -> Floats:
        """A metre of the smallest main. `haulage` pays for a larger one."""
        return float(self.pipe[self.main_size]) + self.surcharge(excess)

    @cached_property
    def _capacities(self) -> Floats:
        """Of each size on the least grade, after -1 for none."""
        sizes = np.arange(len(self.pipe))
        carried = self.catalogue.capacity(sizes, self.settings.min_grade / 100)
        return np.r_[-1.0, np.where(sizes >= self.main_size, carried, -1.0)]

    def capacity(self, room: Floats) -> Floats:
        """Of the largest main that fits into `room` metres, on the least grade; negative where none does."""
        return self._capacities.take(self.catalogue.diameters.searchsorted(room, "right"))

    def _carrying(self, flow: ArrayLike, prices: Floats) -> Floats:
        """For the main that carries a flow on the least grade. Grading trades depth for size, which evens the steps."""
        carried = self._capacities[1 + self.main_size :]
        return np.interp(
            np.asarray(flow, dtype=float),
            np.r_[carried[0], np.sqrt(carried[1:] * carried[:-1])],
            prices[self.main_size :],
        )

    def main_carrying(self, flow: ArrayLike) -> Floats:
        """A metre of it."""
        return self._carrying(flow, self.pipe)

    def junction_carrying(self, flow: ArrayLike) -> Floats:
        return self._carrying(flow, self.junction)

    def outlet_carrying(self, flow: ArrayLike) -> Floats:
        return self._carrying(flow, self.outlet)

    @cached_property
    def overload(self) -> float:
        """For each l/s that a main cannot carry: twice the worth of the land that gives it."""
        return 2 * self.wet * SECONDS_PER_DAY / self.settings.q

    @cached_property
    def _lift_station(self) -> tuple[float, float]:
        least, usual = (self.prices.lift_station(flow, 1.0, self.settings) for flow in (0.0, 1.0))
        return least, usual - least

    def lift_station(self, flow: ArrayLike, rise: ArrayLike) -> Floats:
        """`rise` is from the invert that comes in to the one that goes out. Power and running cost grow with both."""
        least, more = self._lift_station
        return least + more * np.multiply(flow, np.maximum(rise, 0.0) + SUMP_DRAWDOWN)
