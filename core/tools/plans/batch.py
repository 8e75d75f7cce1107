"""The tool that designs every field of a farm or a district."""

from functools import partial

from ...report import Report
from ...settings.batch import BatchSettings
from ...sources import input_files
from ..framework.declaration import Data, Input, Job, Output, Tool
from . import design


def _run(job: Job[BatchSettings]) -> Report:
    from ...batch.farm import Farm
    from ...batch.run import Batch
    from ...batch.summary import summary_figures, summary_layer, summary_lines, summary_warnings
    from ...batch.task import Task
    from ...exports.files.batch_folder import SUMMARY, BatchFolder
    from ...exports.files.rows import write_features
    from ...readers.supplies.pipe_list import read_catalogue
    from ...readers.supplies.price_list import read_prices

    job.progress(0.0, "Reading the inputs")
    settings = job.options.for_one_field()
    folder = BatchFolder(job.outputs["out"], input_files(job.inputs.values()))
    catalogue, prices = read_catalogue(job.inputs.get("catalogue"), settings), read_prices(job.inputs.get("prices"))
    farm = Farm(job.inputs, settings, job.options.field_name_column)
    batch = Batch(farm, partial(Task, settings=settings, catalogue=catalogue, prices=prices), folder, job.progress)
    batch.run(job.options)
    layer, figures = summary_layer(batch), summary_figures(batch)
    folder.write_summary(layer)
    if "summary" in job.outputs:
        write_features(job.outputs["summary"], layer, layer=SUMMARY)
    lines = [*summary_lines(figures, settings.units, prices.example), f"Summary: {folder.summary}"]
    return Report(figures, lines, summary_warnings(batch), failed=figures["failed"] > 0)


TOOL = Tool(
    "batch",
    "Design many fields",
    design.TOOL.group,
    "Designs each field in a layer of boundaries, and sums up their area, pipe, cost and status in one layer. The "
    "other layers may cover the whole farm. A field that fails does not stop the rest. Run it again with the same "
    "folder, and it designs only the fields that are unfinished or whose inputs have changed.",
    (
        Input("fields", Data.POLYGONS, "Fields", "A polygon for each field."),
        *(source for source in design.TOOL.inputs if source.name != "boundary"),
    ),
    BatchSettings,
    (
        Output("out", Data.FOLDER, "Folder for the designs and the summary", resumable=True),
        Output("summary", Data.POLYGONS, "Summary of the fields", (".gpkg", ".csv", ".xlsx"), required=False),
    ),
    _run,
)
