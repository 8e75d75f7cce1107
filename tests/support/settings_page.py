"""Writes docs/reference/settings.md from the declarations: python tests/support/settings_page.py"""

from pathlib import Path

from fielddrain.core.readers.settings_file import FORMAT_VERSION, preset_names, read_preset
from fielddrain.core.settings import Settings
from fielddrain.core.tools import TOOL_NAMES, load_tool

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "settings.md"

INTRODUCTION = f"""\
# Settings

<!-- Written by `python tests/support/settings_page.py`. Edit the declarations, not this page. -->

A setting has one name everywhere: `drain_depth` in a settings file and in Python, `--drain-depth` on the command line,
and `DRAIN_DEPTH` in Processing. A value that you give beats the settings file, which beats the preset, which beats the
default.

A bare number is in the unit of the tables below, also with `units = "us"`. Text may name another unit, as in `"4 ft"`
or `"3/8 in/day"`. With US units, the command line warns of each number that names none.

## Settings files

    fielddrain design ... --preset us-midwest --drain-depth "3.5 ft" --save-settings farm.toml
    fielddrain spacing soils.csv --settings farm.toml --out spacings.csv

```toml
format_version = {FORMAT_VERSION}
units = "us"
drain_depth = "3.5 ft"
q = "1/2 in/day"
```

- One file serves every tool. Each takes the settings that it has. A name that no tool has stops the run, and the
  message suggests the nearest one.
- Saving writes every setting of the tool, so a later change of default cannot change the result. In a file that
  exists, the settings of other tools are kept, and comments are not.
- `format_version` is optional. Later releases read every earlier version.
"""


def table(heading, rows):
    cells = [[str(cell).replace("|", r"\|") for cell in row] for row in (heading, ["---"] * len(heading), *rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def presets():
    values = {name: read_preset(name) for name in preset_names()}
    known = dict.fromkeys(key for name in TOOL_NAMES for key in load_tool(name).options.declared())
    keys = [key for key in known if any(key in preset for preset in values.values())]
    rows = [[f"`{key}`", *(preset.get(key, "") for preset in values.values())] for key in keys]
    return (
        "## Presets\n\nA preset is a starting point for a region, and follows no standard. None changes how an input "
        f"is read. An empty cell leaves the default.\n\n{table(['Setting', *(f'`{name}`' for name in values)], rows)}\n"
    )


def setting_row(name, option):
    unit = option.quantity.metric if option.quantity else ""
    allowed = ", ".join(option.choices) or option.range_text.removeprefix("from ")
    default = "required" if option.required else option.default_text
    return [
        f"`{name}`",
        default,
        unit,
        "true, false" if option.kind is bool else allowed,
        f"{option.label}. {option.help}",
    ]


def same_meaning(one, other):
    return (one.label, one.choices, one.low, one.high) == (other.label, other.choices, other.low, other.high) and (
        one.default in (None, other.default) and one.required == other.required
    )


def tool_section(tool):
    """The design's settings are described once."""
    declared, design = tool.options.declared(), {} if tool.name == "design" else Settings.declared()
    shared = [name for name, option in declared.items() if name in design and same_meaning(option, design[name])]
    parts = [f"## {tool.title} (`{tool.name}`)"]
    if shared:
        names = "every setting" if len(shared) == len(design) else ", ".join(f"`{name}`" for name in shared)
        parts.append(f"As in `design`: {names}.")
        if any(declared[name].default is None and design[name].default is not None for name in shared):
            parts.append("Those that you do not give keep their values from the design file.")
    if rows := [setting_row(name, option) for name, option in declared.items() if name not in shared]:
        parts.append(table(["Setting", "Default", "Unit", "Allowed", "Meaning"], rows))
    return "\n\n".join(parts) + "\n"


def settings_page():
    tools = [tool for tool in map(load_tool, TOOL_NAMES) if tool.options.declared()]
    return "\n".join([INTRODUCTION, presets(), *map(tool_section, tools)])


if __name__ == "__main__":
    PAGE.write_text(settings_page(), encoding="utf-8")
