"""Flow between ditches: what each of several parallel ditches takes or loses."""

from typing import TYPE_CHECKING, Any

from ...report import Report
from ...settings.ditches import SEEPAGE, ParallelDitches
from ...units import FLOW, LENGTH
from ..framework.declaration import Data, Job, Output, Tool

if TYPE_CHECKING:
    from ...spacing.ditches import DitchedLand


def run(job: Job[ParallelDitches]) -> Report:
    import pandas as pd

    from ...exports.files.rows import write_features
    from ...spacing.ditches import DitchedLand

    options = job.options
    job.progress(0, "Calculating the flows")
    land = DitchedLand.of(options)
    if "out" in job.outputs:
        _draw(job, land)
    ditches = pd.DataFrame(
        {
            "ditch": range(1, len(land.positions) + 1),
            "position_m": land.positions,
            "water_level_m": options.water_levels,
            "groundwater_depth_m": land.groundwater_depths,
            "taken_m2_day": land.flows.taken,
            "discharge_lps": land.discharge_lps,
        }
    )
    if "table" in job.outputs:
        write_features(job.outputs["table"], ditches.round(6), layer="ditches")
    strips = pd.DataFrame({"midway_flow_m2_day": land.flows.passing, "least_depth_m": land.profile_depths.min(axis=1)})
    first, last = map(float, land.flows.edge_inflows())
    summary = {
        "ditches": ditches.to_dict("records"),
        "strips": strips.to_dict("records"),
        "first_inflow_m2_day": first,
        "last_inflow_m2_day": last,
    }
    return Report(summary, _lines(summary, options), land.warnings)


def _lines(summary: dict[str, Any], options: ParallelDitches) -> list[str]:
    units = options.units
    lines = [f"Over {LENGTH.show(options.length, units, 0)} of ditch:"]
    for ditch, strip in zip(summary["ditches"], [*summary["strips"], None], strict=True):
        flow = FLOW.convert(round(ditch["discharge_lps"], 9), units)
        lines.append(f"Ditch {ditch['ditch']} {'loses' if flow < 0 else 'takes'} {abs(flow):.3g} {FLOW.unit(units)}.")
        if strip:
            passing = round(strip["midway_flow_m2_day"], 9)
            lines.append(
                f"  Midway, {SEEPAGE.convert(abs(passing), units):.3g} {SEEPAGE.unit(units)} flows towards ditch "
                f"{ditch['ditch'] + (passing >= 0)}. The water table is at least "
                f"{LENGTH.show(strip['least_depth_m'], units, 2)} deep."
            )
    return lines


def _draw(job: Job[ParallelDitches], land: "DitchedLand") -> None:
    from ...exports.studies.chart import Chart, Series, write_chart

    unit = LENGTH.unit(job.options.units)
    metres = LENGTH.factor(unit)
    levels = [level / metres for level in job.options.water_levels]
    series = [
        Series("Water table", land.profile_distances.ravel() / metres, land.profile_depths.ravel() / metres),
        Series("Water in the ditches", land.positions / metres, levels, "points"),
    ]
    labels = (f"Distance from the first ditch ({unit})", f"Depth ({unit})")
    write_chart(job.outputs["out"], Chart("Water table between the ditches", *labels, series, downward=True))


TOOL = Tool(
    name="ditches",
    title="Flow between ditches",
    group="Calculators",
    help="Gives the flows between parallel ditches of different levels and sizes. It shows what each takes or loses "
    "and the water table between them, by Ernst's resistance network, with or without rain, in one soil layer or two.",
    inputs=(),
    options=ParallelDitches,
    outputs=(
        Output("out", Data.CHART, "Water-table chart", (".png", ".svg", ".pdf"), required=False),
        Output("table", Data.TABLE, "Flow by ditch", (".csv", ".xlsx"), required=False),
    ),
    run=run,
)
