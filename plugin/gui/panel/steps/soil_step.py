"""Step 2: the spacing, typed or from a soil map."""

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox

from .....core.errors import InputError
from ....text import tr
from ...plans.runner import Summary
from ...project.chosen_inputs import declared_input
from ..bench import Bench
from ..fields import LayerField, SettingField, use_layer
from ..forms.tool_form import ToolForm
from ..widgets import Step, button, same_width

_FROM_DESIGN = ("drain_depth", "water_table_depth", "k_unit", "depth_unit", "f_unit")


class SoilStep(Step):
    def __init__(self, bench: Bench) -> None:
        super().__init__("soil", tr("2  Soil"))
        self._bench = bench
        ssurgo = button("ssurgo", tr("SSURGO…"), tr("Make a soil map from a Web Soil Survey download"))
        same_width(ssurgo)
        self._spacing = SettingField(bench, "design", "fixed_spacing", empty=tr("From the soil map"))
        self.rows.add(tr("Soil map"), LayerField(bench, declared_input("design", "soils")), ssurgo)
        self.rows.add(tr("Fixed spacing"), self._spacing)
        self._borrow = QCheckBox(tr("Gaps in the map take their neighbour's soil"))
        self._borrow.setObjectName("gap_soil")
        self._borrow.setToolTip(tr("For land within the boundary that no soil polygon covers"))
        gap_spacing = SettingField(bench, "design", "gap_spacing", empty=tr("None"))
        self._gaps = [*self.rows.add("", self._borrow), *self.rows.add(tr("Gap spacing"), gap_spacing)]
        self._borrow.clicked.connect(self._store_borrowing)
        bench.on_click(ssurgo, self._ask_for_download)

    def refresh(self) -> None:
        soils, typed = self._bench.inputs.of_design("soils"), self._spacing.text()
        self.summarise(soils.name() if soils is not None else "", typed and tr("{spacing} apart").format(spacing=typed))
        for part in self._gaps:
            part.setVisible(soils is not None and self._bench.inputs.of_design("boundary") is not None)
        self._borrow.setChecked(self._bench.inputs.value("gap_soil") == "neighbour")

    def _store_borrowing(self, borrow: bool) -> None:
        self._bench.workspace.set_setting(self._borrow.text(), "design", "gap_soil", "neighbour" if borrow else "none")

    def _ask_for_download(self) -> None:
        form = ToolForm(self._bench, "ssurgo", self, ("boundary", *_FROM_DESIGN), self._read_download)
        if not self._bench.workspace.state.inputs.get("download"):
            form.fields["download"].open_file()
        form.open()

    def _read_download(self) -> None:
        bench, inputs = self._bench, self._bench.inputs
        if not (download := bench.workspace.state.inputs.get("download")):
            raise InputError(tr("Open the ZIP from Web Soil Survey, or any file in the folder that holds its tables."))
        file = bench.workspace.folder.new_file(tr("Soils from SSURGO"), ".gpkg")
        given = {name: inputs.given(declared_input("ssurgo", name)) for name in ("map_units", "boundary")}
        given |= inputs.settings("ssurgo") | {name: inputs.value(name) for name in _FROM_DESIGN}

        def done(summary: Summary) -> None:
            made = bench.workspace.folder.collect(file)
            use_layer(bench, declared_input("design", "soils"), QgsVectorLayer(str(made), made.stem, "ogr"))
            bench.said.emit("\n".join([*bench.runner.lines[:1], *summary["warnings"]]))

        bench.runner.run(tr("Reading the soil survey"), "ssurgo", {**given, "download": download, "out": file}, done)
