"""The search for good sketches: greedy growth from several starts, and then second thoughts about each main."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from ..settings.layout import SEARCH_EFFORTS
from .appraisal import estimate
from .board import Board
from .districts import District
from .growth import grow
from .mains import Main
from .sketch import Sketch

OPENING_WORTH = 2.5  # Land that is cheap to serve is taken first.
SECOND_WORTH = 4.5  # Likewise along the designer's mains, and when a gap is filled afresh.
OWN_MAINS_USED = 0.7  # No plan is tried that gets less than this share of the most that their mains could give.


@dataclass(frozen=True)
class Effort:
    """How many sketches are started, reconsidered main by main, and drawn in full."""

    starts: int
    reconsidered: int
    drawn: int

    @staticmethod
    def of(board: Board) -> "Effort":
        """A small field gets more of each, in about the same time."""
        times = SEARCH_EFFORTS[board.ground.settings.search]
        return Effort(
            starts=math.ceil(times * np.clip(180 / board.hectares, 2, 8)),
            reconsidered=int(times * min(40 / board.hectares, 2)),
            drawn=math.ceil(times * np.clip(110 // board.hectares, 1, 4)),
        )


def best_sketches(base: Sketch, districts: Sequence[District], effort: Effort, progress: Progress) -> list[Sketch]:
    """Different sketches, the best first."""
    leads = _ranked_families(base, districts)[: effort.starts]
    found = {}
    for number, lead in enumerate(leads):
        sketch = base.copy()
        for done, district in enumerate(districts):
            share = (number + done / len(districts)) / len(leads)
            step = progress.part(share, share)
            sketch.claim(district.lattices[lead], _own_mains(base), SECOND_WORTH)
            grow(sketch, district, OPENING_WORTH, step, only=district.lattices[lead])
            grow(sketch, district, base.board.costs.worth, step)
        found[round(estimate(sketch).appraisal)] = sketch
    best = [found[cost] for cost in sorted(found)]
    for index in range(min(effort.reconsidered, len(best)) if len(districts) == 1 else 0):
        best[index] = _reconsidered(best[index], districts[0], progress.part(1, 1))
    return best


def _ranked_families(base: Sketch, districts: Sequence[District]) -> list[int]:
    """Places in the districts' lists of lattices. Long laterals, and much gain from one main, promise most."""
    count = min(len(district.lattices) for district in districts)
    promise, own = np.zeros(count), _own_mains(base)
    for district in districts:
        for index, lattice in enumerate(district.lattices[:count]):
            gains = lattice.gains(base.view(lattice), SECOND_WORTH if own else OPENING_WORTH)
            if own:
                promise[index] += sum(gain for gain, _ in base.taps(lattice, gains, own))
            else:
                promise[index] += np.sqrt(float(gains.sum()) * float(gains.sum(axis=0).max(axis=1).sum()))
    promise[:2] *= 1.15  # Rows that run with the boundary leave no corners.
    ranked = np.argsort(-promise, kind="stable")
    return ranked[promise[ranked] >= OWN_MAINS_USED * promise.max() * bool(own)].tolist()


def _own_mains(base: Sketch) -> list[Main]:
    """They get the first pick of the land."""
    return [main for main in base.mains if main.kept_whole]


def _reconsidered(sketch: Sketch, district: District, progress: Progress) -> Sketch:
    """Take out each main in turn, the last first, fill the gap afresh, and keep the change if it saves."""
    cost, worth = estimate(sketch).appraisal, sketch.board.costs.worth
    for main in sketch.mains[::-1]:
        if main in sketch.mains and not any(other.kept_whole for other in sketch.upstream_of(main)):
            trial = sketch.copy()
            trial.remove(main)
            grow(trial, district, worth, progress, new_mains=False)
            for stage in (SECOND_WORTH, worth):
                grow(trial, district, stage, progress)
            if (trial_cost := estimate(trial).appraisal) < cost:
                sketch, cost = trial, trial_cost
    return sketch
