"""What is wrong with a reply. Its status and its stated type prove nothing, so its content decides."""

import html
import json
import re
from typing import Any

_PASSING = re.compile(r"timed? ?out|try again|unavailable|maintenance|busy|bad gateway|deadlock", re.IGNORECASE)
_LONGEST_QUOTE = 200


class ReplyError(Exception):
    """The text ends the sentence "The service failed: ...". A `passing` fault is worth another try."""

    def __init__(self, fault: str, passing: bool = True) -> None:
        super().__init__(fault)
        self.passing = passing


def unexpected(body: bytes, wanted: str) -> ReplyError:
    """For a reply that is not `wanted`, such as "a GeoTIFF"."""
    if not body.strip():
        return ReplyError("its reply was empty")
    if said := complaint(body):
        return ReplyError(f'it sent an error in place of {wanted}: "{said}"', bool(_PASSING.search(said)))
    return ReplyError(f"its reply was not {wanted}")


def json_object(body: bytes, wanted: str) -> dict[str, Any]:
    try:
        found = json.loads(body)
    except (ValueError, RecursionError):
        if body.lstrip().startswith(b"{"):
            raise ReplyError("its reply was cut off or garbled") from None
        found = None
    if not isinstance(found, dict) or "error" in found:
        raise unexpected(body, wanted)
    return found


def complaint(body: bytes) -> str:
    """The words of an error in XML, HTML, JSON or plain text, on one short line. Nothing if it is none of those."""
    text = body[:20_000].decode("utf-8-sig", "replace")
    if "\0" in text:
        return ""
    try:
        text = " ".join(_texts(json.loads(text)))
    except (ValueError, RecursionError):
        text = re.sub(r"(?is)<(title|style|script)\b.*?</\1>", " ", text) if "<body" in text.lower() else text
        text = re.sub(r"<[^<>]*>", " ", html.unescape(re.sub(r"<[^<>]*>", " ", text)))
    words = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return words if len(words) <= _LONGEST_QUOTE else words[:_LONGEST_QUOTE] + "..."


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [text for item in value for text in _texts(item)]
    return [value] if isinstance(value, str) else []
