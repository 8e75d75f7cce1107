"""Dragging a main, on a drawing small enough to work out by hand."""

import numpy as np
from fielddrain.plugin.gui.canvas.main_drag import Line, MainDrag


def lines():
    """M1 runs south to the outlet at the origin. M2 carries on into it round a bend, and M3 joins its side."""
    return {
        "M1": Line(np.array([(0.0, 100), (0, 75), (0, 0)]), "O1"),  # The middle vertex is a grade break.
        "M2": Line(np.array([(100.0, 200), (0, 200), (0, 100)]), "M1"),
        "M3": Line(np.array([(-90.0, 90), (-60, 50), (0, 50)]), "M1"),
    }


def dragged(held, start, end):
    return {name: xy.tolist() for name, xy in MainDrag(lines(), held, start, 2).moved(end).items()}


def test_a_stretch_moves_sideways_across_a_change_of_size_and_keeps_its_outlet():
    assert dragged("M1", (0, 60), (10, 85)) == {
        "M1": [[10, 100], [10, 75], [10, 15], [0, 0]],
        "M2": [[100, 200], [10, 200], [10, 100]],
        "M3": [[-90, 90], [-60, 50], [10, 50]],
    }


def test_a_bend_follows_the_pointer_and_the_stretches_beside_it_stay_straight():
    assert dragged("M2", (1, 199), (41, 199)) == {
        "M1": [[20, 100], [15, 75], [0, 0]],
        "M2": [[100, 200], [40, 200], [20, 100]],
        "M3": [[-90, 90], [-60, 50], [10, 50]],
    }


def test_the_head_of_a_branch_moves_alone():
    assert dragged("M3", (-90, 90), (-80, 120)) == {"M3": [[-80, 120], [-60, 50], [0, 50]]}


def test_a_branch_stays_on_its_receiver():
    assert dragged("M3", (-1, 50), (-1, 60)) == {"M3": [[-90, 90], [-60, 60], [-15, 60], [0, 50]]}
