"""The fields of a tractor terminal's task data (ISOXML, ISO 11783-10), as features in WGS 84."""

import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from xml.parsers import expat

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from .groups import GROUP

TASK_FIELD = "task_field"  # The column that tells one field of the task data from another.
_MAIN_FILE = "taskdata.xml"
_LARGEST_FILE = 200 * 2**20  # bytes
_BOUNDARY = "Boundary"
_POLYGONS = {
    "1": _BOUNDARY,
    "2": "Treatment zone",
    "3": "Water surface",
    "4": "Building",
    "5": "Road",
    "6": "Obstacle",
    "7": "Flag",
    "9": "Main field within the headland",
    "10": "Headland",
    "11": "Buffer zone",
    "12": "Windbreak",
}
_LINES = {"3": "Tramline", "4": "Sampling route", "5": "Guidance", "6": "Drainage", "7": "Fence line", "9": "Obstacle"}
_EXTERIOR, _INTERIOR, _OBSTACLE_POINT = "1", "2", "5"
_OTHER = "Other marks"


@dataclass
class _Element:
    tag: str
    values: dict[str, str]
    children: list["_Element"] = field(default_factory=list)

    def each(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]


def is_task_data(path: Path) -> bool:
    """TASKDATA.XML under any name, or a folder or a ZIP that holds it."""
    try:
        if path.suffix.lower() == ".xml" and path.is_file():
            with path.open("rb") as file:
                return b"ISO11783_TaskData" in file.read(4096).replace(b"\0", b"")
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                return _main_member(archive) is not None
        return path.is_dir() and _main_file(path) is not None
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_task_data(path: Path, chosen: str = "") -> GeoDataFrame:
    """A feature for each polygon, line and point, with its field's name and its kind. `chosen` names one field."""
    try:
        fields = _fields(path)
    except (OSError, RuntimeError, ValueError, LookupError, zipfile.BadZipFile, expat.ExpatError) as error:
        raise InputError(f"{path.name} cannot be read as ISOXML ({error}). Export the task data again.") from None
    names = [each.values.get("C") or each.values.get("A", "") for each in fields]
    records = [
        {"name": name, TASK_FIELD: number, GROUP: kind, "geometry": shape}
        for number, (name, each) in enumerate(zip(names, fields, strict=True), 1)
        if chosen.casefold() in ("", name.casefold(), each.values.get("A", "").casefold())
        for kind, shape in _shapes(each, f"{path.name}, field {name}")
    ]
    if not records:
        fault = f"has no field {chosen} with a boundary" if chosen else "holds no field with a boundary"
        held = f"Its fields are {', '.join(names)}." if names else "Export it again, with its fields."
        raise InputError(f"{path.name} {fault}. {held}")
    rows = GeoDataFrame(records, index=range(1, len(records) + 1), crs=4326)
    # For terminals that read one ring a field, a further part may be written again as a field of its own.
    return rows[~(rows.geometry.to_wkb().duplicated() & (rows[GROUP] == _BOUNDARY))]


def _fields(path: Path) -> list[_Element]:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            main = PurePosixPath(_main_member(archive) or "")
            members = {each.filename.lower(): each for each in archive.infolist() if each.file_size < _LARGEST_FILE}
            return _linked_fields(main.name, lambda name: archive.read(members[str(main.parent / name).lower()]))
    main_file = _main_file(path) or path
    files = {file.name.lower(): file for file in main_file.parent.iterdir()}
    return _linked_fields(main_file.name, lambda name: files[name.lower()].read_bytes())


def _linked_fields(main: str, content: Callable[[str], bytes]) -> list[_Element]:
    """Fields may stand in files of their own beside the main one, such as PFD00001.XML."""
    root = _parsed(content(main))
    fields = root.each("PFD")
    for link in root.each("XFR"):
        if re.fullmatch(r"PFD\d+", name := link.values.get("A", "")):
            try:
                fields += _parsed(content(f"{name}.XML")).each("PFD")
            except KeyError:
                raise ValueError(f"the file {name}.XML, which holds its fields, is not beside it") from None
    return fields


def _parsed(content: bytes) -> _Element:
    open_elements = [_Element("", {})]

    def start(tag: str, values: dict[str, str]) -> None:
        element = _Element(tag, values)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares entities, which task data never does")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(content, True)
    return open_elements[0].children[0]


def _shapes(owner: _Element, place: str) -> Iterator[tuple[str, BaseGeometry]]:
    for polygon in owner.each("PLN"):
        rings = [
            (line.values.get("A"), points) for line in polygon.each("LSG") if len(points := _points(line, place)) > 2
        ]
        holes = shapely.union_all([_area(points) for kind, points in rings if kind == _INTERIOR])
        kind = _POLYGONS.get(polygon.values.get("A", ""), _OTHER)
        # Version 3 lets one polygon hold several outer rings, and some terminals write a hole as a polygon of its own.
        outer = [_area(points) for role, points in rings if role != _INTERIOR]
        yield from ((kind, area.difference(holes) if holes.area else area) for area in outer)
        if not outer and holes.area:
            yield "Hole", holes
    patterns = [pattern for group in owner.each("GGP") for pattern in group.each("GPN")]
    for line in [*owner.each("LSG"), *(line for pattern in patterns for line in pattern.each("LSG"))]:
        if len(points := _points(line, place)) > 1:
            kind = _BOUNDARY if line.values.get("A") == _EXTERIOR else _LINES.get(line.values.get("A", ""), _OTHER)
            yield kind, shapely.LineString(points)
    for point in owner.each("PNT"):
        yield "Obstacle" if point.values.get("A") == _OBSTACLE_POINT else "Flag", shapely.Point(_degrees(point, place))


def _area(points: list[tuple[float, float]]) -> BaseGeometry:
    ring = shapely.Polygon(points)
    return ring if ring.is_valid else shapely.make_valid(ring).buffer(0)


def _points(line: _Element, place: str) -> list[tuple[float, float]]:
    return [_degrees(point, place) for point in line.each("PNT")]


def _degrees(point: _Element, place: str) -> tuple[float, float]:
    if "J" in point.values:
        raise InputError(f"{place} keeps its points in a binary file, which is not read. Export it as a shapefile.")
    try:
        longitude, latitude = (float(point.values.get(name, "").replace(",", ".")) for name in "DC")
    except ValueError:
        longitude = latitude = np.nan
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        given = f"{point.values.get('C', '')!r} north, {point.values.get('D', '')!r} east"
        raise InputError(f"{place} has a point at {given}, which are not degrees. Export the task data again.")
    return longitude, latitude


def _main_member(archive: zipfile.ZipFile) -> str | None:
    """A package of Field Drain's has task data among much else, and is read as the ZIP of layers that it is."""
    names = archive.namelist()
    if any(name.lower().endswith((".shp", ".gpkg")) for name in names):
        return None
    return next((name for name in names if PurePosixPath(name).name.lower() == _MAIN_FILE), None)


def _main_file(folder: Path) -> Path | None:
    if not folder.is_dir():
        return None
    inner = [each for each in folder.iterdir() if each.name.lower() == "taskdata" and each.is_dir()]
    return next((file for each in (folder, *inner) for file in each.iterdir() if file.name.lower() == _MAIN_FILE), None)
