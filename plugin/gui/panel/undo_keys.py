"""The keys for undo and redo, while the panel or the map has the focus."""

from collections.abc import Iterable
from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractButton, QLineEdit, QWidget

from ..canvas.map_tools import DrawTool
from .bench import Bench
from .fields import SettingField


class UndoKeys(QObject):
    """It watches the widgets, because a shortcut would clash with that of QGIS, and then neither would work."""

    def __init__(self, bench: Bench, panel: QWidget, undo: QAbstractButton, redo: QAbstractButton) -> None:
        super().__init__(panel)
        self._bench, self._undo, self._redo = bench, undo, redo
        # A setting is stored as it is typed, so the panel's steps cover its text.
        self._stored = [line for field in panel.findChildren(SettingField) for line in field.findChildren(QLineEdit)]
        widgets: Iterable[QWidget] = (bench.canvas, *panel.findChildren(QWidget))
        for widget in widgets:
            if widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
                widget.installEventFilter(self)

    def eventFilter(self, widget: Any, event: Any) -> bool:
        if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            return False
        if (button := self._button(event)) is None or not button.isVisible() or self._has_its_own(widget, button):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            button.click()
        return True

    def _button(self, event: Any) -> QAbstractButton | None:
        is_ctrl_y = event.key() == Qt.Key.Key_Y and event.modifiers() == Qt.KeyboardModifier.ControlModifier
        if is_ctrl_y or event.matches(QKeySequence.StandardKey.Redo):
            return self._redo
        return self._undo if event.matches(QKeySequence.StandardKey.Undo) else None

    def _has_its_own(self, widget: QWidget, button: QAbstractButton) -> bool:
        """A layer that is being edited, a shape that is half drawn, or text that is not entered yet."""
        bench = self._bench
        if (layer := bench.iface.activeLayer()) is not None and layer.isEditable():
            return True
        if isinstance(widget, QLineEdit) and widget not in self._stored:
            return (
                widget.isModified() and widget.isUndoAvailable() if button is self._undo else widget.isRedoAvailable()
            )
        return isinstance(tool := bench.canvas.mapTool(), DrawTool) and widget is bench.canvas and tool.is_drawing
