"""Interceptor: depth, discharge and water-table profile for a hillside or a leaking canal."""

from typing import TYPE_CHECKING

from ...report import Report
from ...settings.interceptor import InterceptorSettings
from ...units import FLOW, LENGTH
from ..framework.declaration import Data, Job, Output, Tool

if TYPE_CHECKING:
    from ...spacing.interceptor import LoneInterceptor


def run(job: Job[InterceptorSettings]) -> Report:
    from ...spacing.interceptor import LoneInterceptor

    job.progress(0, "Calculating the seepage")
    drain = LoneInterceptor(job.options)
    seepage = drain.seepage
    for name, write in (("out", _draw), ("table", _write_table)):
        if name in job.outputs:
            write(job, drain)
    summary = {
        "source": job.options.source,
        "needed": drain.is_needed,
        "undrained_depth_m": drain.undrained_depth,
        "depth_m": drain.depth,
        "intercepted_m2_day": seepage.taken,
        "discharge_lps": drain.discharge_lps,
    }
    if job.options.source == "hillside":
        summary["seepage_m2_day"] = seepage.carried
        summary["passing_m2_day"] = seepage.carried - seepage.taken
        summary["reach_m"] = seepage.reach
    return Report(summary, _lines(drain), drain.warnings)


def _lines(drain: "LoneInterceptor") -> list[str]:
    settings = drain.settings
    units = settings.units
    seepage = drain.seepage
    before = LENGTH.show(max(drain.undrained_depth, 0), units, 2)
    wanted = LENGTH.show(settings.water_table_depth, units, 2)
    flow = f"{FLOW.convert(drain.discharge_lps, units):.3g} {FLOW.unit(units)}"
    lines = [
        f"Without a drain the water table {'is' if settings.source == 'hillside' else 'may come to'} {before} below "
        f"the surface. For {wanted}, {'an' if drain.is_needed else 'no'} interceptor is needed.",
        f"At a depth of {LENGTH.show(drain.depth, units, 2)}, {LENGTH.show(settings.length, units, 0)} of drain takes "
        f"{flow}.",
    ]
    if settings.source == "canal":
        lines.append("That is an upper limit: it ignores any lining of the canal, and the radial flow near the drain.")
    elif seepage.taken:
        share = seepage.taken / seepage.carried
        reach = LENGTH.show(seepage.reach, units, 0)
        lines.append(f"That is {share:.0%} of the seepage. {reach} uphill, a tenth of the drawdown is left.")
    return lines


def _write_table(job: Job[InterceptorSettings], drain: "LoneInterceptor") -> None:
    import pandas as pd

    from ...exports.files.rows import write_features

    seepage = drain.seepage
    columns = {"distance_m": seepage.distances, "above_barrier_m": seepage.heights, "depth_m": drain.profile_depths}
    write_features(job.outputs["table"], pd.DataFrame(columns).round(4), layer="profile")


def _draw(job: Job[InterceptorSettings], drain: "LoneInterceptor") -> None:
    from ...exports.studies.chart import Chart, Series, write_chart

    unit = LENGTH.unit(job.options.units)
    metres = LENGTH.factor(unit)
    hillside = job.options.source == "hillside"
    levels = {
        "Ground" if hillside else "Ground at the drain": 0.0,
        "Without the drain" if hillside else "Canal's level": drain.undrained_depth,
        "Barrier": job.options.barrier_depth,
    }
    chart = Chart(
        f"Water table {'uphill of the drain' if hillside else 'between the drain and the canal'}",
        f"Distance from the drain ({unit})",
        f"Depth ({unit})",
        [Series("With the drain", drain.seepage.distances / metres, drain.profile_depths / metres)],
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
    options=InterceptorSettings,
    outputs=(
        Output("out", Data.CHART, "Profile chart", (".png", ".svg", ".pdf"), required=False),
        Output("table", Data.TABLE, "Water-table profile", (".csv", ".xlsx"), required=False),
    ),
    run=run,
)
