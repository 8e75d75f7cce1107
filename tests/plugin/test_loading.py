"""Loading the plugin on builds of QGIS that differ from this one."""

import pkgutil
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module

import fielddrain
import pytest
import qgis.gui
from fielddrain.plugin.packages.libraries import PACKAGES
from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtWidgets import QWidget
from support.qgis_cases import case, run
from support.qgis_programs import environment


@pytest.fixture
def loaded_anew(plugin, qgis_iface):
    """Imports the plugin again, as the start of QGIS does. The modules in `broken` fail."""

    @contextmanager
    def load(broken=()):
        own = {name: module for name, module in sys.modules.items() if name.startswith("fielddrain.plugin")}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(fielddrain, "plugin", fielddrain.plugin)
            for name in own:
                patch.delitem(sys.modules, name)
            for name in broken:
                sys.modules[f"fielddrain.plugin.{name}"] = None
            other = fielddrain.classFactory(qgis_iface)
            other.initGui()
            try:
                yield other
            finally:
                other.unload()
                for name in [name for name in sys.modules if name.startswith("fielddrain.plugin")]:
                    del sys.modules[name]

    plugin.unload()
    yield load
    plugin.initGui()


@pytest.fixture
def log():
    lines = []

    def keep(text, tag, level):
        lines.extend([text] if tag == "Field Drain" and level != Qgis.MessageLevel.Info else [])

    QgsApplication.messageLog().messageReceived.connect(keep)
    yield lines
    QgsApplication.messageLog().messageReceived.disconnect(keep)


def test_it_loads_and_runs_without_the_class_that_qgis_4_2_removed(loaded_anew, field, log, monkeypatch):
    for module in (qgis.gui, qgis._gui):
        monkeypatch.delattr(module, "QgsProcessingAlgorithmDialogBase", raising=False)
    with loaded_anew() as plugin:
        for module in pkgutil.walk_packages(fielddrain.plugin.__path__, "fielddrain.plugin."):
            import_module(module.name)
        assert plugin.desktop is not None and run("design", case("design", field))["PIPE_M"] > 0
    assert log == []


@pytest.mark.parametrize("broken", ["gui.desktop", "gui.setting_widget"])
def test_a_failure_in_the_desktop_costs_only_that_and_is_logged(
    loaded_anew, qgis_iface, field, log, broken, monkeypatch
):
    menu = []
    monkeypatch.setattr(qgis_iface, "addPluginToMenu", lambda _, action: menu.append(action), raising=False)
    monkeypatch.setattr(qgis_iface, "removePluginMenu", lambda _, action: menu.remove(action), raising=False)
    with loaded_anew([broken]) as plugin:
        assert run("spacing", case("spacing", field))["OUTPUT"]
        assert [action.text() for action in menu] == ([] if plugin.desktop else ["Install Python packages…"])
    assert "cannot be shown" in log[0] and broken in log[0]
    assert not menu and QgsApplication.processingRegistry().providerById("fielddrain") is None


def test_a_dialog_that_is_a_dockable_widget_is_closed_its_own_way(plugin):
    from fielddrain.plugin.gui.windows.dialogs import close_dialogs

    calls = []

    class AsInQgis42(QWidget):
        algorithmFinished = None  # noqa: N815

        def __getattr__(self, name):
            return lambda: calls.append(name) or plugin.provider.algorithm("design")

    widget = AsInQgis42()
    close_dialogs()
    widget.deleteLater()
    assert calls == ["algorithm", "forceClose"]


def test_qgis_3_and_4_are_told_of_the_same_raster_formats(plugin):
    provider = plugin.provider
    assert provider.supportedOutputRasterLayerFormatAndExtensions() == [("GTiff", "tif"), ("GTiff", "tiff")]
    assert (provider.defaultRasterFileFormat(), provider.defaultRasterFileExtension()) == ("GTiff", "tif")


def test_every_module_can_be_imported_before_the_packages_are_installed(tmp_path):
    """Or the panel could not open to show its button."""
    script = (
        "import importlib, pkgutil, fielddrain.plugin as plugin\n"
        "for module in pkgutil.walk_packages(plugin.__path__, 'fielddrain.plugin.'):\n"
        "    importlib.import_module(module.name)"
    )
    variables = environment(tmp_path, [*(package.name for package in PACKAGES if package.name != "numpy"), "rasterio"])
    process = subprocess.run(
        [sys.executable, "-c", script],
        env=variables,
        cwd=tmp_path / "plugins",
        capture_output=True,
        text=True,
        check=False,
    )
    assert process.returncode == 0, process.stderr
