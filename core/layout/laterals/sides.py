"""The land of a sketch, divided among the sides of its mains and ditches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..land.collectors import Collector
from ..mains.appraisal import STANDING
from ..mains.runs import GivenLine, whole_mains
from ..mains.sketch import Sketch
from ..rows.mouths import SIDES, Mouths, mouths_of, row_crossings
from ..rows.row_survey import RowSurvey


@dataclass(frozen=True)
class Bank:
    """The land of one pattern on one side of one stretch of a collector."""

    survey: RowSurvey
    collector: Collector
    stretch: int
    side: int

    def mouths(self, rows: Floats) -> Mouths:
        herringbone = self.survey.ground.settings.pattern == "herringbone"
        return mouths_of(self.collector, self.survey.pattern, self.stretch, self.side, rows, herringbone)


@dataclass(frozen=True)
class Banks:
    collectors: list[Collector]
    banks: list[Bank]
    of_plot: Ints  # -1 where no lateral serves it.


def banks_of(sketch: Sketch, given: Sequence[GivenLine], already: Sequence[Collector]) -> Banks:
    """`already` are all the ditches and pipes that are there, whether they take laterals or not."""
    zones, found, standing = sketch.zones, sketch.appraisal, sketch.appraiser.standing
    mains, places = whole_mains(zones.ground, sketch.tree, given)
    collectors, taps = [*standing, *mains], found.taps
    where = np.array([places.get(node, (-1 - len(standing), 0.0)) for node in found.tap_node.tolist()]).reshape(-1, 2)
    collector, chainage = where[:, 0].astype(np.intp) + len(standing), where[:, 1] + taps.along
    on_standing = found.tap_node == STANDING
    collector[on_standing], chainage[on_standing] = taps.leg[on_standing], taps.along[on_standing]

    banks, of_lateral = dict[Bank, int](), np.full(found.served.length.shape, -1)
    zone, laid = zones.first.searchsorted(taps.cell, "right") - 1, found.served.length.any(axis=0) & (collector >= 0)
    for number, index in np.unique(np.c_[zone, collector][laid], axis=0).tolist():
        survey, own = zones.surveys[number], np.flatnonzero(laid & (zone == number) & (collector == index))
        crossings = row_crossings(collectors[index], survey.pattern, survey.across)
        if crossings.row.size:
            stretch = crossings.stretch[np.abs(chainage[own, None] - crossings.chainage).argmin(axis=1)]
            for side, tap in zip(*np.nonzero(found.served.length[:, own]), strict=True):
                bank = Bank(survey, collectors[index], int(stretch[tap]), SIDES[side])
                of_lateral[side, own[tap]] = banks.setdefault(bank, len(banks))

    of_cell, of_plot = np.append(of_lateral, -1)[sketch.owner], np.full(zones.plots.count + 1, -1)
    for survey, first in zip(zones.surveys, zones.first, strict=False):
        in_reach = survey.cell < survey.size
        of_plot[in_reach] = of_cell[first + survey.cell[in_reach]]
    return Banks([*already, *mains], list(banks), of_plot)
