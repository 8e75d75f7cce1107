"""From a sketch to a drawing that serves enough land with little pipe."""

from collections.abc import Sequence

from ..progress import Progress
from .appraisal import PIPE_AIM
from .districts import District
from .drawing import Drawing
from .growth import grow
from .sketch import FREE, Sketch

# How many times its usual worth land is given in each look, and whether new mains are allowed or only more rows.
SECOND_LOOKS = ((1.0, True), (1.4, False), (1.4, True), (2.0, False), (2.0, True), (3.0, False))
THRIFT, THRIFT_STEPS = 0.82, 6
THRIFT_MAY_LOSE = 0.0025  # Below the share that is to be served.


def finished_drawing(sketch: Sketch, districts: Sequence[District], progress: Progress) -> Drawing:
    drawing = Drawing(sketch.board)
    drawing.draw(sketch, sketch.owner != FREE, progress.part(0, 0.5))
    drawing.settle()
    _serve_more(drawing, sketch, districts, progress.part(0.5, 0.5))
    _save_pipe(drawing)
    drawing.settle()
    drawing.prune()
    return drawing


def _serve_more(drawing: Drawing, sketch: Sketch, districts: Sequence[District], progress: Progress) -> None:
    """Go over the land that the real laterals leave, valuing it more each time, until enough is served."""
    board = sketch.board
    for zeal, new_mains in SECOND_LOOKS:
        drawing.zeal = zeal
        sketch.keep_only(drawing.coverage.servers[board.plots.fine_cell] > 0, reopen=not new_mains)
        before = sketch.owner.copy()
        for district in districts:
            grow(sketch, district, board.costs.worth * zeal, progress, new_mains=new_mains)
        drawing.draw(sketch, sketch.owner != before, progress)
        drawing.settle()
        drawing.prune()
        if drawing.served_share() >= board.served_aim:
            return


def _save_pipe(drawing: Drawing) -> None:
    """While too much pipe is laid and enough land is served, value land less, which drops the least useful pipe."""
    aim = drawing.board.served_aim
    for _ in range(THRIFT_STEPS):
        if drawing.pipe_ratio() <= PIPE_AIM or drawing.served_share() < aim:
            return
        drawing.zeal *= THRIFT
        drawing.settle()
        if drawing.served_share() < aim - THRIFT_MAY_LOSE:
            drawing.zeal /= THRIFT
            return
