"""Settings files and presets, which are TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from .tables.text import read_text

FORMAT_VERSION = 1
VERSION_KEY = "format_version"
_PRESETS = Path(__file__).parents[2] / "resources" / "presets"


def preset_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _PRESETS.glob("*.toml")))


def read_preset(name: str) -> dict[str, Any]:
    spelt = name.strip().lower().replace("_", "-")
    if spelt not in preset_names():
        raise InputError(f"There is no preset called {name}. The presets are {', '.join(preset_names())}.")
    return read_settings(_PRESETS / f"{spelt}.toml")


def read_settings(path: Path) -> dict[str, Any]:
    """The values by setting name, unchecked. Headings such as [pipes] only help the reader."""
    try:
        document = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The settings file {path.name} is not valid TOML: {error}. Write one setting to a line, with a decimal "
            'point in numbers and quotes round text, as in: drain_depth = "4 ft"'
        ) from None
    values: dict[str, Any] = {}
    for key, value in _flattened(document):
        name = key.strip().lower().replace("-", "_")
        if name in values:
            raise InputError(f"The settings file {path.name} sets {name} twice. Remove one.")
        values[name] = value
    version = values.pop(VERSION_KEY, FORMAT_VERSION)
    if not re.fullmatch(r"0*[1-9][0-9]{0,5}(\.0+)?", str(version).strip()):
        raise InputError(f"The settings file {path.name} has {VERSION_KEY} {version!r}. Write {VERSION_KEY} = 1.")
    if float(version) > FORMAT_VERSION:
        raise InputError(
            f"The settings file {path.name} has {VERSION_KEY} {version!r}, but this release reads up to "
            f"{FORMAT_VERSION}. Update Field Drain."
        )
    return values


def _flattened(table: dict[str, Any]) -> list[tuple[str, Any]]:
    return [
        pair
        for key, value in table.items()
        for pair in (_flattened(value) if isinstance(value, dict) else [(key, value)])
    ]
