import pytest
from fielddrain.plugin.gui.panel.dock import Panel
from qgis.core import QgsCoordinateReferenceSystem
from support import files
from support.panels import shape


@pytest.fixture
def panel(plugin, qgis_iface, project, monkeypatch):
    monkeypatch.setattr(plugin.desktop, "show_panel", lambda shown: None)  # A saved project would open a second.
    monkeypatch.setattr(qgis_iface, "removeDockWidget", lambda dock: None, raising=False)
    canvas = qgis_iface.mapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(files.UTM))
    made = Panel(qgis_iface, project)
    made.bench.zoom_to(shape(files.FIELD).boundingBox(), made.bench.crs)
    yield made
    made.remove()
