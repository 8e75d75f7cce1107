"""Points to set out: a full table, and the five-column file that survey controllers read."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...display.measures import figure, one_line
from ...drawing.notes import structure_label
from ...files.rows import inert_text
from ..handover import Handover


def write_stakeout(handover: Handover, path: Path) -> None:
    measures = handover.measures
    grid = handover.grid
    unit = measures.unit
    points = np.array([(stake.x, stake.y) for _, stake in handover.stakes])
    rows = [
        [
            *("point", "id", f"chainage_{unit}", f"easting_{grid.unit}", f"northing_{grid.unit}"),
            *("latitude", "longitude", f"ground_{measures.height_unit}", f"invert_{measures.height_unit}"),
            *(f"cut_{unit}", "grade_pct", "kind", "size", "mark", "meets", "faults"),
            *("run", f"station_{unit}", "station", "wall", "block", "structure"),
        ]
    ]
    places = zip(handover.stakes, grid.plan(points).tolist(), grid.degrees(points).tolist(), strict=True)
    for number, ((course, stake), (easting, northing), (longitude, latitude)) in enumerate(places, 1):
        pipe = course.pipe
        levels = measures.level(stake.ground), measures.level(stake.invert), measures.length(stake.cut)
        texts = pipe.size.name, "; ".join(stake.marks), "; ".join(stake.meets), handover.faults.get(pipe.id, "")
        built = "; ".join(structure_label(structure, measures) for structure in stake.structures)
        rows.append(
            [
                str(number),
                _text(pipe.id),
                *(figure(value, 3) for value in (measures.length(stake.chainage), easting, northing)),
                figure(latitude, 8),
                figure(longitude, 8),
                *(figure(value, 3) for value in levels),
                figure(stake.grade, 4),
                pipe.kind.value,
                *map(_text, (*texts, course.run)),
                figure(measures.length(stake.station), 3),
                measures.show_station(stake.station),
                *map(_text, (pipe.wall, pipe.block, built)),
            ]
        )
    _write_csv(path, rows, byte_order_mark=True)


def write_pnezd(handover: Handover, path: Path) -> None:
    """Point, northing, easting, invert and description, with no heading. The numbers are those of the stake-out."""
    grid = handover.grid
    measures = handover.measures
    rows = []
    points = grid.spatial(np.array([(stake.x, stake.y, stake.invert) for _, stake in handover.stakes])).tolist()
    for number, ((course, stake), (easting, northing, invert)) in enumerate(
        zip(handover.stakes, points, strict=True), 1
    ):
        chainage = figure(measures.length(stake.chainage), 1)
        station = measures.show_station(stake.station)
        words = [course.pipe.id, chainage, stake.marks[0], *(structure.id for structure in stake.structures)]
        words += ["STA", station] * (station != chainage) + ["FAULT"] * (course.pipe.id in handover.faults)
        description = " ".join(words)
        rows.append([str(number), *(figure(value, 3) for value in (northing, easting, invert)), _text(description)])
    _write_csv(path, rows, byte_order_mark=False)  # A controller would take the mark for part of the first number.


def _text(text: str) -> str:
    return inert_text(one_line(text))


def _write_csv(path: Path, rows: Iterable[Sequence[str]], *, byte_order_mark: bool) -> None:
    """Excel needs the mark to read text beyond ASCII."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    text = buffer.getvalue()
    path.write_text(text, encoding="utf-8-sig" if byte_order_mark and not text.isascii() else "utf-8", newline="")
