"""The fetch button, without a screen. test_fetch_desktop.py presses it with the mouse."""

from pathlib import Path

import pytest
from fielddrain.plugin.gui.panel.dock import Panel
from fielddrain.plugin.gui.project.chosen_inputs import declared_input
from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QWidget
from support import files
from support.fetching import FLEVOLAND, IOWA, farm
from support.stand_in import Reply


@pytest.fixture
def panel(plugin, qgis_iface, project, server, tmp_path, monkeypatch):
    monkeypatch.setattr(qgis_iface, "removeDockWidget", lambda dock: None, raising=False)
    project.setFileName(str(tmp_path / "north.qgz"))
    made = Panel(qgis_iface, project)
    made.bench.workspace.set_setting("", "fetch", "weather_years", 1)
    yield made
    made.remove()


def choose(panel, name, layer):
    panel.bench.inputs.choose(declared_input("design", name), panel.bench.project.addMapLayer(layer))
    QTest.qWait(10)


def choose_boundary(panel, rows, path):
    rows.to_file(path)
    choose(panel, "boundary", QgsVectorLayer(str(path), path.stem))


def press(panel):
    panel.findChild(QWidget, "fetch").click()
    panel.bench.runner.wait()
    QTest.qWait(10)
    return panel.status.message.text()


def test_it_needs_a_boundary_and_says_who_would_hear_of_it_before_anything_is_sent(panel, server, tmp_path):
    assert "boundary first" in press(panel)
    choose_boundary(panel, FLEVOLAND, tmp_path / "polder.gpkg")
    assert panel.findChild(QWidget, "fetch_notice").text() == "This sends the field's location to AHN, NASA POWER."
    assert "service.pdok.nl" in panel.findChild(QWidget, "fetch").toolTip() and not server.asked
    assert "a spacing or a soil map is needed" in press(panel) and not panel.status.is_fault


def test_the_users_own_dem_stays_in_use(panel, server, tmp_path):
    choose(panel, "dem", QgsRasterLayer(str(files.write_dem(tmp_path / "rtk.tif")), "RTK"))
    choose_boundary(panel, IOWA, tmp_path / "field.gpkg")
    assert panel.findChild(QWidget, "fetch").text() == "Fetch soils and weather"
    press(panel)
    chosen = panel.bench.inputs.of_design
    assert chosen("dem").name() == "RTK" and chosen("soils").featureCount() == 2 and not server.count("image")


def test_what_arrived_is_used_though_a_service_failed_and_another_field_leaves_it_whole(panel, server, tmp_path):
    server.mishaps["soils"] = Reply(status=503)
    choose_boundary(panel, IOWA, tmp_path / "field.gpkg")
    assert "soils.gpkg was not fetched" in press(panel) and panel.status.is_fault
    first = Path(panel.bench.inputs.dem().source())
    heights = first.read_bytes()
    choose_boundary(panel, farm((5000, 0, 5100, 100)), tmp_path / "other.gpkg")
    press(panel)
    assert panel.bench.inputs.dem().extent().xMinimum() > files.WEST + 4000 and first.read_bytes() == heights


def test_its_own_settings_have_a_form(panel):
    panel.findChild(QWidget, "fetch_options").click()
    form = panel.findChild(QWidget, "form_fetch")
    assert {"weather_years", "timeout"} <= form.fields.keys() and not {"what", "drain_depth"} & form.fields.keys()
    form.close()
