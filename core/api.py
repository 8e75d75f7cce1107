"""Field Drain for Python programs. What `__all__` names is public and will keep working; all else may change.

from fielddrain.core import api

report = api.design("soils.gpkg", "dem.tif", "plan.gpkg", outlets="outlets.gpkg", drain_depth="4 ft")
print(report.summary["served_ha"])
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .errors import CancelledError, FieldDrainError, InputError
from .progress import SILENT, Progress
from .report import Report
from .tools import TOOL_NAMES, load_tool

__all__ = ["CancelledError", "FieldDrainError", "InputError", "Report", "design", "run"]


def design(soils: Any, dem: Any, out: str | os.PathLike[str], **more: Any) -> Report:
    """Design a field and write its GeoPackage. `soils` may be None with a `boundary` and a `fixed_spacing`.

    `more` is as for `run`.
    """
    return run("design", soils=soils, dem=dem, out=out, **more)


def run(
    command: str,
    /,
    *,
    settings: str | os.PathLike[str] | None = None,
    preset: str | None = None,
    progress: Callable[[float, str], None] | None = None,
    **arguments: Any,
) -> Report:
    """Do what `fielddrain COMMAND` does. Each keyword is one of its arguments, with underscores for dashes.

    A vector layer or table may be a path or a (Geo)DataFrame, and a list of inputs is joined. `progress` is called with
    the share done and the name of any new step, and may raise CancelledError. Bad input raises InputError, and then
    nothing is written.
    """
    from pandas import DataFrame

    from .readers.tables.in_memory import RowsInMemory
    from .tools.framework.resolving import resolve_options
    from .tools.framework.running import run_tool

    if command not in TOOL_NAMES:
        raise InputError(f"There is no command called {command}. The commands are {', '.join(TOOL_NAMES)}.")
    tool = load_tool(command)
    inputs = {source.name: arguments.pop(source.name, None) for source in tool.inputs}
    for name, given in inputs.items():
        parts = given if isinstance(given, list | tuple) else [given]
        inputs[name] = [RowsInMemory(name, _numbered(part)) if isinstance(part, DataFrame) else part for part in parts]
    outputs = {output.name: arguments.pop(output.name, None) for output in tool.outputs}
    options = resolve_options(tool.options, arguments, Path(settings) if settings else None, preset)
    return run_tool(tool, inputs, options, outputs, Progress(progress) if progress else SILENT)


def _numbered(rows: Any) -> Any:
    """As a file gives them: counted from 1, with any geometry under its usual name."""
    rows = rows.set_axis(range(1, len(rows) + 1))
    geometry = getattr(rows, "active_geometry_name", None)
    return rows.rename_geometry("geometry") if geometry not in (None, "geometry") else rows
