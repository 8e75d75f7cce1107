"""Vector layers as the core sees them."""

import datetime
import math

import pandas as pd
import pytest
from fielddrain.core.tools.calculators.spacing import TOOL
from fielddrain.core.tools.framework.declaration import Data, Input
from fielddrain.core.tools.framework.running import open_inputs
from fielddrain.plugin.algorithms.inputs import input_parameter, open_input
from fielddrain.plugin.relay import Relay
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, QVariant
from support import files
from support.qgis_cases import case, run, summary


def read(value, project):
    declared, context, relay = Input("soils", Data.TABLE, "Soils", "Any."), QgsProcessingContext(), Relay()
    context.setProject(project)
    context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryAbortOnInvalid)
    source = open_input(declared, input_parameter(declared), {"SOILS": value}, context, relay)
    return relay.run(open_inputs(TOOL, {"soils": source})["soils"].read)


def memory_layer(kind, fields, rows):
    layer = QgsVectorLayer(
        f"{kind}?crs={files.UTM}&" + "&".join(f"field={field}" for field in fields), "drawn", "memory"
    )
    for wkt, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(values)
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return layer


@pytest.fixture
def soils(tmp_path, project):
    shapes = [files.box(50 * at, 0, 50 * at + 50, 200) for at in range(4)]
    return project.addMapLayer(QgsVectorLayer(str(files.write_soils(tmp_path / "soils.gpkg", shapes)), "Soils"))


def test_a_layer_reads_like_its_file(soils, project, tmp_path):
    from fielddrain.core.readers.layers.features import open_features

    shown, stored = read(soils, project), open_features(tmp_path / "soils.gpkg").read()
    pd.testing.assert_frame_equal(shown.to_wkb(), stored.to_wkb(), check_dtype=False)
    assert shown.crs.to_epsg() == 26915


def test_a_selection_counts_only_when_it_is_asked_for(soils, project):
    soils.selectByIds([2, 4])
    assert read(QgsProcessingFeatureSourceDefinition(soils.id(), True), project).K.sort_index().to_dict() == {
        2: 1.0,
        4: 2.0,
    }
    assert len(read(soils.id(), project)) == 4


def test_a_filter_counts_on_a_layer_and_in_an_address(soils, project):
    address = f'{soils.source()}|layername=soils|subset="K" < 1'
    assert soils.setSubsetString('"K" > 1')
    assert read(soils, project).K.tolist() == [1.5, 2.0]
    assert read(address, project).K.tolist() == [0.5]


def test_unsaved_edits_and_virtual_columns_count(soils, project):
    soils.addExpressionField('"K" / 10', QgsField("f", QVariant.Double))
    soils.startEditing()
    soils.changeAttributeValue(1, soils.fields().indexOf("K"), 0.7)
    soils.deleteFeature(2)
    rows = read(soils.source(), project).sort_index()
    soils.rollBack()
    assert rows.K.tolist() == [0.7, 1.5, 2.0] and rows.f.tolist() == pytest.approx([0.07, 0.15, 0.2])


def test_the_crs_that_the_user_set_counts(soils, project):
    soils.setCrs(QgsCoordinateReferenceSystem("EPSG:26916"))
    assert read(soils, project).crs.to_epsg() == 26916
    soils.setCrs(QgsCoordinateReferenceSystem())
    assert read(soils, project).crs is None


def test_nulls_and_dates_become_python_values(project):
    moment = QDateTime(QDate(2020, 3, 4), QTime(5, 6))
    rows = [
        ("", 0.5, "a", QDate(2020, 3, 4), moment),
        ("", None, None, None, None),
        ("", 0.0, "", QDate(), QDateTime()),
    ]
    table = read(memory_layer("None", ["K:double", "name:string", "day:date", "at:datetime"], rows), project)
    assert table.iloc[0].tolist() == [0.5, "a", datetime.date(2020, 3, 4), datetime.datetime(2020, 3, 4, 5, 6)]
    assert table.iloc[1].isna().all() and table.iloc[2].isna().tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("kind", "wkt", "area"),
    [
        ("CurvePolygon", "CurvePolygon(CircularString(0 0, 200 0, 0 0))", math.pi * 100**2),
        ("PolygonZM", "PolygonZM((0 0 1 2, 10 0 1 2, 10 10 1 2, 0 0 1 2))", 50),
        ("Polygon", "Polygon((0 0, 10 10, 10 0, 0 10, 0 0))", 50),
        ("Polygon", "Polygon((0 0, 10 0, 10 10, 0 10))", 100),
        ("MultiPolygon", "MultiPolygon(((0 0, 1 0, 1 1, 0 1)), ((5 5, 7 5, 7 7, 5 7, 5 5)))", 5),
    ],
    ids=["circle", "z and m", "bow tie", "open ring", "open ring in one part"],
)
def test_awkward_shapes_get_through(project, kind, wkt, area):
    rows = read(memory_layer(kind, ["K:double"], [(wkt, 1.0), ("", 2.0)]), project)
    assert rows.geometry.iloc[:1].make_valid().area.sum() == pytest.approx(area, rel=1e-3)
    assert rows.geometry.iloc[1] is None


def test_a_spreadsheets_file_is_understood_even_when_qgis_has_it_open(tmp_path, project):
    (tmp_path / "soils.csv").write_text("Soils of the north field\n\nname;K;D\nPôle;0,5;2\nSand;1,5;3\n", "cp1252")
    layer = project.addMapLayer(QgsVectorLayer(str(tmp_path / "soils.csv"), "Sheet"))
    assert read(layer, project).iloc[0].tolist() == ["Pôle", 0.5, 2]


def test_values_in_a_kml_balloon_are_found(tmp_path, project):
    path = files.write_layer(tmp_path / "soils.kml", [files.FIELD], "EPSG:4326", description=["K = 0.5<br>D = 2"])
    assert read(project.addMapLayer(QgsVectorLayer(str(path), "Earth")), project).K.tolist() == ["0.5"]


def test_a_memory_layer_gives_the_plan_of_the_file(field):
    drawn = QgsVectorLayer(str(field["soils"])).materialize(QgsFeatureRequest())
    plans = [summary(run("design", case("design", field) | change)) for change in ({}, {"SOILS": drawn})]
    assert plans[0]["pipe_m"] == plans[1]["pipe_m"] > 0


def test_the_file_of_an_open_layer_is_never_overwritten(soils, tmp_path):
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("spacing", {"SOILS": soils, "OUTPUT": str(tmp_path / "soils.gpkg")})
