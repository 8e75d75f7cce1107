"""Pairs of pieces that cannot both be laid: they would touch, or their pipes would run side by side."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Ints, Mask, ragged
from ...network.limits import SIDE_BY_SIDE_LENGTH
from ..land.beside import as_complex, is_parallel, stretch_within
from .pieces import PIECE, Pieces

AT_THE_MOUTH = 3  # Pieces, in which a lateral is still beside its main and its neighbours.
SIDE_BY_SIDE_PIECES = int(0.8 * SIDE_BY_SIDE_LENGTH / PIECE)


@dataclass(frozen=True)
class Neighbourliness:
    """What each line minds. Arrays are by line, but for the last two, which are by piece."""

    is_row: Mask
    block: Ints  # Lines with the same number may lie side by side, and one with -1 beside any.
    may_be_crossed: Mask
    from_a_main: Floats  # The metres that it keeps from a main that runs beside it,
    from_a_row: Floats  # and from a row.


class _Near(NamedTuple):
    """By piece that is near another line."""

    piece: Ints
    other: Ints  # That line,
    foot: Floats  # the chainage on it that is nearest,
    aside: Floats  # and the distance from there.


def find_conflicts(pieces: Pieces, minds: Neighbourliness) -> Ints:
    """Two rows of pieces, of which the first is on a row."""
    segments = _LaidSegments(pieces)
    one, other = segments.pairs(max(PIECE, minds.from_a_row.max(initial=0.0)))
    lines = segments.line[one], segments.line[other]
    concerned = (lines[0] != lines[1]) & (minds.is_row[lines[0]] | minds.is_row[lines[1]])
    one, other = one[concerned], other[concerned]
    pairs = np.concatenate([_touching(segments, one, other, minds), _side_by_side(segments, one, other, minds)], axis=1)
    return np.sort(pairs, axis=0)[::-1]


class _LaidSegments:
    """The straight parts of the lines, as far as they have pieces."""

    def __init__(self, pieces: Pieces) -> None:
        whole = pieces.segments
        length = np.minimum(whole.length, np.minimum(PIECE * pieces.count, pieces.metres)[whole.line] - whole.chainage)
        kept = length > 0
        self.pieces = pieces
        self.line = whole.line[kept]
        self.chainage = whole.chainage[kept]
        self.length = length[kept]
        self.start = as_complex(whole.start[kept])
        self.heading = as_complex(whole.direction[kept])

    def pairs(self, distance: float) -> Ints:
        ends = np.array([self.start, self.start + self.heading * self.length]).T
        shapes = shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
        return shapely.STRtree(shapes).query(shapes, "dwithin", distance)

    def in_frame(self, one: Ints, other: Ints) -> tuple[np.ndarray, np.ndarray]:
        """The start and the heading of each `one`, where its `other` lies along the real axis."""
        turned = self.heading[other].conj()
        return (self.start[one] - self.start[other]) * turned, self.heading[one] * turned

    def near(self, one: Ints, other: Ints, aside: float, beyond: float) -> _Near:
        first, heading = self.in_frame(one, other)
        enters, leaves = stretch_within(first, heading * self.length[one], self.length[other], aside, beyond)
        low, high = (np.floor((self.chainage[one] + share * self.length[one]) / PIECE) for share in (enters, leaves))
        pair, step = ragged(np.maximum(high - low, 0))
        number = low[pair].astype(np.intp) + step
        point = first[pair] + heading[pair] * (PIECE * (number + 1) - self.chainage[one[pair]])
        foot = np.clip(point.real, 0, self.length[other[pair]])
        piece = self.pieces.first[self.line[one[pair]]] + number
        return _Near(piece, self.line[other[pair]], self.chainage[other[pair]] + foot, np.abs(point - foot))

    def piece_at(self, line: Ints, chainage: Floats) -> Ints:
        number = np.clip(chainage / PIECE, 0, self.pieces.count[line] - 1).astype(np.intp)
        return self.pieces.first[line] + number


def _touching(segments: _LaidSegments, one: Ints, other: Ints, minds: Neighbourliness) -> Ints:
    """At their mouths, rows lie close to their main and to each other, and conflict only if they cross."""
    pieces = segments.pieces
    solid = ~(minds.may_be_crossed[segments.line[one]] | minds.may_be_crossed[segments.line[other]])
    one, other = one[solid], other[solid]
    near = segments.near(one, other, PIECE, PIECE)
    pairs = np.array([near.piece, segments.piece_at(near.other, near.foot)])
    at_mouth = minds.is_row[pieces.line] & (pieces.number < AT_THE_MOUTH)
    close = pairs[:, (near.aside < 0.99 * PIECE) & ~at_mouth[pairs].any(axis=0)]

    first, heading = segments.in_frame(one, other)
    along = -first.imag / np.where(np.abs(heading.imag) < 1e-9, 1e-9, heading.imag)
    foot = (first + along * heading).real
    crosses = (along >= 0) & (along <= segments.length[one]) & (foot >= -0.1) & (foot <= segments.length[other] + 0.1)
    along, foot = along + segments.chainage[one], foot + segments.chainage[other]
    line, other_line = segments.line[one], segments.line[other]
    crosses &= minds.is_row[line] & ((along > 0.3) | (minds.is_row[other_line] & (foot > 0.3)))
    crossing = [segments.piece_at(line[crosses], along[crosses]), segments.piece_at(other_line[crosses], foot[crosses])]
    return np.concatenate([close, crossing], axis=1)


def _side_by_side(segments: _LaidSegments, one: Ints, other: Ints, minds: Neighbourliness) -> Ints:
    """A piece conflicts with the least of another line that would lie beside it and so many pieces before it."""
    pieces = segments.pieces
    blocks = minds.block[segments.line[one]], minds.block[segments.line[other]]
    apart = (blocks[0] != blocks[1]) & (np.minimum(*blocks) >= 0) & is_parallel(segments.in_frame(one, other)[1])
    near = segments.near(one[apart], other[apart], minds.from_a_row.max(initial=0.0), 0.0)
    both_rows = minds.is_row[pieces.line[near.piece]] & minds.is_row[near.other]
    least = np.where(both_rows, minds.from_a_row[near.piece], minds.from_a_main[near.piece])
    beside = np.flatnonzero(near.aside < least)
    beside = beside[np.argsort(near.other[beside] * len(pieces.line) + near.piece[beside], kind="stable")]
    piece, other_line = near.piece[beside], near.other[beside]
    ahead = np.sqrt(least[beside] ** 2 - near.aside[beside] ** 2)
    needs = segments.piece_at(other_line, near.foot[beside] - ahead)

    count = SIDE_BY_SIDE_PIECES
    same = (other_line[count:] == other_line[:-count]) & (pieces.line[piece[count:]] == pieces.line[piece[:-count]])
    return np.array([piece[count:], np.maximum(needs[count:], needs[:-count])])[:, same]
