"""Drafts of small generated fields, with places given in metres from the field's south-west corner."""

import numpy as np
import shapely
from fielddrain.core.tools.plans.drafting import open_draft
from support.generated import placed, write_field
from support.outside import site_inputs

CORNER = shapely.get_coordinates(placed(shapely.Point(0, 0)))[0]
FIELD = shapely.box(0, 0, 240, 200)
LEVEL = 100.0137  # Of the generated ground at the corner.
MAIN = [(10, 195), (10, 0)]


def at(*points):
    return np.array(points, dtype=float) + CORNER


def area(west, south, east, north):
    return placed(shapely.box(west, south, east, north))


def rising(x, y):
    return 0.006 * x + 0.004 * y


def field_inputs(folder, ground=rising, outlets=((10, 0, 1.8),)):
    return site_inputs(write_field(folder, ground, FIELD, outlets=outlets))


def bare(folder, ground=rising, outlets=((10, 0, 1.8),), settings=None, **more):
    return open_draft(field_inputs(folder, ground, outlets) | more, {"boundary_setback": 3} | (settings or {}))


def laterals(draft):
    """Each run as its mouth and its head."""
    pipes = {pipe.id: pipe for pipe in draft.network.pipes if pipe.kind == "lateral"}
    above = {pipe.drains_to: pipe for pipe in pipes.values()}
    runs = []
    for lowest in (pipe for pipe in pipes.values() if pipe.drains_to not in pipes):
        top = lowest
        while top.id in above:
            top = above[top.id]
        runs.append([lowest.vertices[-1, :2], top.vertices[0, :2]])
    runs = np.reshape(runs, (-1, 2, 2)) - CORNER
    return runs[np.lexsort(runs[:, 1].round(3).T)]


def pipe_at(draft, x, y):
    (name,) = draft.pipes_at(shapely.Point(at((x, y))[0]), 0.5)
    return next(pipe for pipe in draft.network.pipes if pipe.id == name)


def rules(draft):
    return {problem.rule for problem in draft.network.problems}
