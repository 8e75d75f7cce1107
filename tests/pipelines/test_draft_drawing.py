"""Drawing a line: what it snaps to, what the preview says, and what is then laid."""

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import InputError
from support.drafts import CORNER, LEVEL, MAIN, area, at, bare, laterals, pipe_at, rules
from support.files import write_layer


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    return bare(tmp_path_factory.mktemp("empty"))


@pytest.fixture(scope="module")
def with_main(empty):
    return empty.add("main", at(*MAIN))


def layer(path, *points, **columns):
    return write_layer(path, [shapely.linestrings(at(*points))], **columns)


def test_a_main_is_snapped_to_the_outlet_from_either_end_and_the_old_draft_stays(empty):
    for points in ([(13, 4), (10, 195)], [(10, 195), (10, 195), (13, 4)]):
        draft = empty.add("main", at(*points), radius=6)
        (pipe,) = draft.network.pipes
        assert (pipe.id, pipe.drains_to, rules(draft)) == ("M1", "O1", set())
        assert pipe.vertices[-1, :2] - CORNER == pytest.approx([10, 0])
    assert empty.network.pipes == ()


def test_an_outlet_wins_over_a_main_and_a_main_over_a_lateral(with_main):
    draft = with_main.add("lateral", at((10, 6), (200, 6)))

    def snapped(x, y, kind="lateral"):
        snap = draft.snap(*at((x, y))[0], 8, kind)
        return snap and snap.name

    assert [snapped(12, 5), snapped(15, 10), snapped(100, 9), snapped(100, 30)] == ["O1", "M1", "L1", None]
    assert snapped(100, 9, "main") is None


def test_the_preview_of_a_lateral_on_a_plane_follows_the_ground_at_the_drain_depth(with_main):
    preview = with_main.preview("lateral", at((11, 100), (210, 100)))
    assert (preview.mouth.name, preview.faults) == ("M1", ())
    assert preview.length == pytest.approx(200)
    assert preview.ground[-1] == pytest.approx(LEVEL + 0.006 * 210 + 0.004 * 100)
    assert preview.grade == pytest.approx(0.6, abs=0.03)
    assert preview.depth == pytest.approx(1.2 + 0.091 / 2, abs=0.05)
    backwards = with_main.preview("lateral", at((210, 100), (11, 100)))
    assert backwards.invert == pytest.approx(preview.invert[::-1])


def test_the_preview_marks_the_stretch_where_the_cover_runs_out(tmp_path):
    """The ground falls 0.5 % away from a ditch-level outlet 1.6 m deep, and the pipe rises 0.1 %."""
    draft = bare(tmp_path, lambda x, y: -0.005 * x, [(10, 100, 1.6)])
    (fault,) = draft.preview("lateral", at((10, 100), (230, 100))).faults
    runs_out = (1.6 - 0.6 - 0.091 + 0.03) / (0.005 + 0.001)  # The inspection lets 3 cm pass.
    assert (fault.label, fault.end) == ("Too shallow", pytest.approx(220))
    assert fault.start == pytest.approx(runs_out, abs=2)
    assert fault.xy[0] - CORNER == pytest.approx([10 + fault.start, 100])


def test_the_preview_has_the_faults_and_the_levels_that_the_laid_pipe_gets(tmp_path):
    def rolling(x, y):
        return 0.004 * y + 0.002 * x + 0.7 * np.sin(x / 35) * np.cos(y / 45)

    yard = write_layer(tmp_path / "yard.gpkg", [area(150, 20, 170, 60)])
    draft = bare(tmp_path, rolling, [(10, 0, 1.5)], exclude=yard).add("main", at(*MAIN))
    draft = draft.add("lateral", at((10, 150), (60, 150)))
    random = np.random.default_rng(3)
    seen = set()
    apart = []
    for start, end in zip(random.uniform(20, 190, 25), random.uniform((40, -20), (260, 220), (25, 2)), strict=True):
        xy = at((10, start), end)
        preview = draft.preview("lateral", xy)
        added = draft.add("lateral", xy)
        assert {fault.rule for fault in preview.faults} == rules(added.graded_as_a_whole()) == rules(added)
        seen |= rules(added) or {"none"}
        if not preview.faults:
            apart.append(abs(preview.invert[-1] - pipe_at(added, *end).vertices[0, 2]))
    assert seen & {"cover", "depth"} and seen >= {"none", "boundary", "kept out", "crossing"}
    assert len(apart) > 4 and np.median(apart) < 0.02  # Now and then, a slight change of flow moves a grade break.


def test_a_line_across_a_main_becomes_a_lateral_from_each_side(tmp_path):
    draft = bare(tmp_path, lambda x, y: 0.006 * abs(x - 100) + 0.004 * y, [(100, 0, 1.8)])
    draft = draft.add("main", at((100, 190), (100, 0)))
    preview = draft.preview("lateral", at((20, 80), (200, 80)))
    assert preview.faults == () and preview.distance[preview.invert.argmin()] == pytest.approx(80)
    both = draft.add("lateral", at((20, 80), (200, 80)))
    assert laterals(both) == pytest.approx(np.array([[(100, 80), (20, 80)], [(100, 80), (200, 80)]]))
    overshot = draft.add("lateral", at((20, 80), (104, 80)))
    assert laterals(overshot) == pytest.approx(np.array([[(100, 80), (20, 80)]]))


def test_a_loose_line_is_a_problem_until_a_main_picks_it_up(empty):
    assert empty.preview("lateral", at((10, 50), (200, 50))).mouth is None
    loose = empty.add("lateral", at((11, 50), (200, 50)))
    assert rules(loose) == {"connection"}
    joined = loose.add("main", at(*MAIN))
    assert rules(joined) == set() and pipe_at(joined, 100, 50).drains_to == "M1"


def test_lines_end_in_a_ditch_and_join_or_cross_an_existing_main(tmp_path):
    ditch = layer(tmp_path / "ditch.gpkg", (-2, -10), (-2, 210), water_level=[LEVEL - 1.7])
    old = layer(tmp_path / "old.gpkg", (120, 200), (120, 0), invert_start=[99.3], invert_end=[98.5], diameter_mm=[200])
    draft = bare(tmp_path, outlets=(), ditches=ditch, existing_mains=old)
    draft = draft.add("lateral", at((0, 50), (200, 50)), 5).add("lateral", at((200, 100), (122, 100)), 5)
    outfall, tie_in = draft.network.outlets
    assert (outfall.ditch, outfall.invert) == ("Ditch 1", pytest.approx(LEVEL - 1.7 + 0.3))
    assert (tie_in.max_diameter_mm, tie_in.invert) == (200, pytest.approx(98.9))
    whole = draft.graded_as_a_whole()
    assert rules(whole) == set() and "crossing" in {each.kind for each in whole.network.structures}
    assert draft.delete(["L1", "L2"]).network.outlets == ()


def test_a_line_that_is_no_pipe_is_previewed_empty_and_refused(with_main):
    for points in ([(50, 50)], [(50, 50), (50, 50)], [(50, 50), (50.2, 50)], [(50, 50), (9000, 50)]):
        assert with_main.preview("lateral", at(*points)).depth is None
        with pytest.raises(InputError, match=r"two points|too short|8760 m beyond the field"):
            with_main.add("lateral", at(*points))
    assert with_main.ground_at(*at((9000, 50))[0]) is None


def test_a_line_from_the_head_of_a_lateral_is_held_to_its_bends(with_main):
    draft = with_main.add("lateral", at((10, 100), (100, 100)))
    onward = draft.preview("lateral", at((100, 100), (180, 110)))
    assert (onward.mouth.name, onward.faults, onward.distance[-1]) == ("L1", (), pytest.approx(onward.length))
    (fault,) = draft.preview("lateral", at((100, 100), (150, 170))).faults
    assert (fault.rule, fault.start) == ("bend", 0)
    assert rules(draft.add("lateral", at((100, 100), (150, 170)))) == {"bend"}


def test_a_line_that_is_snapped_onto_one_pipe_at_both_ends_lies_on_it(with_main):
    (fault,) = with_main.preview("lateral", at((11, 50), (10, 120))).faults
    assert (fault.reason, fault.end - fault.start) == ("The pipe lies on M1.", pytest.approx(70))
