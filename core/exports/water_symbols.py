"""The colours of the water-table map, in its picture and in QGIS."""

import math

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
