"""The print layout, the log and the plugin's description."""

import configparser
import tomllib

import processing
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.exports.design_file import write_design
from fielddrain.core.tools import load_tool
from fielddrain.plugin.gui.current import current_design, suggested_inputs
from fielddrain.plugin.gui.print_layout import add_plan_layout
from qgis.core import QgsLayoutExporter, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtWidgets import QTextEdit
from support import files
from support.packaged import STATE_PLANE_FEET, small_design
from support.qgis_programs import CHECKOUT


@pytest.mark.parametrize(
    ("design", "scale", "name", "bar_unit"),
    [
        ({}, 750, "1:750", "m"),
        ({"crs": STATE_PLANE_FEET, "height_unit": "usft", "units": "us"}, 720, "1 in = 60 ft", "ft"),
    ],
)
def test_the_print_layout_shows_the_whole_field_at_a_round_scale(project, tmp_path, design, scale, name, bar_unit):
    """The field is 200 by 160 m."""
    write_design(small_design(**design), tmp_path / "north.gpkg")
    layout = add_plan_layout(tmp_path / "north.gpkg", project)
    plan, bar = layout.itemById("plan"), layout.itemById("scale bar")
    assert plan.scale() == pytest.approx(scale, rel=1e-4) and name in layout.itemById("summary").currentText()
    assert all(plan.extent().contains(layer.extent()) for layer in plan.layers()) and len(plan.layers()) >= 6
    assert bar.unitLabel() == bar_unit and "buried utilities" in layout.itemById("notes").currentText()
    exporter = QgsLayoutExporter(layout)
    assert (
        exporter.exportToPdf(str(tmp_path / "plan.pdf"), exporter.PdfExportSettings()) == exporter.ExportResult.Success
    )
    assert add_plan_layout(tmp_path / "north.gpkg", project).name() == "Drainage plan, north (2)"


def test_the_print_layout_shows_a_name_as_typed_and_marks_faults(project, tmp_path):
    name = "[% 1+1 %] $CURRENT_DATE <b>&"
    write_design(small_design(faulty=True), tmp_path / f"{name}.gpkg")
    layout = add_plan_layout(tmp_path / f"{name}.gpkg", project)
    assert layout.itemById("title").currentText() == f"Drainage plan: {name}"
    assert "Do not install" in layout.itemById("notes").currentText()
    assert "Problems" in [layer.name() for layer in layout.itemById("plan").layers()]


def test_the_menu_finds_the_design_at_hand(project, design, field):
    soils = project.addMapLayer(QgsVectorLayer(str(field["soils"]), "Soils"))
    with pytest.raises(InputError, match="No design is open"):
        current_design(project, soils)
    mains = project.addMapLayer(QgsVectorLayer(f"{design}|layername=mains", "Renamed"))
    assert current_design(project, soils) == design
    assert suggested_inputs(load_tool("export"), project, soils) == {"DESIGN": mains.id()}


def test_the_button_fills_in_only_the_layers_that_leave_no_doubt(project, design, field):
    def add(path, name, kind=QgsVectorLayer):
        return project.addMapLayer(kind(str(path), name)).id()

    expected = {"SOILS": add(field["soils"], "North soils"), "DEM": add(field["dem"], "lidar", QgsRasterLayer)}
    add(f"{design}|layername=soil_units", "Soil units")
    add(field["holes"], "Auger holes")
    for name in ("Boundary", "Old boundary"):
        add(field["boundary"], name)
    assert suggested_inputs(load_tool("design"), project, None) == expected


@pytest.mark.parametrize("name", ["<b>&", "Smith & Sons", "<img src=x>"])
def test_the_log_shows_a_name_as_typed(tmp_path, name):
    soils = files.write_soils(tmp_path / "soils.gpkg", K=[0.5, 0.0], name=["Loam", name])
    window, loop = (
        processing.createAlgorithmDialog("fielddrain:spacing", {"SOILS": str(soils), "CHART": None}),
        QEventLoop(),
    )
    window.algorithmFinished.connect(loop.quit)
    window.runAlgorithm()
    loop.exec()
    lines = window.findChild(QTextEdit, "txtLog").toPlainText().partition("Execution completed")[0]
    window.close()
    assert f"({name})" in lines and "&amp;" not in lines


def test_the_description_meets_the_plugin_repositorys_rules():
    parser = configparser.ConfigParser()
    parser.read(CHECKOUT / "metadata.txt")
    general, package = parser["general"], tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    assert (general["hasProcessingProvider"], general["qgisMaximumVersion"]) == ("yes", "4.99")
    assert general["version"] == package["version"] and (CHECKOUT / general["icon"]).is_file()
    needed = {requirement.partition(">")[0] for requirement in package["dependencies"]} - {"rasterio"}
    assert [name for name in needed if name not in general["about"]] == []
