"""The daily water table and drain flow of a soil at several spacings. Metres and days."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask
from ..progress import SILENT, Progress
from ..settings.water import VAN_SCHILFGAARDE, BalanceSettings
from ..theory.convergence import kirkham_factor
from ..theory.reservoir import MEAN_OVER_MIDWAY, reservoir_coefficient
from ..theory.section import Section
from .balance import ON_ARRAYS, Column, Losses, Numbers, State, step
from .drains import steady_rate
from .series import Weather

_STRETCH = 365
_SAME = 1e-10  # Metres.


@dataclass(frozen=True)
class DrainedSoil:
    section: Section
    drain_depth: float
    porosity: float
    model: str
    c_factor: float = 1.0

    @property
    def by_kirkham(self) -> bool:
        """Kirkham's equation is for one layer below the drains, and fails for drains that lie on the barrier."""
        fits = (self.section.barrier > self.section.radius) & ~self.section.above_interface
        return self.model == VAN_SCHILFGAARDE and bool(fits.all())

    def column(self, spacing: Numbers, settings: BalanceSettings) -> Column:
        """The reservoir of van Schilfgaarde, B = f C L F / K, or that of De Zeeuw and Hellinga, f L^2 / (pi^2 KD).

        KD is that of the steady equation with the water table halfway between the drains and the surface.
        """
        section = self.section
        if self.by_kirkham:
            storage = self.c_factor * self.porosity
            resistance = spacing * kirkham_factor(section.barrier, spacing, section.radius) / section.k_below
        else:
            head, storage = np.asarray(self.drain_depth / 2), MEAN_OVER_MIDWAY * self.porosity
            transmissivity = steady_rate(section, spacing, head) * spacing**2 / (8 * head)
            resistance = reservoir_coefficient(transmissivity, spacing, self.porosity) / storage
        return Column(
            resistance,
            storage,
            self.porosity,
            self.drain_depth,
            self.drain_depth + section.barrier,
            settings.root_zone_store / 1000,
            settings.extinction_depth,
            settings.surface_storage / 1000,
            settings.deep_seepage / 1000,
        )


@dataclass(frozen=True, eq=False)
class Run:
    """Arrays by day and spacing: the state at the end of each day, and what was lost during it."""

    column: Column
    state: State
    losses: Losses

    @property
    def depth(self) -> Floats:
        return self.column.drain_depth - self.state.head


def simulate(column: Column, weather: Weather, progress: Progress = SILENT) -> Run:
    """Start with the water table at the drains and the root zone at field capacity. `resistance` is an array.

    All years run side by side, and each runs again from the end of the one before until those ends stop changing.
    Soil forgets its past within months, so this gives the same result as running them in turn, in a few passes.
    """
    days, cases = len(weather.rain), len(column.resistance)
    length = min(days, _STRETCH)
    years = -(-days // length)
    rain, demand = (np.resize(values, (years, length, 1)) for values in (weather.rain, weather.demand))
    results = np.empty((len(State._fields) + len(Losses._fields), years, length, cases))
    starts = np.zeros((len(State._fields), years, cases))
    stale: Mask = np.ones(years, dtype=bool)
    while stale.any():
        progress(float(np.argmax(stale)) / years)
        state, own_rain, own_demand = State(*starts[:, stale]), rain[stale], demand[stale]
        passed = np.empty((length, len(results), np.count_nonzero(stale), cases))
        for day in range(length):
            state, losses = step(column, state, own_rain[:, day], own_demand[:, day], 1.0, ON_ARRAYS)
            passed[day] = (*state, *losses)
        results[:, stale] = passed.transpose(1, 2, 0, 3)
        ends = results[: len(starts), :-1, -1]
        stale = np.r_[False, (np.abs(ends - starts[:, 1:]) > _SAME).any(axis=(0, 2))]
        starts[:, stale] = ends[:, stale[1:]]
    daily = results.reshape(len(results), -1, cases)[:, :days]
    return Run(column, State(*daily[: len(starts)]), Losses(*daily[len(starts) :]))
