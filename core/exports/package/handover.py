"""All that the files of one package are made from."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from ...errors import InputError
from ...network.costs.prices import PriceList
from ...network.setting_out.block_rows import LaidBlock, laid_blocks
from ...network.setting_out.courses import Course, Stake, WholeRun, courses_of, whole_runs
from ...plan.model import Design
from ...settings.package import PackageSettings
from ..display.land import LandFeature, land_features
from ..display.measures import Measures, one_line
from ..display.water_depth import WaterDepth, water_depth
from ..drawing.notes import fault_notice, reminder, title_facts
from ..drawing.scales import station_interval
from .grid import SetOutGrid


@dataclass(frozen=True, eq=False)
class Handover:
    design: Design
    settings: PackageSettings
    prices: PriceList
    title: str
    measures: Measures
    grid: SetOutGrid
    courses: list[Course]
    made: datetime

    @classmethod
    def of(cls, design: Design, settings: PackageSettings, prices: PriceList, name: str) -> "Handover":
        """`name` is the title where the settings give none."""
        if not design.network.pipes:
            why = "".join(f" Its largest undrained part says: {land.reason}" for land in design.undrained[:1])
            raise InputError(f"The design {name} has no pipes, so there is nothing to install.{why}")
        measures = Measures.of(design, settings.units, settings.benchmark_offset)
        grid, title = (
            SetOutGrid(design.site, settings.crs, measures),
            one_line(settings.title).strip() or one_line(name),
        )
        return cls(design, settings, prices, title, measures, grid, courses_of(design.network), datetime.now())

    @cached_property
    def facts(self) -> list[tuple[str, str]]:
        return title_facts(self.design, self.measures, self.grid.crs, one_line(self.settings.benchmark))

    @cached_property
    def cautions(self) -> list[str]:
        """What the reader of this package must know, beyond the design's own warnings."""
        notice = fault_notice(self.design)
        return [*([notice] if notice else []), *self.grid.cautions()]

    @cached_property
    def reminder(self) -> str:
        return reminder(self.design, self.measures)

    @cached_property
    def runs(self) -> list[WholeRun]:
        return whole_runs(self.courses)

    @cached_property
    def blocks(self) -> list[LaidBlock]:
        return laid_blocks(self.runs, self.design.network.outlets, self.design.site.boundary)

    @cached_property
    def block_of(self) -> dict[str, str]:
        """By pipe."""
        return {course.pipe.id: block.id for block in self.blocks for row in block.rows for course in row.courses}

    @cached_property
    def ditch_outlets(self) -> set[str]:
        return {outlet.id for outlet in self.design.network.outlets if outlet.ditch}

    @cached_property
    def land(self) -> list[LandFeature]:
        return land_features(self.design.site, self.measures)

    @cached_property
    def water(self) -> WaterDepth | None:
        return water_depth(self.design, self.measures)

    @property
    def interval(self) -> float:
        return self.settings.station_interval or station_interval(self.measures)

    @cached_property
    def stakes(self) -> list[tuple[Course, Stake]]:
        return [(course, stake) for course in self.courses for stake in course.stakes(self.interval)]

    @cached_property
    def faults(self) -> dict[str, str]:
        """By pipe, the keys and rules of its faults."""
        found: dict[str, list[str]] = {}
        for number, problem in enumerate(self.design.network.problems, 1):
            found.setdefault(problem.pipe, []).append(f"F{number} {problem.rule}")
        return {pipe: ", ".join(faults) for pipe, faults in found.items()}
