"""The patterns of a plan, each over its own zone: what laterals would gain from any set of mains."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network.lines import subdivide
from ..ground import OUTLET_ZONE
from .mouths import ELBOW, LEAST_JUNCTION, LEAST_SLANT
from .survey import LEVEL_STEP, LEVELS, Laterals, RowSurvey

SPLITS = np.linspace(0, 1, 4)[:, None]  # Where two laterals that face each other may divide the row that both reach.
CHORD = 25.0  # Metres of leg over which curved rows are taken as straight.


@dataclass(frozen=True)
class Taps:
    """Where legs of main cross rows. `mouth` is by side too, and is -1 where no lateral can join."""

    leg: Ints
    along: Floats  # The leg.
    cell: Ints
    mouth: Ints

    @staticmethod
    def joined(parts: Sequence["Taps"]) -> "Taps":
        return Taps(
            *(np.concatenate(each, axis=-1) for each in zip(*(vars(part).values() for part in parts), strict=True))
        )

    def __getitem__(self, which: Ints | Mask) -> "Taps":
        return Taps(self.leg[which], self.along[which], self.cell[which], self.mouth[:, which])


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
        step = surveys[0].station_step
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
            near = survey.is_near(*ends.mean(axis=0).T, CHORD) if len(self.surveys) > 1 else slice(None)
            across, along = np.full((2, 2, len(leg)), np.nan)
            across[:, near], along[:, near] = survey.pattern.locate(ends[:, near, 0], ends[:, near, 1])
            row, station = (
                (across - survey.across[0]) / survey.row_step,
                (along - survey.along[0]) / survey.station_step,
            )
            low, high = np.ceil(np.sort(np.nan_to_num(row), axis=0)).clip(0, survey.shape[0]).astype(np.intp)
            count = (high - low) * np.isfinite(row).all(axis=0)
            chord = np.repeat(np.arange(len(count)), count)
            crossed = np.arange(len(chord)) + (low - np.cumsum(count) + count)[chord]
            way = (crossed - row[0, chord]) / (row[1, chord] - row[0, chord])
            place = np.rint(station[0, chord] + way * (station[1, chord] - station[0, chord])).astype(np.intp)
            within = (place >= 0) & (place < survey.shape[1])
            chord, way, cell = chord[within], way[within], (crossed * survey.shape[1] + place)[within]
            run = (part * length[leg])[chord]
            sine, onward = np.abs(across[1] - across[0])[chord] / run, (along[1] - along[0])[chord] / run
            mouth = 2 * first + np.array([cell, 2 * survey.size - 1 - cell])
            for _ in range(int(OUTLET_ZONE / survey.station_step + 0.5) if over_a_bank else 1):
                mouth += self._laterals.top.take(mouth) == 0
                mouth = np.minimum(mouth, len(self._laterals.top) - 1)
            usable = (sine >= np.sin(LEAST_JUNCTION - ELBOW)) & (sine < 1.01) & (self._laterals.top.take(mouth) != 0)
            if not over_a_bank:
                usable &= self.ground.for_laterals.holds(
                    *(ends[0, chord] + way[:, None] * (ends[1] - ends[0])[chord]).T
                )
            if self.herringbone:
                usable &= (sine >= np.sin(LEAST_JUNCTION)) & (np.array([onward, -onward]) >= LEAST_SLANT)
            found.append(
                Taps(
                    leg[chord],
                    (share[chord] + way * part[chord]) * length[leg[chord]],
                    first + cell,
                    np.where(usable, mouth, -1),
                )
            )
        taps = Taps.joined(found)
        return taps[np.argsort(taps.leg, kind="stable")]

    def served(self, plan: Ints, cell: Ints, mouth: Ints, level: Floats) -> Served:
        """For the taps of several plans, sorted by plan and then by cell. `level` is the lowest of each main."""
        laterals, width = self._laterals, self.longest + 1
        gap = np.clip(np.diff(plan * (self.first[-1] + 2 * width) + cell) - 1, -1, 2 * width)
        top = laterals.top.take(mouth)
        below = (top - level) / LEVEL_STEP
        step = mouth * LEVELS + np.clip(below, 0, LEVELS - 1).astype(np.intp)
        reach = laterals.reach.take(step) * ((mouth >= 0) & (below >= 0))
        most = np.clip(np.array([np.r_[gap, width], np.r_[width, gap * (gap > 1)]]), 0, reach)
        at = mouth * width + most
        length = laterals.length.take(at)
        meet = np.flatnonzero(length[0, :-1] + length[1, 1:] > np.maximum(gap, 0))
        least = gap[meet] - length[1, meet + 1]
        onward = (least + SPLITS * (length[0, meet] - least) + 0.5).astype(np.intp)
        options = mouth[0, meet] * width + onward, mouth[1, meet + 1] * width + gap[meet] - onward
        best = (laterals.gain.take(options[0]) + laterals.gain.take(options[1])).argmax(axis=0), np.arange(len(meet))
        at[0, meet], at[1, meet + 1] = options[0][best], options[1][best]

        length, joins = laterals.length.take(at), reach > 0
        gain = np.maximum(laterals.gain.take(at) - laterals.too_shallow.take(step) * length / np.maximum(reach, 1), 0)
        own = self.worth.take(cell) * (np.r_[0, gap] >= 0) * joins.any(axis=0)
        flow = laterals.flow.take(mouth + length, mode="clip") - laterals.flow.take(
            mouth - (np.arange(2) == 0)[:, None]
        )
        liked = np.where(length > 0, top + laterals.level.take(at), np.inf).min(axis=0)
        return Served((gain * joins).sum(axis=0) + own, (flow * joins).sum(axis=0), liked, length)

    def covered(self, cell: Ints, length: Ints) -> Ints:
        """By cell, the lateral that serves it, or -1. The laterals are numbered side by side, as `length` is."""
        owner = np.full(self.first[-1], -1)
        for side, way in ((1, -1), (0, 1)):
            count = (length[side] + 1) * (length[side] > 0)
            lateral = np.repeat(np.arange(len(cell)), count)
            places = cell[lateral] + way * (np.arange(len(lateral)) - (np.cumsum(count) - count)[lateral])
            owner[np.clip(places, 0, len(owner) - 1)] = side * len(cell) + lateral
        return owner
