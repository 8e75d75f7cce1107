"""What the panel does with plans and drawn layers, without a screen. test_desktop.py works it with the mouse."""

import shutil
import subprocess
import sys
from pathlib import Path

import processing
import pyogrio
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.readers.layers.vector import read_vector
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.tools import load_tool
from fielddrain.plugin.algorithms.settings import dialog_units, offered_settings, set_dialog_units
from fielddrain.plugin.gui.canvas.drawn_inputs import read_measure
from fielddrain.plugin.gui.panel.forms.tool_form import ToolForm
from fielddrain.plugin.gui.plans.figures import read_figures
from fielddrain.plugin.gui.plans.print_layout import add_plan_layout
from fielddrain.plugin.gui.project.folder import free_path
from fielddrain.plugin.gui.project.tiles import join_tiles
from fielddrain.plugin.layers.rasters import layer_raster
from fielddrain.plugin.relay import Relay
from qgis.core import (
    QgsLayoutExporter,
    QgsRasterLayer,
    QgsUnitTypes,
)
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QWidget
from support import files
from support.packaged import STATE_PLANE_FEET, small_design
from support.panels import add, adopt, settle, shape, type_into
from support.qgis_cases import case

FOOT = 0.3048


def drawn_plan(panel, path, **more):
    made = small_design(**more)
    made.site.soils["barrier_from"] = "D"
    write_design(made, path)
    return adopt(panel, path)


def layout_of(panel, plan):
    plans = panel.bench.plans
    return add_plan_layout(plan, plans.figures(plan), list(plans.layers.of(plan).values()), panel.bench.project)


def test_only_the_layers_that_leave_no_doubt_are_filled_in(panel, project, design, field):
    soils, dem = add(project, field["soils"], "North soils"), add(project, field["dem"], "lidar", QgsRasterLayer)
    add(project, f"{design}|layername=soil_units", "Soil units")
    add(project, field["holes"], "Auger holes")
    for name in ("Boundary", "Old boundary"):
        add(project, field["boundary"], name)
    inputs = panel.bench.inputs
    assert [inputs.of_design(name) for name in ("soils", "dem", "boundary", "outlets")] == [soils, dem, None, None]
    inputs.for_design()
    add(project, field["soils"], "South soils")
    assert inputs.of_design("soils") is soils


def test_every_input_and_setting_of_a_design_can_be_reached_and_is_kept(panel):
    tool, form = load_tool("design"), ToolForm(panel.bench, "design", panel, ())
    assert set(form.fields) >= {*(each.name for each in tool.inputs), *offered_settings(tool)} - {"units"}
    panel.set_units("us")
    QTest.keyClicks(form.fields["min_cover"].field.text, "2.5")
    form.close()
    assert panel.bench.inputs.value("min_cover") == pytest.approx(2.5 * FOOT)
    assert panel.bench.inputs.value("drain_depth") == pytest.approx(4 * FOOT)
    panel.bench.workspace.undo()
    assert panel.bench.workspace.settings("design") == {}


def test_an_outlet_is_added_to_a_copy_of_the_users_layer_in_that_layers_unit(panel, project, field, tmp_path):
    path = files.write_layer(tmp_path / "mine.gpkg", [files.point(0, 0)], "EPSG:4326", id=["O2"], invert_ft=[979])
    stored, bench = path.read_bytes(), panel.bench
    mine = add(project, path, "My outlets")
    add(project, field["dem"], "DEM", QgsRasterLayer)
    panel.outlets.place(shape(files.point(100, 10)))
    type_into(panel.outlets.card.spots[0].depth, "1.5")
    old, new = bench.inputs.of_design("outlets").getFeatures()
    assert (old["id"], old["invert_ft"], new["id"]) == ("O2", 979, "O3")
    assert new["invert_ft"] * FOOT == pytest.approx(files.plane(*files.point(100, 10).coords[0]) - 1.5, abs=0.002)
    for _ in range(2):
        bench.workspace.undo()
    assert bench.inputs.of_design("outlets") is mine and mine.featureCount() == 1 and path.read_bytes() == stored
    with pytest.raises(InputError, match="DEM has no height there"):
        panel.outlets.place(shape(files.point(900, 10)))


def test_an_outlets_card_shows_the_depth_that_a_design_would_take_and_typing_replaces_it(panel, project, field):
    add(project, field["dem"], "DEM", QgsRasterLayer)
    place, depth = shape(files.point(100, 10)), panel.outlets.card.spots[0].depth
    panel.outlets.place(place)
    for typed, shown in (("2 f", ""), (2.2, "2.20")):
        panel.bench.workspace.set_setting("", "design", "outlet_depth", typed)
        assert depth.placeholderText() == shown
    type_into(depth, "1.7")
    panel.outlets.place(place)
    QTest.keyClicks(depth, "2")
    assert depth.text() == "2"


def test_a_ditch_over_a_dem_in_feet_gets_its_levels_in_feet(panel, project, tmp_path):
    dem = files.write_dem(tmp_path / "feet.tif", unit="foot", change=lambda heights: heights / FOOT)
    add(project, dem, "DEM", QgsRasterLayer)
    line = files.line((0, -5), (90, -8), (200, -5))
    panel.outlets.add_ditch(shape(line))
    start, end = panel.outlets.card.spots
    type_into(start.depth, "2")
    (ditch,) = panel.bench.inputs.of_design("ditches").getFeatures()
    levels = [(files.plane(*line.coords[at]) - 2) / FOOT for at in (0, -1)]
    assert [ditch["water_level_start"], ditch["water_level_end"]] == pytest.approx(levels, abs=0.01)
    type_into(end.level, "298.25")
    type_into(end.level, "a lot")
    (ditch,) = panel.bench.inputs.of_design("ditches").getFeatures()
    assert read_measure(ditch, "water_level_end", FOOT) == pytest.approx(298.25, abs=1e-4)
    assert "a lot is not a length" in panel.status.message.text()


def test_runners_up_are_plans_of_their_own_that_can_be_chosen(panel, project, field, tmp_path):
    add(project, field["soils"], "Soils")
    add(project, field["dem"], "DEM", QgsRasterLayer)
    plans = panel.bench.plans
    plans.design()
    unsaved = panel.bench.workspace.folder.path
    while plans.runner.busy and panel.status.bar.value() < 1:
        QTest.qWait(5)
    assert plans.runner.busy and project.write(str(tmp_path / "farm.qgs"))  # The first save moves the folder.
    settle(panel)
    first, second, *_ = panel.bench.workspace.state.plans
    assert panel.bench.workspace.file(first).parent == tmp_path / "farm drainage"
    weighed = read_design(panel.bench.workspace.file(first)).alternatives[1]
    assert (first.name, second.name, second.description) == ("Plan 1", "Plan 1b", weighed.description)
    assert (plans.figures(second).cost, plans.figures(second).dry_pct) == pytest.approx(
        (weighed.cost, weighed.dry_pct), abs=0.1
    )
    panel.bench.iface.setActiveLayer(plans.layers.of(first)["laterals"])
    plans.choose(second)
    settle(panel)
    assert panel.bench.iface.activeLayer() is plans.layers.of(second)["laterals"]  # Or the hidden plan would be edited.
    assert {group.name(): group.isVisible() for group in project.layerTreeRoot().findGroups()} == {
        "Plan 1b": True,
        "Plan 1": False,
    }
    project.clear()
    assert not unsaved.exists()


def test_a_design_from_the_toolbox_becomes_the_current_plan_and_outlives_the_session(panel, project, field, design):
    first = adopt(panel, design)
    processing.runAndLoadResults("fielddrain:regrade", case("regrade", field) | {"OUTPUT": "TEMPORARY_OUTPUT"})
    panel.bench.plans.adopt()
    workspace = panel.bench.workspace
    assert [plan.name for plan in workspace.state.plans] == ["north 40", "Graded design"]
    assert panel.findChild(QWidget, "export").text() == "Export Graded design"
    assert workspace.file(first) == design and workspace.file(workspace.plan).parent == workspace.folder.path
    groups = {group.name(): group.isVisible() for group in project.layerTreeRoot().findGroups()}
    assert groups == {"Graded design": True, "north 40": False}


def test_edits_are_never_exported_or_dropped_and_grading_them_can_be_undone(panel, project, field, design):
    bench, stored = panel.bench, design.read_bytes()
    add(project, field["dem"], "DEM", QgsRasterLayer)
    plan = adopt(panel, design)
    laterals, layout = bench.plans.layers.of(plan)["laterals"], layout_of(panel, plan)
    count, pipe_m = laterals.featureCount(), bench.plans.figures(plan).pipe_m
    removed = laterals.getFeature(2).geometry().length()
    laterals.startEditing()
    laterals.deleteFeature(2)
    assert "was edited" in layout.itemById("summary").currentText()
    for act in (bench.plans.delete, lambda plan: bench.plans.export(plan, design.parent, print)):
        with pytest.raises(InputError, match="Laterals of north 40 has unsaved edits"):
            act(plan)
    bench.plans.regrade(plan)
    settle(panel)
    assert laterals.featureCount() == count - 1 and not laterals.isEditable()
    assert bench.plans.figures(bench.workspace.plan).pipe_m == pytest.approx(pipe_m - removed, abs=0.2)
    assert f"Pipe: {bench.plans.figures(bench.workspace.plan).pipe_m:.0f} m" in layout.itemById("summary").currentText()
    shares = [round(bench.plans.figures(each).dry_pct) for each in (plan, bench.workspace.plan)]
    assert f"The dry share goes from {shares[0]} to {shares[1]} %." in panel.status.message.text()
    bench.workspace.undo()
    assert laterals.featureCount() == count and f"Pipe: {pipe_m:.0f} m" in layout.itemById("summary").currentText()
    bench.plans.delete(plan)
    assert "was deleted" in layout.itemById("summary").currentText()
    project.clear()
    assert len(design.read_bytes()) == len(stored)  # A file outside the project's folder is never swept away.


@pytest.mark.parametrize("read", [read_figures, read_design, lambda file: read_vector(file, "mains")])
def test_editing_may_begin_while_a_plan_is_being_read(panel, design, monkeypatch, read):
    """Outside the QGIS programs, a pyogrio wheel has an SQLite of its own, which would delete the log of edits."""
    laterals = panel.bench.plans.layers.of(adopt(panel, design))["laterals"]
    count, read_rows = laterals.featureCount(), pyogrio.read_dataframe

    def edit_and_read(*arguments, **options):
        laterals.startEditing()
        return read_rows(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(pyogrio, "read_dataframe", edit_and_read)
        read(design)
    assert design.with_name(f"{design.name}-wal").exists()
    assert laterals.deleteFeature(2) and laterals.commitChanges(False)
    assert len(read_vector(design, "laterals")) == len(list(laterals.getFeatures())) == count - 1


def test_a_plan_that_is_being_edited_can_be_compared_and_gets_its_layers_back(panel, project, design):
    plans, plan = panel.bench.plans, adopt(panel, design)
    plans.copy(plan)
    settle(panel)
    layers = plans.layers.of(plan)
    project.removeMapLayer(layers["soil_units"].id())
    assert layers["laterals"].startEditing()
    plans.compare(plan, True)
    compared = project.layerTreeRoot().findGroup(f"{plan.name}, to compare").findLayers()
    assert {"Laterals", "Mains"} <= {node.name() for node in compared}
    assert plans.shown_layers(plan)["soil_units"].crs() == layers["mains"].crs()


def test_closing_without_saving_keeps_the_saved_plans_and_save_as_copies_them(panel, project, design, tmp_path):
    bench = panel.bench
    bench.plans.copy(adopt(panel, design))
    bench.plans.rename(bench.workspace.plan, "a/b: <c>")
    assert project.write(str(tmp_path / "one.qgz"))
    saved = bench.workspace.file(bench.workspace.plan)
    assert saved.parent == tmp_path / "one drainage"
    bench.plans.copy(bench.workspace.plan)
    unsaved = bench.workspace.file(bench.workspace.plan)
    for plan in bench.workspace.state.plans[1:]:
        bench.plans.delete(plan)
    assert project.read(str(tmp_path / "one.qgz"))
    assert saved.exists() and not unsaved.exists() and bench.workspace.plan.name == "a/b: <c>"

    assert project.write(str(tmp_path / "two.qgz"))
    assert saved.exists()
    shutil.rmtree(saved.parent)
    assert project.read(str(tmp_path / "two.qgz"))
    settle(panel)
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert [bench.plans.figures(plan).cost > 0 for plan in bench.workspace.state.plans] == [True, True]


def test_save_as_during_editing_says_that_the_plans_stay_and_spares_the_first_project(panel, project, tmp_path):
    plans, workspace = panel.bench.plans, panel.bench.workspace
    first = drawn_plan(panel, workspace.folder.new_version("Plan 1"))
    assert project.write(str(tmp_path / "one.qgs"))
    plans.copy(first)
    saved = tmp_path / "one drainage" / "Plan 1.gpkg"
    assert workspace.file(first) == saved
    plans.delete(first)
    mains = plans.layers.of(workspace.plan)["mains"]
    assert mains.startEditing() and project.write(str(tmp_path / "two.qgs"))
    assert "because Mains is being edited" in panel.status.message.text()
    mains.rollBack()
    project.clear()
    assert saved.exists()


def test_a_plan_whose_file_is_gone_says_so(panel, project, design, tmp_path):
    adopt(panel, design)
    assert project.write(str(tmp_path / "one.qgz"))
    project.clear()
    design.unlink()
    project.read(str(tmp_path / "one.qgz"))
    settle(panel)
    assert "There is no design file" in panel.bench.plans.figures(panel.bench.workspace.plan)
    with pytest.raises(InputError, match="file of north 40 is missing"):
        panel.bench.plans.shown_layers(panel.bench.workspace.plan)


def test_the_water_table_is_one_tick_away_under_the_pipes_and_in_feet(panel, project, field, design):
    add(project, field["dem"], "DEM", QgsRasterLayer)
    plan = adopt(panel, design)
    panel.set_units("us")
    panel.findChild(QWidget, "water_table").click()
    settle(panel)
    names = [node.name() for node in project.layerTreeRoot().findGroup(plan.name).children()]
    assert names.index("Laterals") < names.index("Depth to the water table (ft)") < names.index("Soil units")
    (shown,) = project.mapLayersByName("Depth to the water table (ft)")
    metric = QgsRasterLayer(str(next(panel.bench.workspace.folder.path.glob("*.tif"))))
    feet, metres = (each.dataProvider().sample(shape(files.point(31, 47)).asPoint(), 1)[0] for each in (shown, metric))
    assert feet == pytest.approx(metres / FOOT) and metres > 0
    panel.findChild(QWidget, "water_table").click()
    assert not project.mapLayersByName("Depth to the water table (ft)")


def test_a_problem_in_the_list_zooms_to_its_place(panel, tmp_path):
    plan, notices = drawn_plan(panel, tmp_path / "north.gpkg", faulty=True), panel.plans.notices
    problem = next(panel.bench.plans.layers.of(plan)["problems"].getFeatures())
    verdict, caution, first = (notices.item(row) for row in range(3))
    assert "Dryness is unknown" in verdict.text() and "cannot be built" in caution.text()
    assert first.text().startswith(f"{problem['pipe']}: ")
    panel.bench.canvas.setDestinationCrs(panel.bench.plans.layers.of(plan)["problems"].crs())
    notices.itemClicked.emit(first)
    view = panel.bench.canvas.extent()
    assert view.center().distance(problem.geometry().asPoint()) < 0.01 and min(view.width(), view.height()) < 100
    notices.itemClicked.emit(notices.item(notices.count() - 1))
    assert any(notices.item(row).text().startswith("Laterals: ") for row in range(notices.count()))


def test_identify_gives_feet_and_inches_for_a_plan_in_us_units(panel, tmp_path):
    mains = panel.bench.plans.layers.of(drawn_plan(panel, tmp_path / "north.gpkg", units="us"))["mains"]
    main = next(pipe for pipe in mains.getFeatures() if pipe["id"] == "M1")  # It is 70 m long.
    shown = {
        field.displayName(): main[field.name()]
        for field in mains.fields()
        if field.editorWidgetSetup().type() != "Hidden"
    }
    assert shown["Length (ft)"] == 229.66 and shown["Diameter (in)"] == round(main["diameter_mm"] / 25.4, 1)
    assert not [name for name in shown if name.endswith(("_m", "_mm", "_lps"))]


@pytest.mark.parametrize(
    ("units", "height_unit", "levels"),
    [
        ("us", "m", {"Invert (m)": 98.45, "Invert (ft)": 323.0}),
        ("metric", "ft", {"Invert (m)": 98.45, "Invert (ft)": 323.0}),
        ("us", "usft", {"Invert (ft)": 323.0}),
    ],
)
def test_a_level_that_is_typed_names_its_unit_and_is_shown_in_the_plans(panel, tmp_path, units, height_unit, levels):
    plan = drawn_plan(panel, tmp_path / "north.gpkg", units=units, height_unit=height_unit)
    outlet = next(panel.bench.plans.layers.of(plan)["outlets"].getFeatures())
    shown = {each.alias(): outlet[each.name()] for each in outlet.fields() if each.alias().startswith("Invert")}
    assert shown == pytest.approx(levels, abs=0.005)


def test_a_project_in_feet_brings_them_to_the_dialogs_and_to_measuring(panel, project, tmp_path):
    drawn_plan(panel, tmp_path / "north.gpkg")
    panel.set_units("us")
    assert "north keeps its pipe sizes" in panel.status.message.text() and project.write(str(tmp_path / "feet.qgs"))
    project.clear()
    set_dialog_units("metric")
    assert dialog_units() == "metric" and project.read(str(tmp_path / "feet.qgs"))
    measures = [QgsUnitTypes.encodeUnit(unit) for unit in (project.distanceUnits(), project.areaUnits())]
    assert (dialog_units(), measures) == ("us", ["feet", "ac"])


def test_a_preset_does_not_overrule_the_units_of_the_panel(panel, project, field):
    add(project, field["soils"], "Soils")
    add(project, field["dem"], "DEM", QgsRasterLayer)
    panel.bench.workspace.set_setting("", "design", "preset", "us-midwest")
    assert panel.bench.inputs.for_design()["units"] == "metric"


def test_messages_name_the_plan_that_they_are_about_and_not_its_file(panel, project, field, design):
    plans, message = panel.bench.plans, panel.status.message
    add(project, field["dem"], "DEM", QgsRasterLayer)
    plans.rename(adopt(panel, design), "East")
    plan = panel.bench.workspace.plan
    panel.bench.runner.failed.emit("north 40.gpkg has problems. /farm/north 40.gpkg is locked.")
    assert message.text() == "East has problems. /farm/north 40.gpkg is locked."

    laterals = plans.layers.of(plan)["laterals"]
    plans.regrade(plan)
    assert laterals.startEditing() and laterals.deleteFeature(2)  # While that runs.
    settle(panel)
    assert message.text().startswith("East (2) now costs")
    assert laterals.commitChanges()
    plans.figures(plan)
    settle(panel)
    with pytest.raises(InputError, match=r"East was edited\. Grade it first"):
        plans.export(plan, design.parent, print)


@pytest.mark.parametrize(
    ("design", "scale", "name", "bar_unit"),
    [
        ({}, 750, "1:750", "m"),
        ({"crs": STATE_PLANE_FEET, "height_unit": "usft", "units": "us"}, 720, "1 in = 60 ft", "ft"),
    ],
)
def test_the_print_layout_shows_the_whole_field_at_a_round_scale(panel, tmp_path, design, scale, name, bar_unit):
    """The field is 200 by 160 m."""
    layout = layout_of(panel, drawn_plan(panel, tmp_path / "north.gpkg", **design))
    plan, bar = layout.itemById("plan"), layout.itemById("scale bar")
    assert plan.scale() == pytest.approx(scale, rel=1e-4) and name in layout.itemById("summary").currentText()
    assert all(plan.extent().contains(layer.extent()) for layer in plan.layers()) and len(plan.layers()) >= 6
    assert bar.unitLabel() == bar_unit and "buried utilities" in layout.itemById("notes").currentText()
    exporter = QgsLayoutExporter(layout)
    written = exporter.exportToPdf(str(tmp_path / "plan.pdf"), exporter.PdfExportSettings())
    assert written == exporter.ExportResult.Success


def test_the_print_layout_shows_a_name_as_typed_and_marks_faults(panel, tmp_path):
    plan, name = drawn_plan(panel, tmp_path / "north.gpkg", faulty=True), "[% 1+1 %] <b>& $CURRENT_DATE"
    layout = layout_of(panel, plan)
    panel.bench.plans.rename(plan, name)
    assert layout.itemById("title").currentText() == f"Drainage plan: {name}"
    assert "Do not install" in layout.itemById("notes").currentText()
    assert "Problems" in [layer.name() for layer in layout.itemById("plan").layers()]


def test_a_plans_name_makes_a_file_name_on_any_system(tmp_path):
    (tmp_path / "a_b_ c.gpkg").touch()
    assert free_path(tmp_path, "a/b: c. ", ".gpkg") == tmp_path / "a_b_ c (2).gpkg"
    assert free_path(Path("x"), "..").name == "_"


def test_tiles_become_one_dem_that_keeps_their_unit(tmp_path):
    west, east = (
        files.write_dem(tmp_path / f"{x}.tif", area=files.box(x, 0, x + 100, 100), cells=(20, 20), unit="foot")
        for x in (0, 100)
    )
    header = layer_raster(QgsRasterLayer(str(join_tiles([west, east], tmp_path / "both.vrt"))), Relay()).header()
    assert (header.rows, header.columns, header.height_unit) == (20, 40, "foot")
    metric = files.write_dem(tmp_path / "metric.tif", cells=(20, 20), unit="metre")
    with pytest.raises(InputError, match=r"0.tif and metric.tif have heights in feet and in metres"):
        join_tiles([west, metric], tmp_path / "mixed.vrt")


def test_tiles_that_disagree_are_refused_when_they_are_read(tmp_path):
    tiles = [
        files.write_dem(tmp_path / f"{rise}.tif", cells=(20, 20), change=lambda heights, rise=rise: heights + rise)
        for rise in (0, 2)
    ]
    joined = layer_raster(QgsRasterLayer(str(join_tiles(tiles, tmp_path / "both.vrt"))), Relay())
    with pytest.raises(InputError, match=r"0.tif and 2.tif cover the same land, but their values differ by up to 2.0"):
        joined.read(range(20), range(20))


def test_the_panel_can_offer_the_packages_before_they_are_installed():
    lacking = ["shapely", "pandas", "geopandas", "scipy", "pyogrio", "pyproj", "matplotlib"]
    script = f"import sys; sys.modules.update(dict.fromkeys({lacking})); import fielddrain.plugin.gui.panel.dock"
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
