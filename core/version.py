"""Which release this is."""

import configparser
from functools import cache
from pathlib import Path


@cache
def program_version() -> str:
    """An installed package knows its version. The plugin's folder, which may not be installed, has metadata.txt."""
    from importlib import metadata

    plugin = configparser.ConfigParser(interpolation=None)
    if plugin.read(Path(__file__).parents[1] / "metadata.txt", encoding="utf-8"):
        return plugin["general"]["version"]
    return metadata.version("fielddrain")
