"""Steady flow to drains that run across a slope, over a barrier parallel to the ground."""

import numpy as np

from ..arrays import Floats
from . import Values
from .ranges import Solution
from .roots import bisect, solve_power_law
from .section import Section
from .steady import STEADY


def sloping_spacing(section: Section, head: Values, rate: Values, slope: Values) -> Solution:
    """The spacing (m) at which the water table's crest is `head` above the drains at `rate` (m/day).

    It solves K y (s - dy/dx) = Q0 + q x with y = d at both drains, the problem of Schmidt and Luthin (ILRI 16, 8.5.1).
    `slope` is a fraction; at zero this is Hooghoudt's equation, whose range it shares.
    """
    flat = STEADY["hooghoudt"].spacing(section, head, rate)
    spacing = solve_power_law(lambda trial: trial / _span(section, trial, head, rate, slope), 1.0, flat.value, 0.9)
    return Solution.of(spacing, flat.remarks)


def sloping_head(section: Section, spacing: Values, rate: Values, slope: Values) -> Solution:
    """The height of the crest above the drains (m)."""
    flat = STEADY["hooghoudt"].head(section, spacing, rate)
    head = solve_power_law(lambda trial: _span(section, spacing, trial, rate, slope), spacing, flat.value, 0.7)
    return Solution.of(head, flat.remarks)


def sloping_rate(section: Section, spacing: Values, head: Values, slope: Values) -> Solution:
    """The rate (m/day) that holds the crest at `head`."""
    flat = STEADY["hooghoudt"].rate(section, spacing, head)
    rate = solve_power_law(lambda trial: _span(section, spacing, head, trial, slope), spacing, flat.value, -0.6)
    return Solution.of(rate, flat.remarks)


def _span(section: Section, spacing: Values, head: Values, rate: Values, slope: Values) -> Floats:
    """The distance between the two points where the water table comes down to the equivalent depth of `spacing`.

    With dx = y dT sqrt(K / q) the equation turns linear: y'' - 2 g y' + y = 0, where g = s / (2 sqrt(q / K)).
    Starting from the crest, y is a sum of two exponentials, and x follows from y'.
    """
    k = section.k_over(head)
    depth = section.transmissivity(spacing) / k
    crest, scale = depth + head, np.sqrt(rate / k)
    growth = slope / (2 * scale)
    growth = np.where(np.abs(growth - 1) < 1e-9, 1 + 1e-9, growth)  # At 1 the two exponentials coincide.
    fast = growth + np.sqrt(growth**2 - 1 + 0j)
    slow = 1 / fast

    def above_drains(time: Floats) -> Floats:
        return ((fast * np.exp(slow * time) - slow * np.exp(fast * time)) / (fast - slow)).real - depth / crest

    def gradient(time: Floats) -> Floats:
        return ((np.exp(slow * time) - np.exp(fast * time)) / (fast - slow)).real

    dry_downhill = (2 * np.log(fast) / (fast - slow)).real
    dry_uphill = np.where(growth < 1, dry_downhill - np.pi / np.maximum(fast.imag, 1e-3), -80 * growth)
    uphill, downhill = (bisect(above_drains, dry, 0.0) for dry in (dry_uphill, dry_downhill))
    return crest / scale * (gradient(uphill) - gradient(downhill))
