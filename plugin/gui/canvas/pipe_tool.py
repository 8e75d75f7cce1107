"""Drawing a pipe, which is graded as the pointer moves."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal

from ....core.errors import InputError
from ....core.units import LENGTH
from ...text import tr
from ..shapes import LINE
from .map_tools import RED, DrawTool, Highlight
from .plan_frame import PlanFrame

if TYPE_CHECKING:
    from ....core.network.model import Kind
    from ....core.pipelines.draft import Draft

_SOUND = "#0a8f3c"
_SNAPPED = "#e0218a"
CLOSE = 0.1  # metres within which the core joins a line. The tool has snapped its corners already.


class PipeTool(DrawTool):
    """It snaps to the plan's pipes, outlets and ditches, unless Ctrl is held. A click on its way out finishes it."""

    previewed = pyqtSignal(object)  # The core's preview of the line so far, or None.

    def __init__(self, canvas: QgsMapCanvas, kind: "Kind", draft: Callable[[], "Draft | None"], units: str) -> None:
        super().__init__(canvas, LINE)
        self._pipe_kind = kind
        self._draft = draft
        self._units = units
        self.highlight = Highlight(canvas, _SOUND)
        self._faults = Highlight(canvas, RED, 5)
        self._hold = Highlight(canvas, _SNAPPED)
        self._snap_found: Any = None
        self._preview: Any = None

    def snapped(self, event: Any) -> QgsPointXY:
        self._snap_found = None
        self._hold.show(None)
        if (draft := self._draft()) is None or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return event.mapPoint()
        frame = PlanFrame(draft.site.frame, self.canvas())
        x, y = frame.xy([event.mapPoint()])[0]
        self._snap_found = draft.snap(x, y, frame.reach, self._pipe_kind)
        if self._snap_found is None:
            return super().snapped(event)
        mark = frame.points_on_map([self._snap_found])
        self._hold.show(mark)
        return mark.asMultiPoint()[0]

    def deactivate(self) -> None:
        self._faults.show(None)
        self._hold.show(None)
        super().deactivate()

    def show_corners(self, corners: list[QgsPointXY], pointer: QPoint | None = None) -> None:
        self.highlight.show(self.shape(corners) if corners[1:] else None)
        draft = self._draft()
        self._preview = self._previewed(draft, corners)
        faults = self._preview.faults if self._preview else ()
        frame = PlanFrame(draft.site.frame, self.canvas()) if draft else None
        self._faults.show(frame.lines_on_map(fault.xy for fault in faults) if frame else None)
        self.previewed.emit(self._preview)
        if pointer is None or not (draft and frame):
            self.note.hide()
        else:
            ground = draft.ground_at(*frame.xy(corners[-1:])[0])
            self.note.show_at(pointer, "\n".join(self._lines(ground)), bool(faults))

    def is_complete(self) -> bool:
        """Its last corner is its mouth."""
        mouth = self._preview and self._preview.mouth
        found = self._snap_found
        return bool(found and mouth and (mouth.onto, mouth.name) == (found.onto, found.name) and self._ends_at(mouth))

    def _ends_at(self, mouth: Any) -> bool:
        x, y = self._preview.xy[-1]
        return bool(abs(x - mouth.x) + abs(y - mouth.y) < CLOSE)

    def _previewed(self, draft: "Draft | None", corners: list[QgsPointXY]) -> Any:
        if draft is None or len(corners) < 2:
            return None
        try:
            return draft.preview(self._pipe_kind, PlanFrame(draft.site.frame, self.canvas()).xy(corners), CLOSE)
        except InputError:  # It has no length yet.
            return None

    def _lines(self, ground: float | None) -> list[str]:
        preview = self._preview
        units = self._units
        lines = [] if ground is None else [tr("Ground {level}").format(level=LENGTH.show(ground, units, 2))]
        if preview is not None:
            lines.append(tr("Length {length}").format(length=LENGTH.show(preview.length, units, 0)))
            if preview.depth is not None and preview.grade is not None:
                text = tr("Depth {depth}, grade {grade:.2f} %")
                lines.append(text.format(depth=LENGTH.show(preview.depth, units, 2), grade=preview.grade))
        if preview is not None and preview.mouth:
            lines.append(tr("Drains into {name}").format(name=preview.mouth.name))
        elif self._snap_found:
            lines.append(tr("On {name}").format(name=self._snap_found.name))
        elif preview is not None:
            lines.append(tr("It joins nothing yet"))
        return [*lines, *dict.fromkeys(fault.label for fault in preview.faults)] if preview else lines
