"""Step 1: the ground, the boundary and the land to keep out of."""

from pathlib import Path

from qgis.core import QgsGeometry, QgsRasterLayer

from .....core.errors import InputError
from ....text import tr
from ...plans.runner import Summary
from ...project.chosen_inputs import declared_input
from ...project.input_layers import fitting_layers, is_drawn
from ...shapes import POLYGON, transformed
from ..bench import Bench
from ..fields import LayerField, SettingField, use_layer
from ..forms import ToolForm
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
        self.rows.add(tr("DEM"), LayerField(bench, declared_input("design", "dem")), survey)
        self._heights = SettingField(bench, "design", "z_unit")
        self.rows.add(tr("Height unit"), self._heights)
        self.rows.add(tr("Boundary"), LayerField(bench, declared_input("design", "boundary")), boundary)
        self.rows.add(tr("Keep out of"), LayerField(bench, declared_input("design", "exclude")), keep_out)
        self._heights.field.activated.connect(self._recall_levels)
        bench.on_click(survey, self._ask_for_survey)
        bench.on_click(boundary, lambda: start_drawing(bench, boundary, "boundary", POLYGON, self._add_boundary))
        bench.on_click(keep_out, lambda: start_drawing(bench, keep_out, "exclude", POLYGON, self._add_keep_out))

    def refresh(self) -> None:
        layers = map(self._bench.inputs.of_design, ("dem", "boundary", "exclude"))
        unit = self._heights.field.value() and tr("heights in {unit}").format(unit=self._heights.field.value())
        self.summarise(unit, *(layer.name() for layer in layers if layer is not None))

    def _recall_levels(self) -> None:
        layers = map(self._bench.inputs.of_design, ("outlets", "ditches"))
        if any(is_drawn(layer) and layer.featureCount() for layer in layers):
            self._bench.said.emit(
                tr("Levels are kept in the DEM's unit. Check those of your outlets and ditches again.")
            )

    def _add_boundary(self, shape: QgsGeometry) -> None:
        """It takes the place of those that it overlaps, and is otherwise another part of the field."""
        bench = self._bench
        _refuse_tangles(shape)
        with draw_on(bench, "boundary", tr("Draw the boundary"), afresh=True) as drawn:
            own = transformed(shape, bench.crs, drawn.layer.crs())
            shared = {old.id(): old.geometry().intersection(own).area() for old in drawn.layer.getFeatures()}
            drawn.remove([old for old, area in shared.items() if area > 0.1 * own.area()])
            drawn.add(shape, bench.crs)

    def _add_keep_out(self, shape: QgsGeometry) -> None:
        _refuse_tangles(shape)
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


def _refuse_tangles(shape: QgsGeometry) -> None:
    if not shape.isGeosValid():
        raise InputError(tr("That outline crosses itself. Draw it again, going round in one direction."))
