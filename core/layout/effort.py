"""How much the search tries."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    bearings: int  # Each gets a sketch of its own,
    opening: int  # of this many rounds at each thrift.
    plans: int  # The best of them are finished and drawn,
    closing: int  # with this many rounds at each thrift,
    ends: int  # and this many passes of the water table over their rows.


NORMAL = (
    (8, Effort(2, 1, 2, 2, 1)),
    (60, Effort(4, 2, 3, 4, 2)),
    (250, Effort(3, 2, 2, 3, 2)),
    (float("inf"), Effort(1, 2, 1, 3, 2)),
)
"""Up to so many hectares."""


def efforts(search: str, hectares: float) -> list[Effort]:
    """A thorough search is a normal one and then a longer one, so it is never worse. A large field gets fewer tries."""
    if search == "quick":
        return [Effort(1, 2, 1, 2, 1)]
    normal = next(effort for most, effort in NORMAL if hectares < most)
    return [normal] if search == "normal" else [normal, Effort(2 * normal.bearings, 3, normal.plans + 1, 8, 3)]
