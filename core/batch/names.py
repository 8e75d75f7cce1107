"""File names for fields, whatever the fields are called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_LONGEST = 48  # Characters; at four bytes each they still fit every file system.
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)


def file_stems(names: Sequence[str], numbers: Sequence[int]) -> list[str]:
    """Each is a plain name with no path in it, and differs from the others even where letter case is ignored.

    Names that would clash all get their feature's number, after a ~ that no name keeps. So a field's file does not
    depend on the order of the features.
    """
    stems = [_plain(name) for name in names]
    counts = Counter(map(_folded, stems))
    return [
        f"{stem}~{number}" if counts[_folded(stem)] > 1 or _WINDOWS_DEVICE.fullmatch(stem) else stem
        for stem, number in zip(stems, numbers, strict=True)
    ]


def _plain(name: str) -> str:
    kept = (c if c == "-" or unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFKC", name))
    return "_".join("".join(kept).split()).lstrip("-_")[:_LONGEST] or "field"


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKD", stem.upper().casefold())
