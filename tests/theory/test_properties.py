"""Seeded property tests, run over every interchangeable method."""

from dataclasses import replace

import numpy as np
import pytest
from fielddrain.core.settings.spacing import FALLING_METHODS, STEADY_METHODS
from fielddrain.core.theory.convergence import equivalent_depth, kirkham_factor
from fielddrain.core.theory.falling import FALLING
from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY
from scipy.integrate import quad
from support import scalar_spacing

COUNT = 300
RANDOM = np.random.default_rng(3)
K, BARRIER, RADIUS, HEAD, RATE, POROSITY, DAYS = (
    np.exp(RANDOM.uniform(np.log(low), np.log(high), COUNT))
    for low, high in ((0.1, 8), (0.05, 30), (0.005, 0.2), (0.3, 1.5), (0.001, 0.02), (0.02, 0.2), (1, 10))
)
END = HEAD * RANDOM.uniform(0.3, 0.85, COUNT)
UNIFORM = Section.of(K, BARRIER, RADIUS)
LAYERED = Section.of(
    K,
    BARRIER,
    RADIUS,
    k_above=K * RANDOM.uniform(0.5, 3, COUNT),
    k_lower=K * 10 ** RANDOM.uniform(-0.5, 2, COUNT),
    interface=BARRIER * RANDOM.uniform(-0.3, 1, COUNT),
)
EVERY_METHOD = [*STEADY, *FALLING]


def spacing_by(method, section):
    if method in STEADY:
        return STEADY[method].spacing(section, HEAD, RATE)
    return FALLING[method].spacing(section, HEAD, END, DAYS, POROSITY)


def test_the_settings_offer_every_method():
    assert (tuple(STEADY), tuple(FALLING)) == (STEADY_METHODS, FALLING_METHODS)


@pytest.mark.parametrize("section", [UNIFORM, LAYERED])
@pytest.mark.parametrize("method", EVERY_METHOD)
def test_spacing_grows_with_k(method, section):
    better = replace(section, k=section.k * 1.3, k_above=section.k_above * 1.3, k_lower=section.k_lower * 1.3)
    assert (spacing_by(method, better).value > spacing_by(method, section).value).all()


@pytest.mark.parametrize("method", [name for name in EVERY_METHOD if name != "grover_kirkham"])
def test_spacing_grows_with_the_depth_of_the_barrier(method):
    before, after = (spacing_by(method, replace(UNIFORM, barrier=BARRIER * factor)).value for factor in (1, 1.3))
    holds = np.full(COUNT, True)
    if method in ("ernst", "notebook"):
        # Ernst's radial term ignores the flow above the drains, so it outweighs the gain where that flow is large.
        holds = (BARRIER > HEAD) & (after / 4 > 1.3 * BARRIER)
    assert holds.sum() > 50
    assert (after >= before * (1 - 1e-8))[holds].all()


@pytest.mark.parametrize("section", [UNIFORM, LAYERED])
@pytest.mark.parametrize("method", STEADY)
def test_steady_solutions_agree_both_ways(method, section):
    spacing = spacing_by(method, section).value
    assert STEADY[method].rate(section, spacing, HEAD).value == pytest.approx(RATE, rel=1e-6)
    assert STEADY[method].head(section, spacing, RATE).value == pytest.approx(HEAD, rel=1e-6)


@pytest.mark.parametrize("method", FALLING)
def test_falling_solutions_agree_both_ways(method):
    section = replace(UNIFORM, depth=HEAD)
    spacing = spacing_by(method, section).value
    assert FALLING[method].days(section, spacing, HEAD, END, POROSITY).value == pytest.approx(DAYS, rel=1e-5)
    head = FALLING[method].head(section, spacing, HEAD, DAYS, POROSITY)
    assert head.value == pytest.approx(END, rel=1e-5)


@pytest.mark.parametrize("barrier", [0, 1e-9])
def test_with_no_depth_below_the_drains_the_closed_forms_hold(barrier):
    section = Section.of(K, barrier, RADIUS)
    for method in ("hooghoudt", "donnan", "notebook"):
        assert spacing_by(method, section).value == pytest.approx(2 * HEAD * np.sqrt(K / RATE), rel=1e-6)
    for method, constant in (("bouwer", 4), ("boussinesq", 4.46), ("van_schilfgaarde", 4.5)):
        exact = np.sqrt(constant * K * DAYS * HEAD * END / (POROSITY * (HEAD - END)))
        assert spacing_by(method, section).value == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("share", [-0.2, 0, 0.02, 0.3, 0.9])
@pytest.mark.parametrize("method", ["ernst", "notebook", "hooghoudt", "bouwer"])
def test_equal_layers_are_one_layer(method, share):
    equal = replace(UNIFORM, k_lower=K, interface=share * BARRIER)
    assert spacing_by(method, equal).value == pytest.approx(spacing_by(method, UNIFORM).value, rel=1e-7)


def test_without_a_barrier_kirkham_is_the_deep_barrier_equation():
    section = Section.of(K, np.inf, RADIUS / 10)
    assert spacing_by("kirkham", section).value == pytest.approx(spacing_by("deep_barrier", section).value, rel=1e-7)


def test_the_closed_forms_equal_the_published_series():
    n = np.arange(1, 40_000)
    for barrier, radius in zip(np.geomspace(0.02, 100, 40), RADIUS, strict=False):
        terms = (
            (np.cos(2 * n * np.pi * radius / 30) - (-1.0) ** n) * (1 / np.tanh(2 * n * np.pi * barrier / 30) - 1) / n
        )
        assert kirkham_factor(barrier, 30, radius) == pytest.approx((np.log(30 / np.pi / radius) + terms.sum()) / np.pi)
        assert equivalent_depth(barrier, 30, radius) == pytest.approx(
            scalar_spacing.equivalent_depth(barrier, 30, radius)
        )


def test_bouwer_is_the_integral_of_hooghoudt_with_its_own_k_above():
    depth = scalar_spacing.equivalent_depth(2, 25)
    exact = quad(lambda head: 0.9 * 0.05 * 25**2 / (8 * 0.4 * depth * head + 4 * 1.5 * head**2), 0.5, 1.1)[0]
    days = FALLING["bouwer"].days(Section.of(0.4, 2, 0.05, k_above=1.5), 25, 1.1, 0.5, 0.05, c_factor=0.9)
    assert days.value == pytest.approx(exact)


def test_drains_inside_the_lower_layer_follow_dupuit_through_both_layers():
    depth = scalar_spacing.equivalent_depth(2, 25)
    potential = quad(lambda y: 1.0 * (depth + min(y, 0.3)) + 0.2 * max(y - 0.3, 0), 0, 0.7, points=[0.3])[0]
    section = Section.of(0.2, 2, 0.05, k_lower=1.0, interface=-0.3)
    assert STEADY["hooghoudt"].rate(section, 25, 0.7).value == pytest.approx(8 * potential / 25**2)


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_no_nan_is_silent(method):
    odd = [0, -1, np.nan, np.inf, 1e-9, 1]
    section = Section.of(*np.meshgrid(odd, odd), 0.05)
    solver = STEADY.get(method) or FALLING[method]
    for head in (0.0, -1.0, 0.7):
        criteria = (head, 0.007) if method in STEADY else (1.2, head, 2, 0.05)
        solution = solver.spacing(section, *criteria)
        warned = np.any([where for where, _ in solution.remarks], axis=0)
        assert (warned | (solution.value > 0)).all()
