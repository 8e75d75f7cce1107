"""The tool that designs the sample field."""

from dataclasses import replace
from pathlib import Path

from ...report import Report
from ...settings import Settings
from ...settings.display import DisplaySettings
from ..framework.declaration import Data, Job, Output, Tool
from . import design

# Named so that they will not take the place of the user's own files, whichever folder is chosen.
_INPUTS = "sample_field"
_OUTPUTS = {"out": "sample_design.gpkg", "map": "sample_design.png"}


def _run(job: Job[DisplaySettings]) -> Report:
    from ...exports.files.staging import Stage
    from ...exports.sample_field import write_sample
    from ..framework.running import run_tool

    folder = job.outputs.get("out", Path("demo"))
    with Stage() as stage:
        waiting = stage.folder(folder)
        inputs = write_sample(waiting / _INPUTS, job.write_raster)
        outputs = {name: waiting / file for name, file in _OUTPUTS.items()}
        report = run_tool(design.TOOL, inputs, Settings(units=job.options.units), outputs, job.progress)
        stage.commit()
    files = {"inputs": folder / _INPUTS, "design": folder / _OUTPUTS["out"], "map": folder / _OUTPUTS["map"]}
    return replace(
        report,
        summary=report.summary | {name: str(path) for name, path in files.items()},
        lines=[*report.lines, *(f"{name.capitalize()}: {path}" for name, path in files.items())],
    )


TOOL = Tool(
    "demo",
    "Design the sample field",
    design.TOOL.group,
    "Makes up a field with five soils, a hollow, a steep knoll and a slope above it, and designs its drainage. It "
    "leaves the inputs, the design and a picture of the plan.",
    (),
    DisplaySettings,
    # Given as it is, not staged, since the default and the printed paths need the real folder.
    (Output("out", Data.FOLDER, "Folder for the results. Default: demo", required=False, resumable=True),),
    _run,
)
