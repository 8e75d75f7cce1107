"""Text in a layer that was read in the wrong code page."""

import re

import pandas as pd

from ..remarks import remark

# Cyrillic or Greek read as Western European is a run of accented letters, and UTF-8 read so is full of Ã and Ð.
_GARBLED = re.compile("\\S*([\xc0-\xff]{4}|[\xc3\xc5\xd0\xd1][\x80-\xbf]|\ufffd)\\S*")
_ACCENTED = re.compile("\\S*[^\\x00-\\x7f°²³µ]\\S*")
_SAMPLE_ROWS = 2000


def question_code_page(rows: pd.DataFrame, name: str, *, guessed: bool = False) -> None:
    """If the code page was `guessed`, any letter beyond ASCII may be wrong."""
    words = rows.head(_SAMPLE_ROWS).select_dtypes(exclude=["number", "bool", "geometry"]).to_numpy().ravel()
    text = "\n".join(word for word in (*rows.columns, *words) if isinstance(word, str))
    if not text.isascii() and (odd := _GARBLED.search(text) or (guessed and _ACCENTED.search(text))):
        remark(
            f"{name} may be in another code page than it was read in. If {odd[0][:40]!r} looks wrong, set the layer's "
            "encoding in QGIS, or name it in a .cpg file beside the shapefile. Its numbers are not affected."
        )
