"""The best main across a family of rows, by dynamic programming."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from .lattice import Lattice
from .router import Spread

SLANTS = np.arange(-2, 3)  # Stations that a main may move from one row to the next.
ATTAINED = 0.7  # Of the best tap in each row, a main can hope for this share.
JOG = 0.3  # A change of slant costs this share of a bend, since most of them are straightened out.
NEVER = np.float32(-1e9)


@dataclass(frozen=True)
class Crossing:
    """A path over the lattice, from where the network joins it, with the main's lowest level at each point."""

    gain: float
    row: Ints
    station: Ints
    level: Floats
    tap_gain: Floats  # By row and station of the whole lattice.


def promising_rows(lattice: Lattice, gain: Floats, entry_cost: Floats, to_beat: float) -> tuple[float, slice | None]:
    """The most that a main can hope to gain, and the rows in which one might gain more than `to_beat`."""
    net = ATTAINED * gain.max(axis=1) - lattice.costs.main * lattice.row_step
    first = (gain - entry_cost).max(axis=1)
    ahead = np.cumsum(net)
    behind = ahead - net
    # By first row and last row.
    totals = first[:, None] + np.where(np.tri(len(net), dtype=bool), behind[:, None] - behind, ahead - ahead[:, None])
    good = totals > to_beat
    used = np.flatnonzero(good.any(axis=0) | good.any(axis=1))
    return float(totals.max()), slice(int(used[0]), int(used[-1]) + 1) if used.size else None


def best_crossing(
    lattice: Lattice, rows: slice, gain: Floats, entry_cost: Floats, spread: Spread, passable: Mask, worth: float
) -> Crossing:
    """The path whose taps gain most, after paying for the main, its bends and its way to the network.

    Each state carries the level of its own best path, so that no path runs where its water could not.
    """
    ground, costs = lattice.ground, lattice.costs
    entry_level, clearance, bend = spread.level.take(lattice.router_cell), spread.clearance, JOG * costs.bend(worth)
    datum = np.nanmin(lattice.height)  # Keeps single precision exact to the millimetre.

    def both_ways(values: Floats, blank: float) -> Floats:
        """Side by side, the rows in their order and reversed. The lattice's closed rim keeps the two apart."""
        values = np.where(np.isfinite(values[rows]), values[rows], blank)
        return np.concatenate([values, values[::-1]], axis=1, dtype=np.float32)

    span = np.maximum(lattice.top - lattice.tap, 0.05)
    floor = both_ways(lattice.height - datum - ground.main_depth, 1e9)
    ceiling = both_ways(np.where(passable, lattice.height - datum - clearance - 0.05, np.nan), -1e9)
    useless = both_ways(lattice.top - datum + 0.05, -1e9)
    full, per_depth = both_ways(gain, 0), both_ways(gain / span, 0)
    first_level = both_ways(entry_level - datum, 1e9)
    first_score = np.clip((useless - first_level) * per_depth, 0, full) - both_ways(entry_cost, 1e9)

    count, width = floor.shape
    length = np.hypot(lattice.row_step, lattice.station_step * SLANTS).astype(np.float32)[:, None]
    rise, price = length * np.float32(ground.grade), length * np.float32(costs.main)
    columns = np.arange(width)
    source = np.clip(columns - SLANTS[:, None], 0, width - 1) + width * np.arange(len(SLANTS))[:, None]
    scores = np.full((count, len(SLANTS), width), NEVER)
    levels = np.zeros_like(scores)
    for index in range(count - 1):
        score, level = scores[index], levels[index]
        best = score.argmax(axis=0) * width + columns
        bent = score.take(best) - np.float32(bend)
        enters = first_score[index] > bent
        fresh = np.maximum(first_score[index], bent)
        level = np.where(fresh > score, np.where(enters, first_level[index], level.take(best)), level)
        level = np.maximum(level.take(source) + rise, floor[index + 1], out=levels[index + 1])
        tapped = np.minimum(np.maximum((useless[index + 1] - level) * per_depth[index + 1], 0), full[index + 1])
        score = np.maximum(fresh, score).take(source) + tapped - price
        scores[index + 1] = np.where(level > ceiling[index + 1], NEVER, score)

    index, slant, column = (int(part) for part in np.unravel_index(scores.argmax(), scores.shape))
    total, path = float(scores[index, slant, column]), []
    while total > 0:
        path.append((index, column, levels[index, slant, column]))
        index, column = index - 1, column - SLANTS[slant]
        bent = scores[index, :, column].max() - np.float32(bend)
        if index == 0 or first_score[index, column] > max(bent, scores[index, slant, column]):
            path.append((index, column, first_level[index, column]))
            break
        if bent > scores[index, slant, column]:
            slant = int(scores[index, :, column].argmax())
    steps, places, heights = np.array(path[::-1], dtype=float).reshape(-1, 3).T
    mirrored, station = np.divmod(places.astype(np.intp), width // 2)
    row = np.where(mirrored, rows.stop - 1 - steps, rows.start + steps).astype(np.intp)
    return Crossing(total, row, station, heights + datum, gain)
