"""Placing the rows of each bank of a sketch, at the spacings of its soils."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints
from ...network import lines
from ..land.collectors import Collector
from ..land.ground import Ground, count_leading
from ..objective import ANOTHER_GAP
from ..plots import MAIN_STRIP, Plots
from ..rows.patterns import Pattern
from .gaps import PRECISION, best_strips, widths_to_try
from .sides import Banks
from .strips import STATION_STEP, Strips

ROOM_TO_GROW = 120.0  # Metres beyond a bank's land for which its rows are drawn, in case they are wanted there.
LAST_GAP = 0.6  # Of the spacing: how far beyond its outer rows a bank has a place for one more.
DENSELY = 1.4  # Metres between points that are to miss no fine cell.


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
    ground, rows = plots.ground, list[Row]()
    served, taken = np.zeros((2, ground.fine.size), dtype=bool)

    def mark(xy: Floats, width: float | None) -> None:
        on_it, beside = _strip(ground, xy, width)
        taken[on_it], served[beside] = True, True

    for collector in banks.collectors:
        mark(collector.xy, None)
    sizes = np.bincount(banks.of_plot + 1, minlength=len(banks.banks) + 1)[1:]
    open_land = np.r_[np.zeros(len(sizes), dtype=bool), True]  # By bank, and last for the land that none has.
    for number in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        open_land[number], bank = True, banks.banks[number]
        worth = plots.worth * open_land[banks.of_plot] * bank.survey.zone
        for row in _rows_of(Strips(plots, bank, banks.of_plot == number, worth, served, taken)):
            rows.append(row)
            if row.length > STATION_STEP:
                mark(lines.part(row.xy, 0, row.length), row.rows.gap / (1 + row.between))
    return rows


def _strip(ground: Ground, xy: Floats, width: float | None) -> tuple[Ints, Ints]:
    """The fine cells on a line, and those in a strip along it. Without a width, the strip is a main's."""
    along = np.arange(0, lines.chainage(xy)[-1] + DENSELY, DENSELY)
    x, y = lines.points_at(xy, along).T
    east, north = np.gradient([x, y], DENSELY, axis=1)
    reach = np.array(width / 2) if width else MAIN_STRIP * ground.demand.spacing[ground.unit_at(x, y)]
    aside = np.linspace(-1, 1, int(2 * reach.max() / DENSELY) + 2)[:, None] * reach
    return ground.fine.around(x, y), ground.fine.index(x - aside * north, y + aside * east)


def _rows_of(strips: Strips) -> Iterator[Row]:
    """The places alternate: beyond the first row, the first row, halfway to the next, and so on."""
    ground, settings, pattern = strips.ground, strips.ground.settings, strips.bank.survey.pattern
    if not strips.worth.any():
        return
    exact = bool(settings.spacing_step or strips.by_designer[strips.worth > 0].any())
    widths = widths_to_try(strips.spacing, strips.worth, settings.spacing_by != "soil", exact)
    gains, lengths = (np.array(each) for each in zip(*map(strips.best, widths), strict=True))
    centres, kinds = best_strips(gains, strips.step, widths, ANOTHER_GAP * ground.objective.lateral)
    if not len(centres):
        return

    sets: list[RowSet] = []
    breaks = (np.diff(kinds) != 0) | (np.diff(centres) > widths[kinds[1:]] + PRECISION)
    for first, end in pairwise([0, *np.flatnonzero(breaks) + 1, len(centres)]):
        steps, width = np.arange(end - first), float(widths[kinds[first]])
        centres[first:end] = centres[first:end].mean() + (steps - steps.mean()) * width
        sets += [RowSet(pattern, width)] * (end - first)
    places, joins = np.empty(2 * len(centres) + 1), strips.step * np.flatnonzero(strips.passes[:, 0])
    beyond = np.clip(centres[[0, -1]] + widths[kinds[[0, -1]]] * (-LAST_GAP, LAST_GAP), joins[0], joins[-1])
    places[1::2], places[2:-1:2] = centres, (centres[1:] + centres[:-1]) / 2
    places[[0, -1]] = min(beyond[0], centres[0] - PRECISION), max(beyond[1], centres[-1] + PRECISION)
    strip, between = np.maximum(np.arange(len(places)) - 1, 0) // 2, np.arange(len(places)) % 2 == 0
    sampled = np.clip(np.rint(places / strips.step), 0, len(strips.across) - 1).astype(np.intp)
    laid = lengths[kinds[strip], between.astype(np.intp), sampled]
    laid[[0, -1]] = 0
    for place, xy, chainage in _lines(strips, strips.across[0] + places):
        yield Row(xy, strips.bank.collector, chainage, float(laid[place]), sets[strip[place]], bool(between[place]))


def _lines(strips: Strips, across: Floats) -> Iterator[tuple[int, Floats, float]]:
    """For each of these places that can join the collector: its index, its line, and the chainage of its mouth."""
    bank, pattern = strips.bank, strips.bank.survey.pattern
    mouths, longest = bank.mouths(across), min(strips.reach + ROOM_TO_GROW, strips.ground.settings.max_lateral_length)
    points = lines.points_at(bank.collector.xy, mouths.chainage)
    for place in np.flatnonzero(mouths.usable).tolist():
        knee, ahead = mouths.knee[place], mouths.crossing[place] + bank.side * np.arange(0, longest, STATION_STEP)
        gentle = count_leading(pattern.stretch(across[place], ahead) > 0)
        if (gentle - 1) * STATION_STEP > knee + 1:
            line = pattern.line(across[place], ahead[0] + bank.side * knee, ahead[gentle - 1])
            yield place, np.vstack([points[place], line if knee else line[1:]]), float(mouths.chainage[place])
