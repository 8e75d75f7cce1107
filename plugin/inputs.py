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
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterVectorLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..core.errors import InputError
from ..core.tools.declaration import Data, Input
from .designs import design_as_shown
from .features import LayerFeatures, layer_file
from .rasters import GdalRaster, layer_raster
from .relay import Relay
from .spellings import LAYER_TYPES
from .values import described, evaluated

_SHEET_DRIVERS = ("CSV", "XLSX")


def input_parameter(declared: Input) -> QgsProcessingParameterDefinition:
    name, label, optional, text = declared.name.upper(), declared.label, not declared.required, declared.help
    parameter: QgsProcessingParameterDefinition
    if declared.data in LAYER_TYPES:
        parameter = QgsProcessingParameterFeatureSource(name, label, [LAYER_TYPES[declared.data]], optional=optional)
    elif declared.data is Data.RASTER:
        parameter = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    elif declared.data is Data.DESIGN:
        parameter = QgsProcessingParameterVectorLayer(name, label, optional=optional)
        text += " Choose its GeoPackage, or any one of its layers."
    else:
        kinds = QgsProcessingParameterFile.Behavior
        behaviour = kinds.Folder if declared.data is Data.FOLDER else kinds.File
        parameter = QgsProcessingParameterFile(name, label, behaviour, optional=optional)
    return described(parameter, text, declared.advanced)


def open_input(
    declared: Input,
    definition: QgsProcessingParameterDefinition,
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
    relay: Relay,
) -> Any:
    """A layer is read as QGIS shows it. A file that is not open in QGIS is read just as on the command line."""
    value = parameters.get(definition.name())
    whole = not isinstance(value, QgsProcessingFeatureSourceDefinition) or _takes_all(value)
    reference = _reference(value, context)
    if reference is None or declared.data in (Data.FILE, Data.FOLDER):
        return reference
    layer = reference if isinstance(reference, QgsMapLayer) else _open_layer(str(reference), context)
    if layer is None and whole and (file := _named_file(str(reference))):
        if declared.data is Data.RASTER:
            return GdalRaster(file.name, file, str(file.resolve()))
        return design_as_shown(file, context.project()) if declared.data is Data.DESIGN else reference
    if layer is None:
        layer = QgsProcessingUtils.mapLayerFromString(str(reference), context)
    if not isinstance(layer, QgsRasterLayer if declared.data is Data.RASTER else QgsVectorLayer) or not layer.isValid():
        raise _unusable(declared, layer, reference)
    if isinstance(layer, QgsRasterLayer):
        return layer_raster(layer, relay)
    if declared.data is Data.DESIGN:
        if not (file := layer_file(layer)):
            raise InputError(f"{declared.label}: {layer.name()} is not a layer of a design. Choose one that is.")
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
    """The file, if the text is just a path with or without a layer name."""
    path, _, layer = reference.partition("|layername=")
    try:
        return Path(path) if "|" not in layer and Path(path).is_file() else None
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
        return InputError(f"{declared.label}: there is no layer or file {reference}. Check the name or the path.")
    if not layer.isValid():
        return InputError(f"{declared.label}: the data of {layer.name()} cannot be found. Repair its data source.")
    needed = "raster" if declared.data is Data.RASTER else "vector"
    return InputError(f"{declared.label}: {layer.name()} is not a {needed} layer. Choose one that is.")
