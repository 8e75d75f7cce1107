"""The plugin inside qgis_process, on an empty profile and without rasterio."""

import json
import re

import pytest
from fielddrain.core.tools import load_tool
from qgis.core import QgsVectorLayer
from support import files
from support.qgis_cases import ALGORITHMS, HALVES, case, run, summary, write_model
from support.qgis_programs import qgis_process

NO_RASTERIO = ("rasterio",)


def arguments(parameters):
    return [f"{name}={value}" for name, value in parameters.items()]


def results(process):
    assert process.returncode == 0, process.stdout + process.stderr
    return json.loads(process.stdout[process.stdout.index("{") :])["results"]


def test_a_design_through_qgis_process_is_the_one_from_a_script(field, tmp_path):
    given = case("design", field) | {"DRAIN_DEPTH": "4 ft", "PATTERN": "gridiron"}
    halves = [files.write_soils(tmp_path / f"{at}.gpkg", [HALVES[at]], f=0.05, K=[0.5 + at]) for at in (0, 1)]
    given["SOILS"] = list(map(str, halves))
    words = [*arguments(given | {"SOILS": halves[0], "OUTPUT": tmp_path / "plan.gpkg"}), f"SOILS={halves[1]}"]
    process = qgis_process(tmp_path, "run", "fielddrain:design", "--json", "--", *words, without=NO_RASTERIO)
    made = results(process)
    assert summary(made)["field_ha"] == pytest.approx(1.2)
    assert made["PIPE_M"] == pytest.approx(run("design", given)["PIPE_M"], rel=1e-3)
    assert QgsVectorLayer(made["LATERALS"]).featureCount() > 0
    assert "RuntimeWarning" not in process.stderr


def test_every_algorithm_runs_in_qgis_process(field, tmp_path, server):
    """As the steps of one model, because the program takes seconds to start."""
    steps = {name: case(name, field) for name in ALGORITHMS}
    model = write_model(tmp_path / "all.model3", steps)
    outputs = {name: tmp_path / (name + "".join(load_tool(name).outputs[0].suffixes[:1])) for name in ALGORITHMS}
    words = arguments(
        {parameter.name(): outputs[parameter.description()] for parameter in model.destinationParameterDefinitions()}
    )
    results(qgis_process(tmp_path, "run", tmp_path / "all.model3", "--json", "--", *words, without=NO_RASTERIO))
    assert [name for name, path in outputs.items() if not path.exists()] == []


def test_without_the_optional_packages_only_the_files_that_need_them_are_left_out(field, tmp_path):
    steps = {name: case(name, field) for name in ("design", "regrade", "spacing", "watertable", "export")}
    steps["spacing"]["CHART"] = str(tmp_path / "chart.png")
    model = write_model(tmp_path / "some.model3", steps)
    outputs = {name: tmp_path / (name + "".join(load_tool(name).outputs[0].suffixes[:1])) for name in steps}
    words = arguments({each.name(): outputs[each.description()] for each in model.destinationParameterDefinitions()})
    lacking = ("matplotlib", "openpyxl", "rasterio")
    process = qgis_process(tmp_path, "run", tmp_path / "some.model3", "--json", "--", *words, without=lacking)
    results(process)
    assert [name for name, path in outputs.items() if not path.exists()] == [] and not (tmp_path / "chart.png").exists()
    written = {file.suffix for file in outputs["export"].rglob("*")}
    assert written >= {".shp", ".dxf", ".csv", ".xml"} and not written & {".pdf", ".xlsx"}
    said = "\n".join(json.loads(process.stdout[process.stdout.index("{") :])["log"]["warning"])
    for left_out in (r"\.pdf was left out", r"\.xlsx was left out", "“Chart of spacing by drain depth” was left out"):
        assert re.search(f"{left_out}.*Install Python packages", said)


def test_bad_input_ends_qgis_process_with_a_message(field, tmp_path):
    words = arguments(case("design", field) | {"SOILS": field["boundary"], "OUTPUT": tmp_path / "plan.gpkg"})
    process = qgis_process(tmp_path, "run", "fielddrain:design", "--", *words)
    assert process.returncode and "has no column K" in process.stderr and "Traceback" not in process.stderr
    assert not (tmp_path / "plan.gpkg").exists()


def test_without_the_libraries_it_loads_and_says_what_to_install(field, tmp_path):
    lacking = ("geopandas", "pandas", "shapely", "scipy", "pyogrio", "pyproj", "openpyxl", "rasterio")
    process = qgis_process(
        tmp_path, "run", "fielddrain:design", "--", *arguments(case("design", field)), without=lacking
    )
    assert process.returncode and "lacks: pyproj, scipy, shapely, pandas, geopandas" in process.stderr
