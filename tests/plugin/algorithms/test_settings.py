"""Settings in scripts, dialogs, the batch table and the modeler. Feet must never be read as metres."""

import gc
import tomllib

import numpy as np
import pytest
from fielddrain.core.readers.settings_file import read_preset
from fielddrain.core.tools import TOOL_NAMES, load_tool
from fielddrain.core.tools.framework.resolving import inherited_values
from fielddrain.core.units import RATE
from fielddrain.plugin.algorithms.settings import SettingParameter, dialog_defaults, read_options, set_dialog_units
from fielddrain.plugin.gui.setting_widget import ChoiceField, TypedField
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingParameterNumber,
    QgsProperty,
)
from qgis.PyQt.QtCore import QEvent, QEventLoop, QLocale
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QTextEdit
from support.qgis_cases import case, run


def options(parameters, name="design"):
    return read_options(load_tool(name), parameters, QgsProcessingContext())


@pytest.fixture(params=["honoured", "ignored"])
def custom_widget(request, monkeypatch):
    """QGIS 4.4 ignores the widget that a parameter's metadata names, and always asks the factory."""
    if request.param == "ignored":
        monkeypatch.setattr(SettingParameter, "setMetadata", lambda *_: None)
    yield
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


@pytest.fixture
def dialog(field, custom_widget):
    import processing

    opened = []

    def open_dialog(units, name="design", **parameters):
        set_dialog_units(units)
        opened.append(processing.createAlgorithmDialog(f"fielddrain:{name}", case(name, field) | parameters))
        return opened[-1]

    yield open_dialog
    for window in opened:
        window.close()


def box(window, name):
    return field_of(window.mainWidget().wrappers[name])


def field_of(wrapper):
    widget = wrapper.wrappedWidget()
    return widget if isinstance(widget, TypedField | ChoiceField) else widget.findChild((TypedField, ChoiceField))


@pytest.mark.parametrize("units", ["metric", "us"])
def test_a_script_means_the_same_on_every_profile(units):
    set_dialog_units(units)
    given = options(
        {"DRAIN_DEPTH": 1.1, "Q": "0.5 in/day", "METHOD": "ernst", "DAYS": QgsProperty.fromExpression("1+2")}
    )
    assert (given.drain_depth, given.q, given.method, given.days, given.units) == (1.1, 12.7, "ernst", 3, "metric")


def test_a_value_beats_the_file_which_beats_the_preset_even_when_it_is_the_default(tmp_path):
    (tmp_path / "farm.toml").write_text("drain_depth = 1.5\nwater_table_depth = 0.6\nestimate_f = true")
    sources = {"PRESET": "us-midwest", "SETTINGS": str(tmp_path / "farm.toml")}
    given = options(sources | {"DRAIN_DEPTH": 1.2, "ESTIMATE_F": False})
    assert (given.drain_depth, given.estimate_f, given.water_table_depth) == (1.2, False, 0.6)
    assert given.q == RATE.parse(str(read_preset("us-midwest")["q"])) != options({}).q


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"METHOD": 1}, "must be one of auto"),
        ({"DRAIN_DEPTH": "4 yards"}, "Drain depth"),
        ({"DRAIN_DEPTH": 12}, "from 0.3 to 5 m"),
        ({"DRAIN_DEPTH": QgsProperty.fromExpression("@misspelt")}, "@misspelt gives no value"),
        ({"PRESET": 0}, "no preset called 0"),
    ],
)
def test_a_wrong_setting_is_refused_and_never_replaced_by_the_default(field, change, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("spacing", case("spacing", field) | change)


def test_saved_settings_give_the_same_run(field, tmp_path):
    saved = str(tmp_path / "saved.toml")
    first = run("spacing", case("spacing", field) | {"DRAIN_DEPTH": "4 ft", "UNITS": "us", "SAVE_SETTINGS": saved})
    written = tomllib.loads((tmp_path / "saved.toml").read_text())
    assert (written["drain_depth"], written["water_table_depth"]) == ("4 ft", "0.5 m")  # The second has no exact feet.
    again, plain = (run("spacing", case("spacing", field) | change) for change in ({"SETTINGS": saved}, {}))
    assert first["JSON"] == again["JSON"] != plain["JSON"]


def test_an_untouched_dialog_gives_the_defaults(dialog):
    assert options(dialog("metric", SEARCH=None).createProcessingParameters()) == options({})


def test_the_tick_gives_round_us_defaults(dialog):
    window = dialog("us")
    fields = [box(window, name) for name in ("DRAIN_DEPTH", "Q", "MIN_LATERAL_DIAMETER")]
    shown = [f"{field.text.placeholderText()} {field.unit.currentText()}" for field in fields]
    given = options(window.createProcessingParameters())
    assert shown == ["4 ft", "0.375 in/day", "4 in"] and given.units == "us"
    assert [given.drain_depth, given.q, given.min_lateral_diameter] == pytest.approx([1.2192, 9.525, 101.6])


@pytest.mark.parametrize("name", sorted(set(TOOL_NAMES) - {"regrade", "calibrate", "simulate"}))
def test_every_us_default_is_round(name):
    """Those three take no preset, for the reason that the next test gives."""
    tool = load_tool(name)
    inherited = inherited_values(tool.options, None, dialog_defaults(tool, "us").get("PRESET"))
    for key, option in tool.options.declared().items():
        if option.quantity and option.default and option.quantity.us != option.quantity.metric:
            shown = option.quantity.convert(np.max(inherited.get(key, option.default)), "us")
            assert shown == pytest.approx(float(f"{shown:.3g}"), rel=1e-9), key


@pytest.mark.parametrize("name", ["regrade", "watertable", "export", "calibrate", "simulate"])
def test_round_defaults_never_replace_a_designs_own_values_or_a_measurement(name):
    set_dialog_units("us")
    assert "PRESET" not in dialog_defaults(load_tool(name))


def test_what_is_typed_in_feet_is_recorded_in_feet(dialog):
    window = dialog("us")
    depth = box(window, "DRAIN_DEPTH")
    assert (depth.text.placeholderText(), depth.unit.currentText()) == ("4", "ft")
    assert [label.text() for label in window.findChildren(QLabel) if "(m)" in label.text()] == []
    assert "to 16.4 ft" in depth.toolTip() and "a number without a unit is in m" in depth.toolTip()
    depth.text.setText("4")
    box(window, "Q").text.setText("3/8")
    box(window, "MIN_COVER").text.setText("70 cm")
    parameters = window.createProcessingParameters()
    given = options(parameters)
    assert [given.drain_depth, given.q, given.min_cover] == pytest.approx([1.2192, 9.525, 0.7])
    assert "'DRAIN_DEPTH':'4 ft'" in window.algorithm().asPythonCommand(parameters, QgsProcessingContext())


@pytest.mark.parametrize(("units", "stored", "shown"), [("us", 1.1, "3.609"), ("metric", "4 ft", "1.2192")])
def test_an_entry_from_another_profiles_history_is_shown_converted_and_runs_unchanged(dialog, units, stored, shown):
    window = dialog(units, DRAIN_DEPTH=stored, UNITS=None, PRESET=None, PATTERN="herringbone", ESTIMATE_F=False)
    parameters = window.createProcessingParameters()
    assert box(window, "DRAIN_DEPTH").text.text() == shown
    assert [parameters[key] for key in ("DRAIN_DEPTH", "PATTERN", "ESTIMATE_F")] == [stored, "herringbone", False]
    assert options(parameters).units == "metric"


def test_every_number_of_a_list_gets_the_unit(dialog):
    window = dialog("us", "spacing")
    box(window, "DEPTHS").text.setText("3, 4,5")
    assert options(window.createProcessingParameters(), "spacing").depths == pytest.approx((0.9144, 1.2192, 1.524))


def test_a_decimal_comma_counts_only_where_it_is_the_custom(dialog):
    window = dialog("us")
    box(window, "MAX_LATERAL_LENGTH").text.setText("1,200")
    assert not window.algorithm().checkParameterValues(window.createProcessingParameters(), QgsProcessingContext())[0]
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        window = dialog("metric", "spacing")
    finally:
        QLocale.setDefault(before)
    box(window, "DRAIN_DEPTH").text.setText("1,1")
    box(window, "DEPTHS").text.setText("0,9; 1,3")
    given = options(window.createProcessingParameters(), "spacing")
    assert (given.drain_depth, given.depths) == (1.1, (0.9, 1.3))


def test_empty_fields_show_what_the_preset_and_the_file_give(dialog, tmp_path):
    (tmp_path / "farm.toml").write_text('drain_depth = "5 ft"\npattern = "gridiron"')
    window = dialog("us", PRESET="us-midwest", SETTINGS=str(tmp_path / "farm.toml"))
    assert box(window, "DRAIN_DEPTH").text.placeholderText() == "5"
    assert float(box(window, "Q").text.placeholderText()) == pytest.approx(options({"PRESET": "us-midwest"}).q / 25.4)
    assert box(window, "PATTERN").currentText() == "gridiron (default)"


def test_a_us_preset_turns_only_the_empty_fields_to_feet(dialog):
    window = dialog("metric", MIN_COVER=0.7)
    box(window, "PRESET").setCurrentText("us-midwest")
    box(window, "DRAIN_DEPTH").text.setText("3.5")
    given = options(window.createProcessingParameters())
    assert [given.drain_depth, given.min_cover] == pytest.approx([1.0668, 0.7])


def test_a_name_typed_without_a_suffix_gets_one(dialog, tmp_path):
    parameters = dialog("metric", "spacing", OUTPUT=str(tmp_path / "north"), CHART=None).createProcessingParameters()
    assert run("spacing", parameters)["OUTPUT"] == str(tmp_path / "north.gpkg")


def test_the_batch_table_runs_each_row_in_the_unit_shown(field, tmp_path, custom_widget):
    import pyogrio
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    set_dialog_units("us")
    window = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("fielddrain:design"))
    table = window.mainWidget()
    table.addRow()
    heading = table.tblParameters.horizontalHeaderItem(table.parameter_to_column["DRAIN_DEPTH"])
    assert heading.text() == "Drain depth"
    for row, feet in enumerate(("3.5", "4.5")):
        cells = {name: table.wrappers[row][column] for name, column in table.parameter_to_column.items()}
        for name, value in case("design", field).items():
            cells[name].setParameterValue(value, QgsProcessingContext())
        field_of(cells["DRAIN_DEPTH"]).text.setText(feet)
        table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"]).setValue(
            str(tmp_path / f"{row}.gpkg")
        )
    window.show()  # A hidden one deletes itself when it has finished.
    window.runAlgorithm()
    log = window.findChild(QTextEdit, "txtLog")
    assert log.toPlainText()
    while "Batch execution completed" not in log.toPlainText():  # Later versions run the rows in the background.
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    window.close()
    depths = [pyogrio.read_dataframe(tmp_path / f"{row}.gpkg", layer="soil_units").drain_depth_m[0] for row in (0, 1)]
    assert depths == pytest.approx([1.0668, 1.3716])


def test_the_modeler_stores_the_unit_and_leaves_the_rest_unset(custom_widget):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    set_dialog_units("us")
    child, model = QgsProcessingModelChildAlgorithm("fielddrain:drawdown"), QgsProcessingModelAlgorithm()
    child.setChildId("step")
    child.addParameterSources("K", [QgsProcessingModelChildParameterSource.fromStaticValue(0.5)])
    model.addChildAlgorithm(child)
    model.addModelParameter(QgsProcessingParameterNumber("WIDE", "How wide"), QgsProcessingModelParameter("WIDE"))
    if Qgis.QGIS_VERSION_INT >= 34400:  # Where a link can be dragged to a setting.
        assert model.availableSourcesForChild("step", child.algorithm().parameterDefinition("SPACING"))
    window = ModelerParametersDialog(child.algorithm().create(), model, "step")
    lists = window.widget.widget.wrappers["SPACING"].findChildren(QComboBox)
    assert any(offered.findText("How wide") >= 0 for offered in lists)
    assert any("a number from the model is in m" in label.text() for label in window.findChildren(QLabel))
    window.widget.widget.wrappers["SPACING"].findChild(TypedField).text.setText("60")
    stored = {
        name: sources[0].staticValue()
        for name, sources in window.createAlgorithm().parameterSources().items()
        if sources
    }
    window.close()
    assert {name: value for name, value in stored.items() if value and name != "OUTPUT"} == {
        "K": 0.5,
        "SPACING": "60 ft",
    }
