"""What the search trades off, all in metres of lateral."""

from dataclasses import dataclass

import numpy as np

from ..network.catalogue import Catalogue
from ..network.model import Kind
from ..network.prices import PriceList
from ..units import SECONDS_PER_DAY
from .ground import Ground

TYPICAL_CATCHMENT, TYPICAL_GRADE, TYPICAL_MAIN_DEPTH = 5e4, 0.003, 1.7  # The search prices every main like this one.
SMALL_FIELD = 4000.0  # Metres of lateral.
RESTART = 30.0  # Each lateral also costs the time to lift, move and reset the plough.


@dataclass(frozen=True)
class Costs:
    """The first four come from the price list. The rest say what a tidy and complete plan is worth."""

    lateral_price: float  # Of one metre, in money.
    main: float  # For each metre.
    junction: float
    outlet: float
    tidiness: float  # From 0 to 1: a very small field cannot afford much.
    worth: float = 11.0  # Land is worth a main of its own up to this many times the laterals that it needs,
    row_worth: float = 8.0  # and one more row up to this many.
    downhill: float = 8.0  # Added to each metre of lateral that runs down steep land.

    # While the search puts a low worth on land, it puts a low one on tidiness too.
    def bend(self, worth: float) -> float:
        return 40.0 * min(worth, self.worth)

    def set_up(self, worth: float) -> float:
        """For one more main."""
        return 75.0 * min(worth, self.worth) * self.tidiness

    def bearing(self, worth: float) -> float:
        """For one more direction of rows."""
        return 90.0 * min(worth, self.worth) * self.tidiness

    @property
    def block(self) -> float:
        """For the laterals on one side of a main."""
        return 60.0 * self.tidiness

    @staticmethod
    def of(ground: Ground, catalogue: Catalogue, prices: PriceList) -> "Costs":
        flow = TYPICAL_CATCHMENT * ground.settings.q / SECONDS_PER_DAY
        size = catalogue.size_for(flow, TYPICAL_GRADE, catalogue.smallest(Kind.MAIN, ground.settings))
        main = 1000 * catalogue.diameters[size]
        lateral = max(float(prices.pipe(1000 * ground.lateral_diameter)), 1e-6)
        per_metre = float(prices.pipe(main) + prices.extra_depth(TYPICAL_MAIN_DEPTH))
        tidiness = min(ground.ideal_length() / SMALL_FIELD, 1.0)
        return Costs(
            lateral,
            float(np.clip(per_metre / lateral, 1, 10)),
            min(float(prices.junction(main)) / lateral, 100) + RESTART * tidiness,
            float(prices.outlet(main)) / lateral * tidiness,
            tidiness,
        )
