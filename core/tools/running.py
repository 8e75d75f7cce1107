"""Running a tool: the one way in for the command line, the plugin and Python callers."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..exports.geotiff import write_geotiff
from ..exports.settings_file import write_settings
from ..exports.staging import Stage
from ..options import Options
from ..progress import SILENT, Progress
from ..readers.features import existing_path, open_features
from ..readers.raster import open_raster
from ..report import Report
from ..sources import RasterWriter
from .declaration import Data, Input, Job, Output, Tool
from .resolving import checked_settings

_SHAPES = {Data.POLYGONS: "Polygon", Data.LINES: "LineString", Data.POINTS: "Point"}
_SAVED_SETTINGS = Output("save_settings", Data.FILE, "Saved settings", (".toml",))


def run_tool(
    tool: Tool,
    inputs: Mapping[str, Any],
    options: Options,
    outputs: Mapping[str, str | Path | None],
    progress: Progress = SILENT,
    write_raster: RasterWriter | None = None,
    save_settings: str | Path | None = None,
) -> Report:
    """Each input is a path or an open source. If this raises, no output has changed."""
    opened = open_inputs(tool, inputs)
    with Stage(_input_files(opened)) as stage:
        staged = {}
        for declared in tool.outputs:
            if given := outputs.get(declared.name):
                staged[declared.name] = _staged(stage, declared, Path(given))
            elif declared.required:
                raise InputError(f"{declared.label} ({declared.name}) is missing. Say where to write it.")
        if save_settings:
            path = Path(save_settings).expanduser()
            waiting = _staged(stage, _SAVED_SETTINGS, path)
            write_settings(waiting, options, checked_settings(path, type(options)) if path.exists() else {})
        report = tool.run(Job(opened, options, staged, progress, write_raster or write_geotiff))
        progress(1.0)
        stage.commit()
    return report


def open_inputs(tool: Tool, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs that were given, as the tool's `run` expects them."""
    opened = {}
    for declared in tool.inputs:
        if inputs.get(declared.name) is not None:
            opened[declared.name] = _opened(declared, inputs[declared.name])
        elif declared.required:
            raise InputError(f"{declared.label} ({declared.name}) is missing. {declared.help}")
    return opened


def _opened(declared: Input, given: Any) -> Any:
    if not isinstance(given, str | os.PathLike):
        return given
    try:
        if declared.data in (Data.DESIGN, Data.FILE, Data.FOLDER):
            return existing_path(os.fspath(given))
        if declared.data is Data.RASTER:
            return open_raster(os.fspath(given))
        return open_features(os.fspath(given), _SHAPES.get(declared.data, ""))
    except InputError as error:
        raise InputError(f"{declared.label}: {error}") from None


def _input_files(opened: Mapping[str, Any]) -> list[Path]:
    paths = [source if isinstance(source, Path) else source.path for source in opened.values()]
    return [Path(path) for path in paths if path]


def _staged(stage: Stage, declared: Output, target: Path) -> Path:
    if declared.suffixes and target.suffix.lower() not in declared.suffixes:
        raise InputError(f"{declared.label}: the name {target.name} must end in {' or '.join(declared.suffixes)}.")
    if declared.resumable:
        return target.expanduser()
    return stage.file(target) if declared.suffixes else stage.folder(target)
