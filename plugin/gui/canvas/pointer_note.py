"""A few figures beside the pointer, while something is being drawn."""

from collections.abc import Callable

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QLabel

from ....core.errors import InputError
from ....core.units import AREA, HECTARE, LENGTH
from ...text import tr
from ..shapes import LINE, POLYGON, ruler_for, transformed

_LOOK = "background: {}; color: #1a1a1a; border: 1px solid #888888; padding: 2px 4px"
_GAP = 18  # pixels


class PointerNote(QLabel):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setObjectName("pointer_note")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._is_fault: bool | None = None
        self.hide()

    def show_at(self, pointer: QPoint, text: str, is_fault: bool = False) -> None:
        """Below and to the right, or on the other side at the edge of the map."""
        if is_fault != self._is_fault:
            self._is_fault = is_fault
            self.setStyleSheet(_LOOK.format("#fbdcdc" if is_fault else "#fffff0"))
        self.setText(text)
        self.adjustSize()
        room = self.parentWidget().size()
        x = pointer.x() + _GAP
        y = pointer.y() + _GAP
        if x + self.width() > room.width():
            x = max(pointer.x() - _GAP - self.width(), 0)
        if y + self.height() > room.height():
            y = max(pointer.y() - _GAP - self.height(), 0)
        self.move(x, y)
        self.setVisible(bool(text))


def measurer(
    canvas: QgsMapCanvas, units: str, dem: QgsRasterLayer | None, metres_per_height_unit: float | None
) -> Callable[[QgsPointXY, QgsGeometry | None], str]:
    """Gives the ground's height at the pointer, and the length or area of a shape. Both are in the map's CRS."""
    crs = canvas.mapSettings().destinationCrs()
    ruler = ruler_for(crs)
    dem_id = dem.id() if dem is not None and metres_per_height_unit else ""

    def height(point: QgsPointXY) -> float | None:
        layer = QgsProject.instance().mapLayer(dem_id)
        if not isinstance(layer, QgsRasterLayer):
            return None
        try:
            place = transformed(QgsGeometry.fromPointXY(point), crs, layer.crs()).asPoint()
        except InputError:
            return None
        value, known = layer.dataProvider().sample(place, 1)
        return value * metres_per_height_unit if known else None

    def describe(point: QgsPointXY, shape: QgsGeometry | None) -> str:
        lines = []
        if (ground := height(point)) is not None:
            lines.append(tr("Ground {level}").format(level=LENGTH.show(ground, units, 2)))
        if shape is not None and shape.type() == LINE:
            lines.append(tr("Length {length}").format(length=LENGTH.show(ruler.measureLength(shape), units, 0)))
        if shape is not None and shape.type() == POLYGON:
            side = ruler.measureLine(shape.asPolygon()[0][-3], point)
            lines.append(tr("This side {length}").format(length=LENGTH.show(side, units, 0)))
            lines.append(tr("Area {area}").format(area=AREA.show(ruler.measureArea(shape) / HECTARE, units, 2)))
        return "\n".join(lines)

    return describe
