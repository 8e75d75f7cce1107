"""Where rows meet a collector, and how a lateral joins it there."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...network import lines
from ...network.limits import RIGID_LENGTH
from ...site.model import Outlet
from ..land.collectors import Collector
from .patterns import Pattern

SIDES = (1, -1)  # Laterals run from their collector along the rows, or back along them.
LEAST_JUNCTION = np.radians(32)
ELBOW = np.radians(25)  # A row that meets its main too obliquely turns this much towards it,
ELBOW_OFFSET = 3.5  # this many metres from it.
LEAD_IN = 7.0  # Metres by which a row may miss its main, and still be led to it by such an elbow.
LEAST_SLANT = np.cos(np.radians(72))  # Of a herringbone's laterals, away from the outlet.


@dataclass(frozen=True)
class Crossings:
    """By crossing of a row. A stretch is a part of the collector that crosses each row once."""

    row: Ints
    along: Floats
    chainage: Floats
    stretch: Ints
    sine: Floats  # Of the angle between the two.
    onward: Mask  # Upstream, the collector moves along the rows, not back.
    fits: Mask  # By side too: there is room for the mouth.

    def usable(self, herringbone: bool) -> Mask:
        """By side and crossing."""
        if not herringbone:
            return self.fits
        slants = (self.sine >= np.sin(LEAST_JUNCTION)) & (self.sine**2 <= 1 - LEAST_SLANT**2)
        return self.fits & slants & np.array([self.onward, ~self.onward])

    def elbows(self) -> tuple[Floats, Floats]:
        """How far along the row each elbow lies, and how far along the collector its mouth; 0 where there is none."""
        angle = np.arcsin(np.clip(self.sine, 1e-3, 1))
        knee = np.where(angle < LEAST_JUNCTION, ELBOW_OFFSET / np.sin(angle), 0.0)
        shift = np.where(knee > 0, knee * np.cos(angle) - ELBOW_OFFSET / np.tan(angle + ELBOW), 0.0)
        return knee, np.where(self.onward, shift, -shift)


def row_crossings(collector: Collector, pattern: Pattern, rows: Floats) -> Crossings:
    """`rows` are places across the pattern, in rising order."""
    chainage = np.union1d(collector.line.chainage[::2], corners := lines.chainage(collector.xy))
    across, along = pattern.locate(*lines.points_at(collector.xy, chainage).T)
    rows_below, run = rows.searchsorted(across), np.maximum(np.diff(chainage), 1e-9)
    sine = np.nan_to_num(np.diff(across) / run)
    count = np.abs(np.diff(rows_below)) * (sine != 0)
    step = np.repeat(np.arange(len(count)), count)
    row = np.minimum(rows_below[:-1], rows_below[1:])[step] + np.arange(len(step)) - (np.cumsum(count) - count)[step]
    share = (rows[row] - across[step]) / (across[step + 1] - across[step])
    at, ahead = chainage[step] + share * run[step], along[step + 1] - along[step]
    stretch = np.cumsum(np.diff(np.sign(sine), prepend=0) * (run > 1e-3) != 0)[step]
    found = Crossings(row, along[step] + share * ahead, at, stretch, np.abs(sine[step]), ahead > 0, at > 0)

    knee, shift = found.elbows()
    mouth, foot = at + np.outer(SIDES, shift), at + np.outer(SIDES, np.sign(shift) * knee)
    on_one_leg = corners.searchsorted(np.minimum(at, foot) - 0.1) == corners.searchsorted(np.maximum(at, foot) + 0.1)
    first = RIGID_LENGTH + 1 if isinstance(collector.parent, Outlet) else 1.0
    fits = (
        (found.sine >= np.sin(LEAST_JUNCTION - ELBOW))
        & (on_one_leg | (knee == 0))
        & (mouth > min(first, collector.length / 2))
    )
    return Crossings(**(vars(found) | {"fits": fits & ((knee == 0) | (collector.ditch is None))}))


@dataclass(frozen=True)
class Mouths:
    """By row: where its lateral joins the collector, and the place along the pattern from which it keeps to the row."""

    usable: Mask
    chainage: Floats
    crossing: Floats  # Along the pattern. Beyond the collector's last row, that of the last.
    knee: Floats  # Metres from there; 0 where it runs straight in.


def mouths_of(
    collector: Collector, pattern: Pattern, stretch: int, side: int, rows: Floats, herringbone: bool
) -> Mouths:
    """On one side of one stretch. A row that just misses the stretch leads in at a slant from its last good point."""
    probes = np.union1d(rows, np.arange(rows[0] - LEAD_IN, rows[-1] + LEAD_IN, 0.5))
    found = row_crossings(collector, pattern, probes)
    own = np.flatnonzero(found.stretch == stretch)
    own = own[np.argsort(found.row[own], kind="stable")]
    good = own[found.usable(herringbone)[SIDES.index(side), own]]
    if not good.size:
        return Mouths(np.zeros(len(rows), dtype=bool), *np.zeros((3, len(rows))))
    places = probes[found.row[good]]
    nearest = good[np.searchsorted((places[1:] + places[:-1]) / 2, rows)]
    aside, (knee, shift) = np.abs(rows - probes[found.row[nearest]]), found.elbows()
    leads_in = (aside <= LEAD_IN) & (found.sine[nearest] >= np.sin(LEAST_JUNCTION + ELBOW)) & (not herringbone)
    crossing = np.where(leads_in, found.along[nearest], np.interp(rows, probes[found.row[own]], found.along[own]))
    chainage = (found.chainage + side * shift)[nearest]
    return Mouths(
        (aside == 0) | leads_in, chainage, crossing, np.where(aside > 0, aside / np.tan(ELBOW), knee[nearest])
    )
