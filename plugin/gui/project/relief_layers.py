"""Contours, hollows and flow paths on the map."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ....core.units import LENGTH
from ...layers.columns import show_units
from ...spellings import ALONG_LINES
from ...text import tr

_RELIEF = "fielddrain/relief"
_BROWN, _BLUE = "#8a6a3c", "#1f8fc4"


def relief_group(project: QgsProject) -> Any:
    return next((group for group in project.layerTreeRoot().findGroups() if group.customProperty(_RELIEF)), None)


def hide_relief(project: QgsProject) -> None:
    project.removeMapLayers([key for key, layer in project.mapLayers().items() if layer.customProperty(_RELIEF)])
    if (group := relief_group(project)) is not None and not group.children():
        project.layerTreeRoot().removeChildNode(group)


def show_relief(project: QgsProject, files: Mapping[str, Path], units: str) -> None:
    """`files` are by the names of the tool's outputs."""
    hide_relief(project)
    group = relief_group(project)
    if group is None:
        group = project.layerTreeRoot().insertGroup(0, tr("Lie of the land"))
        group.setCustomProperty(_RELIEF, True)
    for name, title, style in (
        ("flow_paths", tr("Flow paths"), _style_flow_paths),
        ("hollows", tr("Hollows"), _style_hollows),
        ("out", tr("Contours ({unit})").format(unit=LENGTH.unit(units)), _style_contours),
    ):
        layer = QgsVectorLayer(str(files[name]), title, "ogr")
        style(layer)
        show_units(units, layer)
        layer.setCustomProperty(_RELIEF, True)
        project.addMapLayer(layer, False)
        group.addLayer(layer)
    group.setItemVisibilityChecked(True)


def _style_flow_paths(layer: QgsVectorLayer) -> None:
    symbol: Any = QgsLineSymbol.createSimple({"color": "31,143,196,150", "capstyle": "round"})
    symbol.setDataDefinedWidth(QgsProperty.fromExpression('min(0.5 * "catchment_ha" ^ 0.4, 1.6)'))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _style_hollows(layer: QgsVectorLayer) -> None:
    fill = {"color": "31,143,196,35", "outline_color": _BLUE, "outline_style": "dot"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(fill)))


def _style_contours(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": _BROWN, "width": "0.12"})))
    lettering = QgsTextFormat()
    lettering.setSize(7)
    lettering.setColor(QColor(_BROWN))
    labels = QgsPalLayerSettings()
    labels.fieldName = "level"
    labels.placement = ALONG_LINES
    labels.priority = 1  # Below those of a plan.
    labels.obstacleSettings().setIsObstacle(False)
    labels.setFormat(lettering)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
