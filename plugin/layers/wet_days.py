"""The style of a simulated design's map."""

import math

from qgis.core import QgsFillSymbol, QgsGraduatedSymbolRenderer, QgsRendererRange, QgsVectorLayer

from ..text import tr
from .columns import show_units

_COLUMN = "wet_days"
_KEPT = "#e3f1dc"
_TOO_WET = ((7, "#fddba8"), (21, "#f4a582"), (60, "#d6604d"), (math.inf, "#8c1c2b"))  # Up to so many days too many.
_ALL_YEAR = 366


def style_wet_days(system: str, layer: QgsVectorLayer) -> None:
    """The simulation of soils has the same output, which is left as it is."""
    if not {_COLUMN, "allowed_days"} <= set(layer.fields().names()) or not layer.isSpatial():
        return
    allowed = float(layer.maximumValue(layer.fields().indexOf("allowed_days")))
    ranges = [_range(0, allowed, _KEPT, tr("Up to {days} wet days, as allowed").format(days=f"{allowed:g}"))]
    for excess, colour in _TOO_WET:
        low = ranges[-1].upperValue()
        high = allowed + excess
        label = tr("{low} to {high} wet days") if math.isfinite(high) else tr("Over {low} wet days")
        ranges.append(_range(low, high, colour, label.format(low=f"{low:g}", high=f"{high:g}")))
    layer.setRenderer(QgsGraduatedSymbolRenderer(_COLUMN, ranges))
    show_units(system, layer)


def _range(low: float, high: float, colour: str, label: str) -> QgsRendererRange:
    # An outline of the same colour hides the seams between strips.
    symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": colour, "outline_width": "0"})
    return QgsRendererRange(low, min(high, low + _ALL_YEAR), symbol, label)
