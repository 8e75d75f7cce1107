"""Clicking, drawing and dragging on the map. Shapes leave a tool in the map's CRS."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QCursor, QKeySequence

from ..shapes import LINE, POLYGON
from .pointer_note import PointerNote

REACH = 10  # pixels within which a click finds something
_SLIP = 4  # pixels that a hand moves in a click
_ORANGE = "#ff5a1f"
RED = "#e00000"  # The core's module of colours needs packages that may not be installed yet.

Describer = Callable[[QgsPointXY, QgsGeometry | None], str]
"""What to say beside the pointer, given its place and the shape so far."""


class Highlight:
    """One shape, drawn over the map."""

    def __init__(self, canvas: QgsMapCanvas, colour: str = _ORANGE, width: int = 3) -> None:
        self._canvas = canvas
        self._colour = colour
        self._width = width
        self._band: QgsRubberBand | None = None

    def show(self, shape: QgsGeometry | None) -> None:
        if self._band is not None:
            self._canvas.scene().removeItem(self._band)
            self._band = None
        if shape is not None and not shape.isEmpty():
            self._band = QgsRubberBand(self._canvas, shape.type())
            self._band.setStrokeColor(QColor(self._colour))
            self._band.setFillColor(QColor(0, 0, 0, 0))  # A tint would pass for wet land.
            self._band.setWidth(self._width)
            self._band.setIconSize(18)
            self._band.setToGeometry(shape, None)


class PanelTool(QgsMapTool):
    """Escape or a right click gives up."""

    chosen = pyqtSignal(QgsGeometry)
    given_up = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.highlight = Highlight(canvas)
        self.note = PointerNote(canvas)
        self.describe: Describer | None = None
        self._snap = QgsSnapIndicator(canvas)
        self.destroyed.connect(self.note.deleteLater)
        self.setCursor(QCursor(Qt.CursorShape.CrossCursor))

    def snapped(self, event: Any) -> QgsPointXY:
        """As the project's snapping options say."""
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        return point

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.given_up.emit()

    def deactivate(self) -> None:
        self.highlight.show(None)
        self.note.hide()
        self._snap.setVisible(False)
        super().deactivate()


class ClickTool(PanelTool):
    """`preview` gives what a click at a point would take."""

    def __init__(
        self, canvas: QgsMapCanvas, preview: Callable[[QgsGeometry], QgsGeometry | None] | None = None
    ) -> None:
        super().__init__(canvas)
        self._preview = preview

    def canvasMoveEvent(self, event: Any) -> None:
        point = self.snapped(event)
        if self._preview:
            self.highlight.show(self._preview(QgsGeometry.fromPointXY(point)))
        if self.describe:
            self.note.show_at(event.pos(), self.describe(point, None))

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.chosen.emit(QgsGeometry.fromPointXY(self.snapped(event)))
        elif event.button() == Qt.MouseButton.RightButton:
            self.given_up.emit()


class DrawTool(PanelTool):
    """A click for each corner. A right click, a double click or Enter finishes, and Backspace takes one back."""

    pointed_out = pyqtSignal(QgsGeometry)  # A right click before the first corner.

    def __init__(self, canvas: QgsMapCanvas, kind: Any) -> None:
        super().__init__(canvas)
        self._kind = kind
        self._corners: list[QgsPointXY] = []

    @property
    def is_drawing(self) -> bool:
        return bool(self._corners)

    def canvasMoveEvent(self, event: Any) -> None:
        self.show_corners([*self._corners, self.snapped(event)], event.pos())

    def canvasReleaseEvent(self, event: Any) -> None:
        point, slip = self.snapped(event), _SLIP * self.canvas().mapUnitsPerPixel()
        if event.button() == Qt.MouseButton.RightButton:
            if self._corners:
                self._finish()
            else:
                self.pointed_out.emit(QgsGeometry.fromPointXY(point))
        elif event.button() == Qt.MouseButton.LeftButton:
            ends = [self._corners[-1], *self._corners[: self._kind == POLYGON]] if self._corners else []
            if any(point.distance(end) <= slip for end in ends):
                self._finish()
            else:
                self._corners.append(point)
                self.show_corners(self._corners, event.pos())
                if self.is_complete():
                    self._finish()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete) or event.matches(QKeySequence.StandardKey.Undo):
            del self._corners[-1:]
            self.show_corners(self._corners)
            event.ignore()  # Or QGIS would delete the selected features.
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        else:
            super().keyPressEvent(event)

    def show_corners(self, corners: list[QgsPointXY], pointer: QPoint | None = None) -> None:
        """The last may be the pointer's place, and not clicked yet."""
        shape = self.shape(corners)
        self.highlight.show(shape)
        if pointer is None or self.describe is None:
            self.note.hide()
        else:
            self.note.show_at(pointer, self.describe(corners[-1], shape))

    def is_complete(self) -> bool:
        """Whether the last click leaves nothing to add."""
        return False

    def _finish(self) -> None:
        shape = self.shape(self._corners)
        if shape is not None and shape.type() == self._kind:
            self._corners = []
            self.show_corners([])
            self.chosen.emit(shape)

    def shape(self, corners: list[QgsPointXY]) -> QgsGeometry | None:
        if len(corners) < 2:
            return QgsGeometry.fromPointXY(corners[0]) if corners else None
        if len(corners) == 2 or self._kind == LINE:
            return QgsGeometry.fromPolylineXY(corners)
        return QgsGeometry.fromPolygonXY([corners])


class DragTool(PanelTool):
    """`grip` gives, for a press, the function from the pointer's place to the dragged shape; or None for a miss."""

    def __init__(
        self, canvas: QgsMapCanvas, grip: Callable[[QgsGeometry], Callable[[QgsGeometry], QgsGeometry] | None]
    ) -> None:
        super().__init__(canvas)
        self._grip = grip
        self._follow: Callable[[QgsGeometry], QgsGeometry] | None = None
        self._start: Any = None

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._follow, self._start = self._grip(QgsGeometry.fromPointXY(event.mapPoint())), event.pos()

    def canvasMoveEvent(self, event: Any) -> None:
        if self._follow:
            self.highlight.show(self._follow(QgsGeometry.fromPointXY(event.mapPoint())))

    def canvasReleaseEvent(self, event: Any) -> None:
        held, self._follow = self._follow, None
        self.highlight.show(None)
        if event.button() == Qt.MouseButton.RightButton:
            self.given_up.emit()
        elif held and (event.pos() - self._start).manhattanLength() > _SLIP:
            self.chosen.emit(QgsGeometry.fromPointXY(event.mapPoint()))


class SelectTool(PanelTool):
    """A click gives a point, and a drag the line that it drew. `preview` gives what either would take."""

    deleted = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, preview: Callable[[QgsGeometry], QgsGeometry | None]) -> None:
        super().__init__(canvas)
        self._preview = preview
        self._stroke = Highlight(canvas, "#1a1a1a", 1)
        self._start: tuple[QPoint, QgsPointXY] | None = None
        self.is_adding = False  # Shift or Ctrl was held.
        self.setCursor(QCursor(Qt.CursorShape.ArrowCursor))

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._start = event.pos(), event.mapPoint()

    def canvasMoveEvent(self, event: Any) -> None:
        shape = self._shape(event)
        self._stroke.show(shape if shape.type() == LINE else None)
        self.highlight.show(self._preview(shape))

    def canvasReleaseEvent(self, event: Any) -> None:
        shape = self._shape(event)
        self._start = None
        self._stroke.show(None)
        self.highlight.show(None)
        if event.button() == Qt.MouseButton.RightButton:
            self.given_up.emit()
        elif event.button() == Qt.MouseButton.LeftButton:
            keys = Qt.KeyboardModifier
            self.is_adding = bool(event.modifiers() & (keys.ShiftModifier | keys.ControlModifier))
            self.chosen.emit(shape)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.deleted.emit()
            event.ignore()  # Or QGIS would delete the selected features.
        else:
            super().keyPressEvent(event)

    def deactivate(self) -> None:
        self._stroke.show(None)
        super().deactivate()

    def _shape(self, event: Any) -> QgsGeometry:
        if self._start and (event.pos() - self._start[0]).manhattanLength() > _SLIP:
            return QgsGeometry.fromPolylineXY([self._start[1], event.mapPoint()])
        return QgsGeometry.fromPointXY(event.mapPoint())
