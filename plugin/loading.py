"""Adding results to the project: styled, and for a design in one group."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip

from .designs import layers_of, stored_name
from .features import layer_file

_RUN, _RANK, _RESULT = "fielddrain/run", "fielddrain/rank", "fielddrain/result"
_waiting: list["_Finisher"] = []  # A context deletes its finishers, but does not keep their Python halves alive.


@dataclass(frozen=True)
class Shown:
    """A layer to load. Without a `style` it gets the one stored in its file."""

    address: str
    title: str
    output: str
    style: Callable[[Any], None] | None = None


def load_on_completion(
    layers: Sequence[Shown], project: QgsProject, context: QgsProcessingContext, group: str = ""
) -> None:
    """`layers` are from the top of the map down."""
    run = uuid4().hex
    _waiting[:] = [finisher for finisher in _waiting if not sip.isdeleted(finisher)]
    for rank, shown in enumerate(layers):
        details = QgsProcessingContext.LayerDetails(shown.title, project, shown.output)
        details.forceName = True
        finisher = _Finisher(shown, project, group, run, rank)
        details.setPostProcessor(finisher)
        _waiting.append(finisher)
        context.addLayerToLoadOnCompletion(shown.address, details)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    """Processing calls this in the main thread, for one layer after another in an order of its own."""

    def __init__(self, shown: Shown, project: QgsProject, group: str, run: str, rank: int) -> None:
        super().__init__()
        self.shown, self.project, self.group, self.run, self.rank = shown, project, group, run, rank

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self.shown.style:
            self.shown.style(layer)
        else:
            layer.loadDefaultStyle()
        layer.setCustomProperty(_RESULT, self.run)
        if self.group:
            self._move_into_group(layer)
        self._replace_earlier(layer)
        layer.triggerRepaint()

    def _move_into_group(self, layer: QgsMapLayer) -> None:
        root = self.project.layerTreeRoot()
        group = next((group for group in root.findGroups() if group.customProperty(_RUN) == self.run), None)
        if group is None:
            group = root.insertGroup(0, self.group)
            group.setCustomProperty(_RUN, self.run)
        loaded = root.findLayer(layer.id())
        above = sum(node.customProperty(_RANK) < self.rank for node in group.children())
        group.insertLayer(above, layer).setCustomProperty(_RANK, self.rank)
        if loaded is not None:
            loaded.parent().removeChildNode(loaded)

    def _replace_earlier(self, layer: QgsMapLayer) -> None:
        """An earlier run into the same file left layers whose legends no longer fit what the file holds."""
        file, root = layer_file(layer), self.project.layerTreeRoot()
        for other in layers_of(file, self.project) if file else ():
            made_by = other.customProperty(_RESULT)
            if not made_by and other is not layer:
                other.reload()
            elif made_by != self.run and (self.group or stored_name(other) in ("", stored_name(layer))):
                node = root.findLayer(other.id())
                home = None if node is None else node.parent()
                self.project.removeMapLayer(other.id())
                if isinstance(home, QgsLayerTreeGroup) and home.customProperty(_RUN) and not home.children():
                    home.parent().removeChildNode(home)
