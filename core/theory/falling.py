"""A falling water table. Each method gives the days for the head midway to fall from `start` to `end` (m).

Sources: van Beers 1979, section 7, and Bouwer and van Schilfgaarde 1963.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Floats
from . import Values
from .convergence import kirkham_factor
from .model_drawdown import model_limits, model_time
from .ranges import Remark, Solution, flow_below_only, shared_limits
from .reservoir import FIRST_TERM, reservoir_coefficient
from .roots import bisect, solve_power_law
from .section import Section
from .steady import TYPICAL_SPACING

_BOUSSINESQ = 4.46
_LUTHIN_WORSTELL = 1.2


@dataclass(frozen=True)
class FallingMethod:
    """An equation for the days per unit of drainable porosity, solved for whichever of time, head and spacing is
    unknown. `c_factor` is Bouwer's C, the mean fall over the fall midway; only the integrated equations have it.
    """

    equation: Callable[[Section, Floats, Floats, Floats], Floats]
    limits: Callable[[Section, Floats, Floats, Floats], list[Remark]]
    integrated: bool = False

    def days(
        self,
        section: Section,
        spacing: Values,
        start: Values,
        end: Values,
        porosity: Values,
        c_factor: float = 1.0,
    ) -> Solution:
        spacing, start, end = (np.asarray(value, dtype=float) for value in (spacing, start, end))
        with np.errstate(all="ignore"):
            days = self.equation(section, spacing, start, end) * self._storage(porosity, c_factor)
            days = np.where((end > 0) & (end <= start) & (spacing > 0), days, np.nan)
            return Solution.of(days, self.limits(section, spacing, start, end))

    def head(
        self,
        section: Section,
        spacing: Values,
        start: Values,
        days: Values,
        porosity: Values,
        c_factor: float = 1.0,
    ) -> Solution:
        """The head after `days`. It stays at `start` during the lag that the one-term equations have."""
        spacing = np.asarray(spacing, dtype=float)
        start = np.asarray(start, dtype=float)
        target = days / self._storage(porosity, c_factor)
        with np.errstate(all="ignore"):
            decay = bisect(lambda trial: self.equation(section, spacing, start, start / np.exp(trial)) - target, 0, 50)
            solvable = (self.equation(section, spacing, start, start / 2) > 0) & (target >= 0)
            end = np.where(solvable, start / np.exp(decay), np.nan)
            return Solution.of(end, self.limits(section, spacing, start, end))

    def spacing(
        self,
        section: Section,
        start: Values,
        end: Values,
        days: Values,
        porosity: Values,
        c_factor: float = 1.0,
    ) -> Solution:
        start, end = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
        target = np.where((end > 0) & (end < start), days / self._storage(porosity, c_factor), np.nan)
        spacing = solve_power_law(lambda trial: self.equation(section, trial, start, end), target, TYPICAL_SPACING, 1.7)
        with np.errstate(all="ignore"):
            return Solution.of(spacing, self.limits(section, spacing, start, end))

    def _storage(self, porosity: Values, c_factor: float) -> Floats:
        return np.asarray(porosity, dtype=float) * (c_factor if self.integrated else 1.0)


def integrated_hooghoudt(
    transmissivity: Values, k_above: Values, spacing: Floats, start: Floats, end: Floats
) -> Floats:
    """t / Cf = L^2 / 8Kd ln(h0 (ht + 2d) / (ht (h0 + 2d))), days (Bouwer and van Schilfgaarde, equation 4).

    Here the soil above the drains has its own K, and Kd (m2/day) may be zero.
    """
    below = 2 * np.maximum(transmissivity, 1e-30)
    return spacing * spacing / (4 * below) * np.log1p(below * (start - end) / (end * (below + k_above * start)))


def _bouwer(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    return integrated_hooghoudt(section.transmissivity(spacing), section.k_over((start + end) / 2), spacing, start, end)


def _toksoz_kirkham(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """t / Cf = L F ln(h0 / ht) / K (Bouwer and van Schilfgaarde, equation 9)."""
    return spacing * kirkham_factor(section.flow_depth, spacing, section.radius) * np.log(start / end) / section.k_below


def _van_schilfgaarde(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """L = 3A sqrt(K t (ht + d)(h0 + d) / (2 f (h0 - ht))), with A^2 = 1 - (d / (d + h0))^2."""
    k = section.k_over((start + end) / 2)
    depth = section.transmissivity(spacing) / k
    shape = start * (2 * depth + start) / (depth + start) ** 2
    return 2 * spacing**2 * (start - end) / (9 * shape * k * (end + depth) * (start + depth))


def _reservoir(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """j / f, with the flow depth d + (h0 + ht) / 4."""
    mean = (start + end) / 2
    return reservoir_coefficient(section.transmissivity(spacing) + section.k_over(mean) * mean / 2, spacing, 1.0)


def _glover_dumm(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """ht = 1.16 h0 exp(-t / j), for ht below 0.8 h0."""
    return _reservoir(section, spacing, start, end) * np.log(FIRST_TERM * start / end)


def glover_dumm_series(time: Values) -> Floats:
    """ht / h0 at the time t / j, from a water table that starts as a parabola of the fourth degree (van Beers, 7)."""
    n = np.arange(1.0, 400, 2)
    terms = (-1) ** (n // 2) * (n**2 - 8 / np.pi**2) / n**5 * np.exp(-np.multiply.outer(time, n**2))
    return 192 / np.pi**3 * terms.sum(axis=-1)


@cache
def _series_inverse() -> tuple[Floats, Floats]:
    """ln(h0 / ht) against t / j. From t / j = 3 on it is a straight line."""
    time = np.append(np.geomspace(1e-3, 3, 2000), 600)
    return np.append(0, -np.log(glover_dumm_series(time))), np.append(0, time)


def _glover_dumm_series(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    return _reservoir(section, spacing, start, end) * np.interp(np.log(start / end), *_series_inverse())


def _boussinesq(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """L^2 = 4.46 K t h0 ht / (f (h0 - ht)), for drains on the barrier."""
    return spacing**2 * (start - end) / (_BOUSSINESQ * section.k_over((start + end) / 2) * start * end)


def _glover(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """L^2 = pi^2 K t (D + h0 / 2) / (f ln(4 h0 / (pi ht)))."""
    transmissivity = section.k_below * section.flow_depth + section.k_over(start) * start / 2
    return reservoir_coefficient(transmissivity, spacing, 1.0) * np.log(4 * start / (np.pi * end))


def _luthin_worstell(section: Section, spacing: Floats, start: Floats, end: Floats) -> Floats:
    """L = 4 c K t / (pi f ln(h0 / ht)), with c = 1.2."""
    return np.pi * spacing * np.log(start / end) / (4 * _LUTHIN_WORSTELL * section.k_below)


def _usual_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    return shared_limits(section, spacing)


def _toksoz_kirkham_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    return [*shared_limits(section, spacing), flow_below_only(section, spacing, (start + end) / 2, "bouwer")]


def _van_schilfgaarde_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    # With flow below the drains the equation has the water table reach them in a finite time.
    late = (end < start / 2) & (section.flow_depth > 0)
    return [*shared_limits(section, spacing), (late, "This method is optimistic after half the fall: use bouwer.")]


def _glover_dumm_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    early = (end > 0.8 * start, "The one-term equation is slow in the first fifth of the fall: use glover_dumm_series.")
    return [*_series_limits(section, spacing, start, end), early]


def _series_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    thin = section.flow_depth < (start + end) / 4
    return [
        *shared_limits(section, spacing),
        (thin, "Most of the flow is above the drains, so its depth is not constant: use bouwer or boussinesq."),
    ]


def _boussinesq_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    raised = section.k_below * section.flow_depth > 0.1 * section.k_over(end) * end
    return [*shared_limits(section, spacing), (raised, "This method is for drains on the barrier: use bouwer.")]


def _unreliable_limits(section: Section, spacing: Floats, start: Floats, end: Floats) -> list[Remark]:
    unreliable = "For comparison only: Bouwer and van Schilfgaarde show this equation to be unreliable. Use bouwer."
    return [*shared_limits(section, spacing), (np.array(True), unreliable)]


FALLING = {
    "bouwer": FallingMethod(_bouwer, _usual_limits, integrated=True),
    "toksoz_kirkham": FallingMethod(_toksoz_kirkham, _toksoz_kirkham_limits, integrated=True),
    "van_schilfgaarde": FallingMethod(_van_schilfgaarde, _van_schilfgaarde_limits),
    "glover_dumm": FallingMethod(_glover_dumm, _glover_dumm_limits),
    "glover_dumm_series": FallingMethod(_glover_dumm_series, _series_limits),
    "boussinesq": FallingMethod(_boussinesq, _boussinesq_limits),
    "grover_kirkham": FallingMethod(model_time, model_limits),
    "glover": FallingMethod(_glover, _unreliable_limits),
    "luthin_worstell": FallingMethod(_luthin_worstell, _unreliable_limits),
}
