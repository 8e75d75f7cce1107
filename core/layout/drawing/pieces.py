"""Lines, cut into short pieces from their mouths."""

import numpy as np

from ...arrays import Floats, Ints, ragged, run_starts
from ...network.lines import Segments

PIECE = 2.0  # Metres. It is also the least that two pipes keep apart.


class Pieces:
    """Arrays by piece hold the lines one after another. A piece's place is that of its far end."""

    def __init__(self, segments: Segments, metres: Floats, count: Ints) -> None:
        """Each line is so many `metres` long, and is cut into `count` pieces, which need not reach its end."""
        self.segments = segments
        self.metres = metres
        self.count = count
        self.first = run_starts(count)
        self.line, self.number = ragged(count)
        self.chainage = np.minimum(PIECE * (self.number + 1), metres[self.line])
        origin = np.cumsum(metres + 1) - metres - 1
        segment = np.searchsorted(origin[segments.line] + segments.chainage, origin[self.line] + self.chainage) - 1
        self.length = self.chainage - PIECE * self.number
        self.x, self.y = segments.at(segment, self.chainage - segments.chainage[segment])
        self.east, self.north = segments.direction[segment].T

    def of(self, line: int) -> slice:
        return slice(self.first[line], self.first[line] + self.count[line])

    def middles(self) -> tuple[Floats, Floats]:
        return self.x - self.length / 2 * self.east, self.y - self.length / 2 * self.north
