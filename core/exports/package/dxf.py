"""The pipes as 3D polylines in DXF release 12, which every CAD program and survey controller reads.

GDAL can write DXF, but not labels or colours by way of pyogrio, and QGIS has no other DXF library.
"""

import math
import re
from pathlib import Path

import numpy as np
import shapely

from ...arrays import Floats
from ...network.model import Kind, PipeSize
from ...readers.height_unit import UNIT_NAMES
from ..drawing.notes import fault_notice, outlet_label
from ..measures import figure, one_line
from ..outlines import lines_of
from .handover import Handover

TEXT_HEIGHT, MARKER_RADIUS = 2.0, 1.5  # metres
LONGEST_TEXT = 250
_RED, _GREEN, _CYAN, _BLUE, _MAGENTA, _PLAIN, _GREY, _ORANGE = 1, 3, 4, 5, 6, 7, 8, 30
_COLOURS = {Kind.LATERAL: _BLUE, Kind.MAIN: _GREEN, Kind.INTERCEPTOR: _MAGENTA}
_INSERTION_UNITS = {"m": 6, "ft": 2, "usft": 21}
_Tag = tuple[int, object]


class _Drawing:
    def __init__(self, metres_per_unit: float) -> None:
        self.scale, self.layers = 1 / metres_per_unit, {"0": _PLAIN}
        self.entities: list[_Tag] = []

    def _add(self, entity: str, layer: str, colour: int, *tags: _Tag) -> None:
        self.layers[layer] = colour
        self.entities += [(0, entity), (8, layer), *tags]

    def polyline(self, layer: str, colour: int, points: Floats) -> None:
        """In 3D where the points have a level."""
        spatial = points.shape[1] == 3
        self._add("POLYLINE", layer, colour, (66, 1), *_point((0, 0, 0)), (70, 8 * spatial))
        for point in points.tolist():
            self._add("VERTEX", layer, colour, *_point(point), (70, 32 * spatial))
        self._add("SEQEND", layer, colour)

    def marker(self, layer: str, colour: int, point: Floats, text: str) -> None:
        self._add("POINT", layer, colour, *_point(point))
        self._add("CIRCLE", layer, colour, *_point(point), (40, figure(MARKER_RADIUS * self.scale, 4)))
        beside = point.copy()
        beside[:2] += MARKER_RADIUS * self.scale
        self.text(f"{layer}_LABELS", colour, beside, text)

    def text(self, layer: str, colour: int, point: Floats, text: str, degrees: float | None = None) -> None:
        """Text that is turned stands centred above the point."""
        tags = [*_point(point), (40, figure(TEXT_HEIGHT * self.scale, 4)), (1, _literal(text))]
        if degrees is not None:
            tags += [(50, figure(degrees % 360, 3)), (72, 1), *_point(point, 11), (73, 1)]
        self._add("TEXT", layer, colour, *tags)


def write_dxf(handover: Handover, path: Path) -> None:
    design, grid, measures = handover.design, handover.grid, handover.measures
    drawing, names = _Drawing(grid.metres_per_unit), dict[tuple[Kind, PipeSize], str]()
    for pipe in design.network.pipes:
        if (pipe.kind, pipe.size) not in names:
            names[pipe.kind, pipe.size] = _layer_name(pipe.kind, pipe.size, set(names.values()))
        points, colour = grid.spatial(pipe.vertices), _COLOURS[pipe.kind]
        drawing.polyline(names[pipe.kind, pipe.size], colour, points)
        longest = int(np.diff(pipe.chainage).argmax())
        start, end = points[longest : longest + 2]
        degrees = (math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) + 89) % 180 - 89
        label = pipe.id if pipe.kind is Kind.LATERAL else f"{pipe.id} {pipe.size.name}"
        drawing.text(f"{pipe.kind.upper()}_LABELS", colour, (start + end) / 2, label, degrees)
    for outlet in design.network.outlets:
        point = grid.spatial(np.array([[outlet.x, outlet.y, outlet.invert]]))[0]
        drawing.marker("OUTLET", _CYAN, point, outlet_label(design, outlet, measures))
    for number, fault in enumerate(design.network.problems, 1):
        point = grid.plan(np.array([[fault.x, fault.y]]))[0]
        drawing.marker("FAULT", _RED, point, f"F{number} {fault.pipe}: {fault.reason}")
    outlines = [
        ("BOUNDARY", _PLAIN, [design.site.boundary]),
        ("KEPT_OUT", _GREY, [design.site.keep_out]),
        ("UNDRAINED", _ORANGE, [land.area for land in design.undrained]),
    ]
    for layer, colour, shapes in outlines:
        for ring in lines_of(shapes):
            drawing.polyline(layer, colour, grid.plan(ring))
    for main in design.site.existing_mains:
        drawing.polyline("EXISTING_MAIN", _GREY, grid.spatial(shapely.get_coordinates(main.line, include_z=True)))
    extent = grid.plan(
        np.concatenate([*lines_of(design.site.boundary), *(p.vertices[:, :2] for p in design.network.pipes)])
    )
    low, high = extent.min(axis=0), extent.max(axis=0)
    facts = dict(handover.facts)
    notes = [handover.title, facts["CRS"], f"X, Y and Z are in {UNIT_NAMES[grid.unit]}. Z is the invert."]
    for line, note in enumerate(filter(None, [*notes, facts["Benchmark"], fault_notice(design)]), 2):
        drawing.text("NOTES", _PLAIN, low - (0, 2 * line * TEXT_HEIGHT * drawing.scale), note)
    tags = [
        *_section("HEADER", _header(low, high, grid.unit)),
        *_section("TABLES", _tables(drawing.layers, low, high)),
        *_section("BLOCKS", []),
        *_section("ENTITIES", drawing.entities),
        (0, "EOF"),
    ]
    path.write_bytes("".join(f"{code:3d}\r\n{value}\r\n" for code, value in tags).encode("cp1252"))


def _point(point: Floats | tuple[float, ...], code: int = 10) -> list[_Tag]:
    return [(code + 10 * axis, figure(value, 4)) for axis, value in enumerate((*point, 0.0)[:3])]


def _layer_name(kind: Kind, size: PipeSize, taken: set[str]) -> str:
    """Release 12 allows 31 capitals, digits and underscores."""
    name = f"{kind.upper()}_" + re.sub(r"[^A-Z0-9]+", "_", size.name.upper().replace(" ", "")).strip("_")[:15]
    return next(each for n in range(1, len(taken) + 2) if (each := name + (f"_{n}" if n > 1 else "")) not in taken)


def _literal(text: str) -> str:
    """Text in which CAD finds no code: it gives meaning to ^, to %%, and to a backslash before U+ or M+."""
    pieces = []
    text = one_line(text)
    for at, character in enumerate(text):
        if character == "^":
            piece = "^ "
        elif character == "%" and "%%" in text[max(at - 1, 0) : at + 2]:
            piece = "%%%"
        elif text[at : at + 3].upper() in ("\\U+", "\\M+") or not character.encode("cp1252", "ignore"):
            piece = f"\\U+{ord(character):04X}" if ord(character) <= 0xFFFF else "?"
        else:
            piece = character
        pieces.append(piece)
    fitting = np.searchsorted(np.cumsum([len(piece) for piece in pieces]), LONGEST_TEXT, side="right")
    return "".join(pieces[:fitting])


def _section(name: str, tags: list[_Tag]) -> list[_Tag]:
    return [(0, "SECTION"), (2, name), *tags, (0, "ENDSEC")]


def _header(low: Floats, high: Floats, unit: str) -> list[_Tag]:
    variables: dict[str, list[_Tag]] = {
        "$ACADVER": [(1, "AC1009")],
        "$DWGCODEPAGE": [(3, "ANSI_1252")],
        "$INSUNITS": [(70, _INSERTION_UNITS[unit])],
        "$EXTMIN": _point(low),
        "$EXTMAX": _point(high),
    }
    return [tag for name, tags in variables.items() for tag in ((9, name), *tags)]


def _tables(layers: dict[str, int], low: Floats, high: Floats) -> list[_Tag]:
    whole_window: list[_Tag] = [(10, 0.0), (20, 0.0), (11, 1.0), (21, 1.0), (16, 0.0), (26, 0.0), (36, 1.0)]
    view = [*whole_window, *_point((low + high) / 2, 12)[:2], (40, figure(1.2 * (high - low).max(), 4)), (41, 1.0)]
    tables: dict[str, dict[str, list[_Tag]]] = {
        "VPORT": {"*ACTIVE": view},
        "LTYPE": {"CONTINUOUS": [(3, "Solid line"), (72, 65), (73, 0), (40, 0.0)]},
        "LAYER": {name: [(62, colour), (6, "CONTINUOUS")] for name, colour in layers.items()},
        "STYLE": {"STANDARD": [(40, 0.0), (41, 1.0), (50, 0.0), (71, 0), (42, 1.0), (3, "arial.ttf"), (4, "")]},
    }
    tags: list[_Tag] = []
    for table, records in tables.items():
        tags += [(0, "TABLE"), (2, table), (70, len(records))]
        for name, record in records.items():
            tags += [(0, table), (2, name), (70, 0), *record]
        tags.append((0, "ENDTAB"))
    return tags
