"""Where a main meets a family's rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, Mask
from .mains import Main
from .rows import Rows

SIDES = (1, -1)  # Laterals run from their main along the rows, or back along them.
LEAST_JUNCTION = np.sin(np.radians(31))
LEAST_SLANT = np.cos(np.radians(72))  # Of a herringbone's laterals, away from the outlet.
PARALLEL = 0.005


@dataclass(frozen=True, eq=False)
class Course:
    """A part of a main that crosses each row once. The arrays follow its stations, in the order of `across`."""

    main: Main
    across: Floats
    along: Floats
    chainage: Floats
    lowest: Floats
    square: Mask  # By side too: the rows meet the main at a workable angle.


@dataclass(frozen=True, eq=False)
class Stretch(Course):
    """The same, with its place in each row of a lattice that it crosses."""

    row: Ints
    station: Ints
    use: Floats  # By side and row: the share of the full gain that a tap there gets.


def courses(main: Main, rows: Rows, span: tuple[float, float], herringbone: bool) -> Iterator[Course]:
    """`span` is how far along the rows to look."""
    line = main.line
    across, along = rows.locate(line.x, line.y)
    step = np.maximum(np.arange(len(across)), 1)
    sine = (across[step] - across[step - 1]) / line.chainage[1]
    square = np.broadcast_to(np.abs(sine) >= LEAST_JUNCTION, (len(SIDES), len(sine)))
    if herringbone:
        square = square & (np.outer(SIDES, along[step] - along[step - 1]) >= LEAST_SLANT * line.chainage[1])
    way = ((sine >= PARALLEL).astype(int) - (sine <= -PARALLEL)) * ((along > span[0]) & (along < span[1]))
    turns = (way[1:] != way[:-1]).nonzero()[0] + 1
    for first, end in pairwise([0, *turns.tolist(), len(way)]):
        if end - first >= 3 and way[first]:
            part = slice(first, end) if way[first] > 0 else slice(end - 1, first - 1 if first else None, -1)
            yield Course(main, across[part], along[part], line.chainage[part], main.lowest[part], square[:, part])
