"""Styles for the results whose files hold none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ..core.design_layers import BOUNDARY, PIPES
from ..core.exports.water_symbols import DEPTH_CLASSES, WET_SPOT
from ..core.units import LENGTH


def _water_table(system: str, layer: QgsRasterLayer) -> None:
    limits = [LENGTH.show(depth, system, 1 if system == "us" else 2) for depth, _ in DEPTH_CLASSES[1:-1]]
    labels = ["At the surface", *(f"Down to {limit}" for limit in limits), f"Deeper than {limits[-1]}"]
    ramp = QgsColorRampShader(0.0, DEPTH_CLASSES[-2][0], None, QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(depth, QColor(colour), label)
            for (depth, colour), label in zip(DEPTH_CLASSES, labels, strict=True)
        ]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))


def _wet_spots(system: str, layer: QgsVectorLayer) -> None:
    hatch = {"style": "b_diagonal", "color": WET_SPOT, "outline_color": WET_SPOT, "outline_width": "0.4"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(hatch)))


def _field_status(system: str, layer: QgsVectorLayer) -> None:
    categories = [
        QgsRendererCategory(status, QgsFillSymbol.createSimple({"color": colour}), label)
        for status, colour, label in (("done", "#cde8d2", "Designed"), ("failed", "#f4a582", "Failed"))
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))


@dataclass(frozen=True)
class Style:
    apply: Callable[[str, Any], None]  # Takes the units of the labels, and the layer.
    below: str = ""  # The layer of the design under which the result goes, so that it hides no pipe.


STYLES = {
    ("batch", "summary"): Style(_field_status),
    ("watertable", "out"): Style(_water_table, BOUNDARY.name),
    ("watertable", "wet_spots"): Style(_wet_spots, PIPES["lateral"].name),
}
"""By the names of the tool and of its output."""
