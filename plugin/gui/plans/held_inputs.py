"""The panel's layers as sources that the core can read in the background, whatever the user does meanwhile."""

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer

from ...algorithms.inputs import input_parameter, open_input
from ...layers.features import LayerFeatures
from ...relay import Relay
from ..project.chosen_inputs import declared_input


def held_inputs(given: Mapping[str, Any], project: QgsProject, relay: Relay) -> dict[str, Any]:
    """`given` holds layers and paths by the names of the design's inputs. Read the result within `relay.run`."""
    context = QgsProcessingContext()
    context.setProject(project)
    held = {}
    for name, value in given.items():
        declared = declared_input("design", name)
        parameter = input_parameter(declared)
        reference = value.id() if isinstance(value, QgsVectorLayer) else value
        held[name] = value and open_input(declared, parameter, {parameter.name(): reference}, context, relay)
        if isinstance(held[name], LayerFeatures):
            held[name].hold()
    return held
