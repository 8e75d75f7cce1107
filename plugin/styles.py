"""Styles for the results whose files hold none, and the units in which QGIS shows their values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405: it only writes

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsField,
    QgsFillSymbol,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtGui import QColor

from ..core.design_layers import BOUNDARY, PIPES
from ..core.exports.geotiff import NO_DATA
from ..core.exports.water_symbols import DEPTH_CLASSES, WET_SPOT
from ..core.units import AREA, CONDUCTIVITY, DIAMETER, FLOW, FOOT, LENGTH, RATE, Quantity
from .designs import design_units, holds_pipes, repoint
from .features import layer_file
from .spellings import NO_FORM
from .text import tr

_COLUMN_UNITS = {  # By the end of a column's name: its quantity, and the decimals to show in US units.
    "_m_day": (CONDUCTIVITY, 2),
    "_mm_day": (RATE, 3),
    "_mm": (DIAMETER, 1),
    "_m": (LENGTH, 2),
    "_m3": (Quantity("m3", "ft3", {"m3": 1.0, "ft3": FOOT**3}), 1),
    "_ha": (AREA, 2),
    "_lps": (FLOW, 4),
}


def style_design_layer(layer: QgsVectorLayer) -> None:
    """What the style in a design's file leaves to the plugin."""
    if holds_pipes(layer):  # Regrading fills in the columns, so drawing a pipe need not ask for them.
        form = layer.editFormConfig()
        form.setSuppress(NO_FORM)
        layer.setEditFormConfig(form)
    if file := layer_file(layer):
        show_units(design_units(file), layer)


def show_units(system: str, layer: QgsVectorLayer) -> None:
    """In US units, a virtual field stands in for each metric column in Identify, forms and the table."""
    hidden = {}
    for name in layer.dataProvider().fields().names():
        ending = next((ending for ending in _COLUMN_UNITS if name.endswith(ending)), None)
        if ending is None or not layer.fields().field(name).isNumeric():
            continue
        # Its name must not pass for the column's own, if the layer is given to a tool.
        stand_in, (quantity, decimals) = f"us_{name.removesuffix(ending)}", _COLUMN_UNITS[ending]
        if (earlier := layer.fields().indexOf(stand_in)) >= 0:
            layer.removeExpressionField(earlier)
        at, hidden[name] = layer.fields().indexOf(name), system == "us"
        layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("Hidden" if hidden[name] else "", {}))
        if hidden[name]:
            title = (
                layer.attributeAlias(at).partition(" (")[0] or name.removesuffix(ending).replace("_", " ").capitalize()
            )
            value = f"round({QgsExpression.quotedColumnRef(name)} / {quantity.factor(quantity.us)!r}, {decimals})"
            added = layer.addExpressionField(value, QgsField(stand_in, QVariant.Double))
            layer.setFieldAlias(added, f"{title} ({quantity.us})")
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    for place, column in enumerate(table.columns()):
        if column.name in hidden:
            table.setColumnHidden(place, hidden[column.name])
    layer.setAttributeTableConfig(table)


def _show_in_feet(layer: QgsRasterLayer) -> None:
    """The map's file is in metres. A small virtual raster beside it gives the same cells in feet."""
    file, box = layer_file(layer), layer.extent()
    root = Element("VRTDataset", rasterXSize=str(layer.width()), rasterYSize=str(layer.height()))
    SubElement(root, "SRS").text = layer.crs().toWkt()
    corner = (box.xMinimum(), box.width() / layer.width(), 0, box.yMaximum(), 0, -box.height() / layer.height())
    SubElement(root, "GeoTransform").text = ", ".join(map(repr, corner))
    band, no_data = SubElement(root, "VRTRasterBand", dataType="Float32", band="1"), repr(NO_DATA)
    SubElement(band, "NoDataValue").text = no_data
    SubElement(band, "UnitType").text = "ft"
    source = SubElement(band, "ComplexSource")
    SubElement(source, "SourceFilename", relativeToVRT="1").text = file.name
    SubElement(source, "ScaleRatio").text = repr(1 / FOOT)
    SubElement(source, "NODATA").text = no_data
    in_feet = file.with_name(f"{file.stem} in feet.vrt")
    in_feet.write_bytes(tostring(root, "utf-8"))
    repoint(layer, in_feet)


def style_water_table(system: str, layer: QgsRasterLayer) -> None:
    if system == "us":
        _show_in_feet(layer)
    layer.setName(f"{layer.name().removesuffix(' (m)')} ({LENGTH.unit(system)})")
    limits = [LENGTH.show(depth, system, 1 if system == "us" else 2) for depth, _ in DEPTH_CLASSES[1:-1]]
    labels = [
        tr("At the surface"),
        *(tr("Down to {depth}").format(depth=limit) for limit in limits),
        tr("Deeper than {depth}").format(depth=limits[-1]),
    ]
    ramp = QgsColorRampShader(0.0, LENGTH.convert(DEPTH_CLASSES[-2][0], system), None, QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(LENGTH.convert(depth, system), QColor(colour), label)
            for (depth, colour), label in zip(DEPTH_CLASSES, labels, strict=True)
        ]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))


def _wet_spots(system: str, layer: QgsVectorLayer) -> None:
    hatch = {"style": "b_diagonal", "color": WET_SPOT, "outline_color": WET_SPOT, "outline_width": "0.4"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(hatch)))
    show_units(system, layer)


def _field_status(system: str, layer: QgsVectorLayer) -> None:
    categories = [
        QgsRendererCategory(status, QgsFillSymbol.createSimple({"color": colour}), label)
        for status, colour, label in (("done", "#cde8d2", tr("Designed")), ("failed", "#f4a582", tr("Failed")))
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))
    show_units(system, layer)


@dataclass(frozen=True)
class Style:
    apply: Callable[[str, Any], None]  # Takes the units of the labels, and the layer.
    below: str = ""  # The layer of the design under which the result goes, so that it hides no pipe.


STYLES = {
    ("batch", "summary"): Style(_field_status),
    ("watertable", "out"): Style(style_water_table, BOUNDARY.name),
    ("watertable", "wet_spots"): Style(_wet_spots, PIPES["lateral"].name),
}
"""By the names of the tool and of its output."""
