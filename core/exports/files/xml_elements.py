"""Building XML. The library escapes markup, and characters that XML forbids are left out."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405: nothing is parsed

from ..display.measures import one_line

__all__ = ["Element", "child", "document"]


def child(parent: Element, tag: str, text: str | None = None, /, **attributes: Any) -> Element:
    element = SubElement(parent, tag, {name: one_line(str(value)) for name, value in attributes.items()})
    element.text = text and one_line(text)
    return element


def document(root: Element) -> bytes:
    indent(root, space=" ")
    return tostring(root, encoding="UTF-8", xml_declaration=True)
