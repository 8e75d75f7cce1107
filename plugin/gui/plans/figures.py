"""A plan's totals, problems and warnings, as its file gives them."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QLocale, QObject, pyqtSignal

from ....core.errors import FieldDrainError, InputError
from ....core.report import Report
from ....core.units import AREA, HECTARE
from ...packages.libraries import missing_packages
from ...text import tr

if TYPE_CHECKING:
    from ....core.plan.model import Design

Box = tuple[float, float, float, float]
"""West, south, east and north, in the unit of the plan's CRS."""


@dataclass(frozen=True)
class Notice:
    kind: str  # problem, warning, undrained or fact
    text: str
    box: Box


@dataclass(frozen=True)
class Figures:
    units: str
    cost: float
    currency: str
    example_prices: bool
    field_ha: float
    served_ha: float
    dry_pct: float | None
    pipe_m: float
    problems: int
    notices: tuple[Notice, ...]
    box: Box  # The field with its outlets.
    metres_per_unit: float
    title_block: str
    has_conductivity: bool
    digest: str  # Of the pipes and the soils.


def whole_number(number: float) -> str:
    """With its thousands set apart, as the user's language does."""
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    return locale.toString(float(round(number)), "f", 0)


def edited_notice() -> str:
    return tr("This plan was edited, so its totals and levels do not hold until it is graded again.")


def read_figures(file: Path) -> Figures:
    """Call it in a thread of its own, as `Relay` explains. A file that was edited is refused."""
    import shapely

    from ....core.exports.drawing.notes import fault_notice, reminder, title_facts
    from ....core.plan.summary import summarise
    from ....core.readers.plans.design_file import read_design, read_edited_design

    try:
        design = read_design(file)
    except InputError:
        if read_edited_design(file).edits:
            raise InputError(edited_notice()) from None
        raise
    report = summarise(design)
    summary, facts = report.summary, "\n".join(f"{name}: {fact}" for name, fact in title_facts(design))
    outlets = [shapely.Point(outlet.x, outlet.y) for outlet in design.network.outlets]
    soils, digest = (
        design.site.soils,
        hashlib.sha256(b"".join(pipe.vertices.tobytes() for pipe in design.network.pipes)),
    )
    digest.update(soils.select_dtypes("number").to_numpy(float).tobytes())
    return Figures(
        design.settings.units,
        summary["cost"],
        design.prices.currency,
        design.prices.example,
        summary["field_ha"],
        summary["served_ha"],
        design.dry_pct,
        summary["pipe_m"],
        summary["problems"],
        tuple(_notices(design, report)),
        _box(design, [design.site.boundary, *outlets]),
        design.site.frame.metres_per_unit,
        "\n\n".join(filter(None, (fault_notice(design), facts, reminder(design)))),
        "k_m_day" in soils and bool(soils["k_m_day"].notna().any()),
        digest.hexdigest()[:8],
    )


def _notices(design: "Design", report: Report) -> Iterator[Notice]:
    """A warning is about the pipes and outlets that it names, or else about the whole field."""
    import shapely

    from ....core.exports.drawing.notes import undrained_groups
    from ....core.plan.summary import fact_lines

    network = design.network
    for problem in network.problems:
        text = ": ".join(filter(None, (problem.pipe, problem.reason)))
        yield Notice("problem", text, _box(design, [shapely.Point(problem.x, problem.y)]))
    places = {pipe.id: shapely.LineString(pipe.vertices[:, :2]) for pipe in network.pipes}
    points: list[Any] = [*network.outlets, *network.structures]
    places |= {each.id: shapely.Point(each.x, each.y) for each in points}

    def place_of(text: str) -> Box:
        named = [places[word] for word in re.findall(r"\w+(?:[-.]\w+)*", text) if word in places]
        return _box(design, named or [design.site.boundary])

    for warning in report.warnings:
        yield Notice("warning", warning, place_of(warning))
    for _, reason, land in undrained_groups(design):
        area = AREA.show(land.area / HECTARE, design.settings.units, 2)
        yield Notice("undrained", f"{area}: {reason}", _box(design, [land]))
    for line in fact_lines(design, report.summary):
        yield Notice("fact", line, place_of(line))


def _box(design: "Design", shapes: list[Any]) -> Box:
    import shapely

    west, south, east, north = (shapely.total_bounds(shapes) / design.site.frame.metres_per_unit).tolist()
    return west, south, east, north


class FigureReader(QObject):
    """Reads files in the background, one after another, and remembers them."""

    arrived = pyqtSignal()
    _read = pyqtSignal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._known: dict[Path, Figures | str] = {}
        self._wanted: list[Path] = []
        self._reading: Path | None = None
        self._thread: Thread | None = None
        self._read.connect(self._keep)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def get(self, file: Path) -> Figures | str | None:
        """The figures, or why there are none. None while they are being read."""
        if file not in self._known and file not in (*self._wanted, self._reading):
            self._wanted.append(file)
            self._read_next()
        return self._known.get(file)

    def forget(self, file: Path) -> None:
        self._known.pop(file, None)
        if file == self._reading:
            self._reading = None

    def note_move(self, old: Path, new: Path) -> None:
        """Of a folder."""
        self._known |= {new / file.name: found for file, found in self._known.items() if file.parent == old}

    def clear(self) -> None:
        """Afterwards no file is held open."""
        self._known, self._wanted, self._reading = {}, [], None
        if self._thread is not None:
            self._thread.join()

    def _read_next(self) -> None:
        if self._thread is None and self._wanted:
            self._reading = self._wanted.pop(0)
            self._thread = Thread(target=self._work, args=(self._reading,), name="fielddrain")
            self._thread.start()

    def _work(self, file: Path) -> None:
        found: Figures | str
        try:
            found = missing_packages() or read_figures(file)
        except Exception as error:  # Whatever is wrong with one plan, the list must go on to the next.
            found = str(error) if isinstance(error, FieldDrainError) else f"{file.name}: {error!r}"
        self._read.emit(file, found)

    def _keep(self, file: Path, found: Figures | str) -> None:
        if file == self._reading:
            self._known[file] = found
        self._thread = self._reading = None
        self._read_next()
        self.arrived.emit()
