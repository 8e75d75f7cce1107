"""Guidance lines for a tractor's terminal, as ISO 11783-10 (ISOXML 4.3) task data. They steer, and hold no grade."""

from pathlib import Path

import numpy as np
import shapely

from ....arrays import Floats
from ....version import program_version
from ...display.measures import figure, one_line
from ...display.outlines import lines_of
from ...files.xml_elements import Element, child, document
from ..handover import Handover

LONGEST_NAME = 32
CURVE_STEP = 2.0  # metres between the points of a curve; terminals round off whatever lies between them
_BOUNDARY, _OBSTACLE = 1, 6  # Polygons
_EXTERIOR, _INTERIOR, _GUIDANCE, _DRAINAGE = 1, 2, 5, 6  # Lines
_FLAG, _PLAIN, _FIRST, _LAST, _BETWEEN = 1, 2, 6, 7, 9  # Points
_AB_LINE, _CURVE = 1, 3
_NO_COPIES, _NO_EXTENSIONS, _MADE_AT_A_DESK = 4, 4, 16


def write_isoxml(handover: Handover, folder: Path) -> None:
    """Each run is one guidance line, which starts at its downstream end as the plough does."""
    site, title = handover.design.site, _name(handover.title)

    def line(parent: Element, kind: int, points: Floats, **more: str) -> None:
        element = child(parent, "LSG", A=kind, **more)
        roles = [_FIRST, *[_BETWEEN] * (len(points) - 2), _LAST] if kind == _GUIDANCE else [_PLAIN] * len(points)
        for role, (longitude, latitude) in zip(roles, handover.grid.degrees(points).tolist(), strict=True):
            child(element, "PNT", A=role, C=figure(latitude, 9), D=figure(longitude, 9))

    root = Element(
        "ISO11783_TaskData",
        VersionMajor="4",
        VersionMinor="3",
        ManagementSoftwareManufacturer="Field Drain",
        ManagementSoftwareVersion=_name(program_version()),
        DataTransferOrigin="1",
    )
    # Some terminals hide a field that has no customer and farm.
    child(root, "CTR", A="CTR1", B=title)
    child(root, "FRM", A="FRM1", B=title, I="CTR1")
    field = child(root, "PFD", A="PFD1", C=title, D=round(site.boundary.area), E="CTR1", F="FRM1")
    for kind, name, area in ((_BOUNDARY, "Boundary", site.boundary), (_OBSTACLE, "Kept out", site.keep_out)):
        for part in shapely.get_parts(area):
            if part.area:
                polygon = child(field, "PLN", A=kind, B=name)
                for number, ring in enumerate(lines_of(part)):
                    line(polygon, _INTERIOR if number else _EXTERIOR, ring)
    for course in handover.courses:
        line(field, _DRAINAGE, course.pipe.vertices[::-1], B=_name(course.pipe.id))
    for mark in handover.design.network.structures:
        longitude, latitude = handover.grid.degrees(np.array([[mark.x, mark.y]]))[0]
        child(field, "PNT", A=_FLAG, B=_name(f"{mark.id} {mark.title}"), C=figure(latitude, 9), D=figure(longitude, 9))
    # The lines of one group are in force together, so each run needs a group of its own.
    for number, run in enumerate(handover.runs, 1):
        name, points, straight = _name(run.name), run.xy, len(run.xy) == 2
        group = child(field, "GGP", A=f"GGP{number}", B=name)
        style = {"C": _AB_LINE if straight else _CURVE, "E": _NO_COPIES, "F": _NO_EXTENSIONS, "I": _MADE_AT_A_DESK}
        pattern = child(group, "GPN", A=f"GPN{number}", B=name, **style)
        curve = shapely.get_coordinates(shapely.segmentize(shapely.LineString(points), CURVE_STEP))
        line(pattern, _GUIDANCE, points if straight else curve)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "TASKDATA.XML").write_bytes(document(root))


def _name(text: str) -> str:
    return one_line(text)[:LONGEST_NAME]
