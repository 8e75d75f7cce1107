"""Whether the current plan still fits the panel's inputs and settings."""

from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout

from .....core.tools import load_tool
from ....text import listed, tr
from ...plans.drafts import OutOfDate
from ...plans.figures import Figures
from ..bench import Bench
from ..widgets import FAULT, NEWS, button, label


def out_of_date_text(bench: Bench, name: str, state: OutOfDate) -> str:
    start = tr("{plan} is out of date. Changed since it was made: {inputs}.").format(plan=name, inputs=state.named)
    if state.reason:
        return f"{start} " + tr("It cannot be checked. {reason}").format(reason=bench.in_words(state.reason))
    if state.draft is None:
        return f"{start} " + tr("Checking it…")
    if count := len(state.draft.network.problems):
        return f"{start} " + tr("Problems now: {count}.").format(count=count)
    return f"{start} " + tr("Its pipes can still be built.")


class StandingBanner(QFrame):
    """Other inputs make a plan out of date. Other settings only make it another plan, so they get a quiet word."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.setObjectName("standing")
        self.text = label()
        self._update = button("update_plan", tr("Update"), tr("Grade its pipes with the inputs as they are now"))
        self._regrade = button("use_settings", tr("Use these"), tr("Grade its pipes with the panel's settings"))
        line = QHBoxLayout(self)
        line.setContentsMargins(5, 3, 3, 3)
        for part in (self.text, self._update, self._regrade):
            line.addWidget(part, int(part is self.text))
        bench.on_click(self._update, bench.edits.update, keeps_tool=True)
        bench.on_click(self._regrade, self._use_settings)

    def refresh(self) -> None:
        bench = self._bench
        if (plan := bench.workspace.plan) is None:
            self.hide()
            return
        figures = bench.plans.figures(plan)
        state = None if isinstance(figures, str) else bench.plans.drafts.out_of_date(plan, check=True)
        others = bench.edits.other_settings(figures) if isinstance(figures, Figures) and not state else {}
        if state:
            self.text.setText(out_of_date_text(bench, plan.name, state))
        elif others:
            options = load_tool("design").options.declared()
            names = listed(tr(options[name].label) for name in others)
            self.text.setText(tr("{plan} was made with other settings: {names}.").format(plan=plan.name, names=names))
        look = f"#standing {{background: {FAULT if state else NEWS}}} QLabel {{color: #1a1a1a}}"
        if look != self.styleSheet():
            self.setStyleSheet(look)
        self._update.setVisible(bool(state and state.draft))
        self._regrade.setVisible(bool(others))
        self.setVisible(bool(state or others))

    def _use_settings(self) -> None:
        plans = self._bench.plans
        plan = plans.current()
        plans.regrade(plan, self._bench.edits.other_settings(plans.settled_figures(plan)))
