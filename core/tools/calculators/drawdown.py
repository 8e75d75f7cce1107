"""Water-table drawdown: how fast the water table falls for a given spacing."""

import math
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...report import Report
from ...settings.drawdown import DrawdownSettings
from ...units import LENGTH, RATE
from ..framework.declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from ...spacing.drawdown import Drawdown, Recession


def run(job: Job[DrawdownSettings]) -> Report:
    from ...readers.soils.rate_curve import read_rate_curve
    from ...spacing.drawdown import NUMERICAL, Drawdown

    settings = job.options
    drawdown = Drawdown(job.options)
    job.progress(0, "Calculating the drawdown")
    if "curve" in job.inputs:
        drawdown = Drawdown(settings, read_rate_curve(job.inputs["curve"], drawdown.highest_head))
    recessions = drawdown.recessions()
    answer = recessions[drawdown.method]
    if math.isnan(answer.days) and drawdown.method != NUMERICAL:
        raise InputError(f"Setting drawdown_method is {drawdown.method}. {' '.join(answer.warnings)}")
    job.progress(0.5, "Writing")
    _write(job, drawdown, recessions)
    summary, lines = _answer(drawdown, answer)
    summary["methods"] = {
        name: {"days": _number(recession.days), "warnings": recession.warnings}
        for name, recession in recessions.items()
    }
    lines += [
        f"  {name}: {_days(recession.days)}. {' '.join(recession.warnings)}".rstrip()
        for name, recession in recessions.items()
        if recession is not answer
    ]
    if regression := drawdown.regression():
        summary["regression_case"], summary["regression_days"] = regression
        lines.append(f"  Grover and Kirkham's regression for their case {regression[0]}: {_days(regression[1])}.")
    _add_figures(drawdown, summary, lines)
    return Report(summary, lines, [*answer.warnings, *drawdown.warnings])


def _answer(drawdown: "Drawdown", answer: "Recession") -> tuple[dict[str, Any], list[str]]:
    settings = drawdown.settings
    reached = answer.depth_after(settings.days)
    final = answer.final_depth
    start, end, then, last = (
        LENGTH.show(depth, settings.units, 2) for depth in (settings.start_depth, settings.end_depth, reached, final)
    )
    met = answer.takes_at_most(settings.days)
    fall = f"The water table falls from {start} to {end} in {_days(answer.days)}"
    if math.isnan(answer.days):
        fall = f"Under this recharge the water table never falls to {end}, but settles at {last}"
    lines = [
        f"{fall} ({drawdown.method}).",
        f"After {settings.days:g} days it is {then} deep, so the criterion is {'met' if met else 'not met'}.",
    ]
    summary = {
        "method": drawdown.method,
        "days": _number(answer.days),
        "depth_reached_m": reached,
        "criterion_met": met,
    }
    return summary, lines


def _add_figures(drawdown: "Drawdown", summary: dict[str, Any], lines: list[str]) -> None:
    reservoir = drawdown.reservoir_days()
    steady = drawdown.steady_criterion()
    ponded = drawdown.ponded_rate()
    summary |= {"f": drawdown.porosity, "reservoir_coefficient_days": reservoir, "head_over_rate_days": steady}
    lines.append(f"The reservoir coefficient is {_days(reservoir)}. As a steady criterion, h/q is {_days(steady)}.")
    if ponded is not None:
        summary["ponded_mm_day"] = 1000 * ponded
        rate = RATE.show(1000 * ponded, drawdown.settings.units, 2)
        lines.append(f"While the surface is ponded, the soil delivers at most {rate} to the drains.")


def _write(job: Job[DrawdownSettings], drawdown: "Drawdown", recessions: dict[str, "Recession"]) -> None:
    import numpy as np
    import pandas as pd

    from ...exports.files.rows import write_features
    from ...spacing.drawdown import MODEL

    settings = job.options
    method = drawdown.method
    days = np.linspace(0, 2 * np.fmax(recessions[method].days, settings.days), 101)
    depths = {
        name: recession.depth_on(days)
        for name, recession in recessions.items()
        if name == method or not (recession.warnings or name == MODEL)
    }
    if "out" in job.outputs:
        _draw(job, drawdown, days, depths, MODEL in recessions)
    if "table" in job.outputs:
        table = pd.DataFrame({"day": days, **{f"depth_{name}_m": depth for name, depth in depths.items()}})
        write_features(job.outputs["table"], table.round(4), layer="drawdown")


def _draw(job: Job[DrawdownSettings], drawdown: "Drawdown", days: Any, depths: dict[str, Any], model: bool) -> None:
    from ...exports.studies.chart import Chart, Series, write_chart

    settings = job.options
    unit = LENGTH.unit(job.options.units)
    metres = LENGTH.factor(unit)
    series = [
        Series(name, days, depth / metres, "line" if name == drawdown.method else "dashed")
        for name, depth in depths.items()
    ]
    when, depth = drawdown.model_points()
    if (shown := when <= days[-1]).any() and model:
        series.append(Series("Grover and Kirkham's model", when[shown], depth[shown] / metres, "points"))
    title = f"Midway between drains {LENGTH.show(settings.spacing, settings.units)} apart"
    label = f"Depth to the {'top of the fringe' if settings.capillary_fringe else 'water table'} ({unit})"
    levels = [(f"To be reached in {settings.days:g} days", settings.end_depth / metres)]
    write_chart(job.outputs["out"], Chart(title, "Days", label, series, levels, downward=True))


def _number(value: float) -> float | None:
    return None if math.isnan(value) else value


def _days(days: float) -> str:
    if math.isnan(days):
        return "no answer"
    return f"{days:.0f} days" if days >= 100 else f"{days:.3g} days"


TOOL = Tool(
    name="drawdown",
    title="Water-table drawdown",
    group="Calculators",
    help="Shows how fast the water table falls between drains of a given spacing. The chart has each equation that "
    "holds for the case, beside Grover and Kirkham's model data. It can allow for f by depth, a capillary fringe, "
    "continuing rain, and a measured curve of drain flow.",
    inputs=(
        Input(
            "curve",
            Data.TABLE,
            "Measured rate curve",
            "Columns head (m above the drains, midway) and q (mm/day), in place of the steady equation.",
            required=False,
            advanced=True,
        ),
    ),
    options=DrawdownSettings,
    outputs=(
        Output("out", Data.CHART, "Drawdown chart", (".png", ".svg", ".pdf"), required=False),
        Output("table", Data.TABLE, "Depth by day", (".csv", ".xlsx"), required=False),
    ),
    run=run,
)
