"""Write or update the Qt Linguist file for one language: python gather_text.py de"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from fielddrain.core.plan.layers import MAP_LAYERS
from fielddrain.core.tools import TOOL_NAMES, load_tool

ROOT = Path(__file__).resolve().parents[1]
CONTEXT = "FieldDrain"


def written_text() -> Iterator[str]:
    """The literals that the plugin gives to `tr`."""
    for file in sorted((ROOT / "plugin").rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            match node:
                case ast.Call(func=ast.Name(id="tr" | "tr_later"), args=[ast.Constant(value=str(text))]):
                    yield text


def declared_text() -> Iterator[str]:
    for tool in map(load_tool, TOOL_NAMES):
        yield from (tool.title, tool.group, tool.help, *(output.label for output in tool.outputs))
        described: list[Any] = [*tool.inputs, *tool.options.declared().values()]
        yield from (text for item in described for text in (item.label, item.help))
    yield from (layer.title for layer in MAP_LAYERS)


def update(file: Path, locale: str) -> None:
    """What has been translated is kept, even where the plugin no longer says it."""
    earlier = ElementTree.parse(file).iter("message") if file.exists() else ()
    done = {message.findtext("source"): message for message in earlier if message.findtext("translation")}
    document = ElementTree.Element("TS", version="2.1", language=locale, sourcelanguage="en")
    context = ElementTree.SubElement(document, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for text in dict.fromkeys([*written_text(), *declared_text(), *done]):
        if text in done:
            context.append(done[text])
        else:
            message = ElementTree.SubElement(context, "message")
            ElementTree.SubElement(message, "source").text = text
            ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(document)
    file.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(document).write(file, "utf-8", xml_declaration=True)


if __name__ == "__main__":
    if not re.fullmatch(r"[a-z]{2,3}(_\w+)?", sys.argv[1]):
        sys.exit("Name the language, as in: make translation LOCALE=de")
    update(ROOT / "resources" / "i18n" / f"fielddrain_{sys.argv[1]}.ts", sys.argv[1])
