"""Round numbers for scales and intervals."""

import math
from collections.abc import Sequence

from ...units import FOOT
from ..display.measures import Measures

PLAIN_STEPS = (1.0, 2.0, 5.0)
_SCALE_STEPS = {
    "metric": (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7.5),
    "us": (1, 1.2, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8),
}
_INCHES_IN_A_FOOT = 12


def round_up(value: float, steps: Sequence[float] = PLAIN_STEPS) -> float:
    """The least of the steps, times any power of ten, that is not below `value`."""
    return min(number for number in _near(value, steps) if number >= value * (1 - 1e-9))


def round_down(value: float, steps: Sequence[float] = PLAIN_STEPS) -> float:
    return max(number for number in _near(value, steps) if number <= value * (1 + 1e-9))


def _near(value: float, steps: Sequence[float]) -> list[float]:
    power = math.floor(math.log10(value))
    return [step * 10.0 ** (power + shift) for shift in (-1, 0, 1) for step in steps]


def round_scale(ratio: float, system: str, *, finer: bool = False, steps: Sequence[float] = ()) -> float:
    """The n of the next round scale 1:n, which in US units is a round number of feet to the inch."""
    base = _INCHES_IN_A_FOOT if system == "us" else 1
    return base * (round_down if finer else round_up)(ratio / base, steps or _SCALE_STEPS[system])


def scale_name(ratio: float, system: str) -> str:
    return f"1 in = {ratio / _INCHES_IN_A_FOOT:.6g} ft" if system == "us" else f"1:{ratio:.6g}"


def station_interval(measures: Measures) -> float:
    """The usual distance between stations, in metres."""
    return 100 * FOOT if measures.system == "us" else 25.0
