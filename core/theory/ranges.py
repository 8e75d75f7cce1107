"""Results that carry warnings, and the limits of range that several methods share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Mask
from .convergence import closest_spacing
from .section import Section

Remark = tuple[Mask, str]
"""A sentence, and the items of which it is true."""

NO_SOLUTION = "The equation has no solution for these values."


@dataclass(frozen=True, eq=False)
class Solution:
    """Values, with what must be said about those that lie outside the method's range."""

    value: Floats
    remarks: tuple[Remark, ...]

    @classmethod
    def of(cls, value: Floats, remarks: Sequence[Remark]) -> "Solution":
        """An item without a finite value becomes NaN, and always has a warning."""
        unsolved = ~np.isfinite(value)
        every = [(unsolved, NO_SOLUTION), *remarks]
        kept = tuple((np.broadcast_to(where, unsolved.shape), text) for where, text in every if np.any(where))
        return cls(np.where(unsolved, np.nan, value), kept)

    @property
    def warnings(self) -> list[str]:
        return [text for _, text in self.remarks]


def joined(remarks: Sequence[Remark], count: int) -> NDArray[np.object_]:
    """For each of `count` items, its sentences as one text."""
    texts = [""]
    text_of = np.zeros(count, dtype=np.intp)
    for where, sentence in remarks:
        before = text_of[where]
        in_use = np.flatnonzero(np.bincount(before))
        after = np.zeros(len(texts), dtype=np.intp)
        after[in_use] = len(texts) + np.arange(len(in_use))
        texts += [f"{texts[index]} {sentence}".lstrip() for index in in_use]
        text_of[where] = after[before]
    return np.array(texts, dtype=object)[text_of]


def shared_limits(section: Section, spacing: Floats, *, two_layers: bool = False) -> list[Remark]:
    crowded = (
        spacing < closest_spacing(section.radius),
        "The drains are hardly further apart than they are wide, which no method covers.",
    )
    ignored = (section.above_interface, "This method ignores the second layer below the drains: use ernst.")
    return [crowded] if two_layers else [crowded, ignored]


def one_conductivity(section: Section, head: Floats, instead: str) -> Remark:
    differs = ~np.isclose(section.k_over(head), section.k_below, rtol=0.1, atol=0)
    return differs, f"This method ignores the different K above the drains: use {instead}."


def flow_below_only(section: Section, spacing: Floats, head: Floats, instead: str) -> Remark:
    """Flow above the drains counts once it is a fifth of that below them, which is a tenth of the spacing."""
    with np.errstate(invalid="ignore"):
        matters = ~(section.k_over(head) * head / 2 <= 0.2 * section.transmissivity(spacing))
    return matters, f"This method ignores the flow above the drains, which matters here: use {instead}."


def no_convergence(section: Section, spacing: Floats, instead: str) -> Remark:
    """Convergence counts once d is below 0.8 D, which is a tenth of the spacing."""
    matters = ~(section.transmissivity(spacing) >= 0.8 * section.k_below * section.flow_depth)
    return matters, f"This method ignores the radial flow near the drains, so it is optimistic here: use {instead}."
