"""The files of a package, and the page that explains them. No name comes from the user, and every file is always
written, so a new package wholly replaces an old one.
"""

import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

from ...network.advice import some_of
from ...progress import SILENT, Progress
from ...readers.height_unit import UNIT_NAMES
from ..drawing.notes import REMINDER
from ..drawing.sheet import save_pdf
from ..measures import one_line
from .dxf import write_dxf
from .handover import Handover
from .kmz import write_kmz
from .landxml import write_landxml
from .plan_set import plan_set
from .shapefiles import write_grid_shapefiles, write_wgs84_shapefiles
from .stakeout import write_pnezd, write_stakeout
from .workbook import write_workbook

GUIDE, PLANS = "README.txt", "plans.pdf"
_WRITERS: dict[str, Callable[[Handover, Path], None]] = {
    "quantities.xlsx": write_workbook,
    "stakeout.csv": write_stakeout,
    "points_pnezd.csv": write_pnezd,
    "drains.dxf": write_dxf,
    "drains_landxml.xml": write_landxml,
    "shapefiles_grid": write_grid_shapefiles,
    "shapefiles_wgs84": write_wgs84_shapefiles,
    "drains.kmz": write_kmz,
}
FILES = (GUIDE, PLANS, *_WRITERS)
_PURPOSES = {
    PLANS: "The plan, the profiles and the design basis. Print it at full size.",
    "quantities.xlsx": "Pipe, fittings, outlets and cost: type your prices in the yellow cells. Its run sheet lists "
    "every grade in the order of installation. In {shown}.",
    "stakeout.csv": "A point at each junction, grade break, bend and station ({interval} apart), with ground, invert, "
    "cut, and the grade going upstream. Each heading states its unit.",
    "points_pnezd.csv": "The same points for a survey controller: point, northing, easting, Z, description. Z is the "
    "INVERT, not the ground. All in {grid}.",
    "drains.dxf": "For CAD: 3D polylines on a layer for each kind and size. All in {grid}.",
    "drains_landxml.xml": "A LandXML 1.2 pipe network, for civil design programs. All in {grid}.",
    "shapefiles_grid": "3D pipes and outlets, and the boundary, in the CRS above. Z is in {grid}.",
    "shapefiles_wgs84": "The same in latitude and longitude. Z is in metres.",
    "drains.kmz": "For a phone or a cab display. Tap a pipe for its levels. Not for setting out.",
}
_PLOUGH = (
    "The formats of tile-plough displays are unpublished, so none is included. Load pipes.shp from shapefiles_wgs84 as "
    "a background or guidance layer. Read the benchmark with the machine's receiver, and correct its heights to match. "
    "Then survey each run, and enter its start invert, grade and depth limits from the run sheet. Latitude and "
    "longitude can be a metre or more out, so check a known point. Shapefile lines run downstream; you lay upstream."
)
_WIDTH, _INDENT = 100, 20


def write_package(handover: Handover, folder: Path, progress: Progress = SILENT) -> tuple[int, list[str]]:
    """Give the number of sheets in the plan set, and the warnings."""
    folder.mkdir(parents=True, exist_ok=True)
    progress(0.0, "Drawing the plans")
    drawn = plan_set(handover, progress.part(0.0, 0.3))
    save_pdf(drawn.sheets, folder / PLANS, handover.title, progress.part(0.3, 0.6))
    for number, (name, write) in enumerate(_WRITERS.items()):
        progress(0.6 + 0.4 * number / len(_WRITERS), "Writing the tables and survey files")
        write(handover, folder / name)
    (folder / GUIDE).write_text("\n".join(_guide(handover)) + "\n", encoding="utf-8", newline="\r\n")
    warnings = list(handover.cautions)
    if drawn.unlabelled:
        names = some_of(drawn.unlabelled)
        warnings.append(f"The plans have no room to name {names}. The DXF and the stake-out name every pipe.")
    return len(drawn.sheets), warnings


def _guide(handover: Handover) -> Iterator[str]:
    def entry(name: str, text: str) -> str:
        return textwrap.fill(
            one_line(text), _WIDTH, initial_indent=name.ljust(_INDENT), subsequent_indent=" " * _INDENT
        )

    measures = handover.measures
    words = {
        "shown": UNIT_NAMES[measures.height_unit],
        "grid": UNIT_NAMES[handover.grid.unit],
        "interval": f"{measures.length(handover.interval):.4g} {measures.unit}",
    }
    yield from (handover.title, f"Drainage plan, exported by Field Drain on {handover.made:%Y-%m-%d}", "")
    yield from (entry(name, fact) for name, fact in handover.facts)
    yield entry("Chainage", "Runs upstream from the downstream end of each pipe.")
    yield from (entry("CAUTION", caution) for caution in handover.cautions)
    yield from ("", textwrap.fill(REMINDER, _WIDTH), "")
    yield from (entry(name, purpose.format(**words)) for name, purpose in _PURPOSES.items())
    yield from ("", "With a tile plough", textwrap.fill(_PLOUGH, _WIDTH))
