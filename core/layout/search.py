"""The search for good sketches: greedy growth from several starts, and then second thoughts about each main."""

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from .appraisal import appraise_sketch
from .costs import P
from .districts import District
from .growth import grow
from .sketch import Sketch

OPENING_WORTH, MIDDLE_WORTH = P("W1", 2.5), P("W2", 4.5)  # Land that is cheap to serve is taken first.
HECTARES_SKETCHED = P("HS", 250.0)  # The search's effort, in hectares of sketch: a small field gets many starts.
HECTARES_RECONSIDERED = P("HR", 40.0)
LEAST_STARTS = 2


def best_sketches(base: Sketch, districts: Sequence[District], count: int, progress: Progress) -> list[Sketch]:
    """Up to `count` different sketches, the best first."""
    hectares = base.board.hectares
    leads = _ranked_families(base, districts)[: max(round(HECTARES_SKETCHED / hectares), LEAST_STARTS)]
    found = {}
    for number, lead in enumerate(leads):
        sketch = base.copy()
        for done, district in enumerate(districts):
            share = (number + done / len(districts)) / (len(leads) + 1)
            step = progress.part(share, share)
            grow(sketch, district, OPENING_WORTH, step, only=district.lattices[lead])
            for worth in (MIDDLE_WORTH, base.board.costs.worth):
                grow(sketch, district, worth, step)
        found[round(appraise_sketch(sketch))] = sketch
    best = [found[cost] for cost in sorted(found)[:count]]
    for index in range(min(int(HECTARES_RECONSIDERED / hectares), len(best))):
        best[index] = _reconsidered(best[index], districts[0], progress.part(1, 1))
    return best


def _ranked_families(base: Sketch, districts: Sequence[District]) -> list[int]:
    """Places in the districts' lists of lattices. Long laterals, and much gain from one main, promise most."""
    count = min(len(district.lattices) for district in districts)
    promise = np.zeros(count)
    for district in districts:
        for index, lattice in enumerate(district.lattices[:count]):
            gains = lattice.gains(base.view(lattice), OPENING_WORTH).sum(axis=0)
            promise[index] += np.sqrt(float(gains.sum()) * float(gains.max(axis=1).sum()))
    promise[:2] *= 1.15  # Rows that run with the boundary leave no corners.
    return np.argsort(-promise, kind="stable").tolist()


def _reconsidered(sketch: Sketch, district: District, progress: Progress) -> Sketch:
    """Take out each main in turn, the last first, fill the gap afresh, and keep the change if it saves."""
    cost, worth = appraise_sketch(sketch), sketch.board.costs.worth
    for main in sketch.mains[::-1]:
        if main in sketch.mains and not any(other.kept_whole for other in sketch.upstream_of(main)):
            trial = sketch.copy()
            trial.remove(main)
            grow(trial, district, worth, progress, new_mains=False)
            for stage in (MIDDLE_WORTH, worth):
                grow(trial, district, stage, progress)
            if (trial_cost := appraise_sketch(trial)) < cost:
                sketch, cost = trial, trial_cost
    return sketch
