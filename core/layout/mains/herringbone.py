"""Turning the rows of a sketch so that they slant towards their mains from both sides."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..rows.patterns import SLANT, StraightRows
from ..rows.row_survey import RowSurvey
from ..rows.zones import Zones
from .sketch import Sketch


def as_herringbone(sketch: Sketch) -> Sketch:
    """Each lateral's land gets rows that lean upstream along its main, so each pattern becomes two."""
    zones, tree, found, surveys = sketch.zones, sketch.tree, sketch.appraisal, []
    for survey, first in zip(zones.surveys, zones.first, strict=False):
        pattern = survey.pattern
        across = pattern.locate(*tree.xy.T)[0]
        leftwards = (across > across[tree.parent])[found.tap_node]
        lateral = np.append(sketch.owner[first : first + survey.size], -1)[survey.cell]
        turns_left = np.r_[leftwards, ~leftwards, True][lateral]
        plots, served = zones.plots, np.flatnonzero(lateral[:-1] >= 0)
        if not served.size or not isinstance(pattern, StraightRows):
            surveys.append(survey)
            continue
        nearest = cKDTree(np.c_[plots.x, plots.y][served]).query(np.c_[plots.x, plots.y])[1]
        turns_left[:-1] = turns_left[served[nearest]]
        for turn, zone in ((-SLANT, survey.zone & turns_left), (SLANT, survey.zone & ~turns_left)):
            surveys += (
                [RowSurvey(plots, StraightRows(pattern.bearing + turn, pattern.origin), zone)] if zone.any() else []
            )
    return replace(sketch, appraiser=replace(sketch.appraiser, zones=Zones(surveys, herringbone=True)))
