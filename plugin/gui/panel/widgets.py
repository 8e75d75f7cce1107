"""The plain parts of the panel."""

import html
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtGui import QPainter, QPalette
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

_LABEL_WIDTH, _BUTTON_WIDTH = 14, 12.5  # characters
HINT, NEWS, FAULT = "#fff3c4", "#dfeaf4", "#fbdcdc"  # The backgrounds of notes.


def button(name: str, text: str, tip: str, icon: str = "", checkable: bool = False) -> QToolButton:
    """`icon` is one of QGIS's own."""
    made = QToolButton()
    made.setObjectName(name)
    made.setText(text)
    made.setToolTip(tip)
    made.setAccessibleName(text or tip)
    made.setCheckable(checkable)
    made.setAutoRaise(not text)
    if icon:
        made.setIcon(QgsApplication.getThemeIcon(icon))
    styles = Qt.ToolButtonStyle
    made.setToolButtonStyle(
        styles.ToolButtonTextBesideIcon
        if text and icon
        else styles.ToolButtonIconOnly
        if icon
        else styles.ToolButtonTextOnly
    )
    return made


def end_width(widget: QWidget) -> int:
    """Of a button or a unit at the end of a row."""
    return round(_BUTTON_WIDTH * widget.fontMetrics().averageCharWidth())


def same_width(*buttons: QWidget) -> None:
    """So that the buttons at the ends of rows line up, from step to step too."""
    for each in buttons:
        each.setMinimumWidth(end_width(each))
        each.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)


def plain_tip(text: str) -> str:
    """A tool tip that shows a user's text as it is."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"


def stretched(widget: Any) -> Any:
    """As wide as there is room, and never a reason for the panel to widen."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return widget


def name_button(made: QAbstractButton, text: str) -> None:
    """For text that holds a user's name, in which & is no shortcut."""
    made.setText(made.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 280).replace("&", "&&"))


def label(text: str = "", bold: bool = False) -> QLabel:
    """It shows text as it is, never as markup."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    font = made.font()
    font.setBold(bold)
    made.setFont(font)
    return made


def note(text: str, colour: str) -> QLabel:
    made = label(text)
    tint(made, colour)
    return made


def tint(made: QLabel, colour: str) -> None:
    made.setStyleSheet(f"background: {colour}; color: #1a1a1a; padding: 5px; border-radius: 3px")


def row(*parts: QWidget | None) -> Any:
    """None is a gap that takes up the spare room. Without one, the first part does."""
    made = QWidget()
    line = QHBoxLayout(made)
    line.setContentsMargins(0, 0, 0, 0)
    line.setSpacing(3)
    for at, part in enumerate(parts):
        if part is None:
            line.addStretch(1)
        else:
            line.addWidget(part, int(at == 0 and None not in parts))
    return made


class Rows(QWidget):
    """Labelled fields, one under another."""

    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnMinimumWidth(0, _LABEL_WIDTH * self.fontMetrics().averageCharWidth())
        self.grid.setColumnStretch(1, 1)

    def add(self, text: str, field: QWidget, *buttons: QWidget) -> list[QWidget]:
        """Returns the row's widgets. Without `text`, the field takes the whole width."""
        at, whole = self.grid.rowCount(), row(field, *buttons) if buttons else field
        if not text:
            self.grid.addWidget(whole, at, 0, 1, 2)
            return [whole]
        title = label(text)
        title.setWordWrap(False)
        title.setToolTip(field.toolTip())
        field.setAccessibleName(text)
        self.grid.addWidget(title, at, 0)
        self.grid.addWidget(whole, at, 1)
        return [title, whole]


class Scroller(QScrollArea):
    """It asks for the height of what it holds, and scrolls only if it gets less."""

    def __init__(self, *parts: QWidget, least_lines: int) -> None:
        super().__init__()
        held = QWidget()
        self.column = QVBoxLayout(held)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(2)
        for part in parts:
            self.column.addWidget(part)
        self.column.addStretch(0)
        self._least = least_lines * self.fontMetrics().height()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(held)

    def sizeHint(self) -> QSize:
        wrapped = self.widget().heightForWidth(self.viewport().width())
        return QSize(100, wrapped if wrapped > 0 else self.widget().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(100, min(self._least, self.sizeHint().height()))

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().eventFilter(watched, event)


class Card(QFrame):
    """A frame round the values of one thing on the map. It is hidden until that is clicked."""

    follows_plan = False  # It stays open when the current plan gets a new version.

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.setAutoFillBackground(True)
        self.title, self.rows = label(bold=True), Rows()
        box = QVBoxLayout(self)
        box.setContentsMargins(6, 4, 6, 6)
        box.addWidget(self.rows)
        self.hide()


class _Heading(QAbstractButton):
    """A step's name, and while it is folded, what was chosen in it."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.setText(text)
        self.setCheckable(True)
        self.setChecked(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(self.fontMetrics().height() + 8)
        self.summary = ""

    def paintEvent(self, event: Any) -> None:
        painter, font, ink = QPainter(self), self.font(), self.palette().color(QPalette.ColorRole.WindowText)
        box, middle = self.rect().adjusted(6, 0, -6, 0), Qt.AlignmentFlag.AlignVCenter
        ink.setAlpha(45 if self.hasFocus() else 22)
        painter.fillRect(self.rect(), ink)
        painter.drawText(box, middle | Qt.AlignmentFlag.AlignRight, "▾" if self.isChecked() else "▸")
        font.setBold(True)
        painter.setFont(font)
        painter.drawText(box, middle, self.text())
        if not self.isChecked():
            left = max(
                painter.fontMetrics().horizontalAdvance(self.text()) + 12,
                _LABEL_WIDTH * self.fontMetrics().averageCharWidth() + 6,
            )
            box.adjust(left, 0, -14, 0)
            ink.setAlpha(170)
            painter.setPen(ink)
            painter.setFont(self.font())
            painter.drawText(
                box, middle, self.fontMetrics().elidedText(self.summary, Qt.TextElideMode.ElideRight, box.width())
            )


class Step(QWidget):
    """A part of the panel that folds up to one line."""

    def __init__(self, name: str, title: str) -> None:
        super().__init__()
        self.heading, self.rows = _Heading(title), Rows()
        self.heading.setObjectName(f"step_{name}")
        self.rows.grid.setContentsMargins(6, 2, 4, 4)
        self.box = QVBoxLayout(self)
        self.box.setContentsMargins(0, 0, 0, 0)
        self.box.setSpacing(2)
        self.box.addWidget(self.heading)
        self.box.addWidget(self.rows)
        self.heading.toggled.connect(self.rows.setVisible)

    def summarise(self, *parts: str | None) -> None:
        self.heading.summary = ", ".join(filter(None, parts))
        self.heading.update()

    def refresh(self) -> None:
        """Show the workspace as it is now."""
