import numpy as np
import pandas as pd
import pytest
from fielddrain.core.errors import InputError
from fielddrain.core.settings.spacing import METHODS, SpacingSettings
from fielddrain.core.spacing.units import spacing_by_depth, unit_spacings
from fielddrain.core.tools.framework.resolving import resolve_options
from support.scalar_spacing import auto_spacing, equivalent_depth, random_soils

DEFAULTS = SpacingSettings()
LOAM = {"unit_name": "Loam", "k_m_day": 0.5, "barrier_below_drains_m": 2.0}


def table(*rows):
    return pd.DataFrame([LOAM | row for row in rows])


def unit(settings=DEFAULTS, slope=None, **values):
    return unit_spacings(table(values), settings, slope).iloc[0]


def test_auto_is_the_narrower_of_the_two_equations():
    soils = random_soils(300, seed=2)
    result = unit_spacings(soils, DEFAULTS)
    assert result.spacing_m.to_numpy() == pytest.approx([auto_spacing(*row) for row in soils.to_numpy()], rel=1e-7)
    assert set(zip(result.governed_by, result.equation, strict=True)) == {
        ("steady", "hooghoudt"),
        ("drawdown", "bouwer"),
    }
    assert (result.note.str.contains("optimistic just after ponding") == (result.equation == "bouwer")).all()


def test_a_rows_spacing_does_not_depend_on_the_other_rows():
    soils = random_soils(9000, seed=4)
    together, alone = (unit_spacings(rows, DEFAULTS).spacing_m.iloc[-1] for rows in (soils, soils.tail(1)))
    assert together == pytest.approx(alone, rel=1e-13)


def test_a_row_overrides_the_settings():
    row = unit(
        k_m_day=1,
        k_above_m_day=0.5,
        barrier_below_drains_m=3,
        q_mm_day=5,
        drain_depth_m=1,
        water_table_depth_m=0.4,
        radius_m=0.1,
    )
    assert (row.spacing_m, row.barrier_depth_m, row.barrier_from) == (pytest.approx(47.51, abs=0.01), 4, "D")


def test_drains_rise_to_a_shallow_barrier():
    row = unit(barrier_below_drains_m=np.nan, barrier_depth_m=0.9)
    assert (row.drain_depth_m, row.barrier_below_drains_m, row.barrier_from) == (0.9, 0, "barrier_depth")
    assert row.spacing_m == pytest.approx(np.sqrt(4 * 0.5 * 0.4**2 / 0.007))


def test_a_barrier_above_the_wanted_water_table_leaves_no_spacing():
    row = unit(barrier_below_drains_m=np.nan, barrier_depth_m=0.4, porosity=0.05)
    assert (row.spacing_m, row.gets_laterals) == (0, False)
    assert "barrier keeps the drains above" in row.note


def test_barrier_depth_wins_over_d_and_says_so():
    row = unit(barrier_depth_m=1.5)
    assert row.spacing_m == pytest.approx(16.01, abs=0.01)
    assert "disagree" in row.note


def test_drains_above_an_interface_get_ernst_alone():
    layers = {"k_m_day": 0.2, "k_lower_m_day": 2, "interface_depth_m": 2.3, "barrier_below_drains_m": 3.6}
    row = unit(**layers, drain_depth_m=1.7, q_mm_day=10, radius_m=0.9 / np.pi, porosity=0.3)
    # Van Beers 4.3.3, without the 0.2 m of water in his ditch.
    exact = max(np.roots([1 / (8 * 6.24), np.log(4.3 * 0.6 / 0.9) / (0.2 * np.pi), 1.2 / 0.2 - 120]))
    assert (row.spacing_m, row.equation) == (pytest.approx(exact, rel=0.002), "ernst")
    assert "ernst alone" in row.note


def test_drains_on_the_interface_use_the_lower_layer():
    row = unit(
        k_lower_m_day=1,
        interface_depth_m=1.2,
        barrier_below_drains_m=3,
        q_mm_day=5,
        water_table_depth_m=0.6,
        radius_m=0.1,
    )
    assert (row.spacing_m, row.equation) == (pytest.approx(47.51, abs=0.01), "hooghoudt")


def test_a_second_layer_that_passes_nothing_is_the_barrier():
    assert unit(k_lower_m_day=0, interface_depth_m=1.5).spacing_m == pytest.approx(16.01, abs=0.01)


@pytest.mark.parametrize("slope", [0.1, 0.2])
def test_steep_land_gets_advice_but_no_wider_spacing(slope):
    row = unit(slope=[slope])
    assert (row.spacing_m, row.equation) == (pytest.approx(25.95, abs=0.01), "hooghoudt")
    assert ("across the slope" in row.note) == (slope > 0.1)


@pytest.mark.parametrize(("k", "slope", "advised"), [(0.08, 0.04, True), (0.08, 0.002, False), (0.5, 0.04, False)])
def test_tight_sloping_soil_is_better_drained_along_the_contour(k, slope, advised):
    assert ("along the contour" in unit(slope=[slope], k_m_day=k).note) == advised


def test_a_tight_topsoil_gets_ernsts_spacing():
    row = unit(k_m_day=1, k_above_m_day=0.03)
    exact = max(np.roots([1 / (8 * (2 + 0.03 * 0.35)), np.log(2 / (0.05 * np.pi)) / np.pi, 0.7 / 0.03 - 100]))
    assert (row.spacing_m, row.equation) == (pytest.approx(exact), "ernst")
    assert "tight topsoil" in row.note
    assert "use ernst" not in row.note
    assert unit(k_m_day=1, k_above_m_day=0.03, porosity=0.2).equation == "bouwer"
    assert unit(k_m_day=1, k_above_m_day=0.5).equation == unit(k_m_day=0.05).equation == "hooghoudt"
    assert not unit(k_m_day=1, k_above_m_day=0.005).gets_laterals


@pytest.mark.parametrize("porosity", [0.1, np.nan])
def test_irrigated_land_must_drain_between_two_irrigations(porosity):
    row = unit(resolve_options(SpacingSettings, {}, preset="irrigated"), k_m_day=1, porosity=porosity)
    # The first two terms of Glover and Dumm's series, for a fall from 1.2 to 0.8 m above the drains in 10 days.
    time = np.pi**2 * (equivalent_depth(2, row.spacing_m) + 0.5) * 10 / (0.1 * row.spacing_m**2)
    assert 1.173 * np.exp(-time) - 0.209 * np.exp(-9 * time) == pytest.approx(0.8 / 1.2, rel=0.001)
    assert row.governed_by == "drawdown"


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ({"k_m_day": 0.02}, "surface or mole drainage"),
        ({"k_m_day": 0.005}, "cannot soak in"),
        ({"k_m_day": 0.02, "k_above_m_day": 0.6}, "perch"),
        ({"k_m_day": 0.05, "k_lower_m_day": 2, "interface_depth_m": 1.8}, "more permeable layer below"),
        ({"k_m_day": 0.05, "k_lower_m_day": 2, "interface_depth_m": 4, "barrier_below_drains_m": 8}, "tubewells"),
        ({"k_m_day": 0.005, "k_lower_m_day": 2, "interface_depth_m": 1.8}, "cannot soak in"),
    ],
)
def test_heavy_clay_gets_advice(values, advice):
    row = unit(**values)
    assert advice in row.note
    assert row.gets_laterals == (row.spacing_m >= 5)


def test_the_infiltration_limit_follows_the_rain_of_a_wet_spell():
    assert "soak in" not in unit(k_m_day=0.05).note
    assert "soak in" in unit(SpacingSettings(wet_spell_rain=60), k_m_day=0.05).note


def test_an_estimated_f_is_marked():
    row = unit(SpacingSettings(estimate_f=True), k_m_day=1.0)
    assert row.spacing_m == pytest.approx(auto_spacing(1.0, 3.2, 0.10))
    assert "estimate" in row.note


@pytest.mark.parametrize("method", METHODS)
def test_a_method_can_be_set_for_the_field_or_for_a_row(method):
    by_row = unit(porosity=0.05, row_method=method.upper().replace("_", "-"))
    assert by_row.spacing_m == unit(SpacingSettings(method=method), porosity=0.05, row_method="").spacing_m > 5
    assert by_row.method == method


def test_a_given_spacing_is_taken_and_a_left_out_unit_needs_no_values():
    result = unit_spacings(
        table({"given_spacing_m": 4.0, "to_drain": True}, {"k_m_day": np.nan, "to_drain": False}), DEFAULTS, [0.3, 0]
    )
    assert (result.spacing_m[0], result.method[0], result.gets_laterals.tolist()) == (4, "given", [True, False])


@pytest.mark.parametrize(
    ("values", "cure"),
    [
        ({"row_method": "guess"}, "hooghoudt, donnan"),
        ({"row_method": "bouwer"}, "Give f"),
        ({"row_method": "kirkham", "barrier_below_drains_m": 0}, "use hooghoudt"),
        ({"row_method": "donnan", "barrier_below_drains_m": np.inf}, "use hooghoudt"),
        ({"drain_depth_m": 0.4}, "water_table_depth"),
        ({"porosity": 0.05, "start_depth_m": 0.5}, "end_depth"),
    ],
)
def test_a_bad_row_stops_a_design(values, cure):
    with pytest.raises(InputError, match=f"Pewamo.*{cure}"):
        unit_spacings(table({}, {"unit_name": "Pewamo", **values}), DEFAULTS)


@pytest.mark.parametrize("values", [{"drain_depth": 0.5}, {"start_depth": 0.3}, {"method": "bouwer", "end_depth": 1.3}])
def test_contradictory_settings_are_refused(values):
    with pytest.raises(InputError, match="must be deeper than"):
        SpacingSettings(**values)


def test_the_users_columns_survive_and_a_second_run_replaces_the_first():
    first = unit_spacings(table({"NOTE": "wet corner"}), DEFAULTS)
    second = unit_spacings(first, SpacingSettings(q=14))
    assert first.NOTE_input[0] == second.NOTE_input[0] == "wet corner"
    assert sorted(second.columns) == sorted(first.columns)
    assert unit(slope=[0.02], Slope="B")[["slope", "Slope_input"]].tolist() == [0.02, "B"]
    assert "other values" in unit(spacing_m=30.0, governed_by="steady").note
    assert "other values" not in unit(spacing_m=25.954, governed_by="steady").note


def test_spacing_by_depth_keeps_the_barrier_in_place():
    soils, depths = random_soils(20, seed=5), [0, 0.5, 0.8, 1.2, 1.6]
    result = spacing_by_depth(unit_spacings(soils, DEFAULTS), DEFAULTS, depths)
    assert (result[:, :2] == 0).all()
    assert result[:, 3] == pytest.approx([auto_spacing(*row) for row in soils.to_numpy()], rel=1e-7)
    assert (np.diff(result) >= 0).all()
    on_barrier = spacing_by_depth(unit_spacings(table({"barrier_below_drains_m": 0.3}), DEFAULTS), DEFAULTS, [1.5, 2])
    assert on_barrier == pytest.approx(np.sqrt(4 * 0.5 / 0.007))


def test_a_given_spacing_shrinks_for_a_shallower_pipe():
    resolved = unit_spacings(table({"given_spacing_m": 12.0}), DEFAULTS)
    none, shallow, own = spacing_by_depth(resolved, DEFAULTS, [0.4, 0.9, 1.2])[0]
    assert (none, own) == (0, pytest.approx(12))
    assert 6 < shallow < 12
