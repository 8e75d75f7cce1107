"""The button that fetches the heights, the soils and the weather for the boundary."""

import shutil
from functools import partial
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsMapLayer, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QPushButton, QVBoxLayout, QWidget

from ....core.errors import InputError
from ....core.settings import Settings
from ....core.settings.fetching import FETCHED_FILES, FetchSettings
from ...packages.libraries import missing_packages
from ...text import tr, tr_later
from ..plans.runner import Summary
from ..project.chosen_inputs import declared_input
from ..shapes import transformed
from .bench import Bench
from .fields import use_layer
from .forms.tool_form import ToolForm
from .widgets import button, label, plain_tip, row, stretched

_FOLDER = "fetched"
_ASKED = "fielddrain/fetched"  # A property of a fetched layer, which tells what was asked for.
_LAYER_NAMES = {"dem": tr_later("Heights from {source}"), "soils": tr_later("Soils from {source}")}
# The design itself leaves out well-drained soil, so that choice stays open after the fetch.
_FROM_DESIGN = (FetchSettings.declared().keys() & Settings.declared().keys()) - {"units", "skip_well_drained"}
_NOT_OFFERED = ("boundary", "what", "refresh", "skip_well_drained", *_FROM_DESIGN)


class FetchRow(QWidget):
    """It says where the boundary would go before anything is sent. A DEM or soil map of the user's own stays in use."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._fetch = stretched(QPushButton())
        self._fetch.setObjectName("fetch")
        options = button("fetch_options", "", tr("Years of weather, time-out and more"), "/mActionOptions.svg")
        self._notice = label()
        self._notice.setObjectName("fetch_notice")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(row(self._fetch, options))
        column.addWidget(self._notice)
        bench.on_click(self._fetch, self._start)
        bench.on_click(options, lambda: ToolForm(bench, "fetch", self, _NOT_OFFERED).open())
        bench.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        wanted = self._wanted()
        titles = {
            ("dem", "soils"): tr("Fetch heights, soils and weather"),
            ("dem",): tr("Fetch heights and weather"),
            ("soils",): tr("Fetch soils and weather"),
            (): tr("Fetch weather"),
        }
        self._fetch.setText(titles[tuple(what for what in wanted if what in _LAYER_NAMES)])
        self._fetch.setEnabled(not self._bench.runner.busy)
        tip = tr("From public services. Data that you chose yourself stays in use.")
        hosts = self._hosts(wanted)
        self._fetch.setToolTip(plain_tip("\n".join([tip, *(f"{name}: {host}" for name, host in hosts.items())])))
        if hosts:
            self._notice.setText(tr("This sends the field's location to {services}.").format(services=", ".join(hosts)))
        else:
            self._notice.setText(tr("This sends the field's location to public services."))

    def _wanted(self) -> list[str]:
        chosen = {what: self._bench.inputs.given(declared_input("design", what)) for what in _LAYER_NAMES}
        return [what for what in FETCHED_FILES if chosen.get(what) is None or _asked_for(chosen[what])]

    def _hosts(self, wanted: list[str]) -> dict[str, str]:
        """Of every service that could be asked, by its name. None while there is no boundary."""
        boundary = self._bench.inputs.given(declared_input("design", "boundary"))
        if not isinstance(boundary, QgsMapLayer) or not boundary.crs().isValid() or missing_packages():
            return {}
        import shapely

        from ....core.services.catalogue import SERVICES

        try:
            degrees = QgsCoordinateReferenceSystem("EPSG:4326")
            box = transformed(QgsGeometry.fromRect(boundary.extent()), boundary.crs(), degrees).boundingBox()
        except InputError:
            return {}
        land = shapely.box(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        services = [service for what in wanted for service in SERVICES[what]]
        return {service.name: service.host for service in services if service.region.intersects(land)}

    def _start(self) -> None:
        bench = self._bench
        if (boundary := bench.inputs.given(declared_input("design", "boundary"))) is None:
            raise InputError(tr("Choose or draw the field's boundary first."))
        folder = bench.workspace.folder.path / _FOLDER
        given = bench.inputs.settings("fetch") | {name: bench.inputs.value(name) for name in _FROM_DESIGN}
        given |= {"boundary": boundary, "what": " ".join(self._wanted()), "out": folder}
        bench.runner.run(tr("Field data"), "fetch", given, partial(self._finish, folder))

    def _finish(self, folder: Path, summary: Summary) -> None:
        bench = self._bench
        for what in [what for what in _LAYER_NAMES if what in summary]:
            use_layer(bench, declared_input("design", what), self._layer(what, folder, summary[what]))
        lines = []
        if "dem" in summary:
            # The new DEM says what its unit is, and a choice that was made for another would overrule that.
            bench.workspace.set_setting(tr("Set the height unit"), "design", "z_unit", None)
            lines.append(summary["dem"]["credit"])
        lines += summary["warnings"]
        if "weather" in summary:
            self._use_weather(folder / summary["weather"]["file"])
        (bench.refused if summary["failed"] else bench.said).emit("\n".join(lines))

    def _use_weather(self, file: Path) -> None:
        declared = declared_input("simulate", "weather")
        chosen = self._bench.inputs.file(declared)
        if chosen is None or chosen.parts[-2:] == file.parts[-2:]:
            self._bench.inputs.choose(declared, file)

    def _layer(self, what: str, folder: Path, fetched: Summary) -> QgsMapLayer:
        """A copy, because a later fetch replaces the folder's file, and earlier plans and Undo still need this one."""
        for layer in self._bench.project.mapLayers().values():
            if _asked_for(layer) == f"{what} {fetched['asked']}" and layer.isValid():
                return layer
        original = folder / fetched["file"]
        name = tr(_LAYER_NAMES[what]).format(source=fetched["source"])
        file = self._bench.workspace.folder.new_file(name, original.suffix)
        shutil.copyfile(original, file)
        layer = QgsRasterLayer(str(file), file.stem, "gdal") if what == "dem" else QgsVectorLayer(str(file), file.stem)
        layer.setCustomProperty(_ASKED, f"{what} {fetched['asked']}")
        return layer


def _asked_for(chosen: QgsMapLayer | Path) -> str:
    """Nothing for the user's own data."""
    return chosen.customProperty(_ASKED, "") if isinstance(chosen, QgsMapLayer) else ""
