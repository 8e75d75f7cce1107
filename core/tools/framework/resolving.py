"""The settings of one run: a given value beats the settings file, which beats the preset, which beats the default."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...options import Options, is_unset, unknown_setting
from ...readers.settings_file import preset_names, read_preset, read_settings
from ...units import PLAIN
from .. import TOOL_NAMES, load_tool
from .declaration import OptionsT


def resolve_options(
    options: type[OptionsT],
    given: Mapping[str, Any],
    settings_file: str | Path | None = None,
    preset: str | None = None,
) -> OptionsT:
    """A value of None or "" counts as not given."""
    stated = {name: value for name, value in given.items() if name not in options.declared() or not is_unset(value)}
    return options.from_mapping(inherited_values(options, settings_file, preset) | stated)


def inherited_values(
    options: type[Options], settings_file: str | Path | None = None, preset: str | None = None
) -> dict[str, Any]:
    """What the preset and the file set of these options, checked and in metric units."""
    own = options.declared()
    values = {}
    sources = [(f"The preset {preset}", read_preset(preset))] if preset else []
    if settings_file:
        path = Path(settings_file).expanduser()
        sources.append((path.name, checked_settings(path, options)))
    for source, settings in sources:
        for name in filter(own.__contains__, settings):
            if not own[name].stored:
                raise InputError(f"{source}: {name} cannot be set in a file. Remove it, and give it with the run.")
            try:
                values[name] = own[name].checked(name, settings[name])
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    return values


def bare_number_warnings(options: Options, typed: Mapping[str, Any], settings_file: str | Path | None) -> list[str]:
    """A bare number is metric, which someone who works in US units may not expect. `typed` holds text."""
    if getattr(options, "units", None) != "us":
        return []
    written = read_settings(Path(settings_file).expanduser()) if settings_file else {}
    written |= {name: value for name, value in typed.items() if not is_unset(value)}
    return [
        f"Setting {name} has no unit, so it was read in {quantity.metric}, not {quantity.us}. "
        f'Write the unit after the number, as in "{number:g} {quantity.us}" or "{number:g} {quantity.metric}".'
        for name, declared in options.declared().items()
        if (quantity := declared.quantity) and quantity.us != quantity.metric
        for number in _bare_numbers(written.get(name, ""))[:1]
    ]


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


def _bare_numbers(value: Any) -> list[float]:
    """Those of one value, or of a list, that name no unit. Zero needs none."""
    parts = value if isinstance(value, list) else str(value).split(",")
    numbers = [PLAIN.parse(str(part)) for part in parts if re.fullmatch(r"[-+./\d ]*\d[. ]*", str(part))]
    return [number for number in numbers if number]
