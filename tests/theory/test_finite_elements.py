"""The steady equations against a 2-D section, and the validation page, which shares those solutions."""

import numpy as np
import pytest
from benchmarks import validation
from support import seepage_cases as sections
from support.seepage import midway_head


def test_the_elements_give_the_exact_head_for_radial_flow_in_deep_soil():
    exact = 0.007 * 20 / np.pi * np.log(20 / (np.pi * 0.05))
    assert midway_head(1, 40, 20, 0.007, flow_above_drains=False) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("barrier", [0.5, 2, 5, 20])
def test_kirkham(barrier):
    assert sections.kirkham(barrier) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("case", sections.ONE_LAYER)
def test_hooghoudt_is_within_a_tenth_of_the_head_or_warns(case):
    _, head, warned = sections.free_surface("hooghoudt", *case)
    assert warned == (abs(head - 1) > 0.1)


@pytest.mark.parametrize("case", sections.ONE_LAYER)
def test_ernst_errs_on_the_safe_side_in_one_layer(case):
    assert 0.7 < sections.free_surface("ernst", *case)[1] < 1.02


@pytest.mark.parametrize("thickness_ratio", sections.THICKNESS_RATIOS)
@pytest.mark.parametrize("k_ratio", sections.K_RATIOS)
def test_ernst_in_two_layers_is_never_optimistic_without_a_warning(k_ratio, thickness_ratio):
    _, head, warned = sections.two_layers(k_ratio, thickness_ratio)
    assert warned or 0.7 < head < 1.05
    head, warned = sections.factor_a(k_ratio, thickness_ratio)
    assert warned or head > 0.95
    if k_ratio >= 1 and thickness_ratio >= 1:  # Within the table.
        assert head == pytest.approx(1, abs=0.05)


def test_the_two_sides_of_a_barely_sloping_section_give_the_level_one():
    assert midway_head(0.5, 2, 26, 0.007, slope=1e-6) == pytest.approx(midway_head(0.5, 2, 26, 0.007), rel=1e-4)


@pytest.mark.parametrize("slope", sections.SLOPES)
def test_the_spacing_of_level_land_holds_on_a_slope_with_nothing_to_spare(slope):
    assert sections.on_a_slope(0.3, slope) < 1
    assert sections.on_a_slope(2, slope) == pytest.approx(1, abs=0.02)


def test_the_validation_page_is_current():
    written = validation.PAGE.read_text(encoding="utf-8").partition(validation.KEPT)[0]
    assert written == validation.page(), "Run `python -m benchmarks.validation` in tests/."
