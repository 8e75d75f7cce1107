"""How results are shown."""

from dataclasses import dataclass

from ..options import Options, option
from ..units import UNIT_SYSTEMS


@dataclass(frozen=True, kw_only=True)
class DisplaySettings(Options):
    units: str = option(
        "metric",
        "Units of labels and reports",
        "With us, labels, reports and pipe sizes are in feet, inches and acres. It never changes what an input means.",
        choices=UNIT_SYSTEMS,
    )
