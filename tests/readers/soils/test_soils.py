import numpy as np
import pandas as pd
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.readers.soils.soil_columns import overlooked_columns, soil_doubts, soil_values
from fielddrain.core.settings.reading import SoilReading


def values(columns, **reading):
    return soil_values(pd.DataFrame({"K": [1.0], "D": [2.0]} | columns), SoilReading(**reading))


@pytest.mark.parametrize(
    ("unit", "m_day"), [("m/day", 2), ("cm/h", 0.48), ("in/h", 1.2192), ("ft/day", 0.6096), ("um/s", 0.1728)]
)
def test_units_of_k(unit, m_day):
    row = values({"K": [2], "K_above": [4]}, k_unit=unit).iloc[0]
    assert (row.k_m_day, row.k_above_m_day) == pytest.approx((m_day, 2 * m_day))


@pytest.mark.parametrize(("unit", "given"), [("m", 1.524), ("cm", 152.4), ("ft", 5), ("in", 60)])
def test_units_of_depth_leave_spacing_and_radius_in_metres(unit, given):
    row = values({"D": [given], "drain_depth": [given], "spacing": [20], "radius": [0.05]}, depth_unit=unit).iloc[0]
    assert (row.barrier_below_drains_m, row.drain_depth_m) == pytest.approx((1.524, 1.524))
    assert (row.given_spacing_m, row.radius_m) == (20, 0.05)


def test_a_unit_in_the_heading_or_the_cell_beats_the_setting():
    rows = pd.DataFrame({"k (µm/s)": ["10", "1 in/hr"], "Barrier depth [ft]": [10, 10], "q": ["0.5 in/day", None]})
    found = soil_values(rows, SoilReading(k_unit="cm/h"))
    assert found.k_m_day.tolist() == pytest.approx([0.864, 0.6096])
    assert (found.barrier_depth_m[0], found.q_mm_day[0]) == pytest.approx((3.048, 12.7))
    with pytest.raises(InputError, match=r"'K \(darcy\)' names a unit that is not known"):
        soil_values(pd.DataFrame({"K (darcy)": [1], "D": [1]}), SoilReading())


@pytest.mark.parametrize(
    ("name", "m_day"),
    [("K_cm_h", 0.48), ("Ksat_ums", 0.1728), ("ksat in per hr", 1.2192), ("K_ft/day", 0.6096), ("K_in", 2), ("cmh", 2)],
)
def test_a_unit_that_ends_a_chosen_columns_name_counts(name, m_day):
    row = values({name: [2], "rock_ft": [10]}, k_column=name, barrier_depth_column="rock_ft").iloc[0]
    assert (row.k_m_day, row.barrier_depth_m) == pytest.approx((m_day, 3.048))


@pytest.mark.parametrize(
    ("cells", "unit"),
    [([0.05, 0.008], "auto"), ([5, 0.8], "auto"), (["5 %", "0,8%"], "auto"), ([5, 0.8], "percent")],
)
def test_porosity_as_a_fraction_or_percent(cells, unit):
    found = values({"K": [1, 1], "D": [2, 2], "f": cells}, f_unit=unit)
    assert found.porosity.tolist() == pytest.approx([0.05, 0.008])


def test_fractions_mixed_with_percent_are_not_guessed():
    found = values({"K": [1, 1], "D": [2, 2], "f": [0.05, 5]})
    assert found.problem[0] == "" and "f is 5, but must be at most 0.6 (is f_unit right?)" in found.problem[1]


def test_chosen_columns_beat_those_with_the_usual_names():
    row = values(
        {"ksat": [3.0], "rock": [4.0], "s": ["A"]}, k_column="KSAT", barrier_depth_column="rock", name_column="s"
    )
    assert (row.k_m_day[0], row.barrier_depth_m[0], row.unit_name[0]) == (3, 4, "A")
    assert np.isnan(row.barrier_below_drains_m[0])
    with pytest.raises(InputError, match="no column perm"):
        values({}, k_column="perm")


@pytest.mark.parametrize(
    ("columns", "problem"),
    [
        ({"K": [0]}, "K is 0, but must be above zero."),
        ({"K": [None]}, "K is empty."),
        ({"K": ["high"]}, "K is 'high', which is not a number."),
        ({"D": [-9999]}, "D is -9999, but must be zero or more."),
        ({"D": [np.nan]}, "There is no value in D."),
        ({"drain_depth": [120]}, "drain_depth is 120 m, but must be at most 10 m (is depth_unit right?)."),
        ({"K_lower": [2]}, "K_lower has no interface_depth."),
        ({"drain": ["maybe"]}, "drain is 'maybe'"),
    ],
)
def test_a_bad_row_says_what_is_wrong(columns, problem):
    assert values(columns).problem[0].startswith(problem)


@pytest.mark.parametrize("no", [0, 0.0, False, "No", "0"])
def test_a_unit_without_laterals_needs_no_values(no):
    row = values({"K": [0], "D": [None], "Drain": [no]}).iloc[0]
    assert (row.to_drain, row.problem) == (False, "") and np.isnan(row.k_m_day)


def test_a_deep_barrier_a_row_method_and_single_precision():
    row = values({"K": np.array([1.2], dtype="float32"), "D": ["inf"], "METHOD": [" Ernst "]}).iloc[0]
    assert (row.k_m_day, row.barrier_below_drains_m, row.row_method, row.problem) == (1.2, np.inf, "ernst", "")


def test_implausible_values_are_questioned_in_the_chosen_unit():
    assert soil_doubts(values({}), SoilReading()) == []
    reading = {"k_unit": "in/h"}
    k, depth = soil_doubts(values({"K": [28], "D": [200], "name": ["Sand"]}, **reading), SoilReading(**reading))
    assert k == "Soil unit 0 (Sand): K is 28 in/h, which is unusually high. Check its unit (k_unit)."
    assert "D is 200 m, which is unusually high" in depth


@pytest.mark.parametrize(
    ("columns", "reading", "words"),
    [
        ({"q": [0.375]}, {}, "q is 0.375 mm/day, which is unusually low"),
        ({"K": [9.17]}, {}, "K is 9.17 m/day, which is unusually high"),
        ({"spacing": [40]}, {"depth_unit": "ft"}, "spacing was read as 40.0 m (131.2 ft)"),
    ],
    ids=["in/day", "um/s", "ft"],
)
def test_usual_values_of_another_unit_are_questioned(columns, reading, words):
    (doubt,) = soil_doubts(values(columns, **reading), SoilReading(**reading))
    assert words in doubt


def test_a_unit_at_the_end_of_a_name_is_followed():
    columns = {"K_cm_h": [2.5], "D_ft": [5], "Drain_depth_feet": [4], "f_pct": [0.5], "spacing_ft": [40]}
    read = soil_values(pd.DataFrame(columns), SoilReading()).iloc[0]
    found = read[["k_m_day", "barrier_below_drains_m", "drain_depth_m", "porosity", "given_spacing_m"]]
    assert found.tolist() == pytest.approx([0.6, 1.524, 1.2192, 0.005, 12.192])


def test_an_earlier_result_is_no_typed_spacing_but_a_typed_one_stays():
    rows = pd.DataFrame({"K": 1.0, "D": 2.0, "spacing_m": 12.192, "spacing_ft": 40.0, "governed_by": ["steady"]})
    assert soil_values(rows, SoilReading()).given_spacing_m.isna().all()
    assert not overlooked_columns(rows, SoilReading())
    assert soil_values(rows.assign(governed_by="given"), SoilReading()).given_spacing_m[0] == pytest.approx(12.192)
    stored = rows.drop(columns="spacing_ft").assign(row_method="", drain_depth_m=1.2, drain_depth_m_input=0.9)
    assert soil_values(stored, SoilReading()).drain_depth_m[0] == 0.9


def test_the_columns_of_a_join_are_used_and_a_lone_one_is_named():
    joined = pd.DataFrame({"lab_K": [0.5], "lab_barrier_depth": [2.0], "lab_f": [0.04], "lab_method": [1]})
    read = soil_values(joined, SoilReading())
    assert (read.k_m_day[0], read.barrier_depth_m[0], read.porosity[0]) == (0.5, 2.0, 0.04)
    assert "The column lab_K is read as K." in soil_doubts(read, SoilReading())
    (warning,) = overlooked_columns(joined, SoilReading())
    assert "lab_method was passed over" in warning
    lone = pd.DataFrame({"K": [0.5], "D": [2.0], "lab_f": [0.04], "row_spacing": [0.76], "K_low": [0.2]})
    assert soil_values(lone, SoilReading())[["porosity", "given_spacing_m"]].isna().all(axis=None)
    assert [text.split()[5] for text in overlooked_columns(lone, SoilReading())] == ["lab_f", "row_spacing"]


@pytest.mark.parametrize("name", ["D", "water_table_depth"])
def test_a_zero_that_may_be_an_empty_cell_is_questioned(name):
    (doubt,) = soil_doubts(soil_values(pd.DataFrame({"K": [0.5], "D": [2.0], name: [0]}), SoilReading()), SoilReading())
    assert f"{name} is 0" in doubt and "empty" in doubt


@pytest.mark.parametrize("k_unit", ["m/day", "in/h", "um/s"])
@pytest.mark.parametrize(
    "name",
    [
        "ksat_r",
        "Ksat_WTA",
        "ksat.r",
        "chorizon.ksat_r",
        "chorizon_ksat_r",
        "ksat_r_mean",
        "chorizon_k",
        "ksat_micrometers_per_second",
    ],
)
def test_a_name_that_fixes_the_unit_is_read_in_it(name, k_unit):
    rows = pd.DataFrame({name: [2.8], "resdept_r": [150]})
    read = soil_values(rows, SoilReading(k_column=name, barrier_depth_column="resdept_r", k_unit=k_unit))
    assert (read.k_m_day[0], read.barrier_depth_m[0]) == pytest.approx((2.8e-6 * 86400, 1.5))


def test_a_bare_ksat_is_questioned():
    reading = SoilReading(k_column="ksat")
    (doubt,) = soil_doubts(soil_values(pd.DataFrame({"ksat": [2.8], "D": [1]}), reading), reading)
    assert "soil surveys give Ksat in um/s" in doubt
