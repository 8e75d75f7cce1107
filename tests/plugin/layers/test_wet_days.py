"""A design through the weather as an algorithm, and the style of its map."""

from fielddrain.plugin.layers.wet_days import style_wet_days
from qgis.core import QgsRenderContext, QgsVectorLayer
from support import qgis_cases, released


def test_every_strip_is_drawn_and_only_those_that_keep_the_risk_look_so(tmp_path):
    released.write_inputs(tmp_path)
    given = {"DESIGN": str(released.restore_design(tmp_path / "plan.gpkg")), "WEATHER": str(tmp_path / "weather.csv")}
    results = qgis_cases.run("simulate", {**given, "RETURN_PERIOD": 2, "WET_DEPTH": 0.75, "MAX_WET_DAYS": 20})
    assert "PLAN" not in results and qgis_cases.summary(results)["structures"][0]["energy_kwh"] > 0
    layer = results["OUTPUT"]
    layer = QgsVectorLayer(layer, "Wet days") if isinstance(layer, str) else layer
    style_wet_days("us", layer)
    renderer, context = layer.renderer(), QgsRenderContext()
    ranges = renderer.ranges()  # They own their symbols.
    kept = ranges[0].symbol().color().name()
    renderer.startRender(context, layer.fields())
    looks = {
        (strip["too_wet"], renderer.symbolForFeature(strip, context).color().name() == kept)
        for strip in layer.getFeatures()
    }
    renderer.stopRender(context)
    assert looks == {(0, True), (1, False)}
    assert "us_spacing" in layer.fields().names()


def test_the_safe_spacings_of_soils_are_left_unstyled(field):
    layer = QgsVectorLayer(str(field["soils"]), "Soils")
    style_wet_days("metric", layer)
    assert layer.renderer().type() == "singleSymbol"
