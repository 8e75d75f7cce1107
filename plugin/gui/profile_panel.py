"""A panel with the profile of the selected pipe."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QScrollArea

from ...core.errors import FieldDrainError, InputError
from ..designs import design_as_shown, design_file, holds_pipes
from ..relay import Relay

_SCREEN_SCALE = 0.52  # The drawing is made for print.


class ProfilePanel(QDockWidget):
    """While it is open, it follows the selection."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Pipe profile", iface.mainWindow())
        self.setObjectName("fielddrain_profile")
        self.picture = QLabel()
        self.picture.setTextFormat(Qt.TextFormat.PlainText)
        self.picture.setWordWrap(True)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setStyleSheet("background: white; color: black")
        area = _Area()
        area.setWidgetResizable(True)
        area.setWidget(self.picture)
        self.setWidget(area)
        iface.mapCanvas().selectionChanged.connect(self._follow)

    def _follow(self, layer: QgsMapLayer) -> None:
        if self.isVisible() and _selected_pipe(layer):
            self.show_selected(layer)

    def show_selected(self, preferred: QgsMapLayer | None) -> None:
        try:
            picture = _profile(preferred)
        except FieldDrainError as error:
            self.picture.setText(str(error))
            return
        ratio = self.devicePixelRatioF()
        width = round(picture.width() * _SCREEN_SCALE * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        self.picture.setPixmap(picture)


class _Area(QScrollArea):
    def sizeHint(self) -> QSize:
        return QSize(800, 400)


def _selected_pipe(layer: QgsMapLayer | None) -> tuple[Path, str] | None:
    if not (isinstance(layer, QgsVectorLayer) and layer.selectedFeatureCount() and holds_pipes(layer)):
        return None
    file = design_file(layer)
    return (file, str(layer.getFeature(min(layer.selectedFeatureIds()))["id"])) if file else None


def _profile(preferred: QgsMapLayer | None) -> QPixmap:
    from ...core.exports.drawing.profile import write_profile
    from ...core.readers.design_file import read_design

    project = QgsProject.instance()
    selected = next(filter(None, map(_selected_pipe, (preferred, *project.mapLayers().values()))), None)
    if selected is None:
        raise InputError("Select a lateral, a main or an interceptor of a design, and its profile appears here.")
    file, pipe = design_as_shown(selected[0], project), selected[1]
    with TemporaryDirectory() as folder:
        picture = Path(folder) / "profile.png"
        Relay().run(lambda: write_profile(read_design(file), pipe, picture))
        return QPixmap(str(picture))
