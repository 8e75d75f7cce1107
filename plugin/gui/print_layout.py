"""The plan as a print layout that the user can edit."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont

from ...core.design_layers import MAP_LAYERS
from ...core.settings.package import PAPERS, USUAL_PAPER
from ...core.units import AREA, LENGTH
from ..designs import design_as_shown, layer_address, layers_of, stored_name
from ..relay import Relay
from ..spellings import DISTANCE_UNITS

if TYPE_CHECKING:
    from ...core.plan import Design

_MARGIN, _SIDEBAR, _GAP, _ROOM = 10.0, 82.0, 5.0, 12.0
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


@dataclass(frozen=True)
class _Facts:
    units: str
    size_m: tuple[float, float]
    metres_per_unit: float
    centre: tuple[float, float]  # In the CRS's own unit.
    summary: str
    notes: str


def add_plan_layout(file: Path, project: QgsProject) -> QgsPrintLayout:
    """A new layout with the map at a round scale, a legend, a scale bar, a north arrow and a title block."""
    from ...core.exports.drawing.scales import round_scale, scale_name
    from ...core.readers.design_file import read_design

    shown = design_as_shown(file, project)
    facts = Relay().run(lambda: _facts(read_design(shown)))
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    taken = {other.name() for other in project.layoutManager().layouts()}
    names = (f"Drainage plan, {file.stem}" + (f" ({number})" if number > 1 else "") for number in count(1))
    layout.setName(next(name for name in names if name not in taken))
    width, height = PAPERS[USUAL_PAPER[facts.units]]
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))

    frame = QRectF(_MARGIN, _MARGIN, width - 2 * _MARGIN - _SIDEBAR - _GAP, height - 2 * _MARGIN)
    rooms = frame.width() - 2 * _ROOM, frame.height() - 2 * _ROOM
    scale = round_scale(max(1000 * size / room for size, room in zip(facts.size_m, rooms, strict=True)), facts.units)
    layers = _map_layers(file, project)
    plan = _map(layout, frame, layers, facts, scale)

    left, bottom = frame.right() + _GAP, frame.bottom()
    _label(layout, "title", f"Drainage plan: {file.stem}", QRectF(left, _MARGIN, _SIDEBAR, 14), 14)
    summary = f"Scale {scale_name(scale, facts.units)}\n{facts.summary}"
    _label(layout, "summary", summary, QRectF(left, _MARGIN + 15, _SIDEBAR, 20), 9)
    _legend(layout, plan, layers, QRectF(left, _MARGIN + 36, _SIDEBAR, 120))
    _label(layout, "notes", facts.notes, QRectF(left, bottom - 62, _SIDEBAR, 62), 8).setFrameEnabled(True)
    _scale_bar(layout, plan, facts.units, QRectF(frame.left() + 4, bottom - 15, 80, 12))
    arrow = _placed(layout, QgsLayoutItemPicture(layout), "north", QRectF(frame.right() - 14, _MARGIN + 4, 10, 14))
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(plan)
    project.layoutManager().addLayout(layout)
    return layout


def _facts(design: "Design") -> _Facts:
    from ...core.exports.drawing.notes import REMINDER, fault_notice, title_facts

    units, network, per_unit = design.settings.units, design.network, design.site.frame.metres_per_unit
    west, south, east, north = design.site.boundary.bounds
    xs, ys = [west, east, *(o.x for o in network.outlets)], [south, north, *(o.y for o in network.outlets)]
    length = sum(pipe.length for pipe in network.pipes)
    summary = f"Served: {AREA.show(design.served_ha, units)}\nPipe: {LENGTH.show(length, units, 0)}"
    notes = "\n".join(f"{name}: {fact}" for name, fact in title_facts(design))
    return _Facts(
        units,
        (max(xs) - min(xs), max(ys) - min(ys)),
        per_unit,
        ((max(xs) + min(xs)) / 2 / per_unit, (max(ys) + min(ys)) / 2 / per_unit),
        summary,
        "\n\n".join(filter(None, (fault_notice(design), notes, REMINDER))),
    )


def _map_layers(file: Path, project: QgsProject) -> list[QgsMapLayer]:
    """The design's layers that have features, as the user has styled them. Any that is not open is added."""
    opened = {stored_name(layer): layer for layer in layers_of(file, project)}
    layers = []
    for declared in MAP_LAYERS:
        layer: Any = opened.get(declared.name)
        if layer is None:
            layer = QgsVectorLayer(layer_address(file, declared.name), declared.title, "ogr")
        if layer.featureCount() > 0:
            project.addMapLayer(layer)
            layers.append(layer)
    return layers


def _placed(layout: QgsPrintLayout, item: Any, name: str, box: QRectF) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def _map(layout: QgsPrintLayout, box: QRectF, layers: list[QgsMapLayer], facts: _Facts, scale: float) -> Any:
    plan = _placed(layout, QgsLayoutItemMap(layout), "plan", box)
    plan.setFrameEnabled(True)
    plan.setCrs(layers[-1].crs())
    plan.setLayers(layers)
    plan.setKeepLayerSet(True)
    (x, y), half = facts.centre, scale / 2000 / facts.metres_per_unit
    plan.setExtent(
        QgsRectangle(x - half * box.width(), y - half * box.height(), x + half * box.width(), y + half * box.height())
    )
    layout.setReferenceMap(plan)
    return plan


def _label(layout: QgsPrintLayout, name: str, text: str, box: QRectF, points: int) -> Any:
    label = _placed(layout, QgsLayoutItemLabel(layout), name, box)
    # A label runs what stands in [% %], and fills in $CURRENT_DATE.
    label.setText(re.sub(r"\[(?=%)|\$", lambda mark: f"[% '{mark[0]}' %]", text))
    label.setMargin(1.5)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # From QGIS 3.24.
        label.setTextFormat(_text_format(points))
    else:
        label.setFont(_font(points))
    return label


def _legend(layout: QgsPrintLayout, plan: QgsLayoutItemMap, layers: list[QgsMapLayer], box: QRectF) -> None:
    legend = _placed(layout, QgsLayoutItemLegend(layout), "legend", box)
    legend.setLinkedMap(plan)
    legend.setAutoUpdateModel(False)
    entries = legend.model().rootGroup()
    entries.removeAllChildren()
    for layer in layers:
        entries.addLayer(layer)
    for part, points in ((QgsLegendStyle.Style.Subgroup, 9), (QgsLegendStyle.Style.SymbolLabel, 8)):
        style = legend.rstyle(part)
        if hasattr(style, "setTextFormat"):  # From QGIS 3.30.
            style.setTextFormat(_text_format(points))
        else:
            style.setFont(_font(points))
    legend.setLegendFilterByMapEnabled(True)
    legend.setSymbolHeight(3.0)
    legend.adjustBoxSize()


def _scale_bar(layout: QgsPrintLayout, plan: QgsLayoutItemMap, units: str, box: QRectF) -> None:
    from ...core.exports.drawing.scales import round_down

    bar = _placed(layout, QgsLayoutItemScaleBar(layout), "scale bar", box)
    bar.setLinkedMap(plan)
    bar.setUnits(DISTANCE_UNITS[units])
    bar.setUnitLabel(LENGTH.unit(units))
    bar.setNumberOfSegments(4)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitsPerSegment(round_down(LENGTH.convert(plan.scale() * box.width() / 4000, units)))
    bar.setTextFormat(_text_format(8))
    bar.setHeight(2.0)
    bar.resizeToMinimumWidth()


def _font(points: int) -> QFont:
    font = QFont()
    font.setPointSize(points)
    return font


def _text_format(points: int) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(_font(points))
