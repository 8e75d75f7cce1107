"""Which layers the user most likely means."""

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ...core.errors import InputError
from ...core.tools.declaration import Data, Input, Tool
from ..designs import design_file
from ..spellings import GEOMETRY_KINDS

_NAMES = {  # What the layer for an input is usually called.
    "soils": r"soil",
    "dem": r"(?<![a-z])(dem|dtm)(?![a-z])|elevation",
    "boundary": r"boundary",
    "outlets": r"outlet",
}


def _design_layer(project: QgsProject, active: QgsMapLayer | None) -> QgsMapLayer | None:
    """The active layer if it belongs to a design, or else the topmost one that does."""
    layers = (active, *(node.layer() for node in project.layerTreeRoot().findLayers()))
    return next((layer for layer in layers if design_file(layer)), None)


def current_design(project: QgsProject, active: QgsMapLayer | None) -> Path:
    if file := design_file(_design_layer(project, active)):
        return file
    raise InputError('No design is open. Run "Design drainage", or add the layers of a design file to the project.')


def suggested_inputs(tool: Tool, project: QgsProject, active: QgsMapLayer | None) -> dict[str, Any]:
    """The design at hand, and the layers that leave no doubt, by parameter name."""
    others = [layer for layer in project.mapLayers().values() if not design_file(layer)]
    takes_design = any(declared.data is Data.DESIGN for declared in tool.inputs)
    found = {}
    for declared in tool.inputs:
        if declared.data is Data.DESIGN:
            found[declared.name] = _design_layer(project, active)
        elif declared.name in _NAMES and (declared.required or not takes_design):  # A design holds the rest.
            found[declared.name] = _only_candidate(declared, others)
    return {name.upper(): layer.id() for name, layer in found.items() if layer is not None}


def _only_candidate(declared: Input, layers: list[QgsMapLayer]) -> QgsMapLayer | None:
    fitting = [layer for layer in layers if _kind(layer) is declared.data]
    named = [layer for layer in fitting if re.search(_NAMES[declared.name], layer.name().lower())]
    candidates = named or (fitting if declared.required else [])
    return candidates[0] if len(candidates) == 1 else None


def _kind(layer: QgsMapLayer) -> Data | None:
    if isinstance(layer, QgsVectorLayer):
        return GEOMETRY_KINDS.get(layer.geometryType())
    return Data.RASTER if layer.providerType() == "gdal" else None
