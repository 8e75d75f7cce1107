"""Lengths that no conflict forbids never cross and never run side by side, as measured on the lines themselves."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from fielddrain.core.layout.drawing.conflicts import AT_THE_MOUTH, Neighbourliness, find_conflicts
from fielddrain.core.layout.drawing.pieces import PIECE, Pieces
from fielddrain.core.network.limits import SIDE_BY_SIDE_ANGLE, SIDE_BY_SIDE_LENGTH
from fielddrain.core.network.lines import Segments
from shapely.ops import substring

FROM_A_MAIN = 6.0
FROM_A_ROW = 8.0
MOUTH = PIECE * (AT_THE_MOUTH + 1)


def conflicts_of(lines, mains, block=None, may_be_crossed=False):
    """Pairs of (line, piece of it). The first so many lines are `mains`, and the rest are rows."""
    metres = shapely.length(lines)
    pieces = Pieces(Segments([shapely.get_coordinates(line) for line in lines]), metres, (metres // PIECE).astype(int))
    is_row = np.arange(len(lines)) >= mains
    minds = Neighbourliness(
        is_row=is_row,
        block=np.arange(len(lines)) if block is None else np.array(block),
        may_be_crossed=~is_row & may_be_crossed,
        from_a_main=np.full(len(pieces.line), FROM_A_MAIN),
        from_a_row=np.full(len(pieces.line), FROM_A_ROW),
    )
    pairs = find_conflicts(pieces, minds).T
    return [[(pieces.line[piece], pieces.number[piece]) for piece in pair] for pair in pairs]


def as_far_as_allowed(random, lines, conflicts):
    """Lines grow by turns, in a random order, until each is whole or its next piece is in conflict with one laid."""
    rivals = {}
    for one, other in conflicts:
        rivals.setdefault(one, []).append(other)
        rivals.setdefault(other, []).append(one)
    laid = [0] * len(lines)
    turns = [number for number, line in enumerate(lines) for _ in range(int(line.length // PIECE))]
    for line in random.permutation(turns) if random.random() < 0.5 else turns:
        if all(piece >= laid[other] for other, piece in rivals.get((line, laid[line]), ())):
            laid[line] += 1
    return [substring(line, 0, PIECE * count) for line, count in zip(lines, laid, strict=True)]


def random_lines(random, count):
    """Each has a slight bend. Most run roughly north or south, so that many lie beside each other."""
    lines = []
    for _ in range(count):
        heading = random.choice([0, np.pi, random.uniform(0, 2 * np.pi)]) + np.cumsum(random.normal(0, 0.06, 2))
        steps = random.uniform(20, 60, (2, 1)) * np.c_[np.sin(heading), np.cos(heading)]
        start = random.uniform(0, (120, 50)) - steps.sum(axis=0) / 2
        lines.append(shapely.LineString(np.cumsum([start, *steps], axis=0)))
    return lines


def metres_beside(line, other, distance):
    """Walked in half metres."""
    walked = np.arange(0.25, line.length, 0.5)
    points = shapely.line_interpolate_point(line, walked)
    feet = shapely.line_locate_point(other, points)
    turn = heading_at(line, walked) - heading_at(other, feet)
    is_parallel = np.abs(np.sin(turn)) < np.sin(np.radians(SIDE_BY_SIDE_ANGLE))
    return 0.5 * np.count_nonzero(shapely.dwithin(other, points, distance) & is_parallel)


def heading_at(line, along):
    ahead, behind = (shapely.line_interpolate_point(line, np.maximum(along + way, 0)) for way in (0.01, -0.01))
    return np.arctan2(*(shapely.get_coordinates(ahead) - shapely.get_coordinates(behind)).T)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_allowed_neither_touches_nor_runs_side_by_side(seed):
    random = np.random.default_rng(seed)
    lines, mains = random_lines(random, 12), 2
    laid = as_far_as_allowed(random, lines, conflicts_of(lines, mains))
    assert shapely.length(lines).sum() > shapely.length(laid).sum() > 0.25 * shapely.length(lines).sum()
    for (first, one), (second, other) in combinations(enumerate(laid), 2):
        if second < mains or not (one.length and other.length):
            continue
        # A row may set out from another line, and two heads may end close together.
        assert not substring(one, 0.5, one.length).intersects(substring(other, 0.5, other.length))
        if min(one.length, other.length) > MOUTH + 1.5 * PIECE:
            assert shapely.distance(*(substring(each, MOUTH, each.length - PIECE) for each in (one, other))) > PIECE / 2
        distance = FROM_A_MAIN if first < mains else FROM_A_ROW
        beside = min(metres_beside(one, other, distance), metres_beside(other, one, distance))
        assert beside <= SIDE_BY_SIDE_LENGTH


def north(x):
    return shapely.LineString([(x, 0), (x, 100)])


MAIN = shapely.LineString([(-20, 0), (40, 0)])
ACROSS = shapely.LineString([(-20, 51), (40, 51)])


@pytest.mark.parametrize(
    ("lines", "keywords", "in_conflict"),
    [
        ([MAIN, north(0), north(9)], {}, False),
        ([MAIN, north(0), north(7)], {}, True),
        ([MAIN, north(0), north(7)], {"block": [0, 1, 1]}, False),
        ([north(0), north(7)], {}, False),
        ([north(0), north(5)], {}, True),
        ([north(0), north(5)], {"block": [-1, 1]}, False),
        ([ACROSS, north(0)], {}, True),
        ([ACROSS, north(0)], {"may_be_crossed": True}, False),
    ],
    ids=["rows", "near rows", "one block", "by a main", "near a main", "by a ditch", "over a main", "over an old main"],
)
def test_only_what_is_minded_is_a_conflict(lines, keywords, in_conflict):
    assert bool(conflicts_of(lines, 1, **keywords)) == in_conflict
