from dataclasses import replace

from fielddrain.core.network.editing.loose_pipes import with_loose_part, working_part
from support.drafts import MAIN, at, bare


def test_loose_pipes_and_their_problems_come_back_though_a_new_piece_took_an_id(tmp_path):
    draft = bare(tmp_path).add("main", at(*MAIN)).add("lateral", at((10, 100), (150, 100)))
    whole = draft.add("main", at((100, 190), (100, 40))).add("lateral", at((100, 150), (200, 150))).network
    working = working_part(whole)
    assert [pipe.id for pipe in working.pipes] == ["M1", "L1"]
    assert set(with_loose_part(working, whole).problems) == set(whole.problems)

    sized = replace(working, pipes=(*working.pipes, replace(working.pipes[0], id="M2", drains_to="M1")), problems=())
    merged = with_loose_part(sized, whole)
    assert [(pipe.id, pipe.drains_to) for pipe in merged.pipes[3:]] == [("M3", ""), ("L2", "M3")]
    assert {(each.pipe, each.rule) for each in merged.problems} == {("M3", "connection"), ("L1", "crossing")}
