"""The quick water table, against closed forms."""

import numpy as np
import pytest
from fielddrain.core.network.lines import Segments
from fielddrain.core.spacing.cases import Cases
from fielddrain.core.water.steady.trials import TrialTable
from support.drained import GROUND, SOUTH, WEST, parallel_drains, plane_field
from support.scalar_spacing import equivalent_depth

SOIL = {"k_m_day": 0.5, "barrier_depth_m": 3.0}


def table_for(design, spacing, cell):
    cases = Cases.of(design.site.soils, design.settings)
    return TrialTable(design.site, design.settings, cases, cell, lambda x, y: np.full(len(x), spacing))


def crest(design, table):
    """The least depth of the water table in the middle of the field."""
    segments = Segments([pipe.vertices for pipe in design.network.pipes])
    segment, along = segments.samples(1.0)
    x, y, invert = segments.at(segment, along)
    length = table.holds(x, y) * segments.length[segment] / (np.bincount(segment)[segment] - 1)
    points = table.pipe_points(x, y, *segments.direction[segment, :2].T, length)
    level = table.settled(table.first_guess(), table.drains(points, length > 0, invert + 0.05), 12)
    side = np.sqrt(design.site.boundary.area)
    return -level[np.hypot(table.x - WEST - side / 2, table.y - SOUTH - side / 2) < side / 5].max()


def test_the_recharge_that_fits_hooghoudts_spacing_is_the_drainage_coefficient():
    spacing = 25.0
    rate = (8 * 0.5 * equivalent_depth(1.8, spacing, 0.05) * 0.7 + 4 * 0.5 * 0.7**2) / spacing**2
    design = parallel_drains(spacing, SOIL, q=1000 * rate)
    assert table_for(design, spacing, 5.0).recharge == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("bearing", [0, 20, 45])
@pytest.mark.parametrize("spacing", [12.0, 31.0])
def test_drains_at_their_spacing_give_the_criterion_on_coarse_cells(spacing, bearing):
    design = parallel_drains(spacing, SOIL, bearing)
    assert crest(design, table_for(design, spacing, spacing / 3.7)) == pytest.approx(0.5, abs=0.04)


def test_drains_twice_as_far_apart_let_the_water_reach_the_surface():
    design = parallel_drains(40.0, SOIL)
    assert crest(design, table_for(design, 20.0, 5.0)) == 0


def test_level_land_sheds_nothing_and_the_top_of_a_slope_sheds_all():
    level = table_for(plane_field(200, 60, [], SOIL), 25.0, 4.0)
    assert level.ground == pytest.approx(GROUND) and level.load() == pytest.approx(1, abs=0.01)
    # A slope of 5 % carries K D s = 0.5 x 2.35 x 0.05 m2/day: the recharge of the first 8 m, and then no more.
    slope = table_for(plane_field(200, 60, [], SOIL, slope=0.05, upslope_recharge=0), 25.0, 4.0)
    shed = (1 - slope.load()) @ slope.recharge * slope.area / 60
    assert shed == pytest.approx(0.5 * 2.35 * 0.05, rel=0.1)
