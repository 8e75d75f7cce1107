"""The land of a sketch, divided among the sides of its mains and ditches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..land.collectors import Collector
from ..mains.appraisal import STANDING
from ..mains.runs import GivenLine, PlaceOnMain, whole_mains
from ..mains.sketch import Sketch
from ..rows.mouths import SIDES, Mouths, mouths_of, row_crossings
from ..rows.row_survey import RowSurvey


@dataclass(frozen=True)
class Side:
    """The land of one pattern on one side of one stretch of a collector. `way` is that of its rows: 1 or -1."""

    survey: RowSurvey
    collector: Collector
    stretch: int
    way: int

    def mouths(self, rows: Floats, spacing: float) -> Mouths:
        herringbone = self.survey.ground.settings.pattern == "herringbone"
        return mouths_of(self.collector, self.survey.pattern, self.stretch, self.way, rows, spacing, herringbone)


@dataclass(frozen=True)
class Sides:
    collectors: list[Collector]
    sides: list[Side]
    of_plot: Ints  # -1 where no lateral serves it.


def sides_of(sketch: Sketch, given: Sequence[GivenLine], others: Sequence[Collector]) -> Sides:
    """`others` are the pipes that are there already and take no laterals."""
    zones, found = sketch.zones, sketch.appraisal
    standing = sketch.appraiser.standing
    mains, places = whole_mains(zones.ground, sketch.tree, given)
    collectors = [*standing, *mains]
    nowhere = PlaceOnMain(-1 - len(standing), 0.0)
    main, start = np.reshape([places.get(node, nowhere) for node in found.tee_node.tolist()], (-1, 2)).T
    stands = found.tee_node == STANDING
    collector = np.where(stands, found.tees.leg, main + len(standing)).astype(np.intp)
    chainage = start + found.tees.along

    sides: dict[Side, int] = {}
    of_lateral = np.full(found.served.length.shape, -1)
    zone = zones.first.searchsorted(found.tees.cell, "right") - 1
    laid = found.served.length.any(axis=0) & (collector >= 0)
    for number, index in np.unique(np.c_[zone, collector][laid], axis=0).tolist():
        survey = zones.surveys[number]
        own = np.flatnonzero(laid & (zone == number) & (collector == index))
        crossings = row_crossings(collectors[index], survey.pattern, survey.across)
        if crossings.row.size:
            stretch = crossings.stretch[np.abs(chainage[own, None] - crossings.chainage).argmin(axis=1)]
            for way, tee in zip(*np.nonzero(found.served.length[:, own]), strict=True):
                side = Side(survey, collectors[index], int(stretch[tee]), SIDES[way])
                of_lateral[way, own[tee]] = sides.setdefault(side, len(sides))

    of_cell = np.append(of_lateral, -1)[sketch.owner]
    of_plot = np.full(zones.plots.count + 1, -1)
    for survey, first in zip(zones.surveys, zones.first, strict=False):
        in_reach = survey.cell < survey.size
        of_plot[in_reach] = of_cell[first + survey.cell[in_reach]]
    return Sides([*others, *collectors], list(sides), of_plot)
