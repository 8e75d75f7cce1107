import numpy as np
import pytest
from fielddrain.core.theory import model_data
from fielddrain.core.theory.convergence import ernst_factor
from fielddrain.core.theory.falling import FALLING
from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY
from support import published_tables as tables
from support.worked_examples import SOURCES


@pytest.mark.parametrize(
    "example", [example for source in SOURCES.values() for example in source()], ids=lambda e: f"{e.where} {e.case}"
)
def test_worked_example(example):
    assert example.printed or example.exact
    if example.exact:
        assert example.computed == pytest.approx(example.exact, rel=0.005)
    if example.printed:
        assert example.computed == pytest.approx(example.printed, rel=example.precision)


def test_hooghoudts_table_lies_just_above_the_series():
    ratios = np.array([printed / computed for _, printed, computed in tables.hooghoudt_table()])
    assert len(ratios) == 264
    assert ratios.min() > 0.995
    assert ratios.max() < 1.075
    assert np.mean(ratios < 1.05) > 0.95


def test_bouwers_table_1():
    assert [round(computed, 1) for _, _, computed in tables.bouwer_table_1()] == [1.2, 2.4, 4.1]


def test_bouwers_table_2():
    for label, printed, computed in tables.bouwer_table_2():
        assert computed == pytest.approx(printed, rel=0.025), label


@pytest.mark.parametrize(
    ("method", "within"),
    [
        ("bouwer", 0.06),
        ("toksoz_kirkham", 0.06),
        ("van_schilfgaarde", 0.10),
        ("glover", 0.04),
        ("luthin_worstell", 0.01),
    ],
)
def test_bouwers_table_3(method, within):
    cells = tables.bouwer_table_3(method)
    assert len(cells) >= 23
    for label, printed, computed in cells:
        # Without a barrier, the error of the approximation for A (3 %, squared) and that of d are both greatest.
        limit = 0.12 if method == "van_schilfgaarde" and label.endswith("inf") else within
        assert computed == pytest.approx(printed, rel=limit), label


@pytest.mark.parametrize(
    ("k_ratio", "row"),
    [
        (0.05, [1, 1, 1, 1, 1, 1]),
        (1, [2, 3, 5, 9, 17, 33]),
        (2, [2.4, 3.2, 4.6, 6.2, 8.0, 10.0]),
        (3, [2.6, 3.3, 4.5, 5.5, 6.8, 8.0]),
        (5, [2.8, 3.5, 4.4, 4.8, 5.6, 6.2]),
        (10, [3.2, 3.6, 4.2, 4.5, 4.8, 5.0]),
        (20, [3.6, 3.7, 4.0, 4.2, 4.4, 4.6]),
        (50, [3.8, 4.0, 4.0, 4.0, 4.2, 4.6]),
        (80, [4, 4, 4, 4, 4, 4]),
    ],
)
def test_ernsts_factor(k_ratio, row):
    assert ernst_factor(k_ratio, [1, 2, 4, 8, 16, 32]) == pytest.approx(row)


def test_integrated_hooghoudt_is_optimistic_just_after_ponding():
    ratios = tables.against_the_model("bouwer", fringe=0.75)
    assert len(ratios) == 23
    assert (np.median(ratios), ratios.min(), ratios.max()) == pytest.approx((0.86, 0.60, 1.36), abs=0.005)
    assert np.median(tables.against_the_model("bouwer", fringe=0)) == pytest.approx(0.73, abs=0.005)


def test_bare_corrugated_pipe_narrows_the_spacing_by_about_an_eighth():
    bare, wrapped = STEADY["hooghoudt"].spacing(Section.of(0.5, 2, [0.0051, 0.05]), 0.7, 0.007).value
    assert 1 - bare / wrapped == pytest.approx(0.12, abs=0.03)


@pytest.mark.parametrize(
    ("case", "depth", "spacing", "fall", "minutes"),
    [
        ("A", 6, 200, 1.5, 48.9),
        ("B", 6, 400, 1, 454),
        ("C", 8, 100, 2, 16.8),
        ("D", 4, 50, 1, 6.2),
        ("E", 8, 400, 0.5, 28.5),
        ("F", 6, 100, 1, 6.8),
        ("G", 8, 200, 1, 8.9),
    ],
)
def test_a_field_like_the_model_takes_the_scaled_time(case, depth, spacing, fall, minutes):
    scale, k, porosity = 0.2, 0.6, 0.05
    k_ratio, interface = model_data.LAYERS.get(case, (np.nan, np.nan))
    lengths = {"interface": interface * scale, "fringe": 0.75 * scale, "depth": depth * scale}
    section = Section.of(k, (0.5 if case == "B" else 12) * scale, 0.25 * scale, k_lower=k * k_ratio, **lengths)
    start = (depth - 0.75) * scale
    days = FALLING["grover_kirkham"].days(section, spacing * scale, start, start - fall * scale, porosity)
    assert days.value == pytest.approx(scale * porosity / 0.4 * 1.23 / k * minutes)
    assert not days.warnings
