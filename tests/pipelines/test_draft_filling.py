"""Filling areas with laterals, and changing those."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from fielddrain.core.network.model import Fixed
from support.drafts import LEVEL, MAIN, area, at, bare, laterals, pipe_at, rules
from support.drains import depths, grades
from support.files import write_layer

EDGE = 240 - 3  # The east boundary, less the setback.
NEARLY = 0.6  # metres: ends are found to a step of half a metre


@pytest.fixture(scope="module")
def with_main(tmp_path_factory):
    return bare(tmp_path_factory.mktemp("plane")).add("main", at(*MAIN))


@pytest.fixture(scope="module")
def comb(with_main):
    """Five laterals, at 20, 40, 60, 80 and 100 m north, to 150 m east."""
    return with_main.fill(area(0, 10, 150, 110), 20, 90)


@pytest.mark.parametrize("bearing", [90, 63.5, 301])
def test_rows_lie_at_exactly_the_spacing_and_the_bearing(with_main, bearing):
    draft = with_main.fill(None, 18.288, bearing)
    runs = laterals(draft)
    east, north = (runs[:, 1] - runs[:, 0]).T
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(bearing % 180, abs=1e-5)
    across = runs[:, 0] @ [np.cos(np.radians(bearing)), -np.sin(np.radians(bearing))]
    assert len(runs) >= 8 and np.diff(np.sort(across)) == pytest.approx(18.288, abs=1e-5)
    assert [(each.id, each.spacing, each.bearing) for each in draft.blocks] == [("B1", 18.288, bearing % 180)]
    assert rules(draft.graded_as_a_whole()) == set()
    assert len(with_main.rows(None, 18.288, bearing)) == len(runs)


def test_rows_end_at_the_setback_a_yard_and_another_pipe(tmp_path):
    yard = write_layer(tmp_path / "yard.gpkg", [area(100, 35, 120, 45)])
    draft = bare(tmp_path, exclude=yard, settings={"exclude_setback": 2}).add("main", at(*MAIN))
    draft = draft.add("lateral", at((10, 130), (110, 110), (150, 85), (175, 62), (180, 55)))
    heads = laterals(draft.fill(area(0, 10, 240, 70), 20, 90))[:, 1]
    ends = {round(y): x for x, y in heads}
    assert (ends[20], ends[40]) == pytest.approx((EDGE, 98), abs=NEARLY)
    other = shapely.linestrings(pipe_at(draft, 175, 62).vertices)
    assert other.distance(shapely.Point(at((ends[60], 60))[0])) == pytest.approx(0.4 * 20, abs=NEARLY)


def test_rows_end_where_the_cover_runs_out(tmp_path):
    """The ground falls 0.5 % eastwards from a level main's line. Main and lateral both rise 0.1 %."""
    draft = bare(tmp_path, lambda x, y: -0.005 * x, [(10, 0, 1.6)]).add("main", at(*MAIN))
    filled = draft.fill(area(10, 10, 240, 110), 20, 90)
    (_, north), (east, _) = laterals(filled).transpose(1, 2, 0)
    assert east - 10 == pytest.approx((1.6 - 0.6 - 0.091 - 0.001 * north) / 0.006, abs=2)
    assert rules(filled.graded_as_a_whole()) == set() and "end short" in filled.remarks[1]


def test_rows_from_two_mains_part_on_the_ridge_between_them(tmp_path):
    ridge = bare(tmp_path, lambda x, y: 0.004 * y - 0.006 * abs(x - 150), [(10, 0, 1.8), (230, 0, 1.8)])
    draft = ridge.add("main", at(*MAIN)).add("main", at((230, 195), (230, 0))).fill(area(10, 10, 230, 50), 20, 90)
    heads = laterals(draft)[:, 1, 0].reshape(2, 2)
    assert heads == pytest.approx(np.array([[150, 158]] * 2), abs=2) and rules(draft) == set()


def test_rows_are_offset_from_a_bent_line(with_main):
    guide = at((10, 100), (120, 100), (230, 160))
    draft = with_main.fill(area(0, 30, 200, 170), 15, guide=guide)
    lines = [shapely.linestrings(xy) for xy in with_main.rows(area(0, 30, 200, 170), 15, guide=guide)]
    assert sorted(laterals(draft)[:, 0, 1]) == pytest.approx(range(40, 170, 15), abs=1e-3)
    gaps = [one.distance(other) for one, other in pairwise(lines)]
    assert gaps == pytest.approx([15] * 8, abs=0.3)
    assert rules(draft.graded_as_a_whole()) == set()
    heads = shapely.points(laterals(draft)[:, 1])
    assert shapely.distance(heads, shapely.box(0, 30, 200, 170).exterior).max() < NEARLY


def test_rows_run_from_a_ditch_beside_the_field_with_an_outfall_each(tmp_path):
    ditch = write_layer(tmp_path / "d.gpkg", [shapely.linestrings(at((-3, -9), (-3, 209)))], water_level=[LEVEL - 1.6])
    draft = bare(tmp_path, outlets=(), ditches=ditch).fill(None, 25, 90).graded_as_a_whole()
    assert laterals(draft)[:, :, 0] == pytest.approx(np.array([[-3, EDGE]] * 8), abs=NEARLY)
    assert len(draft.network.outlets) == 8 and rules(draft) == set()


def test_a_fill_that_can_lay_nothing_says_why(with_main, comb):
    for draft, arguments, words in (
        (with_main, (area(100, 0, 200, 200), 20, 0), "No row meets a ditch"),
        (comb, (area(0, 10, 150, 110), 20, 90), "other pipes are in the way"),
        (with_main, (area(900, 0, 990, 90), 20, 90), "no land of the field"),
        (with_main, (None, 0.5, 90), "from 2.0 m to 300 m"),
        (with_main, (None, float("nan"), 90), "from 2.0 m to 300 m"),
        (with_main, (None, 20), "either a bearing"),
    ):
        with pytest.raises(InputError, match=words):
            draft.fill(*arguments)


def test_laterals_are_trimmed_and_lengthened_and_keep_their_ids(comb):
    ids = [pipe_at(comb, 50, y).id for y in (20, 40, 60, 80, 100)]
    draft = comb.trim(ids[:1], 30).lengthen(ids[1:2], 25).lengthen(ids[2:3]).trim(ids[3:4], 500)
    assert laterals(draft)[:, 1, 0] == pytest.approx([120, 175, EDGE, 150], abs=NEARLY)
    assert [pipe_at(draft, 50, y).id for y in (20, 40, 60, 100)] == [*ids[:3], ids[4]]
    with pytest.raises(InputError, match="Stopped by the edge of the field"):
        draft.lengthen(ids[2:3], 10)
    with pytest.raises(InputError, match="Only laterals"):
        draft.lengthen(["M1"])


def test_laterals_are_ended_at_a_line(comb):
    draft = comb.end_at(["B1"], at((100, 0), (190, 90)))
    assert laterals(draft)[:, 1, 0] == pytest.approx([120, 140, 160, 180, 150])
    assert draft.remarks == (f"These do not run towards the line: {pipe_at(comb, 50, 100).id}.",)


def test_two_laterals_that_would_meet_do_not(with_main):
    draft = with_main.add("lateral", at((10, 40), (60, 50))).add("lateral", at((10, 100), (60, 90)))
    longer = draft.lengthen(["L1", "L2"])
    one, other = (shapely.linestrings(pipe_at(longer, 60, y).vertices) for y in (50, 90))
    assert one.distance(other) == pytest.approx(3, abs=0.1) and rules(longer) == set()


def test_a_block_goes_with_its_last_lateral_and_a_mains_laterals_stay_as_problems(comb):
    assert comb.delete(["L1"]).blocks == comb.blocks
    cleared = comb.delete(["B1"])
    assert cleared.blocks == cleared.site.blocks == () and [pipe.kind for pipe in cleared.network.pipes] == ["main"]
    assert [each.rule for each in comb.delete(["M1"]).network.problems] == ["connection"] * 5
    with pytest.raises(InputError, match="no pipe L99"):
        comb.delete(["L99"])


def test_a_split_block_is_filled_again_on_one_side(comb):
    split = comb.split_block(at((-5, 70), (100, 70)))
    assert [(block.id, round(block.area.area)) for block in split.blocks] == [("B1", 9000), ("B2", 6000)]
    assert [pipe_at(split, 50, y).block for y in (60, 80)] == ["B1", "B2"]
    closer = split.refill("B2", 10)
    assert laterals(closer)[:, 0, 1].tolist() == pytest.approx([20, 40, 60, 75, 85, 95, 105])
    assert {block.id: block.spacing for block in closer.blocks} == {"B1": 20, "B2": 10}
    with pytest.raises(InputError, match="splits no block"):
        comb.split_block(at((200, 0), (200, 100)))


def test_a_size_a_depth_and_a_grade_are_kept_through_other_edits(comb):
    name = pipe_at(comb, 50, 40).id
    draft = comb.fix(["M1"], size="200mm").fix([name], depth=1.0).fix([name], grade=0.7).lengthen([name], 20)
    for each in (draft, draft.graded_as_a_whole()):
        lateral = pipe_at(each, 50, 40)
        assert pipe_at(each, 10, 150).size.name == "200 mm" and rules(each) == set()
        assert depths(lateral)[0] - lateral.size.inside_mm / 2000 == pytest.approx(1.0, abs=0.005)
        assert grades(lateral) == pytest.approx(0.007, rel=1e-3)
    assert draft.fixed(name) == Fixed("", 1.0, pytest.approx(0.7))
    assert pipe_at(draft.fix(["M1"], size=None), 10, 150).size == pipe_at(comb, 10, 150).size
    for typed, words in (
        ({"size": "7 in"}, "L[0-9]+: .*the catalogue has only"),
        ({"depth": -1}, "depth"),
        ({"grade": 0}, "grade"),
    ):
        with pytest.raises(InputError, match=words):
            comb.fix([name], **typed)


def test_laterals_follow_a_main_that_is_drawn_anew(comb):
    moved = comb.redraw({"M1": at((30, 195), (30, 15), (10, 0))})
    assert laterals(moved)[:, 0, 0] == pytest.approx(30) and rules(moved) == set()


@pytest.mark.parametrize("bearing", [90, 50, 130])
def test_staggered_rows_keep_their_spacing_and_no_two_tees_face_each_other(tmp_path, bearing):
    valley = bare(tmp_path, lambda x, y: 0.01 * abs(x - 120) + 0.002 * y, [(120, 0, 1.8)])
    valley = valley.add("main", at((120, 195), (120, 0)))
    in_line, staggered = (valley.fill(area(40, 50, 200, 150), 20, bearing, stagger=each) for each in (False, True))
    assert "two tees" in {each.rule for each in in_line.graded_as_a_whole().network.advice}
    assert "two tees" not in {each.rule for each in staggered.graded_as_a_whole().network.advice}
    runs = laterals(staggered)
    for side in (runs[runs[:, 1, 0] < 120], runs[runs[:, 1, 0] > 120]):
        assert len(side) >= 4
        assert np.diff(np.sort(side[:, 0, 1])) * np.sin(np.radians(bearing)) == pytest.approx(20)
