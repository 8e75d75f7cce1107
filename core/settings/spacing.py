"""The criteria that decide the spacing."""

from dataclasses import dataclass

from ..options import option
from ..units import DURATION, LENGTH, PERCENT, RATE
from .display import DisplaySettings


@dataclass(frozen=True, kw_only=True)
class SpacingSettings(DisplaySettings):
    method: str = option("auto", "Spacing method", "With auto, the narrower of the steady and the drawdown spacing.")
    drain_depth: float = option(
        1.2,
        "Drain depth",
        "To the pipe's centre, or to the barrier if that is shallower.",
        quantity=LENGTH,
        low=0.3,
        high=5,
        advanced=False,
    )
    q: float = option(
        7.0,
        "Drainage coefficient",
        "The steady rate that the drains must remove.",
        quantity=RATE,
        low=0.01,
        high=200,
        advanced=False,
    )
    water_table_depth: float = option(
        0.5,
        "Water-table depth",
        "How far below the surface the water table stays, midway between drains, at that rate.",
        quantity=LENGTH,
        low=0,
        high=5,
        advanced=False,
    )
    start_depth: float = option(
        0.0, "Drawdown: start depth", "The water table's depth after rain.", quantity=LENGTH, low=0, high=5
    )
    end_depth: float = option(
        0.3, "Drawdown: end depth", "The depth to which it must fall.", quantity=LENGTH, low=0, high=5
    )
    days: float = option(
        2.0, "Drawdown: time", "The time allowed for that fall.", quantity=DURATION, low=0.01, high=365
    )
    radius: float = option(
        0.05, "Drain radius", "The effective radius of pipe and envelope.", quantity=LENGTH, low=0.001, high=1
    )
    min_spacing: float = option(
        5.0,
        "Narrowest practical spacing",
        "Soil that needs closer drains gets no laterals.",
        quantity=LENGTH,
        low=1,
        high=50,
    )
    steep_slope: float = option(
        10.0, "Steep land", "Above this slope, laterals run across it.", quantity=PERCENT, low=1, high=100
    )
