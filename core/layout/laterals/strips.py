"""One bank, sampled finely across its rows: what a strip of any width would gain, wherever it lay."""

import numpy as np

from ...arrays import Floats, Mask
from ..land.ground import OUTLET_ZONE
from ..objective import DOWN_STEEP_LAND
from ..plots import Plots
from .sides import Bank

STATION_STEP = 4.0  # Metres.


class Strips:
    """Arrays are by sampled row, `step` apart, and by station from the collector."""

    def __init__(self, plots: Plots, bank: Bank, own: Mask, worth: Floats, served: Mask, taken: Mask) -> None:
        """`own` and `worth` are by plot. `served` and `taken` are the fine cells that other pipes dry and lie in."""
        self.ground, self.bank = (ground := plots.ground), bank
        pattern, spacing = bank.survey.pattern, plots.spacing[own]
        across, along = pattern.locate(plots.x[own[:-1]], plots.y[own[:-1]])
        self.step, margin = float(np.clip(spacing.min() / 6, 1.0, 2.5)), ground.step + spacing.max() / 2
        self.across = np.arange(np.nanmin(across) - margin, np.nanmax(across) + margin, self.step)
        mouths = bank.mouths(self.across)
        furthest = float(np.nanmax(bank.side * (along - np.interp(across, self.across, mouths.crossing))))
        self.reach = float(np.clip(furthest, 0, ground.settings.max_lateral_length)) + margin
        self.distance = np.arange(STATION_STEP / 2, self.reach + STATION_STEP, STATION_STEP)
        along = mouths.crossing[:, None] + bank.side * self.distance
        (x, y), run = (
            pattern.point(self.across[:, None], along),
            STATION_STEP * pattern.stretch(self.across[:, None], along),
        )
        spot, height, unit = ground.fine.index(x, y), ground.height(x, y), ground.unit_at(x, y)
        self.worth = worth[plots.at(x, y)] * (ground.wanted(x, y) & ~served[spot]) * run * self.step / plots.area
        downhill = ground.runs_downhill(x, y, *pattern.heading(along))
        self.price = ground.objective.lateral * run * (1 + DOWN_STEEP_LAND * downhill)

        waived = (self.distance < OUTLET_ZONE) & (bank.collector.parent is None)
        rise, level = ground.grade * np.cumsum(run, axis=1), bank.collector.level_at(mouths.chainage)
        floor = np.where(waived, -np.inf, height - ground.lateral_depth - rise)
        depth = height - np.maximum(np.maximum.accumulate(floor, axis=1), level[:, None]) - rise
        passes = (depth >= ground.cover + ground.lateral_diameter) & ground.for_laterals.holds(x, y) & (run > 0)
        passes &= ~taken[spot] | (self.distance < OUTLET_ZONE + 2 * mouths.knee[:, None])
        passes = (passes | waived) & mouths.usable[:, None] & (self.distance < ground.settings.max_lateral_length)
        self.passes = np.logical_and.accumulate(passes, axis=1)

        self.spacing, self.by_designer = ground.demand.spacing[unit], ground.set_by_designer[unit]
        serves = ground.demand.spacing_at_depth(unit, np.clip(depth - ground.lateral_diameter / 2, 0, 10))
        self._serves = np.where(self.passes & ~waived, np.maximum(serves, 1.0), self.spacing)

    def best(self, width: float) -> tuple[Floats, Floats]:
        """By sampled row, the gain of a strip there, and the lengths of its lateral and of one on its edge.

        The second takes what the first leaves in a tighter soil, or where both must lie shallow.
        """
        alone = self._dried(width, width)
        (gain, length), (more, between) = self._lateral(alone), self._lateral(self._dried(width, width / 2) - alone)
        return gain + more * (gain > 0), np.array([length, between])

    def _dried(self, width: float, gap: float) -> Floats:
        """The worth that rows `gap` apart gain in a strip of this width. A gap too wide by a share loses that share."""
        running = np.cumsum(self.worth * np.clip(2 - gap / self._serves, 0, 1), axis=0)
        whole, part = divmod(width / 2 / self.step - 0.5, 1)

        def within(rows: float) -> Floats:
            below, above = np.clip(
                np.arange(len(running)) + np.array([[-rows - 1], [rows]]), 0, len(running) - 1
            ).astype(np.intp)
            return running[above] - running[below]

        return (1 - part) * within(whole) + part * within(whole + 1)

    def _lateral(self, dried: Floats) -> tuple[Floats, Floats]:
        """By sampled row, the gain of the best lateral, and its length."""
        gain = np.where(self.passes, np.cumsum(dried - self.price, axis=1), -np.inf)
        gain[:, self.distance < self.ground.shortest_lateral - STATION_STEP] = -np.inf
        best = gain.max(axis=1) - self.ground.objective.connection(self.bank.collector.ditch is not None)
        return np.maximum(best, 0), (self.distance[gain.argmax(axis=1)] + STATION_STEP / 2) * (best > 0)
