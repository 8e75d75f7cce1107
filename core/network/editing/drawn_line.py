"""A line that a designer drew, or a pipe of a design as it now stands."""

from dataclasses import dataclass

from ...arrays import Floats
from ..model import Kind


@dataclass(frozen=True, eq=False)
class DrawnLine:
    """One with a `drains_to` runs downstream. Others may run either way."""

    title: str  # For messages: its id, or its layer and feature.
    xy: Floats
    kind: Kind | None = None
    id: str = ""
    drains_to: str = ""
    depth: float | None = None
    intercepted_lps: float = 0.0
    reason: str = ""
    note: str = ""
    block: str = ""
    sealed: bool = False  # By the designer's choice.
    pumped: bool = False
    edited: bool = True  # False for a pipe that lies as it was last graded.
