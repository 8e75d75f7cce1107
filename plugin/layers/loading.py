"""Adding results to the project: styled, and for a design in one group."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt import sip

from ...core.plan.layers import BOUNDARY, MAP_LAYERS
from .designs import layers_of, stored_name
from .features import layer_file
from .styles import style_design_layer

_DESIGN_GROUP = "fielddrain/design"
_SAME_FIELD = 0.9  # The share of their extents that two boundaries have in common.
_waiting: list["_Finisher"] = []  # A context deletes its finishers, but does not keep their Python halves alive.


@dataclass(frozen=True)
class Shown:
    """A layer to load. Without a `style` it gets the one stored in its file."""

    address: str
    title: str
    output: str
    project: QgsProject
    style: Callable[[Any], None] | None = None
    group: str = ""
    below: tuple[Path, str] | None = None  # A file and a layer in it, under which this goes if that is open.


def load_on_completion(
    layers: Sequence[Shown], context: QgsProcessingContext, closing_words: Callable[[QgsProcessingFeedback], None]
) -> None:
    """`closing_words` is called when all are in place. A group's layers are given from the top of the map down."""
    arrival = _Arrival(layers, closing_words)
    _waiting[:] = [finisher for finisher in _waiting if not sip.isdeleted(finisher)]
    for shown in layers:
        details = QgsProcessingContext.LayerDetails(shown.title, shown.project, shown.output)
        details.forceName = True
        finisher = _Finisher(arrival, shown)
        details.setPostProcessor(finisher)
        _waiting.append(finisher)
        context.addLayerToLoadOnCompletion(shown.address, details)


@dataclass
class _Arrival:
    """The layers of one run. Processing adds them one by one, in an order of its own."""

    expected: Sequence[Shown]
    closing_words: Callable[[QgsProcessingFeedback], None]
    layers: dict[str, Any] = field(default_factory=dict)  # By address.

    def add(self, shown: Shown, layer: QgsMapLayer, feedback: QgsProcessingFeedback | None) -> None:
        _refresh(layer, shown)
        self.layers[shown.address] = layer
        if len(self.layers) < len(self.expected):
            return
        for each in self.expected:
            if each.below:
                _move_below(self.layers[each.address], *each.below, each.project)
        if grouped := [self.layers[each.address] for each in self.expected if each.group]:
            _group_design(grouped, next(each.group for each in self.expected if each.group), shown.project)
        if feedback is not None:
            self.closing_words(feedback)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    """Processing calls this in the main thread."""

    def __init__(self, arrival: _Arrival, shown: Shown) -> None:
        super().__init__()
        self.arrival, self.shown = arrival, shown

    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: Any) -> None:
        self.arrival.add(self.shown, layer, feedback)


def _refresh(layer: Any, shown: Shown) -> None:
    """After a second run into one file, Processing hands back the layer that is open already."""
    if not layer.isEditable():
        layer.setDataSource(layer.source(), shown.title, layer.providerType(), QgsDataProvider.ProviderOptions())
    if shown.style:
        shown.style(layer)
    else:
        layer.loadDefaultStyle()
    if shown.group:
        style_design_layer(layer)
    layer.reload()
    layer.triggerRepaint()


def _move(layer: QgsMapLayer, group: Any, place: int, project: QgsProject) -> None:
    earlier: list[Any] = [node for node in project.layerTreeRoot().findLayers() if node.layerId() == layer.id()]
    group.insertLayer(place, layer)
    for node in earlier:
        node.parent().removeChildNode(node)


def _move_below(layer: QgsMapLayer, file: Path, name: str, project: QgsProject) -> None:
    for other in layers_of(file, project):
        node: Any = project.layerTreeRoot().findLayer(other.id())
        if stored_name(other) == name and node is not None:
            _move(layer, node.parent(), node.parent().children().index(node) + 1, project)
            return


def _group_design(layers: list[QgsMapLayer], name: str, project: QgsProject) -> None:
    root = project.layerTreeRoot()
    group = root.insertGroup(0, "")
    for place, layer in enumerate(layers):
        _move(layer, group, place, project)
    (boundary,) = (layer for layer in layers if stored_name(layer) == BOUNDARY.name)
    for other in [other for other in root.findGroups() if other.customProperty(_DESIGN_GROUP)]:
        _give_way(other, boundary, project)
    names = (name + (f" {number}" if number > 1 else "") for number in count(1))
    group.setName(next(name for name in names if root.findGroup(name) is None))
    group.setCustomProperty(_DESIGN_GROUP, True)
    group.setExpanded(False)  # The panel follows only a change.
    group.setExpanded(True)


def _give_way(earlier: QgsLayerTreeGroup, boundary: QgsMapLayer, project: QgsProject) -> None:
    """Clear away what is left of a design that was overwritten, and hide another design of the same field."""
    file = layer_file(boundary)
    for layer in [node.layer() for node in earlier.findLayers() if node.layer() is not None]:
        if layer_file(layer) == file and stored_name(layer) in {declared.name for declared in MAP_LAYERS}:
            project.removeMapLayer(layer.id())
        elif stored_name(layer) == BOUNDARY.name and _same_field(layer.extent(), boundary.extent()):
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    if not earlier.children():
        project.layerTreeRoot().removeChildNode(earlier)


def _same_field(one: QgsRectangle, other: QgsRectangle) -> bool:
    return one.intersect(other).area() > _SAME_FIELD * max(one.area(), other.area())
