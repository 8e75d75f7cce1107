"""The water balance midway between two drains, one step at a time. Metres and days.

The drains empty a linear reservoir, which is both van Schilfgaarde's model and that of De Zeeuw and Hellinga. Around
it lies what Skaggs and Mohanty (1998) say a field needs: a root zone, a water table below the drains, and ponding.

The step has no branches, so the same code runs one soil on floats and many soils side by side on arrays.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Numbers = Any  # A float, or an array with one value for each case.

READILY_AVAILABLE = 0.5  # The share of the root-zone store that a crop takes without stress.
_TINY = 1e-150


class Arithmetic(NamedTuple):
    least: Callable[..., Numbers]
    most: Callable[..., Numbers]
    exp: Callable[..., Numbers]
    log: Callable[..., Numbers]


ON_FLOATS = Arithmetic(min, max, math.exp, math.log)
ON_ARRAYS = Arithmetic(np.minimum, np.maximum, np.exp, np.log)


class Column(NamedTuple):
    """The soil midway between two drains."""

    resistance: Numbers  # Days: the head above the drains over the flow that it drives.
    storage: Numbers  # Water per metre of head: the porosity times the shape factor of the water table.
    porosity: Numbers  # Below the drains the water table is flat, so the whole porosity counts.
    drain_depth: Numbers
    barrier_depth: Numbers
    root_zone_store: Numbers
    extinction_depth: Numbers
    surface_storage: Numbers
    deep_seepage: Numbers

    @property
    def reaction_days(self) -> Numbers:
        """The time in which the head falls to 1/e: B of van Schilfgaarde, 1/alpha of De Zeeuw and Hellinga."""
        return self.resistance * self.storage


class State(NamedTuple):
    head: Numbers  # Above the drains; negative below them.
    deficit: Numbers  # What the root zone lacks of field capacity.
    pond: Numbers


class Losses(NamedTuple):
    """The water that left during a step."""

    drained: Numbers
    runoff: Numbers
    evaporated: Numbers
    seeped: Numbers


def stored_water(column: Column, state: State) -> Numbers:
    """Water held, counted from a water table at drain level under a root zone at field capacity."""
    return state.head * np.where(state.head > 0, column.storage, column.porosity) - state.deficit + state.pond


def step(
    column: Column, state: State, rain: Numbers, demand: Numbers, days: float, using: Arithmetic
) -> tuple[State, Losses]:
    """Pass `days`, with `rain` and the `demand` for evapotranspiration (both m) spread evenly over them."""
    least, most = using.least, using.most
    head, deficit, pond = state

    on_surface = rain + pond
    from_surface = least(on_surface, demand)
    unmet = demand - from_surface
    available = column.root_zone_store - deficit
    ease = least(available / (column.root_zone_store * (1 - READILY_AVAILABLE) + _TINY), 1.0)
    from_roots = least(unmet * ease, available)
    refill = least(on_surface - from_surface, deficit + from_roots)
    percolation = on_surface - from_surface - refill

    depth = column.drain_depth - head
    capillary_rise = (unmet - from_roots) * most(1 - depth / column.extinction_depth, 0.0)
    seeped = column.deep_seepage * days
    head, drained, surplus = _drain(column, head, (percolation - capillary_rise - seeped) / days, days, using)
    overdrawn = most(column.drain_depth - head - column.barrier_depth, 0.0)
    supplied = most(1 - overdrawn * column.porosity / (capillary_rise + seeped + _TINY), 0.0)
    head, capillary_rise, seeped = head + overdrawn, capillary_rise * supplied, seeped * supplied

    pond = least(surplus, column.surface_storage)
    return (
        State(head, deficit + from_roots - refill, pond),
        Losses(drained, surplus - pond, from_surface + from_roots + capillary_rise, seeped),
    )


def _drain(
    column: Column, head: Numbers, recharge: Numbers, days: float, using: Arithmetic
) -> tuple[Numbers, Numbers, Numbers]:
    """The new head, the drain flow and the water that found no room, under a constant recharge (m/day).

    Exact, in three spells of which any may be empty: the water table rises to the drains; it relaxes towards its
    steady height; it has met the surface or the drain level, where the drain flow changes no more.
    """
    least, most, exp, log = using
    above = most(head, 0.0)
    held = above * column.storage + (head - above) * column.porosity
    flowing = most(days - (above - head) * column.porosity / most(recharge, _TINY), 0.0)

    steady = recharge * column.resistance
    limit = least(most(steady, 0.0), column.drain_depth)
    reaction = column.reaction_days
    relaxing = least(reaction * log(most(abs(above - steady) / (abs(limit - steady) + _TINY), 1.0)), flowing)
    rise = (steady - above) * (1 - exp(-relaxing / reaction))
    drained = most(recharge * relaxing - rise * column.storage + (flowing - relaxing) * limit / column.resistance, 0.0)

    held = held + recharge * days - drained
    surplus = most(held - column.storage * column.drain_depth, 0.0)
    head = least(most(held, 0.0) / column.storage, column.drain_depth) + least(held, 0.0) / column.porosity
    return head, drained, surplus
