"""Placing the rows of each bank of a sketch, at the spacings of its soils."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network import lines
from ..ground import OUTLET_ZONE
from ..mains.collector import Collector
from ..objective import ANOTHER_GAP, DOWN_STEEP_LAND
from ..plots import MAIN_STRIP, Plots
from .banks import Bank, Banks
from .gaps import PRECISION, best_strips, widths_to_try
from .mouths import ELBOW_OFFSET, SIDES, Crossings, row_crossings
from .patterns import Pattern

STATION_STEP = 4.0  # Metres.
ROOM_TO_GROW = 120.0  # Metres beyond a bank's land for which its rows are drawn, in case they are wanted there.


@dataclass(frozen=True, eq=False)
class RowSet:
    """Rows side by side at one gap, perhaps with shorter ones between them."""

    pattern: Pattern
    gap: float


@dataclass(frozen=True)
class Row:
    """A line on which a lateral may lie, drawn upstream from its mouth, and the length that is laid to begin with."""

    xy: Floats
    collector: Collector
    chainage: float
    length: float
    rows: RowSet
    between: bool  # It lies halfway between two others, or a little beyond the last.


def place_rows(plots: Plots, banks: Banks) -> list[Row]:
    """Bank by bank, the largest first, so that each fits its rows to those beside it. In order across each bank."""
    ground, fine = plots.ground, plots.ground.fine
    served, taken = np.zeros((2, fine.size), dtype=bool)
    for collector in banks.collectors:
        line = ground.profile(collector.xy, 1.4)
        east, north = np.gradient([line.x, line.y], line.chainage, axis=1)
        reach = MAIN_STRIP * ground.demand.spacing[ground.unit_at(line.x, line.y)]
        aside = np.linspace(-1, 1, int(1.5 * reach.max()) + 2)[:, None] * reach
        served[fine.index(line.x - aside * north, line.y + aside * east)] = True
        taken[fine.around(line.x, line.y)] = True
    sizes = np.bincount(banks.of_plot + 1, minlength=len(banks.banks) + 1)[1:]
    open_land, rows = np.r_[np.zeros(len(sizes), dtype=bool), True], list[Row]()
    for number in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        open_land[number] = True
        strips = _Strips(plots, banks.banks[number], banks.of_plot == number, open_land[banks.of_plot], served, taken)
        for row, (x, y) in strips.rows():
            rows.append(row)
            if x.size:
                served[fine.index(x, y)] = True
                taken[fine.around(x[len(x) // 2, 2:], y[len(y) // 2, 2:])] = True
    return rows


class _Strips:
    """One bank, sampled finely across its rows. Arrays are by sampled row and by station from the collector."""

    def __init__(self, plots: Plots, bank: Bank, own: Mask, open_land: Mask, served: Mask, taken: Mask) -> None:
        self.ground, self.bank, self.pattern = plots.ground, bank, bank.survey.pattern
        ground = self.ground
        across, along = self.pattern.locate(plots.x[own[:-1]], plots.y[own[:-1]])
        spacing = plots.spacing[own]
        self.step, margin = float(np.clip(spacing.min() / 6, 1.0, 2.5)), ground.step + spacing.max() / 2
        self.across = np.arange(np.nanmin(across) - margin, np.nanmax(across) + margin, self.step)
        crossings, at, usable = self._crossings(self.across)
        mouth = np.interp(self.across, self.across[at], crossings.along) if at.size else np.zeros(len(self.across))
        self.reach = max(float(np.nanmax(bank.side * (along - np.interp(across, self.across, mouth)))), 0) + margin
        self.distance = np.arange(STATION_STEP / 2, self.reach + STATION_STEP, STATION_STEP)
        along = mouth[:, None] + bank.side * self.distance
        x, y = self.pattern.point(self.across[:, None], along)
        run = STATION_STEP * self.pattern.stretch(self.across[:, None], along)

        plot, spot, height = (
            plots.at(x, y),
            ground.fine.index(x, y),
            ground.height(x.ravel(), y.ravel()).reshape(x.shape),
        )
        worth = (plots.worth * open_land * bank.survey.zone)[plot]
        self.worth = worth * (ground.wanted(x, y) & ~served[spot]) * run * self.step / plots.area
        level, leaving = np.full(len(x), np.inf), np.zeros(len(x))
        level[at[usable]] = bank.collector.level_at(crossings.chainage[usable])
        leaving[at] = OUTLET_ZONE + 2 * ELBOW_OFFSET / np.maximum(crossings.sine, 0.1) - 2 * ELBOW_OFFSET
        waived = (self.distance < OUTLET_ZONE) & (bank.collector.parent is None)
        rise = ground.grade * np.cumsum(run, axis=1)
        floor = np.where(waived, -np.inf, height - ground.lateral_depth - rise)
        depth = height - np.maximum(np.maximum.accumulate(floor, axis=1), level[:, None]) - rise
        passes = (depth >= ground.cover + ground.lateral_diameter) & ground.for_laterals.holds(x, y) & (run > 0)
        passes &= ~taken[spot] | (self.distance < leaving[:, None])
        passes = (passes | waived) & np.isfinite(level)[:, None] & (self.distance < ground.settings.max_lateral_length)
        self.passes = np.logical_and.accumulate(passes, axis=1)

        unit = ground.unit_at(x, y)
        self.spacing, self.by_designer = ground.demand.spacing[unit], ground.set_by_designer[unit]
        serves = ground.demand.spacing_at_depth(unit, np.clip(depth - ground.lateral_diameter / 2, 0, 10))
        self.serves = np.where(self.passes & ~waived, np.maximum(serves, 1.0), self.spacing)
        downhill = ground.runs_downhill(x, y, *self.pattern.heading(along))
        self.price = ground.objective.lateral * run * (1 + DOWN_STEEP_LAND * downhill)

    def _crossings(self, across: Floats) -> tuple[Crossings, Ints, Mask]:
        """Those of the bank's stretch in order across, the row of each, and whether a lateral can join there."""
        found = row_crossings(self.bank.collector, self.pattern, across)
        own = np.flatnonzero(found.stretch == self.bank.stretch)
        own = own[np.argsort(found.row[own], kind="stable")]
        found = Crossings(**{name: values[..., own] for name, values in vars(found).items()})
        return found, found.row, found.usable(self.ground.settings.pattern)[SIDES.index(self.bank.side)]

    def _dried(self, width: float, gap: float) -> Floats:
        """The worth that rows `gap` apart gain in a strip of this width. A gap too wide by a share loses that share."""
        running = np.cumsum(self.worth * np.clip(2 - gap / self.serves, 0, 1), axis=0)
        whole, part = divmod(width / 2 / self.step - 0.5, 1)
        rows = np.arange(len(running))
        below, above = (running[np.clip(rows + int(n), 0, len(rows) - 1)] for n in (-whole - 1, whole))
        further_below, further_above = (
            running[np.clip(rows + int(n), 0, len(rows) - 1)] for n in (-whole - 2, whole + 1)
        )
        return (1 - part) * (above - below) + part * (further_above - further_below)

    def _best_lengths(self, dried: Floats) -> tuple[Floats, Floats]:
        """By sampled row, the gain of the best lateral, and its length."""
        gain = np.where(self.passes, np.cumsum(dried - self.price, axis=1), -np.inf)
        gain[:, self.distance < self.ground.shortest_lateral - STATION_STEP] = -np.inf
        best = gain.max(axis=1) - self.ground.objective.connection(self.bank.collector.ditch is not None)
        return np.maximum(best, 0), (self.distance[gain.argmax(axis=1)] + STATION_STEP / 2) * (best > 0)

    def rows(self) -> list[tuple[Row, tuple[Floats, Floats]]]:
        """Each with points all over the strip that it serves, whose middle ones lie on it."""
        settings = self.ground.settings
        if not self.worth.any():
            return []
        exact = bool(settings.spacing_step or self.by_designer[self.worth > 0].any())
        widths = widths_to_try(self.spacing, self.worth, settings.spacing_by != "soil", exact)
        gains, lengths = np.zeros((len(widths), len(self.across))), np.zeros((2, len(widths), len(self.across)))
        for kind, width in enumerate(widths):
            alone = self._dried(width, width)
            gains[kind], lengths[0, kind] = self._best_lengths(alone)
            more, lengths[1, kind] = self._best_lengths(self._dried(width, width / 2) - alone)
            gains[kind] += more * (gains[kind] > 0)
        centres, kinds = best_strips(gains, self.step, widths, ANOTHER_GAP * self.ground.objective.lateral)
        if not len(centres):
            return []

        sets: list[RowSet] = []
        breaks = (np.diff(kinds) != 0) | (np.diff(centres) > widths[kinds[1:]] + PRECISION)
        for first, end in pairwise([0, *np.flatnonzero(breaks) + 1, len(centres)]):
            steps, width = np.arange(end - first), float(widths[kinds[first]])
            centres[first:end] = centres[first:end].mean() + (steps - steps.mean()) * width
            sets += [RowSet(self.pattern, width)] * (end - first)
        places = np.empty(2 * len(centres) + 1)
        places[1::2], places[2:-1:2] = centres, (centres[1:] + centres[:-1]) / 2
        joins = self.step * np.flatnonzero(self.passes[:, 0])
        beyond = np.clip(centres[[0, -1]] + widths[kinds[[0, -1]]] * (-0.6, 0.6), joins[0], joins[-1])
        places[[0, -1]] = min(beyond[0], centres[0] - PRECISION), max(beyond[1], centres[-1] + PRECISION)
        strip = np.clip((np.arange(len(places)) - 1) // 2, 0, None)
        sampled = np.clip(np.rint(places / self.step), 0, len(self.across) - 1).astype(np.intp)
        between = np.arange(len(places)) % 2 == 0
        laid = lengths[between.astype(np.intp), kinds[strip], sampled]
        laid[[0, -1]] = 0
        return self._drawn(self.across[0] + places, laid, [sets[each] for each in strip], between)

    def _drawn(
        self, across: Floats, laid: Floats, sets: list[RowSet], between: Mask
    ) -> list[tuple[Row, tuple[Floats, Floats]]]:
        (crossings, at, usable), side, collector = self._crossings(across), self.bank.side, self.bank.collector
        knee, shift = crossings.elbows()
        chainage = crossings.chainage + side * shift
        mouths, found = lines.points_at(collector.xy, chainage), []
        longest = min(self.reach + ROOM_TO_GROW, self.ground.settings.max_lateral_length)
        for index in np.flatnonzero(usable).tolist():
            row, start = at[index], crossings.along[index]
            ahead = start + side * np.arange(0, longest, STATION_STEP)
            gentle = self.pattern.stretch(across[row], ahead) > 0
            end = ahead[-1] if gentle.all() else ahead[max(int(gentle.argmin()) - 1, 0)]
            if side * (end - start) > knee[index] + 1:
                line = self.pattern.line(across[row], start + side * knee[index], end)
                xy = np.vstack([mouths[index], line if knee[index] else line[1:]])
                aside = (
                    np.linspace(-0.5, 0.5, int(sets[row].gap / 2.8) * 2 + 3)[:, None]
                    * sets[row].gap
                    / (1 + between[row])
                )
                strip = self.pattern.point(across[row] + aside, start + side * np.arange(0, laid[row], 1.4))
                found.append(
                    (Row(xy, collector, float(chainage[index]), float(laid[row]), sets[row], bool(between[row])), strip)
                )
        return found
