"""The drawdown, interceptor and ditch tools, through the command line."""

import json

import numpy as np
import pandas as pd
import pytest
from fielddrain.core.cli.main import main
from support.scalar_spacing import equivalent_depth

LOAM = {"k": 0.5, "barrier_depth": 3.2, "spacing": 30}
HILLSIDE = {
    "k": 2.5,
    "barrier_depth": 6,
    "hillside_slope": 4,
    "upslope_length": 500,
    "water_table_depth": 2,
    "length": 1000,
}
DITCHES = {"k": 1, "barrier_depth": 8, "water_levels": "1,2", "distances": 100}


@pytest.fixture
def run(capsys, tmp_path):
    def run(tool, **settings):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        status = main([tool, *flags, "--out", str(tmp_path / "chart.png"), "--json"])
        printed = capsys.readouterr()
        assert (tmp_path / "chart.png").exists() == (status == 0)
        return json.loads(printed.out, parse_constant=pytest.fail) if status == 0 else (status, printed.err)

    return run


def bouwer_days(porosity, start, end, barrier=2.0):
    d = equivalent_depth(barrier, 30)
    return porosity / 0.5 * 30**2 / (8 * d) * np.log(start * (end + 2 * d) / (end * (start + 2 * d)))


def test_drawdown_answers_by_bouwer_beside_the_others(run, tmp_path):
    summary, days = run("drawdown", **LOAM, f=0.05, table=tmp_path / "t.csv"), bouwer_days(0.05, 1.2, 0.9)
    assert (summary["days"], summary["criterion_met"]) == (pytest.approx(days), True)
    assert "unreliable" in summary["methods"]["glover"]["warnings"][0]
    assert "optimistic" in summary["warnings"][0]
    table = pd.read_csv(tmp_path / "t.csv")
    assert np.interp(days, table.day, table.depth_bouwer_m) == pytest.approx(0.3, abs=0.001)
    assert "depth_glover_m" not in table


def test_f_by_depth_is_integrated_layer_by_layer(run):
    summary = run("drawdown", **LOAM, f_by_depth="0.15,0.03", f_depths="20 cm", end_depth=0.6)
    assert summary["method"] == "numerical"
    assert summary["days"] == pytest.approx(bouwer_days(0.15, 1.2, 1) + bouwer_days(0.03, 1, 0.6), rel=0.003)


def test_the_fringe_adds_flow_depth_and_takes_head(run):
    summary = run("drawdown", **LOAM, f=0.05, capillary_fringe=0.2)
    assert summary["days"] == pytest.approx(bouwer_days(0.05, 1.0, 0.7, barrier=2.2))


def test_grover_and_kirkhams_problem_1_in_feet(run):
    feet = {
        "barrier_depth": 16,
        "spacing": 100,
        "drain_depth": 4,
        "end_depth": 1,
        "radius": 0.25,
        "capillary_fringe": 0.75,
    }
    summary = run("drawdown", k="0.81 ft/day", f=0.054, units="us", **{name: f"{x} ft" for name, x in feet.items()})
    assert summary["methods"]["grover_kirkham"] == {"days": pytest.approx(19.5 * 1.23 / 0.4 / 15), "warnings": []}
    assert (summary["regression_case"], summary["regression_days"]) == ("A", pytest.approx(3.82, abs=0.005))


def test_a_measured_curve_and_a_rising_water_table(run, tmp_path):
    (tmp_path / "curve.csv").write_text("Head (cm),q\n120,12\n0,0\n60,6\n")
    summary = run("drawdown", **LOAM, f=0.05, curve=tmp_path / "curve.csv", start_depth=0.8, end_depth=0.9, recharge=10)
    assert (summary["days"], summary["criterion_met"]) == (None, False)
    assert summary["depth_reached_m"] == pytest.approx(1.2 - (1 - 0.6 * np.exp(-2 / 5)), abs=1e-4)


def test_drains_on_the_barrier_fall_as_one_over_time(run):
    summary = run("drawdown", **LOAM | {"barrier_depth": 1}, f=0.05)
    assert summary["days"] == pytest.approx(0.05 * 30**2 / (4 * 0.5) * (1 / 0.7 - 1))
    assert "on the barrier" in summary["warnings"][0]


def test_a_missing_f_is_estimated_aloud(run):
    assert "f is 0.071, an estimate" in run("drawdown", **LOAM)["warnings"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("head,q\n0.5,9\n1.2,8\n", "row 3"),
        ("head,q\n0.5,5\n", "ends at a head of 0.5"),
        ("head,q\n1.2,\n", "row 2"),
        ("h,q\n1.2,5\n", "no column head"),
    ],
)
def test_a_bad_curve_is_refused(run, tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    status, error = run("drawdown", **LOAM, curve=tmp_path / "curve.csv")
    assert (status, message in error) == (2, True)


def test_ilri_example_8_8(run, tmp_path):
    summary = run("interceptor", **HILLSIDE, table=tmp_path / "t.csv")
    assert (summary["needed"], summary["depth_m"], summary["warnings"]) == (True, 2, [])
    assert (summary["discharge_lps"], summary["passing_m2_day"]) == pytest.approx((1.16, 0.4), abs=0.005)
    table = pd.read_csv(tmp_path / "t.csv")
    assert np.interp([22.9, 99.5, 265.3], table.distance_m, table.above_barrier_m) == pytest.approx(
        [4.2, 4.6, 4.9], abs=0.001
    )


def test_a_short_slope_needs_no_interceptor(run):
    summary = run("interceptor", **HILLSIDE | {"upslope_length": 100})
    assert (summary["needed"], summary["discharge_lps"]) == (False, 0)


def test_an_overloaded_hillside_and_a_shallow_drain_are_warned_of(run):
    summary = run("interceptor", **HILLSIDE | {"upslope_recharge": 5, "interceptor_depth": 1})
    assert summary["intercepted_m2_day"] == pytest.approx(2.5 * 0.04 * 1)
    assert ["too shallow" in summary["warnings"][0], "only 24%" in summary["warnings"][1]] == [True, True]


def test_a_leaking_canal(run):
    summary = run("interceptor", k=2, barrier_depth=5, canal_distance=40, canal_level=1, interceptor_depth=2)
    assert summary["intercepted_m2_day"] == pytest.approx(2 * (36 - 9) / 80)


def test_the_higher_ditch_leaks_into_the_lower(run, tmp_path):
    summary = run("ditches", **DITCHES, widths="1,3", water_depths=0.5, table=tmp_path / "t.csv")
    flow = 1 / (np.log(7 / 2) / np.pi + 100 / 6.5 + np.log(6 / 4) / np.pi)
    assert pd.read_csv(tmp_path / "t.csv").taken_m2_day.tolist() == pytest.approx([-flow, flow], rel=0.002)
    assert summary["warnings"] == []


def test_ditches_outside_ernsts_range_are_warned_of(run):
    warnings = run("ditches", **DITCHES | {"water_levels": "1,6", "distances": 8}, widths=20)["warnings"]
    assert ["closer than twice" in warnings[0], "Dupuit" in warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("tool", "settings", "message"),
    [
        ("drawdown", {"k": 1, "barrier_depth": 3}, "spacing"),
        ("drawdown", LOAM | {"end_depth": 1.1, "capillary_fringe": 0.2}, "end_depth"),
        ("drawdown", LOAM | {"f_by_depth": "0.1,0.05"}, "f_depths"),
        ("drawdown", LOAM | {"k_lower": 2}, "interface_depth"),
        ("drawdown", LOAM | {"drawdown_method": "bouwer", "recharge": 3}, "numerical"),
        ("drawdown", LOAM | {"drawdown_method": "toksoz_kirkham", "barrier_depth": 1}, "use bouwer"),
        ("interceptor", {"k": 1, "barrier_depth": 3, "hillside_slope": 4}, "upslope_length"),
        ("interceptor", HILLSIDE | {"canal_level": 1}, "canal_distance"),
        ("ditches", {"k": 1, "barrier_depth": 8, "distances": 100}, "water_levels"),
        ("ditches", DITCHES | {"distances": "50,60"}, "distances"),
        ("ditches", DITCHES | {"water_levels": "1,9"}, "barrier_depth"),
        ("ditches", DITCHES | {"widths": 30, "first_head": 0.5}, "first_head"),
    ],
)
def test_bad_settings_are_refused_by_name(run, tool, settings, message):
    status, error = run(tool, **settings)
    assert (status, message in error) == (2, True)
