"""The rules of the trade, in plans that can be built."""

from dataclasses import replace

import pytest
import shapely
from fielddrain.core.network.model import Fixed
from fielddrain.core.network.rules.rulebook import ADVICE
from fielddrain.core.network.rules.workmanship import find_advice
from support.drains import plot, route

FIELD = plot(lambda x, y: 100 + 0.003 * (x + y), outlet=(10, 0), outlet_depth=2.5, boundary_setback=3)
MAIN = route("main", [(10, 190), (10, 0)])


def row(y, east=200, **more):
    return route("lateral", [(east, y), (10, y)], 0, **more)


def advice(*routes, field=FIELD):
    network = field.build(list(routes), trim=False)
    assert network.problems == () and all(each.label == ADVICE[each.rule] for each in network.advice)
    return [each.rule for each in network.advice]


def test_a_tidy_plan_has_none():
    assert advice(MAIN, *(row(y) for y in range(10, 200, 20))) == []


@pytest.mark.parametrize(
    ("rule", "breach", "nearly"),
    [
        ("stub", row(50, 39), row(50, 41)),
        ("setback", row(50, 299.5), row(50, 297)),
        ("side by side", row(107), row(109)),
        ("side by side", row(105, 45), row(105, 39)),
        ("two tees", *(route("lateral", [(10, y), (4, y)][::-1], 0) for y in (100.5, 101))),
        ("bent mouth", *(route("lateral", [(200, 50), (20, 50), (10, y)], 0) for y in (46, 48))),
        ("idle main", *(route(kind, [(200, 50), (10, 50)], 0) for kind in ("main", "interceptor"))),
        ("second outfall", route("lateral", [(200, 50), (10, 0)]), route("lateral", [(200, 50), (10, 5)], 0)),
        ("riser", *(route("interceptor", [(99, 101.5), (10, 101.5)], 0, depth=depth) for depth in (1.9, 1.6))),
    ],
)
def test_each_is_found_and_what_just_keeps_it_is_not(rule, breach, nearly):
    assert advice(MAIN, row(100), breach).count(rule) == 1 and rule not in advice(MAIN, row(100), nearly)


def test_the_rows_of_one_block_may_lie_close():
    assert advice(MAIN, row(100, block="B1"), row(105, block="B1")) == []


def test_a_main_may_pass_a_neck():
    boundary = shapely.union_all([shapely.box(0, 0, 300, 60), shapely.box(8, 0, 12, 200), shapely.box(0, 99, 300, 200)])
    assert advice(MAIN, row(150), field=replace(FIELD, site=replace(FIELD.site, boundary=boundary))) == []


def test_a_short_grade_is_found_across_the_pieces_of_a_main():
    upper = route("main", [(10, 190), (10, 104)], 1, fixed=Fixed("125 mm", 1.3, 0.003))
    lower = route("main", [(10, 104), (10, 0)], fixed=Fixed("160 mm", 1.2855, 0.003))
    network = FIELD.build([upper, lower, row(150)], trim=False)
    lower, upper, _ = network.pipes
    assert network.advice == ()

    def with_breaks_at(below, above):
        def kinked(pipe, y):
            middle = [10, y, pipe.vertices[0, 2] - 0.003 * (pipe.vertices[0, 1] - y)]
            vertices = pipe.vertices[[0, 0, 1]]
            vertices[1] = middle
            vertices[0 if pipe is upper else 2, 2] += 0.1 if pipe is upper else -0.1
            return replace(pipe, vertices=vertices)

        bent = replace(network, pipes=(kinked(lower, below), kinked(upper, above), network.pipes[2]))
        return [each.rule for each in find_advice(bent, FIELD.site, FIELD.demand, FIELD.settings)]

    assert (with_breaks_at(100, 108), with_breaks_at(98, 110)) == (["short grade"], [])
