import pytest
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.costs.quantities import cost_lines, fittings, pipe_lengths, total_cost
from fielddrain.core.network.junctions import junctions
from support.packaged import small_design

INTERCEPTOR_M = 120 + (60**2 + 5**2) ** 0.5


@pytest.fixture(scope="module")
def network():
    """Mains of 70 m and 80 m, 1.5 m deep; six laterals of 150 m; an interceptor."""
    return small_design().network


def test_lengths_by_kind_and_size(network):
    assert [(row.kind, row.size.name, row.length_m, row.count) for row in pipe_lengths(network)] == [
        ("lateral", "100 mm", 900, 6),
        ("main", "150 mm", 80, 1),
        ("main", "200 mm", 70, 1),
        ("interceptor", "100 mm", pytest.approx(INTERCEPTOR_M), 1),
    ]


def test_fittings_by_kind_and_size(network):
    assert [(row.kind, row.size.name, row.onto and row.onto.name, row.count) for row in fittings(network)] == [
        ("end cap", "100 mm", None, 7),
        ("end cap", "150 mm", None, 1),
        ("outlet", "200 mm", None, 1),
        ("reducer", "150 mm", "200 mm", 1),
        ("tee", "100 mm", "150 mm", 4),
        ("tee", "100 mm", "200 mm", 3),
    ]


def test_a_junction_has_its_place_angle_and_drop(network):
    (joint,) = (joint for joint in junctions(network) if joint.pipe.id == "L1")
    assert (joint.chainage_m, joint.angle_degrees, joint.drop_m) == pytest.approx((50, 90, 0.2))


def test_cost_counts_pipe_fittings_outlets_and_depth(network):
    rows = (Price("pipe", 2, 100), Price("pipe", 6, 200), Price("junction", 10), Price("outlet", 300))
    prices = PriceList((*rows, Price("extra_depth", 20, below_m=1.45)))
    pipe = (900 + INTERCEPTOR_M) * 2 + 80 * 4 + 70 * 6
    assert total_cost(network, prices, waste=0.1) == pytest.approx(pipe * 1.1 + 8 * 10 + 300 + 150 * 0.05 * 20)
    assert cost_lines(network, prices)[-1].quantity == pytest.approx(150)


def test_a_pipe_larger_than_any_listed_costs_more_in_proportion():
    assert PriceList((Price("pipe", 2, 100), Price("pipe", 6, 200))).pipe([50, 400]) == pytest.approx([2, 12])
