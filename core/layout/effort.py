"""How much the search tries."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Effort:
    bearings: int  # Each gets a sketch of its own,
    kept: tuple[int, int]  # and the best so many of those are grown at each opening weight,
    opening: int  # for this many rounds.
    closing: tuple[int, ...]  # The best are finished, one with each of these numbers of rounds, and drawn
    ends: int  # with this many passes of the water table over their rows.


QUICK = Effort(1, (1, 1), 1, (3,), 1)
ONE_BLOCK = Effort(1, (1, 1), 0, (3,), 1)  # The mains that are there already give the tree its shape.
NORMAL = (
    (8, Effort(3, (3, 2), 1, (4, 3), 2)),
    (20, Effort(4, (3, 2), 2, (5, 4), 2)),
    (60, Effort(4, (4, 3), 2, (6, 4, 3), 2)),
    (250, Effort(3, (3, 2), 2, (7,), 2)),
    (float("inf"), Effort(2, (2, 1), 2, (4,), 1)),
)
"""Up to so many hectares. A large field gets fewer tries."""


def step_for(search: str, area: float) -> float:
    """The metres at which the search looks at a field of so many m2. A quick one is coarser, most of all if large."""
    return float((np.interp(area, (10e4, 60e4), (0.6, 0.9)) if search == "quick" else 0.42) * area**0.25)


def efforts(search: str, hectares: float) -> list[Effort]:
    """A thorough search is a normal one and then a longer one, so it is never worse."""
    normal = next(effort for most, effort in NORMAL if hectares < most)
    longer = Effort(9, (9, 6), 3, (12, 10, 8)[: len(normal.closing) + 1], 3)
    return {"quick": [QUICK], "normal": [normal], "thorough": [normal, longer]}[search]
