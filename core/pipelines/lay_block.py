"""The pipeline for laying one block of a design again, while the rest keeps its place and its ids."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..layout.land.ground import Ground
from ..layout.objective import Objective
from ..layout.outlets.proposals import on_lines
from ..layout.search import Search
from ..layout.standing import joints_on, kept_pipes, lowest_lines
from ..layout.ways.reach import Reach
from ..layout.ways.router import Router
from ..network.grading.assembly import as_routes
from ..network.limits import JOINT
from ..network.lines import as_shapes
from ..network.model import Kind, Network
from ..network.rules.advice import some_of
from ..plan.model import Design
from ..progress import Progress
from ..site.demand import Demand
from ..site.model import Block, Outlet, Site
from ..spacing.field import with_spacings
from .design import finish, with_earlier_warnings

MARGIN = 8.0  # Metres round a block in which its mains are looked for. Its outline is only a few metres true.
NEIGHBOURS = 40.0  # Metres round it in which other pipes lower its water table.
CLEAR_OF_PIPES = 1.5


def lay_block(former: Design, name: str, bearing: float | None, spacing: float | None, progress: Progress) -> Design:
    """`former` stands on its real ground. Without a bearing or a spacing, the block keeps what it had."""
    block = _block_named(former, name)
    typed = next((each.spacing for each in former.site.blocks if each.id == name), None)
    block = Block(name, block.area, block.bearing if bearing is None else bearing % 180, spacing or typed)
    progress(0.0, "Calculating spacings")
    site = replace(former.site, blocks=(*(each for each in former.site.blocks if each.id != name), block))
    site, demand = with_spacings(site, former.settings)
    kept = _without_laterals(former.network, name)
    plans = _search(block, site, demand, kept, former).plans(progress.part(0.1, 0.7))
    if not plans or not plans[0].blocks:
        raise _refusal(name, "no lateral can reach a main or a ditch with its cover and grade")
    network, laid = plans[0].network, plans[0].blocks[0]
    if lost := _cut_off(kept, network):
        cause = f"{some_of(lost)} would be cut off. The mains are too full, or the DEM is not the design's"
        raise _refusal(name, cause)

    progress(0.7, "Mapping wet and undrained land")
    old = {pipe.id for pipe in kept.pipes}
    pipes = tuple(
        pipe if pipe.id in old or pipe.kind is not Kind.LATERAL else replace(pipe, block=name) for pipe in network.pipes
    )
    site = replace(site, outlets=tuple({each.id: each for each in (*site.outlets, *network.outlets)}.values()))
    network = replace(network, pipes=pipes)
    design = finish(site, demand, former.settings, network, former.catalogue, former.prices, former)
    blocks = tuple(replace(laid, id=name, area=each.area) if each.id == name else each for each in former.blocks)
    return with_earlier_warnings(replace(design, blocks=blocks), former)


def _search(block: Block, site: Site, demand: Demand, kept: Network, former: Design) -> Search:
    """Of the block's land alone, in which points of the mains stand for outlets and other pipes are in the way."""
    pattern = "gridiron" if block.bearing is not None else "auto"
    settings = replace(former.settings, search="quick", pattern=pattern, bearing=None)
    objective, land = Objective(former.prices, former.catalogue, settings), block.area.buffer(MARGIN)
    routes, around = as_routes(kept), land.buffer(NEIGHBOURS)
    mains = lowest_lines(routes, kept.outlets, site, objective)
    strips = shapely.buffer(as_shapes([pipe.vertices for pipe in kept.pipes]), CLEAR_OF_PIPES, quad_segs=1)
    near, is_main = shapely.intersects(strips, around), np.array([main is not None for main in mains], dtype=bool)
    others = shapely.union_all([shapely.Polygon(), *strips[near & ~is_main]])
    part = replace(site, blocks=(replace(block, area=around),), own_mains=(), keep_out=site.keep_out.union(others))
    joints = joints_on(mains, land, part)
    outlets = (*joints, *(each for each in (*site.outlets, *on_lines(site, settings)) if _usable(each, around, former)))
    part = replace(part, outlets=outlets)
    taken = shapely.union_all(strips[near & is_main])
    ground = Ground(part, demand, objective, _up_to(others, land).intersection(site.boundary), taken)
    return Search(Reach(Router(ground), outlets), kept_pipes(ground, kept, routes, mains, joints, around), whole=site)


def _up_to(laterals: BaseGeometry, land: BaseGeometry) -> BaseGeometry:
    """Without the strips of margin behind other blocks' laterals. No row could cross to a main there."""
    wide = land.difference(laterals).buffer(-MARGIN / 2, join_style="mitre")
    return land.intersection(wide.buffer(MARGIN / 2 + 1, join_style="mitre"))


def _cut_off(kept: Network, network: Network) -> list[str]:
    """The ids of the pipes whose heads are no longer on any."""
    heads = shapely.points(np.reshape([pipe.vertices[0, :2] for pipe in kept.pipes], (-1, 2)))
    laid = shapely.STRtree(as_shapes([pipe.vertices for pipe in network.pipes]))
    found = set(laid.query(heads, "dwithin", JOINT)[0].tolist())
    return [pipe.id for index, pipe in enumerate(kept.pipes) if index not in found]


def _refusal(block: str, cause: str) -> InputError:
    return InputError(
        f"Block {block} cannot be laid at that bearing and spacing: {cause}. Try another bearing or spacing, or design "
        "the whole field with this block as an input."
    )


def _usable(outlet: Outlet, near: BaseGeometry, former: Design) -> bool:
    """A pipe's end in a ditch is that pipe's alone."""
    return near.contains(shapely.Point(outlet.x, outlet.y)) and not (outlet.ditch and outlet in former.site.outlets)


def _block_named(design: Design, name: str) -> Block:
    for block in design.blocks:
        if block.id == name:
            return block
    if not design.blocks:
        raise InputError("This design has no blocks: it was drawn by hand, or by the first release. Design it again.")
    raise InputError(f"There is no block {name}. The blocks are {some_of([block.id for block in design.blocks])}.")


def _without_laterals(network: Network, block: str) -> Network:
    """Nor anything that drained through them, such as the spur to an inlet."""
    gone = {pipe.id for pipe in network.pipes if pipe.block == block}
    while more := {pipe.id for pipe in network.pipes if pipe.drains_to in gone} - gone:
        gone |= more
    pipes = tuple(pipe for pipe in network.pipes if pipe.id not in gone)
    used = {pipe.drains_to for pipe in pipes}
    return replace(network, pipes=pipes, outlets=tuple(each for each in network.outlets if each.id in used))
