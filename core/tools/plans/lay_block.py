"""The tool that lays one block of a design again."""

from dataclasses import dataclass, replace

from ...errors import InputError
from ...options import Options, option
from ...report import Report
from ...units import ANGLE, LENGTH
from ..framework.declaration import Data, Input, Job, Output, Tool


@dataclass(frozen=True, kw_only=True)
class BlockOptions(Options):
    block: str = option("", "Block", "Its id in the layer blocks, such as B2.", advanced=False)
    bearing: float | None = option(
        None,
        "Lateral bearing",
        "Clockwise from grid north. Leave it empty to keep the block's own.",
        kind=float,
        quantity=ANGLE,
        low=0,
        high=360,
        advanced=False,
    )
    fixed_spacing: float | None = option(
        None,
        "Fixed spacing",
        "Between the block's rows. Leave it empty for what was typed before, or else for the soils' spacings.",
        kind=float,
        quantity=LENGTH,
        low=2,
        high=300,
        advanced=False,
    )


def _run(job: Job[BlockOptions]) -> Report:
    from ...exports.design_file.writer import write_design
    from ...pipelines.lay_block import lay_block
    from ...plan.summary import summarise
    from ...readers.plans.design_file import EditedDesign, read_design
    from ...readers.plans.drawn_plan import stored_site

    options = job.options
    if not options.block:
        raise InputError("Say which block to lay again: give block an id from the layer blocks, such as B2.")
    job.progress(0.0, "Reading the inputs")
    former = read_design(job.inputs["design"])
    if former.network.problems:
        raise InputError(f"{job.inputs['design'].name} has problems. Mend them and regrade it first.")
    unedited = EditedDesign(former, {}, (), {}, frozenset(outlet.id for outlet in former.network.outlets))
    former = replace(former, site=stored_site(unedited, job.inputs, former.settings))
    design = lay_block(
        former, options.block.strip(), options.bearing, options.fixed_spacing, job.progress.part(0.1, 0.9)
    )
    job.progress(0.9, "Writing the design")
    write_design(design, job.outputs["out"])
    return summarise(design)


TOOL = Tool(
    "lay_block",
    "Lay one block again",
    "Design",
    "Lays the laterals of one block of a design again, at another bearing or spacing. The other pipes keep their "
    "places and their ids. A main is added where the new rows need one, and all levels and sizes are worked out anew.",
    (
        Input(
            "design",
            Data.DESIGN,
            "Design file",
            "A design that has not been edited since it was graded.",
            positional=True,
        ),
        Input("dem", Data.RASTER, "DEM", "The ground on which it was designed."),
    ),
    BlockOptions,
    (Output("out", Data.DESIGN, "Design", (".gpkg",)),),
    _run,
)
