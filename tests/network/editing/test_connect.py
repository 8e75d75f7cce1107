import numpy as np
import pytest
import shapely
from fielddrain.core.network.editing.connect import connect_lines
from fielddrain.core.network.model import Kind
from support.drains import plot

FIELD = plot(lambda x, y: 100 + 0.004 * x + 0.003 * y, outlet=(100, 0))
MAIN = [(100, 190), (100, 0)]


def connect(*lines, kinds=None, **more):
    arrays = [np.array(line, dtype=float) for line in lines]
    return connect_lines(arrays, kinds or [None] * len(lines), FIELD.site.outlets, FIELD.site.terrain, **more)


def summary(joined):
    """Kind, both ends and the receiver's line of each route that reaches the outlet."""
    return {
        (r.kind[0], *np.round(r.xy[[0, -1]], 3).ravel(), r.drains_to == "O1" or joined.sources[r.drains_to])
        for r in joined.routes
    }


THE_MAIN = ("m", 100, 190, 100, 0, True)


@pytest.mark.parametrize("end", [100, 101.5, 98.5], ids=["exact", "short", "past"])
@pytest.mark.parametrize("step", [1, -1])
def test_an_end_near_a_main_lands_on_it_whichever_way_the_lines_run(end, step):
    joined = connect(MAIN[::step], [(250, 50), (end, 50)][::step])
    assert summary(joined) == {THE_MAIN, ("l", 250, 50, 100, 50, 0)}
    assert joined.moved == ([] if end == 100 else [1])


def test_a_main_is_brought_onto_the_outlet_and_its_laterals_follow():
    joined = connect([(100, 190), (101, 1)], [(250, 20), (101, 20)])
    main, lateral = joined.routes
    assert main.xy[-1] == pytest.approx((100, 0))
    assert shapely.LineString(main.xy).distance(shapely.Point(lateral.xy[-1])) < 1e-6


def test_laterals_that_face_each_other_both_join_the_main():
    joined = connect(
        MAIN, [(250, 50), (100.2, 50)], [(10, 50.3), (100.4, 50.3)], [(10, 90), (100, 90)], [(250, 90), (100, 90)]
    )
    assert [route.drains_to for route in joined.routes] == ["O1", 0, 0, 0, 0]


def test_a_line_drawn_across_a_main_becomes_two_laterals():
    expected = {THE_MAIN, ("l", 10, 50, 100, 50, 0), ("l", 250, 50, 100, 50, 0)}
    assert summary(connect(MAIN, [(10, 50), (250, 50)])) == expected


def test_a_header_drains_from_both_ends_to_the_main_that_meets_its_side():
    joined = connect(MAIN, [(10, 191), (250, 191)], [(200, 199), (200, 191)])
    assert [route.xy[-1].tolist() for route in joined.routes] == [
        [100, 0],
        [100, 190],
        [100, 190],
        [200, pytest.approx(190.67, abs=0.01)],
    ]
    assert [route.kind for route in joined.routes] == ["main", "main", "lateral", "lateral"]


def test_a_line_through_an_outlet_drains_to_it_from_both_sides():
    assert summary(connect([(10, 0), (250, 0)])) == {("l", 10, 0, 100, 0, True), ("l", 250, 0, 100, 0, True)}


def test_a_loop_is_opened_at_its_upper_end():
    lines = MAIN, [(200, 190), (200, 20), (100, 20)], [(100, 120), (200, 120)]
    joined = connect(*lines, kinds=[Kind.MAIN, Kind.MAIN, Kind.LATERAL])
    assert ("l", 199, 120, 100, 120, 0) in summary(joined)
    assert joined.loops == [2]


def test_a_joint_that_the_design_names_holds_against_the_slope():
    lines = MAIN, [(200, 190), (200, 20), (100, 20)], [(101, 120), (200, 120)]
    known = [("M1", "O1"), ("M2", "M1"), ("L1", "M2")]
    joined = connect(*lines, kinds=[Kind.MAIN, Kind.MAIN, Kind.LATERAL], known=known)
    assert ("l", 101, 120, 200, 120, 1) in summary(joined)
    assert joined.loops == joined.moved == []


def test_a_gap_strands_one_tree_and_is_measured():
    joined = connect(MAIN, [(250, 50), (106, 50)], [(150, 150), (150, 50)], [(200, 150), (200, 50)])
    (end,) = joined.dead_ends
    assert (end.line, end.x, end.y, end.gap) == (1, 106, 50, 6)
    assert [route.drains_to for route in joined.stranded] == [end.id, 1, 1]


@pytest.mark.parametrize("seed", range(25))
def test_any_scribble_is_connected_or_stranded_and_can_be_graded(seed):
    random = np.random.default_rng(seed)
    steps = [random.normal(0, random.choice([1, 10, 50]), (random.integers(2, 6), 2)) for _ in range(25)]
    lines = [MAIN, *(np.round(random.uniform(20, 180, 2) + step.cumsum(axis=0), seed % 2) for step in steps)]
    lines = [line for line in lines if np.abs(np.diff(line, axis=0)).sum(axis=1).all()]
    joined = connect(*lines)
    assert set(joined.sources) == set(range(len(lines)))
    network = FIELD.build(joined.routes, trim=False)
    assert not {"connection", "grade", "junction"} & {problem.rule for problem in network.problems}
    assert not FIELD.build(joined.routes).problems
