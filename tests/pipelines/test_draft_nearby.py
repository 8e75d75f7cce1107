"""An edit grades only what it affects, and the result holds up as a whole."""

import contextlib

import numpy as np
import pytest
from fielddrain.core.errors import InputError
from support.drafts import at, bare, pipe_at, rules
from support.drains import inspect_network


def rolling(x, y):
    return 0.004 * abs(x - 120) + 0.003 * y + 0.3 * np.sin(x / 27) * np.sin(y / 33)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    draft = bare(tmp_path_factory.mktemp("rolling"), rolling, [(120, 0, 1.9)], {"q": 19})
    return draft.add("main", at((120, 196), (120, 0))).fill(None, 14, 90).graded_as_a_whole()


def random_edit(draft, random):
    pipe = draft.network.pipes[random.integers(len(draft.network.pipes))]
    north = random.uniform(10, 190)
    sizes = draft.catalogue.sizes
    edits = [
        lambda: draft.delete([pipe.id] if pipe.kind == "lateral" else []),
        lambda: draft.trim([pipe.id], random.uniform(5, 80)),
        lambda: draft.lengthen([pipe.id]),
        lambda: draft.add("lateral", at((120, north), (random.uniform(20, 220), north))),
        lambda: draft.fix([pipe.id], size=sizes[sizes.index(pipe.size) + 1].name),
        lambda: draft.fix([pipe.id], depth=random.uniform(1.0, 1.6)),
    ]
    return edits[random.integers(len(edits))]()


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_pass_inspection_and_agree_with_a_whole_grading(plan, seed):
    random = np.random.default_rng(seed)
    draft = plan
    partial = 0
    for _ in range(25):
        with contextlib.suppress(InputError):
            after = random_edit(draft, random)
            found = inspect_network(after.network, after.site, after.settings)
            assert {problem.rule for problem in found} == rules(after) == rules(after.graded_as_a_whole())
            assert len({pipe.id for pipe in after.network.pipes}) == len(after.network.pipes)
            partial += not after.wholly_graded
            draft = draft if rules(after) else after
    assert partial >= 10


def test_other_laterals_are_not_graded_again(plan):
    name = pipe_at(plan, 150, 107).id
    before = {pipe.id: pipe for pipe in plan.network.pipes}
    for after in (plan.trim([name], 20), plan.delete([name]), plan.fix([pipe_at(plan, 120, 3).id], size="250 mm")):
        others = [pipe for pipe in after.network.pipes if pipe.kind == "lateral" and pipe.id != name]
        assert len(others) > 20 and all(pipe.vertices is before[pipe.id].vertices for pipe in others)


def test_the_outlet_loses_the_flow_of_a_deleted_lateral(plan):
    lateral = pipe_at(plan, 150, 107)
    (before,), (after,) = plan.network.outlets, plan.delete([lateral.id]).network.outlets
    assert before.flow_lps - after.flow_lps == pytest.approx(lateral.flow_lps)


def test_a_main_goes_down_for_a_lateral_that_needs_it(tmp_path):
    draft = bare(tmp_path, lambda x, y: 0.004 * y - 0.002 * x, [(10, 0, 2.0)]).add("main", at((10, 195), (10, 0)))
    after = draft.add("lateral", at((10, 100), (130, 100)))
    head = pipe_at(after, 100, 100)
    assert not after.wholly_graded and rules(after) == set()
    assert head.ground[0, 1] - head.vertices[0, 2] == pytest.approx(1.2 + 0.091 / 2, abs=0.07)
    assert inspect_network(after.network, after.site, after.settings) == ()
