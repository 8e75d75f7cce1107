"""Flow between ditches: what each of several parallel ditches takes or loses."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...options import option
from ...report import Report
from ...settings.profile import ProfileSettings
from ...settings.spacing import DitchSettings, SpacingSettings
from ...units import FLOW, FOOT, LENGTH, Quantity
from ..framework.declaration import Data, Job, Output, Tool

if TYPE_CHECKING:
    from ...arrays import Floats
    from ...theory.ditches import DitchFlows

_SEEPAGE = Quantity("m2/day", "ft2/day", {"m2/day": 1.0, "ft2/day": FOOT**2})
_MOST_DITCHES = 200


def _lengths(default: tuple[float, ...], label: str, help: str, low: float, high: float) -> Any:
    return option(default, label, help, quantity=LENGTH, low=low, high=high, advanced=False, required=not default)


def _inflow(end: str) -> Any:
    help = "Groundwater from outside, for each metre of ditch; negative if it leaves."
    return option(0.0, f"Inflow beyond the {end} ditch", help, quantity=_SEEPAGE, low=-1000, high=1000)


def _head(end: str) -> Any:
    help = "A piezometer's reading as a depth, in place of the inflow there."
    return option(None, f"Groundwater under the {end} ditch", help, kind=float, quantity=LENGTH, low=-50, high=500)


@dataclass(frozen=True, kw_only=True)
class DitchOptions(ProfileSettings):
    water_levels: tuple[float, ...] = _lengths(
        (),
        "Water levels",
        "For each ditch in turn, the depth of its water, such as 0.8, 1.2, 2. All depths count from one level: the "
        "ground, or on sloping land its highest point.",
        -50,
        500,
    )
    distances: tuple[float, ...] = _lengths((), "Distances", "From each ditch to the next, or one for all.", 1, 1e5)
    widths: tuple[float, ...] = _lengths((0.5,), "Bottom widths", "For each ditch, or one for all.", 0.05, 500)
    water_depths: tuple[float, ...] = _lengths(
        (DitchSettings.ditch_water_depth,), "Depths of water", "In each ditch, or one for all.", 0, 50
    )
    recharge: float = SpacingSettings.shared(
        "q", default=0.0, label="Recharge", help="Steady rain between the ditches.", low=0
    )
    length: float = option(100.0, "Length of the ditches", "For their discharge.", quantity=LENGTH, low=1, high=1e5)
    first_inflow: float = _inflow("first")
    last_inflow: float = _inflow("last")
    first_head: float | None = _head("first")
    last_head: float | None = _head("last")

    def _check_together(self) -> None:
        super()._check_together()
        count = len(self.water_levels)
        if not 2 <= count <= _MOST_DITCHES:
            raise InputError(f"Setting water_levels needs 2 to {_MOST_DITCHES} depths, with commas, but has {count}.")
        for name, needed in (("distances", count - 1), ("widths", count), ("water_depths", count)):
            if (given := len(getattr(self, name))) not in (1, needed):
                raise InputError(
                    f"Setting {name} has {given} values, but {count} ditches need {needed}, or one for all."
                )
        if (deepest := max(self.water_levels)) >= self.barrier_depth:
            level, barrier = (LENGTH.show(depth, self.units, 2) for depth in (deepest, self.barrier_depth))
            raise InputError(f"Setting water_levels has {level}, but each must lie above barrier_depth, {barrier}.")
        for end in ("first", "last"):
            if getattr(self, f"{end}_inflow") and getattr(self, f"{end}_head") is not None:
                raise InputError(f"Both {end}_inflow and {end}_head are given. Leave one of them empty.")


def run(job: Job[DitchOptions]) -> Report:
    import numpy as np
    import pandas as pd

    from ...exports.files.rows import write_features

    options = job.options
    job.progress(0, "Calculating the flows")
    flows = _flows(options)
    positions, across = np.append(0, np.cumsum(flows.distances)), np.linspace(0, 1, 41)
    depths = options.barrier_depth - flows.water_table(across)
    if "out" in job.outputs:
        _draw(job, positions, (positions[:-1, None] + np.outer(flows.distances, across)).ravel(), depths.ravel())
    ditches = pd.DataFrame(
        {
            "ditch": np.arange(1, len(positions) + 1),
            "position_m": positions,
            "water_level_m": options.water_levels,
            "groundwater_depth_m": options.barrier_depth - flows.heads,
            "taken_m2_day": flows.taken,
            "discharge_lps": flows.taken * options.length * FLOW.factor("m3/day"),
        }
    )
    if "table" in job.outputs:
        write_features(job.outputs["table"], ditches.round(6), layer="ditches")
    strips = pd.DataFrame({"midway_flow_m2_day": flows.passing, "least_depth_m": depths.min(axis=1)})
    first, last = map(float, flows.edge_inflows())
    summary = {
        "ditches": ditches.to_dict("records"),
        "strips": strips.to_dict("records"),
        "first_inflow_m2_day": first,
        "last_inflow_m2_day": last,
    }
    remarks = [
        *flows.remarks,
        (depths.min(axis=1) < min(0, *options.water_levels), "The water table rises above the level of depth zero."),
        (depths.max(axis=1) > options.barrier_depth, "The soil runs dry: it cannot deliver the outflow that is given."),
    ]
    warnings = [
        f"After ditch {', '.join(map(str, np.flatnonzero(where) + 1))}: {text}"
        for where, text in remarks
        if where.any()
    ]
    return Report(summary, _lines(summary, options), warnings)


def _flows(options: DitchOptions) -> "DitchFlows":
    import numpy as np

    from ...theory.convergence import ditch_radius
    from ...theory.ditches import Edge, ditch_flows
    from ...theory.section import Section
    from ...theory.steady import ernst_layers

    levels = np.array(options.water_levels)
    section = Section.of(
        options.k,
        options.barrier_depth - levels,
        ditch_radius(np.array(options.widths), np.array(options.water_depths)),
        k_lower=options.k_lower or np.nan,
        interface=np.nan if options.interface_depth is None else np.round(options.interface_depth - levels, 6),
    )
    edges = []
    for end, radial in zip(("first", "last"), ernst_layers(section, section.barrier)[1][[0, -1]], strict=True):
        head = getattr(options, f"{end}_head")
        if head is not None and radial == 0:
            raise InputError(
                f"The {end} ditch is so large that the groundwater stands at its level. Leave {end}_head empty."
            )
        edges.append(Edge(getattr(options, f"{end}_inflow"), None if head is None else options.barrier_depth - head))
    distances = np.broadcast_to(options.distances, len(levels) - 1)
    return ditch_flows(section, distances, options.recharge / 1000, (edges[0], edges[1]))


def _lines(summary: dict[str, Any], options: DitchOptions) -> list[str]:
    units, lines = options.units, [f"Over {LENGTH.show(options.length, options.units, 0)} of ditch:"]
    for ditch, strip in zip(summary["ditches"], [*summary["strips"], None], strict=True):
        flow = FLOW.convert(round(ditch["discharge_lps"], 9), units)
        lines.append(f"Ditch {ditch['ditch']} {'loses' if flow < 0 else 'takes'} {abs(flow):.3g} {FLOW.unit(units)}.")
        if strip:
            passing = round(strip["midway_flow_m2_day"], 9)
            lines.append(
                f"  Midway, {_SEEPAGE.convert(abs(passing), units):.3g} {_SEEPAGE.unit(units)} flows towards ditch "
                f"{ditch['ditch'] + (passing >= 0)}. The water table is at least "
                f"{LENGTH.show(strip['least_depth_m'], units, 2)} deep."
            )
    return lines


def _draw(job: Job[DitchOptions], positions: "Floats", distances: "Floats", depths: "Floats") -> None:
    from ...exports.studies.chart import Chart, Series, write_chart

    unit = LENGTH.unit(job.options.units)
    metres = LENGTH.factor(unit)
    series = [
        Series("Water table", distances / metres, depths / metres),
        Series(
            "Water in the ditches", positions / metres, [level / metres for level in job.options.water_levels], "points"
        ),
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
    options=DitchOptions,
    outputs=(
        Output("out", Data.CHART, "Water-table chart", (".png", ".svg", ".pdf"), required=False),
        Output("table", Data.TABLE, "Flow by ditch", (".csv", ".xlsx"), required=False),
    ),
    run=run,
)
