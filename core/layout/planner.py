"""The layout from start to end."""

from dataclasses import dataclass

import numpy as np

from ..network.catalogue import Catalogue
from ..network.model import Route
from ..network.prices import PriceList
from ..plan import Alternative
from ..progress import Progress
from .board import Board
from .costs import Costs, P
from .given import lay_interceptors, lay_own_mains
from .laterals import Drawing
from .reach import Reach
from .routes import routes_of
from .search import grow, lattices_for
from .sketch import Sketch


@dataclass(frozen=True)
class Layout:
    routes: list[Route]
    alternatives: tuple[Alternative, ...]
    warnings: list[str]


def lay_out(reach: Reach, catalogue: Catalogue, prices: PriceList, progress: Progress) -> Layout:
    board = Board(reach, catalogue, Costs())
    sketch = Sketch(board, [], board.density)
    warnings = [*lay_own_mains(sketch), *lay_interceptors(sketch)]
    lattices = lattices_for(board, np.flatnonzero(board.ground.demand.unit.ravel()[board.plots.fine_cell] >= 0))
    if P("ONE", -1) >= 0:
        lattices = [lattices[int(P("ONE", 0))]]
    grow(sketch, lattices)
    drawing = Drawing(board, sketch.mains)
    drawing.draw_sketch(sketch)
    for _ in range(2):
        drawing.settle()
        drawing.prune()
    return Layout(routes_of(drawing), (), warnings)
