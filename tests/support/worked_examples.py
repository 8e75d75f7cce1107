"""The sources' worked examples, for the tests and for the validation page."""

from dataclasses import dataclass

import numpy as np
from fielddrain.core.settings.water import BalanceSettings
from fielddrain.core.theory import convergence, interceptor, model_data, model_drawdown, reservoir
from fielddrain.core.theory.falling import FALLING, glover_dumm_series, integrated_hooghoudt
from fielddrain.core.theory.ponded import ponded_factor
from fielddrain.core.theory.roots import bisect
from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY
from fielddrain.core.water.simulation.balance import Exposure
from fielddrain.core.water.simulation.daily import DrainedSoil, Fix, simulate


@dataclass(frozen=True)
class Example:
    """`exact` was worked out apart from this code. `precision` is that of the printed value: 5 % for a nomograph."""

    where: str
    case: str
    printed: float | None
    exact: float | None
    computed: float
    precision: float = 0.05


def _spacing(method, head, rate, k, barrier, radius, **layers):
    return STEADY[method].spacing(Section.of(k, barrier, radius, **layers), head, rate).value


def _day_of_simulation(head, recharge, reaction, porosity):
    """From `head`, between drains whose spacing gives that reaction factor."""
    soil = DrainedSoil(Section.of(1, 7.7, 0.1), 1.8, porosity, "de_zeeuw_hellinga")
    spacing = bisect(lambda trial: soil.column(trial, BalanceSettings()).reaction_days - 1 / reaction, 10, 1000)
    column = soil.column(np.atleast_1d(spacing), BalanceSettings())
    return simulate(column, Exposure(np.array([0, recharge]), 0.0), Fix(1, 1.8 - head))


def van_beers():
    for barrier, printed, exact in ((3, 47.5, 47.51), (1, 32, 31.98), (5, 57, 55.50), (np.inf, 69, 71.48)):
        spacing = _spacing("hooghoudt", 0.6, 0.005, 1, barrier, 0.1, k_above=0.5)
        yield Example("3.2, 3.3", f"Hooghoudt, D {barrier:g}: L", printed, exact, spacing)
    yield Example("7", "Hooghoudt, q 7, h 0.5: L", 35, 34.92, _spacing("hooghoudt", 0.5, 0.007, 1, 3, 0.1, k_above=0.5))
    ditch, pipe = 0.75 / np.pi, 0.3 / np.pi
    yield Example(
        "4.3.1", "Ernst, one layer, no vertical loss: L", 34, 34.40, _spacing("notebook", 0.6, 0.005, 0.5, 3, ditch)
    )
    yield Example(
        "4.3.2",
        "The same, drains on the interface: L",
        47,
        46.53,
        _spacing("notebook", 0.6, 0.005, 1, 3, pipe, k_above=0.5),
    )
    ditch = convergence.ditch_radius(0.5, 0.2)
    yield Example("4.3.3", "Ernst's factor a", 4.3, None, convergence.ernst_factor(10, 5), 0.01)
    spacing = _spacing("ernst", 1.2, 0.01, 0.2, 3.6, ditch, k_lower=2, interface=0.6, ditch_water=0.2)
    yield Example("4.3.3", "Ernst, ditches in the upper layer: L", 43, 44.14, spacing)
    spacing = _spacing("notebook", 1.8, 0.01, 2, 3, ditch, k_above=1e-9)
    yield Example("4.3.3", "In the lower layer, flow below the drains only: L", 88, 88.47, spacing)
    for perimeter, printed, exact in ((1.5, 270, 287.0), (0.3, 215, 227.4), (3, 310, 322.4)):
        spacing = _spacing("deep_barrier", 1.2, 0.002, 0.8, np.inf, perimeter / np.pi)
        yield Example("5", f"Deep barrier, u {perimeter} (the nomograph reads low): L", printed, exact, spacing, 0.07)
    yield Example("5", "Deep barrier, D 9: L", 27, None, _spacing("deep_barrier", 0.8, 0.01, 0.5, 9, pipe))
    yield Example("6", "Notebook method, D 120: L", 286, 283.9, _spacing("notebook", 1.2, 0.002, 0.8, 120, 1.5 / np.pi))
    # A drain as large as the layer has no radial resistance.
    horizontal = FALLING["glover_dumm"].spacing(Section.of(0.25, 5, 5 / np.pi), 1.2, 0.6, 15, 0.05).value
    yield Example("7", "Glover-Dumm, horizontal flow only: L", 70, 69.24, horizontal)
    spacing = FALLING["glover_dumm"].spacing(Section.of(0.25, 5, pipe), 1.2, 0.6, 15, 0.05).value
    yield Example("7", "With d in place of D: L", 56, 55.37, spacing)
    days = FALLING["glover_dumm"].days(Section.of(1, 3, 0.1, k_above=0.5), 35, 0.9, 0.5, 0.07).value
    yield Example("7", "Days to fall from 0.9 to 0.5", 2.9, 2.93, days)
    yield Example("7", "Reservoir coefficient j", 100, None, reservoir.reservoir_coefficient(0.5, 100, 0.05))
    for share, printed in ((0.8, 0.38), (0.5, 0.84)):
        time = bisect(lambda time, share=share: share - glover_dumm_series(time), 0, 3)
        yield Example("7", f"Full series: t/j at ht/h0 {share}", printed, None, time)
    yield Example("7", "First coefficient of the series", 1.16, 1.173, glover_dumm_series(9.0) * np.exp(9))
    yield Example("7", "f for K 1 m/day", 0.10, None, reservoir.porosity_from_k(1.0), 0.001)


def bouwer():
    yield Example("Eq. 4", "Kt/f in feet, with d 4.3 ft", 41, 40.47, 0.8 * integrated_hooghoudt(4.3, 1, 125, 6, 5))
    spacing = FALLING["bouwer"].spacing(Section.of(7.5, 5, 2.5 / 12), 6, 5, 0.8, 0.15, c_factor=0.8).value
    yield Example("Fig. 4", "Spacing in feet for that fall in 0.8 days", 125, None, spacing)


def ilri():
    reaction = reservoir.reaction_from_fall(0.8, 0.3, 10)
    yield Example("Ex. 8.7", "Reaction factor", 0.113, None, reaction, 0.005)
    yield Example("Ex. 8.7", "h/q, days", 218, 218.4, reservoir.head_over_rate(reaction, 0.05))
    yield Example("Ex. 8.7", "d at L 90, D 7.7", 4.63, 4.54, convergence.equivalent_depth(7.7, 90, 0.1))
    day_2 = _day_of_simulation(head=0.69, recharge=0.007, reaction=0.113, porosity=0.05)
    yield Example("Day 2", "De Zeeuw-Hellinga, as `simulate` runs it: h", 0.78, 0.782, day_2.state.head[-1, 0])
    rate = 1000 * day_2.state.head[-1, 0] / day_2.column.resistance[0]
    yield Example("Day 2", "q, mm/day (printed to one digit)", 4, 3.535, rate, 0.125)
    height = interceptor.seepage_height(2.5, 0.04, 0.5, 6)
    yield Example("Ex. 8.8", "Hillside: H", 5, 5, height)
    discharge = interceptor.intercepted_flow(2.5, 0.04, height, 4) * 1000 / 86.4
    yield Example("Ex. 8.8", "Discharge, l/s", 1.16, None, discharge, 0.005)
    for level, printed, exact in (
        (4.2, 23, 22.9),
        (4.4, 54, 53.9),
        (4.6, 99, 99.5),
        (4.8, 181, 181.2),
        (4.9, 265, 265.3),
    ):
        distance = interceptor.distance_uphill(0.04, 5, 4, level)
        yield Example("Ex. 8.8", f"Distance uphill at y {level}", printed, exact, distance)


def skaggs():
    yield Example("Eq. 2", "Kirkham's F at L 8, D 0.86", None, 1.737, convergence.kirkham_factor(0.86, 8, 0.045))
    yield Example("Eq. 2", "F at D/L 0.01, 2r/L 0.04", None, 11.52, convergence.kirkham_factor(1, 100, 2))
    column = DrainedSoil(Section.of(0.1, 0.86, 0.045), 0.97, 0.02, "van_schilfgaarde").column(8, BalanceSettings())
    yield Example("Eq. 1", "B, days, as `calibrate` runs it", None, 2.78, column.reaction_days)


def _model_days(barrier):
    section = Section.of(0.81, barrier, 0.25, fringe=0.75, depth=4)
    return FALLING["grover_kirkham"].days(section, 100, 3.25, 2.25, 0.054).value


def grover():
    for depth, radius, printed, exact in (
        (8, 0.5, 3.56, 3.569),
        (8, 0.25, 4.28, 4.283),
        (6, 0.5, 3.21, 3.207),
        (6, 0.25, 3.93, 3.925),
    ):
        factor = ponded_factor(depth, 20, 200, radius)
        yield Example("Eq. 74-78", f"Ponded factor D at depth {depth}, r {radius}", printed, exact, factor)
    minutes = 7.0**2 * model_data.POROSITY / model_data.K
    for problem, k, porosity, printed in ((1, 0.81, 0.054, 3.27), (2, 8.1, 0.054, 0.327), (3, 0.81, 0.027, 1.63)):
        days = model_drawdown.scaled_days(minutes, 1, k, porosity)
        yield Example(f"Problem {problem}", "Days, from the reading of their graph", printed, None, days, 0.005)
    yield Example(
        "Problem 1", "Days, from table B-1, which the graph smooths", 3.27, 19.5 * 3.075 / 15, _model_days(12), 0.25
    )
    yield Example(
        "Problem 4",
        "Days with half the fringe, at their head",
        2.69,
        None,
        3.27 * model_drawdown.fringe_correction(2.5, 0.75, 0.375),
        0.005,
    )
    yield Example("Problem 5", "Days, from table B-1", 11.27, None, _model_days(0.5))
    size = model_drawdown.size_correction(8, 2, 20, 200, 0.25, 0.5)
    yield Example("Problem 6", "Drain-size correction", 0.817, None, size, 0.005)
    days = 72.25 * size * model_drawdown.fringe_correction(7, 0.75, 1.5) / 15
    yield Example("Problem 6", "Days, from the graph, misprints put right", None, 4.47, days)
    days = model_drawdown.regression_days(Section.of(0.81, 12, 0.25, depth=4), 100, 1, 0.054).value
    yield Example("Eq. 84", "Regression 4, days", 3.77, 3.82, days)
    for depth, printed, exact in ((8, 36.2, 35.98), (6, 32.8, 32.77), (4, 28.4, 28.33)):
        slope = FALLING["glover"].spacing(Section.of(1.23, 12, 0.25), depth, depth - 1, 1, 0.4).value
        yield Example("Fig. 10", f"Glover's slope at depth {depth}", printed, exact, slope)


SOURCES = {
    "Van Beers 1979": van_beers,
    "Bouwer and van Schilfgaarde 1963": bouwer,
    "ILRI 16": ilri,
    "Skaggs and Mohanty 1998": skaggs,
    "Grover and Kirkham 1964": grover,
}
