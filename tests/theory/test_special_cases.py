"""Ditch networks, interceptors, ponded flow and numerical integration."""

import numpy as np
import pytest
from fielddrain.core.theory import interceptor
from fielddrain.core.theory.ditches import Edge, ditch_flows, ditch_network
from fielddrain.core.theory.integration import head_history
from fielddrain.core.theory.ponded import ponded_flow
from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY
from scipy.integrate import solve_ivp

MIDWAY = np.array([0.5])


def test_equal_ditches_give_van_beers_ernst_example():
    edge = Edge(inflow=0.005 * 34.40 / 2)
    flows = ditch_flows(Section.of(0.5, [3] * 4, 0.75 / np.pi), np.full(3, 34.40), 0.005, (edge, edge))
    assert flows.water_table(MIDWAY) == pytest.approx(3.6, abs=0.001)
    assert flows.taken == pytest.approx(0.005 * 34.40)
    assert flows.passing == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_equal_ditches_are_ernsts_equation_in_two_layers(seed):
    k, k_lower, upper, rate = np.random.default_rng(seed).uniform([0.2, 0.1, 0.4, 0.001], [2, 8, 2, 0.005])
    section, edge = Section.of(k, [4] * 3, 0.2, k_lower=k_lower, interface=upper), Edge(inflow=rate * 25)
    head = ditch_flows(section, np.full(2, 50.0), rate, (edge, edge)).water_table(MIDWAY) - 4
    assert head == pytest.approx(STEADY["notebook"].head(section, 50, rate).value[0])


@pytest.mark.parametrize("seed", range(8))
def test_unequal_ditches_take_all_the_water_that_enters(seed):
    random = np.random.default_rng(seed)
    section, distances = Section.of(1, random.uniform(4, 6, 5), random.uniform(0.1, 3, 5)), random.uniform(30, 200, 4)
    flows = ditch_flows(section, distances, 0.002, (Edge(inflow=0.3), Edge(inflow=-0.1)))
    assert flows.taken.sum() == pytest.approx(0.002 * distances.sum() + 0.2)
    assert flows.edge_inflows() == pytest.approx((0.3, -0.1))


def test_two_ditches_are_three_resistances_in_series():
    arrays = (np.array([5.0, 4.0]), np.array([0.7, 0.4]), np.array([100.0]), np.array([8.0]))
    flow = 1 / (0.7 + 100 / 8 + 0.4)
    assert ditch_network(*arrays, 0, (Edge(), Edge())).taken == pytest.approx([-flow, flow])
    fixed = ditch_network(*arrays, 0, (Edge(head=5.2), Edge()))
    assert fixed.passing == pytest.approx(1.2 / (100 / 8 + 0.4))
    assert fixed.edge_inflows() == pytest.approx((0.2 / 0.7 + 1.2 / (100 / 8 + 0.4), 0))


def test_ditches_that_reach_the_barrier_give_dupuits_flow():
    flows = ditch_flows(Section.of(2, [3, 2.2], 5), np.array([80.0]), 0, (Edge(), Edge()))
    assert flows.taken[1] == pytest.approx(2 * (3**2 - 2.2**2) / 160)
    assert interceptor.canal_seepage(2, 3, 2.2, 80) == pytest.approx(2 * (3**2 - 2.2**2) / 160)


def test_the_hillside_profile_carries_the_same_flow_everywhere():
    distances = np.array([0, 10, 100, 600])
    exact = solve_ivp(lambda x, y: 0.04 * 5 / y - 0.04, (0, 600), [1.0], t_eval=distances, rtol=1e-9).y[0]
    assert interceptor.uphill_profile(0.04, 5, 1, distances) == pytest.approx(exact, rel=1e-5)


def test_a_drain_above_the_water_table_does_nothing():
    assert interceptor.intercepted_flow(2.5, 0.04, 3, 4) == 0
    assert interceptor.uphill_profile(0.04, 3, 4, [0, 50]) == pytest.approx(3)
    assert interceptor.canal_seepage(2.5, 3, 4, 20) == 0


def test_the_soil_carries_no_more_than_its_thickness_allows():
    assert interceptor.seepage_height(0.1, [0.04, 0], 0.5, 6) == pytest.approx(6)


def test_ponded_flow_in_deep_soil_is_that_of_a_drain_and_its_image():
    assert ponded_flow(0.5, 1.2, np.inf, 500, 0.05) == pytest.approx(np.pi * 1.15 / np.log(2.35 / 0.05), rel=1e-4)


def test_ponded_flow_to_close_drains_is_that_of_a_row_of_images():
    factor = np.log(np.sinh(np.pi * 2.39 / 3) / np.sinh(np.pi * 0.01 / 3))
    assert ponded_flow(0.5, 1.2, 50, 3, 0.01) == pytest.approx(np.pi * 1.19 / factor, rel=1e-3)


@pytest.mark.parametrize(("start", "recharge"), [(1.0, 0), (1.0, 0.003), (0.1, 0.008)])
def test_a_linear_reservoir_falls_and_rises_exponentially(start, recharge):
    days, heads = head_history(lambda head: 0.01 * head, lambda head: 0.05, start, 1.2, recharge, c_factor=0.8)
    balance = recharge / 0.01
    assert heads == pytest.approx(balance + (start - balance) * np.exp(-days / 4), abs=1e-5)


def test_a_rising_water_table_stops_at_the_surface():
    days, heads = head_history(lambda head: 0.01 * head, lambda head: 0.05, 0.2, 1.2, recharge=0.02)
    assert (days[-1], heads[-1]) == pytest.approx((5 * np.log(1.8 / 0.8), 1.2), rel=1e-4)
