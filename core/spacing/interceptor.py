"""What one interceptor does on the hillside, or beside the canal, that a user describes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..arrays import Floats
from ..settings.interceptor import InterceptorSettings
from ..theory.interceptor import Interception, beside_canal, on_hillside
from ..units import FLOW, LENGTH


@dataclass(frozen=True, eq=False)
class LoneInterceptor:
    """Depths are below the ground at the drain."""

    settings: InterceptorSettings

    @property
    def asked_depth(self) -> float:
        """Unless it is given, the least that holds the water table where it is wanted."""
        return self.settings.interceptor_depth or self.settings.water_table_depth

    @property
    def depth(self) -> float:
        return min(self.asked_depth, self.settings.barrier_depth)

    @cached_property
    def seepage(self) -> Interception:
        given: Any = self.settings  # It has checked that its source has both of its values.
        drain_height = given.barrier_depth - self.depth
        if given.source == "canal":
            return beside_canal(given.k, given.barrier_depth + given.canal_level, given.canal_distance, drain_height)
        slope = given.hillside_slope / 100
        recharge = given.upslope_recharge / 1000
        return on_hillside(given.k, slope, given.upslope_length, recharge, given.barrier_depth, drain_height)

    @property
    def undrained_depth(self) -> float:
        """Of the water table with no drain."""
        return self.settings.barrier_depth - self.seepage.undrained_height

    @property
    def profile_depths(self) -> Floats:
        """Of the water table, at the seepage's distances."""
        return self.settings.barrier_depth - self.seepage.heights

    @property
    def is_needed(self) -> bool:
        return self.undrained_depth < min(self.settings.water_table_depth, self.settings.barrier_depth) - 1e-9

    @property
    def discharge_lps(self) -> float:
        return self.seepage.taken * self.settings.length * FLOW.factor("m3/day")

    @property
    def warnings(self) -> list[str]:
        settings = self.settings
        warnings = []
        if self.asked_depth > self.depth:
            laid = LENGTH.show(self.depth, settings.units, 2)
            warnings.append(f"The drain lies on the barrier, {laid} down; it gains nothing from going deeper.")
        if self.is_needed and self.asked_depth < settings.water_table_depth:
            wanted = LENGTH.show(settings.water_table_depth, settings.units, 2)
            warnings.append(f"The drain is too shallow to hold the water table at {wanted}.")
        return [*warnings, *self.seepage.warnings]
