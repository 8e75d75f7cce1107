"""Step 1: the ground, the boundary and the land to keep out of."""

import hashlib
from pathlib import Path

from qgis.core import QgsGeometry, QgsRasterLayer
from qgis.PyQt.QtWidgets import QCheckBox

from .....core.errors import InputError
from ....text import tr
from ...plans.runner import Summary
from ...project.chosen_inputs import declared_input
from ...project.input_layers import fitting_layers, is_drawn
from ...project.relief_layers import hide_relief, relief_group, show_relief
from ...shapes import POLYGON, refuse_tangles, transformed
from ..bench import Bench
from ..fetching import FetchRow
from ..fields import LayerField, SettingField, use_layer
from ..forms.tool_form import ToolForm
from ..sketching import draw_on, start_drawing
from ..widgets import Step, button, same_width

_DRAW_ICON = "/mActionCapturePolygon.svg"


class FieldStep(Step):
    def __init__(self, bench: Bench) -> None:
        super().__init__("field", tr("1  Field"))
        self._bench = bench
        survey = button("survey", tr("Survey…"), tr("Make a DEM from RTK or machine GPS points"))
        boundary = button("draw_boundary", tr("Draw"), tr("Draw the boundary on the map"), _DRAW_ICON, True)
        keep_out = button("draw_exclude", tr("Draw"), tr("Draw land that pipes must avoid"), _DRAW_ICON, True)
        same_width(survey, boundary, keep_out)
        self._heights = SettingField(bench, "design", "z_unit")
        self.rows.add(tr("Boundary"), LayerField(bench, declared_input("design", "boundary")), boundary)
        self.rows.add("", FetchRow(bench))
        self.rows.add(tr("DEM"), LayerField(bench, declared_input("design", "dem")), survey)
        self.rows.add(tr("Height unit"), self._heights)
        self.rows.add(tr("Keep out of"), LayerField(bench, declared_input("design", "exclude")), keep_out)
        self._relief = QCheckBox(tr("Show contours, hollows and flow paths"))
        self._relief.setObjectName("relief")
        self.rows.add("", self._relief)
        self._relief.clicked.connect(self._switch_relief)
        self._heights.field.activated.connect(self._recall_levels)
        bench.on_click(survey, self._ask_for_survey)
        bench.on_click(boundary, lambda: start_drawing(bench, boundary, "boundary", POLYGON, self._add_boundary))
        bench.on_click(keep_out, lambda: start_drawing(bench, keep_out, "exclude", POLYGON, self._add_keep_out))

    def refresh(self) -> None:
        layers = map(self._bench.inputs.of_design, ("dem", "boundary", "exclude"))
        unit = self._heights.field.value() and tr("heights in {unit}").format(unit=self._heights.field.value())
        self.summarise(unit, *(layer.name() for layer in layers if layer is not None))
        self._relief.setEnabled(not self._bench.runner.busy)
        if not self._bench.runner.busy:
            group = relief_group(self._bench.project)
            self._relief.setChecked(group is not None and bool(group.findLayers()))

    def _switch_relief(self, shown: bool) -> None:
        if not shown:
            hide_relief(self._bench.project)
        elif not self._bench.attempt(self._map_relief):
            self._relief.setChecked(False)

    def _map_relief(self) -> None:
        """The files are named after what they were made from, so those of the same ground serve again."""
        bench = self._bench
        folder = bench.workspace.folder
        units = bench.workspace.units
        given = {"dem": bench.inputs.dem(), "boundary": bench.inputs.given(declared_input("design", "boundary"))}
        marks = bench.plans.drafts.fingerprints.now()
        mark = hashlib.sha256(f"{marks['dem']} {marks['boundary']} {units}".encode()).hexdigest()[:6]
        titles = {"out": tr("Contours"), "hollows": tr("Hollows"), "flow_paths": tr("Flow paths")}
        files = {name: folder.path / f"{title} {mark}.gpkg" for name, title in titles.items()}
        if all(file.exists() for file in files.values()):
            show_relief(bench.project, files, units)
            return

        def done(summary: Summary) -> None:
            show_relief(bench.project, {name: folder.collect(file) for name, file in files.items()}, units)
            bench.said.emit(" ".join([*bench.runner.lines, *summary["warnings"]]))

        folder.path.mkdir(parents=True, exist_ok=True)
        given |= {"units": units, "z_unit": bench.inputs.value("z_unit"), **files}
        bench.runner.run(tr("Mapping the ground"), "relief", given, done)

    def _recall_levels(self) -> None:
        layers = map(self._bench.inputs.of_design, ("outlets", "ditches"))
        if any(is_drawn(layer) and layer.featureCount() for layer in layers):
            self._bench.said.emit(
                tr("Levels are kept in the DEM's unit. Check those of your outlets and ditches again.")
            )

    def _add_boundary(self, shape: QgsGeometry) -> None:
        """It takes the place of those that it overlaps, and is otherwise another part of the field."""
        bench = self._bench
        refuse_tangles(shape)
        with draw_on(bench, "boundary", tr("Draw the boundary"), afresh=True) as drawn:
            own = transformed(shape, bench.crs, drawn.layer.crs())
            shared = {old.id(): old.geometry().intersection(own).area() for old in drawn.layer.getFeatures()}
            drawn.remove([old for old, area in shared.items() if area > 0.1 * own.area()])
            drawn.add(shape, bench.crs)

    def _add_keep_out(self, shape: QgsGeometry) -> None:
        refuse_tangles(shape)
        with draw_on(self._bench, "exclude", tr("Draw a keep-out")) as drawn:
            drawn.add(shape, self._bench.crs)

    def _ask_for_survey(self) -> None:
        bench, points = self._bench, declared_input("survey", "points")
        form = ToolForm(bench, "survey", self, ("boundary",), self._grid_survey)
        if all(layer is bench.inputs.of_design("boundary") for layer in fitting_layers(points, bench.project)):
            bench.attempt(form.fields["points"].open_file)
        form.open()

    def _grid_survey(self) -> None:
        bench = self._bench
        if (points := bench.inputs.given(declared_input("survey", "points"))) is None:
            raise InputError(tr("Choose the survey points, or open their file."))
        name, points_id = (points.stem, "") if isinstance(points, Path) else (points.name(), points.id())
        file = bench.workspace.folder.new_file(tr("DEM from {points}").format(points=name), ".tif")
        given = {"points": points, "boundary": bench.inputs.given(declared_input("design", "boundary")), "out": file}

        def done(summary: Summary) -> None:
            made = bench.workspace.folder.collect(file)
            use_layer(bench, declared_input("design", "dem"), QgsRasterLayer(str(made), made.stem, "gdal"))
            # The new DEM says what its unit is, and a choice that was made for another would overrule that.
            bench.workspace.set_setting(tr("Set the height unit"), "design", "z_unit", None)
            if (node := bench.project.layerTreeRoot().findLayer(points_id)) is not None:
                node.setItemVisibilityChecked(False)
            bench.said.emit("\n".join([*bench.runner.lines, *summary["warnings"]]))

        bench.runner.run(tr("Making the DEM"), "survey", given | bench.inputs.settings("survey"), done)
