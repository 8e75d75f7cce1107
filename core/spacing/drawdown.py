"""How fast the water table falls between given drains, by each method that has something to say."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..settings.drawdown import DrawdownSettings
from ..theory.convergence import ditch_radius
from ..theory.falling import FALLING
from ..theory.integration import head_history
from ..theory.model_drawdown import CASES, nearest_case, regression_days
from ..theory.ponded import ponded_flow
from ..theory.reservoir import head_over_rate, porosity_from_k, reaction_from_fall, reservoir_coefficient
from ..theory.section import Section
from ..theory.steady import STEADY
from .solve import PONDED_DEPTH

NUMERICAL = "numerical"
MODEL = "grover_kirkham"
_FOR_EVER = 1e9  # days


@dataclass(frozen=True, eq=False)
class Recession:
    """One method's answer. `days` is NaN if the end depth is never reached."""

    days: float
    warnings: list[str]
    depth_on: Callable[[Floats], Floats]

    def depth_after(self, days: float) -> float:
        return float(self.depth_on(np.array([days]))[0])

    @property
    def final_depth(self) -> float:
        return self.depth_after(_FOR_EVER)

    def takes_at_most(self, days: float) -> bool:
        return bool(self.days <= days * (1 + 1e-6))


class Drawdown:
    """`curve` is a measured one of heads (m) and rates (m/day), which then replaces the steady equation."""

    def __init__(self, settings: DrawdownSettings, curve: tuple[Floats, Floats] | None = None) -> None:
        self.settings = settings
        self.curve = curve
        depth = min(settings.drain_depth, settings.barrier_depth)
        ditch = settings.ditch_width
        self.section = Section.of(
            settings.k,
            settings.barrier_depth - depth,
            settings.radius if ditch is None else ditch_radius(ditch, settings.ditch_water_depth),
            k_above=settings.k_above,
            k_lower=settings.k_lower or np.nan,
            interface=np.nan if settings.interface_depth is None else round(settings.interface_depth - depth, 6),
            ditch_water=0.0 if ditch is None else settings.ditch_water_depth,
            fringe=settings.capillary_fringe,
            depth=depth,
        )
        self.highest = depth - settings.capillary_fringe  # The head at which the soil is saturated to the surface.
        self.start, self.end = self.highest - settings.start_depth, self.highest - settings.end_depth
        self.layers = np.array(settings.f_by_depth or [settings.f or porosity_from_k(self.section.k_above)])
        bounds = np.clip([0, *settings.f_depths, np.inf], settings.start_depth, settings.end_depth)
        self.porosity = float(np.average(self.layers, weights=np.diff(bounds)))

    @property
    def method(self) -> str:
        """The one that gives the answer."""
        settings = self.settings
        if settings.drawdown_method != "auto":
            return settings.drawdown_method
        special = settings.f_by_depth or settings.recharge or self.curve is not None or self.section.above_interface
        return NUMERICAL if special else "bouwer"

    @property
    def warnings(self) -> list[str]:
        """Of the soil and of the method that gives the answer."""
        settings = self.settings
        method = self.method
        remarks = [
            (settings.f is None and not settings.f_by_depth, f"f is {self.porosity:.3f}, an estimate from K."),
            (
                settings.barrier_depth < settings.drain_depth,
                "The drains lie on the barrier, above the depth asked for.",
            ),
            (
                method in ("bouwer", "toksoz_kirkham", NUMERICAL)
                and settings.start_depth < PONDED_DEPTH
                and settings.c_factor <= 1,
                "This method is optimistic just after ponding: compare it with grover_kirkham and glover_dumm_series.",
            ),
            (self.curve is not None and method != NUMERICAL, "Only the method numerical uses the measured curve."),
            (bool(settings.f_by_depth) and method != NUMERICAL, "This method takes the mean f over the fall."),
        ]
        return [text for applies, text in remarks if applies]

    @property
    def highest_head(self) -> float:
        """That the water table can reach, and so that a measured curve must cover."""
        return self.highest if self.settings.recharge else self.start

    def recessions(self) -> dict[str, Recession]:
        """The answer's first. Under recharge there is no other."""
        others = [] if self.settings.recharge else [name for name in FALLING if name != self.method]
        return {name: self._numerical() if name == NUMERICAL else self._by(name) for name in (self.method, *others)}

    def model_points(self) -> tuple[Floats, Floats]:
        """Days and depths at even steps of the fall, as far as Grover and Kirkham's runs cover them."""
        heads = np.linspace(self.start, 0, 17)[1:-1]
        result = FALLING[MODEL].days(self.section, self.settings.spacing, self.start, heads, self.porosity)
        covered = ~np.any([np.zeros(len(heads), dtype=bool), *(where for where, _ in result.remarks)], axis=0)
        return result.value[covered], self.highest - heads[covered]

    def regression(self) -> tuple[str, float] | None:
        """The model case and the days by its regression, if the fall is from the surface and of like proportions."""
        settings = self.settings
        result = regression_days(self.section, settings.spacing, settings.end_depth, self.porosity)
        if settings.start_depth or settings.recharge or result.warnings:
            return None
        return CASES[nearest_case(self.section)], float(result.value)

    def ponded_rate(self) -> float | None:
        """The most that pipes in uniform soil, clear of the barrier, can draw in, m/day."""
        settings = self.settings
        section = self.section
        if settings.k_lower or settings.k_above or settings.ditch_width or section.barrier < section.radius:
            return None
        flow = ponded_flow(settings.k, section.depth, settings.barrier_depth, settings.spacing, settings.radius)
        return (
            float(flow) / settings.spacing
            if 2 * settings.radius < min(float(section.depth), settings.spacing)
            else None
        )

    def reservoir_days(self) -> float:
        """The reservoir coefficient j, from the steady rate at the mean head, so that it holds for any profile."""
        head = np.array((self.start + self.end) / 2)
        transmissivity = self._rate(head) * self.settings.spacing**2 / (8 * head)
        return float(reservoir_coefficient(transmissivity, self.settings.spacing, self.porosity))

    def steady_criterion(self) -> float:
        """The h / q, days, that asks as much of the drains as the fall in the time allowed."""
        return float(head_over_rate(reaction_from_fall(self.start, self.end, self.settings.days), self.porosity))

    def _by(self, name: str) -> Recession:
        method = FALLING[name]
        spacing = self.settings.spacing
        storage = (self.porosity, self.settings.c_factor)
        result = method.days(self.section, spacing, self.start, self.end, *storage)

        def depth_on(days: Floats) -> Floats:
            return self.highest - method.head(self.section, spacing, self.start, days, *storage).value

        return Recession(float(result.value), result.warnings, depth_on)

    def _numerical(self) -> Recession:
        settings = self.settings
        days, heads = head_history(
            self._rate, self._porosity_at, self.start, self.highest, settings.recharge / 1000, settings.c_factor
        )
        needed = float(np.interp(-self.end, -heads, days)) if heads[-1] < self.end else np.nan
        steady = STEADY[self._steady_method].rate(self.section, settings.spacing, (self.start + self.end) / 2)
        warnings = steady.warnings if self.curve is None else []
        return Recession(needed, warnings, lambda when: self.highest - np.interp(when, days, heads))

    @property
    def _steady_method(self) -> str:
        return "ernst" if self.section.above_interface else "hooghoudt"

    def _rate(self, head: Floats) -> Floats:
        if self.curve is not None:
            return np.interp(head, *self.curve)
        return STEADY[self._steady_method].rate(self.section, self.settings.spacing, head).value

    def _porosity_at(self, head: Floats) -> Floats:
        return self.layers[np.searchsorted(self.settings.f_depths, self.highest - head)]
