"""How a soil survey's horizons become the values that a design needs."""

from dataclasses import dataclass

from ..options import option
from ..units import LENGTH
from .display import DisplaySettings
from .reading import FieldSoils, SoilUnits
from .spacing import SpacingSettings


@dataclass(frozen=True, kw_only=True)
class SsurgoSettings(SoilUnits, DisplaySettings):
    drain_depth: float = SpacingSettings.shared("drain_depth")
    water_table_depth: float = SpacingSettings.shared("water_table_depth")
    assumed_barrier_depth: float = option(
        2.0,
        "Assumed barrier depth",
        "Below the surface, where the survey shows no barrier. It is never above the bottom of the described profile.",
        quantity=LENGTH,
        low=0.5,
        high=20,
        advanced=False,
    )
    barrier_k_ratio: float = option(
        0.1,
        "Fall in K that makes a barrier",
        "A horizon is the barrier if its K is at most this fraction of the mean K above it.",
        low=0.001,
        high=0.5,
    )
    skip_well_drained: bool = FieldSoils.shared("skip_well_drained")
