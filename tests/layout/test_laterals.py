"""The kernels that place rows and end them, on cases whose answers can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.layout.drawing.drawing import Drawing
from fielddrain.core.layout.drawing.ends import Ends
from fielddrain.core.layout.drawing.pieces import PIECE
from fielddrain.core.layout.land.collectors import follow
from fielddrain.core.layout.laterals.placing import Row, RowBlock
from fielddrain.core.layout.plots import Plots
from fielddrain.core.layout.rows.bearings import edge_bearings
from fielddrain.core.layout.rows.mouths import mouths_of
from fielddrain.core.layout.rows.patterns import StraightRows
from support.generated import LOAM, write_field
from support.searched import DATUM, at, ground_of, reach_of, sketch_of

FIELD = shapely.box(0, 0, 120, 150)
NORTH = StraightRows(0, at((0, 0))[0])  # Across is metres west of the field's corner.


def field(folder, ground):
    return ground_of(
        write_field(folder, ground, FIELD, [(FIELD, LOAM)], [(0, 2, 1.9)], cell=1.0),
        upslope_recharge=0,
        boundary_setback=0,
    )


@pytest.fixture(scope="module")
def level(tmp_path_factory):
    return field(tmp_path_factory.mktemp("level"), lambda x, y: 0 * x)


def main_through(ground, *corners):
    return replace(follow(ground, at(*corners), DATUM - 1.9, at(corners[0])[0])[0], parent=ground.site.outlets[0])


def test_the_longest_edge_gives_the_first_bearing():
    assert edge_bearings(shapely.affinity.rotate(shapely.box(0, 0, 300, 100), 20)) == pytest.approx([70, 160])


def test_a_row_joins_straight_by_a_lead_in_or_not_at_all(level):
    mouths = mouths_of(main_through(level, (0, 2), (60, 2)), NORTH, 1, 1, -np.array([80.0, 64, 30, 4]), 30.0, False)
    assert mouths.usable.tolist() == [False, True, True, True]
    # The first 6 m of a main are its rigid outlet pipe.
    assert mouths.chainage[1:] == pytest.approx([60, 30, 7], abs=0.51)
    assert mouths.knee[1:] == pytest.approx(np.array([4, 0, 3]) / np.tan(np.radians(10)), abs=2.9)


def test_an_oblique_row_turns_to_meet_its_main_fairly(level):
    main = main_through(level, (0, 2), (140 * np.tan(np.radians(25)), 142))
    mouths = mouths_of(main, NORTH, 1, 1, np.array([-10.0]), 30.0, False)
    mouth = shapely.LineString(main.xy).interpolate(mouths.chainage[0])
    east, north = at((10, mouths.crossing[0] + mouths.knee[0]))[0] - (mouth.x, mouth.y)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(-7, abs=0.1)  # It then joins at 32 degrees.


def test_a_lateral_down_a_slope_reaches_until_it_loses_its_cover(tmp_path):
    """From 1.77 m deep at its mouth to 0.73 m, against a fall of 1 % and its own grade of 0.1 %."""
    ground = ground_of(write_field(tmp_path, lambda x, y: -0.01 * y, FIELD, outlets=[(0, 2, 2.5)]), boundary_setback=0)
    served = sketch_of(ground, 0, (118, 2)).appraisal.served
    assert np.median(served.length[0]) * 0.75 * ground.step == pytest.approx(1.04 / 0.011, rel=0.1)


def rows_at(ground, places, lengths):
    main, rows = main_through(ground, (0, 2), (119, 2)), RowBlock(NORTH, 30.0)
    lines = [Row(at((x, 2), (x, 160)), main, x, length, rows, False) for x, length in zip(places, lengths, strict=True)]
    return Drawing(ground, [main], lines)


def tuned(ground, places, lengths):
    drawing = rows_at(ground, places, lengths)
    ends = Ends(drawing, Plots(reach_of(ground)).table)
    ends.improve(2)
    return PIECE * ends.length[1:]


def test_a_row_may_run_to_the_edge_and_its_main_to_the_last_row(level):
    drawing = rows_at(level, [20, 50], [100, 0])
    assert PIECE * drawing.most[1:] == pytest.approx(147, abs=PIECE)
    assert PIECE * drawing.with_mains(drawing.starting_lengths()) == pytest.approx([20, 100, 0])


def test_short_rows_are_carried_on_and_a_missing_one_is_added(level):
    """The soil's spacing is 33 m."""
    assert tuned(level, [15, 45, 75, 105], [90, 90, 0, 90]) == pytest.approx(142, abs=7)


def test_a_row_between_two_that_suffice_is_taken_out(level):
    lengths = tuned(level, [15, 45, 60, 75, 105], [146] * 5)
    assert lengths[2] == 0 and lengths[[0, 4]].min() > 130


def test_rows_stop_short_of_a_knoll_that_sheds_its_water(tmp_path, level):
    ground = field(tmp_path, lambda x, y: 0.004 * y + np.where(y > 90, 5 - ((150 - y) / 60) ** 2 * 5, 0))
    on_the_knoll, on_the_level = (tuned(each, [15, 45, 75, 105], [146] * 4) for each in (ground, level))
    assert (on_the_knoll < on_the_level).all() and on_the_knoll.min() > 90
