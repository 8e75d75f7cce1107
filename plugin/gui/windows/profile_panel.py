"""A panel with the profile of one pipe."""

from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QScrollArea, QWidget

from ...relay import Relay
from ...text import tr

_SMALLEST, _LARGEST = 0.38, 0.52  # The drawing is made for print.


class ProfilePanel(QDockWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("fielddrain_profile")
        self.picture = QLabel()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setStyleSheet("background: white")
        area = _Area()
        area.setWidgetResizable(True)
        area.setWidget(self.picture)
        self.setWidget(area)

    def show_pipe(self, file: Path, plan: str, pipe: str, room: int) -> None:
        """The drawing shrinks to the width `room`, as far as it stays legible."""
        picture = _profile(file, pipe)
        self.setWindowTitle(tr("Profile of {pipe} in {plan}").format(pipe=pipe, plan=plan))
        ratio = self.devicePixelRatioF()
        width = round(ratio * max(_SMALLEST * picture.width(), min(_LARGEST * picture.width(), room)))
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        self.picture.setPixmap(picture)
        self.show()


class _Area(QScrollArea):
    def sizeHint(self) -> QSize:
        return QSize(800, 400)


def _profile(file: Path, pipe: str) -> QPixmap:
    from ....core.exports.drawing.profile import write_profile
    from ....core.readers.plans.design_file import read_design

    with TemporaryDirectory() as folder:
        picture = Path(folder) / "profile.png"
        Relay().run(lambda: write_profile(read_design(file), pipe, picture))
        return QPixmap(str(picture))
