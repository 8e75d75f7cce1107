"""Dragging a main of the current plan."""

from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPointXY
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAbstractButton

from .....core.arrays import Floats
from .....core.errors import InputError
from .....core.plan.layers import PIPES
from ....text import tr
from ...canvas.main_drag import Line, MainDrag
from ...canvas.map_tools import DragTool
from ...shapes import transformed
from ..bench import Bench

_LAYERS = [PIPES["main"].name, PIPES["interceptor"].name]


def move_main(bench: Bench, button: QAbstractButton) -> None:
    mover = _Mover(bench)
    hint = tr("Drag a main of {plan} by a bend, or sideways by a straight stretch. Its laterals follow.")
    bench.take_up(DragTool(bench.canvas, mover.grip), button, hint.format(plan=mover.plan.name), mover.drop)


class _Mover:
    """The move is an edit of the plan's layers, which is then graded like any other."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self.plan = bench, bench.plans.current()
        bench.plans.refuse_edits(self.plan)
        layers = bench.plans.shown_layers(self.plan)
        self._crs = layers[_LAYERS[0]].crs()
        self._drag: MainDrag | None = None
        self._held = ""
        self._features: dict[str, tuple[Any, int]] = {}

    def grip(self, point: QgsGeometry) -> Callable[[QgsGeometry], QgsGeometry] | None:
        bench, lines = self._bench, {}
        if (found := bench.feature_at(self.plan, _LAYERS, point)) is None:
            bench.refused.emit(tr("There is no main of {plan} there.").format(plan=self.plan.name))
            return None
        for layer in [layer for name, layer in bench.plans.layers.of(self.plan).items() if name in _LAYERS]:
            for feature in layer.getFeatures():
                line = feature.geometry()
                if len(xy := np.array([(vertex.x(), vertex.y()) for vertex in line.vertices()])) > 1:
                    lines[str(feature["id"])] = Line(xy, str(feature["drains_to"]))
                    self._features[str(feature["id"])] = layer, feature.id()
        press, beside = self._xy(point), QgsGeometry(point)
        beside.translate(bench.reach, 0)
        self._held = str(found[0]["id"])
        self._drag = MainDrag(lines, self._held, press, float(np.hypot(*(self._xy(beside) - press))))
        return self._preview

    def drop(self, point: QgsGeometry) -> None:
        plans, moved = self._bench.plans, self._drag.moved(self._xy(point))
        plans.refuse_edits(self.plan)
        layers = {self._features[name][0] for name in moved}
        opened = [layer for layer in layers if not layer.isEditable()]

        def take_back() -> None:
            for layer in [layer for layer in layers if not sip.isdeleted(layer)]:
                layer.rollBack(layer in opened)

        try:
            for name, xy in moved.items():
                layer, feature = self._features[name]
                line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist(), [0.0] * len(xy))
                if not (
                    (layer.isEditable() or layer.startEditing()) and layer.changeGeometry(feature, QgsGeometry(line))
                ):
                    raise InputError(
                        tr("{plan} is read-only. Copy it, and change the copy.").format(plan=self.plan.name)
                    )
                layer.triggerRepaint()
            plans.regrade(
                self.plan, tr("Move {main} of {plan}").format(main=self._held, plan=self.plan.name), take_back
            )
        except Exception:
            take_back()
            raise

    def _preview(self, point: QgsGeometry) -> QgsGeometry:
        lines = [[QgsPointXY(*place) for place in xy.tolist()] for xy in self._drag.moved(self._xy(point)).values()]
        return transformed(QgsGeometry.fromMultiPolylineXY(lines), self._crs, self._bench.crs)

    def _xy(self, point: QgsGeometry) -> Floats:
        place = transformed(point, self._bench.crs, self._crs).asPoint()
        return np.array([place.x(), place.y()])
