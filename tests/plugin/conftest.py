"""These tests run in real QGIS, which pytest-qgis starts. Where there is no QGIS they are left out."""

from importlib.util import find_spec

import pytest

if find_spec("pytest_qgis") is None:
    collect_ignore_glob = ["*.py"]


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_processing, qgis_iface):
    import fielddrain
    from qgis.core import QgsLayerTreeModel, QgsProject
    from qgis.gui import QgsBrowserGuiModel, QgsLayerTreeView

    # Processing's dialogs need these, and pytest-qgis has none.
    browser, layers = QgsBrowserGuiModel(), QgsLayerTreeView()
    layers.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), layers))
    qgis_iface.browserModel, qgis_iface.layerTreeView = lambda: browser, lambda: layers
    loaded = fielddrain.classFactory(qgis_iface)
    loaded.initGui()
    yield loaded
    loaded.unload()


@pytest.fixture(autouse=True)
def project(plugin):
    from fielddrain.plugin.algorithms.settings import set_dialog_units
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
    set_dialog_units("metric")


@pytest.fixture(scope="session")
def field(tmp_path_factory):
    from support.qgis_cases import write_field

    return write_field(tmp_path_factory.mktemp("field"))


@pytest.fixture
def design(field, tmp_path):
    """A copy that a test may edit."""
    path = tmp_path / "north 40.gpkg"
    path.write_bytes(field["design"].read_bytes())
    return path
