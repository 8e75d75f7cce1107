"""The need for laterals on a coarse grid, split into layers by how close the laterals must be.

All land needs the widest spacing: that is the first layer. Tighter soil also needs the rows of the next layers, and
those must run all the way from the main, through soil that may not need them.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..site.demand import CELL
from .ground import Ground

CELLS_PER_PLOT = 3
LAYERS = 3


class Plots:
    def __init__(self, ground: Ground, density: Floats) -> None:
        self.ground, self.size = ground, CELLS_PER_PLOT * CELL
        middle = slice(CELLS_PER_PLOT // 2, None, CELLS_PER_PLOT)
        x, y = np.meshgrid(ground.x[middle], ground.y[middle])
        self.shape, self.x, self.y = x.shape, x.ravel(), y.ravel()
        self.fine_cell = ground.cell(self.x, self.y)
        row, column = (
            np.minimum(np.arange(len(axis)) // CELLS_PER_PLOT, count - 1)
            for axis, count in zip((ground.y, ground.x), x.shape, strict=True)
        )
        self.of_fine_cell = (row[:, None] * x.shape[1] + column).ravel()
        needed = density.ravel()[self.fine_cell]
        shares = np.linspace(0.12, 0.88, LAYERS)
        self.tops = np.unique(np.quantile(needed[needed > 0], shares, method="nearest")) if needed.any() else np.ones(1)
        self.thickness = np.diff(self.tops, prepend=0.0)
        """By layer, the metres of lateral that it puts in a square metre."""
        self.need = np.clip((needed - (self.tops - self.thickness)[:, None]) / self.thickness[:, None], 0, 1).astype(
            np.float32
        )
        """By layer and plot, how much of the layer is needed."""
        self.need[0] = needed > 0

    def at(self, x: Floats, y: Floats) -> Ints:
        return self.of_fine_cell[self.ground.cell(x, y)]
