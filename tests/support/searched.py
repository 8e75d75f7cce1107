"""The parts of the layout's search, on a field made from a formula. Places are in metres off the field's corner."""

import numpy as np
from fielddrain.core.layout.land.ground import Ground
from fielddrain.core.layout.mains.growth import start
from fielddrain.core.layout.mains.tidiness import Neighbours
from fielddrain.core.layout.mains.tree import Node
from fielddrain.core.layout.objective import Objective
from fielddrain.core.layout.plots import Plots
from fielddrain.core.layout.rows.patterns import StraightRows
from fielddrain.core.layout.ways.reach import Reach
from fielddrain.core.layout.ways.router import Router
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.readers.supplies.price_list import read_prices
from fielddrain.core.settings import Settings
from fielddrain.core.spacing.field import with_spacings
from fielddrain.core.tools.framework.running import open_inputs
from fielddrain.core.tools.plans.design import TOOL
from support.files import SOUTH, WEST
from support.outside import site_inputs

DATUM = 100.0137  # The level that write_field adds to every formula.


def at(*points):
    return np.array(points, dtype=float) + np.array([WEST, SOUTH])


def ground_of(folder, **settings):
    settings = Settings(**settings)
    site, demand = with_spacings(read_site(open_inputs(TOOL, site_inputs(folder)), settings), settings)
    return Ground(site, demand, Objective(read_prices(None), read_catalogue(None, settings), settings))


def reach_of(ground):
    return Reach(Router(ground), ground.site.outlets)


def sketch_of(ground, bearing, *corners):
    """With straight rows, and one main from the first outlet through these corners."""
    plots = Plots(reach_of(ground))
    sketch = start(
        plots,
        [(StraightRows(bearing, at((0, 0))[0]), np.arange(plots.count + 1) < plots.count)],
        (),
        Neighbours.of(ground, ()),
    )
    first = len(sketch.tree.nodes)
    return sketch.changed({first + n: Node.at(xy, first + n - 1 if n else 0) for n, xy in enumerate(at(*corners))})
