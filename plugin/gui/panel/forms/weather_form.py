"""Taking the current plan through years of daily weather."""

from qgis.PyQt.QtWidgets import QWidget

from .....core.errors import InputError
from .....core.tools import load_tool
from ....text import tr
from ...plans.weather_run import run_weather
from ...project.chosen_inputs import declared_input
from ..bench import Bench
from .tool_form import ToolForm

# The plan itself gives these.
_OF_THE_PLAN = ("soils", "design", "spacings")


class WeatherForm(ToolForm):
    def __init__(self, bench: Bench, parent: QWidget) -> None:
        of_design = load_tool("design").options.declared()
        super().__init__(bench, "simulate", parent, (*_OF_THE_PLAN, *of_design), self._simulate)
        self.setWindowTitle(tr("{plan} in real weather").format(plan=bench.plans.current().name))

    def _introduction(self) -> str:
        return tr("It runs the plan as it is laid through daily weather, and maps the days that are too wet.")

    def _simulate(self) -> None:
        bench = self._bench
        if (weather := bench.inputs.file(declared_input("simulate", "weather"))) is None:
            raise InputError(tr("Open a file of daily weather, or fetch one in step 1."))
        run_weather(bench.plans, bench.plans.current(), {**bench.workspace.settings("simulate"), "weather": weather})
