"""From routes in plan to graded and sized pipes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..progress import SILENT, Progress
from ..settings import Settings
from ..site.demand import Demand
from ..site.model import Outlet, Site
from ..units import LENGTH
from .advice import with_advice
from .assembly import FormerPipe, make_pipes, name_pieces, split_by_size
from .catalogue import Catalogue
from .corridor import MARGIN, Corridors
from .grading import grade_routes
from .inspection import find_faults
from .model import Kind, Network, Pipe, Route
from .service import nearest_points
from .sizing import flow_along, never_shrinking, relief
from .stations import place_stations
from .tree import Tree, cut_back, make_tree

NOTABLE_LOSS = 0.01  # of the length that was drawn
FAR_DOWN = 100.0  # metres: below any drain depth


def build_network(
    routes: Sequence[Route],
    outlets: Sequence[Outlet],
    site: Site,
    demand: Demand,
    settings: Settings,
    catalogue: Catalogue,
    *,
    trim: bool,
    progress: Progress = SILENT,
    former: Sequence[FormerPipe] = (),
) -> Network:
    """Grade, size, name and inspect the routes that reach an outlet.

    With `trim`, what cannot work is cut back, and the result has no problems. Without it, every route is kept and
    its problems are listed. After a cut the work starts afresh, so the result depends only on the lines that remain.
    """
    tree = make_tree(routes, outlets)
    drawn = tree.lengths.sum()
    network = Network((), ())
    while tree.routes:
        outcome = _attempt(tree, site, demand, settings, catalogue, trim, progress, former)
        if isinstance(outcome, Network):
            network = with_advice(outcome, settings)
            break
        tree = cut_back(tree, outcome)
    if (lost := drawn - tree.lengths.sum()) > NOTABLE_LOSS * drawn:
        length = LENGTH.show(lost, settings.units, 0)
        warning = (
            f"{length} of the pipe that was laid out is left out, because it could not be built within the limits."
        )
        network = replace(network, warnings=(*network.warnings, warning))
    progress(1.0)
    return network


def _attempt(
    tree: Tree,
    site: Site,
    demand: Demand,
    settings: Settings,
    catalogue: Catalogue,
    trim: bool,
    progress: Progress,
    former: Sequence[FormerPipe],
) -> Network | dict[int, float]:
    """The network, or with `trim` how much to keep of each route that cannot work."""
    progress(0.0, "Grading and sizing")
    by_kind = {kind: catalogue.smallest(kind, settings) for kind in Kind}
    smallest = np.array([by_kind[route.kind] for route in tree.routes])
    stations = place_stations(tree, site.terrain)
    corridors = Corridors(tree, stations, catalogue.diameters[smallest], settings)
    if trim and corridors.blocked:
        return corridors.blocked

    near = nearest_points(stations.segments, demand)
    station, recharge = stations.nearest(near.segment, near.along), near.recharge_lps(demand)

    def flow_if(depth: Floats) -> Floats:
        inflow = np.bincount(station, np.where(near.served(demand, depth), recharge, 0.0), len(stations.x))
        return flow_along(tree, stations, inflow.astype(float))

    # Sizes allow for every pipe serving its full width, which one that is forced shallow does not.
    full_flow = flow_if(np.array(FAR_DOWN))
    levels = grade_routes(corridors, full_flow, smallest, demand, catalogue, progress.part(0.2, 0.8))
    headroom = corridors.highest_top + MARGIN / 2 - levels.invert
    largest_fitting = np.searchsorted(catalogue.diameters, headroom, side="right") - 1
    if trim and (keep := relief(tree, stations, full_flow, levels.grade, largest_fitting, catalogue)):
        return keep
    size = never_shrinking(tree, stations, catalogue.size_for(full_flow, levels.grade, smallest[stations.route]))

    pieces = split_by_size(tree, stations, size, largest_fitting)
    diameter = np.empty(len(size))
    for piece in pieces:
        diameter[piece.mouth : piece.head + 1] = catalogue.diameters[piece.size]
    flow = flow_if((stations.ground - levels.invert - diameter / 2)[station])
    names = name_pieces(pieces, tree, stations, former)
    pipes = tuple(make_pipes(pieces, names, tree, stations, levels, flow, catalogue))
    network = Network(pipes, _with_flows(tree, pipes))

    progress(0.9, "Inspecting")
    faults = find_faults(network, site, settings)
    if not (trim and faults):
        return replace(network, problems=tuple(fault.problem for fault in faults))
    keep = {}
    for fault in faults:
        piece = pieces[fault.pipe]
        below = stations.distance[piece.head] - fault.until - 1.0
        keep[piece.route] = min(keep.get(piece.route, np.inf), below)
    return keep


def _with_flows(tree: Tree, pipes: Sequence[Pipe]) -> tuple[Outlet, ...]:
    flows = dict.fromkeys(tree.outlets, 0.0)
    for pipe in pipes:
        if pipe.drains_to in flows:
            flows[pipe.drains_to] += pipe.flow_lps
    return tuple(replace(outlet, flow_lps=flows[name]) for name, outlet in tree.outlets.items())
