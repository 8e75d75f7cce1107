"""Fonts, and the room that text takes. Sizes are points and widths are millimetres."""

from functools import cache
from itertools import groupby
from pathlib import Path

import matplotlib
from matplotlib import font_manager

from ..display.measures import one_line

POINT = 25.4 / 72
CAPITAL = 0.73  # The height of a capital, as a share of the font's size.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_MEASURED_AT = 100


@cache
def _glyph(character: str, bold: bool) -> tuple[str, str, float]:
    """The character to draw, a font file that has it, and its width at a size of 1.

    Matplotlib's own font serves most scripts. For the rest, any TrueType font on this computer will do.
    """
    own = str(_FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))
    for file in (own, *_other_fonts()):
        try:
            font = font_manager.get_font(file)
        except (OSError, RuntimeError):  # Removed or damaged since it was listed.
            continue
        if font.get_char_index(ord(character)):
            font.set_size(_MEASURED_AT, 72)
            return character, file, font.load_char(ord(character)).linearHoriAdvance / 65536 / _MEASURED_AT
    return _glyph("\N{REPLACEMENT CHARACTER}", bold)


@cache
def _other_fonts() -> list[str]:
    files = {font.fname for font in font_manager.fontManager.ttflist if font.fname.lower().endswith(".ttf")}
    return sorted(file for file in files if not Path(file).is_relative_to(_FONTS))


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * POINT * sum(_glyph(character, bold)[2] for character in one_line(text))


def font_runs(text: str, bold: bool) -> list[tuple[str, str]]:
    """The text in stretches, each with the font file that draws it."""
    glyphs = (_glyph(character, bold) for character in one_line(text))
    return [("".join(glyph[0] for glyph in run), file) for file, run in groupby(glyphs, key=lambda glyph: glyph[1])]


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    if text_width(text, size, bold) <= width:
        return text
    return text[: _fitting(text, width - text_width("…", size, bold), size, bold)] + "…"


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `width`. A word is broken only if it is wider than a line."""
    lines = []
    rest = one_line(text).strip()
    while (fits := max(1, _fitting(rest, width, size, bold))) < len(rest):
        space = rest.rfind(" ", 1, fits + 1)
        end = space if space > 0 else fits
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest]


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    left = width / (size * POINT) + 1e-9
    for count, character in enumerate(one_line(text)):
        left -= _glyph(character, bold)[2]
        if left < 0:
            return count
    return len(text)
