from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.grading.service import nearest_points, served_cells
from fielddrain.core.network.lines import Segments
from fielddrain.core.network.model import Kind, Pipe, PipeSize
from support.drains import plot


def lateral(start, end, depth=1.2):
    vertices = np.array([(*start, 99.95 - depth), (*end, 99.95 - depth)], dtype=float)
    return Pipe("L", Kind.LATERAL, "O1", vertices, np.zeros((2, 2)), PipeSize("", "", 100, 0.015), 0.0)


@pytest.mark.parametrize("spacing", [5.0, 7.3, 20.0])
@pytest.mark.parametrize("degrees", [0, 17, 45, 90])
def test_laterals_at_exactly_the_spacing_leave_no_specks(spacing, degrees):
    field, turn = plot(lambda x, y: 100.0, (120, 120), spacing), np.exp(1j * np.radians(degrees))
    rows = [(np.array([-200, 200]) + 1j * offset) * turn + 60 + 60j for offset in np.arange(-100, 100, spacing)]
    lines = shapely.clip_by_rect([shapely.LineString(np.c_[r.real, r.imag]) for r in rows], 0, 0, 120, 120)
    served = served_cells([lateral(*line.coords) for line in lines if not line.is_empty], field.site, field.demand)
    assert served[8:-8, 8:-8].all()


@pytest.mark.parametrize(("depth", "width"), [(1.7, 40), (1.11, 40), (0.75, 20), (0.35, 0)])
def test_a_shallow_pipe_serves_a_narrower_strip(depth, width):
    field = plot(lambda x, y: 100.0, spacing=40)
    served = served_cells([lateral((0, 100), (300, 100), depth)], field.site, field.demand)
    assert served.sum() * 4 / 300 == pytest.approx(width * 1.05, abs=2.01)


def test_soil_that_gets_no_laterals_is_not_served_even_over_a_pipe():
    field = plot(lambda x, y: 100.0)
    demand = replace(field.demand, spacing_by_depth=0 * field.demand.spacing_by_depth)
    assert not served_cells([lateral((0, 101), (300, 101))], field.site, demand).any()


def test_the_nearest_pipe_is_that_of_an_exhaustive_search():
    demand, random = plot(lambda x, y: 100.0).demand, np.random.default_rng(3)
    lines = [random.uniform(0, 1, (2, 2)) * (300, 200) for _ in range(12)]
    near = nearest_points(Segments(lines), demand)
    x, y = (axis.ravel()[near.cell] for axis in np.meshgrid(*demand.centres()))
    error = near.distance - shapely.distance(shapely.points(x, y), shapely.MultiLineString(lines))
    assert error.min() > -1e-9 and np.mean(error > 0.01) < 0.005 and error.max() < 1.5
