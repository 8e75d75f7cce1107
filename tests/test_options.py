import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.settings import Settings
from fielddrain.core.units import AREA, CONDUCTIVITY, FLOW, LENGTH, RATE


@pytest.mark.parametrize(
    ("quantity", "text", "metric"),
    [
        (LENGTH, "1.2", 1.2),
        (LENGTH, "4 Feet", 1.2192),
        (LENGTH, "48in", 1.2192),
        (LENGTH, "4'", 1.2192),
        (LENGTH, '48"', 1.2192),
        (RATE, "3/8 inches per day", 9.525),
        (RATE, "0.007 m/d", 7),
        (CONDUCTIVITY, "10 µm/sec", 0.864),
        (CONDUCTIVITY, "1e-5 m/s", 0.864),
        (AREA, "640 ac", 258.99881),
        (FLOW, "1 ft³/s", 28.316847),
    ],
)
def test_a_value_with_its_unit(quantity, text, metric):
    assert quantity.parse(text) == pytest.approx(metric)


def test_values_are_shown_in_either_system():
    assert (LENGTH.show(30.48, "us", 0), LENGTH.show(30.48, "metric")) == ("100 ft", "30.5 m")


@pytest.mark.parametrize("value", ["4 mm/day", "1,2", "1/0", "1 1/2 ft", "nan", "1e999", 4000, True, [1, 2]])
def test_a_bad_setting_is_named(value):
    with pytest.raises(InputError, match=r"Setting drain_depth \(Drain depth\) is .*, but must be"):
        Settings(drain_depth=value)


@pytest.mark.parametrize(
    ("name", "value", "limits"),
    [
        ("drain_depth", "48 feet", "0.985 to 16.4 ft"),
        ("drain_depth", 48, "0.3 to 5 m"),
        ("drain_depth", "4 cm", "30 to 500 cm"),
        ("q", "10 in/day", "0.000394 to 7.87 in/day"),
    ],
)
def test_a_range_is_given_in_the_unit_that_was_typed_and_its_ends_are_allowed(name, value, limits):
    option = Settings.declared()[name]
    with pytest.raises(InputError, match=f"must be from {limits}"):
        option.checked(name, value)
    low, _, high, unit = limits.split()
    assert option.checked(name, f"{low} {unit}") < option.checked(name, f"{high} {unit}")


def test_us_units_never_change_what_a_number_means():
    assert Settings(units="US", drain_depth=1.0).drain_depth == 1.0
