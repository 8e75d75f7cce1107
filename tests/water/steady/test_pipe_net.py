"""The heads that given flows need, against closed forms and EPA SWMM."""

import numpy as np
import pytest
from fielddrain.core.network.model import PipeSize
from fielddrain.core.water.steady.conduits import LPS, Conduit
from fielddrain.core.water.steady.pipe_net import PipeNet, Places
from support import surcharged


def gradient(lps, mm):
    """Manning's, for a full pipe with n = 0.015: 10.29 n^2 Q^2 / D^(16/3)."""
    return 10.29 * 0.015**2 * (lps / 1000) ** 2 / (mm / 1000) ** (16 / 3)


def heads_in(fall, tailwater, distances, lps):
    """Of a pipe of 100 mm and 200 m, whose mouth is at level 0."""
    pipe = Conduit("A", np.array([(200, 0, fall), (0, 0, 0.0)]), PipeSize("", "", 100, 0.015), tailwater=tailwater)
    net = PipeNet([pipe], Places(np.zeros(len(distances), dtype=int), np.array(distances, dtype=float)))
    return net, net.heads(net.flows(np.broadcast_to(lps, len(distances)) * LPS))


def test_a_drowned_pipe_loses_mannings_head():
    assert heads_in(0.2, 1.0, [0], 3.0)[1][0] == pytest.approx(1 + 200 * gradient(3, 100), abs=0.001)


def test_a_level_pipe_that_gathers_its_flow_evenly_loses_a_third():
    heads = heads_in(0.0, 1.0, np.arange(1, 200, 2), 0.03)[1]
    assert heads[0] == pytest.approx(1 + 200 * gradient(3, 100) / 3, abs=0.001)


def test_backwater_ends_where_the_pipe_climbs_out_of_it():
    net, heads = heads_in(2.0, 0.5, np.arange(200), np.r_[2.0, np.zeros(199)])
    reach = 200 - net.distance[heads > net.invert].min()
    assert reach == pytest.approx(0.5 / (0.01 - gradient(2, 100)), abs=1)


def test_a_pipe_that_carries_its_flow_holds_nothing_back():
    net, heads = heads_in(200 * gradient(3, 100), -np.inf, [0, 50, 100], [2.9, 0, 0])
    np.testing.assert_allclose(heads, net.invert)


@pytest.mark.parametrize("case", surcharged.CASES)
def test_a_surcharged_tree_agrees_with_swmm(case):
    assert np.abs(surcharged.above_swmm(case)).max() <= (0.002 if surcharged.CASES[case][0] else 0.03)
