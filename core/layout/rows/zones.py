"""The patterns of a plan, each over its own zone: what laterals would gain from any set of mains."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network.lines import subdivide
from ..land.ground import OUTLET_ZONE
from .mouths import ELBOW, LEAST_JUNCTION, LEAST_SLANT
from .row_survey import LEVEL_STEP, LEVELS, Laterals, RowSurvey

SPLITS = np.linspace(0, 1, 4)[:, None]  # Where two laterals that face each other may divide the row that both reach.
CHORD = 25.0  # Metres of leg over which curved rows are taken as straight.


@dataclass(frozen=True)
class Taps:
    """Where legs of main cross rows. `mouth` is by side too, and is -1 where no lateral can join."""

    leg: Ints
    along: Floats  # The leg.
    cell: Ints
    past: Floats  # The middle of the cell, in cells.
    mouth: Ints
    beside: Floats
    """By side too, the worth of the rest of its cell, of as much of that as the main drains by itself, and of as much
    of the next cell. So a main near the edge of the field sees to the metre what it leaves."""

    @staticmethod
    def joined(parts: Sequence["Taps"]) -> "Taps":
        return Taps(
            *(np.concatenate(each, axis=-1) for each in zip(*(vars(part).values() for part in parts), strict=True))
        )

    def __getitem__(self, which: Ints | Mask) -> "Taps":
        return Taps(*(values[..., which] for values in vars(self).values()))


@dataclass(frozen=True)
class Served:
    """By tap. `length` is by side too."""

    gain: Floats
    flow: Floats
    level: Floats  # That which its laterals would like.
    length: Ints


class Zones:
    """The cells of all the surveys are numbered on from one to the next, and so are their mouths."""

    def __init__(self, surveys: Sequence[RowSurvey], herringbone: bool = False) -> None:
        """In a `herringbone`, a lateral may join only if it leans upstream."""
        self.herringbone = herringbone
        self.surveys, self.plots, self.ground = surveys, surveys[0].plots, surveys[0].ground
        step, self.row_step = surveys[0].station_step, surveys[0].row_step
        self.laterals_a_row = self.row_step / float(np.median(self.plots.spacing))
        """About how many real ones a row of a survey stands for."""
        self.longest = int(min(self.ground.settings.max_lateral_length / step, max(each.shape[1] for each in surveys)))
        self.first = np.cumsum([0, *(survey.size for survey in surveys)])
        parts = [survey.laterals(self.longest) for survey in surveys]
        self._laterals = Laterals(
            *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Laterals))
        )
        self.worth = np.concatenate([survey.worth for survey in surveys])
        self.x, self.y = (np.concatenate([getattr(survey, axis).ravel() for survey in surveys]) for axis in "xy")

    def taps(self, start: Floats, end: Floats, over_a_bank: bool = False) -> Taps:
        """Of straight legs, drawn upstream, in the order of the legs. A ditch lies `over_a_bank`."""
        length = np.hypot(*(end - start).T)
        leg, share = subdivide(length, CHORD)
        part = 1 / np.bincount(leg, minlength=len(length))[leg]
        ends = start[leg] + (end - start)[leg] * np.array([share, share + part])[..., None]
        found = []
        for survey, first in zip(self.surveys, self.first, strict=False):
            near = survey.is_near(ends.mean(axis=0), CHORD) if len(self.surveys) > 1 else np.ones(len(leg), dtype=bool)
            chord, way, cell, offset, (across, onward) = survey.crossings(ends, near)
            mouth = 2 * first + np.array([cell, 2 * survey.size - 1 - cell])
            for _ in range(int(OUTLET_ZONE / survey.station_step + 0.5) if over_a_bank else 1):
                mouth = np.minimum(mouth + ~self._laterals.is_mouth.take(mouth), len(self._laterals.top) - 1)
            usable = self._laterals.is_mouth.take(mouth) & (np.abs(across) >= np.sin(LEAST_JUNCTION - ELBOW))
            if not over_a_bank:
                usable &= self.ground.for_laterals.holds(
                    *(ends[0, chord] + way[:, None] * (ends[1] - ends[0])[chord]).T
                )
            if self.herringbone:
                usable &= (np.abs(across) >= np.sin(LEAST_JUNCTION)) & (np.array([onward, -onward]) >= LEAST_SLANT)
            along = (share[chord] + way * part[chord]) * length[leg[chord]]
            past, beside = offset / survey.station_step, self._beside(survey, cell, offset)
            found.append(Taps(leg[chord], along, first + cell, past, np.where(usable, mouth, -1), beside))
        taps = Taps.joined(found)
        return taps[np.argsort(taps.leg, kind="stable")]

    @staticmethod
    def _beside(survey: RowSurvey, cell: Ints, offset: Floats) -> Floats:
        """For a main that crosses these cells `offset` metres past their middles: see `Taps.beside`."""
        own, next_cell = cell, np.clip(cell + np.array([[1], [-1]]), 0, survey.size - 1)
        land = np.maximum(survey.extent[:, own] - np.array([offset, -offset]), 0) * survey.open.take(own)
        worth, strip = survey.worth_a_metre[own], survey.strip[np.where(survey.open.take(own), own, next_cell)]
        further = np.clip(strip - land, 0, survey.extent.sum(axis=0)[next_cell]) * survey.worth_a_metre[next_cell]
        return np.array([land * worth, np.minimum(land, strip) * worth, further], dtype=np.float32)

    def served(self, plan: Ints, taps: Taps, level: Floats) -> Served:
        """For the taps of several plans, sorted by plan and then by cell. `level` is the lowest of each main."""
        laterals, width, mouth = self._laterals, self.longest + 1, taps.mouth
        gap = np.clip(np.diff(plan * (self.first[-1] + 2 * width) + taps.cell) - 1, -1, 2 * width)
        room, top = np.array([np.append(gap, width), np.append(width, gap)])[:, : len(plan)], laterals.top.take(mouth)
        below = (top - level) / LEVEL_STEP
        step = mouth * LEVELS + np.clip(below, 0, LEVELS - 1).astype(np.intp)
        reach = laterals.reach.take(step) * ((mouth >= 0) & (below >= 0))
        at = self._divided(mouth * width, np.clip(room, 0, reach), gap)
        length = laterals.length.take(at)
        gain = np.maximum(laterals.gain.take(at) - laterals.too_shallow.take(step) * length / np.maximum(reach, 1), 0)

        whole, drained, further = taps.beside
        room[0, :-1] -= length[1, 1:]
        room[1, 1:] -= length[0, :-1]
        gain = np.where(length > 0, gain + whole, drained * (room >= 0) + further * np.clip(room / 2, 0, 1))
        flow = laterals.flow.take(mouth + length, mode="clip") - laterals.flow.take(mouth - np.array([[1], [0]]))
        liked, drains = np.where(length > 0, top + laterals.level.take(at), np.inf).min(axis=0), (reach > 0).any(axis=0)
        return Served(gain.sum(axis=0) * drains, (flow * (reach > 0)).sum(axis=0), liked, length)

    def _divided(self, mouth: Ints, most: Ints, gap: Ints) -> Ints:
        """Each lateral's place in the tables. Two that reach the same cells divide them where they gain most."""
        laterals, at = self._laterals, mouth + most
        length = laterals.length.take(at)
        meet = np.flatnonzero(length[0, :-1] + length[1, 1:] > np.maximum(gap, 0))
        least = gap[meet] - length[1, meet + 1]
        onward = (least + SPLITS * (length[0, meet] - least) + 0.5).astype(np.intp)
        options = mouth[0, meet] + onward, mouth[1, meet + 1] + gap[meet] - onward
        best = (laterals.gain.take(options[0]) + laterals.gain.take(options[1])).argmax(axis=0), np.arange(len(meet))
        at[0, meet], at[1, meet + 1] = options[0][best], options[1][best]
        return at

    def covered(self, cell: Ints, length: Ints) -> Ints:
        """By cell, the lateral that serves it, or -1. The laterals are numbered side by side, as `length` is."""
        owner = np.full(self.first[-1], -1)
        for side, way in ((1, -1), (0, 1)):
            count = (length[side] + 1) * (length[side] > 0)
            lateral = np.repeat(np.arange(len(cell)), count)
            places = cell[lateral] + way * (np.arange(len(lateral)) - (np.cumsum(count) - count)[lateral])
            owner[np.clip(places, 0, len(owner) - 1)] = side * len(cell) + lateral
        return owner
