"""The command line, built from the tools' declarations."""

import argparse
import json
import sys
from collections.abc import Sequence

from ..errors import FieldDrainError, InputError
from ..options import Option
from ..progress import Progress
from ..tools import TOOL_NAMES, load_tool
from ..tools.declaration import Tool
from ..tools.running import run_tool


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(prog="fielddrain", description="Subsurface drainage design.")
    commands = parser.add_subparsers(dest="tool", required=True, metavar="COMMAND")
    for name in arguments[:1] if arguments and arguments[0] in TOOL_NAMES else TOOL_NAMES:
        tool = load_tool(name)
        _declare(commands.add_parser(name, help=tool.title, description=tool.help, allow_abbrev=False), tool)
    given = vars(parser.parse_args(arguments))
    tool = load_tool(given["tool"])
    try:
        options = tool.options.from_mapping({k: given[k] for k in tool.options.declared() if given[k] is not None})
        inputs = {declared.name: given[declared.name] for declared in tool.inputs}
        outputs = {declared.name: given[declared.name] for declared in tool.outputs}
        report = run_tool(tool, inputs, options, outputs, Progress(_StepPrinter()))
    except FieldDrainError as error:
        print(f"fielddrain: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    for warning in report.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(json.dumps({**report.summary, "warnings": report.warnings}) if given["json"] else "\n".join(report.lines))
    return int(report.failed)


def _declare(parser: argparse.ArgumentParser, tool: Tool) -> None:
    for source in tool.inputs:
        if source.positional:
            parser.add_argument(source.name, help=_escaped(source.help))
        else:
            parser.add_argument(
                _flag(source.name), metavar="FILE", required=source.required, help=_escaped(source.help)
            )
    for output in tool.outputs:
        metavar = "|".join(f"FILE{suffix}" for suffix in output.suffixes) or "FOLDER"
        parser.add_argument(_flag(output.name), metavar=metavar, required=output.required, help=output.label)
    parser.add_argument("--json", action="store_true", help="Print the summary as one JSON object.")
    main_group, advanced = parser.add_argument_group("settings"), parser.add_argument_group("advanced settings")
    for name, option in tool.options.declared().items():
        group = advanced if option.advanced else main_group
        if option.kind is bool:
            group.add_argument(_flag(name), action=argparse.BooleanOptionalAction, help=_described(option))
        else:
            group.add_argument(_flag(name), metavar="|".join(option.choices) or "VALUE", help=_described(option))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _escaped(text: str) -> str:
    return text.replace("%", "%%")


def _described(option: Option) -> str:
    unit = f" ({option.quantity.metric})" if option.quantity else ""
    default = "" if option.default in (None, "", ()) else f" Default: {option.default}."
    return _escaped(f"{option.label}{unit}. {option.help}{default}")


class _StepPrinter:
    """Names each step once, on standard error."""

    def __init__(self) -> None:
        self.step = ""

    def __call__(self, share: float, step: str) -> None:
        if step and step != self.step:
            self.step = step
            print(f"{share:4.0%} {step}", file=sys.stderr)
