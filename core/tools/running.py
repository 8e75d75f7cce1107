"""Running a tool: the one way in for the command line, the plugin and Python callers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..options import Options
from ..progress import SILENT, Progress
from ..sources import RasterWriter
from .declaration import Data, Input, Job, Report, Tool


def run_tool(
    tool: Tool,
    inputs: Mapping[str, Any],
    options: Options,
    outputs: Mapping[str, str | Path | None],
    progress: Progress = SILENT,
    write_raster: RasterWriter | None = None,
) -> Report:
    """Each input is a path or an open source."""
    from ..exports.geotiff import write_geotiff

    opened = {}
    for declared in tool.inputs:
        if inputs.get(declared.name) is not None:
            opened[declared.name] = _opened(declared, inputs[declared.name])
        elif declared.required:
            raise InputError(f"{declared.label} ({declared.name}) is missing. {declared.help}")
    targets = {name: Path(path) for name, path in outputs.items() if path}
    return tool.run(Job(opened, options, targets, progress, write_raster or write_geotiff))


def _opened(declared: Input, given: Any) -> Any:
    from ..readers.features import open_features
    from ..readers.raster import open_raster

    if not isinstance(given, str | Path):
        return given
    if declared.data in (Data.DESIGN, Data.FILE, Data.FOLDER):
        return Path(given)
    return open_raster(given) if declared.data is Data.RASTER else open_features(given)
