"""A tool's inputs as Processing parameters, and their values as the core's sources."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterVectorLayer,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.readers.terrain.tiles import POINT_CLOUD_SUFFIXES
from ...core.tools.framework.declaration import Data, Input
from ..layers.designs import design_as_shown
from ..layers.features import LayerFeatures, layer_file
from ..layers.rasters import layer_raster
from ..relay import Relay
from ..spellings import ANY_FILES, LAYER_TYPES, RASTER_LAYERS
from ..text import tr
from .values import described, evaluated

_SHEET_DRIVERS = ("CSV", "XLSX")


def input_parameters(declared: Input) -> list[QgsProcessingParameterDefinition]:
    """The input's own, and one for its further files where a download often has several."""
    if not (declared.several or declared.data is Data.RASTER):
        return [input_parameter(declared)]
    if declared.data is Data.RASTER:
        kind = RASTER_LAYERS
        label = tr("{input}: further tiles")
        text = tr("They are joined to the first. A ZIP of tiles is one file.")
    else:
        kind = ANY_FILES
        label = tr("{input}: further files")
        text = tr("They are read together with the first.")
    more = QgsProcessingParameterMultipleLayers(
        _more(declared), label.format(input=tr(declared.label)), kind, optional=True
    )
    return [input_parameter(declared), described(more, text, True)]


def _more(declared: Input) -> str:
    return f"MORE_{declared.name.upper()}"


def input_parameter(declared: Input) -> QgsProcessingParameterDefinition:
    name = declared.name.upper()
    label = tr(declared.label)
    text = tr(declared.help)
    optional = not declared.required
    parameter: QgsProcessingParameterDefinition
    if declared.data in LAYER_TYPES:
        kinds = [LAYER_TYPES[data] for data in _accepted(declared)]
        parameter = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    elif declared.data is Data.RASTER:
        parameter = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    elif declared.data is Data.DESIGN:
        parameter = QgsProcessingParameterVectorLayer(name, label, optional=optional)
        text += " " + tr("Choose its GeoPackage, or any one of its layers.")
    else:
        behaviours = QgsProcessingParameterFile.Behavior
        behaviour = behaviours.Folder if declared.data is Data.FOLDER else behaviours.File
        parameter = QgsProcessingParameterFile(name, label, behaviour, optional=optional)
    return described(parameter, text, declared.advanced)


def _accepted(declared: Input) -> list[Data]:
    """A driven track can be a boundary, and a table of longitude and latitude can be points."""
    if declared.name == "boundary":
        return [declared.data, Data.LINES]
    return [declared.data, Data.TABLE] if declared.data is Data.POINTS else [declared.data]


def open_input(
    declared: Input,
    definition: QgsProcessingParameterDefinition,
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
    relay: Relay,
) -> Any:
    """A source or a path; a list of them where several were given; None where nothing was."""
    values = [each for name in (definition.name(), _more(declared)) for each in _each(parameters.get(name), context)]
    opened = [_opened(declared, definition, value, context, relay) for value in values]
    found = [source for source in opened if source is not None]
    return found if len(found) > 1 else next(iter(found), None)


def _each(value: Any, context: QgsProcessingContext) -> list[Any]:
    """Processing would take one of a list, or none, without a word."""
    value = evaluated(value, context) if isinstance(value, QgsProperty) else value
    return [each for part in value for each in _each(part, context)] if isinstance(value, list | tuple) else [value]


def _opened(
    declared: Input,
    definition: QgsProcessingParameterDefinition,
    value: Any,
    context: QgsProcessingContext,
    relay: Relay,
) -> Any:
    """A layer is read as QGIS shows it. A file that is not open in QGIS is read just as on the command line."""
    whole = not isinstance(value, QgsProcessingFeatureSourceDefinition) or _takes_all(value)
    reference = _reference(value, context)
    if reference is None or declared.data in (Data.FILE, Data.FOLDER):
        return reference
    layer = reference if isinstance(reference, QgsMapLayer) else _open_layer(str(reference), context)
    if layer is None and whole and (file := _named_file(str(reference))):
        if declared.data is Data.DESIGN:
            return design_as_shown(file, context.project())
        return file if declared.data is Data.RASTER else reference
    if layer is None:
        layer = QgsProcessingUtils.mapLayerFromString(str(reference), context)
    if layer is not None and (file := layer_file(layer)) and file.suffix.lower() in POINT_CLOUD_SUFFIXES:
        return file
    if not isinstance(layer, QgsRasterLayer if declared.data is Data.RASTER else QgsVectorLayer) or not layer.isValid():
        raise _unusable(declared, layer, reference)
    if isinstance(layer, QgsRasterLayer):
        return layer_raster(layer, relay)
    if declared.data is Data.DESIGN:
        if not (file := layer_file(layer)):
            sentence = tr("{input}: {layer} is not a layer of a design. Choose one that is.")
            raise InputError(sentence.format(input=tr(declared.label), layer=layer.name()))
        return design_as_shown(file, context.project())
    if whole and _is_untouched_sheet(layer):
        return layer.source()
    return LayerFeatures(QgsProcessingParameters.parameterAsSource(definition, value, context), layer, relay)


def _reference(value: Any, context: QgsProcessingContext) -> Any:
    """A layer, or the text that names one."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    return value if isinstance(value, QgsMapLayer) else evaluated(value, context)


def _takes_all(source: QgsProcessingFeatureSourceDefinition) -> bool:
    expression = getattr(source, "filterExpression", "")  # From QGIS 3.32.
    return not (source.selectedFeaturesOnly or source.featureLimit >= 0 or expression)


def _open_layer(reference: str, context: QgsProcessingContext) -> QgsMapLayer | None:
    return QgsProcessingUtils.mapLayerFromString(reference, context, allowLoadingNewLayers=False)


def _named_file(reference: str) -> Path | None:
    """The file or folder, if the text is just a path with or without a layer name."""
    path, _, layer = reference.partition("|layername=")
    try:
        return Path(path) if path and "|" not in layer and Path(path).exists() else None
    except OSError:  # A database's or a virtual layer's address may be too long for a path.
        return None


def _is_untouched_sheet(layer: QgsVectorLayer) -> bool:
    """The core reads such a file better: QGIS knows nothing of title rows, code pages or decimal commas."""
    return (
        layer.providerType() == "ogr"
        and layer.storageType() in _SHEET_DRIVERS
        and not (layer.isSpatial() or layer.isModified() or layer.subsetString())
        and layer.fields().count() == layer.dataProvider().fields().count()
        and _named_file(layer.source()) is not None
    )


def _unusable(declared: Input, layer: QgsMapLayer | None, reference: Any) -> InputError:
    if layer is None:
        sentence = tr("{input}: there is no layer or file {name}. Check the name or the path.")
    elif not layer.isValid():
        sentence = tr("{input}: the data of {name} cannot be found. Repair its data source.")
    elif declared.data is Data.RASTER:
        sentence = tr("{input}: {name} is not a raster layer. Choose one that is.")
    else:
        sentence = tr("{input}: {name} is not a vector layer. Choose one that is.")
    return InputError(sentence.format(input=tr(declared.label), name=reference if layer is None else layer.name()))
