"""The foot of the panel: what is running, what to do on the map, and what came of it."""

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QProgressBar, QVBoxLayout, QWidget

from ...text import tr
from .bench import Bench
from .widgets import FAULT, HINT, NEWS, button, label, row, stretched, tint

_LONGEST = 700  # characters


class Status(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._title = ""
        self.hint, self.message, self._work, self.bar = label(), label(), label(), stretched(QProgressBar())
        tint(self.hint, HINT)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.is_fault = False
        cancel = button("cancel", tr("Cancel"), tr("Stop, and leave everything as it was"))
        dismiss = button("dismiss", "", tr("Close this message"), "/mIconClose.svg")
        self._progress, self._said = row(self.bar, cancel), row(self.message, dismiss)
        self._said.layout().setAlignment(dismiss, Qt.AlignmentFlag.AlignTop)
        box = QVBoxLayout(self)
        box.setContentsMargins(4, 0, 4, 4)
        box.setSpacing(3)
        for part in (self._said, self.hint, self._work, self._progress):
            box.addWidget(part)
            part.hide()
        runner = bench.runner
        cancel.clicked.connect(runner.cancel)
        dismiss.clicked.connect(lambda: self._say(""))
        runner.started.connect(self._start)
        runner.progressed.connect(lambda percent: self.bar.setValue(round(percent)))
        runner.stepped.connect(lambda step: self._work.setText(f"{self._title}: {step[:1].lower()}{step[1:]}"))
        runner.stopped.connect(lambda: self._show_work(runner.busy))
        runner.cancelled.connect(lambda: self._say(tr("Cancelled. Nothing has changed.")))
        bench.said.connect(self._say)
        bench.refused.connect(lambda text: self._say(text, is_fault=True))
        bench.hinted.connect(self._show_hint)

    def _start(self, title: str) -> None:
        self._title = title
        self._work.setText(title)
        self.bar.setValue(0)
        self._show_work(True)

    def _show_work(self, busy: bool) -> None:
        self._work.setVisible(busy)
        self._progress.setVisible(busy)

    def _show_hint(self, text: str) -> None:
        self.hint.setText(text)
        self.hint.setVisible(bool(text))

    def _say(self, text: str, is_fault: bool = False) -> None:
        self.is_fault = is_fault
        if len(text) > _LONGEST:
            QgsMessageLog.logMessage(text, "Field Drain", Qgis.MessageLevel.Info)
            text = tr("{start}… The rest is in the Log Messages panel.").format(start=text[:_LONGEST])
        tint(self.message, FAULT if is_fault else NEWS)
        self.message.setText(text)
        self._said.setVisible(bool(text))
