"""The settings of one run: a given value beats the settings file, which beats the preset, which beats the default."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..options import Options, unknown_setting
from ..readers.settings_file import preset_names, read_preset, read_settings
from . import TOOL_NAMES, load_tool

OptionsT = TypeVar("OptionsT", bound=Options)


def resolve_options(
    options: type[OptionsT],
    given: Mapping[str, Any],
    settings_file: str | Path | None = None,
    preset: str | None = None,
) -> OptionsT:
    """A value of None or "" counts as not given."""
    own = options.declared()
    values = {name: value for name, value in (read_preset(preset) if preset else {}).items() if name in own}
    stated = {name: value for name, value in given.items() if name not in own or not _is_unset(value)}
    if settings_file:
        path = Path(settings_file).expanduser()
        for name, value in checked_settings(path, options).items():
            if name in own and name not in stated:
                try:
                    values[name] = own[name].checked(name, value)
                except InputError as error:
                    raise InputError(f"{path.name}: {error}") from None
    return options.from_mapping(values | stated)


def checked_settings(path: Path, options: type[Options]) -> dict[str, Any]:
    """One file serves every tool, so a name is misspelt only if no tool knows it."""
    values = read_settings(path)
    if others := [name for name in values if name not in options.declared()]:
        known = {*options.declared(), *(name for tool in TOOL_NAMES for name in load_tool(tool).options.declared())}
        if unknown := [name for name in others if name not in known]:
            raise InputError(f"{path.name}: {unknown_setting(unknown[0], known)}")
    return values


def presets_for(options: type[Options]) -> tuple[str, ...]:
    """The names of the presets, or none if they set nothing that these options have."""
    applies = any(name in options.declared() for preset in preset_names() for name in read_preset(preset))
    return preset_names() if applies else ()


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)
