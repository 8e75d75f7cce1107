"""Step 3: where the water leaves, at points, into ditches or into existing mains."""

from collections.abc import Callable
from functools import partial

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QAbstractButton

from ....text import tr
from ...canvas.map_tools import ClickTool
from ...project.chosen_inputs import declared_input
from ...shapes import LINE, nearest_feature
from ..bench import Bench
from ..cards.drawn_card import end_grounds
from ..cards.level_card import LevelCard
from ..fields import LayerField
from ..sketching import draw_on, start_drawing
from ..widgets import Step, button, same_width


class OutletStep(Step):
    def __init__(self, bench: Bench) -> None:
        super().__init__("outlets", tr("3  Outlets"))
        self._bench, self.card = bench, LevelCard(bench)
        place = button("place_outlet", tr("Click"), tr("Click an outlet on the map"), "/mActionCapturePoint.svg", True)
        ditch = button("draw_ditch", tr("Draw"), tr("Draw a ditch on the map"), "/mActionCaptureLine.svg", True)
        tip = tr("Draw a buried main that new pipes may tie into")
        main = button("draw_existing_main", tr("Draw"), tip, "/mActionCaptureLine.svg", True)
        same_width(place, ditch, main)
        self.rows.add(tr("Outlets"), LayerField(bench, declared_input("design", "outlets"), tr("Propose some")), place)
        self.rows.add(tr("Ditches"), LayerField(bench, declared_input("design", "ditches")), ditch)
        self.rows.add(tr("Existing mains"), LayerField(bench, declared_input("design", "existing_mains")), main)
        self.rows.add("", self.card)
        bench.on_click(place, lambda: self._start_placing(place))
        bench.on_click(ditch, lambda: self._start_line(ditch, "ditches", self.add_ditch))
        bench.on_click(main, lambda: self._start_line(main, "existing_mains", self.add_existing_main))

    def refresh(self) -> None:
        names = "outlets", "ditches", "existing_mains"
        layers = [self._bench.inputs.given(declared_input("design", name)) for name in names]
        self.summarise(*[layer.name() for layer in layers if layer is not None] or [tr("To be proposed")])

    def _start_placing(self, button: QAbstractButton) -> None:
        self._bench.inputs.dem()  # Better refused now than after the click.
        hint = tr("Click where the water leaves the field, or click an outlet to change it.")
        self._bench.take_up(ClickTool(self._bench.canvas), button, hint, self.place, measured=True)

    def _start_line(self, button: QAbstractButton, name: str, add: Callable[[QgsGeometry], None]) -> None:
        self._bench.inputs.dem()
        start_drawing(self._bench, button, name, LINE, add, partial(self.card.open, name))

    def place(self, point: QgsGeometry) -> None:
        bench, layer = self._bench, self._bench.inputs.of_design("outlets")
        if found := nearest_feature([layer] if layer is not None else [], point, bench.crs, bench.reach):
            self.card.open("outlets", found[1].id())
        else:
            self._add("outlets", point, tr("Add an outlet"))

    def add_ditch(self, line: QgsGeometry) -> None:
        self._add("ditches", line, tr("Draw a ditch"))

    def add_existing_main(self, line: QgsGeometry) -> None:
        self._add("existing_mains", line, tr("Draw an existing main"))

    def _add(self, name: str, shape: QgsGeometry, step: str) -> None:
        bench = self._bench
        end_grounds(bench, shape)  # Nothing is added where the DEM has no height.
        with draw_on(bench, name, step) as drawn:
            added = drawn.add(shape, bench.crs)
        self.card.open(name, added)
