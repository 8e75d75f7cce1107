"""The tool that grades and sizes drains which a designer drew or edited."""

from dataclasses import dataclass, field, make_dataclass, replace
from typing import Any

from ...options import Options, option
from ...report import Report
from ...settings import Settings
from ...settings.layout import LayoutSettings
from ...units import LENGTH
from ..framework.declaration import Data, Input, Job, Output, Tool
from .site_inputs import SITE_INPUTS

PROBLEMS_NAMED = 10
_FROM_LAYOUT = (
    "spacing_by",
    "spacing_step",
    "boundary_setback",
    "exclude_setback",
    "outlet_depth",
    "interceptor_depth",
)
_IN_PLACE_OF_STORED = ("ditches", "easements", "wetlands", "trees", "canals", "existing_mains")


@dataclass(frozen=True, kw_only=True)
class _Snapping(Options):
    snap: float = option(
        2.0,
        "Snapping distance",
        "An end this near to a pipe, an outlet or a ditch is moved onto it.",
        quantity=LENGTH,
        low=0.1,
        high=20,
        advanced=False,
    )


def _unless_stated(name: str) -> tuple[str, Any, Any]:
    """A setting of the design, made optional so that an empty one can mean the value in the design file."""
    declared = Settings.declared()[name]
    usual = f", or else {declared.default_text}" if declared.default_text else ""
    text = f"{declared.help} If empty, as in the design file{usual}."
    changed = replace(declared, default=None, help=text, advanced=declared.advanced or name != "z_unit")
    return name, Any, field(default=None, metadata={"option": changed})


RegradeOptions = make_dataclass(
    "RegradeOptions",
    [
        _unless_stated(name)
        for name in Settings.declared()
        if name not in LayoutSettings.declared() or name in _FROM_LAYOUT
    ],
    bases=(_Snapping,),
    namespace={"__module__": __name__},
    frozen=True,
    kw_only=True,
)


def _run(job: Job[Any]) -> Report:
    from ...exports.design_file.writer import write_design
    from ...exports.display.measures import counted
    from ...pipelines.regrade import regrade
    from ...plan.summary import summarise
    from ...readers.plans.drawn_plan import read_drawn_plan

    stated = job.options.to_mapping()
    snap = stated.pop("snap")
    job.progress(0.0, "Reading the inputs")
    design = regrade(read_drawn_plan(job.inputs, stated), snap, job.progress.part(0.1, 0.9))
    job.progress(0.9, "Writing the design")
    write_design(design, job.outputs["out"])
    report, problems = summarise(design), design.network.problems
    faults = [f"{problem.pipe}: {problem.reason}" for problem in problems[:PROBLEMS_NAMED]]
    if problems:
        places = counted(len(problems), "place")
        faults.insert(0, f"DO NOT BUILD this design yet: the problems layer marks {places} where it cannot work.")
    verdict = f"Problems: {len(problems) or 'none'}."
    return replace(report, lines=[*report.lines, verdict], warnings=[*report.warnings, *faults])


TOOL = Tool(
    "regrade",
    "Grade and size drains",
    "Design",
    "Grades and sizes a design that you have edited, or lines that you have drawn. It snaps the ends, works out which "
    "way each line flows and what it drains into, and marks each place that cannot work on the problems layer. "
    "Laterals follow a main that you have moved. Give a design file, or lines with soils and outlets or ditches.",
    (
        Input(
            "design",
            Data.DESIGN,
            "Design file",
            "A design, edited or not. Leave it empty to grade plain lines.",
            required=False,
            positional=True,
        ),
        Input("dem", Data.RASTER, "DEM", "The ground to grade against."),
        Input(
            "lines",
            Data.LINES,
            "Drawn drains",
            "Lines in either direction, alone or to add to the design. A column kind may say lateral, main or "
            "interceptor; without it, a line that receives others is a main.",
            required=False,
        ),
        Input("soils", Data.POLYGONS, "Soils", "For plain lines: polygons with K and a barrier.", required=False),
        Input(
            "outlets",
            Data.POINTS,
            "Outlets",
            "For plain lines, or in place of the design's: points, with the lowest level in a column invert.",
            required=False,
        ),
        Input("boundary", Data.POLYGONS, "Boundary", "For plain lines; without it, the soils.", required=False),
        Input(
            "exclude",
            Data.SHAPES,
            "Keep out of",
            "Areas, lines and points that pipes must avoid, besides those in the design.",
            required=False,
            advanced=True,
        ),
        Input(
            "catalogue",
            Data.TABLE,
            "Pipe catalogue",
            "Your own sizes, in place of the design's or the built-in ones.",
            required=False,
            advanced=True,
        ),
        Input(
            "prices",
            Data.TABLE,
            "Price list",
            "Your own prices, in place of the design's or the examples.",
            required=False,
            advanced=True,
        ),
        *(
            replace(source, help=f"{source.help} They replace those of the design.", advanced=True)
            for source in SITE_INPUTS
            if source.name in _IN_PLACE_OF_STORED
        ),
    ),
    RegradeOptions,
    (Output("out", Data.DESIGN, "Graded design", (".gpkg",)),),
    _run,
)
