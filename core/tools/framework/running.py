"""Running a tool: the one way in for the command line, the plugin and Python callers."""

import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...exports.files.geotiff import write_geotiff
from ...exports.files.settings_file import write_settings
from ...exports.files.staging import Stage
from ...options import Options
from ...progress import SILENT, Progress
from ...readers.layers.features import open_features
from ...readers.layers.joined import JoinedFeatures
from ...readers.paths import existing_path
from ...readers.remarks import gathered_remarks
from ...readers.terrain.raster import RasterFile
from ...readers.terrain.tiles import one_raster, tiles_in
from ...report import Report
from ...sources import RasterOpener, RasterWriter, WebSender, input_files
from ...stages import stage, timed_steps
from .declaration import Data, Input, Job, Output, Tool
from .resolving import checked_settings

log = logging.getLogger(__name__)

_SHAPES = {Data.POLYGONS: "Polygon", Data.LINES: "LineString", Data.POINTS: "Point", Data.TABLE: "Rows"}
_SAVED_SETTINGS = Output("save_settings", Data.FILE, "Saved settings", (".toml",))


def run_tool(
    tool: Tool,
    inputs: Mapping[str, Any],
    options: Options,
    outputs: Mapping[str, str | Path | None],
    progress: Progress = SILENT,
    write_raster: RasterWriter | None = None,
    save_settings: str | Path | None = None,
    open_raster: RasterOpener = RasterFile,
    send: WebSender | None = None,
) -> Report:
    """Each input is a path, an open source, or a list of those. If this raises, no output has changed."""
    with stage(log, tool.title):
        with stage(log, "Opening the inputs"):
            opened = open_inputs(tool, inputs, open_raster)
        with Stage(input_files(opened.values())) as staging, gathered_remarks() as remarks:
            staged = _staged_outputs(staging, tool, outputs)
            if save_settings:
                path = Path(save_settings).expanduser()
                waiting = _staged(staging, _SAVED_SETTINGS, path)
                write_settings(waiting, options, checked_settings(path, type(options)) if path.exists() else {})
            with timed_steps(log, progress) as timed:
                job = Job(opened, options, staged, timed, write_raster or write_geotiff, open_raster, send)
                report = tool.run(job)
            progress(1.0)
            staging.commit()
    return replace(report, warnings=[*remarks, *report.warnings]) if remarks else report


def open_inputs(tool: Tool, inputs: Mapping[str, Any], open_raster: RasterOpener = RasterFile) -> dict[str, Any]:
    """The inputs that were given, as the tool's `run` expects them."""
    opened = {}
    for declared in tool.inputs:
        given = inputs.get(declared.name)
        if parts := [part for part in (given if isinstance(given, list | tuple) else [given]) if part is not None]:
            try:
                opened[declared.name] = _opened(declared, _once_each(parts), open_raster)
            except InputError as error:
                raise InputError(f"{declared.label}: {error}") from None
        elif declared.required:
            raise InputError(f"{declared.label} ({declared.name}) is missing. {declared.help}")
    return opened


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _once_each(parts: list[Any]) -> list[Any]:
    return list({os.path.realpath(part) if _is_path(part) else id(part): part for part in parts}.values())


def _opened(declared: Input, parts: list[Any], open_raster: RasterOpener) -> Any:
    if len(parts) > 1 and not declared.takes_several:
        raise InputError(f"{len(parts)} files were given ({', '.join(map(str, parts))}), but it takes one. Choose one.")
    if declared.data in (Data.DESIGN, Data.FILE, Data.FOLDER):
        paths = tuple(existing_path(os.fspath(part)) if _is_path(part) else part for part in parts)
        return paths if declared.several else paths[0]
    if declared.data is Data.RASTER:
        found = [tiles_in(existing_path(os.fspath(part)), open_raster) if _is_path(part) else [part] for part in parts]
        return one_raster([tile for tiles in found for tile in tiles])
    shape = _SHAPES.get(declared.data, "")
    sources = tuple(open_features(os.fspath(part), shape) if _is_path(part) else part for part in parts)
    return sources[0] if len(sources) == 1 else JoinedFeatures(sources)


def _staged_outputs(staging: Stage, tool: Tool, outputs: Mapping[str, str | Path | None]) -> dict[str, Path]:
    staged = {}
    for declared in tool.outputs:
        if given := outputs.get(declared.name):
            staged[declared.name] = _staged(staging, declared, Path(given))
        elif declared.required:
            raise InputError(f"{declared.label} ({declared.name}) is missing. Say where to write it.")
    return staged


def _staged(staging: Stage, declared: Output, target: Path) -> Path:
    if declared.suffixes and target.suffix.lower() not in declared.suffixes:
        raise InputError(f"{declared.label}: the name {target.name} must end in {' or '.join(declared.suffixes)}.")
    if declared.resumable:
        return target.expanduser()
    return staging.file(target) if declared.suffixes else staging.folder(target)
