"""The commands and their flags."""

import argparse
import difflib
from typing import Any

from ..errors import InputError
from ..options import Option
from ..tools import TOOL_NAMES, load_tool
from ..tools.framework.declaration import Tool
from ..tools.framework.resolving import presets_for
from ..version import program_version


def parse_arguments(arguments: list[str]) -> argparse.Namespace:
    """Only the command that is named is loaded, which keeps the start quick."""
    parser = argparse.ArgumentParser(prog="fielddrain", description="Subsurface drainage design.", allow_abbrev=False)
    named = arguments[:1] if arguments and arguments[0] in TOOL_NAMES else []
    if not named:
        parser.add_argument("--version", action="version", version=f"Field Drain {program_version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    flags: list[str] = []
    for tool in map(load_tool, named or TOOL_NAMES):
        command = commands.add_parser(tool.name, help=tool.title, description=tool.help, allow_abbrev=False)
        flags = [flag for action in _declare(command, tool) for flag in action.option_strings]
        command.usage = _usage(tool)
    given, unknown = parser.parse_known_args(arguments)
    if unknown:
        close = difflib.get_close_matches(unknown[0].partition("=")[0].lower(), flags, n=1)
        cure = f"Did you mean {close[0]}?" if close else f'See "fielddrain {given.command} --help".'
        raise InputError(f"{given.command} does not take {unknown[0]}. {cure}")
    return given


class _Once(argparse.Action):
    """For a file of which a second would silently take the place of the first."""

    def __call__(self, _parser: Any, given: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if (earlier := getattr(given, self.dest)) not in (None, value):
            raise InputError(f"{flag} takes one file, but was given {earlier} and {value}. Choose one.")
        setattr(given, self.dest, value)


def _declare(parser: argparse.ArgumentParser, tool: Tool) -> list[argparse.Action]:
    add = parser.add_argument
    actions = []
    # After a flag, several files can be listed only where none of them could be the command's own argument.
    listing = None if any(source.positional for source in tool.inputs) else "+"
    for source in tool.inputs:
        text = _escaped(source.help)
        if source.positional:
            actions.append(add(source.name, nargs="+" if source.required else "*", help=text))
        else:
            kind: Any = {"action": "extend", "nargs": listing} if listing else {"action": "append"}
            actions.append(add(_flag(source.name), metavar="FILE", required=source.required, help=text, **kind))
    for output in tool.outputs:
        metavar = _file_forms(output.suffixes)
        actions.append(add(_flag(output.name), metavar=metavar, required=output.required, help=_escaped(output.label)))
    actions.append(add("--json", action="store_true", help="Print the summary as one JSON object."))
    actions.append(add("--verbose", action="store_true", help="Log each stage and its time on standard error."))
    main = parser.add_argument_group("settings")
    advanced = parser.add_argument_group("advanced settings")
    if presets := presets_for(tool.options):
        actions.append(main.add_argument("--preset", metavar="|".join(presets), help="Start from a region's settings."))
    if tool.options.declared():
        for flag, purpose in (
            ("--settings", "Read settings from a file. They beat the preset, and flags beat them."),
            ("--save-settings", "Save the settings of this run."),
        ):
            actions.append(main.add_argument(flag, metavar="FILE.toml", help=purpose, action=_Once))
    for name, option in tool.options.declared().items():
        add = (advanced if option.advanced else main).add_argument
        text = _described(option)
        if option.kind is bool:
            actions.append(add(_flag(name), action=argparse.BooleanOptionalAction, help=text))
        elif option.words:
            actions.append(add(_flag(name), nargs="+", action="extend", metavar="|".join(option.words), help=text))
        else:
            actions.append(add(_flag(name), metavar="|".join(option.choices) or "VALUE", help=text))
    return actions


def _usage(tool: Tool) -> str:
    """Only what is required, because a design has some sixty flags."""
    words = [s.name.upper() if s.positional else f"{_flag(s.name)} FILE" for s in tool.inputs if s.required]
    words += [f"{_flag(name)} VALUE" for name, option in tool.options.declared().items() if option.required]
    words += [f"{_flag(output.name)} {_file_forms(output.suffixes)}" for output in tool.outputs if output.required]
    return " ".join(["%(prog)s", *words, "[options]"])


def _file_forms(suffixes: tuple[str, ...]) -> str:
    return "|".join(f"FILE{suffix}" for suffix in suffixes) or "FOLDER"


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _escaped(text: str) -> str:
    return text.replace("%", "%%")


def _described(option: Option) -> str:
    unit = f" ({option.quantity.metric})" if option.quantity else ""
    default = f" Default: {option.default_text}." if option.default_text else ""
    return _escaped(f"{option.label}{unit}. {option.help}{default}")
