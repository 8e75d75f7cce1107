"""How far a lateral can run along a line before gravity, the field or another pipe stops it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, Mask
from ..limits import JOINT, OUTLET_ZONE
from ..lines import Segments, as_shapes, chainage, part
from ..model import Fixed, Kind, Route
from ..rules.land import Land
from ..tree import make_tree
from .board import Board, Onto, Snap

STEP = 0.5  # metres between the points that are tried
CLEAR_OF_PIPES = 3.0  # metres; more than the usual snapping distance, so that no head is taken for a joint
LEAST_ANGLE = 20.0  # degrees at which a lateral leaves its main


class Halt(StrEnum):
    """Each reads as the end of a sentence."""

    END = "the end of the line"
    FIELD = "the edge of the field or of kept-out land"
    PIPE = "another pipe"
    LENGTH = "the greatest length of a lateral"
    GRAVITY = "the limits of cover and depth"


@dataclass(frozen=True, eq=False)
class Ray:
    """A line from a mouth up. The first `laid` metres of it are a lateral already."""

    xy: Floats
    mouth: Snap
    laid: float = 0.0
    depth: float | None = None
    fixed: Fixed = field(default_factory=Fixed)

    def downstream(self, length: float) -> Floats:
        return part(self.xy, 0.0, length)[::-1]


@dataclass(frozen=True)
class Extent:
    length: float
    stop: Halt


def extents(board: Board, rays: Sequence[Ray], clearance: float, own: Collection[str] = ()) -> list[Extent]:
    """Each keeps `clearance` from all pipes but its `own`, except where it leaves its main."""
    if not rays:
        return []
    segments = Segments([ray.xy for ray in rays])
    segment, along = segments.samples(STEP)
    ray: Ints = segments.line[segment]
    distance = segments.chainage[segment] + along
    x, y = segments.at(segment, along)
    is_new = distance > np.array([each.laid for each in rays])[ray]

    found = [Extent(float(chainage(each.xy)[-1]), Halt.END) for each in rays]
    for stop, barred in (
        (Halt.FIELD, _off_the_land(board, rays, ray, distance, x, y)),
        (Halt.PIPE, _near_pipes(board, rays, distance, np.column_stack([x, y]), clearance, own)),
        (Halt.LENGTH, distance > board.basis.settings.max_lateral_length),
    ):
        samples = np.flatnonzero(barred & is_new)
        stopped, first = np.unique(ray[samples], return_index=True)
        for at, length in zip(stopped.tolist(), (distance[samples[first]] - STEP).tolist(), strict=True):
            if length < found[at].length:
                found[at] = Extent(max(length, rays[at].laid), stop)
    for at in _crossed_at_once(board, rays):
        found[at] = Extent(0.0, Halt.PIPE)
    return _by_gravity(board, rays, found)


def _off_the_land(board: Board, rays: Sequence[Ray], ray: Ints, distance: Floats, x: Floats, y: Floats) -> Mask:
    """A lateral may begin in the setback, and one that ends in a ditch may cross its bank."""
    site = board.basis.site
    land = Land(site, board.basis.settings, ())
    obstacles = [each.area for each in land.obstacles]
    closed = shapely.union_all([shapely.Polygon(), *obstacles])
    shapely.prepare([closed, land.inner])
    barred = shapely.intersects_xy(closed, x, y)
    open_land = shapely.intersects_xy(land.inner, x, y) & ~barred

    entry = np.full(len(rays), np.inf)
    np.minimum.at(entry, ray[open_land], distance[open_land])
    on_the_way_in = (distance < entry[ray]) & (entry[ray] <= OUTLET_ZONE)
    from_a_pipe = on_the_way_in & np.array([each.mouth.onto is Onto.PIPE for each in rays])[ray]
    in_the_field = shapely.intersects_xy(site.boundary, x[from_a_pipe], y[from_a_pipe])
    on_the_way_in[from_a_pipe] = in_the_field & ~barred[from_a_pipe]
    return ~open_land & ~on_the_way_in


def _near_pipes(
    board: Board, rays: Sequence[Ray], distance: Floats, points: Floats, clearance: float, own: Collection[str]
) -> Mask:
    near = np.unique(board.index.query(as_shapes([ray.xy for ray in rays]), "dwithin", clearance)[1])
    others = [pipe.vertices[:, :2] for at in near if (pipe := board.network.pipes[at]).id not in own]
    if not others:
        return np.zeros(len(distance), dtype=bool)
    segments = Segments(others)
    search = cKDTree(np.column_stack(segments.at(*segments.samples(STEP))), balanced_tree=False)
    gap = search.query(points, distance_upper_bound=clearance)[0]
    return gap < np.minimum(clearance, distance * np.sin(np.radians(LEAST_ANGLE)))


def _crossed_at_once(board: Board, rays: Sequence[Ray]) -> list[int]:
    """The new ones that cross a pipe so near to their mouth that the points which are tried may miss it."""
    new = [at for at, ray in enumerate(rays) if not ray.laid]
    starts = as_shapes([part(rays[at].xy, JOINT, CLEAR_OF_PIPES) for at in new])
    return [new[at] for at in board.index.query(starts, "intersects")[0]] if new else []


def _by_gravity(board: Board, rays: Sequence[Ray], found: list[Extent]) -> list[Extent]:
    """With each main as deep as it can go."""
    tried = {str(at): at for at, extent in enumerate(found) if extent.length > max(rays[at].laid, STEP)}
    if not tried:
        return found
    routes = [
        Route(Kind.LATERAL, rays[at].downstream(found[at].length), name, rays[at].depth, fixed=rays[at].fixed)
        for name, at in tried.items()
    ]
    outlets = [board.clear_of_water(board.way_out(rays[at].mouth, name)) for name, at in tried.items()]
    tree = make_tree(routes, outlets)
    for index, blocked in board.corridors(tree).blocked.items():
        at = tried[str(tree.routes[index].drains_to)]
        found[at] = Extent(
            max(blocked.kept_m - STEP, rays[at].laid), Halt.PIPE if blocked.rule == "existing main" else Halt.GRAVITY
        )
    return found
