"""Rows are drawn at known places in a frame that is then turned, so every distance is known beforehand."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.model import Kind, Network
from fielddrain.core.network.setting_out.block_rows import laid_blocks
from fielddrain.core.network.setting_out.courses import count_runs, courses_of, whole_runs
from fielddrain.core.site.model import Block
from support.packaged import LARGE, SMALL, SOUTH, WEST, box, pipe, small_design


def turned(points, degrees):
    east_north = (np.array(points, dtype=float) @ [1, 1j]) * np.exp(1j * np.radians(degrees))
    return np.c_[east_north.real, east_north.imag]


def blocks_of(rows, boundary, degrees=0.0, names=None, planned=()):
    """Each row is a list of points that ends on a main up the line x = 10."""

    def laid(name, kind, receiver, size, points):
        return pipe(name, kind, receiver, size, [(*point, 1.2) for point in turned(points, degrees)])

    laterals = [laid(f"L{n}", Kind.LATERAL, "M1", SMALL, row) for n, row in enumerate(rows, 1)]
    laterals = [replace(each, block=name) for each, name in zip(laterals, names or [""] * len(rows), strict=True)]
    network = Network((laid("M1", Kind.MAIN, "O1", LARGE, [(10, 300), (10, 0)]), *laterals), ())
    field = shapely.affinity.rotate(boundary, degrees, (WEST, SOUTH))
    return laid_blocks(whole_runs(courses_of(network)), (), field, planned)


def across(*norths, east=190):
    return [[(east, north), (10, north)] for north in norths]


@pytest.mark.parametrize("degrees", [0, 33, 90, 200])
def test_rows_along_an_edge_are_tied_to_it_and_offset_from_the_first(degrees):
    (block,) = blocks_of(across(30, 6, 18, 42, 54), box(0, 0, 200, 300), degrees)
    assert [row.name for row in block.rows] == ["L2", "L3", "L1", "L4", "L5"]
    assert [block.offsets[row] for row in block.rows] == pytest.approx([0, 12, 24, 36, 48])
    assert block.spacing.step == pytest.approx(12)
    assert block.bearing == pytest.approx((90 - degrees) % 180)
    assert (block.tie.length, block.tie.from_corner, block.tie.square) == (pytest.approx(6), False, True)


def test_rows_askew_to_every_edge_are_tied_square_to_a_corner():
    """The rows rise 3 in 4, so a corner 190 m south of one is 152 m from it. The nearer one is across the edge."""
    rows = [[(130, north + 90), (10, north)] for north in (47.5, 62.5, 77.5)]
    (block,) = blocks_of(rows, box(0, 0, 200, 300))
    assert block.spacing.step == pytest.approx(12)
    assert (block.rows[0].name, block.tie.from_corner, block.tie.length) == ("L1", True, pytest.approx(152))
    assert block.tie.start == pytest.approx((WEST + 200, SOUTH))


def test_far_from_any_corner_a_row_is_tied_square_to_a_slanting_edge_at_its_upper_end():
    field = shapely.Polygon(np.add([(-300, -400), (400, -400), (400, 60), (-300, 270)], (WEST, SOUTH)))
    (block,) = blocks_of(across(80, 100, 120, east=100), field)
    tie = block.tie
    assert (block.rows[0].name, tie.from_corner, tie.square, tie.at_head) == ("L3", False, True, True)
    assert tie.start == pytest.approx((WEST + 100, SOUTH + 150))
    assert tie.length == pytest.approx(30)


def test_a_block_has_its_one_spacing_though_rows_are_skipped_or_split_and_its_sides_are_staggered():
    rows = [*across(5, 25, 45, 85, 95, 105, 115, 125), *across(6, 26, 46, east=-90)]
    field = box(-100, 0, 200, 300)
    (block,) = blocks_of(rows, field, names=["B1"] * 11, planned=[Block("B1", field, 90.0, 20.0)])
    assert (block.spacing.step, block.spacing.regular) == (20, True)
    found = [(guide.row.name, guide.last, guide.skipped, guide.halves) for guide in block.guides]
    assert found == [("L1", 6, [3], [4.5, 5.5]), ("L9", 2, [], [])]


def test_a_stored_spacing_that_the_rows_do_not_bear_out_is_not_stated():
    field = box(0, 0, 200, 300)
    planned = [Block("B1", field, 90.0, 20.0)]
    (block,) = blocks_of(across(5, 18, 31, 44, 61), field, names=["B1"] * 5, planned=planned)
    assert (block.spacing.step, block.spacing.regular) == (pytest.approx(13), False)
    (block,) = blocks_of(across(5, 12, 23, 36, 53), field, names=["B1"] * 5, planned=planned)
    assert np.isnan(block.spacing.step) and block.spacing.span == pytest.approx((7, 17))


def test_stored_blocks_are_kept_and_other_rows_are_grouped_by_bearing():
    herringbone = [[(60, north + 50), (10, north)] for north in (200, 210, 220)]
    rows = [*across(10, 20, 30, 60, 90, 120, 140, 160), *herringbone]
    blocks = blocks_of(rows, box(0, 0, 200, 300), names=["B1"] * 3 + ["B3"] * 2 + [""] * 6)
    found = [(block.id, len(block.rows), round(block.spacing.step, 2)) for block in blocks]
    assert found == [("B1", 3, 10), ("B3", 2, 30), ("", 3, 20), ("", 3, 7.07)]


def test_curved_rows_in_a_round_field_have_a_spacing_and_a_tie_but_no_bearing():
    angles = np.radians(np.arange(0, 91, 3))
    rows = [np.c_[10 + radius * np.cos(angles), 100 + radius * np.sin(angles)] for radius in (40, 55, 70)]
    (block,) = blocks_of(rows, shapely.Point(WEST + 10, SOUTH + 100).buffer(150, 64))
    assert np.isnan(block.bearing) and not block.offsets
    assert block.spacing.step == pytest.approx(15, abs=0.05)
    assert (block.tie.length, block.tie.from_corner, block.tie.square) == (pytest.approx(80, abs=0.05), False, False)


def test_a_lone_row_has_no_spacing():
    (block,) = blocks_of(across(7), box(0, 0, 200, 300), names=["B1"])
    assert np.isnan(block.spacing.step) and block.tie.length == pytest.approx(7)


def test_a_lone_row_that_names_no_block_is_in_none():
    blocks = blocks_of(across(10, 20, 30, 200), box(0, 0, 200, 300), names=["B1"] * 3 + [""])
    assert [(block.id, len(block.rows)) for block in blocks] == [("B1", 3)]


def test_a_main_of_two_sizes_counts_once_and_its_stations_run_on():
    network = small_design().network
    assert count_runs(network) == {Kind.MAIN: 1, Kind.LATERAL: 6, Kind.INTERCEPTOR: 1}
    courses = {course.pipe.id: course for course in courses_of(network)}
    stations = [(stake.chainage, stake.station) for stake in courses["M2"].stakes(25) if "station" in stake.marks]
    assert stations == [(5, 75), (30, 100), (55, 125), (80, 150)]
    assert (courses["L5"].joins_at, courses["L5"].joins_at_station) == pytest.approx((30, 100))
