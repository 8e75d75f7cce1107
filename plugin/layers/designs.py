"""Design files, and the layers of a project that show them."""

import json
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsFeature,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.plan.columns import Layer
from ...core.plan.layers import BOUNDARY, OUTLETS, PIPES
from ...core.plan.tables import FACTS
from ...core.readers.paths import copy_database
from ..text import tr
from .features import has_features, layer_file, source_part

ALWAYS_SHOWN = (OUTLETS, *PIPES.values(), BOUNDARY)  # Designers draw in these, so they show even when empty.


def layer_address(file: Path, layer: str) -> str:
    return f"{file}|layername={layer}"


def stored_name(layer: QgsMapLayer) -> str:
    """The layer's name in its file, whatever it is called in the project."""
    return source_part(layer, "layerName")


def holds_pipes(layer: QgsMapLayer) -> bool:
    return stored_name(layer) in {declared.name for declared in PIPES.values()}


def is_worth_showing(declared: Layer, layer: QgsVectorLayer) -> bool:
    return declared in ALWAYS_SHOWN or has_features(layer)


def empty_tables(file: Path) -> set[str]:
    """Those that GDAL has counted as empty. That is much quicker to ask than opening each."""
    try:
        with closing(sqlite3.connect(file)) as database:
            rows = database.execute("SELECT table_name FROM gpkg_ogr_contents WHERE feature_count = 0")
            return {name for (name,) in rows}
    except sqlite3.DatabaseError:
        return set()


def repoint(layer: QgsMapLayer, file: Path) -> None:
    """Show the same layer of another file, with the same style and filter."""
    _, bar, rest = layer.source().partition("|")
    crs = layer.crs()
    layer.setDataSource(f"{file}{bar}{rest}", layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
    if not layer.crs().isValid():
        layer.setCrs(crs)
    layer.triggerRepaint()


def layers_of(file: Path, project: QgsProject | None) -> list[QgsMapLayer]:
    layers = project.mapLayers().values() if project and file.exists() else ()
    return [layer for layer in layers if (path := layer_file(layer)) and path.samefile(file)]


def edited_layers(file: Path, project: QgsProject | None) -> list[QgsVectorLayer]:
    return [layer for layer in layers_of(file, project) if isinstance(layer, QgsVectorLayer) and layer.isModified()]


def table_names(file: Path) -> list[str]:
    """What a GeoPackage holds, the latest written first. Nothing for any other file."""
    if file.suffix.lower() != ".gpkg" or not file.is_file():
        return []
    try:
        with closing(sqlite3.connect(file)) as database:
            return [
                row[0] for row in database.execute("SELECT table_name FROM gpkg_contents ORDER BY last_change DESC")
            ]
    except sqlite3.DatabaseError:
        return []


def design_file(layer: QgsMapLayer | None) -> Path | None:
    """The design that a layer belongs to, if any."""
    file = None if layer is None else layer_file(layer)
    return file if file and FACTS.name in table_names(file) else None


def design_units(file: Path) -> tuple[str, str]:
    """The system of its labels and reports, and the unit of its levels."""
    try:
        with closing(sqlite3.connect(file)) as database:
            facts = dict(database.execute("SELECT key, value FROM fielddrain_design"))
        return json.loads(facts["settings"])["units"], json.loads(facts["height_unit"])
    except (sqlite3.DatabaseError, LookupError, TypeError, ValueError):
        return "metric", ""


def design_as_shown(file: Path, project: QgsProject | None) -> Path:
    """The file itself, or while its layers have unsaved edits, a temporary copy that has them too."""
    edited = edited_layers(file, project)
    if not edited or FACTS.name not in table_names(file):
        return file
    copy = Path(QgsProcessingUtils.generateTempFilename(file.name))
    copy_database(file, copy)
    for layer in edited:
        _copy_edits(layer, QgsVectorLayer(layer_address(copy, stored_name(layer)), "", "ogr"))
    return copy


def _copy_edits(shown: QgsVectorLayer, stored: QgsVectorLayer) -> None:
    """From the edit buffer alone, so that features which a filter hides stay as they are."""
    edits, provider, keys = shown.editBuffer(), stored.dataProvider(), stored.primaryKeyAttributes()
    places = {at: stored.fields().indexOf(name) for at, name in enumerate(shown.fields().names())}

    def columns(values: Iterable[tuple[int, Any]]) -> dict[int, Any]:
        return {places[at]: value for at, value in values if places.get(at, -1) not in (-1, *keys)}

    added = []
    for _, drawn in sorted(edits.addedFeatures().items(), reverse=True):  # Their ids count down from -1.
        added.append(feature := QgsFeature(stored.fields()))
        feature.setGeometry(drawn.geometry())
        for at, value in columns(enumerate(drawn.attributes())).items():
            feature[at] = value
    values = {
        key: changed for key, each in edits.changedAttributeValues().items() if (changed := columns(each.items()))
    }
    steps: tuple[tuple[Any, Any], ...] = (
        (provider.changeAttributeValues, values),
        (provider.changeGeometryValues, edits.changedGeometries()),
        (provider.addFeatures, added),
        (provider.deleteFeatures, edits.deletedFeatureIds()),
    )
    for write, changes in steps:
        done = write(changes) if changes else True
        if not (done[0] if isinstance(done, tuple) else done):
            sentence = tr("The unsaved edits of {layer} cannot be read. Save them, and run again.")
            raise InputError(sentence.format(layer=shown.name()))
