"""The colours of the water-table map, in its picture and in QGIS."""

import math

DEPTH_CLASSES = (
    (0.01, "#67001f"),
    (0.3, "#d6604d"),
    (0.5, "#f4a582"),
    (0.75, "#d1e5f0"),
    (1.0, "#92c5de"),
    (1.5, "#4393c3"),
    (math.inf, "#2166ac"),
)
"""Each class's greatest depth in metres, and its colour. The reds miss the default criterion."""

WET_SPOT = "#67001f"
