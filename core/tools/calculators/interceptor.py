"""Interceptor: depth, discharge and water-table profile for a hillside or a leaking canal."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...options import option
from ...report import Report
from ...settings.display import DisplaySettings
from ...settings.layout import LayoutSettings
from ...settings.profile import ProfileSettings
from ...settings.spacing import SpacingSettings
from ...units import FLOW, LENGTH, PERCENT
from ..framework.declaration import Data, Job, Output, Tool

if TYPE_CHECKING:
    from ...theory.interceptor import Interception

_NEEDED = {"hillside": ("hillside_slope", "upslope_length"), "canal": ("canal_distance", "canal_level")}


def _length(label: str, help: str, low: float, high: float) -> Any:
    return option(None, label, help, kind=float, quantity=LENGTH, low=low, high=high, advanced=False)


@dataclass(frozen=True, kw_only=True)
class InterceptorOptions(DisplaySettings):
    k: float = ProfileSettings.shared("k")
    barrier_depth: float = ProfileSettings.shared("barrier_depth")
    water_table_depth: float = SpacingSettings.shared(
        "water_table_depth", help="The least depth that is wanted in the land to be protected."
    )
    interceptor_depth: float | None = LayoutSettings.shared(
        "interceptor_depth",
        help="To the pipe's centre. Leave it empty for the least depth that holds the water table there.",
        advanced=False,
    )
    length: float = option(
        100.0, "Length of the drain", "For its discharge.", quantity=LENGTH, low=1, high=1e5, advanced=False
    )
    hillside_slope: float | None = option(
        None,
        "Hillside: slope",
        "Of the ground and of the barrier under it.",
        kind=float,
        quantity=PERCENT,
        low=0.1,
        high=100,
        advanced=False,
    )
    upslope_length: float | None = _length("Hillside: length of the slope above", "Up to the divide.", 1, 1e5)
    upslope_recharge: float = LayoutSettings.shared(
        "upslope_recharge",
        label="Hillside: recharge",
        help="Deep percolation on that slope.",
        advanced=False,
    )
    canal_distance: float | None = _length("Canal: distance", "From the drain to the water's edge.", 1, 1e4)
    canal_level: float | None = _length(
        "Canal: water level", "Its height above the ground at the drain; negative if it is lower.", -20, 50
    )

    @property
    def source(self) -> str:
        return "hillside" if self.canal_distance is None and self.canal_level is None else "canal"

    def _check_together(self) -> None:
        super()._check_together()
        given = {name for names in _NEEDED.values() for name in names if getattr(self, name) is not None}
        if given != set(_NEEDED[self.source]):
            raise InputError(
                "Give either hillside_slope and upslope_length, or canal_distance and canal_level. "
                f"Given now: {', '.join(sorted(given)) or 'none of them'}."
            )


def run(job: Job[InterceptorOptions]) -> Report:
    options = job.options
    job.progress(0, "Calculating the seepage")
    asked = options.interceptor_depth or options.water_table_depth
    depth = min(asked, options.barrier_depth)
    seepage, figures, said = (_hillside if options.source == "hillside" else _canal)(
        options, options.barrier_depth - depth
    )
    for name, write in (("out", _draw), ("table", _write_table)):
        if name in job.outputs:
            write(job, seepage)
    undrained, discharge = options.barrier_depth - seepage.undrained_height, seepage.taken * options.length
    needed = undrained < min(options.water_table_depth, options.barrier_depth) - 1e-9
    summary = {
        "source": options.source,
        "needed": needed,
        "undrained_depth_m": undrained,
        "depth_m": depth,
        "intercepted_m2_day": seepage.taken,
        "discharge_lps": discharge * FLOW.factor("m3/day"),
        **figures,
    }
    before, wanted, laid = (
        LENGTH.show(value, options.units, 2) for value in (max(undrained, 0), options.water_table_depth, depth)
    )
    flow = f"{FLOW.convert(discharge * FLOW.factor('m3/day'), options.units):.3g} {FLOW.unit(options.units)}"
    lines = [
        f"Without a drain the water table {'is' if options.source == 'hillside' else 'may come to'} {before} below "
        f"the surface. For {wanted}, {'an' if needed else 'no'} interceptor is needed.",
        f"At a depth of {laid}, {LENGTH.show(options.length, options.units, 0)} of drain takes {flow}.",
        *said,
    ]
    remarks = [
        (asked > depth, f"The drain lies on the barrier, {laid} down; it gains nothing from going deeper."),
        (
            needed and asked < options.water_table_depth,
            f"The drain is too shallow to hold the water table at {wanted}.",
        ),
    ]
    return Report(summary, lines, [*(text for applies, text in remarks if applies), *seepage.warnings])


def _hillside(options: Any, drain_height: float) -> tuple["Interception", dict[str, float], list[str]]:
    """The result, with what it adds to the summary and to the report's lines."""
    from ...theory.interceptor import on_hillside

    above = (options.hillside_slope / 100, options.upslope_length, options.upslope_recharge / 1000)
    seepage = on_hillside(options.k, *above, options.barrier_depth, drain_height)
    carried, taken = seepage.carried, seepage.taken
    figures = {"seepage_m2_day": carried, "passing_m2_day": carried - taken, "reach_m": seepage.reach}
    if not taken:
        return seepage, figures, []
    reach = LENGTH.show(seepage.reach, options.units, 0)
    return (
        seepage,
        figures,
        [f"That is {taken / carried:.0%} of the seepage. {reach} uphill, a tenth of the drawdown is left."],
    )


def _canal(options: Any, drain_height: float) -> tuple["Interception", dict[str, float], list[str]]:
    from ...theory.interceptor import beside_canal

    seepage = beside_canal(options.k, options.barrier_depth + options.canal_level, options.canal_distance, drain_height)
    return (
        seepage,
        {},
        ["That is an upper limit: it ignores any lining of the canal, and the radial flow near the drain."],
    )


def _write_table(job: Job[InterceptorOptions], seepage: "Interception") -> None:
    import pandas as pd

    from ...exports.files.rows import write_features

    depths = job.options.barrier_depth - seepage.heights
    table = pd.DataFrame({"distance_m": seepage.distances, "above_barrier_m": seepage.heights, "depth_m": depths})
    write_features(job.outputs["table"], table.round(4), layer="profile")


def _draw(job: Job[InterceptorOptions], seepage: "Interception") -> None:
    from ...exports.studies.chart import Chart, Series, write_chart

    options, unit = job.options, LENGTH.unit(job.options.units)
    depths, metres, hillside = (
        options.barrier_depth - seepage.heights,
        LENGTH.factor(unit),
        options.source == "hillside",
    )
    levels = {
        "Ground" if hillside else "Ground at the drain": 0.0,
        "Without the drain" if hillside else "Canal's level": options.barrier_depth - seepage.undrained_height,
        "Barrier": options.barrier_depth,
    }
    chart = Chart(
        f"Water table {'uphill of the drain' if hillside else 'between the drain and the canal'}",
        f"Distance from the drain ({unit})",
        f"Depth ({unit})",
        [Series("With the drain", seepage.distances / metres, depths / metres)],
        [(label, depth / metres) for label, depth in levels.items()],
        downward=True,
    )
    write_chart(job.outputs["out"], chart)


TOOL = Tool(
    name="interceptor",
    title="Interceptor",
    group="Calculators",
    help="Gives the depth, discharge and water-table profile of a drain that intercepts seepage. For a hillside "
    "(Donnan) give the slope and its length; for a leaking canal (Dupuit), its distance and water level.",
    inputs=(),
    options=InterceptorOptions,
    outputs=(
        Output("out", Data.CHART, "Profile chart", (".png", ".svg", ".pdf"), required=False),
        Output("table", Data.TABLE, "Water-table profile", (".csv", ".xlsx"), required=False),
    ),
    run=run,
)
