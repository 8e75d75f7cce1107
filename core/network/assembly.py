"""Turning graded routes into named pipes of one size each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ..arrays import Floats, Ints
from .catalogue import Catalogue
from .grading import Levels
from .limits import ID_PREFIX
from .lines import as_shapes
from .model import Kind, Pipe
from .sizing import piece_starts
from .stations import Stations
from .tree import Tree


@dataclass(frozen=True)
class Piece:
    """A stretch of a route between two stations."""

    route: int
    mouth: int
    head: int
    size: int


@dataclass(frozen=True, eq=False)
class FormerPipe:
    """A drawn line whose id should outlive regrading."""

    id: str
    kind: Kind
    xy: Floats


def split_by_size(tree: Tree, stations: Stations, size: Ints, largest_fitting: Ints) -> list[Piece]:
    pieces = []
    for index, span in enumerate(stations.spans):
        junctions = tree.joins_at[tree.feeders[index]]
        starts = piece_starts(stations.distance[span], size[span], largest_fitting[span], junctions)
        edges = [*(span.start + start for start in starts), span.stop - 1]
        pieces += [Piece(index, mouth, head, int(size[mouth])) for mouth, head in pairwise(edges)]
    return pieces


def name_pieces(pieces: Sequence[Piece], tree: Tree, stations: Stations, former: Sequence[FormerPipe]) -> list[str]:
    """A piece keeps the id of the drawn line that it lies on. Others are numbered on, in the order of laying."""
    kinds = [tree.routes[piece.route].kind for piece in pieces]
    names, taken = [""] * len(pieces), set(tree.outlets)
    if former:
        middles = [(piece.mouth + piece.head) // 2 for piece in pieces]
        x, y = ((axis[middles] + axis[np.add(middles, 1)]) / 2 for axis in (stations.x, stations.y))
        drawn = shapely.STRtree(as_shapes([pipe.xy for pipe in former]))
        for piece, line in drawn.query_nearest(shapely.points(x, y), max_distance=1.0).T:
            if not names[piece] and former[line].kind is kinds[piece] and former[line].id not in taken:
                names[piece] = former[line].id
                taken.add(names[piece])
    counts = {
        kind: max(
            (int(found[1]) for pipe in former if (found := re.fullmatch(rf"{prefix}(\d{{1,9}})", pipe.id))), default=0
        )
        for kind, prefix in ID_PREFIX.items()
    }
    for index, kind in enumerate(kinds):
        while not names[index]:
            counts[kind] += 1
            if (name := f"{ID_PREFIX[kind]}{counts[kind]}") not in taken:
                names[index] = name
    return names


def make_pipes(
    pieces: Sequence[Piece],
    names: Sequence[str],
    tree: Tree,
    stations: Stations,
    levels: Levels,
    flow: Floats,
    catalogue: Catalogue,
) -> Iterator[Pipe]:
    owner = np.searchsorted([piece.mouth for piece in pieces], stations.joins, side="right") - 1
    points = np.column_stack([stations.x, stations.y, levels.invert])
    corner = stations.bend | levels.breaks
    corner[[piece.mouth for piece in pieces]] = True
    for index, piece in enumerate(pieces):
        route, span = tree.routes[piece.route], slice(piece.mouth, piece.head + 1)
        if piece.mouth > stations.spans[piece.route].start:
            drains_to = names[index - 1]
        else:
            drains_to = route.drains_to if isinstance(route.drains_to, str) else names[owner[piece.route]]
        distance = stations.distance[piece.head] - stations.distance[span][::-1]
        yield Pipe(
            names[index],
            route.kind,
            drains_to,
            points[span][corner[span]][::-1].copy(),
            np.column_stack([distance, stations.ground[span][::-1]]),
            catalogue.sizes[piece.size],
            float(flow[piece.mouth]),
            float(route.intercepted_lps * distance[-1] / tree.lengths[piece.route]),
            route.reason,
            depth=route.depth,
            block=route.block,
        )
