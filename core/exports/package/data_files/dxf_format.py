"""A drawing as DXF tags, in release 2000, which is the first that states its unit, or in release 12.

GDAL can write DXF, but not labels or colours by way of pyogrio, and QGIS has no other DXF library.
"""

from itertools import count

import numpy as np

from ....arrays import Floats
from ...display.measures import figure, one_line

# metres
TEXT_HEIGHT = 2.0
MARKER_RADIUS = 1.5
LONGEST_TEXT = 250
PLAIN = 7  # Black on white, and white on black.
_INSERTION_UNITS = {"m": 6, "ft": 2, "usft": 21}
_LATER_CODES = {5, 100, 105, 330, 390}  # Handles, subclasses, owners and plot styles.
_SPACES = ("*Model_Space", "*Paper_Space")
_RECORD_CLASSES = {
    "VPORT": "Viewport",
    "LTYPE": "Linetype",
    "LAYER": "Layer",
    "STYLE": "TextStyle",
    "APPID": "RegApp",
    "DIMSTYLE": "DimStyle",
    "BLOCK_RECORD": "Block",
}
_Tag = tuple[int, object]


class DxfDocument:
    """Coordinates are in `unit`. Colours are AutoCAD's numbers, and belong to layers."""

    def __init__(self, unit: str, metres_per_unit: float, extent: Floats) -> None:
        self.unit = unit
        self.scale = 1 / metres_per_unit
        self.layers = {"0": PLAIN}
        self.low, self.high = extent.min(axis=0), extent.max(axis=0)
        self._entities: list[_Tag] = []
        self._handles = (f"{number:X}" for number in count(0x20))
        self._spaces = {name: next(self._handles) for name in _SPACES}

    def _add(self, entity: str, layer: str, colour: int, *tags: _Tag, owner: str = "") -> str:
        self.layers[layer] = colour
        handle = next(self._handles)
        owner = owner or self._spaces[_SPACES[0]]
        self._entities += [(0, entity), (5, handle), (330, owner), (100, "AcDbEntity"), (8, layer), *tags]
        return handle

    def polyline(self, layer: str, colour: int, points: Floats) -> None:
        """In 3D where the points have a level."""
        spatial = points.shape[1] == 3
        line, vertex = ("AcDb3dPolyline", "AcDb3dPolylineVertex") if spatial else ("AcDb2dPolyline", "AcDb2dVertex")
        owner = self._add("POLYLINE", layer, colour, (100, line), (66, 1), *_point((0, 0, 0)), (70, 8 * spatial))
        for point in points.tolist():
            tags = (100, "AcDbVertex"), (100, vertex), *_point(point), (70, 32 * spatial)
            self._add("VERTEX", layer, colour, *tags, owner=owner)
        self._add("SEQEND", layer, colour, owner=owner)

    def marker(self, layer: str, colour: int, point: Floats, text: str, line: int = 0) -> None:
        """`line` lowers the text, for a marker that shares its place with others."""
        self._add("POINT", layer, colour, (100, "AcDbPoint"), *_point(point))
        radius = figure(MARKER_RADIUS * self.scale, 4)
        self._add("CIRCLE", layer, colour, (100, "AcDbCircle"), *_point(point), (40, radius))
        beside = point.copy()
        beside[:2] += self.scale * np.array([MARKER_RADIUS, MARKER_RADIUS - 1.5 * line * TEXT_HEIGHT])
        self.text(f"{layer}_LABELS", colour, beside, text)

    def text(self, layer: str, colour: int, point: Floats, text: str, degrees: float | None = None) -> None:
        """Text that is turned stands centred above the point."""
        subclass = (100, "AcDbText")
        tags = [subclass, *_point(point), (40, figure(TEXT_HEIGHT * self.scale, 4)), (1, _literal(text))]
        if degrees is None:
            tags.append(subclass)
        else:
            tags += [(50, figure(degrees % 360, 3)), (72, 1), *_point(point, 11), subclass, (73, 1)]
        self._add("TEXT", layer, colour, *tags)

    def release_12(self) -> bytes:
        tables = self._tables(self._records(plot_style=""), ("VPORT", "LTYPE", "LAYER", "STYLE"))
        sections = {"HEADER": self._header("AC1009", {}), "TABLES": tables, "BLOCKS": [], "ENTITIES": self._entities}
        return _encoded({name: [t for t in tags if t[0] not in _LATER_CODES] for name, tags in sections.items()})

    def release_2000(self) -> bytes:
        """With every table, block and dictionary without which AutoCAD refuses a file of that release."""
        plot_style = next(self._handles)
        records = self._records(plot_style)
        records["LTYPE"] = dict.fromkeys(("ByBlock", "ByLayer"), records["LTYPE"]["CONTINUOUS"]) | records["LTYPE"]
        records |= {"VIEW": {}, "UCS": {}, "APPID": {"ACAD": []}, "DIMSTYLE": {"STANDARD": []}}
        records["BLOCK_RECORD"] = {name: [] for name in _SPACES}
        tables = self._tables(records, tuple(records))
        blocks = self._blocks()
        objects = self._objects(plot_style)
        more: dict[str, list[_Tag]] = {
            "$INSUNITS": [(70, _INSERTION_UNITS[self.unit])],
            "$MEASUREMENT": [(70, int(self.unit == "m"))],
            "$HANDSEED": [(5, next(self._handles))],
        }
        classes: list[_Tag] = []
        for name, kind in (
            ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"),
            ("ACDBPLACEHOLDER", "AcDbPlaceHolder"),
        ):
            classes += [(0, "CLASS"), (1, name), (2, kind), (3, "ObjectDBX Classes"), (90, 0), (280, 0), (281, 0)]
        before = {"HEADER": self._header("AC1015", more), "CLASSES": classes, "TABLES": tables, "BLOCKS": blocks}
        return _encoded(before | {"ENTITIES": self._entities, "OBJECTS": objects})

    def _header(self, version: str, more: dict[str, list[_Tag]]) -> list[_Tag]:
        variables: dict[str, list[_Tag]] = {
            "$ACADVER": [(1, version)],
            "$DWGCODEPAGE": [(3, "ANSI_1252")],
            "$EXTMIN": _point(self.low),
            "$EXTMAX": _point(self.high),
        }
        return [tag for name, tags in (variables | more).items() for tag in ((9, name), *tags)]

    def _records(self, plot_style: str) -> dict[str, dict[str, list[_Tag]]]:
        window: list[_Tag] = [(10, 0.0), (20, 0.0), (11, 1.0), (21, 1.0), (16, 0.0), (26, 0.0), (36, 1.0)]
        centre = _point((self.low + self.high) / 2, 12)[:2]
        size = figure(1.2 * (self.high - self.low).max(), 4)
        return {
            "VPORT": {"*ACTIVE": [*window, *centre, (40, size), (41, 1.0)]},
            "LTYPE": {"CONTINUOUS": [(3, "Solid line"), (72, 65), (73, 0), (40, 0.0)]},
            "LAYER": {name: [(62, ink), (6, "CONTINUOUS"), (390, plot_style)] for name, ink in self.layers.items()},
            "STYLE": {"STANDARD": [(40, 0.0), (41, 1.0), (50, 0.0), (71, 0), (42, 1.0), (3, "arial.ttf"), (4, "")]},
        }

    def _tables(self, records: dict[str, dict[str, list[_Tag]]], names: tuple[str, ...]) -> list[_Tag]:
        tags: list[_Tag] = []
        for table in names:
            owner = next(self._handles)
            dimensions = table == "DIMSTYLE"
            tags += [(0, "TABLE"), (2, table), (5, owner), (330, 0), (100, "AcDbSymbolTable")]
            tags += [(70, len(records[table])), *[(100, "AcDbDimStyleTable")] * dimensions]
            for name, record in records[table].items():
                handle = self._spaces.get(name) or next(self._handles)
                tags += [(0, table), (105 if dimensions else 5, handle), (330, owner), (100, "AcDbSymbolTableRecord")]
                tags += [(100, f"AcDb{_RECORD_CLASSES[table]}TableRecord"), (2, name)]
                tags += [] if name in _SPACES else [(70, 0), *record]
            tags.append((0, "ENDTAB"))
        return tags

    def _blocks(self) -> list[_Tag]:
        tags: list[_Tag] = []
        for name, owner in self._spaces.items():
            common: list[_Tag] = [(330, owner), (100, "AcDbEntity"), *[(67, 1)] * (name == _SPACES[1]), (8, "0")]
            tags += [(0, "BLOCK"), (5, next(self._handles)), *common, (100, "AcDbBlockBegin"), (2, name), (70, 0)]
            tags += [*_point((0, 0, 0)), (3, name), (1, "")]
            tags += [(0, "ENDBLK"), (5, next(self._handles)), *common, (100, "AcDbBlockEnd")]
        return tags

    def _objects(self, plot_style: str) -> list[_Tag]:
        root, groups, styles = (next(self._handles) for _ in range(3))
        return [
            *((0, "DICTIONARY"), (5, root), (330, 0), (100, "AcDbDictionary"), (281, 1)),
            *((3, "ACAD_GROUP"), (350, groups), (3, "ACAD_PLOTSTYLENAME"), (350, styles)),
            *((0, "DICTIONARY"), (5, groups), (330, root), (100, "AcDbDictionary"), (281, 1)),
            *((0, "ACDBDICTIONARYWDFLT"), (5, styles), (330, root), (100, "AcDbDictionary"), (281, 1)),
            *((3, "Normal"), (350, plot_style), (100, "AcDbDictionaryWithDefault"), (340, plot_style)),
            *((0, "ACDBPLACEHOLDER"), (5, plot_style), (330, styles)),
        ]


def _encoded(sections: dict[str, list[_Tag]]) -> bytes:
    tags = [tag for name, own in sections.items() for tag in ((0, "SECTION"), (2, name), *own, (0, "ENDSEC"))]
    return "".join(f"{code:3d}\r\n{value}\r\n" for code, value in (*tags, (0, "EOF"))).encode("cp1252")


def _point(point: Floats | tuple[float, ...], code: int = 10) -> list[_Tag]:
    return [(code + 10 * axis, figure(value, 4)) for axis, value in enumerate((*point, 0.0)[:3])]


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
