"""The text above and below a map: the verdict with its warnings, and the credits for data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...plan.verdict import Verdict
from ..display import symbols
from .lettering import wrapped
from .sheet import BLACK, GREY, SMALL, Box, Sheet, line_height

HEADLINE_SIZE = 10.0  # points
WARNING_SIZE = 7.5
CLEAR = 1.5  # mm between the text and the map
MOST_OF_THE_SHEET = 0.3  # That either band may take. The notes have every warning and credit in full.


@dataclass(frozen=True)
class _Line:
    text: str
    size: float
    colour: str
    bold: bool


class Bands:
    """`frame` is what they leave of `area` for the map."""

    def __init__(self, area: Box, verdict: Verdict, credits: Sequence[str]) -> None:
        self.area = area
        above = self._lines(verdict.headline, HEADLINE_SIZE, BLACK, bold=True)
        for warning in verdict.warnings:
            above += self._lines(warning, WARNING_SIZE, symbols.PROBLEM, bold=True)
        self.above = self._within_room(above)
        self.below = self._within_room(self._lines(" ".join(credits), SMALL, GREY) if credits else [])
        self.frame = replace(area, top=area.top - _height(self.above), bottom=area.bottom + _height(self.below))

    def draw(self, sheet: Sheet) -> None:
        for top, lines in ((self.area.top, self.above), (self.frame.bottom - CLEAR, self.below)):
            for line in lines:
                top = sheet.paragraph([line.text], self.area.left, top, line.size, line.colour, line.bold)

    def _lines(self, text: str, size: float, colour: str, bold: bool = False) -> list[_Line]:
        return [_Line(line, size, colour, bold) for line in wrapped(text, self.area.width, size, bold)]

    def _within_room(self, lines: list[_Line]) -> list[_Line]:
        most = int(MOST_OF_THE_SHEET * self.area.height / line_height(WARNING_SIZE))
        return [*lines[: most - 1], replace(lines[-1], text="The notes have the rest.")] if lines[most:] else lines


def _height(lines: Sequence[_Line]) -> float:
    return sum(line_height(line.size) for line in lines) + CLEAR if lines else 0.0
