"""Where rows meet a collector, and how a lateral joins it there."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask, ragged
from ...network import lines
from ...network.limits import RIGID_LENGTH, SIDE_BY_SIDE, SIDE_BY_SIDE_ANGLE
from ...site.model import Outlet
from ..land.collectors import Collector
from .patterns import Pattern

SIDES = (1, -1)  # Laterals run from their collector along the rows, or back along them.
LEAST_JUNCTION = np.radians(32)
CURVE = np.radians(10)  # A lateral turns this much at its mouth without a fitting. Beyond that, the main is moved.
ELBOW = np.radians(25)  # It turns this much to meet a main that cannot be moved.
TURN_OFFSET = 3.5  # Metres from the main at which it turns.
LEAD_IN = 5.0  # Metres by which a row may miss its main, and still be led to it.
LEAST_SLANT = np.cos(np.radians(72))  # Of a herringbone's laterals, away from the outlet.


def turn_to_join(sine: Floats) -> Floats:
    """The radians by which a row must turn, if it crosses its main at an angle with this sine."""
    return np.maximum(LEAST_JUNCTION - np.arcsin(np.minimum(sine, 1.0)), 0.0)


def sharpest_turn(given: ArrayLike, to_ditch: bool) -> Floats:
    """The last metres into a ditch are rigid pipe."""
    return np.where(given, ELBOW, CURVE) * (not to_ditch)


@dataclass(frozen=True)
class RowCrossings:
    """By crossing of a row. A stretch is a part of the collector that crosses each row once."""

    row: Ints
    along: Floats  # The pattern.
    chainage: Floats
    stretch: Ints
    sine: Floats  # Of the angle between the two.
    onward: Mask  # Upstream, the collector moves along the rows, not back.


def row_crossings(collector: Collector, pattern: Pattern, rows: Floats) -> RowCrossings:
    """`rows` are places across the pattern, in rising order."""
    chainage = np.union1d(collector.line.chainage[::2], lines.chainage(collector.xy))
    across, along = pattern.locate(*lines.points_at(collector.xy, chainage).T)
    rows_below = rows.searchsorted(across)
    run = np.maximum(np.diff(chainage), 1e-9)
    sine = np.nan_to_num(np.diff(across) / run)
    step, number = ragged(np.abs(np.diff(rows_below)) * (sine != 0))
    row = np.minimum(rows_below[:-1], rows_below[1:])[step] + number
    share = (rows[row] - across[step]) / (across[step + 1] - across[step])
    ahead = along[step + 1] - along[step]
    turns_back = np.diff(np.sign(sine), prepend=0) * (run > 1e-3) != 0
    return RowCrossings(
        row=row,
        along=along[step] + share * ahead,
        chainage=chainage[step] + share * run[step],
        stretch=np.cumsum(turns_back)[step],
        sine=np.abs(sine[step]),
        onward=ahead > 0,
    )


@dataclass(frozen=True)
class Mouths:
    """By row: where its lateral joins the collector, and the place along the pattern from which it keeps to the row."""

    usable: Mask
    chainage: Floats
    crossing: Floats  # Along the pattern. Beyond the collector's last row, that of the last.
    knee: Floats  # Metres from there to where it turns; 0 where it runs straight in.
    turn: Floats  # In radians.


def mouths_of(
    collector: Collector, pattern: Pattern, stretch: int, side: int, rows: Floats, spacing: float, herringbone: bool
) -> Mouths:
    """On one side of one stretch. A row that just misses the stretch leads in at a slant from its last good point."""
    probes = np.union1d(rows, np.arange(rows[0] - LEAD_IN, rows[-1] + LEAD_IN, 0.5))
    found = row_crossings(collector, pattern, probes)
    straight_in = _mouths_at(found, collector, side, spacing, herringbone)
    own = np.flatnonzero(found.stretch == stretch)
    own = own[np.argsort(found.row[own], kind="stable")]
    good = own[straight_in.usable[own]]
    if not good.size:
        return Mouths(np.zeros(len(rows), dtype=bool), *np.zeros((4, len(rows))))

    places = probes[found.row[good]]
    nearest = good[np.searchsorted((places[1:] + places[:-1]) / 2, rows)]
    aside = np.abs(rows - probes[found.row[nearest]])
    slant = float(sharpest_turn(collector.fixed, to_ditch=False))
    square_enough = found.sine[nearest] >= np.sin(LEAST_JUNCTION + slant)
    leads_in = (aside > 0) & (aside <= LEAD_IN) & square_enough & (not herringbone)
    return Mouths(
        usable=(aside == 0) | leads_in,
        chainage=straight_in.chainage[nearest],
        crossing=np.where(leads_in, found.along[nearest], np.interp(rows, probes[found.row[own]], found.along[own])),
        knee=np.where(aside > 0, aside / np.tan(slant), straight_in.knee[nearest]),
        turn=np.where(aside > 0, slant, straight_in.turn[nearest]),
    )


def _mouths_at(found: RowCrossings, collector: Collector, side: int, spacing: float, herringbone: bool) -> Mouths:
    """By crossing. A row that meets the collector too obliquely turns towards it, which moves its mouth."""
    angle = np.arcsin(np.clip(found.sine, 1e-3, 1))
    turn = turn_to_join(found.sine)
    # A row that runs nearly with the main turns in before it comes to lie beside it.
    offset = np.where(
        angle > np.radians(SIDE_BY_SIDE_ANGLE), TURN_OFFSET, max(TURN_OFFSET, 1.1 * SIDE_BY_SIDE * spacing)
    )
    knee = np.where(turn > 0, offset / np.sin(angle), 0.0)
    upstream = side * np.where(found.onward, 1, -1)
    mouth = found.chainage + upstream * np.where(turn > 0, knee * np.cos(angle) - offset / np.tan(LEAST_JUNCTION), 0.0)

    corners = lines.chainage(collector.xy)
    foot = found.chainage + upstream * knee
    below = corners.searchsorted(np.minimum(found.chainage, foot) - 0.1)
    above = corners.searchsorted(np.maximum(found.chainage, foot) + 0.1)
    first = RIGID_LENGTH + 1 if isinstance(collector.parent, Outlet) else 1.0
    usable = (turn <= sharpest_turn(collector.fixed, collector.ditch is not None)) & ((below == above) | (turn == 0))
    usable &= (mouth > min(first, collector.length / 2)) & collector.takes_at(mouth)
    if herringbone:
        usable &= (turn == 0) & (found.sine**2 <= 1 - LEAST_SLANT**2) & (upstream > 0)
    return Mouths(usable, mouth, found.along, knee, turn)
