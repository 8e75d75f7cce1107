"""Steady flow to parallel drains. Each method gives the rate (m/day) for a spacing and a head midway (m)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask
from . import Values
from .convergence import NEGLIGIBLE_K_RATIO, closest_spacing, ernst_factor, kirkham_factor, radial_resistance
from .ranges import Remark, Solution, flow_below_only, no_convergence, one_conductivity, shared_limits
from .roots import solve_power_law
from .section import Section

TYPICAL_SPACING = 20.0


@dataclass(frozen=True)
class SteadyMethod:
    """An equation for the rate, solved for whichever of rate, head and spacing is unknown."""

    equation: Callable[[Section, Floats, Floats], Floats]
    limits: Callable[[Section, Floats, Floats, Floats], list[Remark]]

    def rate(self, section: Section, spacing: Values, head: Values) -> Solution:
        spacing = np.asarray(spacing, dtype=float)
        head = np.asarray(head, dtype=float)
        with np.errstate(all="ignore"):
            rate = np.where((head >= 0) & (spacing > 0), self.equation(section, spacing, head), np.nan)
            return Solution.of(rate, self.limits(section, spacing, head, rate))

    def head(self, section: Section, spacing: Values, rate: Values) -> Solution:
        spacing = np.asarray(spacing, dtype=float)
        rate = np.asarray(rate, dtype=float)
        head = solve_power_law(lambda trial: self.equation(section, spacing, trial), rate, 0.5, 1.2)
        head = np.where(rate == 0, 0.0, head)
        with np.errstate(all="ignore"):
            return Solution.of(head, self.limits(section, spacing, head, rate))

    def spacing(self, section: Section, head: Values, rate: Values) -> Solution:
        head = np.asarray(head, dtype=float)
        rate = np.asarray(rate, dtype=float)
        spacing = solve_power_law(lambda trial: self.equation(section, trial, head), rate, TYPICAL_SPACING, -1.7)
        with np.errstate(all="ignore"):
            return Solution.of(spacing, self.limits(section, spacing, head, rate))


def hooghoudt_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """q = (8 K d h + 4 K_above h^2) / L^2, for one layer below the drains (van Beers 1979, 3.1)."""
    return (2 * section.transmissivity(spacing) + section.k_over(head) * head) * (4 * head) / (spacing * spacing)


def donnan_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """Hooghoudt's equation with D for d: horizontal flow only, over a shallow barrier (van Beers 1979, 3.1)."""
    return (8 * section.k_below * section.flow_depth + 4 * section.k_over(head) * head) * head / spacing**2


def kirkham_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """h = q L F / K, for uniform soil, without flow above the drains (Bouwer and van Schilfgaarde 1963, eq. 8)."""
    return section.k_below * head / (spacing * kirkham_factor(section.flow_depth, spacing, section.radius))


def deep_barrier_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """h = q L ln(L / u) / (pi K), for uniform soil with D above L / 4 and h below L / 5 (van Beers 1979, 5)."""
    reach = np.maximum(spacing, closest_spacing(section.radius))
    return head / (spacing * radial_resistance(section.k_below, reach, section.radius))


def ernst_head(rate: Values, spacing: Values, transmissivity: Values, radial: Values) -> Floats:
    """h = q (L^2 / 8KD + L radial), less the vertical loss: `radial` in days/m, KD in m2/day (van Beers 1979, 4.1)."""
    return np.asarray(rate * (spacing**2 / (8 * transmissivity) + spacing * radial))


def ernst_layers(section: Section, barrier: Floats) -> tuple[Floats, Floats]:
    """KD below the drains (m2/day) and the radial resistance (days/m), for one layer or two down to `barrier`."""
    layered = section.above_interface
    upper = np.where(layered, np.minimum(section.interface, barrier), barrier)
    k_ratio = np.where(layered, section.k_lower / section.k, 1.0)
    lower = np.where(k_ratio < NEGLIGIBLE_K_RATIO, 0.0, barrier - upper)
    factor = ernst_factor(k_ratio, lower / np.maximum(upper, 1e-12))
    radial = radial_resistance(section.k_below, upper, section.radius, factor)
    # Just above a better layer ln(a D / u) falls to zero, yet the drain can do no better than one inside that layer.
    least = radial_resistance(section.k_below * k_ratio, barrier, section.radius)
    return section.k_below * (upper + k_ratio * lower), np.where(k_ratio >= 1, np.maximum(radial, least), radial)


def vertical_resistance(section: Section, head: Floats) -> Floats:
    """Dv / K, days: from the water table down to the drain's level, or to a ditch's bottom (van Beers 1979, 4.1)."""
    top = head * section.share_in_top_layer(head)
    return np.asarray(top / section.k_above + (head - top + section.ditch_water) / section.k_below, dtype=float)


def topsoil_resistance(section: Section, head: Floats) -> Floats:
    """Days: what a top layer that is tighter than the soil below the drains adds to the vertical resistance."""
    return head * section.share_in_top_layer(head) * np.maximum(1 / section.k_above - 1 / section.k_below, 0)


def under_tight_topsoil(section: Section, head: Floats, rate: Floats) -> Mask:
    """Over a tenth of the head is lost on the way down through a tighter top layer (van Beers 1979, 4.1)."""
    return (section.k_above < section.k_below) & (head > 0) & (rate * vertical_resistance(section, head) > head / 10)


def ernst_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """Vertical, horizontal and radial resistance in series, for three profiles, D below L / 4 (van Beers 1979, 4)."""
    return head / (_flow_resistance(section, spacing, head) + vertical_resistance(section, head))


def notebook_rate(section: Section, spacing: Floats, head: Floats) -> Floats:
    """Ernst's equation without the vertical loss, which is what graph IV solves; D below L (van Beers 1979, 6)."""
    return head / _flow_resistance(section, spacing, head)


def _flow_resistance(section: Section, spacing: Floats, head: Floats) -> Floats:
    # Soil deeper than one spacing takes no part in the flow, and would make the radial term grow without end.
    below, radial = ernst_layers(section, np.minimum(section.barrier, spacing))
    return ernst_head(1.0, spacing, below + section.k_over(head) * (head / 2 + section.fringe), radial)


def _vertical_loss(section: Section, head: Floats, rate: Floats) -> Remark:
    return (
        rate * vertical_resistance(section, head) > 0.2 * head,
        "Over a fifth of the head is lost in vertical flow, which this method ignores: use ernst.",
    )


def _hooghoudt_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    return [*shared_limits(section, spacing), _vertical_loss(section, head, rate)]


def _donnan_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    return [*_hooghoudt_limits(section, spacing, head, rate), no_convergence(section, spacing, "hooghoudt")]


def _kirkham_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    return [*_hooghoudt_limits(section, spacing, head, rate), flow_below_only(section, spacing, head, "hooghoudt")]


def _deep_barrier_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    return [
        *_hooghoudt_limits(section, spacing, head, rate),
        one_conductivity(section, head, "hooghoudt"),
        (section.barrier < spacing / 4, "The barrier is less than a quarter of the spacing down: use hooghoudt."),
        (head > spacing / 5, "The head is over a fifth of the spacing: use hooghoudt."),
    ]


def _layer_limits(section: Section) -> list[Remark]:
    """Where the factor a is extended beyond its table, and finite elements show it to be too small."""
    k_ratio = np.where(section.above_interface, section.k_lower / section.k, 1.0)
    thickness_ratio = section.barrier / section.interface - 1
    optimistic = "so Ernst is optimistic: hooghoudt with the barrier at the interface gives the lower limit."
    return [
        (
            (k_ratio >= NEGLIGIBLE_K_RATIO) & (k_ratio < 0.9) & (thickness_ratio > 5),
            f"The second layer is tighter and much thicker than the first, {optimistic}",
        ),
        ((k_ratio > 10) & (thickness_ratio < 1), f"The second layer is thin and very permeable, {optimistic}"),
    ]


def _ernst_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    deep = section.barrier > spacing / 4
    layered = section.above_interface
    vertical = _vertical_loss(section, head, rate)[0]
    return [
        *shared_limits(section, spacing, two_layers=True),
        (
            deep & ~layered & ~vertical,
            "The barrier is over a quarter of the spacing down: use hooghoudt or deep_barrier.",
        ),
        (
            deep & ~layered & vertical,
            "The barrier is over a quarter of the spacing down, where Ernst errs on the narrow side: "
            "hooghoudt, which lacks the vertical loss, gives the upper limit.",
        ),
        (
            deep & layered,
            "The barrier is over a quarter of the spacing down, beyond Ernst's range: "
            "compare with hooghoudt for each layer's K.",
        ),
        (
            ~layered & (section.k_over(head) > 10 * section.k_below),
            "K above the drains is over ten times that below, where Ernst's radial term fails: use hooghoudt.",
        ),
        *_layer_limits(section),
        (rate >= section.k_above, "The soil above the drains cannot pass this rate even straight down."),
    ]


def _notebook_limits(section: Section, spacing: Floats, head: Floats, rate: Floats) -> list[Remark]:
    return [
        *shared_limits(section, spacing, two_layers=True),
        *_layer_limits(section),
        _vertical_loss(section, head, rate),
        (section.barrier > spacing, "The barrier is more than one spacing down: use hooghoudt or deep_barrier."),
    ]


STEADY = {
    "hooghoudt": SteadyMethod(hooghoudt_rate, _hooghoudt_limits),
    "donnan": SteadyMethod(donnan_rate, _donnan_limits),
    "ernst": SteadyMethod(ernst_rate, _ernst_limits),
    "kirkham": SteadyMethod(kirkham_rate, _kirkham_limits),
    "deep_barrier": SteadyMethod(deep_barrier_rate, _deep_barrier_limits),
    "notebook": SteadyMethod(notebook_rate, _notebook_limits),
}
