"""A main that is moved across the laterals of another."""

import numpy as np
import pytest
from fielddrain.core.network.editing.drawn_line import DrawnLine
from fielddrain.core.network.editing.following import follow_mains
from fielddrain.core.network.model import Kind
from fielddrain.core.site.model import Outlet


def line(name, kind, points, drains_to, edited=False):
    return DrawnLine(
        xy=np.array(points, dtype=float), kind=kind, title=name, id=name, drains_to=drains_to, edited=edited
    )


@pytest.mark.parametrize(("north", "mouth", "receiver"), [(10, 10, "M2"), (60, 0, "M1")])
def test_it_takes_a_lateral_that_it_crosses_near_the_mouth_but_cuts_off_no_long_part(north, mouth, receiver):
    lines = [
        line("M1", Kind.MAIN, [(100, 0), (0, 0)], "O1"),
        line("M2", Kind.MAIN, [(100, north), (10, north), (0, 0)], "O1", edited=True),
        line("L1", Kind.LATERAL, [(50, 100), (50, 0)], "M1"),
    ]
    (*_, lateral), _ = follow_mains(lines, [Outlet("O1", 0, 0, 98, 100)], 2.0)
    assert (lateral.xy[-1].tolist(), lateral.drains_to) == (pytest.approx([50, mouth]), receiver)
