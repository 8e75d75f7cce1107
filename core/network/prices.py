"""What pipe, fittings and depth cost."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

ITEMS = ("pipe", "junction", "outlet", "extra_depth")


@dataclass(frozen=True)
class Price:
    """Pipe is priced by the metre, laid; extra depth by the metre of pipe and metre of invert depth below `below_m`."""

    item: str
    price: float
    inside_mm: float | None = None
    below_m: float | None = None


@dataclass(frozen=True)
class PriceList:
    """Prices between listed diameters are interpolated. An item that is not listed is free."""

    rows: tuple[Price, ...]
    currency: str = ""
    example: bool = False  # The shipped prices: fit to compare plans, not to quote.

    def pipe(self, inside_mm: ArrayLike) -> Floats:
        """By the metre. Beyond the largest listed size, the price grows with the diameter."""
        largest = max((row.inside_mm or np.inf for row in self.rows if row.item == "pipe"), default=np.inf)
        return self._by_size("pipe", inside_mm) * np.maximum(np.asarray(inside_mm) / largest, 1.0)

    def junction(self, inside_mm: ArrayLike) -> Floats:
        """Each, by the size of the receiving pipe."""
        return self._by_size("junction", inside_mm)

    def outlet(self, inside_mm: ArrayLike) -> Floats:
        return self._by_size("outlet", inside_mm)

    def extra_depth(self, depth: ArrayLike) -> Floats:
        """The surcharge on a metre of pipe whose invert lies `depth` below the ground. Several rows add up."""
        total = np.zeros(np.shape(depth))
        for row in self.rows:
            if row.item == "extra_depth":
                total += row.price * np.fmax(np.asarray(depth) - (row.below_m or 0.0), 0.0)
        return total

    def _by_size(self, item: str, inside_mm: ArrayLike) -> Floats:
        listed = sorted((row.inside_mm or 0.0, row.price) for row in self.rows if row.item == item) or [(0.0, 0.0)]
        sizes, prices = zip(*listed, strict=True)
        return np.interp(np.asarray(inside_mm, dtype=float), sizes, prices)
