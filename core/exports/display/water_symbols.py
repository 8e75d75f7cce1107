"""The colours of the water-table map, in its picture and in QGIS."""

import math

from ...units import FOOT

DEPTH_CLASSES = (
    (0.01, "#c8475a"),
    (0.3, "#ee9078"),
    (0.5, "#fbcdb0"),
    (0.75, "#f4f8e8"),
    (1.0, "#dff0dc"),
    (1.5, "#c6e6d8"),
    (math.inf, "#b2dbd9"),
)
"""Each class's greatest depth in metres, and its colour. The reds miss the default criterion.
All are light enough for the pipes to show on them."""

WET_SPOT = "#67001f"
_US_DEPTHS = (0.03, 1.0, 1.5, 2.5, 3.5, 5.0, math.inf)  # feet


def depth_classes(units: str) -> tuple[tuple[float, str], ...]:
    """In US units the depths are round in feet, as that system's default criterion is."""
    if units != "us":
        return DEPTH_CLASSES
    return tuple((feet * FOOT, colour) for feet, (_, colour) in zip(_US_DEPTHS, DEPTH_CLASSES, strict=True))
