"""Text files, in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path

from ...errors import InputError
from ..remarks import remark

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODING = "cp1252"
_STRAYS = {0xDC00 + byte: bytes([byte]).decode(LEGACY_ENCODING, "replace") for byte in range(128, 256)}
# A word with a byte that is not UTF-8, other than the signs for degrees, squares, cubes and micro.
_STRAY_WORD = re.compile("[A-Za-z]{0,20}[\udc80-\udcaf\udcb1\udcb4\udcb6-\udcff][A-Za-z\udc80-\udcff]{0,20}")


def read_text(path: Path) -> str:
    """The file's text, with plain line ends."""
    try:
        text = decoded(data := path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if "\0" in text:
        raise InputError(f"{path.name} is not a text file. Save it as CSV in UTF-8.")
    if (
        not text.isascii()
        and b"\0" not in data
        and (stray := _STRAY_WORD.search(data.decode("utf-8", "surrogateescape")))
    ):
        remark(
            f"{path.name} is not in UTF-8, and was read as Western European text. If {stray[0].translate(_STRAYS)!r} "
            "looks wrong, save the file again as UTF-8. Its numbers are not affected."
        )
    return text


def decoded(data: bytes) -> str:
    """UTF-8, -16 or -32. Other bytes are taken as Windows-1252, which can garble names but never numbers."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, "replace") if encoding else data.decode("utf-8", "surrogateescape").translate(_STRAYS)
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").rstrip("\x1a\0"))
