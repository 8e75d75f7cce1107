"""The plans, and the ways to change the current one on the map."""

from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox

from .....core.errors import InputError
from .....core.plan.layers import PIPES
from ....packages.libraries import has_package
from ....text import tr
from ...canvas.map_tools import ClickTool
from ...plans.figures import Figures
from ...windows.install import offer_install
from ...windows.profile_panel import ProfilePanel
from ..bench import Bench
from ..cards.block_card import BlockCard
from ..cards.moving import move_main
from ..cards.notice_list import NoticeList
from ..cards.plan_list import PlanTable
from ..widgets import Step, button, label, name_button, plain_tip, row, stretched


class PlansStep(Step):
    def __init__(self, bench: Bench) -> None:
        super().__init__("plans", tr("Plans"))
        self._bench, plans = bench, bench.plans
        self.table, self.notices, self.card = PlanTable(bench), NoticeList(bench), BlockCard(bench)
        self.profile: ProfilePanel | None = None
        self._name, self._trouble = stretched(label(bold=True)), label()
        self._name.setWordWrap(False)
        self._water = QCheckBox(tr("Water table"))
        self._water.setObjectName("water_table")
        self._copy = button("copy_plan", "", "", "/mActionEditCopy.svg")
        self._delete = button("delete_plan", "", "", "/mActionDeleteSelected.svg")
        self._block = button(
            "pick_block",
            tr("Turn a block"),
            tr("Lay one block again, at another bearing or spacing"),
            "/mActionRotateFeature.svg",
            True,
        )
        self._main = button(
            "move_main", tr("Move a main"), tr("Drag a main. Its laterals follow."), "/mActionMoveFeature.svg", True
        )
        self._pipe = button("profile", tr("Profile"), tr("See a pipe from the side"), "/mActionMeasure.svg", True)
        self._grade = button("grade", tr("Grade"), tr("Grade and size the pipes as they are drawn now"))
        self.rows.add("", self.table)
        self.rows.add("", row(self._name, self._water, self._copy, self._delete))
        self.rows.add("", row(self._block, self._main, self._pipe, None))
        for part in (self.card, self._trouble, stretched(self._grade), self.notices):
            self.rows.add("", part)
        self.rows.grid.setRowStretch(self.rows.grid.rowCount() - 1, 1)
        self._water.clicked.connect(lambda on: bench.attempt(lambda: bench.workspace.show(water_table=on)))
        bench.on_click(self._copy, lambda: plans.copy(plans.current()))
        bench.on_click(self._delete, lambda: plans.delete(plans.current()))
        bench.on_click(self._grade, lambda: plans.regrade(plans.current()))
        bench.on_click(self._block, lambda: self.card.pick(self._block))
        bench.on_click(self._main, lambda: move_main(bench, self._main))
        bench.on_click(self._pipe, self._pick_pipe)
        plans.designed.connect(self.table.show_current)

    def refresh(self) -> None:
        bench, plan = self._bench, self._bench.workspace.plan
        self.setVisible(plan is not None)
        self.table.refresh()
        if plan is None:
            return
        figures, name = bench.plans.figures(plan), {"plan": plan.name}
        known = figures if isinstance(figures, Figures) else None
        self.summarise(plan.name)
        self._name.setText(plan.name)
        self._copy.setToolTip(plain_tip(tr("Copy {plan}").format(**name)))
        self._delete.setToolTip(plain_tip(tr("Delete {plan}").format(**name)))
        name_button(self._grade, tr("Grade {plan}").format(**name))
        self._trouble.setText(figures if isinstance(figures, str) else "")
        for part in (self._trouble, self._grade):
            part.setVisible(isinstance(figures, str))
        for part in (self._block, self._main, self._grade):
            part.setEnabled(not bench.runner.busy)
        self.notices.show_figures(known)
        mappable = known is None or known.has_conductivity
        self._water.setEnabled(mappable)
        self._water.setChecked(bench.workspace.state.water_table and mappable)
        self._water.setToolTip(
            tr("Show how deep the water stands under the pipes")
            if mappable
            else tr("The water table needs a soil map with K.")
        )

    def _pick_pipe(self) -> None:
        bench, plan = self._bench, self._bench.plans.current()
        if not has_package("matplotlib"):
            offer_install(self)
        if not has_package("matplotlib"):
            raise InputError(tr("A profile needs the Python package matplotlib, which this QGIS lacks."))

        def pipe_at(point: QgsGeometry) -> Any:
            return bench.feature_at(plan, [layer.name for layer in PIPES.values()], point)

        def show(point: QgsGeometry) -> None:
            if (found := pipe_at(point)) is None:
                raise InputError(tr("There is no pipe of {plan} there.").format(plan=plan.name))
            now = bench.plans.current()
            bench.plans.refuse_ungraded(now)
            if self.profile is None:
                self.profile = ProfilePanel(bench.iface.mainWindow())
                self.profile.hide()
                bench.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.profile)
                bench.plans.moved_on.connect(self.profile.hide)
                self.profile.toggleViewAction().toggled.connect(lambda shown: None if shown else bench.put_away())
            self.profile.show_pipe(bench.workspace.file(now), now.name, str(found[0]["id"]), bench.canvas.width() - 30)
            bench.edit(None, found[1])

        tool = ClickTool(bench.canvas, lambda point: (pipe_at(point) or (None, None))[1])
        hint = tr("Click a pipe of {plan} to see its profile.").format(plan=plan.name)
        bench.take_up(tool, self._pipe, hint, show, once=False)
