import re

import numpy as np
import pytest
from fielddrain.core.theory.falling import FALLING
from fielddrain.core.theory.model_drawdown import regression_days
from fielddrain.core.theory.ranges import joined
from fielddrain.core.theory.section import Section
from fielddrain.core.theory.steady import STEADY


def warnings_of(method, barrier, end=0.8, days=2, k=0.5, **layers):
    section = Section.of(k, barrier, 0.05, depth=1.2, **layers)
    if method in STEADY:
        return STEADY[method].spacing(section, 0.7, 0.007).warnings
    return FALLING[method].spacing(section, 1.2, end, days, 0.05).warnings


@pytest.mark.parametrize(
    ("method", "inside", "outside"),
    [
        ("hooghoudt", {"barrier": 2}, {"barrier": 2, "k_lower": 3, "interface": 0.5}),
        ("hooghoudt", {"barrier": 2, "k_lower": 3, "interface": 0}, {"barrier": 2, "k_above": 0.02}),
        ("donnan", {"barrier": 0.3}, {"barrier": 4}),
        ("ernst", {"barrier": 5}, {"barrier": 12}),
        ("ernst", {"barrier": 1}, {"barrier": 1, "k_above": 8}),
        ("kirkham", {"barrier": 8}, {"barrier": 0.3}),
        ("deep_barrier", {"barrier": 12}, {"barrier": 5}),
        ("notebook", {"barrier": 12}, {"barrier": 80}),
        ("toksoz_kirkham", {"barrier": 30, "days": 4}, {"barrier": 0}),
        ("van_schilfgaarde", {"barrier": 2}, {"barrier": 2, "end": 0.3}),
        ("glover_dumm", {"barrier": 2}, {"barrier": 2, "end": 1.1}),
        ("glover_dumm_series", {"barrier": 2, "end": 1.1}, {"barrier": 0.1}),
        ("boussinesq", {"barrier": 0}, {"barrier": 1}),
        ("grover_kirkham", {"barrier": 3}, {"barrier": 3, "days": 200}),
        ("grover_kirkham", {"barrier": 3}, {"barrier": 3, "end": 0.3, "days": 10}),
    ],
)
def test_outside_its_range_a_method_names_one_that_holds(method, inside, outside):
    assert warnings_of(method, **inside) == []
    advised = re.findall(r"use (\w+)", " ".join(warnings_of(method, **outside)))
    assert advised
    assert warnings_of(advised[0], **outside) == []


@pytest.mark.parametrize("method", ["glover", "luthin_worstell"])
def test_the_unreliable_equations_always_say_so(method):
    assert "unreliable" in warnings_of(method, 2)[0]


def test_a_regression_knows_its_span():
    section = Section.of(0.81, 12, 0.25, depth=4)
    assert not regression_days(section, 100, 1, 0.05).warnings
    assert "bouwer" in regression_days(section, 900, 1, 0.05).warnings[0]


def test_each_item_gets_its_own_sentences():
    remarks = [(np.array([1, 1, 0, 0], bool), "A."), (np.zeros(4, bool), "B."), (np.array([0, 1, 1, 0], bool), "C.")]
    assert joined(remarks, 4).tolist() == ["A.", "A. C.", "C.", ""]
