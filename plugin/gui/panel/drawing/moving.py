"""Dragging a main of the current plan."""

from collections.abc import Callable

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QAbstractButton

from .....core.arrays import Floats
from ....text import tr
from ...canvas.main_drag import Line, MainDrag
from ...canvas.map_tools import DragTool
from ..bench import Bench


def move_main(bench: Bench, button: QAbstractButton) -> None:
    bench.edits.draft()
    mover = _Mover(bench)
    hint = tr("Drag a main by a bend, or sideways by a straight stretch. Its laterals follow.")
    bench.take_up(DragTool(bench.canvas, mover.grip), button, hint, mover.drop)


class _Mover:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._drag: MainDrag | None = None
        self._held = ""

    def grip(self, point: QgsGeometry) -> Callable[[QgsGeometry], QgsGeometry] | None:
        import shapely

        if (draft := self._bench.edits.at_hand()) is None:
            return None
        frame = self._bench.frame(draft)
        pipes = [pipe for pipe in draft.network.pipes if pipe.kind != "lateral"]
        lines = {pipe.id: Line(pipe.vertices[:, :2], pipe.drains_to) for pipe in pipes}
        press = frame.shape(point)
        gaps = {name: shapely.LineString(line.xy).distance(press) for name, line in lines.items()}
        if min(gaps.values(), default=float("inf")) > frame.reach:
            self._bench.refused.emit(tr("There is no main there."))
            return None
        self._held = min(gaps, key=gaps.__getitem__)
        self._drag = MainDrag(lines, self._held, shapely.get_coordinates(press)[0], frame.reach)
        return lambda to: frame.lines_on_map(self._moved(to).values())

    def drop(self, point: QgsGeometry) -> None:
        moved = self._moved(point)
        self._bench.edits.change(tr("Move {main}").format(main=self._held), lambda draft: draft.redraw(moved))

    def _moved(self, to: QgsGeometry) -> dict[str, Floats]:
        return self._drag.moved(self._bench.frame().xy([to.asPoint()])[0])
