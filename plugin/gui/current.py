"""Which layers the user most likely means."""

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject

from ...core.errors import InputError
from ...core.tools.declaration import Data, Tool
from ..designs import design_file

INPUT_ROLE = "fielddrain/input"
"""A layer property: the name of the input that the layer is meant for."""


def _design_layer(project: QgsProject, active: QgsMapLayer | None) -> QgsMapLayer | None:
    """The active layer if it belongs to a design, or else the topmost one that does."""
    layers = (active, *(node.layer() for node in project.layerTreeRoot().findLayers()))
    return next((layer for layer in layers if design_file(layer)), None)


def current_design(project: QgsProject, active: QgsMapLayer | None) -> Path:
    if file := design_file(_design_layer(project, active)):
        return file
    raise InputError('No design is open. Run "Design drainage", or add the layers of a design file to the project.')


def suggested_inputs(tool: Tool, project: QgsProject, active: QgsMapLayer | None) -> dict[str, Any]:
    """The design at hand, and the layers that are marked as inputs, by parameter name."""
    nodes = reversed(project.layerTreeRoot().findLayers())
    marked = {node.layer().customProperty(INPUT_ROLE): node.layer() for node in nodes if node.layer() is not None}
    if any(declared.data is Data.DESIGN for declared in tool.inputs):
        marked = {"design": _design_layer(project, active), "dem": marked.get("dem")}  # The design holds the rest.
    layers = {declared.name.upper(): marked.get(declared.name) for declared in tool.inputs}
    return {name: layer.id() for name, layer in layers.items() if layer is not None}
