"""The limits within which a pipe can be built."""

from dataclasses import dataclass

from ..options import option
from ..units import LENGTH, PERCENT
from .display import DisplaySettings


@dataclass(frozen=True, kw_only=True)
class PipeSettings(DisplaySettings):
    min_grade: float = option(0.1, "Least grade", "No pipe is laid flatter.", quantity=PERCENT, low=0.01, high=5)
    min_cover: float = option(0.6, "Least cover", "Soil over the top of the pipe.", quantity=LENGTH, low=0.2, high=3)
    max_lateral_depth: float = option(
        1.8, "Greatest depth of laterals", "From the ground to the invert.", quantity=LENGTH, low=0.5, high=8
    )
    max_main_depth: float = option(
        3.0,
        "Greatest depth of mains",
        "From the ground to the invert; interceptors too.",
        quantity=LENGTH,
        low=0.5,
        high=10,
    )
    max_lateral_length: float = option(
        600.0, "Longest lateral", "No lateral is longer.", quantity=LENGTH, low=30, high=3000
    )
