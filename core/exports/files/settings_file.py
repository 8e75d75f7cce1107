"""Saving settings as TOML."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...options import Option, Options
from ...readers.settings_file import FORMAT_VERSION, VERSION_KEY


def write_settings(path: Path, options: Options, others: Mapping[str, Any]) -> None:
    """Every setting is written, so that a later change of default cannot change the result.

    `others` are the settings of other tools that the file held before, which it keeps.
    """
    lines = [
        '# Field Drain settings. A value may be in another unit, such as "4 ft".',
        f"{VERSION_KEY} = {FORMAT_VERSION}",
        "",
    ]
    system = getattr(options, "units", None) or "metric"
    for name, declared in options.declared().items():
        if not declared.stored:
            continue
        value = getattr(options, name)
        setting = f"# {name} is not set" if value is None else f"{name} = {_toml(_with_unit(value, declared, system))}"
        lines.append(f"{setting}  # {declared.label}")
    if kept := [f"{name} = {_toml(value)}" for name, value in others.items() if name not in options.declared()]:
        lines += ["", "# Settings of other tools", *kept]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _with_unit(value: Any, declared: Option, system: str) -> Any:
    """So that nobody who edits the file takes metres for feet."""
    if isinstance(value, tuple):
        return [_with_unit(part, declared, system) for part in value]
    if not (quantity := declared.quantity):
        return value
    as_typed = f"{quantity.convert(value, system):g} {quantity.unit(system)}"
    is_us_figure = quantity.unit(system) != quantity.metric and quantity.parse(as_typed) == value
    return as_typed if is_us_figure else f"{value!r} {quantity.metric}"


def _toml(value: Any) -> str:
    """JSON's numbers, strings, booleans and arrays are TOML's too, but for the character DEL."""
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
