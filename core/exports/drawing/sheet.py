"""A sheet of paper to draw on, in millimetres from its lower left corner.

Marks go straight to Matplotlib's renderers. That is several times quicker than its axes and text objects, and text
is never read as mathematics.
"""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from ...progress import SILENT, Progress
from ...readers.layers.shapes import POLYGONS, parts_of
from ..display.outlines import lines_of
from .lettering import CAPITAL, POINT, font_runs, text_width

BLACK = "#000000"
WHITE = "#ffffff"
GREY = "#555555"
PALE = "#cccccc"
SMALL = 6.0  # points; nothing is printed smaller
HATCH_PITCH = 1.3
LEFT = 0.0
CENTRE = 0.5
RIGHT = 1.0
_RENDERING: Any = {"pdf.fonttype": 42, "pdf.use14corefonts": False, "savefig.bbox": "standard", "path.snap": False}
_RENDERING_LOCK = threading.Lock()  # Matplotlib's settings are global, and QGIS may run two exports at once.


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.box(self.left, self.bottom, self.right, self.top)

    def inset(self, margin: float) -> "Box":
        return Box(self.left + margin, self.bottom + margin, self.right - margin, self.top - margin)


@dataclass(frozen=True)
class Text:
    """`x` and `y` are where its baseline starts."""

    text: str
    x: float
    y: float
    size: float
    colour: str
    bold: bool
    degrees: float


@dataclass(frozen=True)
class _Shape:
    outline: Outline
    colour: str
    width: float  # 0 for a fill
    dashes: tuple[float, ...] = ()


@dataclass
class Sheet:
    """Later marks cover earlier ones."""

    width: float
    height: float
    marks: list[Text | _Shape] = field(default_factory=list)

    def lines(self, lines: Iterable[ArrayLike], colour: str, width: float, dashes: tuple[float, ...] = ()) -> None:
        arrays = [array for line in lines if len(array := np.asarray(line, dtype=float)) > 1]
        if arrays:
            codes = np.full(sum(map(len, arrays)), Outline.LINETO)
            codes[np.cumsum([0, *map(len, arrays[:-1])])] = Outline.MOVETO
            self.marks.append(_Shape(Outline(np.concatenate(arrays), codes), colour, width, dashes))

    def outline(self, shape: Any, colour: str, width: float, dashes: tuple[float, ...] = ()) -> None:
        self.lines(lines_of(shape), colour, width, dashes)

    def fill(self, shape: Any, colour: str) -> None:
        """Fill a shape, or an array of them."""
        # A normal form winds each hole against its shell, which is how the renderers tell the two apart.
        self.lines(lines_of(shapely.normalize(parts_of(np.array(shape, dtype=object), POLYGONS))), colour, 0.0)

    def hatch(self, shape: Any, colour: str, *, rising: bool = True) -> None:
        """Hatch a shape, or an array of them."""
        parts = parts_of(np.array(shape, dtype=object), POLYGONS)
        if len(parts):
            left, bottom, right, top = shapely.total_bounds(parts)
            low, high = (bottom, top) if rising else (top, bottom)
            starts = np.arange(left - (top - bottom), right, HATCH_PITCH)
            strokes = shapely.linestrings([[(x, low), (x + top - bottom, high)] for x in starts])
            stroke, part = shapely.STRtree(parts).query(strokes, predicate="intersects")
            self.outline(shapely.intersection(strokes[stroke], parts[part]), colour, 0.13)

    def text(
        self,
        text: str,
        x: float,
        y: float,
        size: float = SMALL,
        colour: str = BLACK,
        *,
        bold: bool = False,
        align: float = LEFT,
        degrees: float = 0.0,
    ) -> None:
        """One line, with the middle of its capitals at `y`."""
        back = align * text_width(text, size, bold) if align else 0.0
        down = CAPITAL * size * POINT / 2
        cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        x, y = x - back * cosine + down * sine, y - back * sine - down * cosine
        if text.strip():
            self.marks.append(Text(text, x, y, size, colour, bold, degrees))

    def paragraph(
        self, lines: Sequence[str], x: float, top: float, size: float, colour: str = BLACK, bold: bool = False
    ) -> float:
        """Draw lines downwards, and give the level below them."""
        for number, line in enumerate(lines):
            self.text(line, x, top - (number + 0.5) * line_height(size), size, colour, bold=bold)
        return top - len(lines) * line_height(size)


def line_height(size: float) -> float:
    return 1.32 * size * POINT


def save_picture(sheet: Sheet, path: Path, dots_per_inch: int = 160) -> None:
    """The suffix decides the format: .png, .svg or .pdf."""
    with _RENDERING_LOCK, matplotlib.rc_context(_RENDERING):
        _figure(sheet).savefig(path, dpi=dots_per_inch, facecolor=WHITE, transparent=False)


def save_pdf(sheets: Sequence[Sheet], path: Path, title: str, progress: Progress = SILENT) -> None:
    metadata = {"Title": title, "Creator": "Field Drain"}
    with _RENDERING_LOCK, matplotlib.rc_context(_RENDERING), PdfPages(path, metadata=metadata) as pages:
        for number, sheet in enumerate(sheets, 1):
            pages.savefig(_figure(sheet), facecolor=WHITE)
            progress(number / len(sheets))


def _figure(sheet: Sheet) -> Figure:
    figure = Figure(figsize=(sheet.width / 25.4, sheet.height / 25.4))
    figure.set_layout_engine("none")
    figure.add_artist(_Marks(sheet))
    return figure


@cache
def _font(file: str, size: float) -> FontProperties:
    return FontProperties(family=["DejaVu Sans"], fname=file, size=size)


class _Marks(Artist):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet = sheet

    def draw(self, renderer: Any) -> None:
        dots = renderer.points_to_pixels(1 / POINT)
        to_dots = Affine2D().scale(dots)
        for mark in self.sheet.marks:
            pen = renderer.new_gc()
            pen.set_foreground(mark.colour)
            if isinstance(mark, Text):
                self._write(renderer, pen, mark, dots)
            else:
                pen.set_linewidth(mark.width / POINT)
                pen.set_joinstyle("round")
                pen.set_capstyle("butt")
                pen.set_dashes(0, [dash / POINT for dash in mark.dashes] or None)
                renderer.draw_path(pen, mark.outline, to_dots, None if mark.width else to_rgba(mark.colour))
            pen.restore()

    @staticmethod
    def _write(renderer: Any, pen: Any, mark: Text, dots: float) -> None:
        along = 0.0
        angle = math.radians(mark.degrees)
        for text, file in font_runs(mark.text, mark.bold):
            x, y = (mark.x + along * math.cos(angle)) * dots, (mark.y + along * math.sin(angle)) * dots
            if renderer.flipy():
                y = renderer.get_canvas_width_height()[1] - y
            renderer.draw_text(pen, x, y, text, _font(file, mark.size), mark.degrees, ismath=False)
            along += text_width(text, mark.size, mark.bold)
