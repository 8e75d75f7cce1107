"""The problems, warnings, undrained land and summary of the current plan."""

from typing import Any

from qgis.core import QgsApplication, QgsFillSymbol, QgsGeometry, QgsMarkerSymbol, QgsRectangle, QgsSymbolLayerUtils
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QListView,
    QListWidget,
    QListWidgetItem,
)

from .....core.plan.layers import BOUNDARY
from .....core.tools import load_tool
from ....algorithms.wording import in_dialog_words
from ....text import tr
from ...plans.figures import Figures, Notice
from ...shapes import transformed
from ..bench import Bench

RED, _ORANGE = "#e00000", "#d9730d"  # The core's module of colours needs packages that may not be installed yet.
_CLOSEST_VIEW = 80.0  # metres


def notice_icon(kind: str) -> QIcon:
    """Problems and undrained land look as they do on the map."""
    if kind == "fact":
        return QIcon()
    symbol: Any = QgsMarkerSymbol.createSimple({"name": "triangle", "color": RED, "size": "3.6", "outline_style": "no"})
    if kind == "undrained":
        symbol = QgsFillSymbol.createSimple({"style": "b_diagonal", "color": _ORANGE, "outline_color": _ORANGE})
    if kind == "warning":
        return QgsApplication.getThemeIcon("/mIconWarning.svg")
    return QgsSymbolLayerUtils.symbolPreviewIcon(symbol, QSize(16, 16))


class NoticeList(QListWidget):
    """A click zooms to the place."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._figures: Figures | None = None
        self._rows: list[Notice | None] = []  # None is the heading of the summary.
        self._unfolded = False
        self.setObjectName("notices")
        self.setWordWrap(True)
        self.setIconSize(QSize(16, 16))
        self.setAlternatingRowColors(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(4 * self.fontMetrics().height())
        self.itemClicked.connect(self._clicked)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.currentItem():
            self._clicked(self.currentItem())
        else:
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        return QSize(100, self.minimumHeight())

    def show_figures(self, figures: Figures | None) -> None:
        if figures is not self._figures:
            self._figures = figures
            self._fill()

    def _fill(self) -> None:
        """The summary is folded up until it is asked for."""
        notices = self._figures.notices if self._figures else ()
        facts = [notice for notice in notices if notice.kind == "fact"]
        self._rows = [notice for notice in notices if notice.kind != "fact"]
        if facts:
            self._rows += [None, *facts] if self._unfolded else [None]
        self.clear()
        for notice in self._rows:
            if notice is None:
                QListWidgetItem(("▾ " if self._unfolded else "▸ ") + tr("Pipe sizes, flows and spacings"), self)
                continue
            text = in_dialog_words(notice.text, load_tool("design"))
            if notice.kind == "undrained":
                text = tr("Undrained, {land}").format(land=text)
            QListWidgetItem(notice_icon(notice.kind), text, self)

    def _clicked(self, item: QListWidgetItem) -> None:
        if (notice := self._rows[row := self.row(item)]) is not None:
            self._bench.attempt(self._zoom, notice)
        else:
            self._unfolded = not self._unfolded
            self._fill()
            self.scrollToItem(self.item(row), QAbstractItemView.ScrollHint.PositionAtTop)

    def _zoom(self, notice: Notice) -> None:
        bench = self._bench
        if (field := bench.plans.layers.of(bench.workspace.plan).get(BOUNDARY.name)) is None:
            return
        box, least = (
            QgsRectangle(*notice.box),
            _CLOSEST_VIEW / self._figures.metres_per_unit,
        )
        is_point = not (box.width() or box.height())
        bench.edit(
            None, transformed(QgsGeometry.fromPointXY(box.center()), field.crs(), bench.crs) if is_point else None
        )
        box.combineExtentWith(QgsRectangle.fromCenterAndSize(box.center(), least, least))
        bench.zoom_to(box, field.crs())
