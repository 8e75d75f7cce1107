"""Showing the new contents of files that a run has written while QGIS had them open."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsMapLayerStyle, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .features import layer_file


class _Reloader(QObject):
    """It lives in the main thread, as the project's layers do."""

    written = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.written.connect(self._reload)

    @pyqtSlot(object)
    def _reload(self, targets: list[Path]) -> None:
        for layer in QgsProject.instance().mapLayers().values():
            file = layer_file(layer)
            if file and any(file.resolve().is_relative_to(target) for target in targets):
                _reload(layer)


_RELOADER = _Reloader()


def reload_layers(targets: Iterable[Path]) -> None:
    """From any thread. A target is a file or a folder."""
    _RELOADER.written.emit([target.resolve() for target in targets])


def _reload(layer: Any) -> None:
    if isinstance(layer, QgsRasterLayer):  # Its size and place may have changed, which only opening it anew shows.
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        layer.setDataSource(layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
        style.writeToLayer(layer)
    elif isinstance(layer, QgsVectorLayer) and not layer.isEditable():
        layer.reload()
        layer.updateExtents()
    layer.triggerRepaint()
