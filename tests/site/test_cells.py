"""Polygons and the cells of a grid, against GEOS point by point."""

import numpy as np
import pytest
import shapely
from fielddrain.core.site.cells import cell_owners, cells_in, outline_of_cells

X, Y = np.arange(1.0, 80, 2), np.arange(1.0, 60, 2)


@pytest.mark.parametrize("seed", range(30))
def test_the_cells_in_a_shape_are_those_whose_centre_is(seed):
    """Every other shape has its corners on whole metres, so that its edges run through centres."""
    random = np.random.default_rng(seed)
    corners = random.uniform(-15, 95, (12, 2)).round(0 if seed % 2 else 6)
    shape = shapely.make_valid(shapely.Polygon(corners)).buffer(0).difference(shapely.box(21, 11, 41, 12))
    np.testing.assert_array_equal(cells_in(shape, X, Y), shapely.intersects_xy(shape, X[None, :], Y[:, None]))


@pytest.mark.parametrize("shape", [shapely.Polygon(), shapely.box(200, 0, 300, 50), shapely.box(1.2, 1.2, 2.8, 50)])
def test_a_shape_may_hold_no_cell(shape):
    assert not cells_in(shape, X, Y).any()


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.7, 0.95])
def test_the_outline_of_cells_is_the_union_of_their_squares(share):
    row, column = np.nonzero(np.random.default_rng(1).random((20, 25)) < share)
    outline = outline_of_cells(row, column)
    assert outline.is_valid and outline.equals(shapely.union_all(shapely.box(column, row, column + 1, row + 1)))


def test_a_cell_belongs_to_the_last_shape_that_holds_it():
    shapes = [shapely.box(0, 0, 6, 2), None, shapely.box(2, 0, 4, 2) | shapely.box(8, 0, 10, 2)]
    assert cell_owners(shapes, X, Y)[0, :6].tolist() == [0, 2, 0, -1, 2, -1]
