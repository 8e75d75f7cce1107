"""Steady seepage to a drain by 2-D finite elements, as an independent check of the spacing equations.

The section runs from the drain to the divide. The drain is a half-full pipe at head zero; water can also seep into
the trench above it. The mesh follows the water table. On a slope there is such a section on either side of the drain,
joined under it and midway, and heads count from the plane of the drains.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementTriP1, LinearForm, MeshTri, condense, solve
from skfem.helpers import dot, grad

GROWTH = 1.13  # From one cell to the next, away from the drain.
ROWS_ABOVE, ACROSS_DRAIN = 8, 8
THINNEST = 0.001  # Of the mesh above the drains, where the water table dips to them.


@BilinearForm
def _darcy(head, test, given):
    return given.k * dot(grad(head), grad(test))


@LinearForm
def _downhill(test, given):
    return given.k * grad(test)[0]


def _graded(*breaks):
    """Coordinates from zero through each of `breaks`, the first of which is the drain's radius."""
    parts = [np.linspace(0, breaks[0], ACROSS_DRAIN + 1)]
    for start, end in pairwise(breaks):
        parts.append(np.geomspace(start, end, 2 + int(np.log(end / start) / np.log(GROWTH)))[1:])
    return np.concatenate(parts)


def midway_head(
    k,
    barrier,
    spacing,
    rate,
    radius=0.05,
    k_above=None,
    k_lower=None,
    interface=None,
    flow_above_drains=True,
    slope=0.0,
):
    """Without `flow_above_drains` the rain enters at the drains' level, as Kirkham and Ernst's factor a assume.

    With a `slope`, the drains follow the contour and the result is the crest, which lies downhill of the middle.
    """
    columns = _graded(radius, spacing / 2)
    below = -_graded(radius, *([interface] if interface else []), barrier)[::-1]
    rows_above = ROWS_ABOVE if flow_above_drains else 0
    x, y = np.meshgrid(columns, np.append(below, np.arange(1, rows_above + 1) / ROWS_ABOVE), indexing="ij")
    number = np.arange(x.size).reshape(x.shape)
    corners = np.array([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]]).reshape(4, -1)
    corners = corners[:, (x.flat[corners[0]] >= radius) | (y.flat[corners[2]] <= -radius)]
    used, triangles = np.unique(np.hstack([corners[[0, 1, 2]], corners[[0, 2, 3]]]), return_inverse=True)
    surface = np.searchsorted(used, number[ACROSS_DRAIN:, -1])
    column, x, y = used // x.shape[1] - ACROSS_DRAIN, x.flat[used], y.flat[used]

    ring = np.maximum(x, -y)
    # The top of the trench wall stays free, so that the point where seepage starts can move.
    fixed = np.flatnonzero(np.isclose(ring, radius) & (y < 0.8))
    rounding = np.where(y < 0, np.clip((3 - ring / radius) / 2, 0, 1) * (ring / np.hypot(x, y) - 1), 0)
    x, y = x * (1 + rounding), y * (1 + rounding)
    widths = np.diff(x[surface]) * spacing / (spacing - 2 * radius)
    rain = np.zeros(len(x))
    rain[surface] = rate * (np.append(widths, 0) + np.append(0, widths)) / 2

    falls, nodes = (slope, -slope) if slope else (0.0,), np.arange(len(x))
    joined = (x == 0) | np.isclose(x, spacing / 2)
    unknown = np.unique(
        [np.where(joined, nodes, nodes + side * len(x)) for side in range(len(falls))], return_inverse=True
    )
    unknown = unknown[1].reshape(len(falls), -1)
    gather = sparse.csr_matrix((np.ones(unknown.size), (unknown.ravel(), np.arange(unknown.size))))
    tables = np.full((len(falls), len(surface)), 0.1)
    for _ in range(200):
        matrices, loads, known = [], [], np.zeros(gather.shape[0])
        for fall, table, own in zip(falls, tables, unknown, strict=True):
            level = np.where(y > 0, y * table[np.maximum(column, 0)], y)
            basis = Basis(MeshTri(np.array([x, level - fall * x]), triangles.reshape(3, -1).copy()), ElementTriP1())
            heights = basis.global_coordinates()[1] + fall * basis.global_coordinates()[0]
            conductivity = np.select([heights > 0, heights < -(interface or np.inf)], [k_above or k, k_lower or k], k)
            matrices.append(_darcy.assemble(basis, k=conductivity))
            loads.append(rain + fall * _downhill.assemble(basis, k=conductivity) if fall else rain)
            known[own] = np.maximum(level, 0)
        system = (gather @ sparse.block_diag(matrices) @ gather.T).tocsr(), gather @ np.concatenate(loads)
        heads = solve(*condense(*system, x=known, D=np.unique(unknown[:, fixed])))[unknown[:, surface]]
        change = np.maximum(heads, THINNEST) - tables
        if not flow_above_drains or np.abs(change).max() < 1e-3 * heads.max():
            return heads.max()
        tables += 0.7 * change
    raise RuntimeError("The water table did not settle.")
