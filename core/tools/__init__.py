"""The tools that users run. Each module declares one `TOOL`, from which its command and its algorithm are built.

A tool's module imports the numerical libraries only inside its `run`, so that the plugin loads without them.
"""

from importlib import import_module

from .declaration import Tool

TOOL_NAMES = (
    "design",
    "regrade",
    "lay_block",
    "batch",
    "export",
    "spacing",
    "auger",
    "drawdown",
    "interceptor",
    "ditches",
    "watertable",
    "simulate",
    "calibrate",
    "ssurgo",
    "survey",
    "demo",
)


def load_tool(name: str) -> Tool:
    return import_module(f".{name}", __name__).TOOL
